"""The iterations of EM from one start.

Where EM creeps, as it does with hidden nodes, every second iteration first tries a leap along the
path of the last two. That is SQUAREM (Varadhan and Roland, 2008). A leap is kept only if it raises
the objective, and each iteration still ends in a step of the plain rule.
"""

from collections.abc import Callable
from math import sqrt
from typing import NamedTuple

import numpy as np

from ..network import Array
from ..network.table import ROUNDING_IN_FLOATS
from .parameters import ParameterVector
from .samples import AnySample

PLAIN_ITERATIONS = 10
# The longest leap grows by this factor when one that long is kept, and shrinks when one fails.
GROWTH = 4


class Iteration(NamedTuple):
    """The log-likelihood of some entries, and that plus the logarithm of their prior."""

    log_likelihood: float
    objective: float


class Run(NamedTuple):
    """The start and each iteration. The last one's entries are those that `counts` give."""

    steps: list[Iteration]
    counts: Array
    converged: bool


class _Point(NamedTuple):
    """Some entries, the counts under them, and the entries that those give."""

    entries: Array
    counts: Array
    following: Array
    step: Iteration


def climbed(
    parameters: ParameterVector,
    sample: AnySample,
    start: Array,
    most: int,
    tolerance: float,
    tell: Callable[[Iteration], object],
    is_near: bool = False,
) -> Run:
    """Return the run from these entries, and tell of each iteration.

    If the start `is_near` the end, the leaps begin at once, and only the gain counts.
    """
    plain = 2 if is_near else PLAIN_ITERATIONS

    def at(entries: Array) -> _Point:
        counts, log_likelihood = sample.expected(entries)
        step = Iteration(log_likelihood, log_likelihood + parameters.log_prior(entries))
        return _Point(entries, counts, parameters.given(counts), step)

    before, longest = at(start), float(GROWTH)
    steps = [before.step]
    while True:
        point = at(before.following)
        steps.append(point.step)
        tell(point.step)
        iterations, moved = len(steps) - 1, abs(point.following - point.entries).max()
        since = steps[-3 if iterations > plain else -2]  # so as to hold a leap
        gain = (point.step.objective - since.objective) / sample.census.cases
        is_still = iterations > plain if is_near else moved < sqrt(tolerance)
        converged = moved <= ROUNDING_IN_FLOATS or (gain < tolerance and is_still)
        if converged or iterations == most:
            return Run(steps, before.counts, bool(converged))
        if iterations >= plain and iterations % 2 == 0:
            entries, length = _leap(parameters, before.entries, point, longest)
            if (beyond := at(entries)).step.objective > point.step.objective:
                point, longest = beyond, longest * (GROWTH if length == longest else 1)
            else:
                longest = max(GROWTH, length / GROWTH)
        before = point


def _leap(
    parameters: ParameterVector, earlier: Array, point: _Point, longest: float
) -> tuple[Array, float]:
    """Return where three entries in a row are heading, and in about how many steps.

    It is worked out on square roots, so that no entry falls below 0 and zeros stay.
    """
    first, second, third = np.sqrt([earlier, point.entries, point.following])
    pace, bend = second - first, third - 2 * second + first
    cases = parameters.sums(point.counts)
    with np.errstate(all="ignore"):
        length = float(np.sqrt((cases * pace**2).sum() / (cases * bend**2).sum()))
    length = max(1.0, length) if length < longest else longest
    return parameters.normalised((first + 2 * length * pace + length**2 * bend) ** 2), length
