"""The number that a person means by a cell."""

import datetime
import re
from collections.abc import Sequence
from math import isfinite

import numpy as np

from ...network import ROUNDING_IN_FILES, Array
from ...network.table import is_near_one
from ...support.sheets import Percentage, UnsavedFormula

_NUMBER = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d{1,3})?"
_TYPED = re.compile(rf"({_NUMBER})\s*(?:/\s*({_NUMBER})|(%))?", re.ASCII)
# 1,250 is more than a thousand in one country and little more than 1 in another.
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class BadCellError(Exception):
    """A cell is not a number. The message is the end of a sentence that begins with the cell."""


def number_in(cell: object, may_be_thousands: bool) -> float:
    """Return the number in a cell that is not blank, or in its text: 0,25 or 25% or 1/4."""
    if isinstance(cell, UnsavedFormula):
        raise BadCellError(
            f"holds the formula {cell:.40} but not its result; open the workbook in Excel or "
            "LibreOffice and save it again"
        )
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise BadCellError("holds a date or a time, which is what 1/4 or 0.1 can turn into")
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e308:
        return float(cell)
    text = " ".join(str(cell).replace("\u2212", "-").split())
    if may_be_thousands and _TWO_READINGS.fullmatch(text):
        raise BadCellError(f"holds the text {text!r}, which can be read two ways; enter a number")
    if len(text) < 100 and (match := _TYPED.fullmatch(text)):
        above, below = (float((part or "1").replace(",", ".")) for part in match.groups()[:2])
        if below and isfinite(above / below):
            return above / (100 if match[3] else below)
    raise BadCellError(f"holds {text[:40]!r}, which is not a number")


def is_bare(cell: object) -> bool:
    """Return whether a cell's number may be a percentage without its sign."""
    has_unit = isinstance(cell, str) and not {*"%/"}.isdisjoint(cell)
    return not (has_unit or isinstance(cell, Percentage))


def row_meant(numbers: Array, are_bare: Sequence[bool]) -> Array | None:
    """Return the probabilities that a row's numbers stand for, or None if they do not sum to 1.

    The bare numbers may be percentages. `BadCellError` is raised if the sum does not settle that.
    """
    percentages = np.where(are_bare, numbers / 100, numbers) if any(are_bare) else numbers / 100
    readings = [it for it in (numbers, percentages) if is_near_one(sum(it.tolist()))]
    mixed = np.where(numbers > 1, percentages, numbers)
    if readings and is_near_one(sum(mixed.tolist())):
        readings.append(mixed)
    readings = [it for it in readings if is_near_one(sum(it.tolist()), 1e-12)] or readings
    for other in readings[1:]:
        first, second = (it / it.sum() for it in (readings[0], other))
        if not np.allclose(first, second, ROUNDING_IN_FILES, 0):
            unsure = numbers[abs(np.log(np.fmax(first, 1e-300) / np.fmax(second, 1e-300))).argmax()]
            raise BadCellError(
                f"holds {unsure:.6g}, which may be a probability or a percentage; write all the "
                "numbers of the row in the same way, so that they add up"
            )
    return readings[0] if readings else None
