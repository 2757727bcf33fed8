"""A file of cases as the positions of states, a chunk of rows at a time."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import islice
from typing import Any

import numpy as np

from ..ball import Node
from ..errors import FileFormatError, RequisiteError
from ..network import Array, Network
from ..network.states import BAD
from ..solving.chunks import Chunk
from ..support.records import Record, Records, Score
from ..support.sheets import is_blank
from ..support.wording import counted, listed, look_alikes, plain_text, quoted, suggestion
from ..warning import InputWarning, warn
from .case_cells import Column, DecimalMarks, bare_text, plain_number
from .written_numbers import is_number

CELLS_AT_ONCE = 400_000
MOST_HEADINGS_COMPARED = 200
COLUMNS_TRIED = 8  # under a row that may be the header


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
        for text in (str(cell), bare_text(cell)):
            if text in self._exact:
                return [self._exact[text]]
        return self._alike.get(plain_text(bare_text(cell)), [])


def header_score(network: Network) -> Score:
    """Return the measure by which the header is found.

    That is whether a row below has as many cells; then the nodes that it names, the states under
    those, and its cells.
    """
    headings = _Headings(network)

    def score(cells: Sequence[Any], below: Sequence[Sequence[Any]]) -> tuple[int, ...]:
        named = {node: at for at, cell in enumerate(cells) for node in headings.nodes_for(cell)[:1]}
        if not named:
            return ()
        width = max(at for at, cell in enumerate(cells, 1) if not is_blank(cell))
        rows = [row for row in below if len(row) >= width and _is_filler(row[width:])]
        states = sum(
            index.is_name(row[at])
            or bool(index.intervals and any(is_number(str(row[at]), mark) for mark in ".,"))
            for node, at in islice(named.items(), COLUMNS_TRIED)
            if (index := network.index(node))
            for row in rows
        )
        return bool(rows), len(named), states, sum(not is_blank(cell) for cell in cells)

    return score


def _is_filler(cells: Sequence[Any]) -> bool:
    """Return whether the cells after a row's last are blank, or a comment."""
    return str(next((cell for cell in cells if not is_blank(cell)), "//")).lstrip().startswith("//")


def _warn_of_near_misses(
    network: Network, headings: Sequence[str], unused: Sequence[Node], fate: str
) -> None:
    """Warn of each heading that is spelt like a node, holds its name, or is its description."""
    described = {
        plain_text(network.descriptions[n]): n for n in unused if n in network.descriptions
    }
    for at, (heading, nodes) in enumerate(look_alikes(headings, unused).items()):
        nodes += [described[text]] if (text := plain_text(heading)) in described else []
        hint = f"; did you mean {' or '.join(map(quoted, dict.fromkeys(nodes[:3])))}?"
        if not nodes:
            hint = suggestion(heading, unused, cutoff=0.75) if at < MOST_HEADINGS_COMPARED else "."
        if hint != ".":
            warn(InputWarning(f"The column {heading!r} is not a node, so {fate}{hint}"))


