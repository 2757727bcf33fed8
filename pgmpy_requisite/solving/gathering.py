"""From a query to the product of its requisite tables. native/gathering.cpp does the same."""

from collections.abc import Sequence
from typing import NamedTuple

from ..ball import Node
from ..core import Product
from ..network import Network
from ..network.evidence import Findings
from ..network.relevance import roll_ball
from .products import Probabilities, product_of


class Gathered(NamedTuple):
    """The product for a query, whose kept variables are the targets.

    Attributes
    ----------
    cpds
        The nodes whose CPDs are requisite.
    columns
        The requisite nodes that are observed without a state, and then those that have an empty
        list of weights. Each of many cases gives their states, and may leave the latter open.
    """

    product: Product
    cpds: Sequence[Node]
    columns: Sequence[Node]


def gather(network: Network, targets: Sequence[Node], findings: Findings, whole: bool) -> Gathered:
    """Return the tables for P(targets | findings), or if `whole`, for P(targets, findings)."""
    ball = roll_ball(network, targets, findings, None, whole)
    # The bottom is marked at the first visit, so this is by distance from the targets.
    nearest_first = dict.fromkeys((*targets, *ball.bottom, *ball.top))
    unobserved = [node for node in nearest_first if node in ball.top and node not in ball.checked]
    cpds = unobserved + [node for node in ball.checked if node in ball.top]
    filled = [node for node, at in findings.observed.items() if at is None and node in ball.checked]
    optional = [node for node, its in findings.weights.items() if not its and node in ball.top]
    product = product_of(
        Probabilities(network, cpds, findings).of(cpds, ball),
        unobserved + filled,
        kept=len(targets),
        columns=filled + optional,
        optional=len(optional),
    )
    return Gathered(product, cpds, filled + optional)
