"""Pruning by value: on a costly problem, zeros rule out more than the graph can.

States that some table gives no weight are dropped, to a fixed point. A variable with one state
left is then as good as observed, a table that is flat along an axis loses that axis, and a
variable that is left in one table only is summed out. Each of these can set off the others.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .problem import Problem
from .steps import Array

# Sums that should be equal differ by rounding.
FLAT_WITHIN = 1e-14
LARGEST_SCANNED_FOR_ZEROS = 1000


@dataclass(slots=True)
class Simplified:
    """A smaller problem, and the positions that each kept variable's states had before."""

    problem: Problem
    states: dict[int, NDArray[np.intp]]


def simplify(problem: Problem) -> Simplified | None:
    """Return a problem with the same sums, or None if its product is zero everywhere.

    If any variable is kept, what is no longer connected to one is dropped, so the sums are the
    same up to a constant.
    """
    pruner = _Pruner(problem)
    return pruner.result() if pruner.run() else None


class _Pruner:
    def __init__(self, problem: Problem) -> None:
        self.tables = list(problem.tables)
        self.scopes = [list(scope) for scope in problem.scopes]
        self.kept = problem.kept
        self.ones = np.ones(max(table.size for table in self.tables))
        self.states = [np.arange(size) for size in problem.sizes]
        self.holders: list[list[int]] = [[] for _ in problem.sizes]
        # A variable stays in its own CPD, so that all sums remain probabilities.
        self.owner: dict[int, int] = {}
        for slot, scope in enumerate(self.scopes):
            if scope:
                self.owner.setdefault(scope[0], slot)
            for variable in scope:
                self.holders[variable].append(slot)
        for variable, slots in enumerate(self.holders):
            if slots:
                self.owner.setdefault(variable, slots[0])
        self.waiting = deque(range(len(self.tables)))
        self.is_waiting = set(self.waiting)

    def run(self) -> bool:
        """Simplify until nothing changes, and return whether any weight is left."""
        while self.waiting:
            slot = self.waiting.popleft()
            self.is_waiting.remove(slot)
            if not self.drop_unsupported_states(slot):
                return False
            self.sum_out_lone_variables(slot)
            self.drop_flat_axes(slot)
        return True

    def revisit(self, slot: int) -> None:
        if slot not in self.is_waiting:
            self.is_waiting.add(slot)
            self.waiting.append(slot)

    def drop_unsupported_states(self, slot: int) -> bool:
        table = self.tables[slot]
        if table.size <= LARGEST_SCANNED_FOR_ZEROS:
            nonzero = np.count_nonzero(table)
            if nonzero == 0 or nonzero == table.size:
                return bool(nonzero)
        # Sums of weights are zero only if all the weights are, and BLAS finds them quickest.
        rest, supports = table, []
        for size in table.shape:
            matrix = rest.reshape(size, -1)
            supports.append(matrix.dot(self.ones[: matrix.shape[1]]))
            rest = self.ones[:size].dot(matrix)
        if rest[0] == 0:
            return False
        for variable, support in zip(list(self.scopes[slot]), supports):
            if np.count_nonzero(support) < len(support):
                self.restrict(variable, support.nonzero()[0])
        return True

    def restrict(self, variable: int, positions: NDArray[np.intp]) -> None:
        self.states[variable] = self.states[variable][positions]
        is_known = len(positions) == 1
        for slot in self.holders[variable]:
            axis = self.scopes[slot].index(variable)
            if is_known:
                self.tables[slot] = self.tables[slot][(slice(None),) * axis + (positions[0],)]
                del self.scopes[slot][axis]
            else:
                self.tables[slot] = self.tables[slot].take(positions, axis=axis)
            self.revisit(slot)
        if is_known:
            self.holders[variable] = []

    def sum_out_lone_variables(self, slot: int) -> None:
        scope = self.scopes[slot]
        for variable in [v for v in scope if v > self.kept and len(self.holders[v]) == 1]:
            self.tables[slot] = self.tables[slot].sum(axis=scope.index(variable))
            scope.remove(variable)
            self.holders[variable] = []

    def drop_flat_axes(self, slot: int) -> None:
        scope = self.scopes[slot]
        for axis in _flat_axes(self.tables[slot]) if scope else ():
            variable = scope[axis]
            if self.owner[variable] != slot:
                self.tables[slot] = self.tables[slot][(slice(None),) * axis + (0,)]
                del scope[axis]
                self.holders[variable].remove(slot)
                if len(self.holders[variable]) == 1:
                    self.revisit(self.holders[variable][0])

    def result(self) -> Simplified:
        """Return what is left, keeping the order of the variables and of the tables."""
        slots = self.connected() if self.kept else range(len(self.tables))
        kept = range(1, self.kept + 1)
        variables = sorted({*kept, *(variable for slot in slots for variable in self.scopes[slot])})
        number = {variable: at for at, variable in enumerate(variables, start=1)}
        tables = [self.tables[slot] for slot in slots]
        scopes = [tuple(map(number.__getitem__, self.scopes[slot])) for slot in slots]
        for variable in kept:
            if not self.holders[variable]:
                tables.append(np.ones(1))
                scopes.append((variable,))
        sizes = [1, *(len(self.states[variable]) for variable in variables)]
        states = {variable: self.states[variable] for variable in kept}
        return Simplified(Problem(tables, scopes, sizes, self.kept), states)

    def connected(self) -> list[int]:
        """Return the tables that a chain of shared variables joins to a kept one."""
        reached, slots = set(range(1, self.kept + 1)), set()
        frontier = list(reached)
        while frontier:
            for slot in self.holders[frontier.pop()]:
                slots.add(slot)
                frontier += [variable for variable in self.scopes[slot] if variable not in reached]
                reached.update(self.scopes[slot])
        return sorted(slots)


def _flat_axes(table: Array) -> list[int]:
    """Return the axes along which a table does not vary, the last first."""
    # A look beside the largest entry settles most axes at once.
    at, axes, stride = int(table.argmax()), [], 1
    largest = table.item(at)
    for axis in reversed(range(table.ndim)):
        size = table.shape[axis]
        beside = at - stride if at // stride % size else at + stride
        if largest - table.item(beside) <= FLAT_WITHIN * largest:
            first, *others = table.swapaxes(0, axis)
            if all((abs(other - first) <= FLAT_WITHIN * first).all() for other in others[::-1]):
                axes.append(axis)
        stride *= size
    return axes
