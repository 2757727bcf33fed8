"""A node's table of probabilities, and the rules for its states and rows."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from math import prod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..ball import Node
from ..core import survey
from ..errors import InvalidModelError, TooLargeError
from ..support.wording import assignments, counted, listed, quoted

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
State: TypeAlias = Hashable
# The positions of the states that some nodes can be in. Any other node can be in any.
Allowed: TypeAlias = Mapping[Node, Sequence[int]]

# What pgmpy's check_model allows: an absolute 0.01, plus the relative part of np.allclose.
ROW_TOLERANCE = 0.01 + 1e-5
# A row of a file or a workbook that is this close to 1 is rescaled.
ROUNDING_IN_FILES = 0.001
# A row this close to 1 is left as it is, so that numbers written in full come back unchanged.
ROUNDING_IN_FLOATS = 1e-13
# More than the rounding of seven digits, or of a float32.
ROUNDING_THAT_SHOWS = 1e-6
MOST_PARENTS = 31  # in a file or a workbook; NumPy 1 allows an array 32 axes
MOST_ENTRIES = 20_000_000  # of a table that we make, or of all those in a file


class Table:
    """P(node | parents). Its rows are numbered with the last parent fastest.

    Attributes
    ----------
    nodes
        The node and then its parents, one for each axis of `values`.
    values
        Each axis is in the order of ``Network.states``. It may be the caller's own array, so it
        is never written to.
    blank
        Which rows nobody has given, with an axis for each parent; None if there is no such row.
        In `values` they hold a stand-in.
    shape, size
        The number of states of each of `nodes`, and of the first.
    is_function
        Whether every entry is 0 or 1.
    row_error
        How far from 1 a row's sum is, at most. It is infinite if an entry is no probability.
    """

    __slots__ = (
        *("blank", "has_blanks", "is_function", "nodes"),
        *("row_error", "shape", "size", "values"),
    )

    def __init__(self, nodes: tuple[Node, ...], values: Array, blank: Mask | None = None) -> None:
        self.nodes = nodes
        self.values = values
        self.shape: tuple[int, ...] = values.shape
        self.size = len(values)
        self.row_error, self.is_function = survey(values)
        self.has_blanks = blank is not None and bool(blank.any())
        self.blank = np.asarray(blank) if self.has_blanks else None

    @classmethod
    def from_rows(
        cls, nodes: tuple[Node, ...], rows: Array, sizes: Sequence[int], is_function: bool = False
    ) -> "Table":
        """Return the table with these rows, of which those that hold NaN are blank.

        Their stand-in is uniform; or if the table is to stay a function, the first state.
        """
        blank = np.isnan(rows[:, 0])
        if blank.any():
            is_function = is_function and bool(np.isin(rows[~blank], (0, 1)).all())
            rows = np.where(blank[:, np.newaxis], stand_in(rows.shape[1], is_function), rows)
        values = np.ascontiguousarray(rows.T).reshape(-1, *sizes)
        return cls(nodes, values, blank.reshape(sizes) if len(values) > 1 else None)

    @property
    def is_loose(self) -> bool:
        """Whether a row is so far from 1 that summing the node out would show in an answer."""
        return self.row_error > ROUNDING_THAT_SHOWS

    @property
    def height(self) -> int:
        """The number of `rows`."""
        return prod(self.shape[1:])

    def rows(self) -> Array:
        """Return a new array with the numbers that make the table, and NaN in its blank rows."""
        rows: Array = self.values.reshape(self.size, -1).T.copy()
        if self.blank is not None:
            rows[self.blank.ravel()] = np.nan
        return rows

    def with_rows(self, rows: Array) -> "Table":
        """Return a table of the same kind with other `rows`."""
        return Table.from_rows(self.nodes, rows, self.shape[1:], self.is_function & self.has_blanks)

    def given(self, row: int) -> dict[Node, int]:
        """Return the position of each parent's state in one of `rows`."""
        return dict(zip(self.nodes[1:], map(int, np.unravel_index(row, self.shape[1:]))))

    def agreeing(self, allowed: Allowed) -> Mask:
        """Return which of `rows` have each parent in a state that is allowed."""
        return rows_agreeing([*map(allowed.get, self.nodes[1:])], self.shape[1:])

    def blank_rows(self, allowed: Allowed) -> list[int]:
        """Return those of them that are blank."""
        if self.blank is None:
            return []
        return [*map(int, np.flatnonzero(self.blank.ravel() & self.agreeing(allowed)))]

    def expanded(self) -> "Table":
        """Return the same with a row for each combination of the parents' states."""
        return self

    def copy(self) -> "Table":
        """Return the same, sharing no array with the caller's model."""
        return Table(self.nodes, self.values.copy(), self.blank)

    def renamed(self, nodes: tuple[Node, ...]) -> "Table":
        """Return the same numbers for other nodes."""
        table = object.__new__(Table)  # which spares looking at the numbers again
        table.nodes, table.values, table.blank = nodes, self.values, self.blank
        table.shape, table.size, table.has_blanks = self.shape, self.size, self.has_blanks
        table.row_error, table.is_function = self.row_error, self.is_function
        return table

    def arranged(self, parents: Sequence[Node]) -> "Table":
        """Return the same with its parents in this order."""
        order = [self.nodes.index(parent, 1) - 1 for parent in parents]
        values = self.values.transpose([0, *(at + 1 for at in order)]).copy()
        blank = None if self.blank is None else self.blank.transpose(order)
        return Table((self.nodes[0], *parents), values, blank)

    def taken(self, parent: Node, positions: Sequence[int]) -> "Table":
        """Return the table for these of a parent's states."""
        axis = self.nodes.index(parent, 1)
        blank = None if self.blank is None else self.blank.take(positions, axis - 1)
        return Table(self.nodes, self.values.take(positions, axis), blank)

    def sliced(self, known: Mapping[Node, int]) -> "Table":
        """Return the table without the parents whose states are known."""
        index: Any = (*(known.get(parent, slice(None)) for parent in self.nodes[1:]), ...)
        nodes = (self.nodes[0], *(parent for parent in self.nodes[1:] if parent not in known))
        blank = None if self.blank is None else self.blank[index]
        return Table(nodes, self.values[(slice(None), *index)], blank)

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self.nodes, self.values, self.blank)


