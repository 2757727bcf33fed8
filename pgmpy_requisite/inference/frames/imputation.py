"""Filling the empty cells of a frame, each with its most probable state."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from ...ball import Node
from ...errors import RequisiteError
from ...network.states import Codes, StateIndex
from ...solving import Solver
from ...support.labels import objects
from ...support.wording import quoted
from .prediction import cases_for
from .request import Request


def imputed(solver: Solver, request: Request, data: pd.DataFrame) -> pd.DataFrame:
    """Return a copy with each empty cell's likeliest state, given its row's filled cells."""
    network, cases = solver.network, cases_for(solver, request, data)
    before: dict[Node, list[Codes]] = defaultdict(list)
    after: dict[Node, list[Codes]] = defaultdict(list)
    width = sum(len(states or ()) for states in network.states_of(request.columns))
    for _, chunk in cases.chunks(width):
        filled = chunk.imputed(solver)
        for node, codes in chunk.codes.items():
            before[node].append(codes)
            after[node].append(filled.get(node, codes))
    result = data.copy()
    for node in before:
        old, new, at = (
            np.concatenate(before[node]),
            np.concatenate(after[node]),
            cases.positions[node],
        )
        if (index := network.index(node)) and len(gaps := np.flatnonzero(old != new)):
            result.isetitem(at, _filled(data.iloc[:, at], index, old, gaps, new[gaps]))
    return result


def _filled(
    column: "pd.Series[Any]", index: StateIndex, codes: Codes, gaps: Any, states: Codes
) -> Any:
    """Return a column's cells with states put in, each written as the column already writes it."""
    cells, sources = column.array, np.arange(len(column))
    source_of, new = np.empty(len(index.states), int), list[Any]()
    # Another row's measurement is no stand-in for this one's.
    is_measured = index.intervals is not None
    for state in np.flatnonzero(np.bincount(states)).tolist():
        like = int((codes == state).argmax())
        if codes[like] != state or (is_measured and not index.is_name(cells[like])):
            like = len(column) + len(new)
            new.append(_as_cell(column, index, state))
        source_of[state] = like
    sources[gaps] = source_of[states]
    if new:
        if isinstance(column.dtype, pd.CategoricalDtype):
            column = column.cat.add_categories(
                [it for it in new if it not in column.cat.categories]
            )
        more = pd.Series(objects(new), dtype=object).astype(column.dtype)
        cells = pd.concat([column, more], ignore_index=True).array
    return pd.Series(cells.take(sources), column.index, column.dtype, copy=False)


def _as_cell(column: "pd.Series[Any]", index: StateIndex, state: int) -> Any:
    """Return a value that the column's type can hold, and that means this state."""
    name: Node = index.states[state]
    if isinstance(column.dtype, pd.CategoricalDtype):
        return next((each for each in column.cat.categories if index.code(each) == state), name)
    numbers = index.intervals.numbers_in(state) if index.intervals else ()
    for value in (name, str(name), *numbers):
        try:
            cell = pd.Series(objects([value]), dtype=object).astype(column.dtype).iloc[0]
        except (TypeError, ValueError):
            continue
        if index.code(cell) == state:
            return cell
    raise RequisiteError(
        f"The column {quoted(index.node)} is of type {column.dtype}, which cannot hold the state "
        f"{quoted(name)}. Convert it with astype(object)."
    )
