"""Nodes, states and tables, free of pgmpy."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from ..ball import Arcs, Node
from ..errors import InvalidModelError, MissingCPDError, RequisiteError, UnknownNodeError
from ..support.caching import cached_property
from ..support.wording import listed, quoted, suggestion
from ..warning import InputWarning, warn
from .any_table import AnyTable, Family, State
from .graph_order import children_from
from .positions import Point
from .provenance import NO_PROVENANCE, Provenance
from .states import StateIndex


class Sources(NamedTuple):
    """Where something was read from: pairs of an object and a name, of a dict and a key, and lists.

    What was read holds for as long as these hold the same objects.
    """

    attributes: Sequence[tuple[object, str]] = ()
    entries: Sequence[tuple[dict[Any, Any], Any]] = ()
    lists: Sequence[list[Any]] = ()


class Network:
    """A directed graph, with states and tables for any of its nodes.

    The arguments are kept as they are, not copied. A subclass may find states and tables as they
    are asked for, and follow a model that is being edited.

    Attributes
    ----------
    name, latents
        What pgmpy calls the model, and the nodes that it holds to be hidden.
    descriptions
        The title or label of each node that has one.
    positions
        Where each node that has a position is drawn.
    provenance
        Where each node's table came from, if that is known. Read it through `provenance_of`.
    in_slices
        For an unrolled network, its names and its number of slices. Its nodes are pairs of those,
        and from the third slice on their arcs and tables repeat.
    """

    advice_on_cpds = "Add them to the model (add_cpds) or to its file."
    name: str = ""
    in_slices: tuple[Sequence[Node], int] | None = None
    latents: Collection[Node] = ()
    provenance: Mapping[Node, Provenance] = {}
    descriptions: Mapping[Node, str] = MappingProxyType({})
    positions: Mapping[Node, Point] = {}

    def __init__(
        self,
        parents: Arcs,
        children: Arcs,
        states: Mapping[Node, Sequence[State]] | None = None,
        tables: Mapping[Node, AnyTable] | None = None,
    ) -> None:
        self.parents = parents
        self.children = children
        self._states = {} if states is None else states
        self._tables = {} if tables is None else tables

    # These two are called for each node of each query, so they are not Python methods.
    @cached_property
    def table(self) -> Callable[[Node], AnyTable]:
        """Gives a node's table: ``KeyError`` if it has no CPD, `InvalidModelError` if a bad one."""
        return self._tables.__getitem__

    @cached_property
    def is_function(self) -> Callable[[Node], bool]:
        """Tells whether a node has a well-formed CPD that makes it a function of its parents."""
        return {node for node, table in self._tables.items() if table.is_function}.__contains__

    def states(self, node: Node) -> Sequence[State] | None:
        """Return the states of a node, or None if nothing names them."""
        return self._states.get(node)

    def index(self, node: Node) -> StateIndex | None:
        """Return the index of a node's states as they are now, or None if nothing names them."""
        states = self.states(node)
        if states is None:
            return None
        index = self._indexes.get(node)
        if index is None or not index.is_for(states):
            index = self._indexes[node] = StateIndex(node, states)
        return index

    @cached_property
    def _indexes(self) -> dict[Node, StateIndex]:
        return {}

    def part(
        self,
        parents: Arcs,
        tables: Mapping[Node, AnyTable],
        other_states: Mapping[Node, Sequence[State]] | None = None,
    ) -> "Network":
        """Return a network with these arcs and tables, and copies of its nodes' states."""
        parents, more = {node: tuple(its) for node, its in parents.items()}, other_states or {}
        states = {n: list(its) for n in parents if (its := more.get(n) or self.states(n))}
        part = Network(parents, children_from(parents), states, tables)
        part.name, part.latents = self.name, frozenset(self.latents).intersection(parents)
        part.descriptions = {n: text for n, text in self.descriptions.items() if n in parents}
        part.positions = {n: its for n, its in self.positions.items() if n in parents}
        part.provenance = {n: known for n in parents if (known := self.provenance_of(n))}
        return part

    def provenance_of(self, node: Node) -> Provenance:
        """Return where a node's table came from. It is empty if nothing is known."""
        return self.provenance.get(node, NO_PROVENANCE)

    def own_states(self, node: Node) -> Sequence[State] | None:
        """Return `states`, unless they are known only from a child's CPD."""
        return self.states(node) if self.has_cpd(node) else self.declared_states(node)

    def declared_states(self, node: Node) -> Sequence[State] | None:
        """Return the states that a node has been given apart from any CPD."""
        return self._states.get(node)

    def states_of(self, nodes: Iterable[Node]) -> list[Any]:
        """Return `states` for each of these nodes."""
        return list(map(self.states, nodes))

    def family_of(self, nodes: Sequence[Node]) -> Family:
        """Return the same by node."""
        return dict(zip(nodes, self.states_of(nodes)))

    def has_cpd(self, node: Node) -> bool:
        """Return whether the node has a CPD, well formed or not."""
        return node in self._tables

    def is_sound(self, node: Node) -> bool:
        """Return whether the node has a CPD that is well formed."""
        try:
            return self.has_cpd(node) and bool(self.table(node))
        except (InvalidModelError, KeyError):  # a linear Gaussian CPD has no table
            return False

    def is_chance(self, node: Node) -> bool:
        """Return whether the node has a CPD that is no function, however it is filled in."""
        if not self.has_cpd(node) or self.is_function(node):
            return False
        return not self.is_sound(node) or self.table(node).is_chance

    def sync(self) -> None:
        """Notice CPDs that were added, replaced or removed. Call it before each query."""

    def refresh(self, requisite: Collection[Node], observed: Iterable[Node]) -> bool:
        """Look at these CPDs and these nodes' states again, and return whether any was edited."""
        return False

    def sources_of_structure(self) -> Sources | None:
        """Return what shows a change of nodes, arcs or CPDs, or None if nothing does."""
        return Sources()

    def sources_of_states(self, node: Node) -> Sources | None:
        """Return the same for a node's states."""
        return Sources()

    def sources_of_table(self, node: Node) -> tuple[Sources, Any, AnyTable] | None:
        """Return the same for a table, any array that it is read from, and the table as it is."""
        return Sources(), None, self.table(node)

    def plain_cpds(self) -> tuple[dict[Node, Any], type, float] | None:
        """Return what the compiled core needs to read pgmpy's plain CPDs itself, if it may."""
        return None

    def tables(self, nodes: Collection[Node]) -> list[AnyTable]:
        """Return the tables of requisite nodes, or raise the error that says why not."""
        try:
            return [*map(self.table, nodes)]
        except (InvalidModelError, KeyError) as error:
            fault = error
        self.require_cpds(nodes)
        raise fault

    def require_cpds(self, nodes: Collection[Node]) -> None:
        """Raise `MissingCPDError`, listing them all, if any of these nodes has no CPD."""
        if not all(map(self.has_cpd, nodes)):
            missing = self.in_order({node for node in nodes if not self.has_cpd(node)})
            raise MissingCPDError(
                f"The query needs CPDs that the model lacks: {listed(missing, most=None)}.",
                missing,
                advice=self.advice_on_cpds,
            )

    def in_order(self, nodes: Collection[Node]) -> list[Node]:
        """Return these nodes in the order of the graph."""
        return [*filter(nodes.__contains__, self.parents)]

    def __contains__(self, name: object) -> bool:
        try:
            return name in self.parents
        except TypeError:
            return False

    def unknown(self, name: object) -> UnknownNodeError:
        """Return the error for a name that is not a node."""
        return UnknownNodeError(
            f"The model has no node {quoted(name)}{suggestion(name, self.parents)}"
        )

    def nodes_named(self, names: Any) -> list[Node]:
        """Return the nodes that an argument names, each once: one bare node, or a collection."""
        if type(names) is not list:
            if names in self:
                return [names]
            if names is None:
                return []
            if isinstance(names, str | bytes) or not isinstance(names, Iterable):
                raise self.unknown(names)
            if type(names) is dict and any(self._is_finding(*pair) for pair in names.items()):
                warn(
                    InputWarning(
                        "Only the keys of this dict count here.",
                        advice="To observe its states, pass it as `evidence`.",
                    )
                )
            # The order of a set follows PYTHONHASHSEED, and results must not.
            names = sorted(names, key=repr) if isinstance(names, set | frozenset) else list(names)
        for name in names:
            if name not in self:
                raise self.unknown(name)
        return [*dict.fromkeys(names)] if len(names) > 1 else names[:]

    def _is_finding(self, node: Node, value: object) -> bool:
        index = self.index(node) if node in self and isinstance(value, str | int) else None
        return index is not None and index.is_name(value)

    def targets_named(self, variables: Any) -> list[Node]:
        """Return the nodes that a query is about, of which there must be at least one."""
        targets = self.nodes_named(variables)
        if not targets:
            raise RequisiteError("`variables` is empty; name at least one node.")
        return targets
