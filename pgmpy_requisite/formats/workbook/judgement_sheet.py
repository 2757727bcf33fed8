"""The sheet for a table that is made from a few judgements, each of them one number."""

from math import ceil
from typing import Any

from openpyxl.utils import get_column_letter

from ...decisions.models import network_in
from .book import HELPER_HEADINGS, QUESTION, Book, Form
from .styles import fit_column, fit_row, put_text, width_of
from .table_sheet import HEADINGS_ROW, TableSheet

WIDTH_OF_A_QUESTION = 60


class JudgementSheet(TableSheet):
    """Its columns are a name, the question, the cell to fill, and the helpers."""

    def __init__(self, sheet: Any, book: Book, form: Form) -> None:
        super().__init__(sheet, book, form)
        self._lay_out([*form.given, QUESTION], HELPER_HEADINGS[1:])
        network, table = network_in(book.model), form.compact
        self._judgements = table.judgements(network.states, network.descriptions) if table else []

    def _question(self, name: str) -> list[str]:
        return ["", "", ""]

    def _write_labels(self, row: int, at: int, labels: Any, style: str) -> None:
        label, question = labels[0], self._judgements[at].question
        put_text(self.sheet, row, 1, label, style)
        put_text(self.sheet, row, 2, question, style)
        fit_row(self.sheet, row, ceil(1.1 * width_of(question) / WIDTH_OF_A_QUESTION), 8)
        least = "1E-6" if self._judgements[at].is_positive else "-1E+12"
        hint = "Enter a number above 0." if self._judgements[at].is_positive else "Enter a number."
        self._allow(f"{get_column_letter(self.first_entry)}{row}", "decimal", least, "1E+12", hint)

    def _is_good(self, at: int, first: str, last: str) -> str:
        return f"N({first})>0" if self._judgements[at].is_positive else f"ISNUMBER({first})"

    def _restrict_entries(self) -> None:
        """Each cell has its own rule."""

    def _fit_columns(self) -> list[int]:
        widths = super()._fit_columns()
        widths[1] = self.sheet.column_dimensions["B"].width = WIDTH_OF_A_QUESTION
        widths[-1] = fit_column(self.sheet, len(widths), [], least=24)
        return widths

    def _fit(self) -> None:
        super()._fit()
        self.sheet.row_dimensions[HEADINGS_ROW - 1].height = 4
        self.sheet.page_setup.fitToWidth = 1
