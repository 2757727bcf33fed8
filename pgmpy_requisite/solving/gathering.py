"""From a query to the product of its requisite tables. So does native/graph/gathering.cpp."""

from collections.abc import Sequence
from typing import NamedTuple

from ..ball import Node
from ..core import Product
from ..network import AnyTable, Network
from ..network.blanks import given_tables
from ..network.evidence import Findings
from ..network.relevance import roll_ball
from .probabilities import Probabilities
from .products import product_of


class Gathered(NamedTuple):
    """The product for a query, whose kept variables are the targets.

    Attributes
    ----------
    cpds
        The nodes whose CPDs are requisite.
    columns
        The requisite nodes that are observed without a state, and then those that have an empty
        list of weights. Each of many cases gives their states, and may leave the latter open.
        Whether a case needs a blank row has then yet to be checked.
    is_plain
        Whether each of these CPDs is no more than one array.
    """

    product: Product
    cpds: Sequence[Node]
    columns: Sequence[Node]
    is_plain: bool = True


def is_plain(table: AnyTable) -> bool:
    """Return whether a table is no more than its array."""
    return table.is_expanded and not table.has_blanks


def gather(
    network: Network,
    targets: Sequence[Node],
    findings: Findings,
    with_evidence: bool,
    expands: bool = False,
) -> Gathered:
    """Return the tables for P(targets | findings), or `with_evidence` for P(targets, findings).

    With `expands`, each node has its whole table, and so the product has no helper variables.
    """
    ball = roll_ball(network, targets, findings, None, with_evidence)
    # The bottom is marked at the first visit, so this is by distance from the targets.
    nearest_first = dict.fromkeys((*targets, *ball.bottom, *ball.top))
    unobserved = [node for node in nearest_first if node in ball.top and node not in ball.checked]
    cpds = unobserved + [node for node in ball.checked if node in ball.top]
    filled = [node for node, at in findings.observed.items() if at is None and node in ball.checked]
    optional = [node for node, its in findings.weights.items() if not its and node in ball.top]
    tables = network.tables(cpds) if filled or optional else given_tables(network, cpds, findings)
    product = product_of(
        Probabilities(
            network, [it.expanded() for it in tables] if expands else tables, findings
        ).of(cpds, ball),
        unobserved + filled,
        kept=len(targets),
        columns=filled + optional,
        optional=len(optional),
    )
    return Gathered(product, cpds, filled + optional, all(map(is_plain, tables)))
