"""What stands in for a model's ``predict`` and ``predict_probability``, with pgmpy's frames."""

from typing import Any

import numpy as np
import pandas as pd

from ..ball import Node
from .declining import require
from .models import KnownModel, known_model

_GAPS = "a cell is empty"


def _checked(model: Any, data: Any) -> tuple[KnownModel, list[Node]]:
    """Return the model, and the nodes that are not columns in the order that pgmpy gives them."""
    known = known_model(model, with_numbers=True)
    require(type(data) is pd.DataFrame and not data.empty and data.columns.is_unique)
    require(set(data.columns) < set(model.nodes()))
    for node, column in data.items():
        try:
            cells = column.dropna().unique()
        except TypeError:  # a cell holds a list
            cells = column
        known.require_states((node, cell) for cell in cells)
    if known.determines_a_node(data.columns):
        known.require_possible(data)
    return known, [*set(model.nodes()) - set(data.columns)]


def predict_probability(model: Any, data: Any) -> Any:
    """Stand in for ``DiscreteBayesianNetwork.predict_probability``."""
    known, missing = _checked(model, data)
    require(all(isinstance(node, str) for node in missing), "a node is not named by a text")
    require(not data.isna().any(axis=None), _GAPS)
    return known.engine.predict_probability(data, missing, show_progress=False)


def old_predict(model: Any, data: Any, stochastic: bool = False, n_jobs: int = -1) -> Any:
    """Stand in for the ``predict`` of pgmpy 0.1.26, which gives only the missing nodes."""
    require(not stochastic, "pgmpy loops over the rows itself")
    known, missing = _checked(model, data)
    require(not data.isna().any(axis=None), _GAPS)
    states = known.engine.predict(data, missing, joint=True, show_progress=False)
    return pd.DataFrame(states.astype(object).to_numpy(), columns=missing).infer_objects()


def _filled(column: "pd.Series[Any]", gaps: Any, cells: Any) -> "pd.Series[Any]":
    """Return a column's cells in the type that joins pgmpy's keys of groups with its answers."""
    keys = column.to_frame("key").groupby("key", dropna=False, observed=True).size().index
    parts = [pd.Series(keys[:1]), pd.Series(cells[gaps]).infer_objects()]
    return pd.Series(cells, dtype=object).astype(pd.concat(parts).dtype)


def predict(
    model: Any,
    data: Any,
    algo: Any = None,
    stochastic: bool = False,
    n_jobs: int = -1,
    seed: int | None = None,
    **others: Any,
) -> Any:
    """Stand in for ``predict``, which fills empty cells too, jointly with the missing nodes."""
    require(algo is None and not stochastic and not others, "pgmpy loops over the rows itself")
    known, missing = _checked(model, data)
    nodes, is_empty = [*data.columns, *missing], data.isna().to_numpy()
    cells = np.empty((len(data), len(nodes)), object)
    cells[:, : data.shape[1]] = data.astype(object).to_numpy()
    patterns, pattern_of, counts = np.unique(
        is_empty, axis=0, return_inverse=True, return_counts=True
    )
    by_pattern = np.argsort(pattern_of.ravel(), kind="stable")
    for pattern, rows in zip(patterns, np.split(by_pattern, counts.cumsum())):
        wanted = [*np.flatnonzero(pattern), *range(data.shape[1], len(nodes))]
        targets = [nodes[at] for at in wanted]
        states = known.engine.predict(
            data.iloc[rows, ~pattern], targets, joint=True, show_progress=False
        )
        cells[np.ix_(rows, wanted)] = states.astype(object).to_numpy()
    labels = pd.Index(data.index.tolist(), tupleize_cols=False)
    result = pd.DataFrame(cells, index=labels, columns=nodes).infer_objects()
    for at, (dtype, gaps) in enumerate(zip(data.dtypes, is_empty.T)):
        if gaps.any() and not gaps.all():
            result.isetitem(at, _filled(data.iloc[:, at], gaps, cells[:, at]).array)
        elif dtype != np.dtype(object) and not gaps.any():
            result.isetitem(at, data.iloc[:, at].array)
    if not result.index.is_unique:  # pgmpy sorts its groups of equal rows, and not stably
        groups = data.groupby([*data.columns], dropna=False, observed=True).ngroup()
        result = result.iloc[groups.to_numpy().argsort(kind="stable")]
    return result.sort_index()
