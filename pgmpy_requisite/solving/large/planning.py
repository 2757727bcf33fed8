"""The search for a cheaper tree, with effort in proportion to the work, and then for slices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf, prod
from typing import Any, NamedTuple

import numpy as np

from ...core import Goal, Plan, Product, native
from ...core.goals import HOPELESS_ENTRIES, LARGEST_GRADIENT, LEAVE_KEPT
from ...network import Array
from ..memory import BYTES_PER_ENTRY
from .pruned_product import Parts
from .simplifying import simplified
from .slices import UNDIVIDED, Cutset, summed
from .trees import Pairs, best_to_fix, operations_of, tree_of

OPERATIONS_WORTH_A_TREE = 300_000_000
OPERATIONS_WORTH_SIMPLIFYING = 2_000_000_000
# A move of the search takes as long as about 200 operations, and may take a third of the time.
OPERATIONS_FOR_A_MOVE = 600
CHAINS, FEWEST_SWEEPS, MOVES_AFTER_FIXING = 4, 20, 4e6
# Inverse temperatures of the annealing: from afar, from nearby, and at the end of both.
FROM_AFAR, NEARBY, AT_THE_END = 2.0, 4.0, 20.0
# Each round has these moves, and is tried only within this factor of the limit on work.
ROUNDS = ((1e6, inf), (4e6, 2.0**18), (1.6e7, 2.0**10))
# Past the limit, the last of those is tried only within this factor, or after a large gain.
NEARLY_WITHIN = 4
# These are for a plan that is within the limits already, and so delay no refusal.
LONG_ROUNDS = (6.4e7, 2.56e8)
# The moves that all the searches of one question may make past the limit: about a second.
MOVES_PAST_THE_LIMIT = 2.2e7
# Slicing goes on this far past the limit on work, to tell the caller what it would take.
FARTHEST_SLICED = 2.0**10
# A larger product, or a wider one, is refused as it is.
MOST_TABLES, MOST_OPERATIONS = 10_000, 2**100
# Setting a slice up costs as much as this, and this for each table.
OPERATIONS_FOR_A_SLICE, OPERATIONS_FOR_A_TABLE = 100_000, 3000


@dataclass
class Search:
    """What the searches of one question share, so that a refusal comes soon however many fail.

    Attributes
    ----------
    moves
        What is left for trees that are past the limit on work.
    """

    moves: float = MOVES_PAST_THE_LIMIT


class Limits(NamedTuple):
    """The bytes and the operations that a query may take, and where it runs.

    If there is `another_way` to answer, nobody is told what a plan past the limits would take.
    """

    room: int
    work: float
    threads: int
    client: Any
    search: Search
    another_way: bool = False


class TreePlan:
    """A contraction tree that is followed once for each slice. It is used as a `Plan` is.

    `whole_bytes` is the memory that it would take without slices.
    """

    def __init__(self, cutset: Cutset, client: Any, whole_bytes: int = 0) -> None:
        self._cutset, self._client, self.slices = cutset, client, cutset.size
        parts = cutset.parts
        # Ones stand in for the tables, since the first slice may be found impossible.
        ones = parts._replace(tables=[np.broadcast_to(1.0, it.shape) for it in parts.tables])
        plan = cutset._replace(parts=ones).plan(0)
        setting_up = OPERATIONS_FOR_A_SLICE + OPERATIONS_FOR_A_TABLE * len(parts.tables)
        self.operations = plan.operations * self.slices + setting_up * (self.slices - 1)
        self.peak_bytes = plan.peak_bytes + BYTES_PER_ENTRY * _entries_held(parts, cutset.goal)
        self.whole_bytes = whole_bytes or self.peak_bytes

    def run(self, threads: int, check_room: Callable[[int], None]) -> list[Array] | None:
        """Return the tables of the goal, or None if the product is zero everywhere."""
        parts, goal = self._cutset.parts, self._cutset.goal
        log_total, tables, logs = summed(self._cutset, threads, check_room, self._client)
        if log_total == -inf:
            return None
        if goal in UNDIVIDED:
            return _divided(parts, logs, log_total if goal is Goal.GRADIENTS else logs[0][0])
        if goal is Goal.TOTAL:
            return [np.array(log_total)]
        if goal is Goal.JOINT:
            return [parts.widened(tables[0], range(parts.kept))]
        return [parts.widened(table, [variable]) for variable, table in enumerate(tables)]


def _divided(parts: Parts, logs: Sequence[Array], by: Any) -> list[Array]:
    """Return gradients or an expectation from logarithms. What is divided by 0 is 0."""
    with np.errstate(all="ignore"):
        tables = [each - np.where(by > -inf, by, inf) for each in logs]
        if not parts.in_logs:
            tables = [*map(np.exp, tables)]
            tables = [np.minimum(it, LARGEST_GRADIENT) for it in tables] if parts.probed else tables
    return [*map(np.reshape, tables, parts.probed)] or tables


def _entries_held(parts: Parts, goal: Goal) -> int:
    """Return the entries of the tables' copies, and of the answers as they are added up."""
    answers = (prod if goal in LEAVE_KEPT else sum)(size for size, _ in parts.states)
    answers += sum(map(prod, parts.probed))
    return sum(table.size for table in parts.tables) + 5 * answers


