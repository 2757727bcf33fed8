"""The first sheet: what to do, a link to each table, and how far the work has come."""

from collections.abc import Sequence
from math import ceil
from textwrap import wrap
from typing import Any

from ...decisions.models import network_in
from ...support.wording import shortened
from .book import Book
from .cell_text import labels_for
from .styles import (
    MOST_LINES,
    WIDEST,
    colour_when,
    fit_column,
    fit_page,
    fit_row,
    link,
    put,
    put_text,
    width_of,
)
from .table_sheet import OFF, OK, TableSheet

INDEX_SHEET = "Start here"
MOST_QUESTIONS_SHOWN = 100
HEADINGS = ("Table", "Depends on", "Rows needed", "Rows done", "Rows to fix", "Status", "Order")
INSTRUCTIONS = (
    "1. Click a table below and fill in its yellow cells. Each row is one case.",
    "2. Orange rows matter most, so start with those. The column Order ranks all the blank rows.",
    "3. A row turns green when it is right, and red if it needs fixing. Grey rows may stay blank.",
    '4. Where a cause makes no difference, write "any" in its cell: that row then serves for all.',
    "5. Under Experience, you may say how many cases a row rests on: 5 is a guess, 100 is sure.",
    "6. Sort the rows and add notes as you like, but leave the headings as they are.",
    "7. Save the file as an Excel workbook (.xlsx) and send it back.",
)


def write_index(sheet: Any, book: Book, tables: Sequence[TableSheet], formulas_name: str) -> None:
    """Fill the sheet."""
    network = network_in(book.model)
    put_text(sheet, 1, 1, f"Numbers needed for {network.name or 'the model'}", "big")
    for row, line in enumerate(INSTRUCTIONS, 2):
        put_text(sheet, row, 1, line, "plain")
    top = len(INSTRUCTIONS) + 4
    first, last = top + 1, top + max(1, len(tables))
    done, needed = f"SUM(D{first}:D{last})", f"SUM(C{first}:C{last})"
    put(sheet, top - 1, 1, f'="Progress: "&{done}&" of "&{needed}&" rows done"', "bold")
    for column, heading in enumerate(HEADINGS, 1):
        put_text(sheet, top, column, heading, "head")
        fit_column(sheet, column, [heading])
    names = labels_for(table.form.node for table in tables)
    causes = [shortened(labels_for(network.parents[table.form.node]), 8) for table in tables]
    for row, (table, name, cause) in enumerate(zip(tables, names, causes), first):
        link(put_text(sheet, row, 1, name, "label link"), table.sheet.title)
        put_text(sheet, row, 2, cause, "label")
        put(sheet, row, 3, int(table.needed.sum()), "figure")
        put(sheet, row, 4, table.count(OK, only_needed=True), "figure")
        put(sheet, row, 5, table.count(OFF, only_needed=False), "figure")
        put(sheet, row, 6, f'=IF(E{row}>0,"{OFF}",IF(D{row}>=C{row},"done","to do"))', "figure")
        put(sheet, row, 7, min(table.ranks.values(), default=None), "figure")
    for status in (OFF, "done"):
        colour_when(sheet, f"F{first}:F{last}", f'$F{first}="{status}"', is_good=status != OFF)
    questions = book.questions[:MOST_QUESTIONS_SHOWN]
    fit_column(sheet, 1, [*names, *(name for name, _ in questions)], least=18)
    fit_column(sheet, 2, causes, least=WIDEST * 2 // 3)
    sheet.freeze_panes = f"A{first}"
    fit_page(sheet)
    if book.formulas:
        last += 2
        link(put_text(sheet, last, 1, formulas_name, "link"), formulas_name)
        shown = shortened(labels_for(book.formulas), 6)
        put_text(sheet, last, 2, f"Nothing to fill in for {shown}.", "plain")
    _write_questions(sheet, last + 2, questions, len(book.questions) - len(questions))


def _write_questions(sheet: Any, top: int, questions: Sequence[tuple[str, str]], more: int) -> None:
    if questions:
        put_text(sheet, top, 1, "The numbers serve to work out the chance of", "bold")
    room = sum(sheet.column_dimensions[letter].width for letter in "BCDEF")
    row = top + 1
    for name, words in questions:
        put_text(sheet, row, 1, name, "wrapped")
        # A question that is too long for one row goes on in the next.
        letters = int(room * MOST_LINES * len(words) / max(1, width_of(words)))
        for part in wrap(words, letters) if len(words) > letters else [words]:
            put_text(sheet, row, 2, part, "wrapped")
            sheet.merge_cells(f"B{row}:F{row}")
            fit_row(sheet, row, ceil(max(1, width_of(part)) / room))
            row += 1
    if more:
        put_text(sheet, row, 1, f"and {more:,} more", "plain")
