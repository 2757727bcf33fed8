"""An OR, AND, sum, product, minimum or maximum of many terms, as a chain of small tables.

Each link gives the result so far, which is a helper variable, from that before it and one operand.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ..any_table import Array
from ..table import Table


class Operand(NamedTuple):
    """A term's number for each combination of the states of its variables."""

    keys: tuple[Hashable, ...]
    numbers: Array


class Link(NamedTuple):
    """An operand, the results once it is in, and their table: given those before, if any."""

    operand: Operand
    results: tuple[float, ...]
    table: Table


class LongChainError(Exception):
    """A chain would have more entries than it may."""


class Chain:
    """Operands, and the ufunc that joins them. A result above `ceiling` counts as that.

    Attributes
    ----------
    results
        The numbers that the whole can be, in order. They are the states of its last helper.
    """

    def __init__(
        self, join: Any, operands: Sequence[Operand], most_entries: int, ceiling: float = inf
    ) -> None:
        self._join, self._operands = join, operands
        numbers = np.concatenate([it.numbers for it in operands], axis=None)
        are_whole = join is np.add and (numbers % 1 == 0).all() and abs(numbers).sum() < 2**53
        # Otherwise another order would round otherwise.
        self._can_be_sorted = are_whole or join in (np.minimum, np.maximum)
        self._ceiling = ceiling if are_whole and numbers.min() >= 0 else inf
        self._steps: dict[Any, tuple[tuple[float, ...], Table]] = {}
        self.entries, self._room = 0, float(most_entries)
        for link in self.links():
            self.results, self.entries = link.results, self.entries + link.table.values.size
            self._room = most_entries - self.entries
        if self._room < 0 or not np.isfinite(self.results).all():
            raise LongChainError
        self._room = inf

    def links(self, rank: Callable[[Hashable], int] | None = None) -> Iterator[Link]:
        """Yield them, with the operands in the order of their variables' ranks if that may be."""
        operands, before = self._operands, tuple[float, ...]()
        if rank and self._can_be_sorted:
            operands = sorted(operands, key=lambda it: max(map(rank, it.keys), default=0))
        for operand in operands:
            key = before, operand.numbers.shape, operand.numbers.tobytes()
            if key not in self._steps:
                self._steps[key] = self._step(before, operand.numbers)
            before, table = self._steps[key]
            yield Link(operand, before, table)

    def _step(self, before: Sequence[float], numbers: Array) -> tuple[tuple[float, ...], Table]:
        if len(before) * numbers.size > self._room:
            raise LongChainError
        after = np.minimum(self._join.outer(before, numbers) if before else numbers, self._ceiling)
        results = np.unique(after)
        if len(results) * after.size > self._room:
            raise LongChainError
        values = 1.0 * np.equal.outer(results, after)
        return (*results.tolist(),), Table((*range(values.ndim),), values)

    def states_for(self, result: int) -> dict[Hashable, int]:
        """Return states of the operands' variables that give one of the `results`."""
        found: dict[Hashable, int] = {}
        for operand, _, table in reversed([*self.links()]):
            states = np.argwhere(table.values[result])[0].tolist()
            result = states.pop(0) if len(states) > len(operand.keys) else 0
            found.update(zip(operand.keys, states))
        return found
