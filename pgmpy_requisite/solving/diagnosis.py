"""What is worth observing next, and what each finding has done to an answer."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf, isfinite
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..core import Goal
from ..errors import RequisiteError
from ..network import Array
from ..network.blanks import given_tables
from ..network.evidence import Findings
from ..network.relevance import requisite_findings, roll_ball
from ..support.wording import listed, quoted
from .joints import job_for_joints
from .marginals import marginals
from .memory import BYTES_PER_ENTRY
from .posterior import posterior
from .solver import Solver

# Below this, one pass is not compared with a pass for each state of the targets.
OPERATIONS_WORTH_COMPARING = 10_000_000
_COPIES_OF_THE_JOINTS = 5
# Figures that differ only by rounding are tied, and then the nodes keep their order.
_DIGITS = 12


class Candidate(NamedTuple):
    """A node's mutual information with the targets in bits, and that for each unit of its cost."""

    node: Node
    information: float
    cost: float
    per_cost: float


class Impact(NamedTuple):
    """A posterior without one finding, and its total variation distance from that with it."""

    node: Node
    without: Array
    impact: float


def next_findings(
    solver: Solver,
    targets: Sequence[Node],
    findings: Findings,
    candidates: Sequence[Node] | None,
    costs: Mapping[Node, Any] | None,
) -> list[Candidate]:
    """Return the candidates, the best first. By default they are those that `costs` has, or all."""
    network = solver.network
    if candidates is None and costs is None:
        taken = {*targets, *findings.observed}
        candidates = [node for node in network.parents if node not in taken]
    priced = network.nodes_named([*(costs or ())])
    candidates = priced if candidates is None else candidates
    prices = [1.0] * len(candidates) if costs is None else _prices(candidates, costs)
    bits = _information(solver, targets, candidates, findings)
    found = [
        Candidate(node, own, price, own / price if price else inf if round(own, _DIGITS) else 0.0)
        for node, price in zip(candidates, prices)
        for own in [bits.get(node, 0.0)]
    ]
    return sorted(found, key=lambda it: -float(f"{it.per_cost:.{_DIGITS}g}"))


def _prices(candidates: Sequence[Node], costs: Mapping[Node, Any]) -> list[float]:
    if unpriced := [node for node in candidates if node not in costs]:
        raise RequisiteError(f"`costs` has no cost for {listed(unpriced)}.")
    for node in candidates:
        cost: Any = costs[node]
        if not (isinstance(cost, Real) and isfinite(cost) and float(cost) >= 0):
            raise RequisiteError(f"The cost of {quoted(node)} must be 0 or more, not {cost!r}.")
    return [float(costs[node]) for node in candidates]


def _information(
    solver: Solver, targets: Sequence[Node], candidates: Sequence[Node], findings: Findings
) -> dict[Node, float]:
    """Return the mutual information of each candidate that the ball finds relevant."""
    chances = posterior(solver, targets, findings)
    with solver.lock:
        relevant = roll_ball(solver.network, targets, findings).bottom
    bits, wanted = {}, {*candidates}
    for at, node in enumerate(targets):  # a target tells all that is unknown of itself
        own = np.moveaxis(chances, at, 0).reshape(chances.shape[at], -1).sum(axis=1)
        bits[node] = float(own[own > 0] @ np.log2(1 / own[own > 0]))
    if nodes := [n for n in solver.network.in_order(wanted) if n in relevant and n not in bits]:
        solver.network.require_cpds(nodes)
        sizes = [*map(len, solver.network.states_of(nodes))]
        entries = _COPIES_OF_THE_JOINTS * chances.size * sum(sizes)
        solver.require_room(targets, BYTES_PER_ENTRY * entries)
        joints = _joints(solver, targets, chances, nodes, findings)
        with np.errstate(all="ignore"):
            given = np.log2(joints / chances.reshape(-1, 1)) - np.log2(joints.sum(axis=0))
            terms = np.where(joints * chances.reshape(-1, 1) > 0, joints * given, 0.0).sum(axis=0)
        sums = np.add.reduceat(terms, np.cumsum([0, *sizes[:-1]]))
        bits.update(zip(nodes, np.maximum(sums, 0.0).tolist()))
    return bits


def _joints(
    solver: Solver, targets: Sequence[Node], chances: Array, nodes: list[Node], findings: Findings
) -> Array:
    """Return each node's joint with the targets, side by side: a row for each of their cases."""
    network, cases = solver.network, np.flatnonzero(chances)

    def given(case: int) -> Findings:
        states = dict(zip(targets, map(int, np.unravel_index(case, chances.shape))))
        weights = {node: its for node, its in findings.weights.items() if node not in states}
        return replace(findings, observed={**findings.observed, **states}, weights=weights)

    with solver.lock:
        ball = roll_ball(network, [*targets, *nodes], findings)
        tables = given_tables(network, ball.top, findings)
        job = job_for_joints(solver, [(*targets, n) for n in nodes], findings, ball, tables)
    operations = job.plan.operations
    if solver.is_allowed(job) and (
        operations < OPERATIONS_WORTH_COMPARING
        or operations
        < len(cases) * solver.first_plan(nodes, given(cases[0]), Goal.MARGINALS).plan.operations
    ):
        return np.hstack(
            [joint.reshape(chances.size, -1) for joint in solver.run(solver.improved(job))]
        )
    joints = np.zeros((chances.size, sum(map(len, network.states_of(nodes)))))
    for case in cases.tolist():
        joints[case] = chances.flat[case] * np.concatenate(marginals(solver, nodes, given(case)))
    return joints


def evidence_impact(solver: Solver, target: Node, findings: Findings) -> tuple[Array, list[Impact]]:
    """Return the posterior, and each finding's impact on it, the largest first."""
    answer, found = posterior(solver, [target], findings), []
    with solver.lock:
        requisite = {*requisite_findings(roll_ball(solver.network, [target], findings), findings)}
    for node in (*findings.observed, *findings.weights):
        if node in findings.intervened:
            continue
        without = answer
        if node in requisite:
            rest = replace(findings, observed={**findings.observed}, weights={**findings.weights})
            (rest.observed if node in rest.observed else rest.weights).pop(node)
            without = posterior(solver, [target], rest)
        found.append(Impact(node, without, float(abs(without - answer).sum() / 2)))
    return answer, sorted(found, key=lambda it: -round(it.impact, _DIGITS))
