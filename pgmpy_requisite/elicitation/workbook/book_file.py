"""Writing a workbook. openpyxl is imported only here and by the sheets' own modules."""

import os

from ...errors import RequisiteError
from ...support.safe_writing import replacing
from ...support.text_files import FilePath
from .book import Book
from .cell_text import labels_for, sheet_names
from .manifest import manifest_rows

INDEX_SHEET, HIDDEN_SHEET = "Start here", "Structure"


class _WorkbookExistsError(RequisiteError, FileExistsError):
    """A workbook may hold days of an expert's work."""


def write_workbook(book: Book, path: FilePath, overwrite: bool) -> None:
    """Write the index, a sheet for each form, and the hidden sheet."""
    from openpyxl import Workbook

    from .index_sheet import write_index
    from .styles import add_styles
    from .table_sheet import TableSheet

    if not os.fspath(path).lower().endswith(".xlsx"):
        raise RequisiteError(f"{os.fspath(path)}: The name of a workbook must end in .xlsx.")
    _require_free(path, overwrite)
    manifest = manifest_rows(book)
    workbook = Workbook()
    workbook.properties.creator = "pgmpy-requisite"
    add_styles(workbook)
    index = workbook.worksheets[0]
    index.title = INDEX_SHEET
    names = sheet_names(labels_for(f.node for f in book.forms), [INDEX_SHEET, HIDDEN_SHEET])
    tables = [
        TableSheet(workbook.create_sheet(name), book, form) for name, form in zip(names, book.forms)
    ]
    for number, table in enumerate(tables, 1):
        table.write(number, INDEX_SHEET)
    write_index(index, book, tables)
    hidden = workbook.create_sheet(HIDDEN_SHEET)
    hidden.sheet_state = "hidden"
    for row in manifest:
        hidden.append(row)
    with replacing(path) as file:
        workbook.save(file)
        _require_free(path, overwrite)


def _require_free(path: FilePath, overwrite: bool) -> None:
    if not overwrite and os.path.exists(path):
        raise _WorkbookExistsError(
            f"{os.fspath(path)} exists, and may hold an expert's work. Choose another name, or "
            "ask for it to be overwritten (overwrite=True, or --overwrite)."
        )
