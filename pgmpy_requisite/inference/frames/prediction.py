"""Predictions for the rows of a pandas DataFrame."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd
from tqdm.auto import tqdm

from ...ball import Node
from ...errors import ImpossibleEvidenceError, RequisiteError, UnknownStateError
from ...network import Array, Network
from ...network.cells import BAD, EMPTY, Codes, fault_of
from ...solving import RowSolver, Solver
from ...support.wording import listed, plain_text, quoted, shortened
from .columns import codes_of, states_lost_by_read_csv

CELLS_AT_ONCE = 8_000_000
MOST_ROWS_AT_ONCE = 100_000
SECONDS_BEFORE_A_BAR = 2.0
_ADVICE = 'Pass errors="nan" to leave such rows empty.'

Answer = Literal["probabilities", "states", "joint states"]


@dataclass(frozen=True)
class Request:
    """What is to be predicted, and from which columns (by their positions)."""

    targets: list[Node]
    columns: dict[Node, int]
    answer: Answer
    raise_errors: bool


def checked_request(
    network: Network, labels: Any, variables: Any, answer: Answer, errors: str
) -> Request:
    """Match a frame's column labels to nodes, with one warning for those that are none."""
    if errors not in ("raise", "nan"):
        raise RequisiteError(f'`errors` is "raise" or "nan", not {errors!r}.')
    columns: dict[Node, int] = {}
    for position, label in enumerate(labels):
        if label in network and columns.setdefault(label, position) != position:
            raise RequisiteError(f"The data has more than one column for {quoted(label)}.")
    strangers = [label for label in labels if label not in network]
    if strangers:
        unused = {plain_text(node): node for node in network.parents if node not in columns}
        meant = [unused[text] for label in strangers if (text := plain_text(label)) in unused]
        hint = f" To use them, name them exactly: {listed(meant)}." if meant else ""
        warnings.warn(
            f"Columns that are not nodes of the model are ignored: {listed(strangers)}.{hint}",
            stacklevel=4,
        )
    if variables is None:
        variables = [node for node in network.parents if node not in columns]
        if not variables:
            raise RequisiteError(
                "Every node is a column of the data; name the ones to predict in `variables`."
            )
    targets = network.targets_named(variables)
    network.require_cpds(targets)
    for target in targets:
        columns.pop(target, None)
    return Request(targets, columns, answer, errors == "raise")


class Prediction:
    """Works a request out on one frame, a chunk of rows at a time."""

    def __init__(self, solver: Solver, request: Request, data: pd.DataFrame) -> None:
        self.request, self.data, self.network = request, data, solver.network
        with solver.lock:
            self.network.refresh(dict.fromkeys(request.targets), ())
            self.network.tables(request.targets)  # their states are known if their CPDs are sound
        self.rows = RowSolver(solver, request.targets, request.answer == "joint states")
        self.with_empty_cells: set[Node] = set()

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
        self._warn_of_lost_states()
        return self._frame_of_states(result) if of_states else self._frame_of_probabilities(result)

    def _fill(self, chunk: pd.DataFrame, out: Array, bar: Any) -> Array:
        codes, is_bad = self._read(chunk)
        if self.request.raise_errors and is_bad.any():
            raise self._bad_cell(chunk, codes, int(is_bad.argmax()))
        out[is_bad] = np.nan
        bar.update(int(is_bad.sum()))
        self.rows.solve(codes, out, np.flatnonzero(~is_bad), bar.update)
        if self.request.raise_errors and np.isnan(out[:, 0]).any():
            row = int(np.isnan(out[:, 0]).argmax())
            cause = self.rows.why_impossible(codes, row)
            raise ImpossibleEvidenceError(f"Row {quoted(chunk.index[row])}: {cause} {_ADVICE}")
        return out

    def _read(self, chunk: pd.DataFrame) -> tuple[dict[Node, Codes], Any]:
        """Return the codes of each column, and which rows have a bad cell."""
        codes, is_bad = {}, np.zeros(len(chunk), dtype=bool)
        node_at = {position: node for node, position in self.request.columns.items()}
        for position, (_, column) in enumerate(chunk.items()):
            if position not in node_at:
                continue
            node = node_at[position]
            states = self.network.states(node)
            if states is None:  # no CPD names them, so all that counts is whether it is observed
                codes[node] = np.where(column.isna(), EMPTY, 0)
                continue
            codes[node] = cells = codes_of(column, node, states)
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

    def _bad_cell(self, chunk: pd.DataFrame, codes: Mapping[Node, Codes], row: int) -> Exception:
        node = next(node for node, cells in codes.items() if cells[row] == BAD)
        cell = chunk.iat[row, self.request.columns[node]]
        cause = fault_of(node, self.network.states(node), cell)
        return UnknownStateError(
            f"Row {quoted(chunk.index[row])}, column {quoted(node)}: {cause} {_ADVICE}"
        )

    def _warn_of_lost_states(self) -> None:
        lost = [
            f"{quoted(node)} ({listed(states)})"
            for node in self.request.columns
            if node in self.with_empty_cells
            and (states := states_lost_by_read_csv(self.network.states(node) or ()))
        ]
        if lost:
            warnings.warn(
                "Empty cells are taken as unobserved, but these columns have a state that "
                f"pandas.read_csv turns into NaN: {shortened(lost)}. If the data came from a "
                'file, read it with keep_default_na=False, na_values=[""].',
                stacklevel=5,
            )
