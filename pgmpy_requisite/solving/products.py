"""Tables over named nodes as the core's products, with what is already known sliced out."""

from collections.abc import Mapping, Sequence
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..ball import Node
from ..core import Product
from ..network import Array

_ALL = slice(None)


class Factor(NamedTuple):
    """An array with an axis for each node."""

    nodes: tuple[Node, ...]
    values: Array

    @property
    def sizes(self) -> dict[Node, int]:
        """The number of states of each node."""
        return dict(zip(self.nodes, self.values.shape))


def sliced(nodes: Sequence[Node], values: Array, known: Mapping[Node, Any]) -> Factor:
    """Return a table without the axes of the nodes that are known or have only one state."""
    if 1 not in values.shape and known.keys().isdisjoint(nodes):
        return Factor(tuple(nodes), values)
    index, kept = [], []
    for node, size in zip(nodes, values.shape):
        index.append(at := 0 if size == 1 else known.get(node, _ALL))
        if at is _ALL:
            kept.append(node)
    return Factor(tuple(kept), values[(*index, ...)])


def place_of(nodes: Sequence[Node], known: Mapping[Node, int]) -> tuple[slice, ...]:
    """Return the index of a table's entries that agree with what is known. It keeps every axis."""
    return tuple(slice(known[n], known[n] + 1) if n in known else _ALL for n in nodes)


def product_of(
    factors: Sequence[Factor],
    first: Sequence[Node] = (),
    *,
    kept: int = 0,
    probed: int = 0,
    in_logs: bool = False,
    columns: Sequence[Node] = (),
    optional: int = 0,
) -> Product:
    """Return the core's `Product`. Nodes are numbered as they come, after those of `first`."""
    nodes = dict.fromkeys(chain(first, *(factor.nodes for factor in factors), columns))
    variable_of = dict(zip(nodes, count())).__getitem__
    tables = [factor.values for factor in factors]
    scopes = [[*map(variable_of, factor.nodes)] for factor in factors]
    return Product(tables, scopes, kept, probed, in_logs, [*map(variable_of, columns)], optional)


def probe(sizes: Mapping[Node, int], in_logs: bool = False) -> Factor:
    """Return a table of ones. Its gradient is the whole product summed down to these nodes."""
    return Factor(tuple(sizes), np.broadcast_to(0.0 if in_logs else 1.0, (*sizes.values(),)))


def spread(nodes: Sequence[Node], values: NDArray[Any], onto: Sequence[Node]) -> NDArray[Any]:
    """Return a view with its axes in the order of `onto`, of length 1 for the nodes it lacks."""
    order = [nodes.index(node) for node in onto if node in nodes]
    return np.asarray(values).transpose(order)[(*(_ALL if n in nodes else None for n in onto), ...)]
