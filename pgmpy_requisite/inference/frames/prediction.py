"""Predictions for the rows of a pandas DataFrame."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from tqdm.auto import tqdm

from ...ball import Node
from ...errors import ImpossibleEvidenceError, RequisiteError, UnknownStateError
from ...network import Array, Network
from ...network.states import BAD, EMPTY, Codes
from ...solving import RowSolver, Solver
from ...support.warning import warn
from ...support.wording import listed, quoted, shortened
from .columns import codes_of
from .request import Request, column_positions

CELLS_AT_ONCE = 8_000_000
MOST_ROWS_AT_ONCE = 100_000
SECONDS_BEFORE_A_BAR = 2.0
_ADVICE = 'Pass errors="nan" to leave such rows empty.'


class Prediction:
    """Works a request out on one frame, a chunk of rows at a time."""

    def __init__(self, solver: Solver, request: Request, data: pd.DataFrame) -> None:
        self.request, self.data, self.network = request, data, solver.network
        with solver.lock:
            self.network.refresh(dict.fromkeys(request.targets), ())
            self.network.tables(request.targets)  # their states are known if their CPDs are sound
        self.rows = RowSolver(solver, request.targets, request.answer == "joint states")
        self.with_empty_cells: set[Node] = set()
        # The partitions of a Dask frame may have their columns in any order, or other columns.
        self.positions = column_positions(self.network, data.columns)
        for target in request.targets:
            self.positions.pop(target, None)
        if differing := self.positions.keys() ^ set(request.columns):
            raise RequisiteError(
                "A partition does not have the same columns as its Dask frame: they differ in "
                f"{listed(self.network.in_order(differing))}."
            )

    def run(self, show_progress: bool) -> pd.DataFrame:
        """Return the predictions, with the index of the data."""
        count, width = len(self.data), self.rows.bounds[-1]
        of_states = self.request.answer != "probabilities"
        result: Any = (
            np.empty((count, len(self.request.targets)), np.int32)
            if of_states
            else np.empty((count, width))
        )
        at_once = max(
            1, min(MOST_ROWS_AT_ONCE, CELLS_AT_ONCE // (len(self.request.columns) + width))
        )
        with tqdm(
            total=count, unit="row", delay=SECONDS_BEFORE_A_BAR, disable=not show_progress
        ) as bar:
            for start in range(0, count, at_once):
                chunk = self.data.iloc[start : start + at_once] if count > at_once else self.data
                part = result[start : start + at_once]
                if of_states:
                    part[:] = self._likeliest(self._fill(chunk, np.empty((len(chunk), width)), bar))
                else:
                    self._fill(chunk, part, bar)
        columns = filter(self.with_empty_cells.__contains__, self.request.columns)
        warn_of_lost_states(self.network, columns)
        return self._frame_of_states(result) if of_states else self._frame_of_probabilities(result)

    def require_states(self, chunk: pd.DataFrame, codes: Mapping[Node, Codes], is_bad: Any) -> None:
        """Raise the error for the first cell that is no state, if errors are to be raised."""
        if self.request.raise_errors and is_bad.any():
            row = int(is_bad.argmax())
            node = next(node for node, cells in codes.items() if cells[row] == BAD)
            index: Any = self.network.index(node)
            cause = index.fault(chunk.iat[row, column_positions(self.network, chunk.columns)[node]])
            raise UnknownStateError(
                f"Row {quoted(chunk.index[row])}, column {quoted(node)}: {cause} {_ADVICE}"
            )

    def likeliest_of(self, data: pd.DataFrame, codes: Mapping[Node, Codes], rows: Any) -> Any:
        """Return the position of the one target's likeliest state in these rows, or `EMPTY`."""
        out = np.empty((len(rows), self.rows.bounds[-1]))
        cells = {node: its[rows] for node, its in codes.items()}
        self._solve(data.index[rows], cells, out, np.arange(len(rows)), lambda _: None)
        return self._likeliest(out)[:, 0]

    def _fill(self, chunk: pd.DataFrame, out: Array, bar: Any) -> Array:
        codes, is_bad = self._read(chunk)
        self.require_states(chunk, codes, is_bad)
        out[is_bad] = np.nan
        bar.update(int(is_bad.sum()))
        self._solve(chunk.index, codes, out, np.flatnonzero(~is_bad), bar.update)
        return out

    def _solve(
        self, labels: Any, codes: Mapping[Node, Codes], out: Array, rows: Any, advance: Any
    ) -> None:
        self.rows.solve(codes, out, rows, advance)
        if self.request.raise_errors and np.isnan(out[:, 0]).any():
            row = int(np.isnan(out[:, 0]).argmax())
            cause = self.rows.why_impossible(codes, row)
            raise ImpossibleEvidenceError(f"Row {quoted(labels[row])}: {cause} {_ADVICE}")

    def _read(self, chunk: pd.DataFrame) -> tuple[dict[Node, Codes], Any]:
        """Return the codes of each column, and which rows have a bad cell."""
        codes, is_bad = {}, np.zeros(len(chunk), dtype=bool)
        for node, column in chunk.items():
            if node not in self.positions:
                continue
            codes[node] = cells = codes_of(column, self.network.index(node))
            if cells.min() < 0:
                is_bad |= cells == BAD
                if (cells == EMPTY).any():
                    self.with_empty_cells.add(node)
        return codes, is_bad

    def _likeliest(self, probabilities: Array) -> Any:
        best = [probabilities[:, a:b].argmax(axis=1) for a, b in pairwise(self.rows.bounds)]
        return np.where(np.isnan(probabilities[:, :1]), EMPTY, np.column_stack(best))

    def _frame_of_probabilities(self, values: Array) -> pd.DataFrame:
        names = self.rows.column_names()
        return pd.DataFrame(values, index=self.data.index, columns=names, copy=False)

    def _frame_of_states(self, positions: Any) -> pd.DataFrame:
        targets, columns = self.request.targets, {}
        for at, states in enumerate(self.network.states_of(targets)):
            # The type follows the states and `errors`, never the data, as Dask needs it to.
            is_text = all(isinstance(state, str) for state in states)
            is_plain = len(set(map(type, states))) == 1 and self.request.raise_errors
            choices = pd.Series(list(states), dtype=None if is_text or is_plain else object)
            taken = choices.array.take(positions[:, at], allow_fill=not self.request.raise_errors)
            columns[at] = pd.Series(taken, dtype=choices.dtype)
        frame = pd.DataFrame(columns, copy=False)
        frame.index, frame.columns = self.data.index, pd.Index(targets, tupleize_cols=False)
        return frame


def warn_of_lost_states(network: Network, with_empty_cells: Iterable[Node]) -> None:
    """Warn of the columns whose empty cells may have held a state such as ``"None"``."""
    lost = [
        f"{quoted(node)} ({listed(states)})"
        for node in with_empty_cells
        if (index := network.index(node)) and (states := index.named_like_missing())
    ]
    if lost:
        warn(
            "Empty cells are taken as unobserved, but these columns have a state that "
            f"pandas.read_csv turns into NaN: {shortened(lost)}. If the data came from a "
            'file, read it with keep_default_na=False, na_values=[""].',
        )
