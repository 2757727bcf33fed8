"""The compiled core's mirror of a network, on which a query needs no Python code.

The mirror numbers the nodes. It reads pgmpy's plain CPDs itself, and asks a `_Reader` for any other
states or table when it first needs them. With each answer go the `Sources` that it was read from,
which the mirror looks at before every use. If there is no answer, Python takes over.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from ..ball import Node
from ..core import native
from ..errors import InvalidModelError
from ..network import AnyTable, Network, Sources, State
from ..network.evidence import plain_code
from ..network.states import StateIndex
from ..support.caching import cached_property
from .gathering import is_plain
from .probabilities import Ranks
from .products import sliced

if TYPE_CHECKING:
    from ..core._native import Mirror, UnrolledGraph


def mirror_of(network: Network, lock: Callable[[], Any]) -> "Mirror | UnrolledGraph | None":
    """Return a new mirror, or None without the compiled core or a way to notice new arcs.

    `lock` gives what must be held while Python looks at the network's tables.
    """
    if native is not None and network.in_slices:
        return _unrolled(network, *network.in_slices)
    if native is None or (sources := network.sources_of_structure()) is None:
        return None
    graph, reader = (network.parents, network.children), _Reader(network, lock)
    mirror: Mirror = native.Mirror(*graph, sources, reader, network.plain_cpds())
    return mirror


def _unrolled(network: Network, names: Sequence[Node], count: int) -> "UnrolledGraph":
    """Describe the first three slices, which is all that the core needs to unroll the rest."""
    nodes = [(name, at) for at in range(min(count, 3)) for name in names]
    number: dict[Node, int] = {node: at for at, node in enumerate(nodes)}
    first = [
        (
            [number[node] - number[parent] for parent in network.parents[node]],
            table.expanded().values if table and is_plain(table) else None,
            network.is_function(node),
        )
        for node in nodes
        for table in [network.table(node) if network.is_sound(node) else None]
    ]
    graph: UnrolledGraph = native.UnrolledGraph(names, count, first)  # type: ignore[union-attr]
    return graph


class _Reader:
    """Answers a mirror's questions, or gives None."""

    def __init__(self, network: Network, lock: Callable[[], Any]) -> None:
        self._network, self._lock = network, lock
        self._tables: dict[Node, AnyTable] = {}
        self._indexes: dict[Node, StateIndex] = {}

    def states(self, node: Node) -> tuple[Sources, Sequence[State]] | None:
        network = self._network
        with self._lock():
            try:
                states, sources = network.states(node), network.sources_of_states(node)
            except InvalidModelError:
                return None
        return None if states is None or sources is None else (sources, states)

    def code(self, node: Node, states: tuple[State, ...], value: object) -> int:
        """Return the code of a finding that is not equal to any of a node's states."""
        if (index := self._indexes.get(node)) is None:
            index = self._indexes[node] = StateIndex(node, states)
        return plain_code(index, value)

    def table(self, node: Node) -> tuple[Sources, Any, AnyTable, Any] | None:
        """Return the sources, any array among them, the table, and its array if it is no more."""
        with self._lock():
            try:
                found = self._network.sources_of_table(node)
            except (InvalidModelError, KeyError):
                return None
        if found is None:
            return None
        *_, table = found
        if is_plain(table) or (len(table.nodes) == 1 and not table.has_blanks):
            return *found, table.expanded().values
        self._tables[node] = table
        return *found, None

    def factors(self, node: Node, state: int | None) -> tuple[Any, ...]:
        """Return a table's factors, their blank rows, each helper's rank, and if there is a chain.

        The axes are numbers: of the node and its parents, and on from those, of the helpers.
        """
        table = self._tables[node]
        with self._lock():
            pieces, links, known = self._ranks.factors_of(table, state)
        own = [piece.table for piece in pieces]
        factors = [sliced(it.nodes, it.values, known) for it in (*own, *links)]
        nodes = dict.fromkeys((*table.nodes, *(each for it in factors for each in it.nodes)))
        number = {each: at for at, each in enumerate(nodes)}.__getitem__
        return (
            [([*map(number, its)], values) for its, values in factors],
            [([*map(number, it.nodes[1:])], it.blank) for it in own if it.has_blanks],
            [self._ranks.get(helper, 0) for helper in [*nodes][len(table.nodes) :]],
            bool(links),
        )

    def ranks(self, nodes: Sequence[Node]) -> list[int]:
        return [*map(self._ranks.__getitem__, nodes)]

    @cached_property
    def _ranks(self) -> Ranks:
        return Ranks(self._network)
