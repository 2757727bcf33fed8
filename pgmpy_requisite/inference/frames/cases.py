"""The rows of a pandas DataFrame as cases, answered a chunk at a time."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...ball import Node
from ...errors import UnknownStateError
from ...network import Network
from ...network.states import BAD, EMPTY, Codes, StateIndex
from ...solving import Solver
from ...solving.chunks import Chunk
from ...solving.threads import SharedTasks
from ...support.progress import progress_bar
from ...support.wording import listed, quoted, shortened
from ...warning import InputWarning, warn
from .columns import codes_of

CELLS_AT_ONCE = 8_000_000
MOST_ROWS_AT_ONCE = 100_000
ROWS_WORTH_THREADS = 20_000


class FrameCases:
    """A frame whose columns at `positions` are evidence.

    With `advice` on how to go on, a bad row is an error. That has `where` after the row's label.
    """

    def __init__(
        self,
        solver: Solver,
        data: pd.DataFrame,
        positions: Mapping[Node, int],
        advice: str,
        where: str = "",
    ) -> None:
        self._advice, self._where, self._with_empty_cells = advice, where, set[Node]()
        self.solver, self.network = solver, solver.network
        self.data, self.positions = data, positions

    def chunks(self, width: int) -> Iterator[tuple[slice, Chunk]]:
        """Yield few enough rows at a time for answers of this width, and then give any warning."""
        yield from self.quiet_chunks(width)
        warn_of_lost_states(
            self.network, [n for n in self.positions if n in self._with_empty_cells]
        )

    def quiet_chunks(self, width: int) -> Iterator[tuple[slice, Chunk]]:
        """Yield the same, and leave the warning to the caller."""
        count = len(self.data)
        at_once = max(
            1, min(MOST_ROWS_AT_ONCE, CELLS_AT_ONCE // (len(self.positions) + width or 1))
        )
        with progress_bar(total=count, unit="row") as bar:
            for start in range(0, count, at_once):
                rows = slice(start, start + at_once)
                part = self.data.iloc[rows] if count > at_once else self.data
                codes, is_bad = self._coded(part), np.zeros(len(part), dtype=bool)
                for node, cells in codes.items():
                    if (least := cells.min()) == BAD:
                        is_bad |= cells == BAD
                    if least == EMPTY or (least == BAD and (cells == EMPTY).any()):
                        self._with_empty_cells.add(node)
                if self._advice and is_bad.any():
                    raise self._bad_cell(part, codes, int(is_bad.argmax()))
                place = partial(self._place, part)
                yield rows, Chunk(codes, is_bad, place, bar.update, self._advice)

    def _coded(self, part: pd.DataFrame) -> dict[Node, Codes]:
        codes: dict[Node, Any] = {}

        def code(node: Node, column: "pd.Series[Any]", index: StateIndex | None) -> None:
            codes[node] = codes_of(column, index)

        with SharedTasks(self.solver.threads if len(part) >= ROWS_WORTH_THREADS else 1) as tasks:
            for node, column in part.items():
                if node in self.positions:
                    codes[node] = None  # which keeps the order of the columns
                    tasks.add(partial(code, node, column, self.network.index(node)))
        return codes

    def _bad_cell(self, part: pd.DataFrame, codes: Mapping[Node, Codes], row: int) -> Exception:
        node = next(node for node, cells in codes.items() if cells[row] == BAD)
        index: Any = self.network.index(node)
        cause = index.fault(part.iat[row, self.positions[node]])
        place = f"{self._place(part, row)}, column {quoted(node)}"
        return UnknownStateError(f"{place}: {cause}", advice=self._advice, remedy="errors")

    def _place(self, part: pd.DataFrame, row: int) -> str:
        return f"Row {quoted(part.index[row])}{self._where}"


def warn_of_lost_states(network: Network, with_empty_cells: Iterable[Node]) -> None:
    """Warn of the columns whose empty cells may have held a state such as ``"None"``."""
    lost = [
        f"{quoted(node)} ({listed(states)})"
        for node in with_empty_cells
        if (index := network.index(node)) and (states := index.named_like_missing())
    ]
    if lost:
        warn(
            InputWarning(
                "Empty cells are taken as unobserved, but these columns have a state that "
                f"pandas.read_csv turns into NaN: {shortened(lost)}.",
                advice="If the data came from a file, read it with keep_default_na=False, "
                'na_values=[""] (from R, ["NA"]).',
            )
        )
