"""A discrete pgmpy network seen as one of ours, without copying it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from ..ball import Arcs, Node
from ..errors import InvalidModelError
from ..network import AnyTable, Network, Sources, State
from ..network.provenance import Provenance
from ..network.unnamed import are_positions, would_turn
from ..support.caching import cached_property
from ..support.wording import listed, quoted
from .experience import provenance_of
from .made_up_names import require_names, require_text_names
from .parts import cpds_by_node, misfit, same_parents
from .tables import table_of


class Lazy(dict[Node, Any]):
    """A dict that asks a function for what it lacks. Looking up the rest needs no Python call."""

    def __init__(self, find: Callable[[Node], Any]) -> None:
        self._find = find

    def __missing__(self, node: Node) -> Any:
        return self._find(node)


class TabularView(Network):
    """A discrete pgmpy network, for one call. A CPD is checked when it is first needed.

    `model` holds the list ``cpds``, and `states` serves for nodes that have no CPD.
    """

    advice_on_misfits = "Draft(model) mends such tables, and keeps the numbers that still hold."

    def __init__(
        self, model: Any, parents: Arcs, children: Arcs, states: Mapping[Node, Sequence[State]]
    ) -> None:
        super().__init__(parents, children, states)
        self.model = model
        self._cpds = cpds_by_node(model)
        self._misfits: list[Node] | None = None

    def provenance_of(self, node: Node) -> Provenance:
        """Return where the table of a node's CPD came from."""
        return provenance_of(self._cpds.get(node))

    # These refer back to the view. Until they are made, it is freed without the garbage collector.
    @cached_property
    def _read_tables(self) -> Lazy:
        return Lazy(self._read)

    @cached_property
    def _functions(self) -> Lazy:
        return Lazy(self._read_as_function)

    @cached_property
    def table(self) -> Callable[[Node], AnyTable]:
        """Gives a node's table."""
        return self._read_tables.__getitem__

    @cached_property
    def is_function(self) -> Callable[[Node], bool]:
        """Tells whether a node is a function of its parents."""
        return self._functions.__getitem__

    def has_cpd(self, node: Node) -> bool:
        """Return whether the node has a CPD, well formed or not."""
        return node in self._cpds

    def cpd(self, node: Node) -> Any:
        """Return the node's CPD as the model holds it."""
        return self._cpds[node]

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
        """Read these CPDs now, so that a result does not show later edits."""
        for node in requisite:
            self.is_function(node)
        return False

    def sources_of_structure(self) -> Sources | None:
        """Return None. A view that serves one query skips the C++ cache."""
        return None

    def _states_from_children(self, node: Node) -> Sequence[State] | None:
        """Return the first child's names for a node's states, unless they hide another's."""
        names = (getattr(self._cpds.get(it), "state_names", {}) for it in self.children[node])
        found: Iterator[Sequence[State]] = (its[node] for its in names if node in its)
        first = next(found, None)
        if first and are_positions(first):
            return next((its for its in found if would_turn(first, its)), first)
        return first

    def _read_as_function(self, node: Node) -> bool:
        """Read a CPD if it can be read. Its error is raised only once the table is needed."""
        try:
            return node in self._cpds and self._read(node).is_function
        except InvalidModelError:
            return False

    def _read(self, node: Node) -> AnyTable:
        table = self._laid_out(node, self._layouts_for)
        self._read_tables[node], self._functions[node] = table, table.is_function
        return table

    def _laid_out(self, node: Node, layouts_for: Callable[[Any], list[Any]]) -> AnyTable:
        cpd = self._cpds[node]
        if not self._fits_arcs(cpd):
            raise self._misfit(node)
        table, names = table_of(cpd)
        for each, own, states in zip(table.nodes, names, layouts_for(table.nodes)):
            if own != states:
                require_names(cpd, each, states)
                require_names(self._cpds.get(each), each, own)
                table = table.reordered(each, positions_in(node, each, own, states))
            elif type(own[0]) is int and (declared := self._states.get(each)):
                require_names(self._cpds.get(each), each, declared)
                require_text_names(self._cpds.get(each), each, declared)
        return table

    def _fits_arcs(self, cpd: Any) -> bool:
        """Return whether a CPD has its node's parents, unless it has a graver fault."""
        nodes, node = getattr(cpd, "variables", None), cpd.variable
        return not nodes or nodes[0] != node or same_parents(nodes[1:], self.parents[node])

    def _misfit(self, node: Node) -> InvalidModelError:
        """Return the error for a table that no longer fits its arcs, which names all such."""
        if self._misfits is None:
            cpds = [self._cpds[each] for each in self.in_order(self._cpds)]
            self._misfits = [cpd.variable for cpd in cpds if not self._fits_arcs(cpd)]
        others = [each for each in self._misfits if each != node]
        also = f" The CPDs of {listed(others, most=None)} do not fit it either." if others else ""
        return InvalidModelError(
            f"{misfit(node, self._cpds[node].variables[1:], self.parents[node])}{also}",
            advice=self.advice_on_misfits,
        )

    def _layouts_for(self, nodes: Sequence[Node]) -> list[Any]:
        """Return the order of states for each axis of a table."""
        return self.states_of(nodes)


def positions_in(
    child: Node, parent: Node, in_child: Sequence[State], states: Sequence[State]
) -> list[int]:
    """Return where the child's CPD lists each of the parent's states."""
    if len(states) != len(in_child) or set(states) != set(in_child):
        raise InvalidModelError(
            f"The CPD of {quoted(child)} gives its parent {quoted(parent)} the states "
            f"{listed(in_child)}, but {quoted(parent)} has {listed(states)}."
        )
    position = {state: at for at, state in enumerate(in_child)}
    return [position[state] for state in states]
