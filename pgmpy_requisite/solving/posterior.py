"""The queries that only sum: a posterior, its cost, and the probability of the evidence."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..ball import Node
from ..core import Goal
from ..errors import ImpossibleEvidenceError, TooLargeError
from ..network import Array
from ..network.evidence import Findings, impossible
from ..support.display import Displayed
from .solver import Solver

MOST_AXES = 32 if np.__version__.startswith("1.") else 64


@dataclass(frozen=True)
class Cost(Displayed):
    """What a query would take, as returned by `RequisiteInference.cost`.

    Attributes
    ----------
    operations : int
        About the number of multiplications.
    peak_bytes : int
        The most memory that the query's own tables take at one time. This is the figure that is
        held against ``memory_limit``.
    cpds : int
        The number of requisite CPDs.
    slices : int
        How many pieces the query is worked out in, to stay within ``memory_limit``.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> rq.RequisiteInference(rq.example_model("asia")).cost("lung")
    Cost(operations=4, peak_bytes=..., cpds=2, slices=1)
    """

    operations: int
    peak_bytes: int
    cpds: int
    slices: int = 1


def posterior(solver: Solver, targets: Sequence[Node], findings: Findings) -> Array:
    """Return P(targets | findings) as a new array, with an axis for each target."""
    check_evidence(solver, findings)
    job = solver.plan(targets, findings, Goal.JOINT)
    if len(targets) > MOST_AXES:  # which can fit only if most of them have one state
        solver.require_room(targets, job.plan.peak_bytes, is_joint=True)
        raise TooLargeError(
            f"A joint table over {len(targets)} nodes has more axes than NumPy allows "
            f"({MOST_AXES}).",
            advice="Pass joint=False.",
        )
    return solver.run(job)[0]


def cost(solver: Solver, targets: Sequence[Node], findings: Findings) -> Cost:
    """Return what `posterior` would take."""
    job = solver.plan(targets, findings, Goal.JOINT)
    return Cost(job.plan.operations, job.plan.peak_bytes, job.cpds, job.slices)


def log_evidence(solver: Solver, findings: Findings) -> float:
    """Return ln P(findings), or raise `ImpossibleEvidenceError`."""
    (log_total,) = solver.run(solver.plan((), findings, Goal.TOTAL, with_evidence=True))
    return findings.log_scale + float(log_total)


def check_evidence(solver: Solver, findings: Findings) -> None:
    """If the solver is set to, refuse findings that cannot occur, be they requisite or not."""
    if not solver.check_evidence:
        return
    network = solver.network
    roots = (node for node in findings.observed if not network.parents[node])
    placeholders = {it for it in roots if network.provenance_of(it).pruning == "placeholder"}
    try:  # pruning has dropped the chances of the placeholders, so their findings are taken as set
        log_evidence(solver, replace(findings, intervened=findings.intervened | placeholders))
    except ImpossibleEvidenceError:
        raise impossible(network, findings, [*findings.observed, *findings.weights]) from None
