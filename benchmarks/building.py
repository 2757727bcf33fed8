"""Building a model: noisy-OR signs, a draft's edits, and the bounds while rows are blank."""

import random
import statistics
import warnings
from functools import partial
from typing import Any

import numpy as np

import pgmpy_requisite as rq

from . import report
from .agrum import ENGINES, to_agrum
from .capped import run_capped
from .growth import network
from .memory import traced_peak
from .race import median_seconds
from .replay import fill, rows_by
from .workloads import Query, first_time_queries, load

CAUSES, SIGNS, PRESENT, ABSENT = 500, 2000, 10, 50
FEWEST_PARENTS, MOST_PARENTS = 10, 100
SECONDS_FOR_PYAGRUM = 120
ELICITED = ("alarm", "hepar2", "win95pts")
SHARE_OBSERVED, QUERIES, WIDTH = 0.1, 20, 0.05


def diagnosis(most_parents: int, seed: int = 0) -> tuple[Any, dict[str, str]]:
    """Return causes and noisy-OR signs with from 1 to so many parents, and the findings."""
    chooser = random.Random(seed)
    causes, signs = [f"c{k}" for k in range(CAUSES)], [f"s{k}" for k in range(SIGNS)]
    states = dict.fromkeys(causes + signs, ("no", "yes"))

    def row(least: float, most: float) -> list[float]:
        return [1 - (chance := chooser.uniform(least, most)), chance]

    cpds = [rq.NoisyMaxCPD(cause, {}, row(0.001, 0.05), states) for cause in causes]
    for sign in signs:
        parents = chooser.sample(causes, chooser.randint(1, most_parents))
        effects = {parent: {"yes": row(0.05, 0.9)} for parent in parents}
        cpds.append(rq.NoisyMaxCPD(sign, effects, row(0.001, 0.02), states))
    findings = zip(chooser.sample(signs, PRESENT + ABSENT), ["yes"] * PRESENT + ["no"] * ABSENT)
    return network(*cpds), dict(findings)


def our_posteriors(model: Any, evidence: dict[str, str]) -> Any:
    answers = rq.RequisiteInference(model).marginals(list(model)[:CAUSES], evidence)
    return np.array([answer.values[1] for answer in answers.values()])


def with_agrum(model: Any, evidence: dict[str, str]) -> Any:
    """Return a call for `run_capped`. pyAgrum gets only the observed signs, to spare its memory."""
    causes = list(model)[:CAUSES]
    cpds = [cpd.copy() for cpd in model.cpds if cpd.variable in {*causes, *evidence}]
    copy = to_agrum(network(*cpds))

    def posteriors(_: Any) -> Any:
        engine = ENGINES["pyAgrum LP"](copy)
        engine.setEvidence(evidence)
        engine.makeInference()
        return np.array([engine.posterior(cause)[1] for cause in causes])

    return posteriors


def built_and_asked(most_parents: int) -> tuple[Any, dict[str, str], Any]:
    model, evidence = diagnosis(most_parents)
    return model, evidence, our_posteriors(model, evidence)


def diagnose(most_parents: int, with_peer: bool) -> tuple[int, bool]:
    """Print a row, and return the peak of memory and whether pyAgrum answered."""
    peak, (model, evidence, answer) = traced_peak(partial(built_and_asked, most_parents))
    (seconds,) = median_seconds(partial(our_posteriors, model, evidence), rounds=3)
    peer, failure = ["-", "-"], None
    if with_peer:
        prepare = partial(with_agrum, model, evidence)
        ((theirs, other, failure),) = run_capped(prepare, [None], SECONDS_FOR_PYAGRUM)
        peer = [f"out of {failure}", "-"]
        if not failure:
            np.testing.assert_allclose(answer, other, atol=1e-9)
            peer = [f"{theirs * 1e3:,.0f}", report.times(theirs / seconds)]
    report.row(most_parents, f"{seconds * 1e3:,.0f}", report.megabytes(peak), *peer)
    return peak, not failure


def diagnoses() -> None:
    report.heading("Noisy-OR", "most parents", "ours, ms", "peak MB", "pyAgrum, ms", "speed-up")
    for most in range(FEWEST_PARENTS, MOST_PARENTS):
        if not diagnose(most, with_peer=True)[1]:
            break
    peak, _ = diagnose(MOST_PARENTS, with_peer=False)
    report.target("MB for the model and every posterior, with 100 parents", peak / 1e6, most=200)


def build(nodes: int) -> rq.Draft:
    chooser, draft = random.Random(0), rq.Draft()
    for node in range(nodes):
        draft.add_node(node)
    for node in chooser.sample(range(nodes), nodes):
        for parent in chooser.sample(range(node), min(node, 2)):
            draft.add_arc(parent, node)
        draft.set(node, [0.25, 0.75])
    return draft


def edits() -> None:
    report.heading("Edits", "1,000 nodes, ms", "10,000 nodes, ms")
    small, large = median_seconds(partial(build, 1000), partial(build, 10_000), rounds=3)
    report.row(f"{small * 1e3:,.0f}", f"{large * 1e3:,.0f}")
    report.target("Cost of ten times the nodes", large / small, most=15)


def elicit(model: Any, query: Query, order: str) -> tuple[float, float]:
    """Return the share of rows after which the bounds are narrow, and their cost halfway there."""
    full = rq.Draft(model)
    draft = rq.Draft(full)
    for node in draft:
        draft.set_table(node, None)
    asked, needed, costs = 0, 0, []
    question, state = rq.Query(query.target, query.evidence), full.states[query.target][0]
    while len(rows := rows_by(order, rq.audit(draft, question))):
        needed = needed or len(rows)
        bounds = rq.bounds(draft, *query)
        if (bounds["high"] - bounds["low"]).max() <= WIDTH:
            break
        costs = costs if asked > needed // 2 else [rq.Draft(draft)]
        asked += fill(draft, rows[: max(1, needed // 50)], model)
    ours, other = median_seconds(
        partial(rq.bounds, *costs, *query),
        partial(rq.sensitivity, full, query.target, state, query.evidence),
    )
    return asked / needed, ours / other


def asking() -> None:
    report.heading(
        "Rows asked until the bounds are narrow",
        "network",
        "by weight",
        "by influence",
        "`bounds` over `sensitivity`",
    )
    worst = 0.0
    for name in ELICITED:
        queries = first_time_queries(load(name), SHARE_OBSERVED, QUERIES)
        by_weight, _ = zip(*(elicit(load(name), query, "weight") for query in queries))
        shares, costs = zip(*(elicit(load(name), query, "influence") for query in queries))
        worst = max(worst, *costs)
        report.row(
            name,
            *(
                f"{statistics.mean(it):.0%} ({min(it):.0%} to {max(it):.0%})"
                for it in (by_weight, shares)
            ),
            f"{report.geometric_mean(costs):.2f} (at most {max(costs):.2f})",
        )
    report.target("Cost of `bounds` over `sensitivity`, at worst", worst, most=5)


def main() -> None:
    diagnoses()
    edits()
    with warnings.catch_warnings():  # uniform stand-ins can make the evidence impossible
        warnings.filterwarnings("ignore", "The rows for")
        asking()
