"""The expectation of values given some nodes: a sum with them, over the same sum without.

Both sums come from one contraction, because the values get one more axis whose first layer is all
ones. In a situation that cannot occur the expectation is 0.
"""

from collections.abc import Mapping, Sequence
from math import prod

import numpy as np

from ..ball import Node
from ..core import Goal, Product
from ..network import Array
from ..solving.limits import Purpose
from ..solving.products import Factor, probe, product_of, spread
from ..solving.solver import Job, Solver

_LAYER = object()
_ADVICE = (
    "requisite() shows what each policy depends on: let the decisions see less, observe more now,"
)
# About what the calls for one table cost, in operations, each time that a term needs it.
OPERATIONS_FOR_A_TABLE = 1000
# A situation with a smaller share of the total may have lost digits to underflow in one pass.
SMALLEST_SAFE_SHARE = 1e-80


class Expectations:
    """Works out the expectations of one decision problem, within a solver's limits.

    Attributes
    ----------
    purpose
        What is being done, for the message if it does not fit.
    """

    def __init__(self, solver: Solver) -> None:
        self.solver, self.purpose = solver, Purpose("The decision problem", _ADVICE)

    def start(self, work: str) -> None:
        """Name what is done from now on."""
        self.purpose = Purpose(work, _ADVICE)

    def require_room(self, needed: int) -> None:
        """Raise `TooLargeError` if the current work may not use this many bytes."""
        self.purpose.require_room(self.solver.memory_limit, needed)

    def job_for(self, product: Product, goal: Goal) -> Job:
        """Return the first plan for a part of the current work."""
        return self.solver.job_for(product, goal, purpose=self.purpose)

    def run(self, job: Job) -> list[Array] | None:
        """Return a job's tables, or None if its product is zero everywhere."""
        return self.solver.tables(self.solver.improved(job))

    def of_term(self, term: Factor, weights: Sequence[Factor], given: Sequence[Node]) -> Array:
        """Return the expectation of a term of a sum, under the product of `weights`."""
        # Gains and losses are kept apart, so that logarithms can be taken if need be. Shifting the
        # term instead would lose small numbers beside a prohibitive one.
        layers = np.empty((3, *term.values.shape))
        layers[0] = 1.0
        np.maximum(term.values, 0.0, out=layers[1, ...])
        np.subtract(layers[1], term.values, out=layers[2, ...])
        _, gains, losses = self._of_layers([Factor((_LAYER, *term.nodes), layers), *weights], given)
        expectation: Array = gains - losses
        return expectation

    def of_many_terms(
        self, terms: Sequence[Factor], weights: Sequence[Factor], given: Mapping[Node, int]
    ) -> Array | None:
        """Return the expectation of a sum from one pass, or None if term by term is better."""
        worth = OPERATIONS_FOR_A_TABLE * len(terms) * len(weights)
        scopes = [{**given, **term.sizes} for term in terms]
        if sum(prod(sizes.values()) for sizes in scopes) > worth:
            return None
        product = product_of([*weights, *map(probe, scopes)], probed=len(scopes))
        job = self.job_for(product, Goal.GRADIENTS)
        shares = (
            self.run(job) if job.plan.operations <= worth and self.solver.is_allowed(job) else None
        )
        if shares is None:
            return None
        expectation = np.zeros(tuple(given.values()))
        for term, scope, chances in zip(terms, scopes, shares):
            hidden = tuple(range(len(given), chances.ndim))
            total = chances.sum(axis=hidden)
            if not total.min() > SMALLEST_SAFE_SHARE:
                return None
            expectation += (chances * spread(*term, [*scope])).sum(axis=hidden) / total
        return expectation

    def of_product(
        self, factors: Sequence[Factor], weights: Sequence[Factor], given: Sequence[Node]
    ) -> Array:
        """Return the expectation of a product. It, the factors and the weights are logarithms."""
        layered = [
            Factor((_LAYER, *nodes), np.stack([np.zeros_like(logs), logs]))
            for nodes, logs in factors
        ]
        expectation: Array = self._of_layers([*layered, *weights], given, in_logs=True)[1]
        return expectation

    def _of_layers(
        self, factors: Sequence[Factor], given: Sequence[Node], in_logs: bool = False
    ) -> Array:
        """Return the sums of each layer over those of the first."""
        kept = [_LAYER, *given]
        product = product_of(factors, kept, kept=len(kept), in_logs=in_logs)
        if tables := self.solver.tables_for(product, Goal.EXPECTATION, self.purpose):
            return tables[0]
        sizes = {node: size for factor in factors for node, size in factor.sizes.items()}
        return np.full([sizes.get(node, 1) for node in kept], -np.inf if in_logs else 0.0)
