"""The queries that maximise. They never build a joint table."""

from collections.abc import Sequence
from math import exp

from ..ball import Node
from ..core import Goal
from ..network.evidence import Findings
from .posterior import check_evidence
from .solver import Solver


def most_probable_states(solver: Solver, targets: Sequence[Node], findings: Findings) -> list[int]:
    """Return the position of each target's state in the maximum of P(targets | findings)."""
    check_evidence(solver, findings)
    job = solver.plan(targets, findings, Goal.MOST_PROBABLE)
    return [int(states.argmax()) for states in solver.run(job)]


def max_marginal(solver: Solver, targets: Sequence[Node], findings: Findings) -> float:
    """Return the largest entry of the targets' max-marginal, once that is scaled to sum to 1."""
    check_evidence(solver, findings)
    jobs = [solver.plan(targets, findings, goal) for goal in (Goal.TOTAL_OF_LARGEST, Goal.LARGEST)]
    (total,), (largest,) = map(solver.run, jobs)
    return exp(min(0.0, float(largest - total)))
