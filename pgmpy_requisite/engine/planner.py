"""Finding a plan, with effort in proportion to the work that it can save."""

from collections.abc import Sequence
from random import Random

from .elimination import Elimination
from .orders import interaction_graph, least_fill_first
from .pairs import LARGEST_EINSUM, fuse, split
from .plan import Plan
from .problem import Problem
from .steps import MOST_OPERANDS, Scope

# The first pass of the greedy order takes buckets up to this size; more if a sweep has been.
FIRST_PASS_ENTRIES = 50
FIRST_PASS_ENTRIES_IN_CORE = 1000
# A search for a better order goes on while the best has this many entries for each unit of
# effort spent. Effort is counted, not timed, so that every run finds the same plan.
ENTRIES_PER_EFFORT = 2000
EFFORT_PER_VARIABLE = 12
EFFORT_TO_START = 200
MOST_EFFORT = 400_000
# No machine holds this many entries, so a search gives up on getting there.
HOPELESS_ENTRIES = 10**13
MOST_CACHED_SLOTS = 50_000


class Planner:
    """Finds plans, and keeps a bounded number of them by their structure.

    Threads may share it: the worst that a race can do is to plan twice.
    """

    def __init__(self) -> None:
        self._plans: dict[object, Plan] = {}
        self._slots = 0

    def plan(self, problem: Problem) -> Plan:
        """Return a plan whose one result is the table over the kept variables."""
        key = (problem.kept, *problem.sizes, *problem.scopes)
        plan = self._plans.get(key)
        if plan is None:
            elimination = eliminate(problem.scopes, problem.sizes, problem.kept)
            plan = _finished(elimination, problem.kept)
            if self._slots > MOST_CACHED_SLOTS:
                self._plans, self._slots = {}, 0
            self._plans[key] = plan
            self._slots += len(plan.scopes)
        return plan


def plan_for_core(
    scopes: Sequence[Scope], sizes: Sequence[int], kept: int, core: list[int]
) -> Plan | None:
    """Return a greedy plan for what a sweep has left, or None if a search would repay its time."""
    elimination = Elimination(scopes, sizes)
    elimination.eliminate(core, FIRST_PASS_ENTRIES_IN_CORE)
    return None if _worth_a_search(elimination) else _finished(elimination, kept)


def eliminate(scopes: Sequence[Scope], sizes: Sequence[int], kept: int) -> Elimination:
    """Return the cheapest elimination of the variables above `kept` that is worth finding."""
    elimination = Elimination(scopes, sizes)
    elimination.eliminate([*range(len(sizes) - 1, kept, -1)], FIRST_PASS_ENTRIES)
    if _worth_a_search(elimination):
        order = _search(scopes, sizes, kept, elimination.entries)
        if order is not None:
            elimination = Elimination(scopes, sizes)
            elimination.eliminate(order)
    return elimination


def _worth_a_search(elimination: Elimination) -> bool:
    effort = EFFORT_TO_START + EFFORT_PER_VARIABLE * len(elimination.sizes)
    return elimination.entries > ENTRIES_PER_EFFORT * effort


def _search(
    scopes: Sequence[Scope], sizes: Sequence[int], kept: int, to_beat: float
) -> list[int] | None:
    """Return an order with fewer entries: weighted min-fill, then seeded random restarts."""
    best = None
    noise, generator = [1.0] * len(sizes), Random(0)
    effort = EFFORT_TO_START + EFFORT_PER_VARIABLE * len(sizes)
    while True:
        order = least_fill_first(
            interaction_graph(scopes), sizes, kept, sizes, noise, min(to_beat, HOPELESS_ENTRIES)
        )
        if order.entries < to_beat:
            best, to_beat = order.variables, order.entries
        effort += order.effort
        if to_beat > HOPELESS_ENTRIES or effort > min(MOST_EFFORT, to_beat / ENTRIES_PER_EFFORT):
            return best
        noise = [1 + generator.random() for _ in sizes]


def _finished(elimination: Elimination, kept: int) -> Plan:
    result = elimination.finish(tuple(range(1, kept + 1)))
    steps, scopes, sizes = elimination.steps, elimination.scopes, elimination.sizes
    if elimination.entries > LARGEST_EINSUM:
        steps = fuse(steps, scopes, sizes)
    if len(scopes) > MOST_OPERANDS or elimination.entries * len(scopes) > LARGEST_EINSUM:
        steps = split(steps, scopes, sizes)
    return Plan(scopes, sizes, steps, [result], elimination.entries)
