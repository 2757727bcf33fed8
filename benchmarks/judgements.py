"""Tables from few judgements: a fault tree of formulas, a ranked node, and `uncertainty`."""

import random
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr

import pgmpy_requisite as rq

from . import report
from .agrum import ENGINES, to_agrum
from .memory import traced_peak
from .race import median_seconds
from .workloads import Query, first_time_queries, load

GATES, MOST_INPUTS = 1000, 100
INPUTS: dict[str, Callable[[random.Random], int]] = {
    "any number alike": lambda chooser: chooser.randint(2, MOST_INPUTS),
    "more often few": lambda chooser: round(2 * (MOST_INPUTS / 2) ** chooser.random()),
}
WEIGHTS, SIZE, VARIANCE = (4, -2, 3, 1, 2), 5, 0.01
SHARE_OBSERVED, QUERIES, EXPERIENCE, DRAWS, DRAWS_TIMED = 0.1, 10, 20, 10_000, 500


def fault_tree(as_formulas: bool, inputs_for: Callable[[random.Random], int]) -> rq.Draft:
    """Return OR gates with 2 to 100 inputs. Each but the top is an input of an earlier one."""
    chooser, draft = random.Random(0), rq.Draft()
    inputs: dict[str, list[str]] = {}
    room = {f"G{gate}": inputs_for(chooser) for gate in range(GATES)}
    for gate in room:
        if open_ := [it for it in inputs if len(inputs[it]) < room[it]]:
            inputs[chooser.choice(open_)].append(gate)
        inputs[gate] = []
        draft.add_node(gate)
    for gate, its in inputs.items():
        for at in range(room[gate] - len(its)):
            its.append(event := f"{gate}_{at}")
            draft.add_node(event)
            draft.set(event, [1 - (chance := chooser.uniform(1e-6, 2e-5)), chance])
        for each in its:
            draft.add_arc(each, gate)
        if as_formulas:
            draft.set_formula(gate, " or ".join(its))
        else:
            draft.set_noisy_max(gate, {each: {"yes": [0, 1]} for each in its}, [1, 0])
    return draft


def marginals(draft: rq.Draft) -> Any:
    found = rq.RequisiteInference(draft).marginals(None, {"G0": "yes"})
    return np.fromiter((factor.values[1] for factor in found.values()), float)


def fault_trees() -> None:
    report.heading(
        "A fault tree, given its top event",
        *("inputs", "nodes", "formulas, s", "noisy-OR, s", "formulas, MB", "noisy-OR, MB"),
    )
    ratios, peaks = [], []
    for name, inputs_for in INPUTS.items():
        calls = [partial(marginals, fault_tree(it, inputs_for)) for it in (True, False)]
        (peak, own), (other_peak, other) = map(traced_peak, calls)
        np.testing.assert_allclose(own, other, 1e-9)
        ours, theirs = median_seconds(*calls, rounds=3)
        ratios, peaks = [*ratios, ours / theirs], [*peaks, peak]
        megabytes = map(report.megabytes, (peak, other_peak))
        report.row(name, f"{len(own) + 1:,}", f"{ours:.2f}", f"{theirs:.2f}", *megabytes)
    report.target("Time of formulas over noisy-OR, at worst", max(ratios), most=2)
    report.target("MB for the engine and all marginals, at worst", max(peaks) / 1e6, most=100)


def by_definition(combine: str) -> Any:
    """Return the ranked table from all the combinations of points, in whole arrays."""
    count, weights = len(WEIGHTS), np.abs(WEIGHTS)
    points = (np.arange(SIZE)[:, np.newaxis] + np.linspace(0, 1, 5)).ravel() / SIZE
    x = np.ix_(*(1 - points if weight < 0 else points for weight in WEIGHTS))
    if combine == "mean":
        means = sum(w * each for w, each in zip(weights, x)) / weights.sum()
    else:
        total = sum(x)
        means = np.min([((w - 1) * it + total) / (w + count - 1) for w, it in zip(weights, x)], 0)
    rows = np.diff(ndtr((np.linspace(0, 1, SIZE + 1) - means[..., np.newaxis]) / VARIANCE**0.5))
    rows /= rows.sum(axis=-1, keepdims=True)
    return rows.reshape(*[SIZE, 5] * count, SIZE).mean((*range(1, 2 * count, 2),)).reshape(-1, SIZE)


