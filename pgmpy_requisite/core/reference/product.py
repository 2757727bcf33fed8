"""A product of tables over numbered variables."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Scope = tuple[int, ...]


class Tensor(NamedTuple):
    """An array, and the variable on each of its axes. No axis has a length of 1."""

    scope: Scope
    values: Array

    def at(self, states: dict[int, Any]) -> "Tensor":
        """Return the table with some variables fixed at these states."""
        index = tuple(states.get(variable, slice(None)) for variable in self.scope)
        return Tensor(tuple(v for v in self.scope if v not in states), self.values[(*index, ...)])

    def along(self, scope: Sequence[int]) -> Array:
        """Return a view with an axis for each of these variables, of length 1 where it is new."""
        order = [self.scope.index(variable) for variable in scope if variable in self.scope]
        index = (slice(None) if variable in self.scope else None for variable in scope)
        return self.values.transpose(order)[(*index, ...)]


class Product:
    """Tables of numbers that are 0 or more, to be multiplied.

    Parameters
    ----------
    tables, scopes
        Each table, and the variable on each of its axes. Where tables are CPDs, the first that has
        a variable on its first axis should be that variable's.
    kept
        Variables are numbered from 0, and this many of the first are asked about. The others should
        be numbered by their distance from those.
    probed
        A gradient is wanted for this many of the last tables.
    in_logs
        The tables hold logarithms, and so will gradients and expectations.
    columns, optional
        The variables whose state each of many cases gives, and how many of the last of them a case
        may leave empty.
    """

    def __init__(
        self,
        tables: Sequence[ArrayLike],
        scopes: Sequence[Sequence[int]],
        kept: int = 0,
        probed: int = 0,
        in_logs: bool = False,
        columns: Sequence[int] = (),
        optional: int = 0,
    ) -> None:
        arrays = [np.asarray(table, np.float64) for table in tables]
        self.sizes = dict.fromkeys((*range(kept), *columns), 1)
        for scope, array in zip(scopes, arrays):
            self.sizes.update(zip(scope, array.shape))
        self.tables = [
            Tensor(tuple(v for v in scope if self.sizes[v] > 1), array.squeeze())
            for scope, array in zip(scopes, arrays)
        ]
        self.probed_shapes = [array.shape for array in arrays[len(arrays) - probed :]]
        self.kept, self.in_logs, self.columns, self.optional = kept, in_logs, columns, optional
