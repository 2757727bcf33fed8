"""What stands in for pgmpy's counts of a frame's rows, through which it fits and scores.

Scores are sums over these frames, and a search compares them to the last bit. So the rows, the
columns and the order in memory are those of pandas' ``groupby`` and ``unstack``. Nothing is kept
between calls, so an edited frame is counted afresh.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from math import prod
from numbers import Real
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import adapter
from ..ball import Node
from ..inference.frames import codes_of_array
from .declining import require

SPARE_CELLS = 1 << 16  # how many more cells than rows a family may have
MOST_NUMBERS = 16  # whole numbers within this span are their own codes
_ODD_COLUMN = "a column of another type"
_ODD_STATES = "states of another type than the cells"
Counts = Any  # an array of whole numbers, or of weights


class _Column(NamedTuple):
    """Each cell's position among some values in pandas' order, or -1 if it is empty."""

    name: Node
    codes: NDArray[Any]
    values: "pd.Index[Any]"
    dtype: pd.CategoricalDtype | None = None

    def labels(self, positions: NDArray[Any]) -> "pd.Index[Any]":
        if self.dtype is None:
            return self.values.take(positions).rename(self.name)
        cells = pd.Categorical.from_codes(positions, dtype=self.dtype)
        return pd.CategoricalIndex(cells, name=self.name)

    def positions_of(self, states: Sequence[Any]) -> list[int]:
        """Return each state's position, or -1."""
        values = self.values.tolist()
        require(isinstance(states, list | tuple) and len({*states}) == len(states), _ODD_STATES)
        require({*map(_kind_of, (*values, *states))} in ({str}, {bool}, {Real}), _ODD_STATES)
        position = {value: at for at, value in enumerate(values)}
        return [position.get(state, -1) for state in states]


def _kind_of(value: Any) -> object:
    if isinstance(value, bool | np.bool_):
        return bool
    return str if isinstance(value, str) else isinstance(value, Real) and value == value and Real


def _as_categorical(column: "pd.Series[Any]") -> "pd.Categorical[Any]":
    """Return a column of texts as ``astype("category")`` does."""
    numbers: dict[object, int] = {}

    def number(value: object) -> int:
        require(type(value) is str, _ODD_COLUMN)
        return numbers.setdefault(value, len(numbers))

    codes = codes_of_array(column.array, number)
    require(numbers, _ODD_COLUMN)
    distinct = pd.Series([*numbers], dtype=column.dtype).astype("category").array
    cells: pd.Categorical[Any] = distinct.take(codes, allow_fill=True)
    return cells.remove_unused_categories() if codes.min() < 0 else cells  # a null has bytes too


def _holds_text(column: "pd.Series[Any]") -> bool:
    return column.dtype == np.dtype(object) or str(column.dtype) == "str"


def _coded(data: pd.DataFrame, name: Any) -> _Column:
    column = data[name]
    require(type(column) is pd.Series)
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return _Column(name, column.array.codes, dtype.categories, dtype)
    if _holds_text(column):
        cells = _as_categorical(column)
        return _Column(name, cells.codes, pd.Index(cells.categories.tolist()))
    require(isinstance(dtype, np.dtype) and dtype.kind in "biuf" and dtype != "e", _ODD_COLUMN)
    numbers = column.to_numpy()
    if dtype.kind == "i":
        least = int(numbers.min())
        if (span := int(numbers.max()) - least + 1) <= MOST_NUMBERS:
            values = (np.arange(span) + least).astype(dtype)
            return _Column(name, np.subtract(numbers, least, dtype=np.intp), pd.Index(values))
    codes, values = pd.factorize(numbers, sort=True)
    return _Column(name, codes, pd.Index(values))


def _counted(family: Sequence[_Column], weights: Any) -> tuple[Counts, Counts]:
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


def _as_observed(family: Sequence[_Column], counts: Counts, totals: Counts) -> pd.DataFrame:
    """Return the rows and columns that occur. Those of several parents come as they first do."""
    node, *parents = family
    occurs = counts.reshape(len(counts), -1) > 0
    rows, columns = occurs.any(axis=1).nonzero()[0], occurs.any(axis=0).nonzero()[0]
    if len(parents) > 1:
        columns = columns[occurs.argmax(axis=0)[columns].argsort(kind="stable")]
    values = totals.reshape(occurs.shape).take(rows, axis=0).take(columns, axis=1)
    if np.count_nonzero(occurs) < values.size:
        values = values.astype(np.float64)
    levels: list[Any] = []
    codes = []
    for parent, positions in zip(parents, np.unravel_index(columns, counts.shape[1:])):
        is_kept = np.bincount(positions, minlength=len(parent.values)) > 0
        is_kept |= len(parents) == 1 and parent.dtype is not None
        levels.append(parent.labels(is_kept.nonzero()[0]))
        codes.append(is_kept.cumsum().take(positions) - 1)
    names = [parent.name for parent in parents]
    labels = pd.MultiIndex(levels, codes, names=names, verify_integrity=False)
    return pd.DataFrame(values, node.labels(rows), labels, copy=False)


