"""States that stand for ranges of a number, and which of them holds a given number."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import floor, isfinite, isnan
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..support.caching import cached_property
from .any_table import State
from .rounded_ends import RoundedEnds

NOWHERE, SEVERAL = -1, -2
WHOLE_IN_FLOAT32 = 2**20  # from here on, the float32 of an end may be a number in its own right
_END = r"\s*([+-]?(?:inf|(?:\d{1,400}\.?\d{0,400}|\.\d{1,400})(?:e[+-]?\d{1,3})?))\s*"
_AS_PANDAS_WRITES_IT = re.compile(rf"([\[(]){_END},{_END}([\])])", re.ASCII | re.IGNORECASE)
# bnlearn writes _ for a comma or a round bracket, so that (0,2] is _0_2].
_AS_BNLEARN_WRITES_IT = re.compile(
    rf"(?!_.*_$)([\[_]){_END}_{_END}([\]_])", re.ASCII | re.IGNORECASE
)


class Range(NamedTuple):
    """The numbers between two ends, and whether each end is among them."""

    low: float
    high: float
    has_low: bool
    has_high: bool


class RangedName(str):
    """The name of a state to which a file gives a range. It is text in every other way.

    So the range goes wherever pgmpy takes the state's name.
    """

    __slots__ = ("range",)
    range: Range


def with_ranges(names: Sequence[Any], ranges: Sequence[Range | None]) -> list[Any]:
    """Return names that know their ranges."""
    states = [*names]
    for at, (name, its) in enumerate(zip(names, ranges)):
        if its and isinstance(name, str):
            states[at] = RangedName(name)
            states[at].range = its
    return states


def ranges_between(levels: Sequence[float]) -> list[Range]:
    """Return ranges as in Netica and Hugin: each holds its low end, and the highest both ends."""
    if any(map(isnan, levels)):
        return []
    top = max(levels, default=0)
    return [
        Range(min(ends), max(ends), True, max(ends) in (top, min(ends)))
        for ends in pairwise(levels)
    ]


def range_of(state: Any) -> Range | None:
    """Return the range of a pandas interval of numbers, of its text, or of a `RangedName`."""
    if isinstance(state, RangedName):
        return state.range
    if isinstance(state, str):
        found = _AS_PANDAS_WRITES_IT.fullmatch(text := state.strip())
        found = found or _AS_BNLEARN_WRITES_IT.fullmatch(text)
        return found and Range(float(found[2]), float(found[3]), found[1] == "[", found[4] == "]")
    if hasattr(state, "closed_left") and isinstance(state.left, Real):
        return Range(float(state.left), float(state.right), state.closed_left, state.closed_right)
    return None


class Intervals:
    """The ranges of a node's states. Their ends cut the line into points and the gaps between."""

    def __init__(self, ranges: dict[int, Range], labels: Sequence[str] = ()) -> None:
        """`labels` are those of the states that show their own ranges."""
        self._ranges = ranges
        self._ends = np.unique([its[:2] for its in ranges.values()])
        self._rounded = RoundedEnds(self._ends.tolist(), labels)
        self._holders = np.full(2 * len(self._ends) + 1, NOWHERE)
        for are_points in (False, True):  # a state for one number goes before a range that has it
            holders = np.full_like(self._holders, NOWHERE)
            for state, (low, high, has_low, has_high) in ranges.items():
                if (low == high) == are_points:
                    first, last = (
                        self._piece(low) + (not has_low),
                        self._piece(high) - (not has_high),
                    )
                    own = holders[first : last + 1]
                    own[:] = np.where(own == NOWHERE, state, SEVERAL)
            self._holders = np.where(holders == NOWHERE, self._holders, holders)

    @classmethod
    def of(cls, states: Sequence[State]) -> "Intervals | None":
        """Return the ranges of these states, if any has one."""
        ranges = {at: its for at, state in enumerate(states) if (its := range_of(state))}
        labels = [str(states[at]) for at in ranges if not isinstance(states[at], RangedName)]
        return cls(ranges, labels) if ranges else None

    def _piece(self, numbers: Any) -> Any:
        return self._ends.searchsorted(numbers, "left") + self._ends.searchsorted(numbers, "right")

    def pieces(self) -> tuple[list[float], list[int]]:
        """Return the ends, and what `holding` gives below the first, at it, after it, and so on."""
        return self._ends.tolist(), self._holders.tolist()

    def holding(self, numbers: Any) -> NDArray[np.int_]:
        """Return the position of the state that holds each number, or `NOWHERE` or `SEVERAL`."""
        holders: NDArray[np.int_] = self._holders[self._piece(self._as_written(numbers))]
        return holders

    def _as_written(self, numbers: Any) -> Any:
        """Return numbers with each end in place of its float32, which pandas widens as it likes."""
        widened, ends = self._in_float32
        if not len(ends):
            return numbers
        at = np.minimum(widened.searchsorted(numbers), len(ends) - 1)
        return np.where(widened[at] == numbers, ends[at], numbers)

    @cached_property
    def _in_float32(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        with np.errstate(all="ignore"):
            narrow = self._ends.astype(np.float32)
        is_kept = (narrow.astype(str).astype(float) == self._ends) & (narrow != self._ends)
        is_kept &= abs(self._ends) < WHOLE_IN_FLOAT32
        return narrow[is_kept].astype(float), self._ends[is_kept]

    def containing(self, other: Range) -> list[int]:
        """Return the position of the state whose range has all of another, if there is one."""
        low, high = (self._piece(self._as_written(end)) for end in other[:2])
        pieces = self._holders[
            low + (low % 2 and not other.has_low) : high + 1 - (high % 2 and not other.has_high)
        ]
        return [int(pieces[0])] if len({*pieces}) == 1 and pieces[0] >= 0 else []

    def rounded_end_near(self, numbers: Any, inner: bool = True) -> float | None:
        """Return an end whose rounding may decide where one of these numbers lands."""
        return self._rounded.near(self._as_written(numbers), inner)

    def numbers_in(self, state: int) -> list[float]:
        """Return numbers that may stand for a state: its middle, or some near its one end."""
        if state not in self._ranges:
            return []
        ends = [*filter(isfinite, self._ranges[state][:2])] or [0.0]
        middle = sum(end / len(ends) for end in ends)
        return [
            float(f"{middle:.15g}"),
            middle,
            floor(middle),
            floor(middle) + 1,
            floor(middle) - 1,
        ]

    def in_words(self) -> str:
        """Return the whole range, as in ``(0, 100]``."""
        has_low, has_high = self.holding(self._ends[[0, -1]]) != NOWHERE
        low, high = self._ends[[0, -1]]
        return f"{'[' if has_low else '('}{low:.12g}, {high:.12g}{']' if has_high else ')'}"


def stored_ranges(states: Sequence[State]) -> dict[str, list[Any]]:
    """Return the ranges that names do not show, as JSON holds them."""
    ranged = [state for state in states if isinstance(state, RangedName)]
    return {str(it): [*map(repr, it.range[:2]), *it.range[2:]] for it in ranged}


def with_stored_ranges(names: Sequence[Any], stored: Mapping[str, Any]) -> list[Any]:
    """Return names with the ranges of `stored_ranges`."""
    ranges = {
        name: Range(float(low), float(high), bool(has_low), bool(has_high))
        for name, (low, high, has_low, has_high) in stored.items()
    }
    if any(not its.low <= its.high for its in ranges.values()):
        raise ValueError
    return with_ranges(names, [*map(ranges.get, names)])