def improved(plan: Plan, goal: Goal, limits: Limits) -> Plan | TreePlan:
    """Return the cheapest plan that is found within the room, or else one that is past a limit."""
    if (parts := Parts.of(plan, MOST_TABLES)) is None:
        return plan
    is_mixed = goal is Goal.MOST_PROBABLE and max(parts.sizes(), default=0) >= parts.kept
    if is_mixed or BYTES_PER_ENTRY * _entries_held(parts, goal) > limits.room:
        return plan
    open_ = parts.kept if goal in LEAVE_KEPT else 0
    operations, pairs = plan.operations // _passes_of(goal), None
    if plan.operations >= HOPELESS_ENTRIES:  # so the count is too low
        operations = operations_of(parts, pairs := tree_of(parts, open_), open_)
    if operations > MOST_OPERATIONS:
        return plan
    can_change = goal not in UNDIVIDED  # as with pruning, they are wanted at zeros too
    if can_change and operations > OPERATIONS_WORTH_SIMPLIFYING and (simpler := simplified(parts)):
        again = Plan(simpler.product({}), goal)
        if (pruned := Parts.of(again)) is None:
            return again
        states = [
            (n, [old[at] for at in new]) for (n, old), (_, new) in zip(parts.states, pruned.states)
        ]
        parts, pairs = pruned._replace(states=states), None
    pairs = _searched(parts, pairs or tree_of(parts, open_), goal, open_, limits)
    best = _sliced(Cutset(parts, goal, pairs, {}), open_, limits)
    for seed, moves in enumerate(LONG_ROUNDS, len(ROUNDS)):
        is_within = best.peak_bytes <= limits.room and best.operations <= limits.work
        if not is_within or best.operations < moves * OPERATIONS_FOR_A_MOVE:
            break
        sweeps = _sweeps(moves, pairs)
        pairs = _annealed(parts.product({}), open_, pairs, sweeps, FROM_AFAR, seed, limits)
        other = _sliced(Cutset(parts, goal, pairs, {}), open_, limits)
        if other.peak_bytes <= limits.room and other.operations < best.operations:
            best = other
    is_better = best.peak_bytes <= limits.room and best.operations < plan.operations
    return best if is_better or plan.peak_bytes > limits.room else plan


def _sliced(cutset: Cutset, open_: int, limits: Limits) -> TreePlan:
    """Fix one variable after another until a slice fits, and each time suit the tree to that."""
    parts, goal, pairs, fixed = cutset
    best = TreePlan(cutset, limits.client)
    farthest = limits.work * (1 if limits.another_way else FARTHEST_SLICED)
    while best.peak_bytes > limits.room and best.operations <= farthest:
        variable = best_to_fix(parts, pairs, open_, fixed)
        if variable is None or goal is Goal.MOST_PROBABLE:
            break
        fixed = {**fixed, variable: parts.sizes()[variable]}
        if OPERATIONS_WORTH_A_TREE < best.operations <= limits.work:
            moves = min(MOVES_AFTER_FIXING, best.operations / OPERATIONS_FOR_A_MOVE / 10)
            product = parts.product(dict.fromkeys(fixed, 0))
            pairs = _annealed(
                product, open_, pairs, _sweeps(moves, pairs), NEARBY, len(fixed), limits
            )
        best = TreePlan(Cutset(parts, goal, pairs, fixed), limits.client, best.whole_bytes)
    return best


def _searched(parts: Parts, pairs: Pairs, goal: Goal, open_: int, limits: Limits) -> Pairs:
    """Anneal in ever longer rounds, for as long as the work at stake pays for the next."""
    product, passes = parts.product({}), _passes_of(goal)
    operations = 0
    for seed, (moves, reach) in enumerate(ROUNDS):
        before, operations = operations, passes * operations_of(parts, pairs, open_)
        affordable = operations / OPERATIONS_FOR_A_MOVE
        if operations > limits.work * reach or (seed and affordable < moves / 2):
            break
        if operations > limits.work:
            hope = max(NEARLY_WITHIN, min(before // operations, 2**20) ** 2) if seed > 1 else inf
            if operations > limits.work * hope or (seed and limits.search.moves < moves):
                break
            limits.search.moves -= moves
        sweeps = _sweeps(min(moves, affordable), pairs)
        pairs = _annealed(
            product, open_, pairs, sweeps, FROM_AFAR if seed else NEARBY, seed, limits
        )
    return pairs


def _passes_of(goal: Goal) -> int:
    """Return how many times the work of the way up a goal takes."""
    return 3 if goal in (Goal.MARGINALS, Goal.GRADIENTS) else 1


def _sweeps(moves: float, pairs: Pairs) -> int:
    return max(FEWEST_SWEEPS, int(moves / CHAINS / (len(pairs) + 1)))


def _annealed(
    product: Product, open_: int, pairs: Pairs, sweeps: int, first: float, seed: int, limits: Limits
) -> Pairs:
    """Return a tree that is no worse. The reference back end has no such search."""
    if native is None:
        return pairs
    found: Pairs = native.annealed(
        product, open_, pairs, sweeps, first, AT_THE_END, CHAINS, seed, limits.threads
    )
    return found
