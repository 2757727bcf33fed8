"""Exact, independent samples from a posterior.

Only the ancestors of findings need the core. The other nodes are then drawn given their parents,
which costs little however tangled they are.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ..ball import Node
from ..core import Goal
from ..network import NoisyMax, Table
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
        drawn[node] = _given_parents(tables[node], drawn, count, generator)
    return [*map(drawn.__getitem__, targets)]


def _given_parents(
    table: Table, drawn: Mapping[Node, Codes], count: int, generator: np.random.Generator
) -> Codes:
    if isinstance(table, NoisyMax):
        strongest = np.full(count, table.absent, np.int32)
        for effect in table.effects:
            own = _given_parents(effect, drawn, count, generator)
            (np.minimum if table.absent else np.maximum)(strongest, own, out=strongest)
        return strongest
    sums = table.values.reshape(table.size, -1).cumsum(axis=0)
    sums /= sums[-1]
    rows, states = np.zeros(count, np.intp), np.zeros(count, np.int32)
    for parent, size in zip(table.nodes[1:], table.shape[1:]):
        rows = rows * size + drawn[parent]
    uniforms = generator.random(count)
    # A binary search for the first sum above each number, which no state without weight can be.
    for step in 1 << np.arange((table.size - 1).bit_length(), dtype=np.int32)[::-1]:
        states += step * (sums[np.minimum(states + step, table.size) - 1, rows] <= uniforms)
    return states
