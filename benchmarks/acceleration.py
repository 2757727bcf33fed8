"""Code written for pgmpy alone, with and without `accelerate`."""

import time
from collections.abc import Callable
from functools import partial
from operator import methodcaller
from typing import Any

import numpy as np
import pandas as pd
from pgmpy import config
from pgmpy.inference import BeliefPropagation, VariableElimination

import pgmpy_requisite as rq

from . import report
from .race import median_seconds
from .workloads import Query, first_time_queries, forward_sample, load

ROWS = 1000
MISSING = ("HYPOVOLEMIA", "LVFAILURE", "INTUBATION")
SHARE_OBSERVED = 0.1


def ask_all(engine_class: Any, model: Any, queries: list[Query]) -> Any:
    engine = engine_class(model)
    answers = (engine.query([it.target], it.evidence, show_progress=False) for it in queries)
    return np.concatenate([answer.values for answer in answers])


def accelerated(work: Callable[[], Any]) -> Any:
    with rq.accelerate() as calls:
        answer = work()
    assert not calls.passed_on
    return answer


def compare(label: str, work: Callable[[], Any]) -> float:
    """Time pgmpy once, since it takes seconds. Each accelerated run starts from nothing."""
    start = time.perf_counter()
    expected = work()
    slow = time.perf_counter() - start
    (fast,) = median_seconds(partial(accelerated, work))
    pd.testing.assert_frame_equal(pd.DataFrame(accelerated(work)), pd.DataFrame(expected))
    report.row(label, f"{slow:.3g}", f"{fast * 1e3:.3g}", report.times(slow / fast))
    return slow / fast


def main() -> None:
    report.heading("Under accelerate", "work", "pgmpy, s", "accelerated, ms", "speed-up")
    config.set_show_progress(False)
    alarm, child = load("alarm"), load("child")
    data = pd.DataFrame(forward_sample(alarm, ROWS, seed=1)).drop(columns=[*MISSING])
    predictions = [
        compare(f"`{name}`, {ROWS:,} rows of alarm", partial(methodcaller(name, data), alarm))
        for name in ("predict", "predict_probability")
    ]
    queries = first_time_queries(alarm, SHARE_OBSERVED, ROWS)
    loop = compare(
        f"`VariableElimination`, {ROWS:,} queries on alarm",
        partial(ask_all, VariableElimination, alarm, queries),
    )
    queries = first_time_queries(child, SHARE_OBSERVED, 20)
    compare(
        "`BeliefPropagation`, 20 queries on child",
        partial(ask_all, BeliefPropagation, child, queries),
    )
    report.target("Accelerated predictions, at worst", min(predictions), least=100)
    report.target("An accelerated loop of queries", loop, least=30)
