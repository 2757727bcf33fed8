"""A level for each node, less than its children's, which shows at once that an arc is safe."""

from collections.abc import Generator
from heapq import heappop, heappush
from itertools import count

from ..ball import Arcs, Node


class CycleError(Exception):
    """Its argument is the cycle that an arc would close, from the arc's head to its tail."""


def make_room(
    levels: dict[Node, int], parents: Arcs, children: Arcs, arc: tuple[Node, Node]
) -> None:
    """Give the arc's tail a smaller level than its head, or raise `CycleError`.

    The head's descendants could move down, or the tail's ancestors up. Both are tried in step, so
    the cost is that of the cheaper.
    """
    tail, head = arc
    if tail == head:
        raise CycleError([head])
    if levels[tail] < levels[head]:
        return
    searches = _moves(levels, children, head, tail, 1), _moves(levels, parents, tail, head, -1)
    try:
        while True:
            for search in searches:
                next(search)
    except StopIteration as end:
        levels.update(end.value)


def _moves(
    levels: dict[Node, int], onward: Arcs, start: Node, end: Node, sign: int
) -> Generator[None, None, dict[Node, int]]:
    """Find the new levels that put `start` past `end`, yielding at each arc."""
    moved, came_from, ties = {start: levels[end] + sign}, dict[Node, Node](), count()
    waiting = [(0, next(ties), start)]
    while waiting:
        node = heappop(waiting)[2]
        for other in onward[node]:
            yield
            if other == end:
                trail = [end, node]
                while trail[-1] != start:
                    trail.append(came_from[trail[-1]])
                raise CycleError(trail[::-sign])
            if sign * moved.get(other, levels[other]) <= sign * moved[node]:
                if other not in moved:  # by its old level, it comes after all that can move it
                    heappush(waiting, (sign * levels[other], next(ties), other))
                moved[other], came_from[other] = moved[node] + sign, node
    return moved
