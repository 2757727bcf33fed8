"""A posterior for each of many draws of the rows that have experience, and each row's part in that.

A row p with experience s is a Dirichlet with the parameters s p. The draws are one more axis of the
product, so that a block of them takes one plan.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import isnan, prod
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..core import Goal
from ..network import AnyTable, Array, Table
from ..network.any_table import Piece
from ..network.blanks import given_tables
from ..network.evidence import Findings
from ..network.relevance import roll_ball
from .gradients import gradients
from .memory import BYTES_PER_ENTRY
from .posterior import posterior
from .probabilities import Probabilities
from .products import Factor, place_of, product_of, sliced
from .solver import Solver

_DRAW, _LAYER = object(), object()
MOST_DRAWS_AT_ONCE, MOST_OPERATIONS_AT_ONCE, MOST_ENTRIES_AT_ONCE = 512, 5e7, 2**21
# A gamma variate with a smaller shape than this may be too small for a float.
LEAST_SHAPE = 0.05
# Beside the other draws' evidence, that of one may be this small before underflow could show.
LEAST_SHARE = 1e-150


class RowShare(NamedTuple):
    """A row among the `distributions` of a node's table, and its part of the answer's variance."""

    node: Node
    row: int
    share: float


class Uncertainty(NamedTuple):
    """The posterior, the same with a column for each draw, and the rows that vary."""

    probability: Array
    draws: Array
    rows: list[RowShare]


def uncertainty(
    solver: Solver,
    target: Node,
    findings: Findings,
    experience: float,
    count: int,
    generator: np.random.Generator,
) -> Uncertainty:
    """Draw `count` posteriors. `experience` is that of the rows which have none, or NaN."""
    network, probability = solver.network, posterior(solver, [target], findings)
    ball = roll_ball(network, [target], findings)
    tables = given_tables(network, ball.top, findings)
    parts = Probabilities(network, tables, findings)
    doubted = [
        found
        for table in tables
        for piece in parts.factors[table.nodes[0]].pieces
        if (found := _Doubted.of(piece, _worth(table, piece, experience), parts.known))
    ]
    if not doubted or len(probability) == 1:
        return Uncertainty(probability, probability[:, np.newaxis], [])
    fixed = parts.besides([it.table for it in doubted], ball)
    entries = sum(it.rows.size for it in doubted)
    work = solver.first_plan([target], findings, Goal.JOINT).plan.operations
    at_once = int(
        min(
            MOST_DRAWS_AT_ONCE, MOST_OPERATIONS_AT_ONCE / (work + 1), MOST_ENTRIES_AT_ONCE / entries
        )
    )
    solver.require_room([target], BYTES_PER_ENTRY * (2 * count * len(probability) + entries))
    blocks = np.diff([*range(0, count, max(at_once, 1)), count])
    draws = [
        _posteriors(
            solver, target, findings, [*ball.top], fixed, [it.drawn(n, generator) for it in doubted]
        )
        for n in blocks.tolist()
    ]
    rows = _shares(solver, target, findings, len(probability), experience)
    return Uncertainty(probability, np.concatenate(draws, axis=1), rows)


def _worth(table: AnyTable, piece: Piece, otherwise: float) -> Array:
    """Return the experience of each row of a piece. Those that hold no judgement have none."""
    worth = piece.table.worth()
    if table.has_distributions:
        worth[piece.own] = table.worth()[piece.rows]
    if table.height and not isnan(otherwise):
        worth[piece.own] = np.nan_to_num(worth[piece.own], nan=otherwise)
    return worth


class _Drawn(NamedTuple):
    """A factor with an axis for the draws, and the logarithms of those entries that are tiny."""

    factor: Factor
    tiny: Any = None
    logs: Any = None


class _Doubted(NamedTuple):
    """The rows of a piece that agree with the findings, as columns, and which of them vary.

    If the node's own state is known, a column has only that state's chance and the rest.
    """

    table: Table
    nodes: tuple[Node, ...]
    shape: tuple[int, ...]
    rows: Array
    varied: Any
    shapes: Array

    @classmethod
    def of(cls, piece: Piece, worth: Array, known: Mapping[Node, int]) -> "_Doubted | None":
        table, (node, *parents) = piece.table, piece.table.nodes
        parents_left, cases = sliced(parents, worth.reshape(table.shape[1:]), known)
        others = {parent: known[parent] for parent in parents if parent in known}
        rows = sliced(table.nodes, table.values, others).values.reshape(table.size, -1)
        nodes, shape = (node, *parents_left), (table.size, *cases.shape)
        if node in known:
            rest = np.delete(rows, known[node], axis=0).sum(axis=0)
            rows, nodes, shape = np.array([rows[known[node]], rest]), nodes[1:], shape[1:]
        varied = np.flatnonzero(~np.isnan(cases.ravel()) & (np.count_nonzero(rows, axis=0) > 1))
        shapes = (rows[:, varied] * cases.ravel()[varied])[..., np.newaxis]
        return cls(table, nodes, shape, rows, varied, shapes) if len(varied) else None

    def drawn(self, count: int, generator: np.random.Generator) -> _Drawn:
        is_small = ((self.shapes > 0) & (self.shapes < LEAST_SHAPE)).any(axis=(0, 2))
        values = np.repeat(self.rows[..., np.newaxis], count, axis=2)
        shapes = self.shapes[:, ~is_small]
        gammas = generator.standard_gamma(shapes, (*shapes.shape[:2], count))
        values[:, self.varied[~is_small]] = gammas / gammas.sum(axis=0)
        logs = None
        if is_small.any():
            shapes = self.shapes[:, is_small]
            size = (*shapes.shape[:2], count)
            logs = np.log(generator.standard_gamma(shapes + 1, size))
            logs -= generator.standard_exponential(size) / shapes
            logs -= logs.max(axis=0)
            logs -= np.log(np.exp(logs).sum(axis=0))
            values[:, self.varied[is_small]] = np.exp(logs)
        kept = prod(self.shape) // self.rows.shape[1]
        factor = Factor((*self.nodes, _DRAW), values[:kept].reshape(*self.shape, count))
        return _Drawn(factor, self.varied[is_small], None if logs is None else logs[:kept])


def _posteriors(
    solver: Solver,
    target: Node,
    findings: Findings,
    order: Sequence[Node],
    fixed: Sequence[Factor],
    drawn: Sequence[_Drawn],
) -> Array:
    """Return a column for each of a block of draws."""
    about = {"targets": [target], "findings": findings}
    # With the axis in every table, the order of elimination is that of the plain query.
    count = drawn[0].factor.values.shape[-1]
    factors = [
        *(
            Factor((*nodes, _DRAW), np.broadcast_to(it[..., None], (*it.shape, count)))
            for nodes, it in fixed
        ),
        *(it.factor for it in drawn),
    ]
    job = solver.job_for(product_of(factors, [target, _DRAW, *order], kept=2), Goal.JOINT, **about)
    (joint,) = solver.tables(solver.improved(job)) or [np.zeros(1)]
    if joint.sum(axis=0).min() > LEAST_SHARE:
        return np.asarray(joint / joint.sum(axis=0))
    size = len(solver.network.states(target) or ())
    layers = Factor((_LAYER, target), np.vstack([np.ones(size), np.eye(size)]))
    logs = [Factor(nodes, np.log(values)) for nodes, values in (layers, *factors[: len(fixed)])]
    for (nodes, values), tiny, of_tiny in drawn:
        logs.append(Factor(nodes, np.log(values)))
        if of_tiny is not None:
            logs[-1].values.reshape(len(of_tiny), -1, values.shape[-1])[:, tiny] = of_tiny
    product = product_of(logs, [_LAYER, _DRAW, *order], kept=2, in_logs=True)
    (ratios,) = solver.run(solver.improved(solver.job_for(product, Goal.EXPECTATION, **about)))
    return np.exp(ratios[1:])


def _shares(
    solver: Solver, target: Node, findings: Findings, size: int, experience: float
) -> list[RowShare]:
    """Return each row's part of the sum of the states' variances, to first order."""
    variances: dict[tuple[Node, int], float] = {}
    for state in range(size if size > 2 else 1):
        for key, variance in _variances(solver, target, state, findings, experience):
            variances[key] = variances.get(key, 0.0) + variance
    total = sum(variances.values()) or 1.0
    rows = [RowShare(*key, variance / total) for key, variance in variances.items()]
    return sorted(rows, key=lambda it: -round(it.share, 12))


def _variances(
    solver: Solver, target: Node, state: int, findings: Findings, experience: float
) -> Iterator[tuple[tuple[Node, int], float]]:
    """Yield the node and the number of each row that varies, with the variance that it brings."""
    _, by_node, known = gradients(solver, target, state, findings, expands=False)
    allowed = {node: [at] for node, at in known.items()}
    for node in solver.network.in_order(by_node):
        table = solver.network.table(node)
        for piece, gradient, _ in by_node[node]:
            own, worth = piece.table, _worth(table, piece, experience)
            slopes = np.zeros(own.shape)
            slopes[place_of(own.nodes, known)] = gradient
            slopes, rows = slopes.reshape(own.size, -1), own.values.reshape(own.size, -1)
            squares = (slopes - (rows * slopes).sum(axis=0)) ** 2
            variances = (rows * squares).sum(axis=0) / (worth + 1)
            varies = own.agreeing(allowed) & ~own.blank_mask() & ~np.isnan(worth)
            varies &= np.count_nonzero(rows, axis=0) > 1
            numbers = np.arange(table.height if table.has_distributions else own.height)[piece.rows]
            for at in np.flatnonzero(varies[piece.own]).tolist():
                yield (node, int(numbers[at])), float(variances[piece.own][at])
