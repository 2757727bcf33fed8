"""What an expert has put into a workbook, taken over by its next round.

Each table's sheet is written anew, with the cells and notes of the old one. An old sheet that holds
anything else stays in the workbook under another name, so that nothing is lost.
"""

import io
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ...ball import Node
from ...decisions.models import network_in, table_in
from ...network.provenance import add_nothing
from ...network.unnamed import would_turn_other_type
from ...support.sheets import UnsavedFormula, as_workbook, is_blank, open_sheets
from ...support.wording import counted, listed, quoted, shortened
from ...warning import FileWarning, warn
from .book import Answer, Book, Form
from .cell_text import sheet_names
from .filled_book import FORMULAS, contents_of, provenance_in
from .filled_sheet import Filled, read_form
from .formula_sheet import FORMULA_MARK, doubts_on_formulas
from .index_sheet import HEADINGS, INDEX_SHEET
from .manifest import MARK, marked_table
from .reopening import opened


def take_over(data: bytes, book: Book) -> tuple[Any, list[Node]]:
    """Give `book` the expert's answers.

    Return the workbook with just the sheets that stay, and the nodes whose tables the model lacks
    and only the old file has.
    """
    with open_sheets(io.BytesIO(data)) as sheets:
        old, places = contents_of(sheets)
        sheets.require_small_ranges()
        shown = places.get(FORMULAS, ())
        with_doubts = [it for it in shown if doubts_on_formulas(old, sheets.rows(it, False))]
        found = [
            (form, name, read_form(old, form, name, sheets.whole_rows(name)), at == 0)
            for number, form in enumerate(old.forms, 1)
            for at, name in enumerate(places.get(number, ()))
        ]
    with as_workbook():
        workbook = opened(data)
    earlier: list[Any] = []
    overruled = {}
    for form, name, filled, is_first in found:
        taken = _Transfer(old, form, filled, book) if is_first else None
        if taken and taken.overruled:
            overruled[form.node] = taken.overruled
        if _holds_more(workbook[name], filled, taken.lines if taken else set()):
            earlier.append(workbook[name])
        else:
            del workbook[name]
    for name in shown:
        if name in with_doubts or not _is_untouched(workbook[name]):
            earlier.append(workbook[name])
        else:
            del workbook[name]
    for sheet in workbook.worksheets:
        if sheet["A1"].value == MARK or (sheet.title == INDEX_SHEET and _is_untouched(sheet)):
            workbook.remove(sheet)
        elif sheet.title == INDEX_SHEET:
            earlier.append(sheet)
    _set_aside(workbook, earlier)
    if overruled:
        parts = [f"{counted(count, 'row')} of {quoted(node)}" for node, count in overruled.items()]
        warn(
            FileWarning(
                f"The workbook keeps its own numbers where the model's differ: {shortened(parts)}."
            )
        )
    now = network_in(book.model)
    return workbook, [node for node in old.unasked if not (node in now and now.has_cpd(node))]


def _is_unchanged(old: Book, book: Book, node: Node) -> bool:
    """Return whether a node has the same parents and states in both rounds."""
    before, now = network_in(old.model), network_in(book.model)
    family = [node, *before.parents[node]]
    is_there = node in now and [*now.parents[node]] == family[1:]
    return is_there and before.states_of(family) == now.states_of(family)


def _cases(book: Book, form: Form) -> list[Hashable]:
    """Return what each row is for, whatever the order of parents and states."""
    network = network_in(book.model)
    if table := form.compact:
        cases = [table.case(row, network.states) for row in range(table.height)]
        if form.has_judgements:  # they hold only for scales that run the same way
            scales = (network.states_of([form.node, *case]) for case in cases)
            return [(*case, *map(tuple, its)) for case, its in zip(cases, scales)]
        return [("own", *case.items()) for case in cases]
    pairs = ([(n, it) for it in network.states(n) or ()] for n in network.parents[form.node])
    return [*map(frozenset, product(*pairs))]


def _columns(book: Book, form: Form) -> Sequence[Hashable]:
    is_single = book.has_single_numbers(form)
    return [None] if is_single else network_in(book.model).states(form.node) or ()


