"""Writing a workbook. openpyxl is imported only here and by the sheets' own modules."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...ball import Node
from ...errors import RequisiteError
from ...support.safe_writing import WorkExistsError, copy_kept, replacing
from ...support.text_files import FilePath, about_file, read_bytes
from ...support.wording import listed
from .book import Book
from .cell_text import labels_for, sheet_names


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
    _require_closed(path)
    data, reason = None, ""
    if update and os.path.exists(path):
        with about_file(path):
            workbook, unasked = take_over(data := read_bytes(path), book)
        if unasked:
            reason = f"The model lacks the tables of {listed(unasked)}, which the workbook held."
        elif has_drawings(data):
            reason = "An update may change charts, pictures and the like."
    else:
        _require_free(path, overwrite)
        workbook = Workbook()
        workbook.remove(workbook.worksheets[0])
        workbook.properties.creator = "pgmpy-requisite"
    book.rank(blank_rows)
    _add_sheets(workbook, book)
    kept = copy_kept(Path(path), data if reason else None, f"{reason} The workbook")
    with kept, replacing(path) as file:
        workbook.save(file)
        _require_closed(path)
        if data is None:
            _require_free(path, overwrite)
        elif read_bytes(path) != data:
            raise WorkExistsError(
                f"{os.fspath(path)} was saved by someone else during the update, so it was not "
                "replaced.",
                advice="Update it again.",
            )


def _add_sheets(workbook: Any, book: Book) -> None:
    """Put the index and a sheet for each form before any others, and the structure last."""
    from .formula_sheet import FORMULA_SHEET, write_formulas
    from .index_sheet import INDEX_SHEET, write_index
    from .judgement_sheet import JudgementSheet
    from .structure_sheet import STRUCTURE_SHEET, write_structure
    from .styles import add_styles
    from .table_sheet import TableSheet

    add_styles(workbook)
    for sheet in workbook.worksheets:
        sheet.sheet_view.tabSelected = False
    wanted = [INDEX_SHEET, STRUCTURE_SHEET, *labels_for(form.node for form in book.forms)]
    index_name, structure_name, *names, last = sheet_names(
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
    write_structure(workbook.create_sheet(structure_name), book, index_name)
    workbook.active = 0


def _require_closed(path: FilePath) -> None:
    """Refuse to write a workbook that has a lock file of Excel's or LibreOffice's beside it."""
    for file in dict.fromkeys([Path(path), Path(os.path.realpath(path))]):
        for lock in (file.with_name(f"~${file.name}"), file.with_name(f".~lock.{file.name}#")):
            if os.path.exists(lock):
                raise WorkExistsError(
                    f"{os.fspath(path)} is open in a spreadsheet program, so it was not written.",
                    advice=f"Close it there first. If it is not open, delete the lock file {lock}.",
                )


def _require_free(path: FilePath, overwrite: bool) -> None:
    if not overwrite and os.path.exists(path):
        raise WorkExistsError(
            f"{os.fspath(path)} exists, and may hold an expert's work.",
            advice="Pass update=True to keep that work, or overwrite=True to lose it, or choose "
            "another name.",
            remedy="update",
        )
