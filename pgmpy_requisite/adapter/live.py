"""A view of a discrete pgmpy network that follows the model's edits."""

import weakref
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import repeat
from operator import contains
from typing import Any

import numpy as np

from ..ball import Arcs, Node
from ..core import Watch
from ..network import ROW_TOLERANCE, AnyTable, Sources, State
from .factors import tabular_class
from .parts import STATES_ATTRIBUTE, cpds_by_node, fingerprint
from .sources import of_cpd, of_states, of_structure
from .tables import values_held_by
from .tabular import TabularView


class _Reading:
    """All that a table was read from, to tell whether it has been edited since."""

    __slots__ = ("fingerprint", "parents", "pin", "values", "watch")

    def __init__(self, cpd: Any, graph_parents: Collection[Node]) -> None:
        self.values, self.parents = values_held_by(cpd), (*graph_parents,)
        self.watch = (sources := of_cpd(cpd)) and Watch(sources)
        self.fingerprint = None if self.values is None else fingerprint(self.values)
        # NumPy refuses to resize an array that has a weak reference, which would free the memory
        # under `values` if that is a view of it.
        base = getattr(self.values, "base", None)
        self.pin = weakref.ref(base) if isinstance(base, np.ndarray) else None

    def holds(self, graph_parents: Collection[Node]) -> bool:
        """Return whether it is known not to have been."""
        return (
            self.watch is not None
            and self.watch.holds()
            and (self.values is None or fingerprint(self.values) == self.fingerprint)
            and (*graph_parents,) == self.parents
        )


class LiveView(TabularView):
    """A discrete pgmpy network whose CPDs are checked again after an edit.

    pgmpy gives no notice of edits, so `sync` and `refresh` look for them. A hash of each array
    finds an edit in place at the speed of memory, without a second copy of the model.
    """

    def __init__(
        self, model: Any, parents: Arcs, children: Arcs, states: Mapping[Node, Sequence[State]]
    ) -> None:
        super().__init__(model, parents, children, states)
        self._listed, self._edition = self._watch_on_list(), [object()]
        self._readings: dict[Node, _Reading] = {}
        # The order of each node's states when the tables that hold it were laid out.
        self._layouts: dict[Node, Sequence[State]] = {}
        self._laid_out_by: dict[Node, dict[Node, None]] = {}  # those tables, by their own nodes
        self._was_edited = False

    def sync(self) -> None:
        """Notice CPDs that were added, replaced or removed. Call it before each query."""
        self._misfits = None
        if not (self._listed and self._listed.holds()):
            before, now = self._cpds, cpds_by_node(self.model)
            self._listed, self._edition[0] = self._watch_on_list(), object()
            self._forget([node for node, cpd in before.items() if now.get(node) is not cpd])
            self._cpds = now

    def _watch_on_list(self) -> Watch | None:
        cpds = self.model.cpds
        return Watch(Sources([(self.model, "cpds")], (), [cpds])) if type(cpds) is list else None

    def refresh(self, requisite: Collection[Node], observed: Iterable[Node]) -> bool:
        """Look at these CPDs and these nodes' states again, and return whether any was edited."""
        for node in requisite:
            reading = self._readings.get(node)
            if reading and not reading.watch:
                self._read_again(node)
            elif reading is None or not reading.holds(self.parents[node]):
                self._forget([node])
                self.is_function(node)
        for node in observed:
            if node not in requisite:
                self._layout(node)
        # Reading one CPD can drop another, so an edit may also have come to light before this call.
        was_edited, self._was_edited = self._was_edited, False
        return was_edited

    def sources_of_structure(self) -> Sources | None:
        """Return what shows a change of nodes, arcs or CPDs, or None if nothing does."""
        self.sync()
        # The list may be put back as it was after this view has followed it.
        return of_structure(self.model, self._edition)

    def sources_of_states(self, node: Node) -> Sources | None:
        """Return the same for a node's states, wherever `states` looks for them."""
        if node in getattr(self._cpds.get(node), "state_names", ()):
            return of_states(node, [self._cpds[node]])
        cpds = [self._cpds[each] for each in (node, *self.children[node]) if each in self._cpds]
        return of_states(node, cpds, self.model)

    def sources_of_table(self, node: Node) -> tuple[Sources, Any, AnyTable] | None:
        """Return the same for a table, any array that it is read from, and the table as it is.

        The view does not keep it, since the caller watches it.
        """
        table = self._laid_out(node, self.states_of)
        sources, values = of_cpd(self._cpds[node]), values_held_by(self._cpds[node])
        is_array = isinstance(values, np.ndarray) and not values.dtype.hasobject
        return (sources, values, table) if sources and (is_array or values is None) else None

    def plain_cpds(self) -> tuple[dict[Node, Any], type, float]:
        """Return each node's CPD, the class of the plain ones, and how far from 1 a row may be."""
        cpds, attributes = self._cpds, self.model._node
        # Only Python compares a CPD's names with the states that a node's attribute declares.
        if any(map(contains, attributes.values(), repeat(STATES_ATTRIBUTE))):
            doubly_named = [node for node in self._states if node in cpds]
            others = {each for node in doubly_named for each in (node, *self.children[node])}
            cpds = {node: cpd for node, cpd in cpds.items() if node not in others}
        return cpds, tabular_class(), ROW_TOLERANCE

    def _read_again(self, node: Node) -> None:
        """Read a CPD that cannot be watched. It counts as edited if the ball would go otherwise."""
        del self._readings[node], self._read_tables[node]
        was_function = self._functions.pop(node)
        if self.is_function(node) != was_function:
            self._was_edited = True

    def _read(self, node: Node) -> AnyTable:
        table = super()._read(node)
        self._readings[node] = _Reading(self._cpds[node], self.parents[node])
        return table

    def _layouts_for(self, nodes: Sequence[Node]) -> list[Any]:
        layouts = [*map(self._layout, nodes)]
        for each in nodes:
            self._laid_out_by.setdefault(each, {})[nodes[0]] = None
        return layouts

    def _layout(self, node: Node) -> Sequence[State] | None:
        """Return a copy of the node's states, dropping the tables that were laid out otherwise."""
        states, layout = self.states(node), self._layouts.get(node)
        if states != layout and states is not None:
            if layout is not None:
                self._forget(self._laid_out_by.pop(node, ()))
            layout = self._layouts[node] = states[:]
        return layout

    def _forget(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            if node in self._readings:
                self._was_edited = True
                del self._readings[node], self._read_tables[node], self._functions[node]
