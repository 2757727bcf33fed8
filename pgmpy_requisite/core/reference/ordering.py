"""The order in which to eliminate variables, on the graph that joins those of each table."""

from collections.abc import Callable, Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import combinations
from math import prod
from typing import NamedTuple

from ..goals import HOPELESS_ENTRIES
from .product import Scope

Graph = dict[int, set[int]]
Sizes = Mapping[int, int]
Score = Callable[[Graph, Sizes, int], float]

# A variable with this many neighbours would make a hopeless table.
MOST_NEIGHBOURS = 57


class Order(NamedTuple):
    """The entries of all the buckets, and the variables: not all, if those are hopeless."""

    entries: int
    variables: list[int]


def smallest_result(graph: Graph, sizes: Sizes, variable: int) -> float:
    """Return the size of the table that eliminating a variable would make."""
    return prod(sizes[other] for other in graph[variable])


def least_fill(graph: Graph, sizes: Sizes, variable: int) -> float:
    """Return the weight of the edges that eliminating a variable would add."""
    pairs = combinations(graph[variable], 2)
    return sum(sizes[a] * sizes[b] for a, b in pairs if b not in graph[a])


def farthest(graph: Graph, sizes: Sizes, variable: int) -> float:
    """Leave the choice to the variables' numbers: one advancing front, which suits grids."""
    return 0


def following(scopes: Sequence[Scope]) -> Score:
    """Let each variable go after its last table, which suits chains listed side by side."""
    last = {variable: at for at, scope in enumerate(scopes) for variable in scope}
    return lambda graph, sizes, variable: last[variable]


def greedy_order(
    scopes: Sequence[Scope], sizes: Sizes, turns: Mapping[int, int], score: Score
) -> Order:
    """Eliminate, each time, the variable with the least score among those of the earliest turn.

    A variable with no turn stays. Of equal scores the highest number wins.
    """
    graph: Graph = {variable: set() for scope in scopes for variable in scope}
    for scope in scopes:
        for variable in scope:
            graph[variable].update(set(scope) - {variable})

    def key(variable: int) -> tuple[int, float, int]:
        is_hub = len(graph[variable]) > MOST_NEIGHBOURS
        return turns[variable], float("inf") if is_hub else score(graph, sizes, variable), -variable

    keys = {variable: key(variable) for variable in graph if variable in turns}
    heap = [*keys.values()]
    heapify(heap)
    entries, order = 0, []
    while keys:
        best = heappop(heap)
        variable = -best[-1]
        if keys.get(variable) != best:
            continue
        del keys[variable]
        order.append(variable)
        around = graph.pop(variable)
        entries += sizes[variable] * prod(sizes[other] for other in around)
        if entries >= HOPELESS_ENTRIES:
            break
        changed = set(around)
        for other in around:
            graph[other].remove(variable)
            for new in around - graph[other] - {other}:
                graph[other].add(new)
                if score is least_fill:
                    changed |= graph[other] & graph[new]
        for other in changed & keys.keys():
            keys[other] = key(other)
            heappush(heap, keys[other])
    return Order(entries, order)
