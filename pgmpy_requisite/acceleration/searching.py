"""pgmpy's own list of the moves of a hill climb, with a quicker test for a cycle."""

from types import FunctionType
from typing import Any

import networkx as nx

from ..ball import Node


class _Networkx:
    """networkx for one step of the search, during which the graph stays as it is."""

    def __init__(self) -> None:
        self._descendants: dict[Node, set[Node]] = {}

    def has_path(self, graph: Any, source: Node, target: Node) -> bool:
        if source not in self._descendants:
            self._descendants[source] = nx.descendants(graph, source) | {source}
        return target in self._descendants[source]

    def __getattr__(self, name: str) -> Any:
        return getattr(nx, name)


def legal_operations(original: Any, *arguments: Any, **keywords: Any) -> Any:
    """Stand in for ``_legal_operations``, which searches for a path for each pair of nodes."""
    names = {**original.__globals__, "nx": _Networkx()}
    quicker = FunctionType(
        original.__code__, names, None, original.__defaults__, original.__closure__
    )
    return quicker(*arguments, **keywords)
