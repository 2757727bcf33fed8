"""The last sheet. It shows the nodes and arcs, and holds the text by which a workbook is read."""

from math import ceil
from typing import Any

from ...decisions.models import network_in
from ...support.wording import shortened
from .book import MOST_STATES, Book
from .cell_text import labels_for
from .manifest import manifest_of
from .styles import fit_column, fit_page, fit_row, link, put, put_text, width_of

STRUCTURE_SHEET = "Structure"
HEADINGS, HEADINGS_ROW = ("Node", "Meaning", "States", "Depends on"), 6
LONGEST_TEXT = 5000  # escapes may make it six times as long, and a cell holds 32,767 characters


def write_structure(sheet: Any, book: Book, index_name: str) -> None:
    """Fill the sheet, and lock it against slips. The lock has no password."""
    network, (first_row, document) = network_in(book.model), manifest_of(book)
    for column, cell in enumerate(first_row, 1):
        put(sheet, 1, column, cell, "small")
    put_text(sheet, 2, 1, "The structure of the model", "big")
    put_text(sheet, 3, 1, "There is nothing to fill in here. Please keep this sheet.", "plain")
    link(put_text(sheet, 4, 1, "Back to the list", "link"), index_name)
    names = labels_for(network.parents)
    lines = [
        (
            f'"{name}"' if name.startswith("|") else name,  # a bar marks the document's cells
            " ".join(network.descriptions.get(node, "").split()),
            shortened(labels_for(network.states(node) or ()), MOST_STATES),
            shortened(labels_for(parents), MOST_STATES),
        )
        for name, (node, parents) in zip(names, network.parents.items())
    ]
    widths = [fit_column(sheet, at, texts, 22) for at, texts in enumerate(zip(HEADINGS, *lines), 1)]
    for row, line in enumerate([HEADINGS, *lines], HEADINGS_ROW):
        for column, text in enumerate(line, 1):
            put_text(
                sheet, row, column, text[:LONGEST_TEXT], "head" if line is HEADINGS else "label"
            )
        if (height := max(ceil(width_of(it) / width) for it, width in zip(line, widths))) > 1:
            fit_row(sheet, row, height)
    last = HEADINGS_ROW + len(lines)
    note = "The same for the computer, with the numbers that the sheets came with:"
    for row, text in enumerate([note, *document], last + 2):
        put(sheet, row, 1, text, "small")
    put(sheet, last + 3, len(HEADINGS) + 1, " ", "small")  # so that the long text ends there
    fit_page(sheet)
    fit_row(sheet, 2, 1, 8)
    sheet.print_area = f"A2:D{last}"
    sheet.protection.sheet, sheet.protection.formatColumns = True, False
