"""Filling the empty cells of a frame, each with its most probable state."""

from typing import Any

import numpy as np
import pandas as pd

from ...ball import Node
from ...errors import RequisiteError
from ...network.states import BAD, EMPTY, Codes, StateIndex
from ...solving import Solver
from ...support.wording import quoted
from .columns import codes_of
from .prediction import Prediction
from .request import Request, column_positions


def imputed(solver: Solver, raise_errors: bool, data: pd.DataFrame) -> pd.DataFrame:
    """Return a copy with each empty cell's likeliest state, given its row's filled cells."""
    network, result = solver.network, data.copy()
    positions = column_positions(network, data.columns)
    codes = {n: codes_of(data.iloc[:, at], network.index(n)) for n, at in positions.items()}
    is_bad = np.zeros(len(data), bool)
    for cells in codes.values():
        is_bad |= cells == BAD
    for node, at in positions.items():
        rows = np.flatnonzero((codes[node] == EMPTY) & ~is_bad)
        if len(rows) or (raise_errors and is_bad.any()):
            others = {other: cells for other, cells in codes.items() if other != node}
            network.require_cpds([node])
            prediction = Prediction(
                solver, Request([node], [*others], "states", raise_errors), data
            )
            prediction.require_states(data, codes, is_bad)
            states = prediction.likeliest_of(data, others, rows)
            index: Any = network.index(node)
            column = _filled(
                data.iloc[:, at], index, codes[node], rows[states >= 0], states[states >= 0]
            )
            result.isetitem(at, column.array)
    return result


def _filled(
    column: "pd.Series[Any]", index: StateIndex, codes: Codes, rows: Any, states: Any
) -> Any:
    """Put states into a column, each written as the column already writes it, if it does."""
    cells = column.copy()
    for state in np.unique(states).tolist():
        like = np.flatnonzero(codes == state)[:1]
        value = column.iloc[like[0]] if len(like) else _as_cell(column, index, state)
        if isinstance(cells.dtype, pd.CategoricalDtype) and value not in cells.cat.categories:
            cells = cells.cat.add_categories([value])
        where = rows[states == state]
        cells.array[where] = pd.Series([value], dtype=cells.dtype).array.take([0] * len(where))
    return cells


def _as_cell(column: "pd.Series[Any]", index: StateIndex, state: int) -> Any:
    """Return a value that the column's type can hold, and that means this state."""
    name: Node = index.states[state]
    if isinstance(column.dtype, pd.CategoricalDtype):
        return next((each for each in column.cat.categories if index.code(each) == state), name)
    for value in (name, str(name)):
        try:
            cell = pd.Series([value], dtype=object).astype(column.dtype).iloc[0]
        except (TypeError, ValueError):
            continue
        if index.code(cell) == state:
            return cell
    raise RequisiteError(
        f"The column {quoted(index.node)} is of type {column.dtype}, which cannot hold the state "
        f"{quoted(name)}. Convert it with astype(object)."
    )
