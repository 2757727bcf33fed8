"""Greedy elimination orders on the graph that joins the variables of each scope."""

from collections.abc import Iterable, Sequence
from heapq import heapify, heappop, heappush
from math import inf, prod
from typing import NamedTuple

from .steps import Scope

Graph = dict[int, set[int]]


class Order(NamedTuple):
    """Variables in the order of their elimination.

    `entries` is the total size of the buckets, and `effort` is what finding the order took, in
    units of about a microsecond.
    """

    variables: list[int]
    entries: float
    effort: int


def interaction_graph(scopes: Iterable[Scope]) -> Graph:
    """Return each variable's neighbours, itself included."""
    graph: Graph = {}
    for scope in scopes:
        for variable in scope:
            if variable in graph:
                graph[variable].update(scope)
            else:
                graph[variable] = set(scope)
    return graph


def least_fill_first(
    graph: Graph,
    sizes: Sequence[int],
    kept: int,
    weights: Sequence[int],
    noise: Sequence[float],
    give_up_at: float = inf,
) -> Order:
    """Eliminate, each time, the variable that adds the lightest new edges, using up the graph.

    An edge weighs the product of the `weights` of its ends, and a variable's score is multiplied
    by its `noise`. Scores are kept up to date edge by edge. Once the buckets hold `give_up_at`
    entries, an unfinished order with infinitely many is returned.
    """
    size_of, weight_of = sizes.__getitem__, weights.__getitem__
    for variable, around in graph.items():
        around.discard(variable)
    mass = {v: sum(map(weight_of, around)) for v, around in graph.items()}
    fill = dict.fromkeys(graph, 0)
    effort = 0
    for v, around in graph.items():
        effort += len(around)
        for u in around:
            if u < v:
                shared = sum(map(weight_of, around & graph[u]))
                fill[v] += weights[u] * (mass[v] - weights[u] - shared)
                fill[u] += weights[v] * (mass[u] - weights[v] - shared)
    # Each missing edge has been counted from both of its ends, so scores are twice the fill.
    heap = [(fill[v] * noise[v], mass[v], v, fill[v]) for v in graph if v > kept]
    heapify(heap)
    order: list[int] = []
    total, count = 0, len(heap)
    while len(order) < count:
        _, _, variable, score = heappop(heap)
        if fill.get(variable) != score:
            continue
        around = graph[variable]
        order.append(variable)
        total += sizes[variable] * prod(map(size_of, around))
        if total >= give_up_at:
            return Order(order, inf, effort)
        changed = set(around)
        for a in around if score else ():
            for b in around - graph[a]:
                if a < b:
                    common = graph[a] & graph[b]
                    shared, edge = sum(map(weight_of, common)), 2 * weights[a] * weights[b]
                    for c in common:
                        fill[c] -= edge
                    fill[a] += 2 * weights[b] * (mass[a] - shared)
                    fill[b] += 2 * weights[a] * (mass[b] - shared)
                    mass[a] += weights[b]
                    mass[b] += weights[a]
                    graph[a].add(b)
                    graph[b].add(a)
                    changed |= common
                    effort += 2
        weight = weights[variable]
        for a in around:
            graph[a].remove(variable)
            mass[a] -= weight
            fill[a] -= 2 * weight * (mass[a] + weights[a] - mass[variable])
        del fill[variable]
        changed.discard(variable)
        for v in changed:
            if v > kept:
                heappush(heap, (fill[v] * noise[v], mass[v], v, fill[v]))
        effort += 2 + len(changed) // 2
    return Order(order, total, effort)
