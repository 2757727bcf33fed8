"""The arithmetic of a ranked node: a normal cut to [0, 1], averaged over points of its parents.

The definition takes 5**n normals for each row. Here the points that neighbouring states share are
taken once, a minimum looks its few different values up, and a mean is summed over two halves of the
parents apart. Small entries keep their leading digits, since a finding may rest on them.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from math import ceil, lcm, prod, sqrt
from typing import Any

import numpy as np

from .any_table import Array

STEPS = 4  # between the five points of a state
# A mean's normals are interpolated between knots: so many to a standard deviation, from these.
KNOTS_IN_A_DEVIATION, FEWEST_KNOTS, STENCIL = 32, 256, range(-2, 4)
WIDEST_DEVIATION = 1e4  # which is uniform to nine digits
# About what it costs to work a normal's entry out and to look it up, in multiplications.
COST_OF_A_NORMAL, COST_OF_A_LOOKUP = 400, 50


def work_for(shape: Sequence[int], variance: float, combine: str) -> float:
    """Return about how many multiplications `ranked_values` is worth."""
    size, *sizes = shape
    points = prod(STEPS * each + 1 for each in sizes)
    if combine != "mean":
        values = (STEPS * lcm(*sizes) * len(sizes) + 1) * (STEPS * sum(sizes) + len(sizes))
        return COST_OF_A_LOOKUP * points * (size + len(sizes)) + COST_OF_A_NORMAL * values * size
    return min(COST_OF_A_NORMAL * points * size, _work_between_knots(shape, variance))


def ranked_values(shape: Sequence[int], weights: Array, variance: float, combine: str) -> Array:
    """Return the table, with an axis for the node and one for each parent."""
    deviation, strengths = min(sqrt(variance), WIDEST_DEVIATION), abs(weights)
    if combine != "mean":
        rows = _of_extremes(shape, strengths, deviation, combine)
    elif work_for(shape, variance, combine) < _work_between_knots(shape, variance):
        rows = _of_means(shape, strengths / strengths.sum(), deviation)
    else:
        rows = _between_knots(shape, strengths / strengths.sum(), deviation)
    rows = np.maximum(
        np.flip(rows.reshape(*shape[1:], -1), (*np.flatnonzero(weights < 0).tolist(),)), 0
    )
    return np.ascontiguousarray(np.moveaxis(rows / rows.sum(axis=-1, keepdims=True), -1, 0))


def _normals(means: Array, deviation: float, size: int) -> Array:
    """Return a row for each mean."""
    from scipy.special import ndtr

    ends = (np.arange(size + 1) / size - means[..., np.newaxis]) / deviation
    # Each end's own tail, signed, so that no small entry is a difference of numbers near 1.
    is_above = ends > 0
    tails = ndtr(-abs(ends))
    masses = np.diff(np.where(is_above, -tails, tails)) + np.diff(is_above)
    rows: Array = masses / masses.sum(axis=-1, keepdims=True)
    return rows


def _points(size: int) -> Array:
    return np.arange(STEPS * size + 1) / (STEPS * size)


def _shares(size: int) -> Array:
    """Return the share that each point has in each state."""
    past_its_start = np.arange(STEPS * size + 1) - STEPS * np.arange(size)[:, np.newaxis]
    shares: Array = ((past_its_start >= 0) & (past_its_start <= STEPS)) / (STEPS + 1)
    return shares


def _averaged(shape: Sequence[int], rows_at: Callable[[int], Array]) -> Array:
    """Average the rows that a function gives for each point of the first parent."""
    first, *others = map(_shares, shape[1:])
    parts = []
    for point in range(first.shape[1]):
        rows, done = rows_at(point), 1
        for shares in others:
            rows, done = shares @ rows.reshape(done, shares.shape[1], -1), done * len(shares)
        parts.append(rows.ravel())
    return first @ np.array(parts)


def _of_means(shape: Sequence[int], weights: Array, deviation: float) -> Array:
    first, *others = (weight * _points(size) for weight, size in zip(weights, shape[1:]))
    rest = reduce(np.add.outer, others, np.zeros(1))
    return _averaged(shape, lambda point: _normals(first[point] + rest, deviation, shape[0]))


def _of_extremes(shape: Sequence[int], weights: Array, deviation: float, combine: str) -> Array:
    """Use that parent i's term is ((w - 1) x + the sum of all) / (w + n - 1), and sums are few."""
    size, *sizes = shape
    unit = STEPS * lcm(*sizes)
    sums = np.arange(unit * len(sizes) + 1) / unit
    terms = [
        np.add.outer((weight - 1) * _points(its), sums) / (weight + len(sizes) - 1)
        if len(sizes) > 1
        else np.add.outer(_points(its), 0 * sums)
        for weight, its in zip(weights, sizes)
    ]
    # A point and a sum that cannot go together may give a term out of range.
    means, ranks = np.unique(np.concatenate(terms, axis=None).clip(0, 1), return_inverse=True)
    rows, starts = _normals(means, deviation, size), np.cumsum([0, *(it.size for it in terms)])
    points: Any = np.ix_(*(np.arange(STEPS * its + 1) for its in sizes[1:]))
    rest = sum(at * (unit // (STEPS * its)) for at, its in zip(points, sizes[1:]))
    offsets = [rest + start + len(sums) * at for start, at in zip(starts[1:], points)]
    extreme = np.minimum if combine == "min" else np.maximum

    def rows_at(point: int) -> Array:
        shifted = ranks[point * unit // (STEPS * sizes[0]) :]
        own = shifted[len(sums) * point :].take(rest)
        return np.asarray(rows.take(reduce(extreme, map(shifted.take, offsets), own), axis=0))

    return _averaged(shape, rows_at)


def _intervals_between_knots(deviation: float) -> int:
    return max(FEWEST_KNOTS, ceil(KNOTS_IN_A_DEVIATION / deviation))


def _halves(sizes: Sequence[int]) -> int:
    """Return how many of the first parents make the first half, which costs less for each."""
    rows = [prod(sizes[:count]) for count in range(len(sizes) + 1)]
    return min(range(1, len(rows)), key=lambda count: rows[count] + 4 * rows[-1] // rows[count])


def _work_between_knots(shape: Sequence[int], variance: float) -> float:
    size, *sizes = shape
    count, knots = _halves(sizes), _intervals_between_knots(sqrt(variance))
    first, second = prod(sizes[:count]), prod(sizes[count:]) * size
    shifts = COST_OF_A_LOOKUP * len(STENCIL) * (first + second)
    return knots * (first * second + shifts + COST_OF_A_NORMAL * size)


def _between_knots(shape: Sequence[int], weights: Array, deviation: float) -> Array:
    """Take each parent of one half into the sum's distribution, and of the other into its rows."""
    size, *sizes = shape
    count, steps = _halves(sizes), _intervals_between_knots(deviation)
    # Each parent moves a knot by whole steps, and by its stencil, which starts below 0.
    moves = [_moves(weight * steps * _points(its)) for weight, its in zip(weights, sizes)]
    knots = np.arange(1 + sum(move.shape[1] - 1 for move in moves))
    rows = _normals((knots + STENCIL[0] * len(sizes)) / steps, deviation, size).T
    for move in reversed(moves[count:]):
        length = rows.shape[1] - move.shape[1] + 1
        later = np.zeros((len(move), len(rows), length))
        for state, step in zip(*move.nonzero()):
            later[state] += move[state, step] * rows[:, step : step + length]
        rows = later.reshape(-1, length)
    chances = np.ones((1, 1))
    for move in moves[:count]:
        length = chances.shape[1]
        later = np.zeros((len(chances), len(move), length + move.shape[1] - 1))
        for state, step in zip(*move.nonzero()):
            later[:, state, step : step + length] += move[state, step] * chances
        chances = later.reshape(-1, later.shape[2])
    return chances @ rows.T


def _moves(points: Array) -> Array:
    """Return, for each state of a parent, the weight of each knot in the mean of its points."""
    whole, part = np.divmod(points, 1)
    weights = np.zeros((len(points), int(whole[-1]) + len(STENCIL)))
    for at, knot in enumerate(STENCIL):
        lagrange = prod((part - other) / (knot - other) for other in STENCIL if other != knot)
        weights[np.arange(len(points)), whole.astype(int) + at] = lagrange
    return _shares(len(points) // STEPS) @ weights
