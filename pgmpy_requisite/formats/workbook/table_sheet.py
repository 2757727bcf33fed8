"""The sheet on which one table is filled in."""

from collections.abc import Sequence
from itertools import product
from math import ceil, inf, isnan
from typing import Any

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from ...decisions.models import network_in
from ...network import ROUNDING_IN_FILES
from .book import ANY_CASE, EXACT, EXPERIENCE, HELPER_HEADINGS, Book, Form
from .cell_text import labels_for
from .manifest import table_mark
from .styles import (
    colour_when,
    fit_column,
    fit_page,
    fit_row,
    link,
    put,
    put_text,
    put_typed,
    width_of,
)

HEADINGS_ROW = 6
FIRST_ROW = HEADINGS_ROW + 1
# Frozen columns wider than this would leave no room to scroll in.
WIDEST_FROZEN = 70
WIDEST_CONDITION, WIDEST_CONDITIONS = 34, 90
ROWS_STRESSED = 10
# Finding the line with "any" that covers a row takes a formula over all the rows.
MOST_ROWS_CHECKED_FOR_ANY = 300
NEEDED, OPTIONAL, OK, OFF = "needed", "optional", "ok", "fix"


def _subject(description: str) -> str:
    """Return a node's description as the subject of a sentence."""
    (text,) = labels_for([" ".join(description.split())])
    return "the answer to " * text.endswith("?") + f"\u201c{text}\u201d"