class Cases:
    """The rows of a file under its header.

    Attributes
    ----------
    targets
        As given, or if those are empty, the nodes that are not columns. If they are None, there are
        none, and every column is passed through.
    passed_headings
        The headings of the columns that are not evidence, a target's own among them.
    positions
        The position of each node's column.
    strangers
        The heading at each other position. A warning on one says what its `fate` is.
    """

    def __init__(
        self,
        network: Network,
        records: Records,
        targets: Sequence[Node] | None,
        fate: str = "it is only passed through",
    ) -> None:
        self._records = records
        _, header = next(records.rows, (0, []))
        while header and is_blank(header[-1]):
            header.pop()
        self._header = ["" if cell is None else str(cell) for cell in header]
        self.positions = positions = self._positions(network)
        others = [node for node in network.parents if node not in positions]
        self.targets = [] if targets is None else list(targets) or others
        if not self.targets and targets is not None:
            raise RequisiteError(
                "Every node is a column; name the ones to predict with -q, or pass --impute."
            )
        queried, self._marks = set(self.targets), DecimalMarks(records.separator)
        self._columns = {
            at: Column(node, network.index(node), self._marks)
            for node, at in positions.items()
            if node not in queried
        }
        self._passed = [at for at in range(len(header)) if at not in self._columns or not queried]
        self.passed_headings = [self._header[at] for at in self._passed]
        if not self._columns:
            warn(
                InputWarning(
                    "No column is evidence, because a queried node's own never is: every row gets "
                    "the prior."
                )
            )
        named = set(positions.values())
        self.strangers = {at: it for at, it in enumerate(self._header) if at not in named}
        _warn_of_near_misses(network, [*self.strangers.values()], others, fate)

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
                "No header names a node of the model.",
                advice=f"Head the columns with names such as {listed(network.parents, most=5)}.",
            )
        return positions

    def cell_for(self, node: Node, state: int) -> Any:
        """Return a state as its node's column has written such things so far."""
        return self._columns[self.positions[node]].cell_for(state)

    def numbers_in(self, cells: Sequence[Any]) -> Array:
        """Return the number in each of some cells of the latest chunk, or NaN."""
        number_in = cache(partial(plain_number, marks=self._marks))
        return np.fromiter(map(number_in, cells), np.float64, len(cells))

    def _place(self, lines: Sequence[int], at: int) -> str:
        sheet, line = self._records.sheet, lines[at]
        return f"Line {line}" if sheet is None else f"Sheet {sheet!r}, line {line}"

    def chunks(
        self, answer_width: int, advice: str, advance: Callable[[int], Any]
    ) -> Iterator[tuple[Sequence[Sequence[Any]], Chunk]]:
        """Yield the cells that are passed through and the cases, so few that memory stays flat.

        With `advice` on how to go on, a bad cell is an error.
        """
        rows, at_once = self._rows(), max(1, CELLS_AT_ONCE // (len(self._header) + answer_width))
        while some := list(islice(rows, at_once)):
            lines, cells = zip(*some)
            columns = list(zip(*cells))
            self._marks.columns, self._marks.own = columns, self._columns
            codes = {
                at: np.fromiter(map(column.__getitem__, columns[at]), np.int32, len(lines))
                for at, column in self._columns.items()
            }
            is_bad = np.zeros(len(lines), bool)
            for each in codes.values():
                is_bad |= each == BAD
            if advice and is_bad.any():
                row = int(is_bad.argmax())
                at = next(at for at, each in codes.items() if each[row] == BAD)
                raise FileFormatError(
                    f"{self._place(lines, row)}, column {at + 1} ({self._header[at].strip()}): "
                    f"{self._columns[at].fault(columns[at][row])}",
                    advice=advice,
                )
            passed = list(zip(*(columns[at] for at in self._passed))) or [()] * len(lines)
            by_node = {self._columns[at].node: its for at, its in codes.items()}
            yield passed, Chunk(by_node, is_bad, partial(self._place, lines), advance, advice)

    def _rows(self) -> Iterator[Record]:
        """Yield the rows that are not blank, each as long as the header."""
        width, is_text = len(self._header), self._records.sheet is None
        blank = skipped = 0
        for line, cells in self._records.rows:
            if all(map(is_blank, cells)):
                blank += len(cells) >= width or width == 1 or not is_text
                continue
            if len(cells) != width:
                if (is_text and len(cells) < width) or not _is_filler(cells[width:]):
                    raise FileFormatError(
                        f"{self._place([line], 0)} has {counted(len(cells), 'cell')}, but the "
                        f"header has {width}."
                    )
                cells = [*cells, *[None] * width][:width]
            skipped = blank
            yield line, cells
        if skipped and not self._passed:  # then nothing shows which case an answer is for
            warn(
                InputWarning(
                    f"Skipped {counted(skipped, 'blank row')}.",
                    advice="For a case with nothing observed, write ? in a cell.",
                )
            )
