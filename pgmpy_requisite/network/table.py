"""The plain kind of table, and the rules for a table's states and rows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import prod
from typing import Any

import numpy as np

from ..ball import Node
from ..core import survey
from ..errors import InvalidModelError, TooLargeError
from ..support.wording import assignments, counted, listed, quoted
from .any_table import (
    Allowed,
    AnyTable,
    Array,
    Factors,
    Mask,
    Origins,
    Piece,
    State,
    Words,
    moved,
    over_states,
    stated,
)

# What pgmpy's check_model allows: an absolute 0.01, plus the relative part of np.allclose.
ROW_TOLERANCE = 0.01 + 1e-5
# A row of a file or a workbook that is this close to 1 is rescaled.
ROUNDING_IN_FILES = 0.001
# A row this close to 1 is left as it is, so that numbers written in full come back unchanged.
ROUNDING_IN_FLOATS = 1e-13
MOST_PARENTS = 31  # in a file or a workbook; NumPy 1 allows an array 32 axes
MOST_ENTRIES = 20_000_000  # of a table that we make, or of all those in a file


def is_near_one(total: float, rounding: float = ROUNDING_IN_FILES) -> bool:
    """Return whether the sum of a row's numbers differs from 1 by no more than their rounding."""
    return abs(total - 1) <= rounding + ROUNDING_IN_FLOATS


