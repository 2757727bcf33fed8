"""The sheet on which one table is filled in."""

from itertools import product
from math import ceil
from typing import Any

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from ...decisions.models import network_in, rows_of
from ...network import ROUNDING_IN_FILES
from .book import HELPER_HEADINGS, Book, Form
from .cell_text import labels_for
from .manifest import table_mark
from .styles import colour_when, fit_column, fit_page, link, put, put_text, width_of

HEADINGS_ROW = 6
FIRST_ROW = HEADINGS_ROW + 1
POINTS_IN_A_LINE = 16
# Frozen columns wider than this would leave no room to scroll in.
WIDEST_FROZEN = 70
NEEDED, OPTIONAL, OK, OFF = "needed", "optional", "ok", "fix"


class TableSheet:
    """Writes a form. Its columns are the parents, the cells to fill, and the helpers."""

    def __init__(self, sheet: Any, book: Book, form: Form) -> None:
        self.sheet, self.book, self.form = sheet, book, form
        self.is_value = book.is_value(form.node)
        self.must_be_function = form.node in (book.deterministic or ())
        self.needed = form.needed()
        self.last_row = HEADINGS_ROW + len(self.needed)
        helpers = HELPER_HEADINGS[self.is_value :]  # utilities have no sum
        self.headings = [*form.given, *form.columns, *helpers]
        self.first_entry = len(form.given) + 1
        self.last_entry = len(form.given) + len(form.columns)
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
        model, node = self.book.model, self.form.node
        known = rows_of(model, node, [*network_in(model).parents[node]])
        rows = list(product(*self.form.labels))
        # The needed rows come first. A line between the two kinds would get in the way of sorting.
        for row, at in enumerate((~self.needed).argsort(kind="stable"), FIRST_ROW):
            numbers = [None] * len(self.form.columns) if known is None else known[at].tolist()
            self._write_row(row, rows[at], numbers, self.needed[at])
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
        put_text(sheet, HEADINGS_ROW - 1, 1, "When...", "bold")
        outcome = "...it is worth" if self.is_value else f"...the chance that {name} is"
        put_text(sheet, HEADINGS_ROW - 1, self.first_entry, outcome, "bold")
        for column, heading in enumerate(self.headings, 1):
            put_text(sheet, HEADINGS_ROW, column, heading, "head")

    def _write_row(self, row: int, labels: Any, numbers: list[Any], is_needed: bool) -> None:
        sheet, kind = self.sheet, "" if is_needed else " optional"
        for column, label in enumerate(labels, 1):
            put_text(sheet, row, column, label, f"label{kind}")
        for column, value in enumerate(numbers, self.first_entry):
            put(sheet, row, column, value, f"entry{kind}")
        first, last = (
            f"{get_column_letter(at)}{row}" for at in (self.first_entry, self.last_entry)
        )
        blank = f"COUNTA({first}:{last})=0"
        if self.is_value:
            is_good = f"ISNUMBER({first})"
        else:
            total = f'=IF({blank},"",SUM({first}:{last}))'
            put(sheet, row, self.column_of["Sum"], total, f"figure{kind}").number_format = "0.000"
            off = f"MIN(ABS(SUM({first}:{last})-1),ABS(SUM({first}:{last})/100-1))"
            is_good = f"ROUND({off},9)<={ROUNDING_IN_FILES}"
        check = f'=IF({blank},"",IF({is_good},"{OK}","{OFF}"))'
        put(sheet, row, self.column_of["Check"], check, f"figure{kind}")
        need = NEEDED if is_needed else OPTIONAL
        put_text(sheet, row, self.column_of["Needed"], need, f"figure{kind}")
        put(sheet, row, self.column_of["Notes"], None, f"label{kind}")

    def _add_checks(self) -> None:
        if self.must_be_function:
            rule, hint = DataValidation("whole", "0", "1"), "Enter 0 or 1."
        elif not self.is_value:
            rule = DataValidation("decimal", "0", "100")
            hint = "Enter a chance from 0 to 1, such as 0.25, or a percentage, such as 25%."
        elif self.book.least_utility() == 0:
            rule, hint = DataValidation("decimal", "0", "1E+307"), "Enter a number, 0 or more."
        else:
            rule, hint = DataValidation("decimal", "-1E+307", "1E+307"), "Enter a number."
        rule.operator, rule.allowBlank, rule.showErrorMessage = "between", True, True
        rule.errorTitle, rule.error = "This does not fit here", hint
        rule.add(self.cells(self.first_entry, self.last_entry).replace("$", ""))
        self.sheet.add_data_validation(rule)
        check = self.column_of["Check"]
        cells = self.cells(self.last_entry + 1, check).replace("$", "")
        for status in (OFF, OK):
            formula = f'${get_column_letter(check)}{FIRST_ROW}="{status}"'
            colour_when(self.sheet, cells, formula, is_good=status == OK)

    def _fit(self) -> None:
        sheet, labels = self.sheet, [*self.form.labels, *[[]] * len(self.headings)]
        widths = [
            fit_column(sheet, column, [heading, *its])
            for column, (heading, its) in enumerate(zip(self.headings, labels), 1)
        ]
        fit_column(sheet, self.column_of["Notes"], [], least=36)
        lines = max(ceil(width_of(text) / (w - 3)) for text, w in zip(self.headings, widths))
        sheet.row_dimensions[HEADINGS_ROW].height = POINTS_IN_A_LINE * lines + 6
        frozen = self.first_entry if sum(widths[: len(self.form.given)]) <= WIDEST_FROZEN else 1
        sheet.freeze_panes = f"{get_column_letter(frozen)}{FIRST_ROW}"
        fit_page(sheet)
