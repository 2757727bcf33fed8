"""The factors of a query: its requisite CPDs and likelihoods, given the evidence."""

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import count
from typing import Any

from ..ball import Ball, Node
from ..network import Network, NoisyMax, Table
from ..network.evidence import Findings
from ..network.graph_order import ancestors_first
from .products import Factor, sliced

_STRONGEST = object()


class Probabilities:
    """Requisite tables as factors.

    A noisy-MAX node becomes a table for each cause's draw, and a chain of pairwise maxima. All the
    chains take their parents in one order, so that elimination can move along them side by side.

    Attributes
    ----------
    tables
        For each node, its table or else those of its draws.
    known
        The positions of the observed states, and of the draws that they settle.
    """

    def __init__(
        self,
        network: Network,
        tables: Collection[Table],
        findings: Findings,
        is_expanded: Callable[[NoisyMax], bool] = lambda _: False,
    ) -> None:
        self.known = {node: at for node, at in findings.observed.items() if at is not None}
        self.tables: dict[Node, Sequence[Table]] = {it.nodes[0]: [it] for it in tables}
        self._links: dict[Node, list[Factor]] = {}
        self._ranks: dict[Node, int] = {}
        if noisy := [it for it in tables if isinstance(it, NoisyMax) and not is_expanded(it)]:
            nodes = network.in_order({node for it in tables for node in it.nodes})
            self._ranks.update(zip(ancestors_first(network.parents, nodes), count()))
            for table in noisy:
                self._add_chain(table)
        self._cpds = {
            node: [*map(self.factor_of, its), *self._links.get(node, ())]
            for node, its in self.tables.items()
        }
        self._weights = {
            node: [sliced([node], weights, self.known) for weights in likelihoods]
            for node, likelihoods in findings.weights.items()
        }

    def _add_chain(self, table: NoisyMax) -> None:
        node, (leak, *effects) = table.nodes[0], table.effects
        if not effects:
            return
        effects.sort(key=lambda effect: self._ranks[effect.nodes[1]])
        self._ranks.update((it.nodes[0], self._ranks[it.nodes[1]]) for it in effects)
        self._ranks[leak.nodes[0]] = self._ranks[effects[0].nodes[0]]
        self.tables[node] = [leak, *effects]
        if self.known.get(node) == table.absent:  # then so is each draw, and no chain ties them
            self.known.update((each.nodes[0], table.absent) for each in self.tables[node])
            return
        ends: list[Any] = [leak.nodes[0], *((_STRONGEST, it.nodes[0]) for it in effects[:-1]), node]
        self._links[node] = [
            sliced([after, before, effect.nodes[0]], table.stronger, self.known)
            for before, after, effect in zip(ends, ends[1:], effects)
        ]

    def factor_of(self, table: Table) -> Factor:
        """Return one of `tables` without the axes that are known."""
        return sliced(table.nodes, table.values, self.known)

    def marked_by(self, ball: Ball) -> list[Factor]:
        """Return those that a ball has found requisite: first the CPDs, in its order."""
        return self.of(ball.top, ball)

    def of(self, nodes: Iterable[Node], ball: Ball) -> list[Factor]:
        """Return the CPDs of these nodes, and then the findings that a ball has found requisite."""
        factors = [factor for node in nodes for factor in self._cpds.get(node, ())]
        for node, weights in self._weights.items():
            if node in ball.top and node not in ball.checked:
                factors += weights
        return sorted(factors, key=self._rank) if self._links else factors

    def _rank(self, factor: Factor) -> int:
        """Return a factor's place along the chains. The core tries eliminating in that order."""
        return max((self._ranks.get(node, 0) for node in factor.nodes), default=0)

    def besides(self, tables: Collection[Table], ball: Ball) -> list[Factor]:
        """Return all the factors but those of some of `tables`."""
        apart = {*map(id, tables)}
        others = [it for its in self.tables.values() for it in its if id(it) not in apart]
        links = [link for its in self._links.values() for link in its]
        return [*map(self.factor_of, others), *links, *self.of((), ball)]
