"""The factors of a query: its requisite CPDs and likelihoods, given the evidence."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import count

from ..ball import Ball, Node
from ..network import AnyTable, Network, Table
from ..network.any_table import Factors
from ..network.evidence import Findings
from ..network.graph_order import ancestors_first
from .products import Factor, sliced


class Ranks(dict[Node, int]):
    """Each node's place in one order, parents first, which is worked out if it is asked for.

    All chains of helper variables follow it, so that elimination can move along them side by side.
    """

    def __init__(self, network: Network) -> None:
        self._parents = network.parents

    def __missing__(self, node: Node) -> int:
        self.update(zip(ancestors_first(self._parents, [*self._parents]), count()))
        return self.setdefault(node, 0)

    def factors_of(self, table: AnyTable, state: int | None) -> Factors:
        """Return a table's factors, and put each helper variable beside its last parent."""
        factors = table.factors(state, self.__getitem__)
        if factors.links:
            for each in (*(piece.table for piece in factors.pieces), *factors.links):
                if each.nodes[0] != table.nodes[0]:
                    self[each.nodes[0]] = max(map(self.__getitem__, each.nodes[1:]), default=0)
        return factors


class Probabilities:
    """Requisite tables as factors.

    Attributes
    ----------
    factors
        Those of each node.
    known
        The positions of the observed states, and of the helper variables that they settle.
    """

    def __init__(self, network: Network, tables: Iterable[AnyTable], findings: Findings) -> None:
        self.known = known = {node: at for node, at in findings.observed.items() if at is not None}
        self._ranks = ranks = Ranks(network)
        self.factors = {it.nodes[0]: ranks.factors_of(it, known.get(it.nodes[0])) for it in tables}
        self._cpds: dict[Node, list[Factor]] = {}
        for node, (pieces, links, settled) in self.factors.items():
            known.update(settled)
            self._cpds[node] = [*map(self.factor_of, [*(it.table for it in pieces), *links])]
        self._weights = {
            node: [sliced([node], weights, known) for weights in likelihoods]
            for node, likelihoods in findings.weights.items()
        }

    def factor_of(self, table: Table) -> Factor:
        """Return a table without the axes that are known."""
        return sliced(table.nodes, table.values, self.known)

    def marked_by(self, ball: Ball) -> list[Factor]:
        """Return those that a ball has found requisite: first the CPDs, in its order."""
        return self.of(ball.top, ball)

    def of(self, nodes: Collection[Node], ball: Ball) -> list[Factor]:
        """Return the CPDs of these nodes, and then the findings that a ball has found requisite."""
        factors = [factor for node in nodes for factor in self._cpds.get(node, ())]
        for node, weights in self._weights.items():
            if node in ball.top and node not in ball.checked:
                factors += weights
        if self._ranks and any(self.factors[node].links for node in nodes if node in self.factors):
            # By their places along the chains. The core tries eliminating in that order.
            factors.sort(key=lambda it: max(map(self._ranks.__getitem__, it.nodes), default=0))
        return factors

    def besides(self, tables: Collection[Table], ball: Ball) -> list[Factor]:
        """Return all the factors but those of some pieces' tables."""
        apart, all_ = {*map(id, tables)}, self.factors.values()
        others = [it.table for its in all_ for it in its.pieces if id(it.table) not in apart]
        links = [link for its in all_ for link in its.links]
        return [*map(self.factor_of, others + links), *self.of((), ball)]
