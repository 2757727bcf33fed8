"""The steps that every kind of query shares: gather, simplify, plan, check the memory, contract."""

from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass
from math import inf
from threading import RLock
from typing import Any

import numpy as np

from ..ball import Node
from ..core import (
    COPIES_IN_LOGS,
    SMALLEST_SAFE_TOTAL,
    SUM,
    Array,
    Goal,
    Plan,
    Planner,
    Problem,
    contract,
    contract_logs,
    logs_of,
    simplify,
)
from ..network import Network
from ..network.evidence import Findings, impossible
from ..network.relevance import roll_ball
from ..support.wording import listed
from .gathering import Gathered
from .memory import require_room

# A plan this small fits in what is taken to be free, so its peak is not worked out.
OPERATIONS_THAT_ALWAYS_FIT = 300_000


@dataclass(slots=True)
class Job:
    """A query that has been planned.

    Attributes
    ----------
    problem
        What the plan is for: the gathered problem, or a simpler one.
    states
        For each kept variable of a simpler problem, the positions of the states that are left.
    """

    targets: Sequence[Node]
    findings: Findings
    gathered: Gathered
    problem: Problem
    plan: Plan
    states: Mapping[int, Any]

    def positions(self, node: Node) -> Any:
        """Return a target's known state, or an index of the states that its variable runs over."""
        return self.states.get(self.gathered.number[node], self.gathered.index[node])

    def spread(self, table: Array, nodes: Sequence[Node], states: Sequence[Sized]) -> Array:
        """Return a table over these nodes' variables with a place, if only a 0, for every state."""
        shape = tuple(map(len, states))
        if table.shape == shape:
            return table
        positions = [
            np.atleast_1d(np.arange(size)[self.positions(node)]) for node, size in zip(nodes, shape)
        ]
        full = np.zeros(shape)
        full[np.ix_(*positions)] = table.reshape([len(each) for each in positions])
        return full


class Solver:
    """A network with the settings and plans of its queries. It never keeps a result.

    Attributes
    ----------
    lock
        Held while the network's tables are looked up, so that threads can share the solver. The
        arithmetic is done without it.
    """

    def __init__(
        self, network: Network, memory_limit: int | None = None, check_evidence: bool = False
    ) -> None:
        self.network = network
        self.memory_limit = memory_limit
        self.check_evidence = check_evidence
        self.planner = Planner()
        self.lock = RLock()

    def gather(self, targets: Sequence[Node], findings: Findings, whole: bool = False) -> Gathered:
        """Return the tables for P(targets | findings), or if `whole`, for P(targets, findings)."""
        with self.lock:
            ball = roll_ball(self.network, targets, findings, None, whole)
            return Gathered(self.network, ball, targets, findings)

    def plan(
        self, targets: Sequence[Node], findings: Findings, gathered: Gathered, goal: Goal
    ) -> Job:
        """Plan a query. A costly one is pruned by value first."""
        plan = self.planner.plan_if_cheap(gathered.problem, goal)
        if plan is not None:
            return Job(targets, findings, gathered, gathered.problem, plan, {})
        problem, states = self.simplified(gathered, findings)
        return Job(targets, findings, gathered, problem, self.planner.plan(problem, goal), states)

    def simplified(
        self, gathered: Gathered, findings: Findings
    ) -> tuple[Problem, Mapping[int, Any]]:
        """Return the problem pruned by value, and the states that are left of each target."""
        with np.errstate(under="ignore"):
            simpler = simplify(gathered.problem)
        if simpler is None:
            raise impossible(self.network, findings, gathered.with_findings)
        return simpler.problem, simpler.states

    def require_room(self, needed: int, targets: Sequence[Node]) -> None:
        """Raise `TooLargeError` if a query on these targets may not use this many bytes."""
        require_room(
            needed,
            self.memory_limit,
            f"The query on {listed(targets, most=5)}" if targets else "The evidence",
            "Ask about fewer nodes at once, pass joint=False, observe more, or raise memory_limit.",
        )

    def require_room_for(self, job: Job) -> None:
        """Raise `TooLargeError` if a job's plan does not fit."""
        if self.memory_limit is not None or job.plan.operations > OPERATIONS_THAT_ALWAYS_FIT:
            self.require_room(job.plan.peak_bytes(), job.targets)

    def contract(self, job: Job) -> tuple[list[Array], list[float], list[float]]:
        """Return each result, its total, and the logarithm of a number that it was divided by.

        The work is done in floating point, and again in logarithms if a total is so small that
        underflow could show in it. The caller has checked that the first fits in memory.
        """
        plan, tables = job.plan, job.problem.tables
        try:
            results = contract(plan, tables)
            totals = [sum(each.tolist()) if each.ndim == 1 else each.sum() for each in results]
            if all(SMALLEST_SAFE_TOTAL < total < inf for total in totals):
                return results, totals, [0.0] * len(results)
            del results
        except FloatingPointError:  # the caller has told NumPy to raise on underflow
            pass
        self.require_room(plan.given_bytes + plan.peak_bytes(COPIES_IN_LOGS), job.targets)
        in_logs = contract_logs(plan, logs_of(tables), SUM)
        if any(logs.max() == -inf for logs, _ in in_logs):
            raise self.impossible(job)
        with np.errstate(under="ignore"):
            results = [np.exp(logs - logs.max()) for logs, _ in in_logs]
        scales = [shift + float(logs.max()) for logs, shift in in_logs]
        return results, [each.sum() for each in results], scales

    def impossible(self, job: Job) -> Exception:
        """Return the error for a query whose requisite findings cannot occur together."""
        return impossible(self.network, job.findings, job.gathered.with_findings)
