"""The queries that only sum: a posterior, its cost, and the probability of the evidence."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum, inf, log, prod
from typing import Any

import numpy as np

from ..ball import Node
from ..core import BYTES_PER_ENTRY, QUICK_BYTES, SMALLEST_SAFE_TOTAL, Array, Goal, quick_sum
from ..errors import ImpossibleEvidenceError, TooLargeError
from ..network.evidence import Findings, impossible
from ..support.display import Displayed
from .solver import Job, Solver

MOST_AXES = 32 if np.__version__.startswith("1.") else 64


@dataclass(frozen=True)
class Cost(Displayed):
    """What a query would take, as returned by `RequisiteInference.cost`.

    Attributes
    ----------
    operations : int
        About the number of multiplications.
    peak_bytes : int
        The most memory that the query's own tables take at one time. This is the figure that is
        held against ``memory_limit``.
    cpds : int
        The number of requisite CPDs.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> rq.RequisiteInference(rq.example_model("asia")).cost("lung")
    Cost(operations=4, peak_bytes=..., cpds=2)
    """

    operations: int
    peak_bytes: int
    cpds: int


def posterior(solver: Solver, targets: Sequence[Node], findings: Findings) -> Array:
    """Return P(targets | findings) as a new array, with an axis for each target."""
    if solver.check_evidence:
        require_possible(solver, findings)
    gathered = solver.gather(targets, findings)
    problem, limit = gathered.problem, solver.memory_limit
    table: Any
    if problem.kept == len(targets) and (limit is None or limit >= QUICK_BYTES):
        try:
            table = quick_sum(problem)
        except FloatingPointError:  # the caller has told NumPy to raise on underflow
            table = None
        if table is not None:
            total = sum(table.tolist()) if problem.kept == 1 else table.sum()
            if SMALLEST_SAFE_TOTAL < total < inf:
                result: Array = table / total
                return result
    job = solver.plan(targets, findings, gathered, Goal.JOINT)
    solver.require_room(_peak_of_joint(solver, job), targets)
    if len(targets) > MOST_AXES:  # which can fit only if most of them have one state
        raise TooLargeError(
            f"A joint table over {len(targets)} nodes has more axes than NumPy allows "
            f"({MOST_AXES}). Pass joint=False."
        )
    (table,), (total,), _ = solver.contract(job)
    return job.spread(table / total, targets, solver.network.states_of(targets))


def cost(solver: Solver, targets: Sequence[Node], findings: Findings) -> Cost:
    """Return what `posterior` would take."""
    job = solver.plan(targets, findings, solver.gather(targets, findings), Goal.JOINT)
    return Cost(job.plan.operations, _peak_of_joint(solver, job), job.gathered.cpds)


def log_evidence(solver: Solver, findings: Findings) -> float:
    """Return ln P(findings), or raise `ImpossibleEvidenceError`."""
    job = solver.plan((), findings, solver.gather((), findings, whole=True), Goal.FACTORS)
    solver.require_room_for(job)
    _, totals, scales = solver.contract(job)
    return fsum([findings.log_scale, *map(log, totals), *scales])


def require_possible(solver: Solver, findings: Findings) -> None:
    """Raise `ImpossibleEvidenceError` unless all the findings, requisite or not, can occur."""
    try:
        log_evidence(solver, findings)
    except ImpossibleEvidenceError:
        raise impossible(
            solver.network, findings, [*findings.observed, *findings.weights]
        ) from None


def _peak_of_joint(solver: Solver, job: Job) -> int:
    result = BYTES_PER_ENTRY * prod(map(len, solver.network.states_of(job.targets)))
    spread = job.problem.kept < len(job.targets) or job.states
    return job.plan.peak_bytes() + (result if spread else 0)