def _for_all_states(
    family: Sequence[_Column], counts: Counts, totals: Counts, states: Sequence[Any]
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
    has_gaps = np.count_nonzero(occurs) < occurs.any(axis=0).sum() * occurs.any(axis=1).sum()
    frame = pd.DataFrame(values * (1.0 if has_gaps or not values.any(axis=1).all() else 1), index)
    if frame.dtypes.iloc[0] != np.float64 and not (is_seen := values.any(axis=0)).all():
        frame = (
            frame.filter(np.flatnonzero(is_seen).tolist()).reindex(columns=frame.columns).fillna(0)
        )
    frame.columns = pd.MultiIndex.from_product(states[1:], names=[it.name for it in parents])
    return frame


def _state_counts(
    data: Any, states: Any, variable: Any, parents: Any, weights: Any, reindex: Any
) -> pd.DataFrame:
    require(type(data) is pd.DataFrame and len(data) and isinstance(states, Mapping))
    require(isinstance(parents, list | tuple | set))
    nodes = [variable, *parents]
    require(
        len({*nodes}) == len(nodes) and all(it in data.columns and it in states for it in nodes)
    )
    # pandas takes a whole number for the position of a level, and a tuple for several labels.
    require(all(isinstance(it, str) for it in nodes), "a column is not named by a text")
    require({*nodes}.isdisjoint(data.index.names))
    if weights is not None:
        weights = np.asarray(weights)
        require(
            weights.dtype == np.float64 and weights.shape == (len(data),), "weights of another type"
        )
    family = [_coded(data, node) for node in nodes]
    if parents and not reindex:
        return _as_observed(family, *_counted(family, weights))
    return _for_all_states(family, *_counted(family, weights), [states[node] for node in nodes])


@cache
def _pandas_is_as_known(original: Callable[..., Any]) -> bool:
    """Return whether pgmpy lays some counts out as we do, which pandas does not promise."""
    data = pd.DataFrame({"a": [1, 0, 1, 2, 0], "b": [0, 1, 0, 0, 1], "c": [1, 1, 0, 1, 0]})
    data, states = data.astype({"b": "category"}), {"a": [0, 1, 2], "b": [0, 1], "c": [0, 1]}
    is_method = original.__name__ == "state_counts"
    first = [SimpleNamespace(data=data, state_names=states)] if is_method else [data, states]
    for parents in (["b"], ["b", "c"]):
        theirs = np.asarray(original(*first, "a", parents, reindex=False))
        ours = np.asarray(_state_counts(data, states, "a", parents, None, False))
        if theirs.strides != ours.strides or not np.array_equal(theirs, ours):
            return False
    return True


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
) -> pd.DataFrame:
    """Stand in for ``get_state_counts``. Before pgmpy 1.1.2 it had `weighted` for the weights."""
    require(not weighted, "the weights are a column")
    require(_pandas_is_as_known(original), "this pandas lays counts out in another way")
    return _state_counts(data, state_names, variable, parents, sample_weight, reindex)


def state_counts(
    original: Callable[..., Any],
    estimator: Any,
    variable: Any,
    parents: Any = (),
    weighted: bool = False,
    reindex: bool = True,
) -> pd.DataFrame:
    """Stand in for ``BaseEstimator.state_counts``, where pgmpy counted before 1.1."""
    data, states = estimator.data, getattr(estimator, "state_names", None)
    return get_state_counts(
        original, data, states, variable, parents, None, reindex, weighted=weighted
    )


def preprocess_data(original: Callable[..., Any], df: Any) -> Any:
    """Stand in for ``preprocess_data``, by coding the texts that it would make categories of."""
    require(type(df) is pd.DataFrame and df.columns.is_unique)
    coded, texts = df.copy(deep=False), {}
    for at, dtype in enumerate(df.dtypes):
        # pgmpy 1.0 refuses the type that pandas 3 has for texts.
        if dtype == np.dtype(object) or (str(dtype) == "str" and adapter.release() != "1.0"):
            with suppress(adapter.DoubtError):
                texts[at] = _as_categorical(df.iloc[:, at])
                coded.isetitem(at, texts[at])
    prepared, kinds = original(coded)
    for at, cells in texts.items():  # pandas 3.1 makes categories read-only when it converts again
        prepared.isetitem(at, cells)
    return prepared, kinds
