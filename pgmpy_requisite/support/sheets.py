"""The cells of an .xlsx file, a row at a time."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import chain, compress, count, repeat
from operator import is_not
from typing import IO, Any

from ..errors import FileFormatError, TooLargeError
from .cell_formats import formatted
from .merged_cells import merged_ranges, ranges_in, with_merges
from .text_files import require_size

ZIP_MARK = b"PK\x03\x04"
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
LAST_ROW = 1 << 20
MOST_EMPTY_CELLS = 2_000_000
MOST_CELLS_IN_RANGES = 100_000


def is_workbook(start: bytes) -> bool:
    """Return whether a file begins as a spreadsheet program's does."""
    return start.startswith((ZIP_MARK, OLD_OFFICE_MARK))


def is_blank(cell: object) -> bool:
    """Return whether a cell shows nothing."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


class UnsavedFormula(str):
    """A formula whose result the file does not hold, as when a script wrote it."""


class Percentage(float):
    """A number that its cell shows with a percent sign. Its value is 0.25 for 25%."""


class Sheets:
    """The worksheets of a workbook, with each formula's saved result in its place."""

    def __init__(self, values: Any, formulas: Any, size: int) -> None:
        self._room = size + MOST_EMPTY_CELLS  # a cell that is in the file takes more than a byte
        self._sheets = {each[0].title: each for each in zip(values.worksheets, formulas.worksheets)}
        self.names: list[str] = [*self._sheets]
        for sheet in chain(*self._sheets.values()):
            sheet.reset_dimensions()  # some programs state them wrongly

    def is_visible(self, name: str) -> bool:
        """Return whether a sheet has a tab."""
        return bool(self._sheets[name][0].sheet_state == "visible")

    def rows(self, name: str, check_formulas: bool = True) -> Iterator[list[Any]]:
        """Yield each row from the first, as far as its last cell that is filled.

        Without `check_formulas` it is twice as fast, and an `UnsavedFormula` is blank.
        """
        return self._rows(name, check_formulas, as_shown=False)

    def whole_rows(self, name: str, as_shown: bool = False) -> Iterator[list[Any]]:
        """Yield rows with merged cells filled in, and if `as_shown`, with `Formatted` values."""
        with as_workbook(), self._sheets[name][0]._get_source() as source:
            ranges = merged_ranges(source)
        return with_merges(self._rows(name, True, as_shown), ranges)

    def require_small_ranges(self) -> None:
        """Refuse merged and linked ranges that are too large for openpyxl to make each cell of."""
        cells = 0
        for sheet, _ in self._sheets.values():
            with as_workbook(), sheet._get_source() as source:
                cells += sum(each.cells for each in ranges_in(source, b"mergeCell", b"hyperlink"))
        if cells > MOST_CELLS_IN_RANGES:
            raise TooLargeError(
                f"The workbook has more than {MOST_CELLS_IN_RANGES:,} merged or linked cells."
            )

    def _rows(self, name: str, check_formulas: bool, as_shown: bool) -> Iterator[list[Any]]:
        values, formulas = self._sheets[name]
        typed = formulas.iter_rows(values_only=True) if check_formulas else repeat(())
        # A format on a far cell makes openpyxl yield all the rows before it.
        rows = enumerate(zip(values.iter_rows(), typed), 1)
        rows_with_cells = (row for row in rows if row[1][0] or row[0] > LAST_ROW)
        last, room = 0, self._room
        while True:
            with as_workbook():
                line, (cells, texts) = next(rows_with_cells, (0, ((), ())))
                if line > LAST_ROW:
                    raise ValueError(f"a sheet has {LAST_ROW:,} rows at most")
                texts = texts or [cell.value for cell in cells]
                end = max(compress(count(1), map(is_not, texts, repeat(None))), default=0)
                row = [_content(cell, text, as_shown) for cell, text in zip(cells[:end], texts)]
            if not line:
                return
            if (room := room - end - len(cells) // 8) < 0:
                raise TooLargeError(
                    f"The cells of the sheet {name!r} lie too far apart.",
                    advice="Delete its far columns.",
                )
            if row:
                yield from ([] for _ in range(line - last - 1))
                yield row
                last = line


def _content(cell: Any, typed: Any, as_shown: bool) -> Any:
    # A formula that gives empty text has no value either, but its type says text.
    if cell.value is None and typed is not None and cell.data_type == "n":
        return UnsavedFormula(getattr(typed, "text", typed))
    if cell.value is None or isinstance(cell.value, str):
        return cell.value
    if as_shown:
        return formatted(cell.value, cell.number_format)
    is_percentage = type(cell.value) in (int, float) and cell.number_format.endswith("%")
    return Percentage(cell.value) if is_percentage and abs(cell.value) < 1e308 else cell.value


@contextmanager
def as_workbook() -> Iterator[None]:
    """Turn whatever openpyxl raises on a damaged file into one error."""
    try:
        with warnings.catch_warnings():
            # It warns of features that it would drop on saving. Nothing is saved here.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (MemoryError, TooLargeError):
        raise
    except Exception as error:
        raise FileFormatError(
            f"The file is not a whole .xlsx workbook ({type(error).__name__}: {error!s:.100})."
        ) from None


@contextmanager
def open_sheets(file: IO[bytes], most_bytes: int | None = None) -> Iterator[Sheets]:
    """Open a workbook, if its parts are within the limit on size."""
    from openpyxl import load_workbook

    if file.read(len(OLD_OFFICE_MARK)) == OLD_OFFICE_MARK:
        raise FileFormatError(
            "The file is an old .xls workbook, or has a password.",
            advice="Save it as a plain .xlsx.",
        )
    with as_workbook(), zipfile.ZipFile(file) as archive:
        size, parts = sum(each.file_size for each in archive.infolist()), archive.namelist()
    require_size(size, most_bytes)
    if "content.xml" in parts:
        raise FileFormatError("The file is in OpenDocument format.", advice="Save it as .xlsx.")
    with ExitStack() as stack:
        with as_workbook():
            books = [
                stack.enter_context(
                    closing(load_workbook(file, read_only=True, data_only=saved, keep_links=False))
                )
                for saved in (True, False)
            ]
        yield Sheets(books[0], books[1], size)
