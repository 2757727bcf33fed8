"""The compiled core's mirror of a network, on which a query needs no Python code.

The mirror numbers the nodes, and asks for a node's states or table when it first needs them. With
each answer go the `Sources` that it was read from, which the mirror looks at before every use. If
any has changed, or there is no answer, it gives None and Python takes over.
"""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from ..ball import Node
from ..core import native
from ..errors import InvalidModelError
from ..network import AnyTable, Network, Sources, State
from .gathering import is_plain

if TYPE_CHECKING:
    from ..core._native import Mirror, UnrolledGraph


def mirror_of(network: Network) -> "Mirror | UnrolledGraph | None":
    """Return a new mirror, or None without the compiled core or a way to notice new arcs."""
    if native is not None and network.in_slices:
        return _slices_of(network, *network.in_slices)
    if native is None or (sources := network.sources_of_structure()) is None:
        return None
    readers = partial(_read_states, network), partial(_read_table, network)
    mirror: Mirror = native.Mirror(network.parents, network.children, sources, *readers)
    return mirror


def _slices_of(network: Network, names: Sequence[Node], count: int) -> "UnrolledGraph":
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
    slices: UnrolledGraph = native.UnrolledGraph(names, count, first)  # type: ignore[union-attr]
    return slices


def _read_states(network: Network, node: Node) -> tuple[Sources, Sequence[State]] | None:
    states, sources = network.states(node), network.sources_of_states(node)
    return None if states is None or sources is None else (sources, states)


def _read_table(network: Network, node: Node) -> tuple[Sources, Any, AnyTable] | None:
    network.refresh([node], network.parents[node])
    try:
        table = network.table(node)
    except (InvalidModelError, KeyError):
        return None
    found = network.sources_of_table(node) if is_plain(table) else None
    return found and (*found, table)
