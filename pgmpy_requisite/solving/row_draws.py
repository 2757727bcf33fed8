"""Random draws of the rows of a table, each as uncertain as its experience says.

A row p with experience s is a Dirichlet with the parameters s p. Its draws are gamma variates over
their sum.
"""

from collections.abc import Mapping
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..network import AnyTable, Array, Table
from ..network.any_table import Piece
from .products import Factor, sliced

DRAW = object()  # the axis of the draws
# A row is worth at least this many cases outside its likeliest state (Atwood, 1996).
LEAST_CASES = 0.5
# Nearly all the draws of a gamma variate with a smaller shape than this lie far below its mean.
LEAST_SHAPE = 0.05
FEWEST_IN_STEP = 32  # so many draws are enough to move several rows together


def worth_in(table: AnyTable, piece: Piece, experience: Array) -> Array:
    """Return the cases that each row of a piece is drawn as worth, or infinity if it is exact.

    `experience` is that of the rows of the table's `distributions`.
    """
    worth = np.full(piece.table.height, np.inf)
    if table.height:
        worth[piece.own] = experience[piece.rows]
    rows = np.sort(piece.table.values.reshape(piece.table.size, -1), axis=0)
    with np.errstate(divide="ignore", over="ignore"):
        least = np.minimum(LEAST_CASES / rows[:-1].sum(axis=0), 1e300)
    is_fixed = piece.table.blank_mask() | ~rows[:-1].any(axis=0)
    return np.where(is_fixed, np.inf, np.maximum(worth, least))


class Doubted(NamedTuple):
    """The rows of a piece that agree with the findings, as columns, and which of them vary.

    If the node's own state is known, a column has only that state's chance and the rest.

    Attributes
    ----------
    numbers
        The number of each varied row among the table's `distributions`.
    shapes, scales
        Those of the gamma variate for each entry of a varied row.
    in_step
        The share of each varied row's experience that moves together with the other rows', as in a
        ranked node when a weight is wrong.
    """

    table: Table
    nodes: tuple[Node, ...]
    shape: tuple[int, ...]
    state: int | None
    rows: Array
    varied: Any
    numbers: Any
    shapes: Array
    scales: Array
    in_step: Array

    @classmethod
    def of(
        cls,
        whole: AnyTable,
        piece: Piece,
        experience: Array,
        known: Mapping[Node, int],
        ranked: float,
    ) -> "Doubted | None":
        """Return the rows of a piece of the `whole` table, or None if none of them varies.

        `ranked` is as in `Provenance`.
        """
        table, (node, *parents) = piece.table, piece.table.nodes
        numbers = np.zeros(table.height)
        numbers[piece.own] = np.arange(len(experience))[piece.rows] if whole.height else 0
        (parents_left, cases), (_, numbers) = (
            sliced(parents, it.reshape(table.shape[1:]), known)
            for it in (worth_in(whole, piece, experience), numbers)
        )
        others = {parent: known[parent] for parent in parents if parent in known}
        rows = sliced(table.nodes, table.values, others).values.reshape(table.size, -1)
        nodes, shape = (node, *parents_left), (table.size, *cases.shape)
        if (state := known.get(node)) is not None:
            rows, nodes, shape = _with_the_rest(rows, state), nodes[1:], shape[1:]
        varied = np.flatnonzero((cases.ravel() < np.inf) & (np.count_nonzero(rows, axis=0) > 1))
        if not len(varied):
            return None
        means = rows[:, varied] * cases.ravel()[varied]
        # The states that are too rare for their own Dirichlet share half a case, at their own size.
        rare = means * (means < LEAST_SHAPE)
        shares = rare / np.maximum(rare.sum(axis=0), np.finfo(float).tiny)
        shapes = np.maximum(np.maximum(means, LEAST_CASES * shares), LEAST_SHAPE)
        gammas = shapes[..., np.newaxis], (rows[:, varied] / shapes)[..., np.newaxis]
        places = numbers.ravel()[varied].astype(int)
        in_step = np.minimum(
            1, (ranked if whole.has_distributions else np.inf) / cases.ravel()[varied]
        )
        return cls(table, nodes, shape, state, rows, varied, places, *gammas, in_step[:, None])

    def drawn(self, count: int, generator: np.random.Generator, given: Array | None) -> Factor:
        """Return the factor with an axis for some draws.

        `given` has the rows of the whole table for each draw, with NaN in those that are to be
        drawn.
        """
        width, height, _ = self.shapes.shape
        gammas = generator.standard_gamma(self.shapes * (1 - self.in_step), (width, height, count))
        if self.in_step.any():  # a state has the same rank among its draws in every row
            many = max(count, FEWEST_IN_STEP)
            common = generator.standard_gamma(self.shapes * self.in_step, (width, height, many))
            ranks = generator.random((width, 1, many)).argsort()[..., :count]
            gammas += np.take_along_axis(np.sort(common), ranks, axis=2)
        gammas *= self.scales
        gammas /= gammas.sum(axis=0)
        if given is not None:
            rows = given[:, self.numbers].T
            rows = rows if self.state is None else _with_the_rest(rows, self.state)
            # No case has told anything of a rare state, so that keeps its own draws.
            is_given = (rows >= 0) & (self.shapes > LEAST_CASES * (1 + 1e-9))
            gammas = np.where(is_given, np.maximum(rows, 1e-12 * gammas), gammas)
            gammas /= gammas.sum(axis=0)
        values = np.repeat(self.rows[..., np.newaxis], count, axis=2)
        values[:, self.varied] = gammas
        kept = prod(self.shape) // self.rows.shape[1]
        return Factor((*self.nodes, DRAW), values[:kept].reshape(*self.shape, count))


def _with_the_rest(rows: Array, state: int) -> Array:
    """Return the chance of one state, and the sum of the others."""
    return np.array([rows[state], np.delete(rows, state, axis=0).sum(axis=0)])
