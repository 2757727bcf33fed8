"""Exact answers on a network, free of pgmpy: the ball, then a plan, then the contraction."""

from collections.abc import Sequence
from math import inf, prod
from typing import Any

import numpy as np

from .ball import Node
from .engine import (
    BYTES_PER_ENTRY,
    COPIES_IN_LOGS,
    QUICK_BYTES,
    SMALLEST_SAFE_TOTAL,
    Array,
    Planner,
    contract,
    contract_logs,
    quick_sum,
)
from .errors import TooLargeError
from .evidence import Findings, impossible
from .gathering import Gathered
from .memory import require_room
from .network import Network
from .relevance import roll_ball
from .wording import listed

MOST_AXES = 32 if np.__version__.startswith("1.") else 64


class Solver:
    """Answers queries on a network. It keeps plans between them, but never results."""

    def __init__(self, network: Network, memory_limit: int | None = None) -> None:
        self.network = network
        self.memory_limit = memory_limit
        self.planner = Planner()

    def posterior(self, targets: Sequence[Node], findings: Findings) -> Array:
        """Return P(targets | findings) as a new array, with an axis for each target."""
        if len(targets) > MOST_AXES:
            raise TooLargeError(
                f"A joint table over {len(targets)} nodes has more axes than NumPy allows "
                f"({MOST_AXES}). Pass joint=False."
            )
        ball = roll_ball(self.network, targets, findings)
        gathered = Gathered(self.network, ball, targets, findings)
        problem = gathered.problem
        table: Any
        try:
            roomy = self.memory_limit is None or self.memory_limit >= QUICK_BYTES
            table = quick_sum(problem) if roomy else None
            if table is None:
                plan = self.planner.plan(problem)
                self._require_room(plan.peak_bytes(), targets)
                (table,) = contract(plan, problem.tables)
            total = sum(table.tolist()) if problem.kept == 1 else table.sum()
        except FloatingPointError:  # the caller has told NumPy to raise on underflow
            total = 0.0
        if not SMALLEST_SAFE_TOTAL < total < inf:
            plan = self.planner.plan(problem)
            self._require_room(plan.peak_bytes(COPIES_IN_LOGS), targets)
            ((logs, _),) = contract_logs(plan, problem.tables)
            with np.errstate(under="ignore"):
                table = np.exp(logs)
            total = table.sum()
            if total == 0:
                raise impossible(self.network, findings, gathered.with_findings)
        if problem.kept == len(targets):
            return np.divide(table, total)  # type: ignore[no-any-return]
        shape = [*map(len, self.network.states_of(targets))]
        self._require_room(BYTES_PER_ENTRY * prod(shape), targets)
        return gathered.spread(table / total, targets, shape)

    def _require_room(self, needed: int, targets: Sequence[Node]) -> None:
        require_room(
            needed,
            self.memory_limit,
            f"The query on {listed(targets, most=5)}",
            "Ask about fewer nodes at once, pass joint=False, observe more, or raise memory_limit.",
        )
