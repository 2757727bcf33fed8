"""What a node's states mean in a formula: truth values, numbers, intervals, or only names."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...ball import Node
from ...support.caching import cached_property
from ...support.wording import plain_text
from ..any_table import Array, State
from ..intervals import Intervals, Range, range_of
from ..states import StateIndex, measurement

_TRUTHS = (("no", "yes"), ("false", "true"), ("0", "1"), ("0.0", "1.0"))
# A result this near to a state's number or end, as a share of it, is that number.
ROUNDING = 1e-9


class Quantity(StateIndex):
    """A node's states, with their numbers.

    Attributes
    ----------
    truths
        0 or 1 for each state, if they are no and yes, false and true, or 0 and 1.
    """

    def __init__(self, node: Node, states: Sequence[State]) -> None:
        super().__init__(node, states)
        texts = (*map(plain_text, states),) if len(states) == 2 else ()
        is_truth = texts in _TRUTHS or texts[::-1] in _TRUTHS
        is_truth = is_truth and not any(its and its.low < its.high for its in map(range_of, states))
        self.truths: Array | None = None
        if is_truth:
            self.truths = np.array([0.0, 1.0] if texts in _TRUTHS else [1.0, 0.0])

    @cached_property
    def ranges(self) -> dict[int, Range]:
        """The numbers that each state stands for, if it stands for any."""
        numbers = map(measurement, self.states) if self.truths is None else self.truths.tolist()
        points = (None if it is None else Range(it, it, True, True) for it in numbers)
        ranges = (
            (self.truths is None and range_of(state)) or point
            for state, point in zip(self.states, points)
        )
        return {at: its for at, its in enumerate(ranges) if its}

    @cached_property
    def ends(self) -> Array:
        """The low end of each state and then the high end, or NaN."""
        ends = np.full((2, len(self.states)), np.nan)
        for at, its in self.ranges.items():
            ends[:, at] = its[:2]
        return ends

    @cached_property
    def has_intervals(self) -> bool:
        """Whether some state is more than one number."""
        return self.truths is None and any(its.low < its.high for its in self.ranges.values())

    @cached_property
    def line(self) -> Intervals:
        """The ranges, for looking numbers up."""
        return Intervals(self.ranges)

    @cached_property
    def marks(self) -> Array:
        """The different ends, in order."""
        return np.unique(self.ends[~np.isnan(self.ends)])

    def holding(self, numbers: Array) -> Any:
        """Return the position of each number's state, which is negative if it has none or two."""
        marks = self.marks[np.isfinite(self.marks)]
        if len(marks):
            nearest = marks[(marks[:-1] / 2 + marks[1:] / 2).searchsorted(numbers)]
            least = np.diff(marks).min() if len(marks) > 1 else 0.0
            is_near = abs(numbers - nearest) <= ROUNDING * np.minimum(
                np.maximum(abs(nearest), least), least or np.inf
            )
            numbers = np.where(is_near, nearest, numbers)
        return self.line.holding(numbers)

    def named(self, literal: object) -> int | None:
        """Return the position of the state that a text, a number or a truth value names."""
        if self.is_name(literal):
            return self.code(literal)
        if isinstance(literal, str):
            return None
        found = np.flatnonzero((self.ends == literal).all(axis=0))
        return int(found[0]) if len(found) == 1 else None

    def positions_of(self, other: "Quantity") -> list[int]:
        """Return the position here of each state of another node, or -1 if it names none."""
        return [-1 if (at := self.named(it)) is None else at for it in other.states]
