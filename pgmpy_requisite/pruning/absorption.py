"""Which hidden nodes to sum out, in which order, and the arcs that this leaves.

A node is summed out by reversing the arc to each of its children, earliest first, until it is
barren (Shachter, 1986). Each child inherits the parents that the node has at that moment.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple, Protocol

from ..ball import Node
from ..network.graph_order import ancestors_first, parents_first


class Family(NamedTuple):
    """A child of an absorbed node, with its new parents. The node's own come last."""

    child: Node
    parents: list[Node]


class Numbers(Protocol):
    """The CPDs that go with a graph."""

    def entries(self, nodes: Iterable[Node]) -> float:
        """Return the size of a CPD over these nodes."""

    def absorb(self, node: Node, families: Sequence[Family]) -> bool:
        """Give the node's children their new CPDs, or return False and change nothing."""


def ranked(parents: Mapping[Node, list[Node]]) -> dict[Node, int]:
    """Return each node's place in an order with parents first, or name a cycle."""
    rank: dict[Node, int] = {}
    for node in ancestors_first(parents, [*parents]):
        if not all(map(rank.__contains__, parents[node])):
            parents_first(parents)
        rank[node] = len(rank)
    return rank


def absorb(
    parents: dict[Node, list[Node]], hidden: Iterable[Node], numbers: Numbers, max_entries: int
) -> None:
    """Take hidden nodes out of `parents` and `numbers`, the one with the smallest table first."""
    rank = ranked(parents)
    order = [*rank]
    children: dict[Node, set[Node]] = {node: set() for node in order}
    for node in order:
        for parent in parents[node]:
            children[parent].add(node)

    def blanket_of(node: Node) -> set[Node]:
        blanket = children[node].union(parents[node], *map(parents.__getitem__, children[node]))
        return blanket - {node}

    # A size in the queue may be out of date. A node that is too large waits for a neighbour to go.
    queue: list[tuple[float, int]] = sorted(
        (numbers.entries(blanket_of(n)), rank[n]) for n in hidden
    )
    waiting: set[Node] = set()
    while queue:
        queued, at = heappop(queue)
        blanket = blanket_of(node := order[at])
        entries = numbers.entries(blanket)
        if entries > max_entries:
            waiting.add(node)
        elif entries > queued:
            heappush(queue, (entries, at))
        elif numbers.absorb(node, families := _families(node, parents, children, rank.__getitem__)):
            for parent in parents.pop(node):
                children[parent].remove(node)
            for child, its in families:
                parents[child] = its
                for parent in its:
                    children[parent].add(child)
            for neighbour in waiting & blanket:
                heappush(queue, (inf, rank[neighbour]))
            waiting -= blanket


def _families(
    node: Node,
    parents: Mapping[Node, list[Node]],
    children: Mapping[Node, set[Node]],
    rank: Callable[[Node], int],
) -> list[Family]:
    """Return the children's new parents. Each comes before its child, so `rank` stays an order."""
    families, inherited = [], parents[node]
    for child in sorted(children[node], key=rank):
        own = [each for each in parents[child] if each != node and each not in inherited]
        families.append(Family(child, own + inherited))
        inherited = [child, *own, *inherited]
    return families
