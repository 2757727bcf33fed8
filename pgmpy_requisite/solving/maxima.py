"""The queries that maximise. They work in logarithms, and never build a joint table.

Each has two stages: the other variables are eliminated, which leaves factors on the targets, and
then the targets are.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import exp, fsum, inf
from typing import Any

from ..ball import Node
from ..core import (
    COPIES_IN_LOGS,
    MAX,
    SUM,
    Array,
    Goal,
    Plan,
    Problem,
    Reduction,
    contract_logs,
    logs_of,
    most_probable,
)
from ..network.evidence import Findings
from .posterior import require_possible
from .solver import Job, Solver


def most_probable_states(solver: Solver, targets: Sequence[Node], findings: Findings) -> list[int]:
    """Return the position of each target's state in the maximum of P(targets | findings)."""
    job, on_targets, factors = _first_stage(solver, targets, findings, SUM)
    chosen = most_probable(on_targets, factors)
    if chosen is None:
        raise solver.impossible(job)
    states = []
    for node in targets:
        variable, positions = job.gathered.number[node], job.positions(node)
        if variable:
            positions = chosen[variable] if not job.states else positions[chosen[variable]]
        states.append(int(positions))
    return states


def max_marginal(solver: Solver, targets: Sequence[Node], findings: Findings) -> float:
    """Return the largest entry of the targets' max-marginal, once that is scaled to sum to 1."""
    job, on_targets, factors = _first_stage(solver, targets, findings, MAX)
    largest, total = (
        fsum(float(logs) + shift for logs, shift in contract_logs(on_targets, factors, reduction))
        for reduction in (MAX, SUM)
    )
    if total == -inf:
        raise solver.impossible(job)
    return exp(min(0.0, largest - total))


def _first_stage(
    solver: Solver, targets: Sequence[Node], findings: Findings, reduction: Reduction
) -> tuple[Job, Plan, list[Array]]:
    """Return the job, a plan that eliminates the targets, and the logarithms of their factors."""
    if solver.check_evidence:
        require_possible(solver, findings)
    gathered = solver.gather(targets, findings)
    # Pruning by value sums variables out, so it is not for where they are to be maximised.
    only_sums = reduction is SUM or gathered.problem.kept == len(gathered.problem.sizes) - 1
    # Which of the stages will be the costly one is not known yet, so judge by the whole.
    problem = gathered.problem
    states: Mapping[int, Any] = {}
    if only_sums and solver.planner.plan_if_cheap(replace(problem, kept=0), Goal.FACTORS) is None:
        problem, states = solver.simplified(gathered, findings)
    first = solver.planner.plan(problem, Goal.FACTORS)
    scopes = [tuple(first.scopes[slot]) for slot in first.results]
    second = solver.planner.plan(
        Problem([], scopes, problem.sizes[: problem.kept + 1], 0), Goal.FACTORS
    )
    peaks = (
        first.peak_bytes(COPIES_IN_LOGS),
        second.given_bytes + second.peak_bytes(COPIES_IN_LOGS, keep_all=True),
    )
    solver.require_room(first.given_bytes + max(peaks), targets)
    factors = [logs for logs, _ in contract_logs(first, logs_of(problem.tables), reduction)]
    return Job(targets, findings, gathered, problem, first, states), second, factors
