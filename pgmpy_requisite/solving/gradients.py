"""The gradient of one posterior probability, for the entries of all the requisite CPDs.

The answer is a / (a + b), for the sums a with the state and b without it. Each CPD gets an axis
that runs over those two sums, so one pass up and down gives the gradients of both.
"""

from collections.abc import Mapping
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..core import Goal
from ..network import Array
from ..network.any_table import Piece
from ..network.blanks import given_tables
from ..network.evidence import Findings
from ..network.relevance import roll_ball
from .memory import BYTES_PER_ENTRY
from .probabilities import Probabilities
from .products import Factor, probe, product_of, sliced, spread
from .solver import Solver

_SUM = object()
# The caller's table of results takes about this many numbers' room for each entry of a CPD.
ROOM_FOR_AN_ENTRY = 24
# A larger table of any kind gets gradients for its parameters, not for its entries.
MOST_ENTRIES_EXPANDED = 100_000


class Gradients(NamedTuple):
    """A probability, and its gradient for each piece of each node that is not a function.

    Beside each is the gradient of the logarithm of the evidence's probability. A gradient has each
    axis of its piece, with a length of 1 for the nodes that are `known`.
    """

    probability: float
    by_node: Mapping[Node, list[tuple[Piece, Array, Array]]]
    known: Mapping[Node, int]


def gradients(
    solver: Solver, target: Node, position: Any, findings: Findings, expands: bool = True
) -> Gradients:
    """Return P(target's state | findings) with its gradients.

    `position` is that of the state, or those of several whose probabilities are added up. Unless it
    `expands`, even a small table of another kind gets them for its parameters.
    """
    network = solver.network
    ball = roll_ball(network, [target], findings)
    tables = [
        table.expanded() if expands and prod(table.shape) <= MOST_ENTRIES_EXPANDED else table
        for table in given_tables(network, ball.top, findings)
    ]
    parts = Probabilities(network, tables, findings)
    pieces = [
        (n, it)
        for n, its in parts.factors.items()
        if not network.is_function(n)
        for it in its.pieces
        if {*it.table.nodes[1:]} <= {*network.parents[n]}  # not given a chain's helper
    ]
    free = [piece.table for _, piece in pieces]
    sums = np.eye(2)[
        np.isin(np.arange(network.table(target).size), position, invert=True).astype(int)
    ]
    fixed = [*parts.besides(free, ball), sliced([target, _SUM], sums, {})]
    factors = [*map(parts.factor_of, free)]
    probed = [Factor((_SUM, *nodes), np.array([values, values])) for nodes, values in factors]
    product = product_of(
        [*fixed, probe({_SUM: 2}), *probed], [_SUM, *ball.top], probed=len(free) + 1
    )
    entries = sum(table.values.size for table in free)
    held = ROOM_FOR_AN_ENTRY * BYTES_PER_ENTRY * entries
    job = solver.job_for(product, Goal.GRADIENTS, targets=[target], findings=findings)
    (with_state, without), *results = solver.run(solver.improved(job, held))
    by_node: dict[Node, list[tuple[Piece, Array, Array]]] = {}
    with np.errstate(under="ignore"):
        for (node, piece), table, (nodes, _), both in zip(pieces, free, factors, results):
            gradient = spread(nodes, both[0] * without - both[1] * with_state, table.nodes)
            of_evidence = spread(nodes, both[0] + both[1], table.nodes)
            by_node.setdefault(node, []).append((piece, gradient, of_evidence))
    return Gradients(float(with_state), by_node, parts.known)
