"""The rows of a CSV file or a worksheet as people save them, one at a time."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import chain, islice
from typing import IO, Any, NamedTuple

from ..errors import FileFormatError
from ..warning import InputWarning, warn
from .sheets import is_blank, is_workbook, open_sheets
from .text_files import FilePath, encoding_of, not_text, opened
from .wording import listed

SEPARATORS = ",;\t| "
ROWS_BEFORE_A_HEADER = 100
LONGEST_LINE = 1 << 20
MOST_SHEET_BYTES = 2 << 30  # unpacked; a sheet is streamed, so it may be larger than a model
# Fed to the reader after the last line, to show whether a quote has swallowed the rest.
_END = "\x1e"
_SLASHES = re.compile(r"\s*//+(?:\s|$)")  # which start a comment in Netica's files of cases
_HASHES = re.compile(r"\s*#+(?:\s|$)")

Record = tuple[int, list[Any]]  # a line's number and its cells
# How well a row would do as the header of the rows below it. The first of the best is taken.
Score = Callable[[Sequence[Any], Sequence[Sequence[Any]]], Any]


class Records(NamedTuple):
    """The rows of a table, from its header on.

    Attributes
    ----------
    sheet, separator
        The worksheet's name, or what splits the text. A worksheet's rows end at their last cell.
    lines
        About how many rows there are, if that is known.
    """

    rows: Iterator[Record]
    sheet: str | None
    separator: str | None
    lines: int | None


def _is_plainly_comment(line: str, separator: str) -> bool:
    is_no_row = separator == " " or separator not in line or line.count('"') % 2 == 1
    return is_no_row and _SLASHES.match(line) is not None


def records_in(lines: Iterator[str], separator: str) -> Iterator[Record]:
    """Yield the rows of CSV text, each with the number of its first line. A comment is empty."""
    line = 1
    lines = (
        "\n" if "//" in text and at == line and _is_plainly_comment(text, separator) else text
        for at, text in enumerate(lines, 1)
    )
    reader = csv.reader(
        chain(lines, [_END]), delimiter=separator, skipinitialspace=separator == " "
    )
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


class _Header(NamedTuple):
    score: Any
    line: int
    cells: list[Any]
    is_doubtful: bool = False  # that the rows have names


def _is_comment(cells: Sequence[Any], width: int) -> bool:
    """Return whether a row starts as a comment does, and is not a case with such a cell."""
    if len(cells) in (0, width):
        return False
    first = str(cells[0]).strip()
    is_hashed = not first.strip("#") or len(cells) < width
    return first.startswith("//") or (is_hashed and _HASHES.match(first) is not None)


def _may_have_row_names(
    header: Sequence[Any], below: Sequence[Sequence[Any]], separator: str
) -> bool:
    """Return whether each row may start with a name that has no heading, as R writes them."""
    names = {row[0] for row in below}
    is_plain = len(header) > 1 or all(map(str.isdigit, names))
    return is_plain and {*map(len, below)} == {len(header) + 1} and len(names) == len(below)


def _best_header(
    rows: Iterator[Record], score: Score, separator: str = "", lines: Sequence[str] = ()
) -> _Header:
    """Return the first of the best among the first rows. A text has a `separator` and `lines`."""
    start: list[Record] = []
    with suppress(FileFormatError):  # it will be met again if these rows are chosen
        start.extend(islice(rows, ROWS_BEFORE_A_HEADER))
    start = [row for row in start if not all(map(is_blank, row[1]))]
    headers = [_Header(score([], []), 0, [])]
    for at, (line, cells) in enumerate(start, 1):
        if score(cells, []) == headers[0].score or _SLASHES.match(str(cells[0])):
            continue
        below = [row for _, row in start[at:] if not _is_comment(row, len(cells))]
        if not separator:
            below = [[*row, *[None] * len(cells)][: len(cells)] for row in below]
        ways = [_Header(score(cells, below), line, cells)]
        if separator and _may_have_row_names(cells, below, separator):
            is_quoted = lines[line - 1][0] == lines[start[at][0] - 1][0] == '"'
            names = [row[0] for row in below]
            is_counted = separator.isspace() and names == [*map(str, range(1, len(below) + 1))]
            is_sure = is_counted or (is_quoted and all(map(str.isdigit, names)))
            shifted = _Header(score(["", *cells], below), line, ["", *cells], not is_sure)
            # In one column, an unquoted space or comma may be part of a number.
            if is_quoted or separator == "\t" or (len(cells) > 1 and (len(below) > 1 or is_sure)):
                ways.insert(not (is_quoted and is_sure) or is_blank(below[0][-1]), shifted)
        headers += ways
    return max(headers, key=lambda header: header.score)


def _from_header(rows: Iterator[Record], header: _Header) -> Iterator[Record]:
    for line, cells in rows:
        if line == header.line:
            yield line, header.cells
        elif line > header.line and not _is_comment(cells, len(header.cells)):
            yield line, cells


def text_records(lines: Iterator[str], score: Score, count: int | None = None) -> Records:
    """Return the rows from the header on, split by the separator that makes the best header."""
    start = list(islice(lines, ROWS_BEFORE_A_HEADER))
    best = {it: _best_header(records_in(iter(start), it), score, it, start) for it in SEPARATORS}
    separator = max(best, key=lambda it: (best[it].score, -best[it].line))
    if best[separator].is_doubtful:
        warn(
            InputWarning(
                "Each row has one cell more than the header, so its first is taken as the row's "
                "name, as in R.",
                advice="If it is not, give every column a heading.",
            )
        )
    rows = _from_header(records_in(chain(start, lines), separator), best[separator])
    return Records(rows, None, separator, count)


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
            yield text_records(lines_of(text), score, count)
            return
        sheets = stack.enter_context(open_sheets(file, MOST_SHEET_BYTES))
        names = [*filter(sheets.is_visible, sheets.names)] or sheets.names
        best = {name: _best_header(enumerate(sheets.rows(name), 1), score) for name in names}
        if not best:
            raise FileFormatError("The workbook has no worksheet.")
        scores = {name: score(header.cells, []) for name, header in best.items()}
        name = max(scores, key=scores.__getitem__)
        if rivals := [n for n in names if n != name and scores[n] == scores[name] != score([], [])]:
            raise FileFormatError(
                f"The cases could be those of the sheet {name!r}, or those of {listed(rivals)}.",
                advice="Hide the sheets that are not meant, or save the one that is as CSV.",
            )
        rows = enumerate(sheets.whole_rows(name, as_shown=True), 1)
        yield Records((row for row in rows if row[0] >= best[name].line), name, None, None)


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