class Table(AnyTable):
    """A row for each combination of the parents' states, the last parent fastest.

    Attributes
    ----------
    values
        It has an axis for each of `nodes`, in the order of ``Network.states``. It may be the
        caller's own array, so only a draft writes to it.
    blank
        Which rows nobody has given, with an axis for each parent; None if there is no such row.
        In `values` they hold a stand-in.
    """

    __slots__ = ("blank", "experience", "values")
    kind, words, is_expanded = "table", Words("a plain table"), True

    def __init__(
        self,
        nodes: tuple[Node, ...],
        values: Array,
        blank: Mask | None = None,
        surveyed: tuple[float, bool] | None = None,
        experience: Array | None = None,
    ) -> None:
        """`surveyed` is what `survey` would find, if that is known."""
        self.nodes, self.values, self.shape, self.size = nodes, values, values.shape, len(values)
        self.height = values.size // self.size
        self.row_error, self.is_function = surveyed or survey(values)
        self.has_blanks = blank is not None and bool(blank.any())
        self.blank: Mask | None = np.asarray(blank) if self.has_blanks else None
        self.experience = experience

    @classmethod
    def from_rows(
        cls, nodes: tuple[Node, ...], rows: Array, sizes: Sequence[int], is_function: bool = False
    ) -> Table:
        """Return the table with these rows, of which those that hold NaN are blank.

        Their stand-in is uniform; or if the table is to stay a function, the first state.
        """
        blank = np.isnan(rows[:, 0])
        if blank.any():
            is_function = is_function and bool(np.isin(rows[~blank], (0, 1)).all())
            rows = np.where(blank[:, np.newaxis], stand_in(rows.shape[1], is_function), rows)
        values = np.ascontiguousarray(rows.T).reshape(-1, *sizes)
        return cls(nodes, values, blank.reshape(sizes) if len(values) > 1 else None)

    def factors(self, state: int | None = None, rank: Callable[[Any], int] = id) -> Factors:
        return Factors([Piece(self)])

    def expanded(self) -> Table:
        return self

    def draw(self, drawn: Mapping[Node, Any], count: int, generator: np.random.Generator) -> Any:
        sums = self.values.reshape(self.size, -1).cumsum(axis=0)
        sums /= sums[-1]
        rows, states = np.zeros(count, np.intp), np.zeros(count, np.int32)
        for parent, size in zip(self.nodes[1:], self.shape[1:]):
            rows = rows * size + drawn[parent]
        uniforms = generator.random(count)
        # A binary search for the first sum above each number, which no state without weight can be.
        for step in 1 << np.arange((self.size - 1).bit_length(), dtype=np.int32)[::-1]:
            states += step * (sums[np.minimum(states + step, self.size) - 1, rows] <= uniforms)
        return states

    def rows(self) -> Array:
        rows: Array = self.values.reshape(self.size, -1).T.copy()
        if self.blank is not None:
            rows[self.blank.ravel()] = np.nan
        return rows

    def with_rows(self, rows: Array) -> Table:
        is_open_function = self.is_function and self.has_blanks
        return Table.from_rows(self.nodes, rows, self.shape[1:], is_open_function)

    def with_experience(self, experience: Array | None) -> Table:
        surveyed, kept = (self.row_error, self.is_function), stated(experience, self.blank_mask())
        return Table(self.nodes, self.values, self.blank, surveyed, kept)

    def rows_at(self, positions: Any) -> tuple[Array, Array]:
        rows: Array = self.values.reshape(self.size, -1)[:, positions].T
        if self.blank is not None:
            rows[self.blank.flat[positions]] = np.nan
        is_unstated = self.experience is None
        return rows, np.full(len(rows), np.nan) if is_unstated else self.experience[positions]  # type: ignore[index]

    def can_overwrite(self, positions: Any, rows: Array) -> bool:
        is_own = self.values.flags.carray and all(it.flags.writeable for it in self._arrays())
        if not (is_own and self.size > 1 and len(self.nodes) > 1):
            return False
        blanks = self._blanks_after(positions, rows)
        # Otherwise the whole table goes, or all its stand-ins change.
        changes_stand_ins = self.is_function and self.has_blanks and not (blanks and _certain(rows))
        return blanks < self.height and not changes_stand_ins

    def _blanks_after(self, positions: Any, rows: Array) -> int:
        blank = self.blank_mask()
        others = np.count_nonzero(blank) - np.count_nonzero(blank[positions])
        return int(others + np.count_nonzero(np.isnan(rows[:, 0])))

    def with_rows_at(self, positions: Any, rows: Array, experience: Array) -> AnyTable:
        if not self.can_overwrite(positions, rows):
            return super().with_rows_at(positions, rows, experience)
        is_blank, is_certain = np.isnan(rows[:, 0]), _certain(rows)
        blanks = self._blanks_after(positions, rows)
        blank = np.zeros(self.shape[1:], bool) if self.blank is None else self.blank
        rows = np.where(is_blank[:, np.newaxis], stand_in(self.size), rows)
        self.values.reshape(self.size, -1)[:, positions] = rows.T
        blank.flat[positions] = is_blank
        error = max(self.row_error, float(abs(rows.sum(axis=1) - 1).max(initial=0)))
        surveyed = error, self.is_function and is_certain
        if self.is_loose or (is_certain and not (blanks or self.is_function)):
            surveyed = survey(self.values)
        worth, experience = self.experience, np.where(is_blank, np.nan, experience)
        is_stated = not np.isnan(experience).all()
        if worth is not None or is_stated:
            worth = self.worth() if worth is None else worth
            worth[positions] = experience
            worth = worth if is_stated or not np.isnan(worth).all() else None
        return Table(self.nodes, self.values, blank, surveyed, worth)

    def share(self) -> None:
        for array in self._arrays():
            array.flags.writeable = False

    def _arrays(self) -> list[Any]:
        return [it for it in (self.values, self.blank, self.experience) if it is not None]

    def given(self, row: int) -> dict[Node, int]:
        return dict(zip(self.nodes[1:], map(int, np.unravel_index(row, self.shape[1:]))))

    def agreeing(self, allowed: Allowed) -> Mask:
        return rows_agreeing([*map(allowed.get, self.nodes[1:])], self.shape[1:])

    def blank_mask(self) -> Mask:
        return np.zeros(self.height, bool) if self.blank is None else self.blank.ravel()

    def copy(self) -> Table:
        return self._moved(self.nodes, np.ndarray.copy)

    def renamed(self, nodes: tuple[Node, ...]) -> Table:
        surveyed = self.row_error, self.is_function
        return Table(nodes, self.values, self.blank, surveyed, self.experience)

    def arranged(self, parents: Sequence[Node]) -> Table:
        order = [0, *(self.nodes.index(parent, 1) for parent in parents)]
        return self._moved((self.nodes[0], *parents), lambda it: it.transpose(order).copy())

    def reordered(self, node: Node, origins: Sequence[int]) -> Table:
        axis = self.nodes.index(node)
        return self._moved(
            self.nodes, lambda it: it.take(origins, axis) if it.shape[axis] > 1 else it.copy()
        )

    def sliced(self, known: Mapping[Node, int]) -> Table:
        index: Any = (slice(None), *(known.get(parent, slice(None)) for parent in self.nodes[1:]))
        nodes = (self.nodes[0], *(parent for parent in self.nodes[1:] if parent not in known))
        return self._moved(nodes, lambda it: it[index])

    def _moved(self, nodes: tuple[Node, ...], move: Callable[[Any], Any]) -> Table:
        """Do the same to the values, and to what is noted of each row as if it were one entry."""
        blank, worth = (
            None if it is None else move(it.reshape(1, *self.shape[1:]))[0, ...]
            for it in (self.blank, self.experience)
        )
        worth = None if worth is None else stated(worth.ravel(), np.zeros(1, bool))
        return Table(nodes, move(self.values), blank, None, worth)

    def with_parent(self, parent: Node, states: Sequence[State]) -> Table:
        advice = "Make it noisy-MAX or a formula first, or clear it with set_table(node, None)."
        require_buildable(self.nodes[0], (*self.shape, len(states)), advice)
        copies = self._grid()[..., np.newaxis, :].repeat(len(states), axis=-2)
        return self._like((*self.nodes, parent), copies)

    def without_parent(self, parent: Node, keep: int | None) -> tuple[Table, int]:
        """Without a state to keep, the rows stay on which all the parent's states agree."""
        grid = np.moveaxis(self._grid(), self.nodes.index(parent) - 1, 0)
        rows, kept = grid[..., :-1], grid[keep or 0].copy()
        if keep is None:
            kept[..., -1] = np.fmin.reduce(grid[..., -1])
        agree = (abs(rows - rows[keep or 0]) <= ROUNDING_IN_FLOATS).all(axis=-1, keepdims=True)
        is_kept = agree.all(axis=0) | (keep is not None)
        nodes = tuple(node for node in self.nodes if node != parent)
        table = self._like(nodes, np.where(is_kept, kept, np.nan))
        return table, self.given_rows - int((agree & is_kept).sum())

    def with_states(self, node: Node, origins: Origins, states: Sequence[State]) -> Table:
        if not (axis := self.nodes.index(node)):
            table = self.with_rows(over_states(self.rows(), origins))
            return table.with_experience(self.experience)
        shape = [len(origins) if at == axis else size for at, size in enumerate(self.shape)]
        require_buildable(self.nodes[0], shape, "Clear it first, with set_table(node, None).")
        return self._like(self.nodes, moved(self._grid(), origins, axis - 1))

    def _grid(self) -> Array:
        """Return the rows with an axis for each parent. Each ends in its experience."""
        return np.column_stack([self.rows(), self.worth()]).reshape(*self.shape[1:], -1)

    def _like(self, nodes: tuple[Node, ...], grid: Array) -> Table:
        rows = grid.reshape(-1, grid.shape[-1])
        is_open_function = self.is_function and self.has_blanks
        table = Table.from_rows(nodes, rows[:, :-1], grid.shape[:-1], is_open_function)
        return table.with_experience(rows[:, -1])

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self.nodes, self.values, self.blank, None, self.experience)


def _certain(rows: Array) -> bool:
    return bool(((rows == 0) | (rows == 1)).all())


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
            f"to build: the limits are {MOST_ENTRIES:,} entries and {MOST_PARENTS} parents.",
            advice=advice,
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
