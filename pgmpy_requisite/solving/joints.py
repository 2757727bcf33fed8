"""The posteriors of many small sets of nodes, from one pass up and down."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..ball import Ball, Node
from ..core import Goal
from ..network import AnyTable, Array, Network, Table
from ..network.evidence import Findings
from ..network.relevance import roll_ball
from ..network.table import stand_in
from .probabilities import Probabilities
from .products import probe, product_of, spread
from .solver import Job, Solver


def job_for_joints(
    solver: Solver,
    scopes: Sequence[Sequence[Node]],
    findings: Findings,
    ball: Ball,
    tables: Sequence[AnyTable],
) -> Job:
    """Plan them for sets of unobserved nodes, given the ball from them all and its tables."""
    size_of = {table.nodes[0]: table.size for table in tables}
    targets = [*{node: None for scope in scopes for node in scope}]
    probes = [probe({node: size_of[node] for node in scope}) for scope in scopes]
    factors = [*Probabilities(solver.network, tables, findings).marked_by(ball), *probes]
    product = product_of(factors, targets, probed=len(probes))
    return solver.job_for(product, Goal.GRADIENTS, targets=targets, findings=findings)


def joints_with_stand_ins(
    network: Network, scopes: Sequence[Sequence[Node]], findings: Findings
) -> list[Array]:
    """Return them for a model that is partly blank, and for any sets.

    A blank row holds its stand-in, an absent table is uniform, and a node that is observed in no
    particular state counts as unobserved.
    """
    known: Mapping[Node, int] = {n: at for n, at in findings.observed.items() if at is not None}
    unset = findings.intervened.difference(known)
    weights = {node: its for node, its in findings.weights.items() if its}
    findings = replace(findings, observed={**known}, weights=weights)
    open_ = [[node for node in scope if node not in known] for scope in scopes]
    ball = roll_ball(network, [*{node: None for its in open_ for node in its}], findings)
    tables = [
        network.table(node)
        if network.has_cpd(node) and node not in unset
        else Table((node,), stand_in(len(network.states(node) or "1")))
        for node in ball.top
    ]
    solver = Solver(network)
    joints = solver.run(solver.improved(job_for_joints(solver, open_, findings, ball, tables)))
    return [
        _with_known(network, spread(nodes, joint, scope), scope, known)
        for scope, nodes, joint in zip(scopes, open_, joints)
    ]


def _with_known(
    network: Network, joint: Array, scope: Sequence[Node], known: Mapping[Node, int]
) -> Array:
    for node in filter(known.__contains__, scope):
        size = len(network.states(node) or ())
        joint = joint * spread([node], np.eye(1, size, known[node])[0], scope)
    return joint
