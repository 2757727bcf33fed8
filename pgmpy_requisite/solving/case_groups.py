"""Some of the cases of a table, and the ways to divide them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..ball import Node
from ..network.evidence import Findings
from ..network.states import EMPTY, Codes

Rows = NDArray[np.intp]


class Group(NamedTuple):
    """Cases, by their rows in the table, with a line of cells for each column that may matter."""

    rows: Rows
    columns: Sequence[Node]
    cells: Codes

    @classmethod
    def of(cls, codes: Mapping[Node, Codes], count: int) -> "Group":
        """Return all the cases of a table."""
        cells = np.array([*codes.values()]) if codes else np.empty((0, count), np.int8)
        return cls(np.arange(count), [*codes], cells)

    def findings(self) -> Findings:
        """Return the columns that all these cases fill as observed, and the others as weighed."""
        extremes = [*zip(self.columns, self.cells.min(1).tolist(), self.cells.max(1).tolist())]
        return Findings(
            {node: None for node, least, _ in extremes if least != EMPTY},
            {node: [] for node, least, most in extremes if least == EMPTY != most},
        )

    def findings_of(self, at: int) -> Findings:
        """Return what one of the cases observes."""
        cells = zip(self.columns, self.cells[:, at].tolist())
        return Findings({node: state for node, state in cells if state != EMPTY})

    def with_only(self, columns: Sequence[Node]) -> "Group":
        """Return the same cases with these columns."""
        line_of = {node: at for at, node in enumerate(self.columns)}
        return Group(self.rows, columns, self.cells[[line_of[node] for node in columns]])

    def part(self, cases: Rows | slice) -> "Group":
        """Return the cases at these positions."""
        cells = self.cells[:, cases] if isinstance(cases, slice) else self.cells.take(cases, 1)
        return Group(self.rows[cases], self.columns, cells)

    def split(self, node: Node) -> list["Group"]:
        """Return the cases that observe this node, and those that do not."""
        is_empty = self.cells[self.columns.index(node)] == EMPTY
        return [self.part(np.flatnonzero(each)) for each in (~is_empty, is_empty)]

    def distinct(self) -> tuple["Group", Rows]:
        """Return one case for each combination of cells, and the row that each case equals."""
        key, span = np.zeros(len(self.rows), dtype=np.int64), 1
        for cells, most in zip(self.cells, self.cells.max(1).tolist()):
            width = most - EMPTY + 1
            if span * width >= 2**62:
                key, span = np.unique(key, return_inverse=True)[1], len(self.rows)
            key, span = key * width + cells - EMPTY, span * width
        _, first, inverse = np.unique(key, return_index=True, return_inverse=True)
        return self.part(first), self.rows[first][inverse]
