"""What stands in for a model's ``predict`` and ``predict_probability``, with pgmpy's columns."""

from typing import Any

import numpy as np
import pandas as pd

from ..ball import Node
from ..inference import RequisiteInference
from .engines import engine_for, require, require_states


def _checked(model: Any, data: Any) -> tuple[RequisiteInference, list[Node]]:
    """Return an engine, and the nodes that are not columns in the order that pgmpy gives them."""
    engine = engine_for(model)
    require(isinstance(data, pd.DataFrame) and not data.empty and data.columns.is_unique)
    require(set(data.columns) < set(model.nodes()))
    model.check_model()
    for node, column in data.items():
        try:
            cells = column.dropna().unique()
        except TypeError:  # a cell holds a list
            cells = column
        require_states(engine, ((node, cell) for cell in cells))
    return engine, [*set(model.nodes()) - set(data.columns)]


def predict_probability(model: Any, data: Any) -> Any:
    """Stand in for ``DiscreteBayesianNetwork.predict_probability``."""
    engine, missing = _checked(model, data)
    require(all(isinstance(node, str) for node in missing) and not data.isna().any(axis=None))
    return engine.predict_probability(data, missing, show_progress=False)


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
    require(algo is None and not stochastic and not others)
    engine, missing = _checked(model, data)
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
        states = engine.predict(data.iloc[rows, ~pattern], targets, joint=True, show_progress=False)
        cells[np.ix_(rows, wanted)] = states.astype(object).to_numpy()
    result = pd.DataFrame(cells, index=pd.Index(data.index.tolist()), columns=nodes).infer_objects()
    for at in np.flatnonzero(~is_empty.any(axis=0)).tolist():
        if data.dtypes.iloc[at] != np.dtype(object):
            result.isetitem(at, data.iloc[:, at].array)
    return result.sort_index(kind="stable")
