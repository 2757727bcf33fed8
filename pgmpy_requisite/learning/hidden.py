"""Hidden nodes, and the random starts that tell their states apart."""

from collections.abc import Collection, Iterator

import numpy as np

from ..ball import Node
from ..network import Array
from ..network.graph_order import with_ancestors
from .parameters import ParameterVector

USUAL_RESTARTS = 9
# Rows that differ by less say nothing of a parent.
SMALLEST_DIFFERENCE = 1e-9


class HiddenNodes:
    """The nodes that no case observes, but that have something observed below them.

    Attributes
    ----------
    unnamed
        Those whose states nothing given tells apart. From the given numbers, EM would never
        separate them.
    """

    def __init__(self, parameters: ParameterVector, observed: Collection[Node]) -> None:
        self._parameters, self.unnamed = parameters, list[Node]()
        network, tables = parameters.network, parameters.tables
        reached = with_ancestors(network.parents, observed)
        hidden = [n for n in tables if n in reached and n not in observed and tables[n].height]
        told_apart = self._told_apart(reached) if hidden else set()
        whole, in_blanks = set[Node](), set[Node]()
        for node in network.in_order(hidden):
            near = {node, *network.children[node]} & reached & parameters.learned
            in_blanks |= near
            if near - {node} and node not in told_apart:
                self.unnamed.append(node)
                whole |= near
        is_open = parameters.entries_of(in_blanks) & parameters.is_blank
        self._is_shaken = (parameters.entries_of(whole) | is_open) & parameters.is_free

    def _told_apart(self, reached: Collection[Node]) -> set[Node]:
        """Return the nodes at either end of an arc along which the given numbers differ."""
        found = set()
        for part in self._parameters.parts:
            nodes, values = part.factor
            if part.piece:
                values = part.columns_in(self._parameters.first).reshape(values.shape)
            for axis in range(1, len(nodes)) if part.node in reached else ():
                if np.ptp(values, axis=axis).max() > SMALLEST_DIFFERENCE:
                    found |= {part.node, nodes[axis]}
        return found

    def usual_restarts(self) -> int:
        """Return how many there are unless the caller says."""
        return USUAL_RESTARTS * bool(self._is_shaken.any())

    def starts(self, restarts: int, seed: int) -> Iterator[Array]:
        """Yield the entries that each run starts from. Zeros stay."""
        parameters, generator = self._parameters, np.random.default_rng(seed)
        is_shaken = self._is_shaken if self._is_shaken.any() else parameters.is_free
        if not self.unnamed:
            yield parameters.first
        for _ in range(restarts + bool(self.unnamed)):
            factors = np.where(is_shaken, generator.exponential(size=len(is_shaken)) + 0.01, 1)
            yield parameters.normalised(parameters.first * factors)
