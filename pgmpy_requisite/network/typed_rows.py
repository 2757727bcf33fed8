"""Rows of probabilities as callers type them, and the causes of a noisy-MAX node."""

from collections.abc import Mapping, Sequence
from math import inf, nan
from numbers import Real
from typing import Any

import numpy as np

from ..errors import InvalidModelError
from ..support.labels import labelled_axes
from ..support.wording import listed, quoted
from .any_table import ROUNDING_THAT_SHOWS, Array
from .noisy_max import Cause
from .states import StateIndex, is_missing
from .table import ROUNDING_IN_FILES, ROUNDING_IN_FLOATS
from .unnamed import refuse_positions


def read_row(index: StateIndex, row: Any, where: str = "") -> Array:
    """Return a distribution over a node's states, or NaN for each if the row is left blank.

    `row` is a list, or ``{state: chance}``. States may be left out if the others leave nothing.
    """
    subject, size = f"The row of {quoted(index.node)}{where}", len(index.states)
    if is_missing(row):
        return np.full(size, np.nan)
    if hasattr(row, "items"):
        row = _by_position(index, row, subject)
    try:
        if isinstance(row, str | bytes | set | frozenset):
            raise TypeError
        numbers = np.array([np.nan if is_missing(each) else each for each in row], np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InvalidModelError(
            f"{subject} must be a list of numbers, or {{state: number}}; got {row!r:.60}."
        ) from None
    if numbers.shape != (size,):
        raise InvalidModelError(f"{subject} needs one number for each of {listed(index.states)}.")
    return _distribution(numbers, subject)


def _by_position(index: StateIndex, row: Any, subject: str) -> list[Any]:
    pairs = [*row.items()]
    by_position = {index.position(state): number for state, number in pairs}
    is_numbered = any(isinstance(axis.labels, range) for axis in labelled_axes(row))
    if is_numbered and len(pairs) == len(index.states) and [*by_position] != sorted(by_position):
        advice = "Label the numbers with the states, or pass a plain list or array."
        refuse_positions("A row", index.node, index.states, advice)
    if len(by_position) < len(pairs):
        raise InvalidModelError(f"{subject} gives a state twice.")
    return [*map(by_position.get, range(len(index.states)))]


def _distribution(numbers: Array, subject: str) -> Array:
    is_empty = np.isnan(numbers)
    if is_empty.all():
        return numbers
    numbers[is_empty] = 0.0
    if numbers.min() < -ROUNDING_THAT_SHOWS:  # taking the others from 1 leaves some rounding
        raise InvalidModelError(f"{subject} holds {numbers.min():.6g}, which is below 0.")
    total = sum(np.maximum(numbers, 0.0, out=numbers).tolist())
    is_short = is_empty.any() and leaves_a_rest(numbers.tolist())
    if is_short or abs(total - 1) > ROUNDING_IN_FILES + ROUNDING_IN_FLOATS:
        hint = " Give the other states too." * bool(is_empty.any() and total < 1)
        raise InvalidModelError(f"{subject} sums to {total:.9g}; it must sum to 1.{hint}")
    return numbers if abs(total - 1) <= ROUNDING_IN_FLOATS else numbers / total


def leaves_a_rest(numbers: Sequence[float]) -> bool:
    """Return whether probabilities fall short of 1 by more than their rounding can explain.

    Beside 0.333, 0.333 and 0.333 an empty cell is 0. Beside 0.9995 it is meant for the rest.
    """
    typed = [f"{it:.13f}".rstrip("0") for it in numbers if it]
    places = max((len(it.partition(".")[2]) for it in typed), default=0)
    # So many digits come from arithmetic, which may have been in float32.
    rounding = ROUNDING_THAT_SHOWS if places > 12 else len(typed) * 10.0**-places / 2
    return 1 - sum(numbers) > min(rounding, ROUNDING_IN_FILES) + ROUNDING_IN_FLOATS


def read_number(number: Any, subject: str) -> float:
    """Return a finite number, or NaN if it is left blank."""
    if is_missing(number):
        return nan
    if isinstance(number, bool) or not isinstance(number, Real) or not -1e300 < number < 1e300:  # type: ignore[operator]
        raise InvalidModelError(f"{subject} must be a number; got {number!r:.60}.")
    return float(number)


def read_experience(experience: Any) -> float:
    """Return the argument `experience`, or NaN if there is none. Infinity says exact."""
    if isinstance(experience, Real) and experience == inf:
        return inf
    if (cases := read_number(experience, "`experience`")) <= 0:
        raise InvalidModelError(
            f"`experience` is how many cases a row is worth, so it is above 0; got {cases:g}."
        )
    return cases


def read_causes(own: StateIndex, parent: StateIndex, effects: Any) -> dict[Cause, Array]:
    """Return the row of each state that ``{state: row}`` lists for a parent."""
    if not isinstance(effects, Mapping):
        raise InvalidModelError(
            f"The effects of {quoted(parent.node)} on {quoted(own.node)} are {{state: row}}, with "
            f"each state in which it acts; got {effects!r:.60}."
        )
    rows = {
        (parent.node, parent.position(state)): read_row(
            own, row, f" for the cause {quoted(parent.node)}={quoted(state)}"
        )
        for state, row in effects.items()
    }
    if len(rows) < len(effects):
        raise InvalidModelError(f"The effects of {quoted(parent.node)} give a state twice.")
    return rows


def absent_position(absent: object, states: Sequence[Any]) -> int:
    """Return the position that the argument `absent` names."""
    if not isinstance(absent, str) or absent not in ("first", "last"):
        raise InvalidModelError(f'`absent` is "first" or "last", not {absent!r}.')
    return 0 if absent == "first" else len(states) - 1
