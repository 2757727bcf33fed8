"""The rows of a CSV file or a worksheet as people save them, one at a time."""

import csv
import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import chain, islice
from typing import IO, Any, NamedTuple

from ..errors import FileFormatError
from .sheets import is_workbook, open_sheets
from .text_files import FilePath, encoding_of, not_text, opened
from .wording import listed

SEPARATORS = ",;\t| "
ROWS_BEFORE_A_HEADER = 100
LONGEST_LINE = 1 << 20
MOST_SHEET_BYTES = 2 << 30  # unpacked; a sheet is streamed, so it may be larger than a model
# Fed to the reader after the last line, to show whether a quote has swallowed the rest.
_END = "\x1e"

Record = tuple[int, list[Any]]  # a line's number and its cells
# How well a row would do as the header. The best is taken, and the first of equals.
Score = Callable[[Sequence[Any]], Any]


class Records(NamedTuple):
    """The rows of a table, from its header on.

    Attributes
    ----------
    sheet
        The name of the worksheet, or None for text. A worksheet's rows end at their last cell.
    lines
        About how many rows there are, if that is known.
    """

    rows: Iterator[Record]
    sheet: str | None
    lines: int | None


def records_in(lines: Iterator[str], separator: str) -> Iterator[Record]:
    """Yield the rows of CSV text, each with the number of its first line."""
    reader = csv.reader(
        chain(lines, [_END]), delimiter=separator, skipinitialspace=separator == " "
    )
    line = 1
    try:
        for cells in reader:
            if cells and cells[-1][-1:] == _END:
                if cells == [_END]:
                    return
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise FileFormatError(
            f"Line {line}: A quote is never closed, or a cell has more than "
            f"{csv.field_size_limit():,} characters."
        ) from None


def best_header(rows: Iterator[Record], score: Score) -> tuple[Any, int]:
    """Return the score of the best of the first rows, and its line, negated."""
    scores = [(score([]), 0)]
    with suppress(FileFormatError):  # it will be met again if these rows are chosen
        scores.extend((score(row), -line) for line, row in islice(rows, ROWS_BEFORE_A_HEADER))
    return max(scores)


def text_records(lines: Iterator[str], score: Score) -> Iterator[Record]:
    """Yield rows from the header on, split by the separator that makes the best header."""
    start = list(islice(lines, ROWS_BEFORE_A_HEADER))
    best = {each: best_header(records_in(iter(start), each), score) for each in SEPARATORS}
    separator = max(best, key=best.__getitem__)
    rows = records_in(chain(start, lines), separator)
    return (row for row in rows if row[0] >= -best[separator][1])


@contextmanager
def open_records(path: FilePath | int, score: Score) -> Iterator[Records]:
    """Open text, or the visible sheet of a workbook that has the best header."""
    with ExitStack() as stack:
        file = stack.enter_context(opened(path))
        is_book = is_workbook(file.read(8))
        file.seek(0)
        if not is_book:
            encoding = encoding_of(_chunks(file))
            count = sum(chunk.count(b"\n") for chunk in _chunks(file))
            file.seek(0)
            text = stack.enter_context(io.TextIOWrapper(file, encoding, newline=""))
            yield Records(text_records(lines_of(text), score), None, count)
            return
        sheets = stack.enter_context(open_sheets(file, MOST_SHEET_BYTES))
        names = [*filter(sheets.is_visible, sheets.names)] or sheets.names
        best = {name: best_header(enumerate(sheets.rows(name), 1), score) for name in names}
        if not best:
            raise FileFormatError("The workbook has no worksheet.")
        name = max(best, key=lambda name: best[name][0])
        if rivals := [n for n in names if n != name and best[n][0] == best[name][0] != score([])]:
            warnings.warn(f"Read the sheet {name!r}, and not {listed(rivals)}.", stacklevel=2)
        rows = enumerate(sheets.whole_rows(name, as_shown=True), 1)
        yield Records((row for row in rows if row[0] >= -best[name][1]), name, None)


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    return iter(partial(file.read, 1 << 20), b"")


def lines_of(text: IO[str]) -> Iterator[str]:
    """Yield the lines of a text, refusing one that is too long before it fills the memory."""
    try:
        for number, line in enumerate(iter(partial(text.readline, LONGEST_LINE), ""), 1):
            if len(line) == LONGEST_LINE:
                raise FileFormatError(f"Line {number} has more than {LONGEST_LINE:,} characters.")
            if "\0" in line:
                raise not_text()
            yield line
    except UnicodeError:
        raise not_text() from None