class TableSheet:
    """Writes a form. Its columns are the parents, the cells to fill, and the helpers."""

    def __init__(self, sheet: Any, book: Book, form: Form) -> None:
        self.sheet, self.book, self.form = sheet, book, form
        self.is_value = book.is_value(form.node)
        self.must_be_function = form.node in (book.deterministic or ())
        self.needed = form.needed()
        self.ranks = book.ranks.get(form.node, {})
        self.last_row = HEADINGS_ROW + len(self.needed)
        unused = ("Sum", EXPERIENCE) if self.is_value else ()
        self._lay_out(form.given, [name for name in HELPER_HEADINGS if name not in unused])

    def _lay_out(self, labels: Sequence[str], helpers: Sequence[str]) -> None:
        self.headings = [*labels, *self.form.columns, *helpers]
        self.first_entry = len(labels) + 1
        self.last_entry = len(labels) + len(self.form.columns)
        self.column_of = {name: at for at, name in enumerate(helpers, self.last_entry + 1)}

    def cells(self, first: int, last: int) -> str:
        """Return the range of some columns, over all the rows of the table."""
        return f"${get_column_letter(first)}${FIRST_ROW}:${get_column_letter(last)}${self.last_row}"

    def count(self, status: str, only_needed: bool) -> str:
        """Return a formula, for another sheet, that counts the rows with a status."""
        check, needed = (
            f"'{self.sheet.title}'!{self.cells(at, at)}"
            for at in (self.column_of["Check"], self.column_of["Needed"])
        )
        also = f',{needed},"{NEEDED}"' if only_needed else ""
        return f'=COUNTIFS({check},"{status}"{also})'

    def write(self, number: int, index_name: str) -> None:
        """Fill the sheet."""
        sheet = self.sheet
        self._write_top(number, index_name)
        known, rows = self.book.came_with[self.form.node], list(product(*self.form.labels))
        # The needed rows come first. A line between the two kinds would get in the way of sorting.
        for row, at in enumerate((~self.needed).argsort(kind="stable"), FIRST_ROW):
            *numbers, cases = (None if isnan(number) else number for number in known[at].tolist())
            self._write_row(row, int(at), rows[at], numbers)
            self._write_experience(row, int(at), EXACT if cases == inf else cases)
        self._add_checks()
        self._fit()
        sheet.auto_filter.ref = (
            f"A{HEADINGS_ROW}:{get_column_letter(len(self.headings))}{self.last_row}"
        )
        sheet.print_title_rows = f"{HEADINGS_ROW}:{HEADINGS_ROW}"

    def _write_top(self, number: int, index_name: str) -> None:
        sheet, (name,) = self.sheet, labels_for([self.form.node])
        put_text(sheet, 1, 1, name, "big")
        if self.is_value:
            task = "In each row, enter what that case is worth. More is better; a cost is negative."
            if self.book.least_utility() == 0:
                task = "In each row, enter the factor that multiplies the worth: 0 or more."
        elif self.form.compact:
            task = self.form.compact.task()
        elif self.must_be_function:
            task = (
                "In each row, enter 1 for the state that follows for certain, and 0 for the others."
            )
        else:
            task = "Enter each chance as 0.25 or as 25%. Each row must add up to 1, or to 100."
        if not self.needed.all():
            task += " Grey rows may stay blank."
        put_text(sheet, 2, 1, task, "plain")
        link(put_text(sheet, 3, 1, "Back to the list", "link"), index_name)
        put_text(sheet, 4, 1, f"{table_mark(number)} Please keep this line.", "small")
        for column, words in enumerate(self._question(name), 1):
            put_text(sheet, HEADINGS_ROW - 1, column, words, "question")
        sheet.merge_cells(
            None, HEADINGS_ROW - 1, self.first_entry, HEADINGS_ROW - 1, len(self.headings)
        )
        for column, heading in enumerate(self.headings, 1):
            put_text(sheet, HEADINGS_ROW, column, heading, "head")

    def _question(self, name: str) -> list[str]:
        """Return the words above each parent's column, and then those above the cells to fill."""
        network = network_in(self.book.model)
        texts = [network.descriptions.get(node, "") for node in network.parents[self.form.node]]
        if self.form.compact:
            conditions = [self.form.compact.words.condition]
        elif any(texts):
            subjects = [_subject(text) if text else h for text, h in zip(texts, self.form.given)]
            conditions = [f"{'and' if at else 'When'} {it} is..." for at, it in enumerate(subjects)]
        else:
            conditions = ["When..." * bool(texts), *[""] * (len(texts) - 1)]
        own, start = network.descriptions.get(self.form.node, ""), "..." * bool(conditions[0])
        if self.is_value:
            outcome = f"what is {_subject(own)} worth?" if own else "it is worth"
        elif own:
            outcome = f"how likely is it that {_subject(own)} is each of these?"
        else:
            outcome = f"the chance that {name} is"
        return [*conditions, start + outcome if start else outcome[0].upper() + outcome[1:]]

    def _write_row(self, row: int, at: int, labels: Any, numbers: Sequence[Any]) -> None:
        is_needed, rank, answer = (
            self.needed[at],
            self.ranks.get(at),
            self.book.answer(self.form.node, at),
        )
        sheet, kind = self.sheet, "" if is_needed else " optional"
        self._write_labels(row, at, labels, f"label{kind}")
        style = "entry first" if rank and rank <= ROWS_STRESSED else f"entry{kind}"
        for column, value in enumerate(answer.cells or numbers, self.first_entry):
            put_typed(sheet, row, column, value, style)
        first, last = (
            f"{get_column_letter(at)}{row}" for at in (self.first_entry, self.last_entry)
        )
        blank = f"COUNTA({first}:{last})=0"
        if "Sum" in self.column_of:
            total = f'=IF({blank},"",SUM({first}:{last}))'
            put(sheet, row, self.column_of["Sum"], total, f"figure{kind}").number_format = "0.000"
        is_good = self._is_good(at, first, last)
        check = f'=IF({blank},{self._if_covered(row)},IF({is_good},"{OK}","{OFF}"))'
        put(sheet, row, self.column_of["Check"], check, f"figure{kind}")
        need = NEEDED if is_needed else OPTIONAL
        put_text(sheet, row, self.column_of["Needed"], need, f"figure{kind}")
        put(sheet, row, self.column_of["Order"], rank, f"figure{kind}")
        put_typed(sheet, row, self.column_of["Notes"], answer.note, f"label{kind}")

    def _write_labels(self, row: int, at: int, labels: Any, style: str) -> None:
        for column, label in enumerate(labels, 1):
            put_text(self.sheet, row, column, label, style)

    def _write_experience(self, row: int, at: int, known: float | str | None) -> None:
        if column := self.column_of.get(EXPERIENCE):
            answer = self.book.answer(self.form.node, at)
            is_typed = answer.cells or answer.experience is not None
            style = "figure" if self.needed[at] else "figure optional"
            put_typed(self.sheet, row, column, answer.experience if is_typed else known, style)

    def _is_good(self, at: int, first: str, last: str) -> str:
        """Return the formula for whether the cells of a row are right."""
        off = f"MIN(ABS(SUM({first}:{last})-1),ABS(SUM({first}:{last})/100-1))"
        return f"ISNUMBER({first})" if self.is_value else f"ROUND({off},9)<={ROUNDING_IN_FILES}"

    def _if_covered(self, row: int) -> str:
        """Return the formula for the status of a blank row: right, if a line with "any" has it."""
        has_state_any = any(ANY_CASE in map(str.casefold, labels) for labels in self.form.labels)
        if self.form.compact or has_state_any or len(self.needed) > MOST_ROWS_CHECKED_FOR_ANY:
            return '""'
        filled = self.column_of.get("Sum", self.first_entry)
        tests = [
            f'(({cells}={get_column_letter(column)}{row})+({cells}="{ANY_CASE}"))'
            for column in range(1, self.first_entry)
            for cells in [self.cells(column, column)]
        ]
        return (
            f'IF(SUMPRODUCT({"*".join(tests)}*ISNUMBER({self.cells(filled, filled)}))>0,"{OK}","")'
        )

    def _allow(self, cells: str, kind: str, least: str, most: str, hint: str) -> Any:
        rule = DataValidation(kind, least, most)  # type: ignore[arg-type]
        rule.operator, rule.allowBlank, rule.showErrorMessage = "between", True, True
        rule.errorTitle, rule.error = "This does not fit here", hint
        rule.add(cells.replace("$", ""))
        self.sheet.add_data_validation(rule)
        return rule

    def _restrict_entries(self) -> None:
        cells = self.cells(self.first_entry, self.last_entry)
        if self.must_be_function:
            self._allow(cells, "whole", "0", "1", "Enter 0 or 1.")
        elif not self.is_value:
            hint = "Enter a chance from 0 to 1, such as 0.25, or a percentage, such as 25%."
            self._allow(cells, "decimal", "0", "100", hint)
        elif self.book.least_utility() == 0:
            self._allow(cells, "decimal", "0", "1E+307", "Enter a number, 0 or more.")
        else:
            self._allow(cells, "decimal", "-1E+307", "1E+307", "Enter a number.")

    def _add_checks(self) -> None:
        self._restrict_entries()
        if at := self.column_of.get(EXPERIENCE):
            hint = "Enter a number of cases, above 0, or leave it blank."
            rule = self._allow(self.cells(at, at), "decimal", "1E-12", "1E+307", hint)
            rule.showInputMessage, rule.promptTitle = True, "Optional"
            rule.prompt = "How many cases does this row rest on? 5 is a guess, 100 is sure."
        check = self.column_of["Check"]
        cells = self.cells(self.last_entry + 1, check).replace("$", "")
        for status in (OFF, OK):
            formula = f'${get_column_letter(check)}{FIRST_ROW}="{status}"'
            colour_when(self.sheet, cells, formula, is_good=status == OK)

    def _fit_columns(self) -> list[int]:
        sheet, labels = self.sheet, [*self.form.labels, *[[]] * len(self.headings)]
        widths = [
            fit_column(sheet, column, ["Experience" if heading == EXPERIENCE else heading, *its])
            for column, (heading, its) in enumerate(zip(self.headings, labels), 1)
        ]
        widths[-1] = fit_column(sheet, self.column_of["Notes"], [], least=36)
        widest = min(WIDEST_CONDITION, WIDEST_CONDITIONS // len(self.form.given))
        for at, width in enumerate(widths[: len(self.form.given)]):
            condition = width_of(sheet.cell(HEADINGS_ROW - 1, at + 1).value or "")
            widths[at] = fit_column(sheet, at + 1, [], least=max(width, min(widest, condition + 3)))
        return widths

    def _fit(self) -> None:
        sheet, widths, labels = self.sheet, self._fit_columns(), self.first_entry - 1
        lines = max(ceil(width_of(text) / (w - 3)) for text, w in zip(self.headings, widths))
        fit_row(sheet, HEADINGS_ROW, lines, 6)
        rooms = [*widths[:labels], sum(widths[labels:])]
        words = [sheet.cell(HEADINGS_ROW - 1, at).value or "" for at, _ in enumerate(rooms, 1)]
        lines = max(ceil(1.2 * width_of(text) / room) for text, room in zip(words, rooms))
        fit_row(sheet, HEADINGS_ROW - 1, lines, 4)
        frozen = self.first_entry if sum(widths[:labels]) <= WIDEST_FROZEN else 1
        sheet.freeze_panes = f"{get_column_letter(frozen)}{FIRST_ROW}"
        fit_page(sheet, widths, labels)
