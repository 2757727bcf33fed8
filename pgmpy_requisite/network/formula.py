"""A CPD that is a formula of the node's parents. It has no number to ask for."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from math import prod
from typing import Any

import numpy as np

from ..ball import Node
from ..errors import InvalidModelError, RequisiteError
from ..support.caching import cached_property
from .any_table import AnyTable, Array, Factors, Family, Origins, Piece, State, Words
from .expressions import (
    Tabulated,
    tabulated,
    with_lists_moved,
    with_literals,
    with_node_names,
    with_state_names,
)
from .intervals import stored_ranges
from .table import MOST_ENTRIES, Table, can_be_built, require_buildable

_HELPER = object()
# Up to this size it is one factor over all its parents, and a rewritten text is checked against it.
MOST_ENTRIES_WHOLE = 4096
ROUNDING = 1e-12


class Formula(AnyTable):
    """A text, and the states that it was worked out for. It has no rows.

    `keys` has the name that each parent had when the text was written.
    """

    kind, words, has_distributions = "formula", Words("a formula"), False

    def __init__(
        self,
        nodes: tuple[Node, ...],
        states: Sequence[Sequence[State]],
        text: str | Tabulated,
        keys: Sequence[str] | None = None,
    ) -> None:
        self.nodes, self.shape, self.size = nodes, (*map(len, states),), len(states[0])
        self._states, self._keys = [*map(list, states)], [*(keys or map(str, nodes[1:]))]
        if isinstance(text, str):
            text = tabulated(text, nodes[0], states[0], [*zip(self._keys, states[1:])])
        self._formula, self.doubt = text, text.doubt
        self.height, self.has_blanks = 0, False
        self.is_function, self.row_error = text.last.is_function, text.last.row_error

    def checked(self) -> Formula:
        """Return this formula, unless its result for the node's states is in doubt."""
        if self._formula.fault:
            raise InvalidModelError(
                self._formula.fault,
                advice='Name such a state as an interval, as in "[3, inf)" for 3 or more.',
            )
        return self

    def as_once_written(self) -> Formula:
        parents = [*zip(self._keys, self._states[1:])]
        text = tabulated(self._formula.text, self.nodes[0], self._states[0], parents, True)
        return Formula(self.nodes, self._states, text, self._keys)

    @cached_property
    def text(self) -> str:
        """The formula, with the parents' names as they are now."""
        names = zip(self._keys, map(str, self.nodes[1:]))
        return with_node_names(self._formula, {key: name for key, name in names if key != name})

    @cached_property
    def _used(self) -> dict[Hashable, Node]:
        """The node of each key that the text has."""
        used = {*self._formula.names.values()}
        return {key: node for key, node in zip(self._keys, self.nodes[1:]) if key in used}

    def _tables(self, rank: Callable[[Any], int] | None = None) -> list[Table]:
        """Return the links of all the chains, and last the node's own table."""
        node, tables = self.nodes[0], []
        name_of: dict[Hashable, Node] = {None: node, **self._used}
        ranks = {key: rank(it) for key, it in self._used.items()} if rank else {}
        for number, chain in enumerate(self._formula.chains):
            before: list[Node] = []
            for step, (operand, _, table) in enumerate(chain.links(ranks.get if rank else None)):  # type: ignore[arg-type]
                name_of[number] = helper = (_HELPER, node, number, step)
                tables.append(table.renamed((helper, *before, *map(name_of.get, operand.keys))))
                before = [helper]
            ranks[number] = max((ranks.get(key, 0) for key in operand.keys), default=0)
        last = self._formula.last
        return [*tables, last.renamed((*map(name_of.__getitem__, last.nodes),))]

    def factors(self, state: int | None = None, rank: Callable[[Any], int] = id) -> Factors:
        if not self._formula.chains and prod(self.shape) <= MOST_ENTRIES_WHOLE:
            return Factors([Piece(self._whole)])
        *links, last = self._tables(rank)
        known = {} if state is None else _settled([*links, last], state)
        present = {node for table in (*links, last) for node in table.nodes}
        for parent, size in zip(self.nodes[1:], self.shape[1:]):
            if parent not in present:  # every parent is in some factor
                links.append(Table(((_HELPER, self.nodes[0], parent), parent), np.ones((1, size))))
        return Factors([Piece(last)], links, known)

    @cached_property
    def _whole(self) -> Table:
        last, rows = self._rows_for(
            dict(zip(self.nodes[1:], np.indices(self.shape[1:], sparse=True)))
        )
        columns = last.values.reshape(self.size, -1)
        values = np.ascontiguousarray(columns[:, np.broadcast_to(rows, self.shape[1:])])
        return Table(self.nodes, values.reshape(self.shape))

    def _rows_for(self, states: dict[Node, Any]) -> tuple[Table, Any]:
        """Return the last table, and its row for each of some cases of the parents."""
        for table in self._tables():
            rows = np.zeros((), np.intp)
            for parent, size in zip(table.nodes[1:], table.shape[1:]):
                rows = rows * size + (
                    states[parent] if parent in self.nodes else states.pop(parent)
                )
            if table.nodes[0] != self.nodes[0]:
                states[table.nodes[0]] = table.values.argmax(axis=0).ravel()[rows]
        return table, rows

    def expanded(self) -> Table:
        advice = "RequisiteInference needs only its formula, for all but max_marginal."
        require_buildable(self.nodes[0], self.shape, advice)
        whole = self._whole
        if whole.values.size > MOST_ENTRIES_WHOLE:
            vars(self).pop("_whole", None)
            return whole
        return whole.copy()

    def draw(self, drawn: Mapping[Node, Any], count: int, generator: np.random.Generator) -> Any:
        last, rows = self._rows_for({parent: drawn[parent] for parent in self._used.values()})
        flat = Table((0, 1), last.values.reshape(self.size, -1))
        return flat.draw({1: rows}, count, generator)

    def rows(self) -> Array:
        return np.empty((0, 1))

    def with_rows(self, rows: Array) -> Formula:
        return self

    def given(self, row: int) -> dict[Node, int]:
        raise IndexError(row)

    def definition(self) -> dict[str, Any]:
        return {"formula": self.text}

    def definition_in_words(self) -> str:
        return self.text

    def difference(self, other: AnyTable) -> str:
        """Two ways to write the same table do not differ."""
        text = other.definition_in_words()
        texts = f"{self.text!r:.200} and {text!r:.200}"
        return (
            ""
            if self.text == text or self._is_like(other, MOST_ENTRIES)
            else f"its formulas, {texts}"
        )

    def _is_like(self, other: AnyTable, most_expanded: int = MOST_ENTRIES_WHOLE) -> bool:
        """Return whether a table on the same axes has the same entries, as far as can be told."""
        if prod(self.shape) <= most_expanded and can_be_built(self.shape):
            return np.allclose(self.expanded().values, other.expanded().values, 0, ROUNDING)
        other = other.renamed(self.nodes)
        own, others = (
            [*(piece.table for piece in its.pieces), *its.links]
            for its in (it.factors(None, self.nodes.index) for it in (self, other))
        )
        return len(own) == len(others) and all(
            (a.nodes, a.shape) == (b.nodes, b.shape)
            and np.allclose(a.values, b.values, 0, ROUNDING)
            for a, b in zip(own, others)
        )

    def renamed(self, nodes: tuple[Node, ...]) -> Formula:
        return Formula(nodes, self._states, self._formula, self._keys)

    def with_names(self, family: Family) -> AnyTable:
        states, keys = [*map(family.__getitem__, self.nodes)], [None, *self._keys]
        changed = {
            key: new
            for key, old, new in zip(keys, self._states, states)
            if [*new] != old or (new[0] is not old[0] and stored_ranges(new) != stored_ranges(old))
        }
        if not changed:
            return self
        text = with_state_names(self._formula, dict(zip(keys, self._states)), changed)
        with suppress(RequisiteError):
            if self._is_like(other := Formula(self.nodes, states, text, self._keys)):
                return other
        return self.expanded()

    def arranged(self, parents: Sequence[Node]) -> Formula:
        return self._among(parents, self._formula)

    def _among(self, parents: Sequence[Node], text: str | Tabulated) -> Formula:
        place = {parent: at for at, parent in enumerate(self.nodes[1:])}
        states = [self._states[0], *(self._states[place[parent] + 1] for parent in parents)]
        keys = [self._keys[place[parent]] for parent in parents]
        return Formula((self.nodes[0], *parents), states, text, keys)

    def reordered(self, node: Node, origins: Sequence[int]) -> AnyTable:
        if [*origins] == sorted(origins):
            return self
        states = self._states[self.nodes.index(node)]
        moved = self.with_states(node, origins, [states[at] for at in origins])
        return moved or self.expanded().reordered(node, origins)

    def sliced(self, known: Mapping[Node, int]) -> AnyTable:
        rest = [parent for parent in self.nodes[1:] if parent not in known]
        literals = {
            key: (states, known[parent])
            for key, parent, states in zip(self._keys, self.nodes[1:], self._states[1:])
            if parent in known and key in self._used
        }
        if not literals:
            return self._among(rest, self._formula)
        # No one number stands for an interval that the formula looks into.
        if self._formula.looked_into.isdisjoint(literals):
            with suppress(RequisiteError):
                other = self._among(rest, with_literals(self._formula, literals))
                if prod(self.shape) > MOST_ENTRIES_WHOLE or other._is_like(
                    self._whole.sliced(known)
                ):
                    return other
        return self.expanded().sliced(known)

    def with_parent(self, parent: Node, states: Sequence[State]) -> Formula:
        nodes, keys = (*self.nodes, parent), [*self._keys, str(parent)]
        if str(parent) in self._keys:  # another parent has had this name
            return Formula(nodes, [*self._states, states], self.text)
        return Formula(nodes, [*self._states, states], self._formula, keys)

    def without_parent(self, parent: Node, keep: int | None) -> tuple[AnyTable | None, int]:
        if keep is not None or parent not in self._used.values():
            return self.sliced({parent: keep or 0}), 0
        if not can_be_built(self.shape):
            return None, 0
        return self.expanded().without_parent(parent, None)[0], 0

    def with_states(self, node: Node, origins: Origins, states: Sequence[State]) -> AnyTable | None:
        axis, formula = self.nodes.index(node), self._formula
        if axis or None not in origins or not formula.lists:
            text = formula.text if axis else with_lists_moved(formula, origins)
            all_states = [states if at == axis else its for at, its in enumerate(self._states)]
            with suppress(RequisiteError):
                return Formula(self.nodes, all_states, text, self._keys).checked()
        shape = [max(size, len(states) * (at == axis)) for at, size in enumerate(self.shape)]
        return self.expanded().with_states(node, origins, states) if can_be_built(shape) else None

    def stored(self, key: Callable[[Node], Any]) -> dict[str, Any]:
        return {"text": self.text}

    @classmethod
    def from_stored(
        cls, stored: Any, key: Callable[[Node], Any], family: Family, rows: Array
    ) -> Formula | None:
        if not isinstance(stored["text"], str) or len(rows):
            raise TypeError
        states = [*family.values()]
        return Formula((*family,), states, stored["text"]) if states[0] else None

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self.nodes, self._states, self._formula.text, self._keys)


def _settled(tables: Sequence[Table], state: int) -> dict[Node, int]:
    """Return the helper variables that can be in only one state, given that of the last node."""
    helpers, known = {table.nodes[0] for table in tables[:-1]}, {tables[-1].nodes[0]: state}
    for table in reversed(tables):
        if table.nodes[0] in known:
            possible = table.values[known[table.nodes[0]]].nonzero() if table.nodes[1:] else ()
            for node, states in zip(table.nodes[1:], possible):
                if node in helpers and len(states) and states.min() == states.max():
                    known[node] = int(states[0])
    return {node: at for node, at in known.items() if node in helpers}
