"""The gradient of one posterior probability, for the entries of all the requisite CPDs.

The answer is a / (a + b), for the sums a with the state and b without it. They are two cases of
one plan, so one pass up and down gives the gradients of both.
"""

from math import inf

import numpy as np

from ..ball import Node
from ..core import (
    BYTES_PER_ENTRY,
    COPIES_IN_LOGS,
    ROWS,
    SMALLEST_SAFE_TOTAL,
    SUM,
    Array,
    Goal,
    Plan,
    Problem,
    contract,
    contract_logs,
    logs_of,
)
from ..network.evidence import Findings, impossible
from ..network.relevance import requisite_findings, roll_ball
from .products import CASE, Factor, Probabilities, numbered, sliced, spread
from .solver import Solver

# The caller's table of results takes about this many numbers' room for each entry of a CPD.
ROOM_FOR_AN_ENTRY = 24
# A gradient beyond this is held there, so that its sums stay finite.
LARGEST_LOG = 690.0


def gradients(
    solver: Solver, target: Node, position: int, findings: Findings
) -> tuple[float, dict[Node, Array]]:
    """Return P(target's state | findings), and its gradient for each CPD that is not a function.

    A gradient has each axis of its CPD, with a length of 1 where it does not vary or the node is
    observed.
    """
    network = solver.network
    ball = roll_ball(network, [target], findings)
    factors = Probabilities(network, [*ball.top], findings).marked_by(ball)
    cases = np.eye(2)[(np.arange(network.table(target).size) != position).astype(int)]
    free = {node: each for node, each in zip(ball.top, factors) if not network.is_function(node)}
    fixed = [each for node, each in zip(ball.top, factors) if node not in free]
    fixed += factors[len(ball.top) :]
    start = [Factor((), np.ones(())), sliced([target, CASE], cases, {})]
    problem, number = numbered([*start, *fixed, *free.values()], ())
    problem.probed = len(free)
    plan = solver.planner.plan(problem, Goal.GRADIENTS)
    entries = sum(network.table(node).values.size for node in free)
    solver.require_room(plan.peak_bytes() + ROOM_FOR_AN_ENTRY * BYTES_PER_ENTRY * entries, [target])
    with np.errstate(under="ignore"):
        shares = _shares(solver, plan, problem, target)
        if shares is None:
            raise impossible(network, findings, requisite_findings(ball, findings))
        (with_state, without), results = shares
        names, found = {variable: node for node, variable in number.items()}, {}
        for node, slot, result in zip(free, plan.results, results):
            scope = [names[variable] for variable in plan.scopes[slot]]
            both = spread(scope, result, [CASE, *network.table(node).nodes])
            # A table that is cut off from the target has the same gradient in both cases.
            found[node] = both[0] * without - both[1] * with_state if CASE in scope else both[0] * 0
    return float(with_state), found


def _shares(
    solver: Solver, plan: Plan, problem: Problem, target: Node
) -> tuple[Array, list[Array]] | None:
    """Return the two sums and the gradients, all over a + b; or None if the product is zero."""
    count = problem.probed
    main = next(
        at for at in range(count, len(plan.results)) if ROWS in plan.scopes[plan.results[at]]
    )
    results = contract(plan, problem.tables)
    if all(SMALLEST_SAFE_TOTAL < total.sum() < inf for total in results[count:]):
        total = results[main].sum()
        return results[main] / total, [each / total for each in results[:count]]
    solver.require_room(plan.given_bytes + plan.peak_bytes(COPIES_IN_LOGS), [target])
    in_logs = contract_logs(plan, logs_of(problem.tables), SUM)
    if any(logs.max() == -inf for logs, _ in in_logs[count:]):
        return None
    log_total = np.logaddexp(*in_logs[main][0])
    shares = [
        np.exp(np.minimum(logs + (shift - in_logs[main][1] - log_total), LARGEST_LOG))
        for logs, shift in (in_logs[main], *in_logs[:count])
    ]
    return shares[0], shares[1:]
