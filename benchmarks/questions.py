"""Dynamic networks, samples, what to observe next, and imputation."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pgmpy.factors.discrete import TabularCPD
from pgmpy.inference import DBNInference
from pgmpy.models import DynamicBayesianNetwork

import pgmpy_requisite as rq

from . import report
from .agrum import ENGINES, to_agrum
from .capped import run_capped
from .race import median_seconds
from .workloads import first_time_queries, forward_sample, load

SECONDS_CAP = 600
START = np.array([0.5, 0.3, 0.2])
STEP = np.array([[0.8, 0.15, 0.05], [0.1, 0.7, 0.2], [0.25, 0.15, 0.6]])
EMISSION = np.array([[0.9, 0.1], [0.4, 0.6], [0.15, 0.85]])
SLICES, DRAWS, ROWS, SHARE_EMPTY = 200, 2000, 20_000, 0.2
UNLIKELY = {"BP": "LOW", "CVP": "HIGH", "EXPCO2": "HIGH"}  # one case in 400


def once(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    answer = call()
    return time.perf_counter() - start, answer


def fastest_agrum(prepare: Callable[[str], Callable[[Any], Any]], item: Any) -> tuple[float, Any]:
    """Return the time and the answer of the faster of pyAgrum's junction trees."""
    names = ("pyAgrum LP", "pyAgrum SS")
    outcomes = [run_capped(partial(prepare, name), [item], SECONDS_CAP)[0] for name in names]
    return min((it for it in outcomes if not it.failure), key=lambda it: it.seconds)[:2]


def hidden_markov_model() -> Any:
    dbn = DynamicBayesianNetwork([(("X", 0), ("X", 1)), (("X", 0), ("Y", 0))])
    dbn.add_cpds(
        TabularCPD(("X", 0), 3, START[:, None]),
        TabularCPD(("X", 1), 3, STEP.T, [("X", 0)], [3]),
        TabularCPD(("Y", 0), 2, EMISSION.T, [("X", 0)], [3]),
    )
    dbn.initialize_initial_state()
    return dbn


def forward_backward(seen: list[int]) -> Any:
    forward, backward = [START * EMISSION[:, seen[0]]], [np.ones(3)]
    for early, late in zip(seen[1:], seen[:0:-1]):
        forward.append(forward[-1] @ STEP * EMISSION[:, early] / forward[-1].sum())
        backward.append(STEP @ (EMISSION[:, late] * backward[-1]) / backward[-1].sum())
    joint = np.array(forward) * backward[::-1]
    return joint / joint.sum(axis=1, keepdims=True)


def smoothing_of(slices: int) -> tuple[list[Any], dict[Any, int], Any]:
    seen = np.random.default_rng(0).integers(2, size=slices).tolist()
    evidence = {("Y", at): state for at, state in enumerate(seen)}
    return [("X", at) for at in range(slices)], evidence, forward_backward(seen)


def smoothed(dbn: Any, targets: list[Any], evidence: dict[Any, int]) -> Any:
    return rq.RequisiteInference(dbn).marginals(targets, evidence)


def dynamic() -> None:
    report.heading("Smoothing", "slices", "ours, ms", "DBNInference, s", "speed-up", "its error")
    dbn, (targets, evidence, expected) = hidden_markov_model(), smoothing_of(SLICES)
    np.testing.assert_allclose(
        [it.values for it in smoothed(dbn, targets, evidence).values()], expected
    )
    slow, theirs = once(lambda: DBNInference(dbn).backward_inference(targets, evidence))
    errors = abs(np.array([theirs[node].values for node in targets]) - expected).max(axis=1)
    error = f"up to {np.nanmax(errors):.2g}; over 1e-9 on {np.sum(~(errors <= 1e-9))} slices"
    (fast,) = median_seconds(partial(smoothed, dbn, targets, evidence))
    report.row(SLICES, f"{fast * 1e3:.3g}", f"{slow:.3g}", report.times(slow / fast), error)
    calls = [partial(smoothed, dbn, *smoothing_of(slices)[:2]) for slices in (10_000, 100_000)]
    fewer, more = median_seconds(*calls, rounds=3)
    report.row("10,000", f"{fewer * 1e3:,.0f}", "", "", "")
    report.row("100,000", f"{more * 1e3:,.0f}", "", "", "")
    report.target("Smoothing over `DBNInference`", slow / fast, least=200)
    report.target("Cost of ten times the slices", more / fewer, most=12)


