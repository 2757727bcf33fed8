"""A goal on a product, planned: pruned by value if that pays, ordered, and laid out as steps."""

import sys
from collections.abc import Callable, Sequence
from math import fsum, inf, prod
from typing import Any

import numpy as np

from ..goals import BYTES_PER_ENTRY, HOPELESS_ENTRIES, LARGEST_GRADIENT, LEAVE_KEPT, Goal
from .contraction import draw_back, follow, trace_back
from .ordering import (
    Order,
    Score,
    farthest,
    following,
    greedy_order,
    least_fill,
    smallest_result,
)
from .product import Array, Product, Tensor
from .schedule import Schedule
from .value_pruning import Pruner

# Pruning, and then other orders, are tried once a plan has this many operations for each table.
OPERATIONS_WORTH_EFFORT = 20_000
# Every entry is a probability, and so is whatever multiplies it on its way to the result. So an
# underflow changes the result by less than 1e-307, which cannot show in a total above this.
SMALLEST_SAFE_TOTAL = 1e-200

_MAXIMISE_KEPT = (Goal.MOST_PROBABLE, Goal.LARGEST)
_MAXIMISE_OTHERS = (Goal.LARGEST, Goal.TOTAL_OF_LARGEST)
_POSTERIORS = (Goal.JOINT, Goal.MARGINALS, Goal.MOST_PROBABLE, Goal.SAMPLES)


class _UnderflowError(Exception):
    """Underflow could show in the answers."""


