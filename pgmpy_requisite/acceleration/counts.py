"""What stands in for pgmpy's counts of a frame's rows, through which it fits and scores.

Scores are sums over these frames, and a search compares them to the last bit. So the rows, the
columns and the order in memory are those of pandas' ``groupby`` and ``unstack``. Nothing is kept
between calls, so an edited frame is counted afresh.
"""

from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from functools import cache
from itertools import count, product
from math import prod
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from .coded_columns import CodedColumn, coded
from .declining import require

SPARE_CELLS = 1 << 16  # how many more cells than rows a family may have
Counts = Any  # an array of whole numbers, or of weights
# pgmpy's scores take only the array out of a frame, which costs more than the counting does.
_is_scoring = ContextVar("is_scoring", default=False)


def _counted(family: Sequence[CodedColumn], weights: Any) -> tuple[Counts, Counts]:
    """Return the number of rows in each cell, and their weight. Rows with a gap are left out."""
    gaps = [int(column.codes.min() < 0) for column in family]
    shape = [len(column.values) + gap for column, gap in zip(family, gaps)]
    cells, keys = prod(shape), np.zeros(len(family[0].codes), np.intp)
    require(cells <= len(keys) + SPARE_CELLS, "far more combinations than rows")
    for column, size, gap in zip(family, shape, gaps):
        keys *= size
        keys += column.codes
        if gap:
            keys += 1
    filled = tuple(slice(gap, None) for gap in gaps)
    counts = np.bincount(keys, minlength=cells).astype(np.int64, copy=False).reshape(shape)[filled]
    require(counts.any(), "no row is complete")
    if weights is None:
        return counts, counts
    sums, totals = pd.Series(weights).groupby(keys, sort=False).sum(), np.zeros(cells)
    totals[sums.index] = sums  # pandas compensates its sums, and bincount does not
    return counts, totals.reshape(shape)[filled]


def _labels(parents: Sequence[CodedColumn], levels: Any, codes: Any) -> pd.MultiIndex:
    return pd.MultiIndex(levels, codes, names=[it.name for it in parents], verify_integrity=False)


def _as_observed(family: Sequence[CodedColumn], counts: Counts, totals: Counts, order: Any) -> Any:
    """Return the rows and columns that occur. Without a zero, they lie in memory in this order.

    Columns come in the order in which they first do, going down the rows. Those of one parent are
    sorted instead, unless one of its values is only seen beside an empty cell.
    """
    node, *parents = family
    occurs = counts.reshape(len(counts), -1) > 0
    rows, columns = occurs.any(axis=1).nonzero()[0], occurs.any(axis=0).nonzero()[0]
    if len(parents) > 1 or (
        node.codes.min() < 0 and len({*np.unique(parents[0].codes)} - {-1}) > len(columns)
    ):
        columns = columns[occurs.argmax(axis=0)[columns].argsort(kind="stable")]
    values = totals.reshape(occurs.shape).take(rows, axis=0).take(columns, axis=1)
    if np.count_nonzero(occurs) < values.size:
        values = values.astype(np.float64)
    else:
        values = np.asarray(values, order=order)
    if _is_scoring.get():
        return values
    levels, codes = [], []
    for parent, positions in zip(parents, np.unravel_index(columns, counts.shape[1:])):
        is_kept = np.bincount(positions, minlength=len(parent.values)) > 0
        is_kept |= len(parents) == 1 and parent.dtype is not None
        levels.append(parent.labels(is_kept.nonzero()[0]))
        codes.append(is_kept.cumsum().take(positions) - 1)
    return pd.DataFrame(values, node.labels(rows), _labels(parents, levels, codes), copy=False)


