"""Predictions and likelihoods for the rows of a pandas DataFrame."""

from typing import Any

import numpy as np
import pandas as pd

from ...errors import RequisiteError
from ...network import Network
from ...solving import RowSolver, Solver
from ...solving.rows import column_names, likeliest
from ...support.wording import listed
from .cases import FrameCases
from .few_rows import answers_one_by_one, headings
from .request import Request, column_positions

_ADVICE = 'Pass errors="nan" to leave such rows empty.'


def cases_for(solver: Solver, request: Request, data: pd.DataFrame) -> FrameCases:
    """Return the cases. A Dask partition may have its columns in any order, or others."""
    positions = column_positions(network := solver.network, data.columns)
    for target in request.targets:
        positions.pop(target, None)
    if differing := positions.keys() ^ set(request.columns):
        raise RequisiteError(
            "A partition does not have the same columns as its Dask frame: they differ in "
            f"{listed(network.in_order(differing))}."
        )
    return FrameCases(solver, data, positions, _ADVICE * request.raise_errors)


def predicted(solver: Solver, request: Request, data: pd.DataFrame) -> pd.DataFrame:
    """Return the predictions, with the index of the data."""
    network, targets = solver.network, request.targets
    rows = RowSolver(solver, targets, request.answer == "joint states")
    cases = cases_for(solver, request, data)
    if request.answer == "probabilities":
        values = np.empty((len(data), rows.width))
        for some, chunk in cases.chunks(rows.width):
            chunk.answers(rows, values[some])
        return pd.DataFrame(values, data.index, column_names(network, targets), copy=False)
    positions = np.empty((len(data), len(targets)), np.int32)
    for some, chunk in cases.chunks(rows.width):
        positions[some] = likeliest(chunk.answers(rows), network.states_of(targets))
    return _frame_of_states(network, request, positions, data.index)


def predicted_one_by_one(solver: Solver, request: Request, data: Any) -> pd.DataFrame | None:
    """Return the same for a few rows, each asked straight of the core; or else None."""
    network, targets = solver.network, request.targets
    if (values := answers_one_by_one(solver, request, data)) is None:
        return None
    if request.answer == "probabilities":
        return pd.DataFrame(
            values, data.index, headings(column_names(network, targets)), copy=False
        )
    return _frame_of_states(
        network, request, likeliest(values, network.states_of(targets)), data.index
    )


def log_likelihoods(solver: Solver, request: Request, data: pd.DataFrame) -> "pd.Series[float]":
    """Return ln P(filled cells) for each row: ``-inf`` if impossible, NaN if a cell is bad."""
    cases, rows = cases_for(solver, request, data), RowSolver(solver, ())
    values = np.empty((len(data), 1))
    for some, chunk in cases.chunks(1):
        chunk.answers(rows, values[some])
    return pd.Series(values[:, 0], data.index, name="log_likelihood", copy=False)


def _frame_of_states(
    network: Network, request: Request, positions: Any, index: Any
) -> pd.DataFrame:
    columns = {}
    for at, states in enumerate(network.states_of(request.targets)):
        # The type follows the states and `errors`, never the data, as Dask needs it to.
        is_text = all(isinstance(state, str) for state in states)
        is_plain = len(set(map(type, states))) == 1 and request.raise_errors
        choices = pd.Series(list(states), dtype=None if is_text or is_plain else object)
        taken = choices.array.take(positions[:, at], allow_fill=not request.raise_errors)
        columns[at] = pd.Series(taken, dtype=choices.dtype)
    frame = pd.DataFrame(columns, copy=False)
    frame.columns, frame.index = pd.Index(request.targets, tupleize_cols=False), index
    return frame
