"""A view of a discrete pgmpy network that follows the model's edits."""

import weakref
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import is_
from typing import Any

import numpy as np

from ..ball import Arcs, Node
from ..network import AnyTable, Sources, State
from .parts import by_node, fingerprint
from .sources import of_cpd, of_states, of_structure
from .tables import values_held_by
from .tabular import TabularView


def _fingerprint(values: Any) -> tuple[Any, ...]:
    return () if values is None else fingerprint(values)


@dataclass(slots=True)
class _Reading:
    """All that a table was read from, to tell whether it has been edited since."""

    cpd: Any
    values: Any
    fingerprint: tuple[Any, ...]
    variables: list[Node]
    state_names: list[Sequence[State]]
    graph_parents: tuple[Node, ...]
    # NumPy refuses to resize an array that has a weak reference, which would free the memory under
    # `values` if that is a view of it.
    pin: object

    @classmethod
    def of(cls, cpd: Any, graph_parents: Collection[Node]) -> "_Reading":
        values, nodes = values_held_by(cpd), [*cpd.variables]
        base = getattr(values, "base", None)
        pin = weakref.ref(base) if isinstance(base, np.ndarray) else None
        names = [cpd.state_names[node][:] for node in nodes]
        return cls(cpd, values, _fingerprint(values), nodes, names, (*graph_parents,), pin)

    def holds(self, graph_parents: Collection[Node]) -> bool:
        cpd = self.cpd
        return (
            values_held_by(cpd) is self.values
            and _fingerprint(self.values) == self.fingerprint
            and cpd.variables == self.variables
            and [*map(cpd.state_names.get, self.variables)] == self.state_names
            and (*graph_parents,) == self.graph_parents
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
        self._cpd_list = list(model.cpds)
        self._readings: dict[Node, _Reading] = {}
        # The order of each node's states when the tables that hold it were laid out.
        self._layouts: dict[Node, Sequence[State]] = {}
        self._laid_out_by: dict[Node, dict[Node, None]] = {}  # those tables, by their own nodes
        self._was_edited = False

    def sync(self) -> None:
        """Notice CPDs that were added, replaced or removed. Call it before each query."""
        cpds, self._misfits = self.model.cpds, None
        if len(cpds) != len(self._cpd_list) or not all(map(is_, cpds, self._cpd_list)):
            before, now = self._cpds, by_node(cpds)
            self._forget([node for node, cpd in before.items() if now.get(node) is not cpd])
            self._cpds, self._cpd_list = now, list(cpds)

    def refresh(self, requisite: Collection[Node], observed: Iterable[Node]) -> bool:
        """Look at these CPDs and these nodes' states again, and return whether any was edited."""
        for node in requisite:
            reading = self._readings.get(node)
            if reading is None or not reading.holds(self.parents[node]):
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
        return of_structure(self.model)

    def sources_of_states(self, node: Node) -> Sources | None:
        """Return the same for a node's states, wherever `states` looks for them."""
        if node in getattr(self._cpds.get(node), "state_names", ()):
            return of_states(node, [self._cpds[node]])
        cpds = [self._cpds[each] for each in (node, *self.children[node]) if each in self._cpds]
        return of_states(node, cpds, self.model)

    def sources_of_table(self, node: Node) -> tuple[Sources, Any] | None:
        """Return the same for a table that has been read, with the array that it was read from."""
        return of_cpd(self._cpds[node])

    def _read(self, node: Node) -> AnyTable:
        table = super()._read(node)
        self._readings[node] = _Reading.of(self._cpds[node], self.parents[node])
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
