"""A file of cases as the positions of states, a chunk of rows at a time."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..errors import FileFormatError, RequisiteError
from ..network import Network, State
from ..network.cells import BAD, EMPTY, Codes, code_of, fault_of
from ..support.records import Record, Records, Score
from ..support.sheets import UnsavedFormula, is_blank
from ..support.wording import counted, listed, plain_text, quoted, suggestion

CELLS_AT_ONCE = 400_000
MOST_SPELLINGS_KEPT = 10_000
UNOBSERVED = ("", "na", "n/a", "?", "*")


class Chunk(NamedTuple):
    """Some cases: their lines, the cells that are passed through, and each column's states."""

    lines: Sequence[int]
    passed: Sequence[Sequence[Any]]
    codes: dict[Node, Codes]
    is_bad: Any


class _Headings:
    """Finds the node that a heading names, exactly or else whatever its case and outer spaces."""

    def __init__(self, network: Network) -> None:
        self._exact = {str(node): node for node in network.parents}
        self._alike: dict[str, list[Node]] = {}
        for node in network.parents:
            self._alike.setdefault(plain_text(node), []).append(node)

    def nodes_for(self, cell: object) -> list[Node]:
        if is_blank(cell):
            return []
        for text in (str(cell), _unquoted(cell)):
            if text in self._exact:
                return [self._exact[text]]
        return self._alike.get(plain_text(_unquoted(cell)), [])


def _unquoted(cell: object) -> str:
    """Return a cell without outer spaces, and without the quotes that a space before them kept."""
    text = str(cell).replace("\ufeff", "").strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text


def header_score(network: Network) -> Score:
    """Return the measure by which the header is found: the nodes named, and then the cells."""
    headings = _Headings(network)

    def score(cells: Sequence[Any]) -> tuple[int, int]:
        named = len({node for cell in cells for node in headings.nodes_for(cell)[:1]})
        return named, named and sum(not is_blank(cell) for cell in cells)

    return score


class _Column(dict[Any, int]):
    """The code for each way in which a node's cells are written."""

    def __init__(self, node: Node, states: Sequence[State] | None) -> None:
        self.node, self.states = node, states

    def __missing__(self, cell: Any) -> int:
        code = self._code(cell)
        # True and 1 are one key, but may be different states.
        if type(cell) is str and len(self) < MOST_SPELLINGS_KEPT:
            self[cell] = code
        return code

    def _code(self, cell: Any) -> int:
        if cell is None:
            return EMPTY
        text = _unquoted(cell)
        readings = [cell, text]
        if text.lstrip("-").replace(",", ".").replace(".", "", 1).isdigit() and not text.isdigit():
            with suppress(ValueError):  # 2.0 for the state 2, or 0,5 for 0.5
                readings.append(float(text.replace(",", ".")))
        return code_of(self.node, self.states, readings, plain_text(text) in UNOBSERVED)

    def fault(self, cell: Any) -> str:
        if isinstance(cell, UnsavedFormula):
            return "The file lacks this formula's result; open it in a spreadsheet and save it."
        return fault_of(self.node, self.states, cell[:60] if isinstance(cell, str) else cell)


class Cases:
    """The rows of a file under its header.

    Attributes
    ----------
    targets
        As given, or else the nodes that are not columns.
    passed_headings
        The headings of the columns that are not evidence, a target's own among them.
    """

    def __init__(self, network: Network, records: Records, targets: Sequence[Node]) -> None:
        self._records = records
        _, header = next(records.rows, (0, []))
        while header and is_blank(header[-1]):
            header.pop()
        self._header = ["" if cell is None else str(cell) for cell in header]
        positions = self._positions(network)
        self.targets = list(targets) or [node for node in network.parents if node not in positions]
        if not self.targets:
            raise RequisiteError("Every node is a column; name the ones to predict with -q.")
        self._columns = {
            at: _Column(node, network.states(node))
            for node, at in positions.items()
            if node not in self.targets
        }
        self._passed = [at for at in range(len(header)) if at not in self._columns]
        self.passed_headings = [self._header[at] for at in self._passed]
        unused = [node for node in network.parents if node not in positions]
        for at in self._passed:
            hint = suggestion(self._header[at], unused, cutoff=0.75)
            if at not in positions.values() and hint != ".":
                warnings.warn(
                    f"The column {self._header[at]!r} is not a node, so it is only passed "
                    f"through{hint}",
                    stacklevel=2,
                )

    def _positions(self, network: Network) -> dict[Node, int]:
        headings, positions = _Headings(network), {}
        for at, heading in enumerate(self._header):
            nodes = headings.nodes_for(heading)
            if len(nodes) > 1:
                raise FileFormatError(f"The column {heading!r} could be any of {listed(nodes)}.")
            if nodes and nodes[0] in positions:
                raise FileFormatError(f"There is more than one column for {quoted(nodes[0])}.")
            positions.update(dict.fromkeys(nodes, at))
        if not positions:
            raise FileFormatError(
                "No header names a node of the model. Head the columns with names such as "
                f"{listed(network.parents, most=5)}."
            )
        return positions

    def place(self, line: int) -> str:
        """Return where a case stands."""
        sheet = self._records.sheet
        return f"Line {line}" if sheet is None else f"Sheet {sheet!r}, line {line}"

    def chunks(self, answer_width: int, stop_at_bad: bool, advice: str) -> Iterator[Chunk]:
        """Yield the cases, few enough at a time for memory not to grow with the file."""
        rows, at_once = self._rows(), max(1, CELLS_AT_ONCE // (len(self._header) + answer_width))
        while some := list(islice(rows, at_once)):
            lines, cells = zip(*some)
            columns = list(zip(*cells))
            codes = {
                at: np.fromiter(map(column.__getitem__, columns[at]), np.int32, len(lines))
                for at, column in self._columns.items()
            }
            is_bad = np.zeros(len(lines), bool)
            for each in codes.values():
                is_bad |= each == BAD
            if stop_at_bad and is_bad.any():
                row = int(is_bad.argmax())
                at = next(at for at, each in codes.items() if each[row] == BAD)
                raise FileFormatError(
                    f"{self.place(lines[row])}, column {at + 1} ({self._header[at].strip()}): "
                    f"{self._columns[at].fault(columns[at][row])} {advice}"
                )
            passed = list(zip(*(columns[at] for at in self._passed))) or [()] * len(lines)
            yield Chunk(lines, passed, {self._columns[a].node: c for a, c in codes.items()}, is_bad)

    def _rows(self) -> Iterator[Record]:
        """Yield the rows that are not blank, each as long as the header."""
        width, is_text = len(self._header), self._records.sheet is None
        blank = skipped = 0
        for line, cells in self._records.rows:
            if all(map(is_blank, cells)):
                blank += len(cells) >= width or width == 1 or not is_text
                continue
            if len(cells) != width:
                if (is_text and len(cells) < width) or not all(map(is_blank, cells[width:])):
                    raise FileFormatError(
                        f"{self.place(line)} has {counted(len(cells), 'cell')}, but the header "
                        f"has {width}."
                    )
                cells = [*cells, *[None] * width][:width]
            skipped = blank
            yield line, cells
        if skipped and not self._passed:  # then nothing shows which case an answer is for
            warnings.warn(
                f"Skipped {counted(skipped, 'blank row')}. For a case with nothing observed, "
                "write ? in a cell.",
                stacklevel=2,
            )
