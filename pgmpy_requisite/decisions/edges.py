"""A diagram's graph and its lists of nodes, in the forms that callers pass them."""

from collections.abc import Iterable
from typing import Any

from .. import adapter
from ..ball import Arcs, Node
from ..errors import InvalidModelError
from ..network import Network
from ..network.owner import Owner
from ..support.wording import listed


def network_of(edges: Any) -> Network:
    """Return a view of a graph or a pgmpy network, or the structure that pairs of nodes make."""
    if isinstance(edges, Network):
        return edges
    if adapter.is_a(edges, "networkx.Graph") or isinstance(edges, Owner):
        return adapter.view_of(edges)
    parents: dict[Node, dict[Node, None]] = {}
    pair = edges
    try:
        for pair in edges:
            parent, child = [pair] if isinstance(pair, str | bytes) else pair
            parents.setdefault(parent, {})
            parents.setdefault(child, {})[parent] = None
    except (TypeError, ValueError):
        raise InvalidModelError(
            "`edges` is a list of (parent, child) pairs, a networkx.DiGraph or a pgmpy network; "
            f"got {pair!r:.60}."
        ) from None
    return Network(parents, {})


def nodes_given(names: Any, parents: Arcs, argument: str) -> list[Node]:
    """Return one bare node or a collection of them, which need not be in the graph yet."""
    if names is None:
        return []
    if isinstance(names, str | bytes) or not isinstance(names, Iterable):
        return [names]
    if names in Network(parents, {}):
        return [names]
    nodes = sorted(names, key=repr) if isinstance(names, set | frozenset) else list(names)
    try:
        if len(set(nodes)) == len(nodes):
            return nodes
    except TypeError:
        pass
    raise InvalidModelError(f"`{argument}` must name each node once; it has {listed(nodes)}.")
