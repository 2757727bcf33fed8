"""Hidden nodes, and the random starts that tell their states apart."""

from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np

from ..ball import Node
from ..network import Array
from ..network.graph_order import with_ancestors
from ..solving.products import Factor
from .parameters import ParameterVector
from .samples import Census

USUAL_RESTARTS = 9
# Numbers that agree to so many places tell no states apart.
DIGITS = 9


class HiddenNodes:
    """The nodes that most cases leave empty, but that have something observed below them.

    Attributes
    ----------
    unnamed
        Those with two states that no cell holds and no given row tells apart. From the given
        numbers, EM would never separate those states.
    """

    def __init__(self, parameters: ParameterVector, census: Census) -> None:
        self._parameters, self.unnamed = parameters, list[Node]()
        network, observed = parameters.network, census.observed
        reached, hidden = with_ancestors(network.parents, observed), dict[Node, Array]()
        for node, table in parameters.tables.items():
            seen = census.states.get(node, np.zeros(table.size))
            is_known = not table.height and hidden.keys().isdisjoint(table.nodes)  # a formula
            if node in reached and not is_known and 2 * seen.sum() < census.cases:
                hidden[node] = seen
        given = _GivenNumbers(parameters, reached, observed) if hidden else None
        whole, in_blanks = set[Node](), set[Node]()
        for node in network.in_order(hidden):
            near = {node, *network.children[node]} & reached & parameters.learned
            if node not in observed:
                in_blanks |= near
            if given and near - {node} and given.confuse(node, np.flatnonzero(hidden[node] == 0)):
                self.unnamed.append(node)
                whole |= near
        is_open = parameters.entries_of(in_blanks) & parameters.is_blank
        self._is_shaken = (parameters.entries_of(whole) | is_open) & parameters.is_free

    def usual_restarts(self) -> int:
        """Return how many there are unless the caller says."""
        return USUAL_RESTARTS * bool(self._is_shaken.any())

    def starts(self, restarts: int, seed: int) -> Iterator[Array]:
        """Yield the entries that each run starts from. Zeros stay, and given rows move less."""
        parameters, generator = self._parameters, np.random.default_rng(seed)
        is_shaken = self._is_shaken if self._is_shaken.any() else parameters.is_free
        powers = is_shaken * np.where(parameters.is_blank, 1, 0.5)
        if not self.unnamed:
            yield parameters.first
        for _ in range(restarts + bool(self.unnamed)):
            factors = generator.exponential(size=len(powers)) + 0.01
            yield parameters.normalised(parameters.first * factors**powers)


class _GivenNumbers:
    """What the factors say before any learning, as far as that leads to something observed."""

    def __init__(
        self, parameters: ParameterVector, reached: Collection[Node], observed: Collection[Node]
    ) -> None:
        self._factors, neighbours = defaultdict[Node, list[Factor]](list), defaultdict(list)
        for part in (it for it in parameters.parts if it.node in reached):
            nodes, values = part.factor
            if part.piece:
                values = part.columns_in(parameters.first).reshape(values.shape)
            for axis, node in enumerate(nodes):
                self._factors[node].append(Factor(nodes, values))
                if axis and np.ptp(values, axis=axis).round(DIGITS).any():
                    neighbours[node].append(nodes[0])
                    neighbours[nodes[0]].append(node)
        self._linked = with_ancestors(neighbours, observed)

    def confuse(self, node: Node, states: Collection[int]) -> bool:
        """Return whether two of these states can occur, and have the same numbers throughout."""
        marks = dict.fromkeys(states, b"")
        for nodes, values in self._factors[node]:
            is_own = nodes[0] == node
            is_linked = not self._linked.isdisjoint(nodes[1:] if is_own else nodes[:1])
            for state in [*marks]:
                its = values.take(state, nodes.index(node))
                if is_own and not its.any():
                    del marks[state]
                elif is_linked:  # in its own table, being likelier in every row says nothing
                    marks[state] += (its / its.sum() if is_own else its).round(DIGITS).tobytes()
        return len({*marks.values()}) < len(marks)
