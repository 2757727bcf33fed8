"""The numbers on one table's sheet, however its rows and columns have been moved about."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ...decisions.models import network_in
from ...errors import RequisiteError
from ...network import ROUNDING_IN_FLOATS, ROUNDING_THAT_SHOWS, Array, Mask
from ...network.provenance import are_alike
from ...network.states import StateIndex
from ...network.typed_rows import leaves_a_rest
from ...support.sheets import Percentage, is_blank
from ...support.wording import listed, plain_text, quoted
from .book import ANY_CASE, EXACT, EXPERIENCE, HELPER_HEADINGS, QUESTION, Book, Form
from .cell_numbers import BadCellError, is_bare, number_in, row_meant

# The mark and the headings are looked for this far down a sheet.
ROWS_SEARCHED = 100
# Lines with "any" may stand for this many rows in all.
MOST_ROWS_COVERED = 200_000
_ANY = -1


class SheetLine(NamedTuple):
    """A line of a sheet, counted from 1."""

    number: int
    cells: Sequence[Any]


@dataclass
class Filled:
    """What was found for a form.

    Attributes
    ----------
    rows
        A row of numbers for each combination of the parents' states; NaN if it has none.
    experience, of_experience
        How many cases each row is worth, or NaN; and the column of that, if there is one.
    mistakes, gaps
        A sentence for each wrong cell or row, and for each needed one that is not finished.
    doubts
        A sentence for each thing that was typed and is not taken, or is not likely to be meant.
    headings, given, entries
        The line of the headings with its cells, and the columns of the parents and of the numbers.
    lines
        For each row that has one, the line that stands for it, with all its cells.
    is_answered
        Which rows the expert had answered in an earlier round. In a workbook of version 3 or
        earlier, these are the rows that are known to have been blank when it went out.
    """

    rows: Array
    experience: Array
    is_answered: Mask
    of_experience: int | None = None
    mistakes: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    headings: SheetLine = field(default_factory=lambda: SheetLine(0, []))
    given: list[int] = field(default_factory=list)
    entries: list[int] = field(default_factory=list)
    lines: dict[int, SheetLine] = field(default_factory=dict)

    def helpers(self) -> dict[str, int]:
        """Return the column of each helper, the last if a heading repeats."""
        own, names = {*self.given, *self.entries}, [*HELPER_HEADINGS, QUESTION]
        columns = {plain_text(it): at for at, it in enumerate(self.headings.cells) if at not in own}
        return {name: columns[name.lower()] for name in names if name.lower() in columns}


def read_form(
    book: Book, form: Form, sheet: str, rows: Iterable[Sequence[Any]], normalize: bool = False
) -> Filled:
    """Return the numbers on a sheet, with all that is wrong on it.

    With `normalize`, a row that has all its cells is rescaled, whatever its sum.
    """
    return _Reader(book, form, sheet, normalize).read(enumerate(rows, 1))


def _letter(column: int) -> str:
    from openpyxl.utils import get_column_letter

    return get_column_letter(column + 1)


def _position(labels: StateIndex, cell: object) -> int | None:
    """Return which label a cell holds, by the rule for states."""
    position = labels.code(cell)
    return position if position >= 0 else None


class _Reader:
    def __init__(self, book: Book, form: Form, sheet: str, normalize: bool) -> None:
        self.book, self.form, self.sheet, self.normalize = book, form, sheet, normalize
        self.is_value = book.is_value(form.node)
        self.needed = form.needed()
        rows = np.full((len(self.needed), len(form.columns)), np.nan)
        self.found = Filled(rows, rows[:, 0].copy(), np.zeros(len(rows), bool))
        self.given, self.entries = self.found.given, self.found.entries

    def place(self, line: int, columns: Sequence[int]) -> str:
        ends = dict.fromkeys(f"{_letter(at)}{line}" for at in (min(columns), max(columns)))
        return f"Sheet {quoted(self.sheet)}, cell{'s' * (len(ends) - 1)} {':'.join(ends)}"

    def case(self, at: int) -> str:
        form = self.form
        states = zip(form.given, form.labels, np.unravel_index(at, form.sizes))
        return ", ".join(f"{heading} = {labels[int(k)]}" for heading, labels, k in states)

    def read(self, rows: Iterator[tuple[int, Sequence[Any]]]) -> Filled:
        if not self.find_headings(islice(rows, ROWS_SEARCHED)):
            return self.found
        width = max(*self.given, *self.entries, self.found.of_experience or 0) + 1
        lines, general = self.found.lines, []
        strays, indexes = [], [StateIndex(None, labels) for labels in self.form.labels]
        for number, row in rows:
            if not row:
                continue
            line = SheetLine(number, [*row, *[None] * (width - len(row))])
            labels = [line.cells[at] for at in self.given]
            positions: Any = [*map(self.position, indexes, labels)]
            if None in positions:
                wrong = positions.index(None)
                strays += [] if self.is_empty(line) else [self.stray(number, labels, wrong)]
            elif _ANY in positions:
                general += [] if self.is_empty(line) else [(positions, line)]
            else:
                self.take(int(np.ravel_multi_index(positions, self.form.sizes)), line)
        self.take_general(general)
        for at, line in lines.items():
            self.read_row(at, line.number, self.numbers_on(line))
            self.read_experience(at, line)
        self.compare_with_what_went_out()
        if self.form.has_judgements and not self.found.mistakes:
            self.check_judgements()
        self.found.mistakes[:] = dict.fromkeys(self.found.mistakes)
        self.found.gaps[:] = dict.fromkeys(self.found.gaps)
        if len(lines) < len(self.needed):  # otherwise the strays are only notes
            self.found.mistakes += strays
        self.found.gaps += [
            f"Sheet {quoted(self.sheet)} has no row for {self.case(at)}."
            for at in np.flatnonzero(self.needed).tolist()
            if at not in lines
        ]
        return self.found

    def compare_with_what_went_out(self) -> None:
        """Note the earlier answers, and drop the model's experience where its numbers have gone."""
        found, came = self.found, self.book.came_with.get(self.form.node)
        if came is None:
            order = found.helpers().get("Order")
            for at, line in found.lines.items():
                found.is_answered[at] = not is_blank(dict(enumerate(line.cells)).get(order))  # type: ignore[arg-type]
            return
        found.is_answered[self.book.answered[self.form.node]] = True
        is_the_models = are_alike(found.experience[:, None], came[:, -1:]) & ~found.is_answered
        for at in np.flatnonzero(is_the_models & ~are_alike(found.rows, came[:, :-1])).tolist():
            found.experience[at], line = np.nan, found.lines[at]
            cells = [None if n == found.of_experience else it for n, it in enumerate(line.cells)]
            found.lines[at] = line._replace(cells=cells)

    def position(self, labels: StateIndex, cell: object) -> int | None:
        """Return which label a cell holds, or `_ANY`."""
        position, allows_any = (
            _position(labels, cell),
            self.book.version > 1 and not self.form.compact,
        )
        is_any = position is None and allows_any and plain_text(cell) in (ANY_CASE, "*")
        return _ANY if is_any else position

    def numbers_on(self, line: SheetLine) -> list[Any]:
        return [line.cells[at] for at in self.entries]

    def is_empty(self, line: SheetLine) -> bool:
        return all(map(is_blank, self.numbers_on(line)))

    def take(self, at: int, line: SheetLine) -> None:
        """Let a line stand for a row, unless another does and has other numbers."""
        earlier = self.found.lines.get(at)
        if earlier is None or self.is_empty(earlier):
            self.found.lines[at] = line
        elif not self.is_empty(line) and self.numbers_on(line) != self.numbers_on(earlier):
            self.found.mistakes.append(
                f"{self.place(line.number, self.entries)}: the case {self.case(at)} has other "
                f"numbers in row {earlier.number}."
            )

    def take_general(self, general: Sequence[tuple[list[int], SheetLine]]) -> None:
        """Let lines with "any" stand for the rows that no more specific line has numbers for."""
        sizes, lines = self.form.sizes, self.found.lines
        covering: dict[int, dict[frozenset[int], list[SheetLine]]] = {}
        count = 0
        for positions, line in general:
            states = [range(n) if at == _ANY else [at] for at, n in zip(positions, sizes)]
            if (count := count + prod(map(len, states))) > MOST_ROWS_COVERED:
                place = self.place(line.number, self.given)
                self.found.mistakes.append(f'{place}: too many lines with "any" overlap.')
                return
            named = frozenset(column for column, at in enumerate(positions) if at != _ANY)
            for at in np.ravel_multi_index(tuple(zip(*product(*states))), sizes).tolist():
                if at not in lines or self.is_empty(lines[at]):
                    covering.setdefault(at, {}).setdefault(named, []).append(line)
        for at, by_named in covering.items():
            for named, its in by_named.items():
                for line in () if any(named < other for other in by_named) else its:
                    self.take(at, line)

    def find_headings(self, rows: Iterable[tuple[int, Sequence[Any]]]) -> bool:
        """Find the first row that has every heading, and the leftmost column for each."""
        headings = [*self.form.given, *self.form.columns]
        lacking, index = headings, StateIndex(None, headings)
        for line, row in rows:
            columns: dict[int | None, int] = {}
            exact = {*filter(headings.__contains__, row)}
            for column, cell in enumerate(row):
                at = None if is_blank(cell) else _position(index, cell)
                if at is not None and (cell in exact or headings[at] not in exact):
                    columns.setdefault(at, column)
            if len(columns) == len(headings):
                found = [columns[at] for at in range(len(headings))]
                self.given += found[: len(self.form.given)]
                self.entries += found[len(self.form.given) :]
                self.found.headings = SheetLine(line, row)
                if self.book.version > 2 and not self.is_value:
                    self.find_experience({at: it for at, it in enumerate(row) if at not in found})
                return True
            absent = [heading for at, heading in enumerate(headings) if at not in columns]
            lacking = min(lacking, absent, key=len)
        self.found.mistakes.append(
            f"Sheet {quoted(self.sheet)} has lost the headings {listed(lacking)}; put them back."
        )
        return False

    def find_experience(self, others: dict[int, Any]) -> None:
        texts = {at: plain_text(it) for at, it in others.items() if not is_blank(it)}
        named = (at for at, text in texts.items() if text.startswith("experience"))
        self.found.of_experience = next(named, None)
        are_ours = {*texts.values()} <= {*map(plain_text, (*HELPER_HEADINGS, QUESTION))}
        if self.found.of_experience is None and not are_ours:
            self.found.mistakes.append(
                f"Sheet {quoted(self.sheet)} has lost the heading {quoted(EXPERIENCE)}; put it "
                "back, above an empty column if no row has any."
            )

    def stray(self, line: int, labels: Sequence[Any], wrong: int) -> str:
        held = "is blank" if is_blank(labels[wrong]) else f"holds {str(labels[wrong])[:40]!r}"
        return (
            f"{self.place(line, [self.given[wrong]])} {held}, but {self.form.given[wrong]} is one "
            f"of {listed(self.form.labels[wrong])}."
        )

    def read_row(self, at: int, line: int, cells: Sequence[Any]) -> None:
        found = self.found
        filled = {column: cell for column, cell in zip(self.entries, cells) if not is_blank(cell)}
        if not filled:
            if self.needed[at]:
                found.gaps.append(f"{self.place(line, self.entries)}: blank ({self.case(at)}).")
            return
        is_single = self.book.has_single_numbers(self.form)
        numbers, least = {}, self.book.least_utility() if self.is_value else 0
        least = -np.inf if self.form.has_judgements else least
        for column, cell in filled.items():
            try:
                numbers[column] = number_in(cell, may_be_thousands=is_single or self.normalize)
                if numbers[column] < least - (
                    ROUNDING_IN_FLOATS if self.is_value else ROUNDING_THAT_SHOWS
                ):
                    raise BadCellError(f"holds {numbers.pop(column):.6g}, which is below 0")
            except BadCellError as error:
                found.mistakes.append(f"{self.place(line, [column])} {error}.")
        if len(numbers) == len(filled):
            row = np.maximum([numbers.get(column, 0.0) for column in self.entries], least)
            blank = [column for column in self.entries if column not in filled]
            are_bare = [it in filled and is_bare(filled[it]) for it in self.entries]
            found.rows[at] = row if is_single else self.distribution(row, line, blank, are_bare)

    def read_experience(self, at: int, line: SheetLine) -> None:
        if (column := self.found.of_experience) is None or is_blank(line.cells[column]):
            return
        if plain_text(cell := line.cells[column]) in (EXACT, "inf", "\u221e"):
            self.found.experience[at] = np.inf
            return
        try:
            cases = self.found.experience[at] = number_in(cell, may_be_thousands=True)
            if cases <= 0:
                raise BadCellError(f"holds {cases:.6g}, but a number of cases is above 0")
            if "%" in str(cell) or isinstance(cell, Percentage):
                raise BadCellError("holds a percentage, but experience is a number of cases")
        except BadCellError as error:
            self.found.mistakes.append(f"{self.place(line.number, [column])} {error}.")

    def check_judgements(self) -> None:
        found, table = self.found, self.form.compact
        judgements = table.judgements(network_in(self.book.model).states, {}) if table else []
        for at, (judgement, (number,)) in enumerate(zip(judgements, found.rows)):
            if judgement.is_positive and number <= 0:
                place = self.place(found.lines[at].number, self.entries)
                found.mistakes.append(f"{place} holds {number:.6g}, but it must be above 0.")
                return
        try:
            found.doubts += filter(None, [self.book.table_of(self.form, found.rows).doubt])
        except RequisiteError as error:
            found.mistakes.append(f"Sheet {quoted(self.sheet)}: {error}")

    def distribution(self, row: Array, line: int, blank: list[int], are_bare: list[bool]) -> Any:
        """Return a row that sums to 1. Blank cells are 0 only if the others leave nothing over."""
        try:
            meant = row_meant(row, are_bare)
        except BadCellError as error:
            self.found.mistakes.append(f"{self.place(line, self.entries)}: the row {error}.")
            return np.nan
        if meant is None and self.normalize and not blank and len({*are_bare}) == 1:
            meant = row / row.max() if row.any() else np.ones(len(row))
        row = row if meant is None else meant
        total = sum(row.tolist())
        if meant is None or (blank and leaves_a_rest(row.tolist())):
            if blank and total < 1:
                message = f"{self.place(line, blank[:1])} is blank, and the rest of its row sums to"
                self.found.gaps.append(f"{message} {total:.9g}.")
                self.found.doubts.append(f"{message} {total:.9g}, so the row is left out.")
            else:
                place = self.place(line, self.entries)
                self.found.mistakes.append(f"{place}: the sum is {total:.6g}, not 1.")
        elif self.form.node in (self.book.deterministic or ()) and np.count_nonzero(row) > 1:
            self.found.mistakes.append(
                f"{self.place(line, self.entries)}: {quoted(self.form.node)} was audited as "
                "deterministic, so one cell must be 1 and the others 0."
            )
        else:
            return row if abs(total - 1) <= ROUNDING_IN_FLOATS else row / total
        return np.nan
