"""What follows from each node's parents: its children, and orders that respect the arcs."""

from collections.abc import Container, Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from ..ball import Arcs, Node
from ..errors import InvalidModelError
from ..support.wording import LONGEST_LIST, quoted


def children_from(parents: Arcs) -> dict[Node, list[Node]]:
    """Return each node's children."""
    children: dict[Node, list[Node]] = {node: [] for node in parents}
    for node, its_parents in parents.items():
        for parent in its_parents:
            children[parent].append(node)
    return children


def parents_first(parents: Arcs) -> list[Node]:
    """Return each node after its parents, or raise `InvalidModelError` naming a cycle."""
    try:
        return list(TopologicalSorter(parents).static_order())
    except CycleError as error:
        raise InvalidModelError(
            f"The arcs form a cycle: {cycle_in_words(error.args[1])}."
        ) from None


def cycle_in_words(nodes: Sequence[Node]) -> str:
    """Return ``'A' -> 'B' -> 'A'``."""
    cycle = [*map(quoted, nodes)]
    if len(cycle) > LONGEST_LIST:
        cycle[LONGEST_LIST // 2 : -LONGEST_LIST // 2] = ["..."]
    return " -> ".join(cycle)


def ancestors_first(parents: Arcs, nodes: Sequence[Node]) -> list[Node]:
    """Return some nodes, each after its ancestors as far as cycles allow."""
    order, seen = [], set()
    stack: list[tuple[Node, Iterator[Node]]] = [(None, iter(nodes))]
    while stack:
        for node in stack[-1][1]:
            if node not in seen:
                seen.add(node)
                stack.append((node, iter(parents[node])))
                break
        else:
            order.append(stack.pop()[0])
    return [*filter(set(nodes).__contains__, order[:-1])]


def with_ancestors(
    parents: Arcs, nodes: Iterable[Node], besides: Container[Node] = ()
) -> set[Node]:
    """Return some nodes and their ancestors, going through none of `besides`."""
    found: set[Node] = set()
    waiting = list(nodes)
    while waiting:
        node = waiting.pop()
        if node not in found and node not in besides:
            found.add(node)
            waiting += parents[node]
    return found
