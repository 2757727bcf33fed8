"""What a posterior can still be, however the blank rows are filled.

P(q, e) is a sum over configurations. Those that use no blank row give a constant. Those that use
one give a linear form in the blank entries, whose coefficients are the gradients with all blanks at
0. The rest give at most what they do with all blanks at 1. So the posterior lies between two ratios
of linear forms, whose extremes have each blank row certain of one state (Dinkelbach, 1967). With
the blanks in one table there is no rest, and the bounds are attained.

The blanks of one node may lie in several factors, as those of two causes do. Then each way to make
those rows certain is tried, if there are few: any other filling is a mixture of them.

A table that is no ancestor of a finding leaves P(e) as it is, because its rows sum to 1. That gives
a second bound on the rest.
"""

from contextlib import suppress
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..ball import Ball, Node
from ..core import Goal
from ..errors import TooLargeError
from ..network import AnyTable, Array, Network, Table
from ..network.blanks import allowed_by
from ..network.evidence import Findings
from ..network.graph_order import with_ancestors
from ..network.relevance import ball_for
from ..network.table import blank_table
from .memory import BYTES_PER_ENTRY
from .probabilities import Probabilities
from .products import Factor, place_of, probe, product_of, sliced, spread
from .solver import Solver

_LAYER = object()
# The blanks are 0 in the first layer and 1 in the second. In the third, they are 1 only in
# ancestors of the findings, and elsewhere hold their stand-ins.
_AT_0, _AT_1, _FOR_EVIDENCE = range(3)
# The share of a sum that may be rounding.
_ROUNDING = 1e-12
_COPIES_OF_A_GRADIENT = 4
MOST_FILLINGS = 4096


class Bounds(NamedTuple):
    """The least and the greatest probability of each state, and whether some filling gives them."""

    low: Array
    high: Array
    is_exact: bool


def bounds(solver: Solver, target: Node, findings: Findings) -> Bounds:
    """Return bounds on P(target | findings). A table that is absent is blank."""
    network, allowed = solver.network, allowed_by(findings)

    def is_function(node: Node) -> bool:
        return network.is_function(node) and not network.table(node).blank_rows(allowed)

    ball = ball_for(network, findings, is_function).roll([target])
    parts = Probabilities(network, tables := _tables(network, ball), findings)
    weighed = [node for node in (*findings.observed, *findings.weights) if node in ball.top]
    above = with_ancestors(network.parents, weighed)
    open_ = [
        (piece.table, node in above)
        for node, its in parts.factors.items()
        for piece in its.pieces
        if piece.table.blank_rows(allowed)
    ]
    size = len(network.states(target) or ())
    # Not every table can be made from the judgements that are blank.
    are_free = all(it.has_distributions for it in tables if it.has_blanks)
    if (
        are_free
        and len(open_) > 1 < size
        and sum(bool(it.blank_rows(allowed)) for it in tables) == 1
    ):
        with suppress(TooLargeError):
            return _over_fillings(solver, target, findings, ball, parts, [it for it, _ in open_])
    layers = 2 if all(is_above for _, is_above in open_) else 3
    entries = sum(table.values.size for table, _ in open_) * size * layers
    solver.require_room([target], _COPIES_OF_A_GRADIENT * BYTES_PER_ENTRY * entries)

    axes = {_LAYER: layers, target: size} if size > 1 else {_LAYER: layers}
    probed = [_layered(table, is_above, axes, parts) for table, is_above in open_]
    fixed = parts.besides([table for table, _ in open_], ball)
    product = product_of([*fixed, probe(axes), *probed], [*axes, *ball.top], probed=len(probed) + 1)
    job = solver.job_for(product, Goal.GRADIENTS, targets=[target], findings=findings)
    totals, *gradients = solver.run(solver.improved(job))
    totals = totals.reshape(layers, size)
    if not open_ or size == 1:
        posterior = totals[_AT_1] / totals[_AT_1].sum()
        return Bounds(posterior, posterior.copy(), True)

    slopes = [
        _slopes(table, Factor(factor.nodes[1:], gradient[_AT_0]), target, size, parts)
        for (table, _), factor, gradient in zip(open_, probed, gradients)
    ]
    rest = np.zeros(size)
    if len(open_) > 1:
        first_order = totals[_AT_0] + sum(each.sum(axis=(1, 2)) for each in slopes)
        rest = np.maximum(totals[_AT_1] - first_order, 0) + _ROUNDING * totals[_AT_1]
    # Rows that are a little off 1 change P(e) after all.
    errors = [table.row_error for table in tables if table.nodes[0] not in above]
    most = totals[-1].sum() * prod((1 + error) / (1 - error) for error in errors)
    found = _extremes(totals[_AT_0], _stacked(slopes), rest, most if len(open_) > 1 else None)
    return found._replace(is_exact=found.is_exact and are_free)


