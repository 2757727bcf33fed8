"""Filtering in a network in slices: each node given the findings up to its own slice."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..ball import Node
from ..core import Goal
from ..network import Array
from ..network.evidence import Findings, impossible
from .limits import Purpose
from .products import Factor, product_of, sliced
from .solver import Solver


def filtered(solver: Solver, targets: Sequence[Node], findings: Findings) -> dict[Node, Array]:
    """Return each target's marginal, in one pass. The findings are all observations.

    Each slice hands the next its belief: the joint of its nodes that have children there.
    """
    network, observed, wanted = solver.network, findings.observed, {*targets}
    names, count = network.in_slices or ((), 0)
    purpose, answers = Purpose.of_query(targets), dict[Node, Array]()
    belief: list[Factor] = []

    def reach(goal: Goal, factors: list[Factor], kept: list[Any]) -> list[Array]:
        tables = solver.tables_for(product_of(factors, kept, kept=len(kept)), goal, purpose)
        if tables is None:
            raise impossible(network, findings, [*observed])
        return tables

    for at in range(count):
        nodes = [(name, at) for name in names]
        network.require_cpds(nodes)
        tables = [*map(network.table, nodes)]
        factors = belief + [sliced(it.nodes, it.expanded().values, observed) for it in tables]
        free: list[Any] = [
            it.nodes[0] for it in tables if it.size > 1 and it.nodes[0] not in observed
        ]
        if asked := [node for node in free if node in wanted]:
            answers.update(zip(asked, reach(Goal.MARGINALS, factors, asked)))
        children: Any = network.children
        onward = [node for node in free if any(child[1] > at for child in children[node])]
        joint = reach(Goal.JOINT if onward else Goal.TOTAL, factors, onward)[0]
        belief = [Factor((*onward,), joint)] if onward else []
    return {node: answers.get(node, np.ones(1)) for node in targets}
