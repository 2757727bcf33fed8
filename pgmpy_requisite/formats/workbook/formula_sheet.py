"""The sheet that shows the needed formulas. They are read from the sheet "Structure"."""

from collections.abc import Iterable, Sequence
from math import ceil
from typing import Any

from ...ball import Node
from ...decisions.models import network_in
from ...support.sheets import is_blank
from ...support.wording import quoted
from .book import Book
from .cell_text import labels_for, printable

FORMULA_SHEET, FORMULA_MARK = "Formulas", "[pgmpy-requisite formulas]"
HEADINGS, HEADINGS_ROW, WIDTH_OF_A_FORMULA = ("Table", "Formula", "Notes"), 6, 80
TASK = (
    "These follow from other answers, so there is nothing to fill in. If one looks wrong, say so "
    "under Notes."
)


def write_formulas(sheet: Any, book: Book, index_name: str) -> None:
    """Fill the sheet."""
    from .styles import fit_column, fit_page, fit_row, link, put, put_text, width_of

    put_text(sheet, 1, 1, FORMULA_SHEET, "big")
    put_text(sheet, 2, 1, TASK, "plain")
    link(put_text(sheet, 3, 1, "Back to the list", "link"), index_name)
    put_text(sheet, 4, 1, FORMULA_MARK, "small")
    for column, heading in enumerate(HEADINGS, 1):
        put_text(sheet, HEADINGS_ROW, column, heading, "head")
    names = _names(book)
    width = fit_column(sheet, 1, names, least=18)
    for row, (name, text) in enumerate(zip(names, _texts(book).values()), HEADINGS_ROW + 1):
        put_text(sheet, row, 1, name, "label")
        put_text(sheet, row, 2, text, "label")
        put(sheet, row, 3, None, "label")
        lines = max(width_of(text) / WIDTH_OF_A_FORMULA, width_of(name) / width)
        fit_row(sheet, row, ceil(1.1 * lines), 6)
    sheet.column_dimensions["B"].width = WIDTH_OF_A_FORMULA
    fit_column(sheet, 3, [], least=36)
    fit_page(sheet)


def _names(book: Book) -> list[str]:
    descriptions = network_in(book.model).descriptions
    return labels_for(f"{n}: {descriptions[n]}" if n in descriptions else n for n in book.formulas)


def _texts(book: Book) -> dict[Node, str]:
    """Return each formula on one line. Escapes may make it too long for a cell."""
    lines = {node: " ".join(it.definition_in_words().split()) for node, it in book.formulas.items()}
    return {node: printable(line)[:30_000].strip() for node, line in lines.items()}


def doubts_on_formulas(book: Book, rows: Iterable[Sequence[Any]]) -> list[str]:
    """Return a sentence for each formula that has been changed on the sheet, or has a note."""
    lines = ([str(cell).strip() for cell in row if not is_blank(cell)] for row in rows)
    cells_beside = {line[0]: line[1:] for line in lines if line}
    doubts = []
    for name, (node, text) in zip(_names(book), _texts(book).items()):
        formula, *notes = cells_beside.get(name) or [""]
        if formula != text:
            doubts.append(
                f"The formula of {quoted(node)} has been changed on its sheet, which is not read. "
                "To change it, use Draft.set_formula."
            )
        if notes:
            doubts.append(f"There is a note on the formula of {quoted(node)}: {notes[0][:300]!r}.")
    return doubts
