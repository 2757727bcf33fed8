"""A pruned product, in a form that can be changed and sent to another process."""

import sys
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core import Plan, Product
from ...network import Array

Scope = tuple[int, ...]


class Parts(NamedTuple):
    """Tables over numbered variables.

    Attributes
    ----------
    states
        For each kept variable, how many states it had and the positions of those that are left.
    order
        The variables to eliminate, or the first of them.
    probed
        The shapes of the gradients that are wanted for the last tables.
    """

    tables: Sequence[Array]
    scopes: Sequence[Scope]
    states: Sequence[tuple[int, list[int]]]
    order: Sequence[int]
    probed: Sequence[tuple[int, ...]] = ()
    in_logs: bool = False

    @classmethod
    def of(cls, plan: Plan, most_tables: int = sys.maxsize) -> "Parts | None":
        """Return what a plan works on, or None if that is zero everywhere or is too large."""
        parts = plan.parts(most_tables)
        return cls(*parts) if parts else None

    @property
    def kept(self) -> int:
        """How many of the first variables are asked about."""
        return len(self.states)

    def sizes(self) -> dict[int, int]:
        """Return the number of states of each variable that is in a table."""
        return {
            v: n for scope, it in zip(self.scopes, self.tables) for v, n in zip(scope, it.shape)
        }

    def product(self, fixed: Mapping[int, int]) -> Product:
        """Return the core's product, with just one state for each of these variables."""
        tables, cut = [*self.tables], {v: slice(at, at + 1) for v, at in fixed.items()}
        for at, scope in enumerate(self.scopes):
            if not cut.keys().isdisjoint(scope):
                tables[at] = tables[at][tuple(cut.get(variable, slice(None)) for variable in scope)]
        return Product(tables, self.scopes, self.kept, len(self.probed), self.in_logs)

    def widened(self, table: Array, variables: Sequence[int]) -> Array:
        """Return a table over kept variables, with zeros for the states that were pruned."""
        states = [self.states[variable] for variable in variables]
        if table.shape == tuple(size for size, _ in states):
            return table
        whole = np.zeros([size for size, _ in states])
        whole[np.ix_(*(left for _, left in states))] = table
        return whole
