"""Which situations can occur, under some earlier choices or other.

That depends only on where the requisite tables have zeros. One pass up and down those tables
answers it for all the policies at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..ball import Ball, Node
from ..core import Goal
from ..solving.probabilities import Probabilities
from ..solving.products import Factor, probe, product_of, spread
from .expectation import Expectations

# Past this, the policies are taken in halves, which tie fewer nodes together.
OPERATIONS_WORTH_SPLITTING = 10_000_000


@dataclass
class Situations:
    """The zeros that bear on the situations of a diagram.

    Attributes
    ----------
    ball
        Unmarked, with the evidence and the decisions observed.
    findings
        The nodes with a requisite finding and a requisite CPD. They are checked each time.
    """

    ball: Ball
    findings: Sequence[Node]
    probabilities: Probabilities
    expectations: Expectations

    def possible(self, tables: Sequence[Factor]) -> list[NDArray[np.bool_]] | None:
        """Return the cells of each table that can occur, or None if the evidence cannot."""
        ball = replace(self.ball, top={}, bottom={}, checked={})
        ball.roll([node for nodes, _ in tables for node in nodes], self.findings)
        zeros = [
            Factor(nodes, np.where(values > 0, 0.0, -np.inf))
            for nodes, values in self.probabilities.marked_by(ball)
            if not values.all()
        ]
        if not zeros:
            return [np.ones(values.shape, bool) for _, values in tables]
        bound = {node for nodes, _ in zeros for node in nodes}
        scopes = [{n: size for n, size in table.sizes.items() if n in bound} for table in tables]
        probes = [probe(scope, in_logs=True) for scope in scopes]
        product = product_of(zeros + probes, probed=len(probes), in_logs=True)
        job, solver = self.expectations.job_for(product, Goal.GRADIENTS), self.expectations.solver
        is_costly = job.plan.operations > OPERATIONS_WORTH_SPLITTING or not solver.is_allowed(job)
        if is_costly and len(tables) > 1:
            first = self.possible(tables[: len(tables) // 2])
            second = first and self.possible(tables[len(tables) // 2 :])
            return first and second and first + second
        shares = self.expectations.run(job)
        if shares is None:
            return None
        return [
            np.broadcast_to(spread([*scope], logs > -np.inf, nodes), values.shape)
            for scope, logs, (nodes, values) in zip(scopes, shares, tables)
        ]
