"""Writing a workbook. openpyxl is imported only here and by the sheets' own modules."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...ball import Node
from ...errors import RequisiteError
from ...support.safe_writing import WorkExistsError, copy_kept, replacing
from ...support.text_files import FilePath, about_file, read_bytes
from ...warning import FileWarning, warn
from .book import Book
from .cell_text import labels_for, sheet_names
from .manifest import manifest_rows

HIDDEN_SHEET = "Structure"


def write_workbook(
    book: Book,
    blank_rows: Sequence[tuple[Node, int]],
    path: FilePath,
    overwrite: bool,
    update: bool,
) -> None:
    """Write a new workbook, or with `update`, the next round of the one that is there.

    `blank_rows` are in the order in which to fill them.
    """
    from openpyxl import Workbook

    from .earlier_round import take_over
    from .reopening import has_drawings

    if not os.fspath(path).lower().endswith(".xlsx"):
        raise RequisiteError(f"{os.fspath(path)}: The name of a workbook must end in .xlsx.")
    if update := update and os.path.exists(path):
        with about_file(path):
            workbook = take_over(data := read_bytes(path), book)
        earlier = data if has_drawings(data) else None
    else:
        earlier = None
        _require_free(path, overwrite)
        workbook = Workbook()
        workbook.remove(workbook.worksheets[0])
        workbook.properties.creator = "pgmpy-requisite"
    book.rank(blank_rows)
    _add_sheets(workbook, book)
    reason = "An update may change charts, pictures and the like. The workbook"
    with copy_kept(Path(path), earlier, reason), replacing(path) as file:
        workbook.save(file)
        _require_free(path, overwrite or update)
    _warn_if_open(Path(path))


def _add_sheets(workbook: Any, book: Book) -> None:
    """Put the index and a sheet for each form before any others, and the hidden sheet last."""
    from .formula_sheet import FORMULA_SHEET, write_formulas
    from .index_sheet import INDEX_SHEET, write_index
    from .judgement_sheet import JudgementSheet
    from .styles import add_styles
    from .table_sheet import TableSheet

    manifest = manifest_rows(book)
    add_styles(workbook)
    for sheet in workbook.worksheets:
        sheet.sheet_view.tabSelected = False
    wanted = [INDEX_SHEET, HIDDEN_SHEET, *labels_for(form.node for form in book.forms)]
    index_name, hidden_name, *names, last = sheet_names(
        [*wanted, FORMULA_SHEET], workbook.sheetnames
    )
    index = workbook.create_sheet(index_name, 0)
    tables = [
        (JudgementSheet if form.has_judgements else TableSheet)(
            workbook.create_sheet(name, at), book, form
        )
        for at, (name, form) in enumerate(zip(names, book.forms), 1)
    ]
    for number, table in enumerate(tables, 1):
        table.write(number, index_name)
    if book.formulas:
        write_formulas(workbook.create_sheet(last, len(tables) + 1), book, index_name)
    write_index(index, book, tables, last)
    hidden = workbook.create_sheet(hidden_name)
    hidden.sheet_state = "hidden"
    for row in manifest:
        hidden.append(row)
    workbook.active = 0


def _warn_if_open(path: Path) -> None:
    """Look for Excel's and LibreOffice's locks. Only Windows refuses to replace an open file."""
    if any(os.path.exists(path.parent / it) for it in (f"~${path.name}", f".~lock.{path.name}#")):
        warn(
            FileWarning(
                f"{path} has been written, but seems to be open in a spreadsheet program, which "
                "still shows it as it was. Saving it there would undo this.",
                advice="Close it, and open it again.",
            )
        )


def _require_free(path: FilePath, overwrite: bool) -> None:
    if not overwrite and os.path.exists(path):
        raise WorkExistsError(
            f"{os.fspath(path)} exists, and may hold an expert's work.",
            advice="Ask for it to be updated (update=True, or --update) or overwritten "
            "(overwrite=True, or --overwrite), or choose another name.",
        )
