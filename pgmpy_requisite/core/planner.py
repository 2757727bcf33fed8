"""Finding a plan, with effort in proportion to the work that it can save."""

from collections.abc import Sequence
from enum import Enum, auto
from random import Random

from .backward import gradients_down, marginals_down
from .elimination import Elimination
from .orders import interaction_graph, least_fill_first
from .pairs import fuse, split
from .plan import Plan
from .problem import ROWS, Problem
from .steps import LARGEST_EINSUM, MOST_OPERANDS, Scope

# The first pass of the greedy order takes buckets up to this size; more if a sweep has been.
FIRST_PASS_ENTRIES = 50
FIRST_PASS_ENTRIES_IN_CORE = 1000
# Effort is counted, not timed, so that every run finds the same plan. A search for a better order
# starts if the greedy one has this many entries for each unit of effort that it will take. It goes
# on by a stricter measure, because restarts gain less and large buckets run faster per entry.
ENTRIES_PER_EFFORT = 2500
ENTRIES_PER_FURTHER_EFFORT = 10_000
EFFORT_PER_VARIABLE = 12
EFFORT_TO_START = 200
MOST_EFFORT = 400_000
# No machine holds this many entries, so a search gives up on getting there.
HOPELESS_ENTRIES = 10**13
MOST_CACHED_SLOTS = 50_000


class Goal(Enum):
    """What the results of a plan are."""

    JOINT = auto()  # one table over the kept variables
    FACTORS = auto()  # tables over the kept variables, whose product is that table
    MARGINALS = auto()  # a table for each kept variable, and then the total of each component
    GRADIENTS = auto()  # for each probed table the product of the others, and then those totals


class Planner:
    """Finds plans, and keeps a bounded number of them by their structure.

    Threads may share it: the worst that a race can do is to plan twice.
    """

    def __init__(self) -> None:
        self._plans: dict[object, Plan | None] = {}
        self._slots = 0

    def plan(self, problem: Problem, goal: Goal, uses: int = 1) -> Plan:
        """Return the cheapest plan that is worth finding for this many `uses`: 0 is no search."""
        key = (goal, uses, problem.kept, problem.probed, *problem.sizes, *problem.scopes)
        plan = self._plans.get(key)
        if plan is None:
            elimination = _greedy(problem, goal)
            if _worth_a_search(elimination, uses):
                elimination = _searched(problem, goal, elimination, uses)
            plan = _finished(elimination, problem, goal)
            self._keep(key, plan)
        return plan

    def plan_if_cheap(self, problem: Problem, goal: Goal) -> Plan | None:
        """Return a greedy plan, or None if the problem is worth more effort than that."""
        key = (goal, None, problem.kept, problem.probed, *problem.sizes, *problem.scopes)
        try:
            return self._plans[key]
        except KeyError:
            elimination = _greedy(problem, goal)
        plan = None if _worth_a_search(elimination) else _finished(elimination, problem, goal)
        self._keep(key, plan)
        return plan

    def _keep(self, key: tuple[object, ...], plan: Plan | None) -> None:
        if self._slots > MOST_CACHED_SLOTS:
            self._plans, self._slots = {}, 0
        self._plans[key] = plan
        self._slots += len(key if plan is None else plan.scopes)


def plan_for_core(core: Problem, variables: list[int]) -> Plan | None:
    """Return a greedy plan for what a sweep has left, or None if it is worth more effort."""
    elimination = Elimination(core.scopes, core.sizes)
    elimination.eliminate(variables, FIRST_PASS_ENTRIES_IN_CORE)
    return None if _worth_a_search(elimination) else _finished(elimination, core, Goal.JOINT)


def _start(problem: Problem) -> Elimination:
    """Return an elimination with no steps yet. The order is chosen as if for a single case."""
    scopes = [scope[:-1] if ROWS in scope else scope for scope in problem.scopes]
    return Elimination(scopes, problem.sizes)


def _spared(problem: Problem, goal: Goal) -> int:
    """Return how many variables are not eliminated."""
    return 0 if goal is Goal.MARGINALS else problem.kept


def _farthest_first(problem: Problem, goal: Goal) -> list[int]:
    return [*range(len(problem.sizes) - 1, _spared(problem, goal), -1)]


def _greedy(problem: Problem, goal: Goal) -> Elimination:
    elimination = _start(problem)
    elimination.eliminate(_farthest_first(problem, goal), FIRST_PASS_ENTRIES)
    return elimination


def _searched(problem: Problem, goal: Goal, best: Elimination, uses: int) -> Elimination:
    # On grids and on networks unrolled over time, one advancing front beats any greedy order.
    front, to_beat = _start(problem), min(best.entries, HOPELESS_ENTRIES)
    front.eliminate(_farthest_first(problem, goal), give_up_at=to_beat)
    if front.entries < to_beat:
        best = front
    elimination = _start(problem)
    order = _search(elimination.scopes, problem.sizes, _spared(problem, goal), best.entries, uses)
    if order is None:
        return best
    elimination.eliminate(order)
    return elimination


def _worth_a_search(elimination: Elimination, uses: int = 1) -> bool:
    effort = EFFORT_TO_START + EFFORT_PER_VARIABLE * len(elimination.sizes)
    return elimination.entries * uses > ENTRIES_PER_EFFORT * effort


def _search(
    scopes: Sequence[Scope], sizes: Sequence[int], kept: int, to_beat: float, uses: int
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
        if to_beat > HOPELESS_ENTRIES or effort > min(
            MOST_EFFORT, to_beat * uses / ENTRIES_PER_FURTHER_EFFORT
        ):
            return best
        noise = [1 + generator.random() for _ in sizes]


def _finished(elimination: Elimination, problem: Problem, goal: Goal) -> Plan:
    if goal is Goal.JOINT:
        elimination.finish(tuple(range(1, problem.kept + 1)))
    if elimination.scopes[: len(problem.scopes)] != problem.scopes:
        elimination.add_rows(problem.scopes)
    steps, scopes, sizes = elimination.steps, elimination.scopes, elimination.sizes
    results, operations = elimination.left, elimination.entries
    if operations > LARGEST_EINSUM:
        steps = fuse(steps, scopes, sizes)
    if len(scopes) > MOST_OPERANDS or operations * len(scopes) > LARGEST_EINSUM:
        steps = split(steps, scopes, sizes)
    if goal in (Goal.MARGINALS, Goal.GRADIENTS):
        if goal is Goal.MARGINALS:
            later, wanted = marginals_down(steps, scopes, sizes, range(1, problem.kept + 1))
        else:
            given = len(problem.scopes)
            later, wanted = gradients_down(steps, scopes, range(given - problem.probed, given))
        operations += sum(step[2] for step in later)
        steps, results = steps + split(later, scopes, sizes), wanted + results
    return Plan(scopes, sizes, steps, results, operations)
