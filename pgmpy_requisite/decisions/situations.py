"""Which situations can occur, under some earlier choices or other.

That depends only on where the requisite tables have zeros. One pass up and down those tables
answers it for all the policies at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..ball import Ball, Node
from ..core import MAX, contract_logs
from ..errors import TooLargeError
from ..solving.products import Factor, Probabilities, Probed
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
        product = Probed(zeros, scopes, 0.0, self.expectations.planner)
        plan = product.plan
        try:
            self.expectations.follow_in_logs(plan)
            is_costly = plan.operations > OPERATIONS_WORTH_SPLITTING
        except TooLargeError:
            if len(tables) < 2:
                raise
            is_costly = True
        if is_costly and len(tables) > 1:
            first = self.possible(tables[: len(tables) // 2])
            second = first and self.possible(tables[len(tables) // 2 :])
            return first and second and first + second
        results = [logs > -np.inf for logs, _ in contract_logs(plan, product.tables, MAX)]
        if not all(results[len(tables) :]):
            return None
        return [product.laid_out(at, results[at], table.sizes) for at, table in enumerate(tables)]
