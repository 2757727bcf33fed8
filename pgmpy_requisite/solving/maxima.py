"""The queries that maximise. They never build a joint table."""

from collections.abc import Sequence
from math import exp

import numpy as np

from ..ball import Node
from ..core import Goal
from ..errors import TooLargeError
from ..network import Table
from ..network.evidence import Findings
from ..network.graph_order import ancestors_first
from ..network.relevance import roll_ball
from ..support.wording import quoted
from .large import TreePlan
from .large.pruned_product import Parts
from .large.search import searched_states
from .limits import Purpose
from .posterior import check_evidence
from .products import sliced
from .solver import Job, Solver

# Maxima that should be equal differ by rounding.
_ROUNDING = 1e-14
CAUSES_WORTH_NAMING = 10


def most_probable_states(solver: Solver, targets: Sequence[Node], findings: Findings) -> list[int]:
    """Return the position of each target's state in the maximum of P(targets | findings)."""
    check_evidence(solver, findings)
    job = solver.first_plan(targets, findings, Goal.MOST_PROBABLE)
    if solver.is_small(job):
        return _by_elimination(solver, job)
    with solver.lock:
        ball = roll_ball(solver.network, targets, findings)
        tables = {
            it.nodes[0]: it.expanded()
            for it in solver.network.tables(ball.top)
            if it.is_expanded or not it.factors().links
        }
    if len(tables) < len(ball.top):
        compact = [node for node in ball.top if node not in tables]
        return _by_elimination(solver, job._replace(purpose=_with_causes(solver, job, compact)))
    if not {*targets, *findings.observed}.issuperset(tables):
        return _by_elimination(solver, job)  # some nodes are to be summed out
    barren = _barren(tables, findings)
    states = {node: at for node, at in findings.observed.items() if at is not None}
    if rest := [node for node in targets if node not in barren]:
        states.update(
            zip(rest, _explanation(solver, solver.first_plan(rest, findings, Goal.MOST_PROBABLE)))
        )
    for node, table in reversed(barren.items()):
        states[node] = int(sliced(table.nodes, table.values, states).values.argmax())
    return [*map(states.__getitem__, targets)]


def _by_elimination(solver: Solver, job: Job) -> list[int]:
    return [int(states.argmax()) for states in solver.run(job)]


def _with_causes(solver: Solver, job: Job, compact: Sequence[Node]) -> Purpose:
    """Return what a refusal says if a table's parameters save nothing in a maximum."""
    purpose, targets, known = job.in_words(), {*job.targets}, job.findings.observed
    causes = {node: len(targets.intersection(solver.network.parents[node])) for node in compact}
    with solver.lock:
        tied = [n for n in compact if solver.network.table(n).factors(known.get(n)).links]
    node = max(tied, key=causes.__getitem__, default=None)
    if node is None or causes[node] < CAUSES_WORTH_NAMING:
        return purpose
    why = (
        f"The most probable states weigh every combination of the {causes[node]} causes of "
        f"{quoted(node)}, since its being {solver.network.table(node).words.title} saves work in "
        "sums but not in a maximum. The marginals give each cause's own most probable state. "
    )
    return purpose._replace(why=why)


def _barren(tables: dict[Node, Table], findings: Findings) -> dict[Node, Table]:
    """Return, children first, the nodes with nothing observed below whose rows have one maximum.

    Whatever its parents' states, such a node multiplies the best explanation by the same number.
    """
    parents = {each: () for table in tables.values() for each in table.nodes}
    arcs = {**parents, **{node: table.nodes[1:] for node, table in tables.items()}}
    known = {node: at for node, at in findings.observed.items() if at is not None}
    barren, needed = {}, {*findings.observed, *findings.weights}
    for node in reversed(ancestors_first(arcs, [*tables])):
        table = tables[node]
        maxima = sliced(table.nodes[1:], np.asarray(table.values.max(axis=0)), known).values
        if node in needed or np.ptp(maxima) > _ROUNDING:
            needed.update(table.nodes[1:])
        else:
            barren[node] = table
    return barren


def _explanation(solver: Solver, job: Job) -> list[int]:
    """Eliminate if that is within the limits, and otherwise search."""
    try:
        return _by_elimination(solver, solver.improved(job))
    except TooLargeError as error:
        parts = None if isinstance(job.plan, TreePlan) else Parts.of(job.plan)
        states = parts and searched_states(parts, solver.memory_limit, solver.work_limit, error)
    if states is None:
        raise solver.impossible(job.targets, job.findings)
    return states


def max_marginal(solver: Solver, targets: Sequence[Node], findings: Findings) -> float:
    """Return the largest entry of the targets' max-marginal, once that is scaled to sum to 1."""
    check_evidence(solver, findings)
    goals = Goal.TOTAL_OF_LARGEST, Goal.LARGEST
    (total,), (largest,) = map(solver.run, [solver.first_plan(targets, findings, g) for g in goals])
    return exp(min(0.0, float(largest - total)))
