"""The ball rolled for a query on a network: the step that sets, pruning and inference share."""

from collections.abc import Callable, Collection
from typing import Any

from ..ball import Ball, Node
from ..errors import InvalidModelError
from ..support.wording import listed
from .evidence import Findings
from .network import Network


def deterministic_test(network: Network, deterministic: Any) -> Callable[[Node], bool]:
    """Return the test for the paper's F: the nodes named, or by default what the CPDs show."""
    if deterministic is None:
        return network.is_function
    nodes = network.nodes_named(deterministic)
    wrong = [*filter(network.is_chance, nodes)]
    if wrong:
        raise InvalidModelError(
            f"`deterministic` names {listed(wrong)}, whose CPD is not a function of the node's "
            "parents in the graph.",
            advice="Leave it out, or give it a CPD of only 0 and 1.",
        )
    return frozenset(nodes).__contains__


def ball_for(
    network: Network, findings: Findings, is_deterministic: Callable[[Node], bool]
) -> Ball:
    """Return a ball that has yet to be rolled."""
    graph = network.parents, network.children
    return Ball(
        *graph,
        findings.observed,
        is_deterministic,
        findings.weights,
        intervened=findings.intervened,
    )


def roll_ball(
    network: Network,
    targets: Collection[Node],
    findings: Findings,
    deterministic: Any = None,
    with_evidence: bool = False,
) -> Ball:
    """Return the marks for P(targets | findings), or `with_evidence` for P(targets, findings)."""
    is_deterministic = deterministic_test(network, deterministic)
    from_child = [*targets, *findings.weights] if with_evidence else targets
    from_parent = findings.observed if with_evidence else ()
    while True:
        ball = ball_for(network, findings, is_deterministic).roll(from_child, from_parent)
        # The ball has relied only on the CPDs that it marked on top. An edit to one of them may
        # have changed which nodes are deterministic, and so where the ball goes.
        if not network.refresh(ball.top, ball.checked):
            return ball


def requisite_findings(ball: Ball, findings: Findings) -> list[Node]:
    """Return the nodes whose findings are requisite.

    A likelihood acts as an observed child, which is visited when its node is marked on the bottom.
    """
    return [*ball.checked, *(node for node in findings.weights if node in ball.bottom)]
