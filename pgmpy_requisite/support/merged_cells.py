"""Merged cells, each of which shows the value of the first."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, repeat
from typing import IO, Any, NamedTuple

from ..errors import TooLargeError

MOST_MERGED_CELLS = 5_000_000
_RANGE = (
    rb"<(?:\w{1,40}:)?(?:%b)\s[^<>]{0,400}?ref=[\"']([$A-Za-z0-9]{1,12}:[$A-Za-z0-9]{1,12})[\"']"
)


class CellRange(NamedTuple):
    """Columns and rows, counted from 1, with both ends included."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def cells(self) -> int:
        """How many it has."""
        return (abs(self.right - self.left) + 1) * (abs(self.bottom - self.top) + 1)


def ranges_in(sheet_xml: IO[bytes], *tags: bytes) -> list[CellRange]:
    """Return the ranges of a worksheet's elements. They stand after its rows, so it is scanned."""
    from openpyxl.utils import range_boundaries

    found: set[bytes] = set()
    text, pattern = b"", re.compile(_RANGE % b"|".join(tags))
    while chunk := sheet_xml.read(1 << 20):
        text = text[-600:] + chunk
        found.update(pattern.findall(text) if any(tag in text for tag in tags) else ())
    ends = (range_boundaries(each.decode()) for each in sorted(found))
    return [CellRange(a or 1, b or 1, c or 1 << 14, d or 1 << 20) for a, b, c, d in ends]


def merged_ranges(sheet_xml: IO[bytes]) -> list[CellRange]:
    """Return a worksheet's merged ranges, if they are within the limit."""
    ranges = [
        it
        for it in ranges_in(sheet_xml, b"mergeCell")
        if it.left <= it.right and it.top <= it.bottom
    ]
    if sum(each.right * (each.bottom - each.top + 1) for each in ranges) > MOST_MERGED_CELLS:
        raise TooLargeError(f"A sheet has more than {MOST_MERGED_CELLS:,} merged cells.")
    return ranges


def with_merges(rows: Iterable[list[Any]], ranges: Iterable[CellRange]) -> Iterator[list[Any]]:
    """Yield rows in which each merged cell has its range's value."""
    starting = defaultdict(list)
    for each in ranges:
        starting[each.top].append(each)
    open_: list[tuple[CellRange, Any]] = []
    for line, given in enumerate(chain(rows, repeat(None)), 1):
        open_ = [(each, value) for each, value in open_ if each.bottom >= line]
        if given is None and not open_:  # a file need not hold a last row that is all merged
            return
        row = given or []
        for each in starting.get(line, ()):
            if each.left <= len(row) and row[each.left - 1] is not None:
                open_.append((each, row[each.left - 1]))
        for each, value in open_:
            row += [None] * (each.right - len(row))
            row[each.left - 1 : each.right] = [value] * (each.right - each.left + 1)
        yield row
