"""The gradient of one posterior probability, for the entries of all the requisite CPDs.

The answer is a / (a + b), for the sums a with the state and b without it. Each CPD gets an axis
that runs over those two sums, so one pass up and down gives the gradients of both.
"""

from collections.abc import Sequence

import numpy as np

from ..ball import Node
from ..core import Goal, Plan
from ..network import Array
from ..network.evidence import Findings
from ..network.relevance import roll_ball
from .memory import BYTES_PER_ENTRY
from .products import Factor, Probabilities, probe, product_of, sliced, spread
from .solver import Job, Solver

_SUM = object()
# The caller's table of results takes about this many numbers' room for each entry of a CPD.
ROOM_FOR_AN_ENTRY = 24


def gradients(
    solver: Solver, target: Node, position: int, findings: Findings
) -> tuple[float, dict[Node, Array]]:
    """Return P(target's state | findings), and its gradient for each CPD that is not a function.

    A gradient has each axis of its CPD, with a length of 1 where the node is observed.
    """
    network = solver.network
    ball = roll_ball(network, [target], findings)
    factors: Sequence[Factor] = Probabilities(network, ball.top, findings).marked_by(ball)
    free = {node: each for node, each in zip(ball.top, factors) if not network.is_function(node)}
    fixed = [each for node, each in zip(ball.top, factors) if node not in free]
    sums = np.eye(2)[(np.arange(network.table(target).size) != position).astype(int)]
    fixed += [*factors[len(ball.top) :], sliced([target, _SUM], sums, {})]
    probed = [Factor((_SUM, *nodes), np.array([values, values])) for nodes, values in free.values()]
    product = product_of(
        [*fixed, probe({_SUM: 2}), *probed], [_SUM, *ball.top], probed=len(free) + 1
    )
    job = Job([target], findings, False, len(ball.top), Plan(product, Goal.GRADIENTS))
    entries = sum(network.table(node).values.size for node in free)
    solver.require_room(
        [target], job.plan.peak_bytes + ROOM_FOR_AN_ENTRY * BYTES_PER_ENTRY * entries
    )
    (with_state, without), *results = solver.run(job)
    with np.errstate(under="ignore"):
        found = {
            node: spread(nodes, both[0] * without - both[1] * with_state, network.table(node).nodes)
            for (node, (nodes, _)), both in zip(free.items(), results)
        }
    return float(with_state), found
