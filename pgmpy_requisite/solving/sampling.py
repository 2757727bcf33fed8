"""Exact, independent samples from a posterior.

Only the ancestors of findings need the core. The other nodes are then drawn given their parents,
which costs little however tangled they are.
"""

from collections.abc import Sequence

import numpy as np

from ..ball import Node
from ..core import Goal
from ..network.blanks import given_tables
from ..network.evidence import Findings
from ..network.graph_order import ancestors_first, with_ancestors
from ..network.relevance import roll_ball
from ..network.states import Codes
from .memory import require_room
from .posterior import check_evidence
from .solver import Solver

# For each draw: its state of a node, and the arrays with which one node is drawn.
_BYTES_FOR_A_STATE, _BYTES_FOR_DRAWING = 4, 48


def samples(
    solver: Solver,
    targets: Sequence[Node],
    findings: Findings,
    count: int,
    generator: np.random.Generator,
) -> list[Codes]:
    """Return the position of each target's state in each draw."""
    check_evidence(solver, findings)
    network, observed = solver.network, findings.observed
    with solver.lock:
        ball = roll_ball(network, [node for node in targets if node not in observed], findings)
        tables = dict(zip(ball.top, given_tables(network, ball.top, findings)))
    weighed = [node for node in findings.weights if node in tables]
    weighed += [parent for node in observed if node in tables for parent in network.parents[node]]
    above = with_ancestors(network.parents, weighed, besides=observed)
    below = {node: network.parents[node] for node in tables.keys() - above - observed.keys()}
    wanted = {*targets, *(parent for parents in below.values() for parent in parents)}
    sources = network.in_order(wanted & above)

    held = count * (_BYTES_FOR_A_STATE * len(wanted) + _BYTES_FOR_DRAWING)
    seed = int(generator.integers(2**63))
    work, advice = f"A table of {count:,} samples", "Draw fewer at a time, or raise memory_limit."
    require_room(held, solver.memory_limit, work, advice)
    drawn = {n: np.broadcast_to(np.int32(at or 0), count) for n, at in observed.items()}
    if sources:
        job = solver.first_plan(sources, findings, Goal.SAMPLES, draws=count, seed=seed)
        require_room(held + job.plan.peak_bytes, solver.memory_limit, work, advice)
        drawn.update(zip(sources, solver.run(job)[0].astype(np.int32)))
    for node in ancestors_first(network.parents, network.in_order(below)):
        drawn[node] = tables[node].draw(drawn, count, generator)
    return [*map(drawn.__getitem__, targets)]
