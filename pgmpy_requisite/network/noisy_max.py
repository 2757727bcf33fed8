"""A CPD in which each cause draws a state for the node, and the strongest draw wins."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..ball import Node
from ..support.wording import plain_text
from .table import Allowed, Array, Mask, State, Table, require_buildable

# A parent, and the position of a state in which it acts.
Cause = tuple[Node, int]

_EFFECT = object()
_WORDS_FOR_ABSENT = {
    *("0", "absent", "f", "false", "n", "negative", "never", "no", "none", "normal", "off", "ok")
}


class NoisyMax(Table):
    """A table that is made of a row for each cause, and a last row for the leak, which always acts.

    `values` and `blank` are those of the expanded table, which is built only if they are used.

    Attributes
    ----------
    causes
        What each of `rows` but the last is for. A parent's other states do nothing.
    absent
        The position of the node's weakest state: the first or the last.
    """

    def __init__(
        self,
        nodes: tuple[Node, ...],
        shape: Sequence[int],
        causes: Sequence[Cause],
        rows: Array,
        absent: int,
    ) -> None:
        self.nodes, self.shape, self.size = nodes, tuple(shape), shape[0]
        self.causes, self.absent = [*causes], absent
        self._rows = rows if self.size > 1 else np.ones_like(rows)
        self._own = Table.from_rows((nodes[0], _EFFECT), self._rows, [len(rows)])
        self.has_blanks, self.is_function = self._own.has_blanks, self._own.is_function
        self.row_error = self._own.row_error

    @cached_property
    def effects(self) -> list[Table]:
        """The CPD of the leak's draw, and of each parent's. Each draw is a node of its own."""
        node, nothing = self.nodes[0], np.eye(self.size)[self.absent]
        rows = {p: np.tile(nothing, (n, 1)) for p, n in zip(self.nodes[1:], self.shape[1:])}
        for (parent, state), row in zip(self.causes, self._rows):
            rows[parent][state] = row
        return [
            Table.from_rows(((_EFFECT, node),), self._rows[-1:], []),
            *(Table.from_rows(((_EFFECT, node, p), p), its, [len(its)]) for p, its in rows.items()),
        ]

    @cached_property
    def stronger(self) -> Array:
        """The CPD of the stronger of two draws."""
        states = np.arange(self.size)
        winners = (np.minimum if self.absent else np.maximum).outer(states, states)
        table: Array = 1.0 * (states[:, np.newaxis, np.newaxis] == winners)
        return table

    @cached_property
    def values(self) -> Array:  # type: ignore[override]
        """The entries of the expanded table."""
        return self.expanded().values

    @cached_property
    def blank(self) -> Mask | None:  # type: ignore[override]
        """Its rows in which a blank cause acts."""
        return self.expanded().blank

    def expanded(self) -> Table:
        """Return a new table with a row for each combination of the parents' states."""
        require_buildable(self.nodes[0], self.shape, "RequisiteInference needs only its causes.")
        leak, *effects = self.effects
        values, blank = leak.values, np.array(leak.has_blanks)
        for effect in effects:
            step = np.tensordot(self.stronger, effect.values, 1)
            values = np.moveaxis(np.tensordot(step, values, (1, 0)), 1, -1)
            own = np.zeros(effect.shape[1], bool) if effect.blank is None else effect.blank
            blank = np.logical_or.outer(blank, own)
        return Table(self.nodes, np.ascontiguousarray(values), blank)

    @property
    def height(self) -> int:
        """The number of `rows`."""
        return len(self._rows)

    def rows(self) -> Array:
        """Return a new array with the row of each cause and of the leak; NaN where blank."""
        return self._rows.copy()

    def with_rows(self, rows: Array) -> "NoisyMax":
        """Return the same causes with other `rows`."""
        return NoisyMax(self.nodes, self.shape, self.causes, rows, self.absent)

    def given(self, row: int) -> dict[Node, int]:
        """Return the cause of one of `rows`, or nothing for the leak."""
        return dict(self.causes[row : row + 1])

    def agreeing(self, allowed: Allowed) -> Mask:
        """Return which of `rows` can act."""
        return np.array([*(at in allowed.get(parent, [at]) for parent, at in self.causes), True])

    def blank_rows(self, allowed: Allowed) -> list[int]:
        """Return those of them that are blank."""
        return [*map(int, np.flatnonzero(np.isnan(self._rows[:, 0]) & self.agreeing(allowed)))]

    def copy(self) -> "NoisyMax":
        """Return this one, whose arrays are its own."""
        return self

    def renamed(self, nodes: tuple[Node, ...]) -> "NoisyMax":
        """Return the same numbers for other nodes."""
        name_of = dict(zip(self.nodes, nodes))
        causes = [(name_of[parent], state) for parent, state in self.causes]
        return NoisyMax(nodes, self.shape, causes, self._rows, self.absent)

    def arranged(self, parents: Sequence[Node]) -> "NoisyMax":
        """Return the same with its parents in this order."""
        size_of = self.sizes()
        return self.with_causes({parent: size_of[parent] for parent in parents}, self.by_cause())

    def taken(self, parent: Node, positions: Sequence[int]) -> "NoisyMax":
        """Return the table for these of a parent's states."""
        rows = self.by_cause()
        moved = {(parent, at): rows.get((parent, old)) for at, old in enumerate(positions)}
        kept = {cause: row for cause, row in rows.items() if cause[0] != parent}
        kept.update((cause, row) for cause, row in moved.items() if row is not None)
        return self.with_causes({**self.sizes(), parent: len(positions)}, kept)

    def sliced(self, known: Mapping[Node, int]) -> "NoisyMax":
        """Return the table without the parents whose states are known: they join the leak."""
        rows, leak = self.by_cause(), self._rows[-1]
        for cause in filter(rows.__contains__, known.items()):
            leak = self.stronger @ rows[cause] @ leak
        sizes = {parent: size for parent, size in self.sizes().items() if parent not in known}
        return self.with_causes(sizes, rows, leak)

    def by_cause(self) -> dict[Cause, Array]:
        """Return the row of each cause."""
        return dict(zip(self.causes, self._rows))

    def with_causes(
        self, sizes: Mapping[Node, int], rows: Mapping[Cause, Array], leak: Array | None = None
    ) -> "NoisyMax":
        """Return the node with parents of these sizes, and with their causes among `rows`."""
        leak = self._rows[-1] if leak is None else leak
        return noisy_max(self.nodes[0], sizes, rows, leak, self.absent)

    def sizes(self) -> dict[Node, int]:
        """Return each parent's number of states."""
        return dict(zip(self.nodes[1:], self.shape[1:]))

    def __reduce__(self) -> tuple[Any, ...]:
        return NoisyMax, (self.nodes, self.shape, self.causes, self._rows, self.absent)


def noisy_max(
    node: Node, sizes: Mapping[Node, int], rows: Mapping[Cause, Array], leak: Array, absent: int
) -> NoisyMax:
    """Return the table for parents of these sizes, with its causes in their order."""
    causes = [(p, at) for p, size in sizes.items() for at in range(size) if (p, at) in rows]
    numbers = np.array([*map(rows.__getitem__, causes), leak])
    return NoisyMax((node, *sizes), (len(leak), *sizes.values()), causes, numbers, absent)


def named_absent(states: Sequence[State]) -> int | None:
    """Return the position of the one state with a name such as "no" or "absent", if any."""
    found = [at for at, state in enumerate(states) if plain_text(state) in _WORDS_FOR_ABSENT]
    return found[0] if len(found) == 1 else None
