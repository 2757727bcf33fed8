"""The cells of one node in a file of cases: which state each means, and how a state is written."""

import re
from collections.abc import Collection, Sequence
from itertools import chain
from math import nan
from typing import Any

from ..ball import Node
from ..network.states import BAD, EMPTY, READ_AS_NAN, StateIndex
from ..support.caching import cached_property
from ..support.cell_formats import Formatted
from ..support.sheets import UnsavedFormula
from ..support.wording import plain_text
from .written_numbers import (
    as_python_writes_it,
    decimal_mark,
    decimal_marks,
    doubtful_mark,
    has_thousands_points,
    is_number,
    without_spaces,
)

MOST_SPELLINGS_KEPT = 10_000
UNOBSERVED = ("na", "n/a", "nan", "nat", "null", "?", "*")


def bare_text(cell: object) -> str:
    """Return a cell without outer spaces, and without the quotes that a space before them kept."""
    text = str(cell).replace("\ufeff", "").strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text


class DecimalMarks:
    """What the `columns` at hand show of the decimal mark. Those at `own` are the nodes'."""

    def __init__(self, separator: str | None) -> None:
        self.separator = separator
        self.columns: Sequence[Sequence[Any]] = ()
        self.own: Collection[int] = ()

    @cached_property
    def of_nodes(self) -> set[str]:
        """The marks in the nodes' columns."""
        return decimal_marks(chain(*map(self.columns.__getitem__, self.own)))

    @cached_property
    def of_all(self) -> set[str]:
        """The marks in any column."""
        return decimal_marks(chain(*self.columns))

    @cached_property
    def has_thousands_points(self) -> bool:
        """Whether the nodes' columns have a number such as 1.200,5."""
        return has_thousands_points(chain(*map(self.columns.__getitem__, self.own)))


def plain_number(cell: Any, marks: DecimalMarks) -> float:
    """Return the number in a cell that is no node's, or NaN if it has none or could be two."""
    if type(value := cell.value if isinstance(cell, Formatted) else cell) in (int, float):
        return float(value)
    text = without_spaces(bare_text(cell))
    mark = decimal_mark(text) or "."
    if sign := doubtful_mark(text):
        shown = marks.of_all or ({"."} if sign == "." and marks.separator != ";" else set())
        if len(shown) != 1:
            return nan
        (mark,) = shown
    return float(as_python_writes_it(text, mark)) if is_number(text, mark) else nan


class Column(dict[Any, int]):
    """The code for each way in which a node's cells are written."""

    def __init__(self, node: Node, index: StateIndex | None, marks: DecimalMarks) -> None:
        self.node, self.index, self._marks = node, index, marks
        self._names: dict[int, Any] = {}  # how the file writes each state
        self._has_measurements = False

    def __missing__(self, cell: Any) -> int:
        code = self._code(cell)
        # True and 1 are one key, but may be different states.
        if type(cell) is str and len(self) < MOST_SPELLINGS_KEPT:
            self[cell] = code
        return code

    def _code(self, cell: Any) -> int:
        """Apply the one rule to each reading of a cell. Text has its own ways to say "missing"."""
        if cell is None:
            return EMPTY
        text, index = bare_text(cell), self.index
        for reading in self._readings(cell, text, index) if index else ():
            if index and (code := index.code(reading)) >= 0:
                if index.intervals and not index.is_name(reading):
                    self._has_measurements = True
                else:
                    self._names.setdefault(code, cell)
                return code
        if text in READ_AS_NAN or plain_text(text) in UNOBSERVED:
            return EMPTY
        return BAD if index else 0  # without states, all that counts is being observed

    def _readings(self, cell: Any, text: str, index: StateIndex) -> list[Any]:
        if isinstance(cell, Formatted):
            return [cell.value, text]
        if not isinstance(cell, str) or index.is_name(text):
            return [cell, text]
        if "," not in (text := without_spaces(text)) and "." not in text:
            return [cell, text]
        mark = self._mark_for(text, index) if doubtful_mark(text) else decimal_mark(text) or "."
        return [as_python_writes_it(text, mark) if is_number(text, mark) else text] if mark else []

    def _mark_for(self, text: str, index: StateIndex) -> str | None:
        """Return the decimal mark of a number such as 2,500, if the file shows it."""
        marks, sign = self._marks, doubtful_mark(text)
        if marks.of_nodes == {"."} or (marks.of_nodes == {","} and sign == ","):
            return next(iter(marks.of_nodes))
        if marks.of_nodes == {","}:
            return "," if marks.has_thousands_points else None
        if marks.separator == ",":
            return "." if sign == "." else None
        is_thousands = index.code(re.sub("[.,]", "", text)) >= 0
        if sign == ",":
            return None if is_thousands or "." in marks.of_all else ","
        if is_thousands and marks.separator == ";" and not marks.of_all:
            return None
        return None if marks.of_all == {","} else "."

    def cell_for(self, state: int) -> Any:
        """Return a state as this column writes it. Among measurements, that is its middle."""
        index: Any = self.index
        if index.intervals and (self._has_measurements or not self._names):
            for number in index.measurements_for(state):
                text = repr(number).removesuffix(".0")
                has_commas = self._marks.of_nodes == {","}
                return text.replace(".", ",") if has_commas else text
        return self._names.get(state, index.states[state])

    def fault(self, cell: Any) -> str:
        """Return the sentence that says why a cell is no state."""
        if isinstance(cell, UnsavedFormula):
            return "The file lacks this formula's result; open it in a spreadsheet and save it."
        index: Any = self.index
        if not isinstance(cell, str):
            return str(index.fault(str(cell) if isinstance(cell, Formatted) else cell))
        if readings := self._readings(cell, text := bare_text(cell), index):
            return str(index.fault(readings[0]))
        return (
            f"{cell!r} could be {' or '.join(as_python_writes_it(text, mark) for mark in '.,')}. "
            "Write the file's numbers with decimal points, and no mark for thousands."
        )
