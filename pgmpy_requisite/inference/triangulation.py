"""The graph that eliminating nodes in a given order fills in."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..ball import Node
from ..errors import RequisiteError
from ..network import Network
from ..support.wording import listed


def later_neighbours(network: Network, elimination_order: Any) -> Iterator[tuple[Node, list[Node]]]:
    """Yield each node with the neighbours that it has, in the moral graph, when its turn comes."""
    order: Sequence[Node] = network.nodes_named(elimination_order)
    turn = {node: at for at, node in enumerate(order)}
    left_out = [node for node in network.parents if node not in turn]
    if left_out:
        raise RequisiteError(f"The elimination order leaves out {listed(left_out)}.")
    # What is tied together waits with whichever of its nodes goes first.
    waiting: list[set[int]] = [set() for _ in order]
    for node, parents in network.parents.items():
        family = {turn[node], *map(turn.__getitem__, parents)}
        waiting[min(family)] |= family
    for at, node in enumerate(order):
        later = sorted(waiting[at] - {at})
        if later:
            waiting[later[0]].update(later)
        yield node, [order[each] for each in later]