def ranked_nodes() -> None:
    report.heading("A ranked node", "combine", "ours, ms", "the definition, ms", "speed-up")
    parents, ratios = range(len(WEIGHTS)), []
    draft = rq.Draft([(it, "Y") for it in parents], dict.fromkeys(["Y", *parents], range(SIZE)))

    def ours(combine: Any) -> Any:
        draft.set_ranked("Y", dict(enumerate(WEIGHTS)), VARIANCE, combine)
        return draft.table("Y").to_numpy()

    for combine in ("mean", "min"):
        np.testing.assert_allclose(ours(combine), by_definition(combine), atol=1e-8)
        own, other = median_seconds(
            partial(ours, combine), partial(by_definition, combine), rounds=3
        )
        ratios.append(other / own)
        report.row(combine, f"{own * 1e3:.1f}", f"{other * 1e3:,.0f}", report.times(ratios[-1]))
    report.target("Speed-up of a ranked node, at worst", min(ratios), least=5)


def redrawn_in_agrum(model: Any, query: Query, engine_name: str) -> Any:
    """Return the time for `DRAWS` redraws and queries, from `DRAWS_TIMED`, and their answers.

    It is spared all that can be: only the requisite tables are drawn, for all the queries at once.
    """
    network, generator, start = to_agrum(model), np.random.default_rng(0), time.perf_counter()
    tables = [network.cpt(node) for node in sorted(rq.requisite(model, *query).probability_nodes)]
    drawn = []
    for table in tables:
        rows = table.toarray().reshape(-1, table.variable(0).domainSize())
        rest = np.maximum(1 - rows.max(axis=1, keepdims=True), 1e-300)
        worth = np.maximum(EXPERIENCE, 0.5 / rest)  # half a case outside the likeliest state
        gammas = generator.standard_gamma(worth * rows, (DRAWS_TIMED, *rows.shape))
        drawn.append((gammas / gammas.sum(axis=2, keepdims=True)).reshape(DRAWS_TIMED, -1).tolist())
    answers = []
    for numbers in zip(*drawn):
        for table, its in zip(tables, numbers):
            table.fillWith(its)
        engine = ENGINES[engine_name](network)
        engine.setEvidence(query.evidence)
        engine.addTarget(query.target)
        engine.makeInference()
        answers.append(engine.posterior(query.target).toarray())
    return (time.perf_counter() - start) * DRAWS / DRAWS_TIMED, np.array(answers)


def uncertainties() -> None:
    report.heading("`uncertainty`", "network", "ours, ms", "pyAgrum, s", "speed-up", "least")
    means = []
    for name in ("alarm", "hepar2"):
        model, times = load(name), []
        for query in first_time_queries(model, SHARE_OBSERVED, QUERIES):
            ask = partial(rq.uncertainty, model, *query, experience=EXPERIENCE, draws=DRAWS)
            (ours,), found = median_seconds(ask, rounds=3), ask()
            runs = [redrawn_in_agrum(model, query, it) for it in ("pyAgrum VE", "pyAgrum LP")]
            theirs, answers = min(runs, key=lambda run: run[0])
            below = (answers < found["high"].to_numpy() + 1e-9).mean(axis=0)
            assert below.min() > 0.9, f"the ranges differ on {query}"
            times.append((ours, theirs))
        ratios = [theirs / ours for ours, theirs in times]
        means.append(report.geometric_mean(ratios))
        ours, theirs = np.median(times, axis=0)
        report.row(
            name, f"{ours * 1e3:.0f}", f"{theirs:.1f}", *map(report.times, (means[-1], min(ratios)))
        )
    report.target("Speed-up of `uncertainty`, on the worse network", min(means), least=30)


def main() -> None:
    fault_trees()
    ranked_nodes()
    uncertainties()