def _over_fillings(
    solver: Solver,
    target: Node,
    findings: Findings,
    ball: Ball,
    parts: Probabilities,
    open_: list[Table],
) -> Bounds:
    """Return exact bounds, from a layer for each way to make the needed blank rows certain."""
    allowed = allowed_by(findings)
    blanks = [table.blank_rows(allowed) for table in open_]
    sizes = [table.size for table, rows in zip(open_, blanks) for _ in rows]
    if (layers := prod(sizes)) > MOST_FILLINGS:
        raise TooLargeError("There are too many ways to fill the blank rows.")
    choices, factors = iter(np.unravel_index(np.arange(layers), sizes)), []
    for table, rows in zip(open_, blanks):
        values = np.tile(table.values.reshape(table.size, -1), (layers, 1, 1))
        for row in rows:
            values[:, :, row] = next(choices)[:, np.newaxis] == np.arange(table.size)
        factors.append(
            sliced((_LAYER, *table.nodes), values.reshape(layers, *table.shape), parts.known)
        )
    axes = {_LAYER: layers, target: len(solver.network.states(target) or ())}
    factors += [*parts.besides(open_, ball), probe(axes)]
    product = product_of(factors, [*axes, *ball.top], probed=1)
    job = solver.improved(
        solver.job_for(product, Goal.GRADIENTS, targets=[target], findings=findings)
    )
    (totals,) = solver.run(job)
    totals = totals.reshape(layers, -1)
    possible = totals[totals.any(axis=1)]
    posteriors = possible / possible.sum(axis=1, keepdims=True)
    return Bounds(posteriors.min(axis=0), posteriors.max(axis=0), True)


def _tables(network: Network, ball: Ball) -> list[AnyTable]:
    families = {n: (n, *network.parents[n]) for n in ball.top if not network.has_cpd(n)}
    states = {node: network.states_of(family) for node, family in families.items()}
    network.require_cpds([node for node, its in states.items() if None in its])
    return [
        blank_table(families[node], [*map(len, states[node])])
        if node in families
        else network.table(node)
        for node in ball.top
    ]


def _layered(table: Table, is_above: bool, axes: dict[Node, int], parts: Probabilities) -> Factor:
    """Return a table with an axis for the layers and one for the target, which comes second."""
    fillings = [0.0, 1.0, 1.0 if is_above else table.values][: axes[_LAYER]]
    blank = np.asarray(table.blank) & (table.size > 1)
    layers = np.array([np.where(blank, filling, table.values) for filling in fillings])
    nodes, values = sliced((_LAYER, *table.nodes), layers, parts.known)
    sizes = {**axes, **dict(zip(nodes, values.shape))}
    return Factor((*sizes,), np.broadcast_to(spread(nodes, values, [*sizes]), (*sizes.values(),)))


def _slopes(table: Table, gradient: Factor, target: Node, size: int, parts: Probabilities) -> Array:
    """Return the coefficients of a table's blank entries: by the target's state, row and entry."""
    nodes, values = gradient
    if target in table.nodes:  # each state of the target uses its own entries
        values = values * np.eye(size).reshape(size, size, *[1] * (values.ndim - 1))
        nodes = (_LAYER, *nodes)
    else:
        nodes = (_LAYER, *nodes[1:])
    whole = np.zeros((size, *table.shape))
    place = place_of(table.nodes, parts.known)
    whole[(slice(None), *place)] = spread(nodes, values, (_LAYER, *table.nodes))
    rows = whole.reshape(size, table.size, -1).transpose(0, 2, 1)
    slopes: Array = rows[:, np.asarray(table.blank).ravel() & rows.any(axis=(0, 2))]
    return slopes * (table.size > 1)


def _stacked(slopes: list[Array]) -> list[Array]:
    """Return the same with the tables of each width joined, so that there are few."""
    widths = sorted({each.shape[2] for each in slopes})
    return [np.concatenate([it for it in slopes if it.shape[2] == n], axis=1) for n in widths]


def _extremes(constants: Array, slopes: list[Array], rest: Array, most: float | None) -> Bounds:
    """Return the bounds, given the most that P(e) can be if they cannot be exact."""
    low, high = np.zeros((2, len(constants)))
    for state, is_own in enumerate(np.eye(len(constants), dtype=bool)):
        own = _Form(constants[state], [each[state] for each in slopes])
        other = _Form(constants[~is_own].sum(), [each[~is_own].sum(axis=0) for each in slopes])
        high[state] = _greatest_share(own.plus(rest[state]), other)[0]
        low[state] = _greatest_share(other.plus(rest[~is_own].sum()), own)[1]
        if most:
            low[state] = max(low[state], own.least() / most * (1 - _ROUNDING))
            high[state] = min(high[state], 1 - other.least() / most * (1 - _ROUNDING))
    return Bounds(low, np.maximum(low, high), most is None)


class _Form(NamedTuple):
    """A constant, and the coefficients of blank rows."""

    constant: float
    slopes: list[Array]

    def plus(self, constant: float) -> "_Form":
        return _Form(self.constant + constant, self.slopes)

    def least(self) -> float:
        return self.constant + sum(float(each.min(axis=1).sum()) for each in self.slopes)

    def at(self, choices: list[NDArray[np.intp]]) -> float:
        """Return the value with each row certain of its chosen state."""
        chosen = (each[np.arange(len(each)), its] for each, its in zip(self.slopes, choices))
        return self.constant + sum(float(each.sum()) for each in chosen)


def _greatest_share(part: _Form, other: _Form) -> tuple[float, float]:
    """Return the shares that two forms have of their sum, where that of the first is greatest."""
    shares = 0.0, 1.0
    while shares[1] > 0:
        # Aiming a little higher keeps rounding from hiding a better choice that is very unlikely.
        choices = [
            (own * shares[1] - others * shares[0] * (1 + _ROUNDING)).argmax(axis=1)
            for own, others in zip(part.slopes, other.slopes)
        ]
        own, others = part.at(choices), other.at(choices)
        if not own * shares[1] > others * shares[0] * (1 + _ROUNDING / 2):
            break
        shares = own / (own + others), others / (own + others)
    return shares
