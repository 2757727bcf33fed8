"""A discrete pgmpy network seen as one of ours, without copying it."""

import weakref
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import is_
from typing import Any

import numpy as np
from xxhash import xxh3_64_intdigest

from ..ball import Arcs, Node
from ..errors import InvalidModelError
from ..network import Network, Sources, State, Table, check_probabilities
from ..support.wording import listed, quoted
from .kinds import is_a
from .parts import as_array, by_node, check_parents
from .sources import of_cpd, of_states, of_structure


def _fingerprint(values: Any) -> tuple[Any, ...]:
    """Return what changes with any edit of an array in place."""
    if isinstance(values, np.ndarray) and values.flags.c_contiguous and values.dtype != object:
        return values.shape, values.dtype, xxh3_64_intdigest(values)  # type: ignore[arg-type]
    array = as_array(values)
    return array.shape, xxh3_64_intdigest(array.tobytes())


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

    def holds(self, graph_parents: Collection[Node]) -> bool:
        cpd = self.cpd
        return (
            cpd.values is self.values
            and _fingerprint(self.values) == self.fingerprint
            and cpd.variables == self.variables
            and [*map(cpd.state_names.get, self.variables)] == self.state_names
            and (*graph_parents,) == self.graph_parents
        )


class _Lazy(dict[Node, Any]):
    """A dict that asks a function for what it lacks. Looking up the rest needs no Python call."""

    def __init__(self, find: Callable[[Node], Any]) -> None:
        self._find = find

    def __missing__(self, node: Node) -> Any:
        return self._find(node)


class TabularView(Network):
    """A discrete pgmpy network. A CPD is checked when it is first needed, and after an edit.

    pgmpy gives no notice of edits, so `sync` and `refresh` look for them. A hash of each array
    finds an edit in place at the speed of memory, without a second copy of the model.

    `model` holds the list ``cpds``, and `states` serves for nodes that have no CPD.
    """

    def __init__(
        self, model: Any, parents: Arcs, children: Arcs, states: Mapping[Node, Sequence[State]]
    ) -> None:
        self._read_tables = _Lazy(self._read)
        super().__init__(parents, children, states, self._read_tables)
        self.model = model
        self._cpd_list: list[Any] = []
        self._cpds: dict[Node, Any] = {}
        self._readings: dict[Node, _Reading] = {}
        self._functions = _Lazy(self._read_as_function)
        self.is_function = self._functions.__getitem__
        # The order of each node's states when the tables that hold it were laid out.
        self._layouts: dict[Node, Sequence[State]] = {}
        self._laid_out_by: dict[Node, dict[Node, None]] = {}  # those tables, by their own nodes
        self._was_edited = False
        self.sync()

    def sync(self) -> None:
        """Notice CPDs that were added, replaced or removed. Call it before each query."""
        cpds = self.model.cpds
        if len(cpds) != len(self._cpd_list) or not all(map(is_, cpds, self._cpd_list)):
            before, now = self._cpds, by_node(cpds)
            self._forget([node for node, cpd in before.items() if now.get(node) is not cpd])
            self._cpds, self._cpd_list = now, list(cpds)

    def has_cpd(self, node: Node) -> bool:
        """Return whether the node has a CPD, well formed or not."""
        return node in self._cpds

    def states(self, node: Node) -> Sequence[State] | None:
        """Return the states that the node's own CPD names, else declared ones, else a child's."""
        try:
            states: Sequence[State] = self._cpds[node].state_names[node]
        except (AttributeError, KeyError):
            return self._states.get(node) or self._states_from_children(node)
        return states

    def states_of(self, nodes: Iterable[Node]) -> list[Any]:
        """Return `states` for each of these nodes."""
        cpds = self._cpds
        try:
            return [cpds[node].state_names[node] for node in nodes]
        except (AttributeError, KeyError):
            return super().states_of(nodes)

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

    def _layout(self, node: Node) -> Sequence[State] | None:
        """Return a copy of the node's states, dropping the tables that were laid out otherwise."""
        states, layout = self.states(node), self._layouts.get(node)
        if states != layout and states is not None:
            if layout is not None:
                self._forget(self._laid_out_by.pop(node, ()))
            layout = self._layouts[node] = states[:]
        return layout

    def _states_from_children(self, node: Node) -> Sequence[State] | None:
        for child in self.children[node]:
            names: Mapping[Node, Sequence[State]] = getattr(
                self._cpds.get(child), "state_names", {}
            )
            if node in names:
                return names[node]
        return None

    def _forget(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            if node in self._readings:
                self._was_edited = True
                del self._readings[node], self._read_tables[node], self._functions[node]

    def _read_as_function(self, node: Node) -> bool:
        """Read a CPD if it can be read. Its error is raised only once the table is needed."""
        try:
            return node in self._cpds and self._read_tables[node].is_function
        except InvalidModelError:
            return False

    def _read(self, node: Node) -> Table:
        cpd = self._cpds[node]
        if not is_a(cpd, "pgmpy.TabularCPD"):
            raise InvalidModelError(
                f"The CPD of {quoted(node)} is a {type(cpd).__name__}, not a TabularCPD."
            )
        nodes, graph_parents = tuple(cpd.variables), tuple(self.parents[node])
        if nodes[0] != node:
            raise InvalidModelError(f"The CPD of {quoted(node)} is a table for {quoted(nodes[0])}.")
        check_parents(node, nodes[1:], graph_parents)
        names = [*map(cpd.state_names.get, nodes)]
        if None in names:
            unnamed = listed(each for each in nodes if each not in cpd.state_names)
            raise InvalidModelError(f"The CPD of {quoted(node)} has no state names for {unnamed}.")
        values = as_array(cpd.values)
        if values.shape != tuple(map(len, names)) or values.size == 0:
            raise InvalidModelError(
                f"The CPD of {quoted(node)} has values of shape {values.shape}, but it names "
                f"{tuple(map(len, names))} states for {listed(nodes)}."
            )
        check_probabilities(nodes, names, values)
        for axis, each in enumerate(nodes):
            layout = self._layout(each)
            self._laid_out_by.setdefault(each, {})[node] = None
            if names[axis] == layout:
                names[axis] = layout
            else:
                values = values.take(self._positions(node, each, names[axis]), axis=axis)
                names[axis] = names[axis][:]
        table, base = Table(nodes, values), getattr(cpd.values, "base", None)
        pin = weakref.ref(base) if isinstance(base, np.ndarray) else None
        self._readings[node] = _Reading(
            cpd, cpd.values, _fingerprint(cpd.values), list(nodes), names, graph_parents, pin
        )
        self._read_tables[node], self._functions[node] = table, table.is_function
        return table

    def _positions(self, child: Node, parent: Node, in_child: Sequence[State]) -> list[int]:
        """Return where the child's CPD lists each of the parent's states."""
        states = self._layouts[parent]
        if len(states) != len(in_child) or set(states) != set(in_child):
            raise InvalidModelError(
                f"The CPD of {quoted(child)} gives its parent {quoted(parent)} the states "
                f"{listed(in_child)}, but {quoted(parent)} has {listed(states)}."
            )
        position = {state: at for at, state in enumerate(in_child)}
        return [position[state] for state in states]
