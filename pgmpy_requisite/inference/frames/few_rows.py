"""A Series or a few rows as plain dicts, which pandas takes longer to make than a query takes."""

from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from ...core import Goal
from ...network import Array
from ...solving import Solver
from ...support.labels import column_at, is_arrow_text, labels_of, listed_cells
from .request import Request

# More rows than this are better off sharing a plan.
FEW_ROWS = 8


def dict_of(series: "pd.Series[Any]") -> Any:
    """Return a Series as a dict, unless it has a label twice."""
    cells = series.array
    values = listed_cells(cells) if is_arrow_text(cells) else [*series]
    try:
        found = dict(zip(labels_of(series.index), values))
    except TypeError:
        return series
    return found if len(found) == len(values) else series


def answers_one_by_one(solver: Solver, request: Request, data: object) -> Array | None:
    """Return a row of answers for each of a few rows, or None if the core leaves any to Python."""
    if not isinstance(data, pd.DataFrame) or not 0 < len(data.index) <= FEW_ROWS:
        return None
    wanted = {*request.columns}
    labels = request.columns if len(wanted) == len(data.columns) else labels_of(data.columns)
    columns = {
        node: listed_cells(column_at(data, at)) for at, node in enumerate(labels) if node in wanted
    }
    if len(columns) < len(wanted):  # a heading is not spelled as its node
        return None
    goal, answers = Goal.MOST_PROBABLE if request.answer == "joint states" else Goal.MARGINALS, []
    for cells in zip(*columns.values()) if columns else [()] * len(data):
        answers.append(
            solver.straight(goal, request.targets, dict(zip(columns, cells)), None, None, None)
        )
        if answers[-1] is None:
            return None
    return np.array(answers)


_index_of: Any = lru_cache(maxsize=64)(partial(pd.Index, dtype=str))


def headings(names: list[str]) -> "pd.Index[str]":
    """Return an index of these texts. One in Arrow costs three queries, so it is kept."""
    index: pd.Index[str] = _index_of((*names,))
    return index[:] if is_arrow_text(index.array) else pd.Index(names)
