"""From a column of any type to the positions of states, by the one rule for findings."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ...ball import Node
from ...errors import UnknownStateError
from ...network import State
from ...network.evidence import state_position
from ...solving import BAD, EMPTY, Codes

# The texts that pandas.read_csv reads as NaN unless it is told otherwise.
_READ_AS_NAN = {
    *("", "#N/A", "#N/A N/A", "#NA", "-1.#IND", "-1.#QNAN", "-NaN", "-nan", "1.#IND", "1.#QNAN"),
    *("<NA>", "N/A", "NA", "NULL", "NaN", "None", "n/a", "nan", "null"),
}


def codes_of(column: "pd.Series[Any]", node: Node, states: Sequence[State]) -> Codes:
    """Return each cell's position among the states, or `EMPTY` or `BAD`.

    The rule is applied once for each distinct value.
    """
    labels, values = _factorized(column)
    known = [*(_code(node, states, value) for value in values), EMPTY]
    codes: Codes = np.array(known, dtype=np.int16 if len(states) < 2**15 else np.int32)[labels]
    return codes


def states_lost_by_read_csv(states: Sequence[State]) -> list[State]:
    """Return the states whose cells would have come out of ``read_csv`` empty."""
    return [state for state in states if str(state) in _READ_AS_NAN]


def _factorized(column: "pd.Series[Any]") -> tuple[Any, Sequence[Any]]:
    """Return a label for each cell, -1 if it is missing, and the value of each label."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.codes.to_numpy(), list(column.cat.categories.array)
    if column.dtype == object or getattr(column.dtype, "storage", None) == "python":
        cells = np.asarray(column.array)  # Python's strings are factorized faster as objects
        with suppress(TypeError):
            labels, values = pd.factorize(cells)
            # True, 1 and 1.0 share a label, but as text they may mean different states.
            if all(type(value) is str for value in values):
                return labels, list(values)
        return _factorized_by_type(cells)
    labels, distinct = column.array.factorize()
    return labels, list(distinct)


def _factorized_by_type(cells: Any) -> tuple[Any, Sequence[Any]]:
    labels = np.full(len(cells), -1, dtype=np.intp)
    label_of: dict[object, int] = {}
    values: list[Any] = []
    for at in np.flatnonzero(~pd.isna(cells)).tolist():
        cell = cells[at]
        try:
            labels[at] = label = label_of.setdefault((type(cell), cell), len(values))
        except TypeError:  # a list, say: it will be reported as a bad cell
            labels[at] = label = len(values)
        if label == len(values):
            values.append(cell)
    return labels, values


def _code(node: Node, states: Sequence[State], value: object) -> int:
    try:
        return state_position(node, states, value)
    except UnknownStateError:
        is_blank = isinstance(value, str) and not value.strip()
        is_nan = isinstance(value, float | np.floating) and np.isnan(value)
        return EMPTY if is_blank or is_nan else BAD
