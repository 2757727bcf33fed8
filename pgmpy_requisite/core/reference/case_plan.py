"""One plan for many cases, which are one more variable of the tables."""

from collections.abc import Callable
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from ..goals import Goal
from .plan import Plan
from .product import Array, Product, Tensor

Cells = NDArray[np.int32]

LARGEST_BLOCK = 4096
# A case with a smaller share of its block's total may have lost digits to underflow.
SMALLEST_SAFE_SHARE = 1e-80


class CasePlan:
    """How the goal `MARGINALS`, `MOST_PROBABLE` or `TOTAL` is reached for each case of a table.

    `cases` is how many of them may justify a search for a better order.

    Attributes
    ----------
    operations, peak_bytes
        As for a `Plan`, for one case.
    """

    def __init__(self, product: Product, goal: Goal, cases: float) -> None:
        self._product, self._goal = product, goal
        self._case = max(product.sizes, default=-1) + 1
        kept = tuple(range(product.kept))
        self._probes = [(variable,) for variable in kept] if goal is Goal.MARGINALS else [kept]
        self._bounds = [0, *accumulate(product.sizes[variable] for variable in kept)]
        self._for_one = self._plan_for(np.zeros((len(product.columns), 1), np.int32))
        self.operations, self.peak_bytes = self._for_one.operations, self._for_one.peak_bytes

    def operations_by_column(self) -> list[float]:
        """Return, for each column, the operations of the steps that run over its states."""
        sums, schedule = dict.fromkeys(self._product.sizes, 0.0), self._for_one.schedule
        if schedule is not None:
            for step in schedule.steps:
                for variable in {*schedule.scopes[step.left], *schedule.scopes[step.right]}:
                    sums[variable] += step.operations
        return [sums[variable] for variable in self._product.columns]

    def run(
        self, cells: Cells, room: float, threads: int, check_room: Callable[[int], None]
    ) -> Array:
        """Return a row for each case, with its tables side by side, or NaN if it is impossible.

        `cells` has a row of states for each column, and -1 where a cell is empty. Cases are taken
        in blocks that fit in about `room` bytes.
        """
        count = cells.shape[1]
        answers = np.full((count, self._bounds[-1] if self._goal is not Goal.TOTAL else 1), np.nan)
        given = sum(table.values.nbytes for table in self._tables(cells[:, :1] * 0))
        block = int(np.clip(room // (4 * self.peak_bytes + given + 1), 1, LARGEST_BLOCK))
        for start in range(0, count, block):
            part = slice(start, start + block)
            self._answer(cells[:, part], answers[part], threads, check_room)
        for at in np.flatnonzero(np.isnan(answers).any(axis=1)):
            self._answer(cells[:, at : at + 1], answers[at : at + 1], threads, check_room)
        return answers

    def _answer(
        self, cells: Cells, answers: Array, threads: int, check_room: Callable[[int], None]
    ) -> None:
        plan = self._plan_for(cells)
        check_room(plan.peak_bytes)
        if shares := plan.run(threads, check_room):
            self._write(shares, answers)
            if self._goal is Goal.TOTAL:
                answers += self._plan_for(cells, Goal.TOTAL).run(threads, check_room) or 0

    def _tables(self, cells: Cells) -> list[Tensor]:
        """Look up the columns that every case fills, and give each of the others a table."""
        product = self._product
        columns = [*zip(product.columns, cells)]
        filled = dict(columns[: len(columns) - product.optional])
        return [looked_up(table, filled, self._case) for table in product.tables] + [
            Tensor((self._case, variable), allowed_states(states, product.sizes[variable]))
            for variable, states in columns[len(filled) :]
        ]

    def _plan_for(self, cells: Cells, goal: Goal = Goal.GRADIENTS) -> Plan:
        """Plan the gradients of tables of ones, which are each case's share of each answer."""
        tables = self._tables(cells)
        for scope in self._probes:
            shape = (cells.shape[1], *(self._product.sizes[variable] for variable in scope))
            tables.append(Tensor((self._case, *scope), np.broadcast_to(1.0, shape)))
        scopes, arrays = zip(*tables)
        probed = len(self._probes) * (goal is Goal.GRADIENTS)
        return Plan(Product(arrays, scopes, probed=probed), goal)

    def _write(self, shares: list[Array], answers: Array) -> None:
        totals = shares[0].reshape(len(answers), -1).sum(axis=1, keepdims=True)
        safe = np.flatnonzero(totals > SMALLEST_SAFE_SHARE)
        if self._goal is Goal.TOTAL:
            answers[safe] = np.log(totals[safe])
            return
        if self._goal is Goal.MARGINALS:
            answers[safe] = np.hstack(shares)[safe] / totals[safe]
            return
        best = shares[0].reshape(len(answers), -1).argmax(axis=1)[safe]
        answers[safe] = 0
        for start, states in zip(self._bounds, np.unravel_index(best, shares[0].shape[1:])):
            answers[safe, start + states] = 1


def looked_up(table: Tensor, filled: dict[int, Cells], case: int) -> Tensor:
    """Return a table with the variable `case` first, in place of any columns that are filled."""
    seen = [variable for variable in table.scope if variable in filled]
    rest = tuple(variable for variable in table.scope if variable not in filled)
    values = table.along([*seen, *rest])[(*map(filled.get, seen), ...)]
    return Tensor((case,) * bool(seen) + rest, values)


def allowed_states(cells: Cells, size: int) -> Array:
    """Return a row for each cell, with a 1 at its state, or at every state if it is empty."""
    return np.where((cells[:, None] < 0) | (cells[:, None] == np.arange(size)), 1.0, 0.0)
