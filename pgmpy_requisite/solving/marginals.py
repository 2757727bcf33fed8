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
from .memory import room_for
from .posterior import check_evidence
from .solver import Job, Solver

# Past this, it is worth planning the two halves of the targets to see if they cost less.
OPERATIONS_WORTH_SPLITTING = 20_000_000


def marginals(solver: Solver, targets: Sequence[Node], findings: Findings) -> list[Array]:
    """Return the posterior of each target."""
    check_evidence(solver, findings)
    found: dict[Node, Array] = {}
    whole = _job(solver, targets, findings)
    _require_room_for_one(solver, whole)
    waiting = _groups(solver, [whole])
    while waiting:
        job = waiting.pop()
        try:
            found.update(zip(job.targets, solver.run(job)))
        except TooLargeError:  # it had to be done again in logarithms, which take more room
            if len(job.targets) < 2:
                raise
            waiting += _groups(solver, _halves(solver, job))
    return [*map(found.__getitem__, targets)]


def _job(solver: Solver, targets: Sequence[Node], findings: Findings) -> Job:
    goal = Goal.JOINT if len(targets) == 1 else Goal.MARGINALS  # one target needs no way down
    return solver.plan(targets, findings, goal)


def _require_room_for_one(solver: Solver, job: Job) -> None:
    """If a job must be split, try its deepest target first: that often shows it to be hopeless."""
    needed = job.plan.peak_bytes
    if len(job.targets) > 1 and needed > room_for(needed, solver.memory_limit):
        parents, depth = solver.network.parents, dict[Node, int]()
        for node in ancestors_first(parents, [*with_ancestors(parents, job.targets)]):
            depth[node] = max((depth[parent] + 1 for parent in parents[node]), default=0)
        alone = _job(solver, [max(job.targets, key=depth.__getitem__)], job.findings)
        solver.require_room(alone.targets, alone.plan.peak_bytes)


def _halves(solver: Solver, job: Job) -> list[Job]:
    middle = len(job.targets) // 2
    parts = job.targets[:middle], job.targets[middle:]
    return [_job(solver, part, job.findings) for part in parts]


def _groups(solver: Solver, jobs: list[Job]) -> list[Job]:
    """Split jobs until each fits. The costlier half goes first, so that a refusal comes soon."""
    ready = []
    while jobs:
        jobs[-2:] = sorted(jobs[-2:], key=lambda job: job.plan.operations)
        job = jobs.pop()
        can_split = len(job.targets) > 1
        try:
            solver.require_room(job.targets, job.plan.peak_bytes)
        except TooLargeError:
            if not can_split:
                raise
            jobs += _halves(solver, job)
            continue
        if can_split and job.plan.operations > OPERATIONS_WORTH_SPLITTING:
            halves = _halves(solver, job)
            if sum(half.plan.operations for half in halves) < job.plan.operations:
                jobs += halves
                continue
        ready.append(job)
    return ready