class _Transfer:
    """Gives a book the answers on one old sheet.

    Attributes
    ----------
    lines
        The numbers of the lines that were taken over, or that hold nothing of the expert's.
    overruled
        How many of their rows the book's model has other numbers for.
    """

    def __init__(self, old: Book, form: Form, filled: Filled, book: Book) -> None:
        self.overruled = 0
        found = np.column_stack([filled.rows, filled.experience])
        came = old.came_with.get(form.node, old.blank_rows(form))
        is_the_models = add_nothing(found, came) & ~filled.is_answered
        answers = {at: _answer(filled, at, is_the_models[at]) for at in filled.lines}
        answers = {at: each for at, each in answers.items() if each != Answer()}
        new, before = _form_for(old, form, book) if answers else None, _columns(old, form)
        now = _columns(book, new) if new else ()
        if new and {*before} == {*now} and not _has_been_named(old, book, form.node):
            row_of = {case: at for at, case in enumerate(_cases(book, new))}
            cases, order = _cases(old, form), [*map(before.index, now)]
            rows = {at: row_of[cases[at]] for at in answers if cases[at] in row_of}
            found, came = (it[[*rows]][:, [*order, -1]] for it in (found, came))
            known = book.known_rows(new)[[*rows.values()]]
            is_known = add_nothing(found, known)
            if not (filled.mistakes or old.is_value(form.node)):
                book.history[form.node] = provenance_in(old, form, filled).answers
            for place, (at, row) in enumerate(rows.items()):
                cells, note, experience = answers.pop(at)
                # An old workbook does not say what it came with, but the model has these numbers.
                if (
                    old.version < 4
                    and is_known[place]
                    and new.patterns
                    and not filled.is_answered[at]
                ):
                    cells, experience = (), None
                ordered = [cells[column] for column in order] if cells else ()
                book.answers.setdefault(form.node, {})[row] = Answer(ordered, note, experience)
                if cells:  # this sheet never shows the model's newer numbers, so it holds none
                    book.came_with[form.node][row] = came[place]
                    self.overruled += not (is_known[place] or np.isnan(known[place, 0]))
        left = {filled.lines[at].number for at in answers}
        self.lines = {line.number for line in filled.lines.values()} - left


def _has_been_named(old: Book, book: Book, node: Node) -> bool:
    """Return whether states that were pgmpy's numbers are now such as ``True, False``."""
    before, now = network_in(old.model), network_in(book.model)
    pairs = (
        (before.states(n) or (), now.states(n) or ())
        for n in (node, *before.parents[node])
        if n in now
    )
    return any(would_turn_other_type(numbers, names) for numbers, names in pairs)


def _form_for(old: Book, form: Form, book: Book) -> Form | None:
    """Return the node's form. One that is no longer needed but still fits has optional rows."""
    for each in book.forms:
        if each.node == form.node:
            return each
    if not _is_unchanged(old, book, form.node):
        return None
    table = table_in(book.model, form.node)
    rows_now = None if table is None or table.is_expanded else replace(form, compact=table)
    if table and _cases(book, rows_now or replace(form, compact=None)) != _cases(old, form):
        return None  # it is of another kind now
    book.forms.append(replace(form, patterns=set()))
    book.came_with[form.node] = book.blank_rows(form)
    return book.forms[-1]


def _answer(filled: Filled, row: int, is_the_models: bool) -> Answer:
    """Return what the expert has put on a line, without the numbers that it came with."""
    line = dict[int | None, Any](enumerate(filled.lines[row].cells))
    note = line.get(filled.helpers().get("Notes"))
    *cells, experience = (
        None if isinstance(it, UnsavedFormula) or is_blank(it) else it
        for it in map(line.get, [*filled.entries, filled.of_experience])
    )
    if is_the_models and (experience is None or not np.isnan(filled.experience[row])):
        cells, experience = [], None
    is_filled = cells.count(None) < len(cells)
    return Answer(cells if is_filled else (), None if is_blank(note) else note, experience)


def _is_ours(cell: Any) -> bool:
    return str(cell.style).startswith("rq ")


def _written(sheet: Any) -> list[Any]:
    """Return the cells that hold something. ``iter_rows`` would make all those between them."""
    return [it for it in sheet._cells.values() if not is_blank(it.value) or it.comment]


def _is_untouched(index: Any) -> bool:
    return all(
        _is_ours(it) and it.column <= len(HEADINGS) and not it.comment for it in _written(index)
    )


def _holds_more(sheet: Any, filled: Filled, taken: set[int]) -> bool:
    """Return whether an old sheet holds anything of the expert's that is not on these lines."""
    helpers = filled.helpers()
    typed = {*filled.entries, filled.of_experience, helpers.pop("Notes", None)}
    ours, lines = {*filled.given, *helpers.values()}, {it.number for it in filled.lines.values()}

    def is_kept(cell: Any) -> bool:
        if cell.row <= filled.headings.number:
            return _is_ours(cell)
        if cell.column - 1 in typed:
            return cell.row in taken and cell.data_type != "f"
        return cell.column - 1 in ours and (cell.row in lines or _is_ours(cell))

    return not all(is_kept(cell) and not cell.comment for cell in _written(sheet))


def _set_aside(workbook: Any, sheets: Sequence[Any]) -> None:
    """Rename old sheets, and take away the marks by which they would be read."""
    names = sheet_names([f"{it.title[:21]} (earlier)" for it in sheets], workbook.sheetnames)
    for sheet, name in zip(sheets, names):
        sheet.title = name
        for cell in _written(sheet):
            if marked_table(cell.value) or cell.value == FORMULA_MARK:
                cell.value = "From an earlier round. This sheet is not read."
    if names:
        warn(
            FileWarning(
                f"Some earlier cells have no place in the new sheets, and stay in {listed(names)}."
            )
        )
