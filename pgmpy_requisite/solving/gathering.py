"""From the ball's marks to the engine's problem: number the nodes and slice in the evidence."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..ball import Ball, Node
from ..core import Problem
from ..errors import InvalidModelError
from ..network import Network, Table
from ..network.evidence import Findings

_ALL = slice(None)


class Gathered:
    """The product of the requisite tables, and how its variables stand for nodes.

    A node whose state is known has no variable: it is observed, determined by observations, or
    has only one state. The other targets are the kept variables, in order.

    Attributes
    ----------
    problem
        The product.
    number
        Each requisite node's variable, or 0 if its state is known.
    index
        Each requisite node's known state, or a slice over all its states.
    cpds
        How many CPDs are requisite.
    with_findings
        The nodes whose findings went into the product.
    """

    __slots__ = ("cpds", "index", "number", "problem", "with_findings")

    def __init__(
        self, network: Network, ball: Ball, targets: Sequence[Node], findings: Findings
    ) -> None:
        self.number: dict[Node, int] = {}
        self.index: dict[Node, Any] = {}
        try:
            tables, sizes, kept = self._number(network, ball, targets, findings)
        except (InvalidModelError, KeyError):
            network.require_cpds(ball.top)
            raise
        number, index = self.number, self.index
        arrays, scopes = [], []
        for table in tables:
            scope = table.pick(number)
            if 0 in scope:
                scopes.append((*filter(None, scope),))
                arrays.append(table.values[table.pick(index)])
            else:
                scopes.append(scope)
                arrays.append(table.values)
        self.cpds = len(ball.top)
        self.with_findings = [*ball.checked]
        for node, likelihoods in findings.weights.items():
            if node in number:
                self.with_findings.append(node)
                scopes += [(number[node],) if number[node] else ()] * len(likelihoods)
                arrays += [weights[index[node]] for weights in likelihoods]
        if not arrays:
            arrays, scopes = [np.ones(())], [()]
        self.problem = Problem(arrays, scopes, sizes, kept)

    def _number(
        self, network: Network, ball: Ball, targets: Sequence[Node], findings: Findings
    ) -> tuple[list[Table], list[int], int]:
        """Return the tables to multiply, the sizes of the variables, and how many are kept."""
        top, bottom, table_of = ball.top, ball.bottom, network.table
        number, index, observed = self.number, self.index, findings.observed
        tables, of_observed, sizes, kept = [], [], [1], 0
        for node in ball.checked:
            number[node] = 0
            index[node] = observed[node]
            if node in top:
                of_observed.append(table_of(node))
        # The ball marks the bottom at its first visit, so that is by distance from the targets.
        for nodes in (filter(bottom.__contains__, targets), bottom):
            kept = len(sizes) - 1
            for node in nodes:
                if node in top and node not in number:
                    table = table_of(node)
                    if table.size > 1:
                        tables.append(table)
                        number[node] = len(sizes)
                        index[node] = _ALL
                        sizes.append(table.size)
                    else:
                        of_observed.append(table)
                        number[node] = index[node] = 0
        tables += of_observed  # each variable's own table comes before the others
        if len(tables) < len(top):
            self._evaluate([table_of(node) for node in reversed(top) if node not in number])
        return tables, sizes, kept

    def _evaluate(self, functions: list[Table]) -> None:
        """Find the states of the nodes that are marked only on top: evidence determines them."""
        index = self.index
        while functions:
            waiting = []
            for table in functions:
                if all(map(index.__contains__, table.nodes[1:])):
                    node = table.nodes[0]
                    self.number[node], index[node] = 0, _ALL
                    index[node] = int(table.values[table.pick(index)].argmax())
                else:
                    waiting.append(table)
            if len(waiting) == len(functions):
                raise InvalidModelError("The arcs of the model form a cycle.")
            functions = waiting