class Plan:
    """How a `Goal` is reached on a product. Making a plan allocates no large table.

    `draws` is the number of samples, and `seed` decides them.

    `pairs` is a contraction tree to follow: the operands of each step, where the tables are
    numbered first and then the steps' results. It serves for a total, for `MOST_PROBABLE` if every
    variable is kept, and for a joint or marginals, after which comes the logarithm of the total.
    So it does after gradients or an expectation, which are then logarithms of undivided sums.

    Attributes
    ----------
    operations
        About the number of multiplications.
    peak_bytes
        The most memory that `run` takes at one time, its answers included.
    schedule
        The steps, unless the product is zero everywhere or hopelessly large.
    """

    def __init__(
        self,
        product: Product,
        goal: Goal,
        draws: int = 0,
        seed: int = 0,
        pairs: Sequence[tuple[int, int]] | None = None,
    ) -> None:
        self._draws, self._seed = draws, seed
        self._product, self._goal, self._kept = product, goal, range(product.kept)
        self._tables, self._sizes = list(product.tables), product.sizes
        self._states = {variable: np.arange(product.sizes[variable]) for variable in self._kept}
        self._maximised = {
            v
            for v in product.sizes
            if goal in (_MAXIMISE_KEPT if v < product.kept else _MAXIMISE_OTHERS)
        }
        self._in_logs = product.in_logs or bool(self._maximised)
        self.schedule: Schedule | None = None
        self.operations = self.peak_bytes = 0
        self._is_weighed = pairs is not None and goal not in (Goal.TOTAL, Goal.MOST_PROBABLE)
        self._is_undivided = self._is_weighed and goal in (Goal.GRADIENTS, Goal.EXPECTATION)
        self._in_logs |= self._is_undivided
        order = self._searched() if pairs is None else Order(0, [*self._turns()])
        self._parts = order and ([*self._tables], order.variables)
        if order is None:
            return
        if order.entries >= HOPELESS_ENTRIES:
            self.operations = min(order.entries, 10**299)
            self.peak_bytes = BYTES_PER_ENTRY * self.operations
            return
        probed = len(product.probed_shapes)
        if goal is Goal.MARGINALS:  # a marginal is the gradient of a table of ones
            probed = product.kept
            self._tables += [self._ones_on(variable) for variable in self._kept]
        scopes = [table.scope for table in self._tables]
        self.schedule = Schedule(
            scopes,
            self._sizes,
            order.variables,
            self._maximised,
            probed,
            goal is Goal.SAMPLES,
            pairs or (),
        )
        self.operations = self.schedule.operations
        self.peak_bytes = self._bytes(self.schedule, self._in_logs)

    def run(self, threads: int, check_room: Callable[[int], None]) -> list[Array] | None:
        """Return the tables of the goal, or None if the product is zero everywhere.

        Nothing is lost to underflow. If that takes more than `peak_bytes`, `check_room` is first
        called with the number of bytes, and may raise an error. The answers are the same for any
        number of `threads`, which the reference leaves to NumPy.
        """
        if self.peak_bytes >= HOPELESS_ENTRIES:
            raise MemoryError
        if self.schedule is None:
            return None
        with np.errstate(all="ignore"):
            try:
                return self._answers(self.schedule, self._in_logs)
            except _UnderflowError:
                pass
            check_room(self._bytes(self.schedule, in_logs=True))
            return self._answers(self.schedule, in_logs=True)

    def parts(self, most_tables: int = sys.maxsize) -> tuple[Any, ...] | None:
        """Return the pruned product and its order, or None if it is zero or has too many tables.

        That is its tables; their scopes; for each kept variable, how many states it had and the
        positions of those that are left; the variables to eliminate, or the first of them; the
        shapes of the probed tables; and whether all hold logarithms.
        """
        if self._parts is None or len(self._parts[0]) > most_tables:
            return None
        tables, order = self._parts
        states = [(self._product.sizes[v], self._states[v].tolist()) for v in self._kept]
        arrays, scopes = [np.array(it.values) for it in tables], [it.scope for it in tables]
        return arrays, scopes, states, order, self._product.probed_shapes, self._product.in_logs

    def _searched(self) -> Order | None:
        order, goal = self._order(smallest_result), self._goal
        # A gradient is wanted at zeros too, and an expectation in situations of any weight.
        can_prune = goal not in (Goal.GRADIENTS, Goal.EXPECTATION) and not self._product.in_logs
        if can_prune and self._is_costly(order.entries + self._entries_of_answers()):
            if not self._prune():
                return None
            order = self._order(smallest_result)
        if self._is_costly(order.entries):
            scores = farthest, following([table.scope for table in self._tables]), least_fill
            order = min(order, *map(self._order, scores))
        return order

    def _order(self, score: Score) -> Order:
        return greedy_order(
            [table.scope for table in self._tables], self._sizes, self._turns(), score
        )

    def _turns(self) -> dict[int, int]:
        """Kept variables stay, or wait for the others if only one of the two kinds is maximised."""
        goal, kept = self._goal, self._product.kept
        waits = (goal in _MAXIMISE_KEPT) != (goal in _MAXIMISE_OTHERS)
        return {
            v: int(waits and v < kept) for v in self._sizes if v >= kept or goal not in LEAVE_KEPT
        }

    def _is_costly(self, operations: int) -> bool:
        return operations > OPERATIONS_WORTH_EFFORT * len(self._tables)

    def _prune(self) -> bool:
        pruner = Pruner(self._product, sums_others=self._goal not in _MAXIMISE_OTHERS)
        if not pruner.run():
            return False
        self._tables = pruner.joined_to(self._kept) if self._goal in _POSTERIORS else pruner.tables
        self._states = pruner.states
        self._sizes = {variable: len(states) for variable, states in pruner.states.items()}
        return True

    def _ones_on(self, variable: int) -> Tensor:
        ones = np.full(self._sizes[variable], 0.0 if self._product.in_logs else 1.0)
        return Tensor((variable,) * (len(ones) > 1), ones.squeeze())

    def _entries_of_answers(self) -> int:
        sizes = [self._product.sizes[variable] for variable in self._kept]
        if self._goal is Goal.SAMPLES:
            return len(self._sizes) * self._draws
        return prod(sizes) if self._goal in LEAVE_KEPT else sum(sizes)

    def _bytes(self, schedule: Schedule, in_logs: bool) -> int:
        logs = sum(table.values.size for table in self._tables) * in_logs
        answers = self._entries_of_answers() + sum(map(prod, self._product.probed_shapes))
        return BYTES_PER_ENTRY * min(schedule.peak_entries(in_logs) + logs + answers, 10**299)

    def _answers(self, schedule: Schedule, in_logs: bool) -> list[Array] | None:
        given = self._tables
        if in_logs and not self._product.in_logs:
            given = [Tensor(scope, np.asarray(np.log(values))) for scope, values in given]
        slots, shifts = follow(schedule, given, in_logs)
        totals = [float(slots[root].values) for root in schedule.roots]
        joint = slots[schedule.joint]
        if in_logs and not self._is_undivided and -inf in (*totals, joint.values.max()):
            return None
        if not in_logs:
            _require_safe(np.array([*totals, joint.values.sum()]))

        logs = totals if in_logs else np.log(totals).tolist()
        own = np.logaddexp.reduce(joint.values, None) if in_logs else np.log(joint.values.sum())
        ends = (*schedule.roots, schedule.joint)
        log_total = [np.array(fsum([*logs, own, *(shifts[slot] for slot in ends)]))]
        weight = log_total * self._is_weighed
        if self._is_undivided:
            return self._undivided(schedule, slots, shifts) + weight
        match self._goal:
            case Goal.JOINT:
                return [self._spread(_normalised(joint, in_logs), self._kept), *weight]
            case Goal.MARGINALS:
                found = (_normalised(slots[slot], in_logs) for slot, _ in schedule.gradients)
                return [self._spread(table, [v]) for v, table in enumerate(found)] + weight
            case Goal.MOST_PROBABLE:
                chosen = trace_back(schedule, slots)
                best = (self._states[variable][chosen.get(variable, 0)] for variable in self._kept)
                return [
                    1.0 * (np.arange(self._product.sizes[v]) == at) for v, at in enumerate(best)
                ]
            case Goal.SAMPLES:
                drawn = draw_back(schedule, slots, in_logs, self._draws, self._seed)
                zeros = np.zeros(self._draws, int)
                rows = [self._states[v][drawn.get(v, zeros)] for v in self._kept]
                return [np.reshape(np.array(rows, float), (len(rows), self._draws))]
            case Goal.EXPECTATION:
                return [self._expectation(joint.along(self._kept), in_logs)]
            case Goal.GRADIENTS:
                return self._gradients(schedule, slots, shifts, in_logs)
        return log_total

    def _undivided(
        self, schedule: Schedule, slots: dict[int, Tensor], shifts: list[float]
    ) -> list[Array]:
        def with_others(slot: int, own_root: int, scope: Sequence[int]) -> Array:
            others = (float(slots[r].values) + shifts[r] for r in schedule.roots if r != own_root)
            return slots[slot].along(scope) + fsum([shifts[slot], *others])

        if self._goal is Goal.EXPECTATION:
            return [np.asarray(with_others(schedule.joint, -1, self._kept))]
        shapes = self._product.probed_shapes
        probed = self._tables[len(self._tables) - len(shapes) :]
        return [
            np.broadcast_to(with_others(*slot_and_root, scope), values.shape).reshape(shape)
            for slot_and_root, (scope, values), shape in zip(schedule.gradients, probed, shapes)
        ]

    def _spread(self, table: Tensor, variables: range | list[int]) -> Array:
        """Return a table with a place, if only a 0, for every state of these variables."""
        whole = np.zeros([self._product.sizes[variable] for variable in variables])
        whole[np.ix_(*(self._states[variable] for variable in variables))] = table.along(variables)
        return whole

    def _expectation(self, layers: Array, in_logs: bool) -> Array:
        if not in_logs:
            _require_safe(layers[0])
            ratios: Array = layers / layers[0]
            return ratios
        logs = layers - np.where(layers[0] > -inf, layers[0], inf)
        return logs if self._product.in_logs else np.exp(logs)

    def _gradients(
        self, schedule: Schedule, slots: dict[int, Tensor], shifts: list[float], in_logs: bool
    ) -> list[Array]:
        gradients, shapes = [], self._product.probed_shapes
        probed = self._tables[len(self._tables) - len(shapes) :]
        for (slot, root), (scope, values), shape in zip(schedule.gradients, probed, shapes):
            others, total = (
                np.broadcast_to(slots[slot].along(scope), values.shape),
                slots[root].values,
            )
            gradient = others - total + (shifts[slot] - shifts[root]) if in_logs else others / total
            if not self._product.in_logs:
                gradient = np.minimum(np.exp(gradient) if in_logs else gradient, LARGEST_GRADIENT)
            gradients.append(np.reshape(gradient, shape))
        return gradients


def _require_safe(totals: Array) -> None:
    if not np.all((totals > SMALLEST_SAFE_TOTAL) & (totals < inf)):
        raise _UnderflowError


def _normalised(table: Tensor, in_logs: bool) -> Tensor:
    values = np.exp(table.values - table.values.max()) if in_logs else table.values
    return Tensor(table.scope, np.asarray(values / values.sum()))
