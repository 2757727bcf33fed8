"""The posteriors of many nodes, from as few passes as fit in memory.

With little evidence, a target needs little more than its own ancestors. So where one pass over
all that the targets need is too large, or slow, groups of them may each be cheap.
"""

from collections.abc import Sequence

from ..ball import Node
from ..core import Goal
from ..errors import TooLargeError
from ..network import Array
from ..network.evidence import Findings
from ..network.graph_order import ancestors_first, with_ancestors
from .posterior import check_evidence
from .solver import Job, Solver

# Past this, it is worth planning the two halves of the targets to see if they cost less.
OPERATIONS_WORTH_SPLITTING = 20_000_000


def marginals(solver: Solver, targets: Sequence[Node], findings: Findings) -> list[Array]:
    """Return the posterior of each target."""
    check_evidence(solver, findings)
    found: dict[Node, Array] = {}
    waiting = _groups(solver, [_job(solver, targets, findings)])
    while waiting:
        job = waiting.pop()
        try:
            found.update(zip(job.targets, solver.run(job)))
        except TooLargeError:  # it had to be done again in logarithms, which take more room
            if len(job.targets) < 2:
                raise
            waiting += _groups(solver, _halves(solver, job))
    return [*map(found.__getitem__, targets)]


def _goal(targets: Sequence[Node]) -> Goal:
    return Goal.JOINT if len(targets) == 1 else Goal.MARGINALS  # one target needs no way down


def _job(solver: Solver, targets: Sequence[Node], findings: Findings) -> Job:
    return solver.first_plan(targets, findings, _goal(targets))


def _halves(solver: Solver, job: Job) -> list[Job]:
    middle = len(job.targets) // 2
    parts = job.targets[:middle], job.targets[middle:]
    return [_job(solver, part, job.findings) for part in parts]


def _deepest(solver: Solver, job: Job) -> Job:
    """Return the job for the target with the longest line of ancestors, as a rule the costliest."""
    parents, depth = solver.network.parents, dict[Node, int]()
    for node in ancestors_first(parents, [*with_ancestors(parents, job.targets)]):
        depth[node] = max((depth[parent] + 1 for parent in parents[node]), default=0)
    return _job(solver, [max(job.targets, key=depth.__getitem__)], job.findings)


def _groups(solver: Solver, jobs: list[Job]) -> list[Job]:
    """Split jobs while that is needed or pays. The costlier goes first, so a refusal comes soon."""
    ready = []
    while jobs:
        jobs[-2:] = sorted(jobs[-2:], key=lambda job: job.plan.operations)
        job = jobs.pop()
        job = solver.improved(job, _goal(job.targets))
        if halves := _halves_if_better(solver, job):
            jobs += halves
        else:
            ready.append(job)
    return ready


def _halves_if_better(solver: Solver, job: Job) -> list[Job]:
    operations = job.plan.operations
    try:
        solver.require_limits(job)
    except TooLargeError:
        if len(job.targets) < 2:
            raise
        solver.require_limits(solver.improved(_deepest(solver, job), Goal.JOINT))
        return _halves(solver, job)
    if len(job.targets) < 2 or (operations <= OPERATIONS_WORTH_SPLITTING and job.slices == 1):
        return []
    halves = _halves(solver, job)
    is_cheaper = sum(half.plan.operations for half in halves) < operations or (
        job.slices > 1 and len(job.targets) * _deepest(solver, job).plan.operations < operations
    )
    return halves if is_cheaper else []
