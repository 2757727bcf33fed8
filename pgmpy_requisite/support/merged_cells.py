"""Merged cells, each of which shows the value of the first."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, repeat
from typing import IO, Any, NamedTuple

from ..errors import TooLargeError

MOST_MERGED_CELLS = 5_000_000
_RANGE = re.compile(
    rb"<(?:\w+:)?mergeCell\s[^<>]{0,80}?ref=[\"']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})[\"']"
)


class CellRange(NamedTuple):
    """Columns and rows, counted from 1, with both ends included."""

    left: int
    top: int
    right: int
    bottom: int


def merged_ranges(sheet_xml: IO[bytes]) -> list[CellRange]:
    """Return a worksheet's merged ranges. They stand after its rows, so it is scanned for them."""
    from openpyxl.utils import range_boundaries

    found: set[bytes] = set()
    text = b""
    while chunk := sheet_xml.read(1 << 20):
        text = text[-200:] + chunk
        found.update(_RANGE.findall(text) if b"mergeCell" in text else ())
    ranges = [CellRange(*map(int, range_boundaries(each.decode()))) for each in sorted(found)]  # type: ignore[arg-type]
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
