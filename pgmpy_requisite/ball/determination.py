"""What observations determine through deterministic nodes (section 2.2 of the paper)."""

from collections.abc import Iterable

from .bayes_ball import Arcs, Node


def functionally_determined(
    parents: Arcs, children: Arcs, given: Iterable[Node], deterministic: Iterable[Node]
) -> set[Node]:
    """Return F_K: `given`, and each deterministic node whose parents are all in F_K.

    Each arc out of that set is looked at once.
    """
    unknown_parents = {node: len(parents[node]) for node in deterministic}
    known = {*given, *(node for node, count in unknown_parents.items() if count == 0)}
    waiting = list(known)
    while waiting:
        for child in children[waiting.pop()]:
            if child in unknown_parents and child not in known:
                unknown_parents[child] -= 1
                if unknown_parents[child] == 0:
                    known.add(child)
                    waiting.append(child)
    return known
