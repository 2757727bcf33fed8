"""The posteriors of many nodes: from one pass, or from one for each line of ancestors.

With little evidence, a node needs little more than its own ancestors, and those get their answers
from the same pass. So where one pass over everything is costly, many such passes may all be cheap.
"""

from collections.abc import Iterator, Sequence
from math import inf

from ..ball import Node
from ..core import Goal
from ..errors import MissingCPDError, TooLargeError
from ..network import Array
from ..network.evidence import Findings
from ..network.graph_order import ancestors_first, with_ancestors
from .large import MOST_TABLES, Search
from .posterior import check_evidence
from .solver import Job, Solver

# A first plan beyond this may be far from the best, so it says little of which way is cheaper.
OPERATIONS_IN_DOUBT = 5_000_000_000
# What a pass costs for each of its CPDs, however small they are.
OPERATIONS_FOR_A_CPD = 2000
# The first lines are the longest, and may cost this many times the average.
FIRST_LINES_COST = 8


def marginals(solver: Solver, targets: Sequence[Node], findings: Findings) -> list[Array]:
    """Return the posterior of each target."""
    check_evidence(solver, findings)
    found: dict[Node, Array] = {}
    groups = under_the_same_loose_rows(solver, targets, [*findings.observed, *findings.weights])
    waiting = [job for some in groups for job in _passes(solver, _job(solver, some, findings))]
    while waiting:
        job = waiting.pop()
        try:
            found.update(zip(job.targets, solver.run(job)))
        except TooLargeError:  # it had to be done again in logarithms, which take more room
            if len(job.targets) < 2:
                raise
            waiting += _in_halves(solver, job)
    return [*map(found.__getitem__, targets)]


def under_the_same_loose_rows(
    solver: Solver, targets: Sequence[Node], observed: Sequence[Node]
) -> list[list[Node]]:
    """Return the targets in groups, within which one pass gives each what its own query would.

    A table with a row that is off 1 does not vanish when its node is summed out. So it may be in a
    pass only if it is above the evidence, or above each of that pass's targets.
    """
    network, groups = solver.network, dict[frozenset[Node], list[Node]]()
    if len(targets) < 2 or solver.is_like_pgmpy:
        return [[*targets]]
    with solver.lock:
        nodes = with_ancestors(network.parents, targets, with_ancestors(network.parents, observed))
        network.refresh(nodes, ())
        loose = {node for node in nodes if network.is_sound(node) and network.table(node).is_loose}
    if not loose:
        return [[*targets]]
    nearest: dict[Node, frozenset[Node]] = {}  # on each path upwards, the first loose table
    for node in ancestors_first(network.parents, [*with_ancestors(network.parents, targets)]):
        above = (nearest.get(parent, ()) for parent in network.parents[node])
        nearest[node] = frozenset([node]) if node in loose else frozenset().union(*above)
    for node in targets:
        groups.setdefault(nearest[node], []).append(node)
    return [*groups.values()]


def answerable_marginals(
    solver: Solver, targets: Sequence[Node], findings: Findings
) -> tuple[dict[Node, Array], dict[Node, tuple[Node, ...]]]:
    """Return the posteriors that need no absent number, and what each other target lacks."""
    try:
        return dict(zip(targets, marginals(solver, targets, findings))), {}
    except MissingCPDError as error:
        if len(targets) < 2:
            return {}, dict.fromkeys(targets, tuple(error.nodes))
    middle = len(targets) // 2
    (found, lacking), (more, more_lacking) = (
        answerable_marginals(solver, half, findings)
        for half in (targets[:middle], targets[middle:])
    )
    return found | more, lacking | more_lacking


def _job(solver: Solver, targets: Sequence[Node], findings: Findings) -> Job:
    goal = Goal.JOINT if len(targets) == 1 else Goal.MARGINALS  # one target needs no way down
    return solver.first_plan(targets, findings, goal)


def _passes(solver: Solver, whole: Job) -> list[Job]:
    """Return the job itself or one for each line, whichever costs less and is within the limits."""
    if not solver.is_worth_splitting(whole) or len(whole.targets) < 2:
        return [solver.improved(whole)]
    search = Search()
    lines, jobs, spent = _lines(solver, whole.targets), list[Job](), 0
    if whole.cpds > MOST_TABLES and not solver.is_allowed(whole):
        # Each plan takes long, so the one that would end in a refusal comes first.
        _within_limits(solver, _job(solver, lines[0][:1], whole.findings), search)
    # The whole gets a longer search only once the lines have proved costly, or it does not fit.
    bound, is_searched = whole.plan.operations if solver.fits(whole) else inf, False
    for line in lines:
        jobs.append(job := _job(solver, line, whole.findings))
        spent += job.plan.operations + OPERATIONS_FOR_A_CPD * job.cpds
        foreseen = max(spent, spent / len(jobs) * len(lines) / FIRST_LINES_COST)
        is_costly = job.plan.operations > OPERATIONS_IN_DOUBT or not solver.fits(job)
        if not is_searched and (is_costly or foreseen > min(bound, solver.work_limit)):
            whole, is_searched = solver.improved(whole, search=search, another_way=True), True
            bound = whole.plan.operations if solver.is_allowed(whole) else inf
        if foreseen > bound:
            return [whole]
        if bound == inf and is_costly:  # so that a refusal comes before the rest is planned
            jobs[-1:] = _within_limits(solver, job, search)
    return [each for job in jobs for each in _within_limits(solver, job)]


def _lines(solver: Solver, targets: Sequence[Node]) -> list[list[Node]]:
    """Return the targets in groups: the last one that is left, and then its ancestors that are."""
    parents, seen = solver.network.parents, set[Node]()
    rank = {node: at for at, node in enumerate(reversed(ancestors_first(parents, targets)))}
    lines = []
    for node in rank:
        if node not in seen:
            seen |= (line := with_ancestors(parents, [node], seen))
            lines.append(sorted(filter(rank.__contains__, line), key=rank.__getitem__))
    return lines


def _within_limits(solver: Solver, job: Job, search: Search | None = None) -> list[Job]:
    """Return a job with its best plan, in parts if need be, or refuse it."""
    deepest = job
    if not solver.is_allowed(job):
        # Its deepest node alone costs the least. If that is refused, no other search is of use.
        if len(job.targets) > 1:
            deepest = _job(solver, job.targets[:1], job.findings)
        solver.require_limits(deepest := solver.improved(deepest, search=search))
        if len(job.targets) < 2:
            return [deepest]
    if solver.is_allowed(job := solver.improved(job, another_way=True)):
        return [job]
    return [deepest, *_in_halves(solver, job._replace(targets=job.targets[1:]))]


def _in_halves(solver: Solver, job: Job) -> Iterator[Job]:
    middle = len(job.targets) // 2
    for half in filter(None, (job.targets[:middle], job.targets[middle:])):
        yield from _within_limits(solver, _job(solver, half, job.findings))
