"""Code written for pgmpy alone, with and without `accelerate`."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from operator import methodcaller
from typing import Any

import numpy as np
import pandas as pd
from pgmpy import config
from pgmpy.estimators import BIC, HillClimbSearch
from pgmpy.inference import BeliefPropagation, DBNInference, VariableElimination
from pgmpy.models import DiscreteBayesianNetwork
from pgmpy.readwrite import BIFReader
from pgmpy.sampling import BayesianModelSampling

import pgmpy_requisite as rq

from . import report
from .memory import traced_peak
from .questions import hidden_markov_model, smoothing_of
from .race import median_seconds, settle
from .workloads import Query, bif_text, first_time_queries, forward_sample, load

ROWS, DRAWS, FITTED, SEARCHED, SLICES = 1000, 100_000, 200_000, 5000, 200
MISSING = ("HYPOVOLEMIA", "LVFAILURE", "INTUBATION")
SHARE_OBSERVED = 0.1


def accelerated(work: Callable[[], Any]) -> Any:
    with rq.accelerate() as calls:
        answer = work()
    assert not calls.passed_on, calls.to_frame()
    return answer


def equal_frames(ours: Any, theirs: Any) -> None:
    pd.testing.assert_frame_equal(pd.DataFrame(ours), pd.DataFrame(theirs), rtol=0, atol=1e-9)


def equal_models(ours: Any, theirs: Any) -> None:
    seen = [
        ([*it.edges], [(cpd.state_names, cpd.values.tobytes()) for cpd in getattr(it, "cpds", ())])
        for it in (ours, theirs)
    ]
    assert seen[0] == seen[1]


class Table:
    """Rows that compare pgmpy with and without `accelerate`, and the targets for them."""

    def __init__(self) -> None:
        self.targets: list[tuple[str, float, float]] = []
        self.shares_of_memory: list[float] = []

    def compare(
        self,
        label: str,
        work: Callable[[], Any],
        least: float | None,
        check: Callable[[Any, Any], None] = equal_frames,
        traces_pgmpy: bool = True,
    ) -> None:
        """Time pgmpy once, since it takes seconds. Each accelerated run starts from nothing."""
        settle()
        start = time.perf_counter()
        expected = work()
        slow = time.perf_counter() - start
        (fast,) = median_seconds(partial(accelerated, work))
        check(accelerated(work), expected)
        memory = "-"
        if traces_pgmpy:
            ours, theirs = traced_peak(partial(accelerated, work))[0], traced_peak(work)[0]
            self.shares_of_memory.append(ours / theirs)
            memory = f"{report.megabytes(theirs)} and {report.megabytes(ours)}"
        report.row(label, f"{slow:.3g}", f"{fast * 1e3:,.0f}", report.times(slow / fast), memory)
        if least:
            self.targets.append((label, slow / fast, least))


def ask(engine_for: Callable[[], Any], queries: list[Query]) -> Any:
    answers = (engine_for().query([it.target], it.evidence, show_progress=False) for it in queries)
    return np.concatenate([answer.values for answer in answers])


def ask_one(engine_class: Any, model: Any, queries: list[Query]) -> Any:
    engine = engine_class(model)
    return ask(lambda: engine, queries)


def inference(table: Table) -> None:
    alarm, child, insurance = map(load, ("alarm", "child", "insurance"))
    data = pd.DataFrame(forward_sample(alarm, ROWS, seed=1)).drop(columns=[*MISSING])
    for name in ("predict", "predict_probability"):
        work = partial(methodcaller(name, data), alarm)
        table.compare(
            f"`{name}`, {ROWS:,} rows of alarm", work, 100, traces_pgmpy=name != "predict"
        )
    queries = first_time_queries(alarm, SHARE_OBSERVED, ROWS)
    work = partial(ask_one, VariableElimination, alarm, queries)
    table.compare(f"`VariableElimination`, {ROWS:,} queries on alarm", work, 30)
    work = partial(ask_one, BeliefPropagation, child, first_time_queries(child, SHARE_OBSERVED, 20))
    table.compare("`BeliefPropagation`, 20 queries on child", work, None)
    queries = first_time_queries(insurance, SHARE_OBSERVED, 400)
    work = partial(ask, partial(VariableElimination, insurance), queries)
    table.compare("A new `VariableElimination` for each of 400 rows", work, 30)


def dynamic(table: Table) -> None:
    dbn, (hidden, evidence, smoothed) = hidden_markov_model(), smoothing_of(SLICES)
    engine = rq.RequisiteInference(dbn)
    so_far = [dict([*evidence.items()][: at + 1]) for at in range(SLICES)]
    exact = {
        "query": smoothed,
        "forward_inference": [engine.query([it], seen).values for it, seen in zip(hidden, so_far)],
    }
    for method, right in exact.items():

        def check(ours: Any, _: Any, right: Any = right) -> None:  # pgmpy's own can be far off
            equal_frames([ours[node].values for node in hidden], right)

        def work(method: str = method) -> Any:
            return getattr(DBNInference(dbn), method)(hidden, evidence)

        least = 100 if method == "query" else None
        table.compare(f"`DBNInference.{method}`, {SLICES} slices", work, least, check)


def files_and_data(table: Table) -> None:
    model = load("insurance")
    for name in ("pigs", "munin"):
        text = bif_text(name)
        work = partial(lambda text: BIFReader(string=text).get_model(), text)
        table.compare(f"`BIFReader(...).get_model()` on {name}", work, 15, equal_models)
    draws = {
        "forward_sample": (lambda: BayesianModelSampling(model).forward_sample(DRAWS, seed=1), 20),
        "simulate": (lambda: model.simulate(DRAWS, seed=1), 10),
    }
    for name, (draw, least) in draws.items():
        table.compare(f"`{name}`, {DRAWS:,} draws", draw, least)
    data = pd.DataFrame(forward_sample(model, FITTED, seed=1))
    table.compare(
        f"`fit` on {FITTED:,} rows",
        lambda: DiscreteBayesianNetwork(model.edges).fit(data),
        3,
        equal_models,
    )
    few = data[:SEARCHED].copy()
    table.compare(
        f"`HillClimbSearch` with BIC on {SEARCHED:,} rows",
        lambda: HillClimbSearch(few).estimate(BIC(few)),
        6,
        equal_models,
    )


def main() -> None:
    report.heading(
        "Under accelerate",
        *("work", "pgmpy, s", "accelerated, ms", "speed-up", "MB without and with"),
    )
    config.set_show_progress(False)
    table = Table()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        for part in (inference, dynamic, files_and_data):
            part(table)
    for label, speedup, least in table.targets:
        report.target(label, speedup, least=least)
    report.target("Memory over pgmpy's, at most", max(table.shares_of_memory), most=1)
