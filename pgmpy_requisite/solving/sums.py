"""The queries that only sum: posteriors, all marginals, and the probability of the evidence."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum, inf, log, prod
from typing import Any

import numpy as np

from ..ball import Node
from ..engine import BYTES_PER_ENTRY, QUICK_BYTES, SMALLEST_SAFE_TOTAL, Array, Goal, quick_sum
from ..errors import ImpossibleEvidenceError, TooLargeError
from ..evidence import Findings, impossible
from .solver import Job, Solver

MOST_AXES = 32 if np.__version__.startswith("1.") else 64
# Past this, it is worth planning the two halves of the targets to see if they cost less.
OPERATIONS_WORTH_SPLITTING = 100_000_000


@dataclass(frozen=True)
class Cost:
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
    if len(targets) > MOST_AXES:
        raise TooLargeError(
            f"A joint table over {len(targets)} nodes has more axes than NumPy allows "
            f"({MOST_AXES}). Pass joint=False."
        )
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
    if len(targets) > 1 or limit is not None:
        solver.require_room(_peak_of_joint(solver, job), targets)
    (table,), (total,), _ = solver.contract(job)
    return _over_all_states(solver, job, targets, table / total)


def cost(solver: Solver, targets: Sequence[Node], findings: Findings) -> Cost:
    """Return what `posterior` would take."""
    job = solver.plan(targets, findings, solver.gather(targets, findings), Goal.JOINT)
    return Cost(job.plan.operations, _peak_of_joint(solver, job), job.gathered.cpds)


def marginals(solver: Solver, targets: Sequence[Node], findings: Findings) -> list[Array]:
    """Return the posterior of each target, from as few passes as fit in memory."""
    if len(targets) == 1:
        return [posterior(solver, targets, findings)]
    if solver.check_evidence:
        require_possible(solver, findings)
    return _marginals(solver, _marginals_job(solver, targets, findings))


def log_evidence(solver: Solver, findings: Findings) -> float:
    """Return ln P(findings), or raise `ImpossibleEvidenceError`."""
    job = solver.plan((), findings, solver.gather((), findings, whole=True), Goal.FACTORS)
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


def _marginals_job(solver: Solver, targets: Sequence[Node], findings: Findings) -> Job:
    return solver.plan(targets, findings, solver.gather(targets, findings), Goal.MARGINALS)


def _marginals(solver: Solver, job: Job) -> list[Array]:
    """Answer a job, or each half of its targets if that is cheaper or all that fits.

    With little evidence, most of what a target needs is its own ancestors.
    """
    targets, halves = job.targets, None
    if job.plan.operations > OPERATIONS_WORTH_SPLITTING and len(targets) > 1:
        halves = _halves(solver, job)
    if halves is None or job.plan.operations <= sum(half.plan.operations for half in halves):
        try:
            results, totals, _ = solver.contract(job)
        except TooLargeError:
            if len(targets) == 1:
                return [posterior(solver, targets, job.findings)]
        else:
            tables = [
                results[number - 1] / totals[number - 1] if number else np.ones(())
                for number in map(job.gathered.number.__getitem__, targets)
            ]
            if job.problem.kept == len(targets) and not job.states:
                return tables
            return [_over_all_states(solver, job, [n], t) for n, t in zip(targets, tables)]
    return [table for half in halves or _halves(solver, job) for table in _marginals(solver, half)]


def _halves(solver: Solver, job: Job) -> list[Job]:
    middle = len(job.targets) // 2
    parts = job.targets[:middle], job.targets[middle:]
    return [_marginals_job(solver, part, job.findings) for part in parts]


def _peak_of_joint(solver: Solver, job: Job) -> int:
    result = BYTES_PER_ENTRY * prod(map(len, solver.network.states_of(job.targets)))
    spread = job.problem.kept < len(job.targets) or job.states
    return job.plan.peak_bytes() + (result if spread else 0)


def _over_all_states(solver: Solver, job: Job, nodes: Sequence[Node], table: Array) -> Array:
    """Return a table over these nodes' variables with a place, if only a 0, for every state."""
    shape = tuple(map(len, solver.network.states_of(nodes)))
    if table.shape == shape:
        return table
    positions = [
        np.atleast_1d(np.arange(size)[job.positions(node)]) for node, size in zip(nodes, shape)
    ]
    full = np.zeros(shape)
    full[np.ix_(*positions)] = table.reshape([len(each) for each in positions])
    return full
