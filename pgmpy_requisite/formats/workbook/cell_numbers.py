"""The number that a person means by a cell."""

import datetime
import re
from math import isfinite

from ...support.sheets import UnsavedFormula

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
