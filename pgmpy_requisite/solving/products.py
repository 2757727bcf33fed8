"""Tables over named nodes as the engine's problems, with what is already known sliced out."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..ball import Ball, Node
from ..core import ROWS, Goal, Planner, Problem
from ..network import Array, Network
from ..network.evidence import Findings

_ALL = slice(None)
# The last node of a factor that runs over several cases at once.
CASE = object()


class Factor(NamedTuple):
    """An array with an axis for each node."""

    nodes: tuple[Node, ...]
    values: Array

    @property
    def sizes(self) -> dict[Node, int]:
        """The number of states of each node."""
        return dict(zip(self.nodes, self.values.shape))


def sliced(nodes: Sequence[Node], values: Array, known: Mapping[Node, Any]) -> Factor:
    """Return a table without the axes of the nodes that are known or have only one state."""
    if 1 not in values.shape and known.keys().isdisjoint(nodes):
        return Factor(tuple(nodes), values)
    index = [0 if size == 1 else known.get(n, _ALL) for n, size in zip(nodes, values.shape)]
    kept = tuple(node for node, at in zip(nodes, index) if at is _ALL)
    return Factor(kept, values[(*index, ...)])


class Probabilities:
    """The requisite CPDs and the "one of" findings, given the evidence."""

    def __init__(self, network: Network, nodes: Sequence[Node], findings: Findings) -> None:
        known = findings.observed
        self._cpds = {
            table.nodes[0]: sliced(table.nodes, table.values, known)
            for table in network.tables(nodes)
        }
        self._weights = {
            node: [sliced([node], weights, known) for weights in likelihoods]
            for node, likelihoods in findings.weights.items()
        }

    def marked_by(self, ball: Ball) -> list[Factor]:
        """Return those that a ball has found requisite: first the CPDs, in its order."""
        factors = [self._cpds[node] for node in ball.top if node in self._cpds]
        for node, weights in self._weights.items():
            if node in ball.top and node not in ball.checked:
                factors += weights
        return factors


def numbered(factors: Iterable[Factor], kept: Sequence[Node]) -> tuple[Problem, dict[Node, int]]:
    """Return the sum of a product over all nodes but `kept`, and each node's variable."""
    number = {node: at for at, node in enumerate([CASE, *kept], ROWS)}
    tables, scopes, sizes = [], [], [1] * (len(kept) + 1)
    for nodes, values in factors:
        for node, size in zip(nodes, values.shape):
            if node in number:
                sizes[number[node]] = size
            else:
                number[node] = len(sizes)
                sizes.append(size)
        tables.append(values)
        scopes.append(tuple(map(number.__getitem__, nodes)))
    return Problem(tables, scopes, sizes, len(kept)), number


def spread(nodes: Sequence[Node], values: NDArray[Any], onto: Sequence[Node]) -> NDArray[Any]:
    """Return a view with its axes in the order of `onto`, of length 1 for the nodes it lacks."""
    order = [nodes.index(node) for node in onto if node in nodes]
    return np.asarray(values).transpose(order)[(*(_ALL if n in nodes else None for n in onto), ...)]


class Probed:
    """A product of tables, planned so that one pass sums it down to each of several scopes.

    Each scope is given as the sizes of its nodes. `one` is 1, or 0 where tables are logarithms.
    """

    def __init__(
        self,
        factors: Sequence[Factor],
        scopes: Sequence[Mapping[Node, int]],
        one: float,
        planner: Planner,
    ) -> None:
        probes = [Factor(tuple(its), np.broadcast_to(one, (*its.values(),))) for its in scopes]
        problem, number = numbered([Factor((), np.array(one)), *factors, *probes], ())
        problem.probed = len(probes)
        self.tables = problem.tables
        self.plan = planner.plan(problem, Goal.GRADIENTS)
        self._nodes = [*number]

    def laid_out(self, at: int, result: NDArray[Any], sizes: Mapping[Node, int]) -> NDArray[Any]:
        """Return the plan's result for one of the scopes, with an axis for each of these nodes."""
        nodes = [self._nodes[variable] for variable in self.plan.scopes[self.plan.results[at]]]
        return np.broadcast_to(spread(nodes, result, [*sizes]), (*sizes.values(),))