def sampling() -> tuple[float, float]:
    alarm = load("alarm")
    slow, _ = once(partial(alarm.simulate, DRAWS, evidence=UNLIKELY, seed=0, show_progress=False))
    (fast,) = median_seconds(lambda: rq.RequisiteInference(alarm).sample(DRAWS, None, UNLIKELY))
    return fast, slow


def information_by_agrum(model: Any, target: str, name: str) -> Callable[[Any], Any]:
    """One inference for each state of the target gives all the nodes, in fewest turns."""
    engine = ENGINES[name](to_agrum(model))

    def information(evidence: dict[str, str]) -> dict[str, float]:
        nodes = [node for node in model if node != target and node not in evidence]
        engine.setEvidence(evidence)
        chances, given = engine.posterior(target).toarray(), []
        for state in np.flatnonzero(chances).tolist():
            engine.updateEvidence({target: state})
            given.append([engine.posterior(node).toarray() for node in nodes])
        weights, bits = chances[chances > 0], {}
        for node, rows in zip(nodes, map(np.array, zip(*given))):
            ratios = np.divide(rows, weights @ rows, out=np.ones_like(rows), where=rows > 0)
            bits[node] = float(weights @ (rows * np.log2(ratios)).sum(axis=1))
        return bits

    return information


def ranking() -> tuple[float, float]:
    model, seconds = load("pathfinder"), np.zeros(2)
    for evidence in ({}, *(it.evidence for it in first_time_queries(model, 0.02, 4))):
        evidence = {node: state for node, state in evidence.items() if node != "Fault"}
        slow, theirs = fastest_agrum(partial(information_by_agrum, model, "Fault"), evidence)
        engine = rq.RequisiteInference(model)
        ask = partial(engine.next_findings, "Fault", evidence)
        np.testing.assert_allclose(ask()["information"][[*theirs]], [*theirs.values()], atol=1e-9)
        seconds += [*median_seconds(ask), slow]
    return seconds[0] / 5, seconds[1] / 5


def imputation_by_agrum(model: Any, name: str) -> Callable[[Any], Any]:
    engine = ENGINES[name](to_agrum(model))

    def largest(cases: list[dict[str, str]]) -> list[dict[str, Any]]:
        found = []
        for case in cases:
            engine.setEvidence(case)
            found.append({n: engine.posterior(n).toarray() for n in model if n not in case})
        return found

    return largest


def imputation() -> tuple[float, float]:
    model = load("alarm")
    data = pd.DataFrame(forward_sample(model, ROWS, seed=0))
    data = data.mask(np.random.default_rng(0).random(data.shape) < SHARE_EMPTY)
    cases = [
        {n: s for n, s in row.items() if isinstance(s, str)} for row in data.to_dict("records")
    ]
    slow, theirs = fastest_agrum(partial(imputation_by_agrum, model), cases)
    filled, states = rq.RequisiteInference(model).impute(data, joint=False), model.states
    for row, posteriors in zip(filled.to_dict("records"), theirs):
        assert all(p[states[n].index(row[n])] > p.max() - 1e-9 for n, p in posteriors.items())
    return median_seconds(lambda: rq.RequisiteInference(model).impute(data, joint=False))[0], slow


JOBS = {
    "`sample`: 2,000 draws from alarm, over `simulate`": (sampling, 1000),
    "`next_findings` on pathfinder, over pyAgrum": (ranking, 15),
    "`impute(joint=False)` on 20,000 rows of alarm, over pyAgrum": (imputation, 50),
}


def main() -> None:
    dynamic()
    report.heading("More questions", "work", "ours, ms", "theirs, s", "speed-up")
    ratios = {}
    for name, (job, _) in JOBS.items():
        fast, slow = job()
        ratios[name] = slow / fast
        report.row(name, f"{fast * 1e3:.3g}", f"{slow:.3g}", report.times(ratios[name]))
    for name, (_, least) in JOBS.items():
        report.target(name, ratios[name], least=least)
