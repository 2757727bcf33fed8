"""The expectation of values given some nodes: a sum with them, over the same sum without.

Both sums come from one contraction, because the values get one more axis whose first layer is all
ones. In a situation that cannot occur the expectation is 0.
"""

from collections.abc import Mapping, Sequence
from math import log, prod

import numpy as np

from ..ball import Node
from ..core import (
    COPIES_IN_LOGS,
    QUICK_BYTES,
    SMALLEST_SAFE_TOTAL,
    SUM,
    Goal,
    Plan,
    Planner,
    Problem,
    contract,
    contract_logs,
    logs_of,
    quick_sum,
)
from ..network import Array
from ..solving import require_room, room_for
from ..solving.products import Factor, Probed, numbered, spread

_LAYER = object()
# About what the calls for one table cost, in operations, each time that a term needs it.
OPERATIONS_FOR_A_TABLE = 300


class Expectations:
    """Works out the expectations of one decision problem, under one memory limit.

    Attributes
    ----------
    work
        What is being done, for the message if it does not fit.
    """

    def __init__(self, memory_limit: int | None) -> None:
        self.memory_limit = memory_limit
        self.planner = Planner()
        self.work = "The decision problem"

    def require_room(self, needed: int) -> None:
        """Raise `TooLargeError` if the current work may not use this many bytes."""
        advice = (
            "requisite() shows what each policy depends on: let the decisions see less, observe "
            "more now, or raise memory_limit."
        )
        require_room(needed, self.memory_limit, self.work, advice)

    def follow_in_logs(self, plan: Plan) -> Plan:
        """Return the plan, once it is known to fit when it is followed in logarithms."""
        self.require_room(plan.given_bytes + plan.peak_bytes(COPIES_IN_LOGS))
        return plan

    def of_term(self, term: Factor, weights: Sequence[Factor], given: Sequence[Node]) -> Array:
        """Return the expectation of a term of a sum, under the product of `weights`."""
        # Gains and losses are kept apart, so that logarithms can be taken if need be. Shifting the
        # term instead would lose small numbers beside a prohibitive one.
        layers = np.empty((3, *term.values.shape))
        layers[0] = 1.0
        np.maximum(term.values, 0.0, out=layers[1, ...])
        np.subtract(layers[1], term.values, out=layers[2, ...])
        problem, _ = numbered([Factor((_LAYER, *term.nodes), layers), *weights], [_LAYER, *given])
        total, gains, losses = self._sum(problem)
        if total.min() > SMALLEST_SAFE_TOTAL:
            expectation: Array = (gains - losses) / total
        elif _cannot_underflow(weights):
            expectation = (gains - losses) / np.where(total > 0, total, 1.0)
        else:
            gains, losses = np.exp(self._log_ratios(problem, logs_of(problem.tables)))
            expectation = gains - losses
        return expectation

    def of_many_terms(
        self, terms: Sequence[Factor], weights: Sequence[Factor], given: Mapping[Node, int]
    ) -> Array | None:
        """Return the expectation of a sum from one pass, or None if term by term is better."""
        worth = OPERATIONS_FOR_A_TABLE * len(terms) * len(weights)
        scopes = [{**given, **term.sizes} for term in terms]
        if sum(prod(sizes.values()) for sizes in scopes) > worth:
            return None
        product = Probed(weights, scopes, 1.0, self.planner)
        if product.plan.operations > worth:
            return None
        needed = product.plan.peak_bytes()
        if needed > room_for(needed, self.memory_limit):
            return None
        expectation = np.zeros(tuple(given.values()))
        for at, result in enumerate(contract(product.plan, product.tables)[: len(terms)]):
            chances = product.laid_out(at, result, scopes[at])
            hidden = tuple(range(len(given), chances.ndim))
            total = chances.sum(axis=hidden)
            if not total.min() > SMALLEST_SAFE_TOTAL:
                return None
            expectation += (chances * spread(*terms[at], [*scopes[at]])).sum(axis=hidden) / total
        return expectation

    def of_product(
        self, factors: Sequence[Factor], weights: Sequence[Factor], given: Sequence[Node]
    ) -> Array:
        """Return the expectation of a product. It, the factors and the weights are logarithms."""
        layered = [
            Factor((_LAYER, *nodes), np.stack([np.zeros_like(logs), logs]))
            for nodes, logs in factors
        ]
        problem, _ = numbered([*layered, *weights], [_LAYER, *given])
        expectation: Array = self._log_ratios(problem, problem.tables)[0]
        return expectation

    def _sum(self, problem: Problem) -> Array:
        if self.memory_limit is None or self.memory_limit >= QUICK_BYTES:
            table = quick_sum(problem)
            if table is not None:
                return table
        plan = self.planner.plan(problem, Goal.JOINT)
        self.require_room(plan.peak_bytes())
        return contract(plan, problem.tables)[0]

    def _log_ratios(self, problem: Problem, logs: Sequence[Array]) -> Array:
        """Return the logarithm of each later layer over the first."""
        plan = self.follow_in_logs(self.planner.plan(problem, Goal.JOINT))
        ((layers, _),) = contract_logs(plan, logs, SUM)
        ratios: Array = layers[1:] - np.where(layers[0] > -np.inf, layers[0], 0.0)
        return ratios


def _cannot_underflow(weights: Sequence[Factor]) -> bool:
    """Return whether every product of these weights is either a true zero or safely above it."""
    least = (values.min(where=values > 0, initial=1.0) for _, values in weights)
    return sum(map(log, least)) > log(SMALLEST_SAFE_TOTAL)