def _for_all_states(
    family: Sequence[CodedColumn], counts: Counts, totals: Counts, states: Sequence[Any]
) -> pd.DataFrame:
    """Return a cell for each combination of states. A column is of floats if pandas fills it."""
    node, *parents = family
    positions = [column.positions_of(its) for column, its in zip(family, states)]
    padded = np.zeros([size + 1 for size in counts.shape], totals.dtype)
    padded[(slice(-1),) * counts.ndim] = totals
    values = padded[np.ix_(*positions)].reshape(len(states[0]), -1)
    index = pd.Index(states[0], name=node.name)
    if not parents:
        is_whole = values.all() if node.dtype is None else -1 not in positions[0]
        name = "count" if totals is counts else None
        return pd.Series(values[:, 0] * (1 if is_whole else 1.0), index, name=name).to_frame()
    occurs = counts.reshape(len(counts), -1) > 0
    has_gaps: Any = np.count_nonzero(occurs) < occurs.any(axis=0).sum() * occurs.any(axis=1).sum()
    is_seen = values.any(axis=0)
    has_gaps |= not values.any(axis=1).all() or not (
        is_seen.all() or positions[0] == sorted(positions[0])
    )
    frame = pd.DataFrame(values * (1.0 if has_gaps else 1), index)
    if frame.dtypes.iloc[0] != np.float64 and not is_seen.all():
        frame = frame.astype(dict.fromkeys(np.flatnonzero(~is_seen).tolist(), np.float64))
    levels = [sorted(its) for its in states[1:]]  # as from_product, which takes ten times as long
    ranks = [[*map(dict(zip(level, count())).get, its)] for level, its in zip(levels, states[1:])]
    codes: list[Any] = [*map(np.ravel, np.meshgrid(*ranks, indexing="ij"))]
    frame.columns = _labels(parents, levels, codes)
    return frame


def _state_counts(
    data: Any, states: Any, variable: Any, parents: Any, weights: Any, reindex: Any, order: str
) -> Any:
    require(type(data) is pd.DataFrame and len(data) and isinstance(states, Mapping))
    require(isinstance(parents, list | tuple | set))
    nodes = [variable, *parents]
    require(len({*nodes}) == len(nodes) and all(it in states for it in nodes))
    # pandas takes a whole number for the position of a level, and a tuple for several labels.
    require(all(isinstance(it, str) for it in nodes), "a column is not named by a text")
    require({*nodes}.isdisjoint(data.index.names))
    if weights is not None:
        weights = np.asarray(weights)
        require(
            weights.dtype == np.float64 and weights.shape == (len(data),), "weights of another type"
        )
    family = [coded(data, node) for node in nodes]
    if parents and not reindex:
        return _as_observed(family, *_counted(family, weights), order)
    return _for_all_states(family, *_counted(family, weights), [states[node] for node in nodes])


@cache
def _order_in_memory(original: Callable[..., Any], copies_on_write: object) -> str:
    """Return the order with which some counts of ours are pgmpy's, if any. pandas promises none."""
    cells = {"a": [1, 0, 1, 2, 0, None], "b": [0, 1, 0, 0, 1, 1], "c": [2, 2, 0, 2, 0, 1]}
    gappy, states = pd.DataFrame(cells), dict.fromkeys("abc", (0, 1, 2))
    full = pd.DataFrame([*product((0, 1), repeat=3)], columns=[*"abc"])
    orders = ["C", "F"]
    for frame, parents in product((gappy, full), (["c"], ["b", "c"])):
        data = frame.astype({"b": "category"})
        is_method = original.__name__ == "state_counts"
        first = [SimpleNamespace(data=data, state_names=states)] if is_method else [data, states]
        theirs = np.asarray(original(*first, "a", parents, reindex=False))
        for order in [*orders]:
            ours = np.asarray(_state_counts(data, states, "a", parents, None, False, order))
            if theirs.strides != ours.strides or not np.array_equal(theirs, ours):
                orders.remove(order)
    return "".join(orders)


def get_state_counts(
    original: Callable[..., Any],
    data: Any,
    state_names: Any,
    variable: Any,
    parents: Any = (),
    sample_weight: Any = None,
    reindex: bool = True,
    *,
    weighted: bool = False,
) -> Any:
    """Stand in for ``get_state_counts``. Before pgmpy 1.1.2 it had `weighted` for the weights."""
    require(not weighted, "the weights are a column")
    order = ""
    if not reindex:
        order = _order_in_memory(original, pd.__version__ >= "3" or pd.options.mode.copy_on_write)
        require(order, "this pandas lays counts out in another way")
    return _state_counts(data, state_names, variable, parents, sample_weight, reindex, order)


def state_counts(
    original: Callable[..., Any],
    estimator: Any,
    variable: Any,
    parents: Any = (),
    weighted: bool = False,
    reindex: bool = True,
) -> Any:
    """Stand in for ``BaseEstimator.state_counts``, where pgmpy counted before 1.1."""
    data, states = estimator.data, getattr(estimator, "state_names", None)
    return get_state_counts(
        original, data, states, variable, parents, None, reindex, weighted=weighted
    )


def score(original: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """Stand in for the method of a discrete score that asks for counts."""
    before = _is_scoring.set(True)
    try:
        return original(*arguments, **keywords)
    finally:
        _is_scoring.reset(before)
