"""The ends of intervals whose labels pandas or R has rounded. A model has only the labels."""

from collections.abc import Sequence
from decimal import Decimal
from math import isfinite
from typing import Any

import numpy as np

# Both round to three digits unless told otherwise. With more than these, an end is a whole float.
ROUNDED_DIGITS = range(3, 16)
_LOWERED = -0.001  # what pandas makes of a lowest end of 0, however round the others are


class RoundedEnds:
    """The ends that seem to be rounded, each with how far off it may be.

    pandas counts the decimals, or below 1 the significant digits. R, whose labels have no space,
    always counts the latter. An end such as 18.5 or 0.125 is taken to be someone's choice.
    """

    def __init__(self, ends: Sequence[float], labels: Sequence[str]) -> None:
        is_from_r = not any(" " in label for label in labels)
        firsts, counts, is_open = {}, {}, {}
        for at, end in enumerate(ends if labels else ()):
            if isfinite(end) and end:
                # The lowest end has the noise of a subtraction.
                shown = Decimal(repr(end) if at else f"{end:.12g}").normalize()
                _, digits, exponent = shown.as_tuple()
                firsts[end] = shown.adjusted() + 1 if is_from_r or abs(end) < 1 else 0
                count = 3 if end == _LOWERED and not at else firsts[end] - int(exponent)
                counts[end] = count * (digits[-1] != 5)
                is_open[end] = end % 1 != 0 or (is_from_r and abs(end) >= 1000)
        most = max(counts.values(), default=0)
        self._ends = np.array([*firsts] if most in ROUNDED_DIGITS else [])
        halves = [10.0 ** (firsts[end] - most) / 2 for end in self._ends]
        self._margins = np.array(halves) * 1.001 + np.spacing(abs(self._ends))
        # A number that equals a round end is that end. One that equals a full one may not be.
        self._is_full = np.array([counts[end] == most and is_open[end] for end in self._ends], bool)
        self._is_inner = ~np.isin(self._ends, [*ends[:1], *ends[-1:]])

    def near(self, numbers: Any, inner: bool = True) -> float | None:
        """Return an inner end, or an outer one, whose rounding may decide where a number lands."""
        if not len(own := np.flatnonzero(self._is_inner == inner)):
            return None
        numbers, highs = np.ravel(numbers), self._ends[own] + self._margins[own]
        at = own[np.minimum(highs.searchsorted(numbers), len(own) - 1)]
        with np.errstate(all="ignore"):
            distances = abs(numbers - self._ends[at])
        is_near = (distances <= self._margins[at]) & ((distances > 0) | self._is_full[at])
        return float(self._ends[at[is_near.argmax()]]) if is_near.any() else None
