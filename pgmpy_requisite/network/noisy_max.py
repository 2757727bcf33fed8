"""A CPD in which each cause draws a state for the node, and the strongest draw wins."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import nan
from typing import Any

import numpy as np

from ..ball import Node
from ..errors import InvalidModelError
from ..support.caching import cached_property
from ..support.wording import quoted
from .any_table import (
    Allowed,
    AnyTable,
    Array,
    Factors,
    Family,
    Origins,
    Piece,
    State,
    Words,
    over_states,
    stated,
)
from .states import is_missing, named_absent
from .table import Table, require_buildable

# A parent, and the position of a state in which it acts.
Cause = tuple[Node, int]

_DRAW, _STRONGEST = object(), object()
_LEAK = ("(leak)", "")


class NoisyMax(AnyTable):
    """A row for each cause, and a last row for the leak, which always acts.

    Attributes
    ----------
    causes
        What each row but the last is for. A parent's other states do nothing.
    absent
        The position of the node's weakest state: the first or the last.
    """

    kind = "noisy_max"
    words = Words(
        title="noisy-MAX",
        levels=("cause", "state"),
        alone="its leak",
        label_alone="none of these",
        condition="When only this acts...",
        task="Take each cause alone, as if nothing else could act. The last row is for when none "
        "of them does. Each row must add up to 1, or to 100.",
    )

    def __init__(
        self,
        nodes: tuple[Node, ...],
        shape: Sequence[int],
        causes: Sequence[Cause],
        rows: Array,
        absent: int,
        experience: Array | None = None,
    ) -> None:
        self.nodes, self.shape, self.size, self.height = nodes, tuple(shape), shape[0], len(rows)
        self.causes, self.absent = [*causes], absent
        self._rows = rows if self.size > 1 else np.ones_like(rows)
        own = Table.from_rows((nodes[0], _DRAW), self._rows, [len(rows)])
        self.has_blanks, self.is_function = own.has_blanks, own.is_function
        self.row_error, self.experience = own.row_error, stated(experience, own.blank_mask())

    @cached_property
    def _draws(self) -> list[Piece]:
        """The CPD of the leak's draw, and of each parent's. Each draw is a helper variable."""
        node, nothing = self.nodes[0], np.eye(self.size)[self.absent]
        rows_of: dict[Node, list[int]] = {parent: [] for parent in self.nodes[1:]}
        for row, (parent, _) in enumerate(self.causes):
            rows_of[parent].append(row)
        leak = Table.from_rows(((_DRAW, node) if rows_of else node,), self._rows[-1:], [])
        draws = [Piece(leak, [0], [self.height - 1])]
        for (parent, rows), size in zip(rows_of.items(), self.shape[1:]):
            numbers, own = np.tile(nothing, (size, 1)), [self.causes[row][1] for row in rows]
            numbers[own] = self._rows[rows]
            table = Table.from_rows(((_DRAW, node, parent), parent), numbers, [size])
            draws.append(Piece(table, own, rows))
        return draws

    @cached_property
    def _stronger(self) -> Table:
        """The CPD of the stronger of two draws."""
        states = np.arange(self.size)
        winners = (np.minimum if self.absent else np.maximum).outer(states, states)
        return Table((0, 1, 2), 1.0 * (states[:, np.newaxis, np.newaxis] == winners))

    def factors(self, state: int | None = None, rank: Callable[[Any], int] = id) -> Factors:
        """Return the draws, and a chain of pairwise maxima."""
        leak, *effects = self._draws
        pieces = [leak, *sorted(effects, key=lambda it: rank(it.table.nodes[1]))]
        first, *draws = (it.table.nodes[0] for it in pieces)
        if state == self.absent:  # then so is each draw, and no chain ties them
            return Factors(pieces, (), dict.fromkeys((first, *draws), self.absent))
        ends = [first, *((_STRONGEST, draw) for draw in draws[:-1]), self.nodes[0]]
        return Factors(pieces, [*map(self._stronger.renamed, zip(ends[1:], ends, draws))])

    def expanded(self) -> Table:
        require_buildable(
            self.nodes[0],
            self.shape,
            "RequisiteInference needs only its causes, for all but max_marginal.",
        )
        leak, *effects = (piece.table for piece in self._draws)
        values, blank = leak.values.copy(), np.array(leak.has_blanks)
        for effect in effects:
            step = np.tensordot(self._stronger.values, effect.values, 1)
            values = np.moveaxis(np.tensordot(step, values, (1, 0)), 1, -1)
            blank = np.logical_or.outer(blank, effect.blank_mask())
        return Table(self.nodes, np.ascontiguousarray(values), blank)

    def draw(self, drawn: Mapping[Node, Any], count: int, generator: np.random.Generator) -> Any:
        strongest = np.full(count, self.absent, np.int32)
        for piece in self._draws:
            own = piece.table.draw(drawn, count, generator)
            (np.minimum if self.absent else np.maximum)(strongest, own, out=strongest)
        return strongest

    def rows(self) -> Array:
        return self._rows.copy()

    def with_rows(self, rows: Array) -> NoisyMax:
        return NoisyMax(self.nodes, self.shape, self.causes, rows, self.absent)

    def with_row(self, allowed: Allowed, row: Array, experience: float = nan) -> NoisyMax:
        if len(allowed) > 1:
            raise InvalidModelError(
                f"{quoted(self.nodes[0])} is noisy-MAX, so `given` names one cause, or none for "
                "the leak."
            )
        row = np.append(row, experience)
        causes = {(parent, at): row for parent, its in allowed.items() for at in its}
        return self._with(self._sizes(), self._by_cause() | causes, None if causes else row)

    def given(self, row: int) -> dict[Node, int]:
        return dict(self.causes[row : row + 1])

    def label(self, row: int, states: Callable[[Node], Any]) -> tuple[Any, ...]:
        return next(((parent, states(parent)[at]) for parent, at in self.given(row).items()), _LEAK)

    def row_labelled(self, label: Any, network: Any) -> int:
        parent, state = label
        if parent == _LEAK[0] and (state == _LEAK[1] or is_missing(state)):
            return len(self.causes)
        index = network.index(parent) if parent in self.nodes[1:] else None
        if (cause := (parent, index.position(state) if index else -1)) not in self.causes:
            raise InvalidModelError(
                f"{quoted(parent)}={quoted(state)} is no cause of {quoted(self.nodes[0])}.",
                advice="Add it with set().",
                remedy="set",
            )
        return self.causes.index(cause)

    def renamed(self, nodes: tuple[Node, ...]) -> NoisyMax:
        name_of = dict(zip(self.nodes, nodes))
        causes = [(name_of[parent], state) for parent, state in self.causes]
        return NoisyMax(nodes, self.shape, causes, self._rows, self.absent, self.experience)

    def arranged(self, parents: Sequence[Node]) -> NoisyMax:
        size_of = self._sizes()
        return self._with({parent: size_of[parent] for parent in parents}, self._by_cause())

    def reordered(self, node: Node, origins: Sequence[int]) -> AnyTable:
        if node != self.nodes[0] or self._absent_among(origins) is not None:
            return self.with_states(node, origins, ())
        return self.expanded().reordered(node, origins)

    def sliced(self, known: Mapping[Node, int]) -> NoisyMax:
        """Let the causes that are known to act join the leak."""
        rows, leak = self._by_cause(), self._lines()[-1]
        for cause in filter(rows.__contains__, known.items()):
            leak[:-1] = self._stronger.values @ rows[cause][:-1] @ leak[:-1]
            leak[-1] = np.fmin(leak[-1], rows[cause][-1])
        return self._with({p: n for p, n in self._sizes().items() if p not in known}, rows, leak)

    def with_parent(self, parent: Node, states: Sequence[State]) -> NoisyMax:
        causes = self._by_cause() | blank_causes(parent, states, self.size + 1, self.absent > 0)
        return self._with({**self._sizes(), parent: len(states)}, causes)

    def without_parent(self, parent: Node, keep: int | None) -> tuple[NoisyMax, int]:
        own = [row[0] for cause, row in self._by_cause().items() if cause[0] == parent]
        lost = int(np.count_nonzero(~np.isnan(own))) - ((parent, keep) in self.causes)
        return self.sliced({parent: -1 if keep is None else keep}), lost

    def with_states(self, node: Node, origins: Origins, states: Sequence[State]) -> NoisyMax:
        if node == self.nodes[0]:
            rows, absent = over_states(self._rows, origins), self._absent_among(origins)
            if absent is None:
                rows[:], absent = np.nan, self._weakest_end(origins)
            shape = len(origins), *self.shape[1:]
            return NoisyMax(self.nodes, shape, self.causes, rows, absent, self.experience)
        before, blank = self._by_cause(), np.full(self.size + 1, np.nan)
        causes = {cause: row for cause, row in before.items() if cause[0] != node}
        for at, old in enumerate(origins):
            if old is None or (node, old) in before:
                causes[node, at] = blank if old is None else before[node, old]
        return self._with({**self._sizes(), node: len(origins)}, causes)

    def _weakest_end(self, origins: Origins) -> int:
        order = [at for at in origins if at is not None]
        is_turned = len(order) > 1 and order == sorted(order, reverse=True)
        return (len(origins) - 1) * ((self.absent > 0) != is_turned)

    def _absent_among(self, origins: Origins) -> int | None:
        """Return the weakest of new states, if their order of strength stays or turns around."""
        order, end = [at for at in origins if at is not None], self._weakest_end(origins)
        is_in_order = order in (sorted(order), sorted(order, reverse=True))
        return end if is_in_order and origins[end] == self.absent else None

    def stored(self, key: Callable[[Node], Any]) -> dict[str, Any]:
        return {"absent": self.absent, "causes": [(key(parent), at) for parent, at in self.causes]}

    @classmethod
    def from_stored(
        cls, stored: Any, key: Callable[[Node], Any], family: Family, rows: Array
    ) -> NoisyMax | None:
        (node, size), *parents = ((each, len(states)) for each, states in family.items())
        cause_of = {(key(parent), at): (parent, at) for parent, n in parents for at in range(n)}
        causes: list[Any] = [cause_of.get((name, int(at))) for name, at in stored["causes"]]
        by_cause, absent = dict(zip(causes, rows[:-1], strict=True)), int(stored["absent"])
        if None in by_cause or absent not in (0, size - 1) or not size:
            return None
        return noisy_max(node, dict(parents), by_cause, rows[-1], absent)

    def _lines(self) -> Array:
        """Return the rows, each ending in its experience."""
        return np.column_stack([self._rows, self.worth()])

    def _by_cause(self) -> dict[Cause, Array]:
        return dict(zip(self.causes, self._lines()))

    def _sizes(self) -> dict[Node, int]:
        return dict(zip(self.nodes[1:], self.shape[1:]))

    def _with(
        self, sizes: Mapping[Node, int], lines: Mapping[Cause, Array], leak: Array | None = None
    ) -> NoisyMax:
        """Return the node with parents of these sizes, and with their causes among `lines`."""
        leak = self._lines()[-1] if leak is None else leak
        rows = {cause: line[:-1] for cause, line in lines.items()}
        table = noisy_max(self.nodes[0], sizes, rows, leak[:-1], self.absent)
        worth = np.array([*(lines[cause][-1] for cause in table.causes), leak[-1]])
        table.experience = stated(worth, table.blank_mask())
        return table

    def __reduce__(self) -> tuple[Any, ...]:
        return NoisyMax, (
            self.nodes,
            self.shape,
            self.causes,
            self._rows,
            self.absent,
            self.experience,
        )


def noisy_max(
    node: Node, sizes: Mapping[Node, int], rows: Mapping[Cause, Array], leak: Array, absent: int
) -> NoisyMax:
    """Return the table for parents of these sizes, with its causes in their order."""
    causes = [(p, at) for p, size in sizes.items() for at in range(size) if (p, at) in rows]
    numbers = np.array([*map(rows.__getitem__, causes), leak])
    return NoisyMax((node, *sizes), (len(leak), *sizes.values()), causes, numbers, absent)


def blank_causes(
    parent: Node, states: Sequence[State], size: int, is_last: bool
) -> dict[Cause, Array]:
    """Return a blank row for each of a parent's states but the one in which it is absent."""
    absent = named_absent(states)
    absent = (len(states) - 1) * is_last if absent is None else absent
    return {(parent, at): np.full(size, np.nan) for at in range(len(states)) if at != absent}