def blank_table(nodes: tuple[Node, ...], shape: Sequence[int]) -> Table:
    """Return a table in which every row is blank."""
    require_buildable(nodes[0], shape, "Give it fewer parents, or make it noisy-MAX.")
    return Table(nodes, np.full(shape, 1 / shape[0]), np.ones(shape[1:], bool))


def stand_in(size: int, is_function: bool = False) -> Array:
    """Return what a blank row holds."""
    row: Array = np.eye(1, size)[0] if is_function else np.full(size, 1 / size)
    return row


def rows_agreeing(allowed: Sequence[Sequence[int] | None], sizes: Sequence[int]) -> Mask:
    """Return which rows have each parent in one of some states, or in any if those are None."""
    agreeing = np.zeros(sizes, bool)
    some = (range(size) if its is None else its for its, size in zip(allowed, sizes))
    agreeing[np.ix_(*map(list, some))] = True
    return agreeing.ravel()


def can_be_built(shape: Sequence[int]) -> bool:
    """Return whether a table is within the limits on its parents and its entries."""
    return len(shape) <= MOST_PARENTS + 1 and prod(shape) <= MOST_ENTRIES


def require_buildable(node: Node, shape: Sequence[int], advice: str) -> None:
    """Raise `TooLargeError` if it is not."""
    if not can_be_built(shape):
        raise TooLargeError(
            f"The table of {quoted(node)}, with {counted(len(shape) - 1, 'parent')}, is too large "
            f"to build: the limits are {MOST_ENTRIES:,} entries and {MOST_PARENTS} parents. "
            f"{advice}"
        )


def bad_row(nodes: Sequence[Node], states: Sequence[Sequence[State]], values: Array) -> Exception:
    """Return the error that names a row of a CPD which is no distribution."""
    rows = values.reshape(len(values), -1)
    if rows.min() >= 0:  # which NaN is not
        sums = rows.sum(axis=0)
        row = int(np.abs(sums - 1).argmax())
        fault, rule = f"sums to {sums[row]:.6g}", "it must sum to 1"
    else:
        row, state = np.argwhere(~(rows >= 0).T)[0]
        fault, rule = f"holds {rows[state, row]:.6g}", "a probability lies between 0 and 1"
    return InvalidModelError(
        f"The CPD of {quoted(nodes[0])} {fault}{row_named(nodes, states, row)}; {rule}."
    )


def row_named(nodes: Sequence[Node], states: Sequence[Sequence[State]], row: int) -> str:
    """Return `` where 'A'='yes', ...`` for a row of a CPD, or nothing if it has no parents."""
    if len(nodes) == 1:
        return ""
    positions = np.unravel_index(row, [len(names) for names in states[1:]])
    given = {node: names[int(at)] for node, names, at in zip(nodes[1:], states[1:], positions)}
    return f" where {assignments(given)}"


def checked_states(node: Node, states: Any) -> list[State]:
    """Return a node's states as a list, or say what is wrong with them."""
    if isinstance(states, str | bytes | set | frozenset) or not isinstance(states, Iterable):
        raise InvalidModelError(
            f"Give the states of {quoted(node)} as a list of names, not as {states!r}."
        )
    names = states.tolist() if hasattr(states, "tolist") else list(states)
    try:
        if names and len(set(names)) == len(names):
            return list(names)
    except TypeError:
        pass
    raise InvalidModelError(
        f"{quoted(node)} needs states with different, hashable names; it has {listed(names)}."
    )
