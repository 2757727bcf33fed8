"""The distributions that a formula may end in, cut to the states of its node."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..any_table import Array
from .cases import inside
from .quantity import Quantity


class Distribution(NamedTuple):
    """A family of distributions. Its functions take a column for each parameter.

    Attributes
    ----------
    rule, is_allowed
        What the parameters must be, in words and as a test.
    tails
        The chances of being at most and above each of a row of ends.
    is_certain
        Whether it is no more than its first parameter.
    cost
        About the work for one end, where an addition is 1.
    """

    parameters: tuple[str, ...]
    rule: str
    is_allowed: Callable[..., Any]
    tails: Callable[..., tuple[Array, Array]]
    cost: int
    is_whole: bool = False
    is_certain: Callable[..., Any] | None = None


def _normal(ends: Array, mean: Array, deviation: Array) -> tuple[Array, Array]:
    from scipy.special import ndtr

    steps = (ends - mean) / deviation
    tail = ndtr(-abs(steps))
    return np.where(steps < 0, tail, 1 - tail), np.where(steps < 0, 1 - tail, tail)


def _lognormal(ends: Array, mu: Array, sigma: Array) -> tuple[Array, Array]:
    return _normal(np.log(np.maximum(ends, 0)), mu, sigma)


def _uniform(ends: Array, low: Array, high: Array) -> tuple[Array, Array]:
    below = ((ends - low) / (high - low)).clip(0, 1)
    return below, 1 - below


def _triangular(ends: Array, low: Array, mode: Array, high: Array) -> tuple[Array, Array]:
    ends = ends.clip(low, high)
    rising = (ends - low) ** 2 / ((high - low) * (mode - low))
    falling = np.where(ends < high, (high - ends) ** 2 / ((high - low) * (high - mode)), 0)
    return np.where(ends < mode, rising, 1 - falling), np.where(ends < mode, 1 - rising, falling)


def _beta(ends: Array, a: Array, b: Array) -> tuple[Array, Array]:
    from scipy.special import betainc

    return betainc(a, b, ends.clip(0, 1)), betainc(b, a, 1 - ends.clip(0, 1))


def _bernoulli(ends: Array, p: Array) -> tuple[Array, Array]:
    above = np.where(ends < 0, 1, np.where(ends < 1, p, 0))
    return 1 - above, above


def _binomial(ends: Array, n: Array, p: Array) -> tuple[Array, Array]:
    is_inner, is_past = (ends >= 0) & (ends < n), ends >= n
    above, below = _beta(p, np.where(is_inner, ends + 1, 1), np.where(is_inner, n - ends, 1))
    return np.where(is_inner, below, is_past), np.where(is_inner, above, ~is_past)


def _poisson(ends: Array, mean: Array) -> tuple[Array, Array]:
    from scipy.special import gammainc, gammaincc

    is_inner, is_past = (ends >= 0) & (ends < np.inf), ends > 0
    shape = np.where(is_inner, ends + 1, 1)
    below, above = gammaincc(shape, mean), gammainc(shape, mean)
    return np.where(is_inner, below, is_past), np.where(is_inner, above, ~is_past)


DISTRIBUTIONS = {
    "bernoulli": Distribution(
        ("p",), "p from 0 to 1", lambda p: (p >= 0) & (p <= 1), _bernoulli, 15, True
    ),
    "binomial": Distribution(
        ("n", "p"),
        "a whole n of 0 or more, and p from 0 to 1",
        lambda n, p: (n >= 0) & (n % 1 == 0) & (p >= 0) & (p <= 1),
        _binomial,
        300,
        True,
    ),
    "poisson": Distribution(
        ("mean",), "a mean of 0 or more", lambda mean: mean >= 0, _poisson, 150, True
    ),
    "uniform": Distribution(
        ("low", "high"), "low <= high", np.less_equal, _uniform, 15, is_certain=np.equal
    ),
    "triangular": Distribution(
        ("low", "mode", "high"),
        "low <= mode <= high",
        lambda low, mode, high: (low <= mode) & (mode <= high),
        _triangular,
        25,
        is_certain=lambda low, _, high: low == high,
    ),
    "normal": Distribution(
        ("mean", "sd"),
        "an sd of 0 or more",
        lambda _, sd: sd >= 0,
        _normal,
        25,
        is_certain=lambda _, sd: sd == 0,
    ),
    "lognormal": Distribution(
        ("mu", "sigma"), "a sigma above 0", lambda _, sigma: sigma > 0, _lognormal, 25
    ),
    "beta": Distribution(("a", "b"), "a and b above 0", lambda a, b: (a > 0) & (b > 0), _beta, 300),
}
_UNDERFLOW = 1e-280


class Bins:
    """The line, cut where a node's states end. For whole numbers, a bin holds its high end.

    Attributes
    ----------
    holders
        The position of each bin's state, which is negative if it has none or several.
    """

    def __init__(self, own: Quantity, is_whole: bool) -> None:
        marks = own.marks
        self.ends = ends = np.union1d(np.floor(marks), np.ceil(marks) - 1) if is_whole else marks
        numbers = inside(ends[:-1], ends[1:])
        self.holders = own.line.holding(np.ceil(numbers) if is_whole else numbers)
        self._size = len(own.states)

    def rows(self, distribution: Distribution, *parameters: Array) -> tuple[Array, Array]:
        """Return the chance of each state, not yet scaled, and the share that the states hold."""
        columns = [each[:, np.newaxis] for each in parameters]
        below, above = distribution.tails(self.ends, *columns)
        # From the nearer tail, so that no small chance is a difference of numbers near 1.
        is_high = below > 0.5
        rows = self._by_state(np.diff(np.where(is_high, -above, below)) + np.diff(1.0 * is_high))
        shares = rows.sum(axis=1)
        if distribution.tails in (_normal, _lognormal) and (far := shares < _UNDERFLOW).any():
            ends = self.ends if distribution.tails is _normal else np.log(self.ends.clip(0))
            rows[far] = self._in_a_far_tail((ends - columns[0][far]) / columns[1][far])
        return rows, shares

    def _in_a_far_tail(self, steps: Array) -> Array:
        from scipy.special import log_ndtr

        logs = log_ndtr(np.where(steps[:, :1] > 0, -steps, steps))
        return self._by_state(abs(np.diff(np.exp(logs - logs.max(axis=1, keepdims=True)))))

    def _by_state(self, masses: Array) -> Array:
        rows = np.zeros((len(masses), self._size))
        for at in np.flatnonzero(self.holders >= 0):
            rows[:, self.holders[at]] += np.maximum(masses[:, at], 0)
        return rows
