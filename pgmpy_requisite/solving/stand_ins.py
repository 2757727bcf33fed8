"""The chances of rows in a model that is partly blank, which tell what to ask for first."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..ball import Node
from ..core import Goal, Plan
from ..network import Array, Network, Table
from ..network.evidence import Findings
from ..network.relevance import roll_ball
from ..network.table import stand_in
from .probabilities import Probabilities
from .products import Factor, probe, product_of, spread
from .solver import Job, Solver


def joints_with_stand_ins(
    network: Network, scopes: Sequence[Sequence[Node]], findings: Findings
) -> list[Array]:
    """Return the posterior of each set of nodes, from one pass up and down.

    A blank row holds its stand-in, an absent table is uniform, and a node that is observed in no
    particular state counts as unobserved.
    """
    known: Mapping[Node, int] = {n: at for n, at in findings.observed.items() if at is not None}
    findings = Findings({**known}, {n: its for n, its in findings.weights.items() if its})
    targets = [*{node: None for scope in scopes for node in scope if node not in known}]
    ball = roll_ball(network, targets, findings)
    sizes = {node: len(network.states(node) or "1") for node in (*ball.top, *ball.checked)}
    tables = [
        network.table(node) if network.has_cpd(node) else Table((node,), stand_in(sizes[node]))
        for node in ball.top
    ]
    probes = [
        probe({n: sizes[n] for n in scope if sizes.get(n, 1) > 1 and n not in known})
        for scope in scopes
    ]
    factors = [*Probabilities(network, tables, findings).marked_by(ball), *probes]
    plan = Plan(product_of(factors, targets, probed=len(probes)), Goal.GRADIENTS)
    joints = Solver(network).run(Job(targets, findings, False, len(tables), plan))
    return [
        _with_known(network, Factor(nodes, joint), scope, known)
        for scope, (nodes, _), joint in zip(scopes, probes, joints)
    ]


def _with_known(
    network: Network, joint: Factor, scope: Sequence[Node], known: Mapping[Node, int]
) -> Array:
    table = spread(*joint, scope)
    for node in filter(known.__contains__, scope):
        size = len(network.states(node) or ())
        table = table * spread([node], np.eye(1, size, known[node])[0], scope)
    return table
