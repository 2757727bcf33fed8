"""The rows of a pandas DataFrame as cases, answered a chunk at a time."""

from collections.abc import Iterator, Mapping
from functools import partial
from math import isnan, nan
from typing import Any

import numpy as np
import pandas as pd

from ...ball import Node
from ...errors import RequisiteError, UnknownStateError
from ...network.states import BAD, EMPTY, Codes, StateIndex
from ...solving import Solver
from ...solving.chunks import Chunk
from ...solving.threads import SharedTasks
from ...support.progress import progress_bar
from ...support.wording import listed, quoted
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
        self._advice, self._where, self._cleared = advice, where, set[Node]()
        self.solver, self.network = solver, solver.network
        self.data, self.positions = data, positions

    def chunks(self, width: int) -> Iterator[tuple[slice, Chunk]]:
        """Yield few enough rows at a time for answers of this width."""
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
                        self._require_no_lost_state(node)
                if self._advice and is_bad.any():
                    raise self._bad_cell(part, codes, int(is_bad.argmax()))
                place = partial(self._place, part)
                yield rows, Chunk(codes, is_bad, place, bar.update, self._advice)

    def _coded(self, part: pd.DataFrame) -> dict[Node, Codes]:
        codes: dict[Node, Any] = {}

        def code(node: Node, column: "pd.Series[Any]", index: StateIndex | None) -> None:
            codes[node] = codes_of(column, index)

        with SharedTasks(self.solver.threads if len(part) >= ROWS_WORTH_THREADS else 1) as tasks:
            node_at = {at: node for node, at in self.positions.items()}
            for at, (_, column) in enumerate(part.items()):
                if at in node_at:
                    node = node_at[at]
                    codes[node] = None  # which keeps the order of the columns
                    tasks.add(partial(code, node, column, self.network.index(node)))
        return codes

    def _require_no_lost_state(self, node: Node) -> None:
        """Refuse NaN where it may be what ``read_csv`` has made of a state such as "None"."""
        index = self.network.index(node)
        if node in self._cleared or not (index and (states := index.named_like_missing())):
            return
        column = self.data.iloc[:, self.positions[node]]
        kind = column.dtype
        shown = (
            [*kind.categories, nan] if isinstance(kind, pd.CategoricalDtype) else column.unique()
        )
        has_nan = any(it is pd.NA or (isinstance(it, float) and isnan(it)) for it in shown)
        if has_nan and {*map(index.code, shown)}.isdisjoint(map(index.position, states)):
            raise RequisiteError(
                f"In the column {quoted(node)}, NaN could be an empty cell, or could be the state "
                f"{listed(states)}, which pandas.read_csv turns into NaN.",
                advice='Read the file with keep_default_na=False, na_values=[""]. If these cells '
                'are empty, say so with fillna("") on this column.',
            )
        self._cleared.add(node)

    def _bad_cell(self, part: pd.DataFrame, codes: Mapping[Node, Codes], row: int) -> Exception:
        node = next(node for node, cells in codes.items() if cells[row] == BAD)
        index: Any = self.network.index(node)
        cause = index.fault(part.iat[row, self.positions[node]])
        place = f"{self._place(part, row)}, column {quoted(node)}"
        return UnknownStateError(f"{place}: {cause}", advice=self._advice, remedy="errors")

    def _place(self, part: pd.DataFrame, row: int) -> str:
        return f"Row {quoted(part.index[row])}{self._where}"
