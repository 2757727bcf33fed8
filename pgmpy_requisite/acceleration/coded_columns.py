"""A frame's columns as positions among their values, in the order that ``groupby`` gives those."""

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import adapter
from ..inference.frames import codes_of_array
from ..support.labels import column_at
from .declining import require

MOST_NUMBERS = 16  # whole numbers within this span are their own codes
_KINDS = {str}, {bool}, {Real}, {"left"}, {"right"}  # the last two are of intervals
_ODD_COLUMN = "a column of another type"
_ODD_STATES = "states of another type than the cells"


class CodedColumn(NamedTuple):
    """Each cell's position in `values`, or -1 if it is empty. Categories have their `dtype`."""

    name: str
    codes: NDArray[Any]
    values: "pd.Index[Any]"
    dtype: pd.CategoricalDtype | None = None

    def labels(self, positions: NDArray[np.intp]) -> "pd.Index[Any]":
        """Return the index of some values."""
        if self.dtype is None:
            return self.values.take(positions).rename(self.name)
        cells = pd.Categorical.from_codes(positions, dtype=self.dtype)
        return pd.CategoricalIndex(cells, name=self.name)

    def positions_of(self, states: Sequence[Any]) -> list[int]:
        """Return each state's position, or -1."""
        values = self.values.tolist()
        require(isinstance(states, list | tuple) and len({*states}) == len(states), _ODD_STATES)
        require({*map(_kind_of, (*values, *states))} in _KINDS, _ODD_STATES)
        position = {value: at for at, value in enumerate(values)}
        return [position.get(state, -1) for state in states]


def _kind_of(value: Any) -> object:
    if isinstance(value, bool | np.bool_):
        return bool
    if isinstance(value, pd.Interval):
        return value.closed
    return str if isinstance(value, str) else isinstance(value, Real) and value == value and Real


def _as_categorical(texts: Any) -> "pd.Categorical[Any]":
    """Return an array of texts as ``astype("category")`` does."""
    numbers: dict[object, int] = {}

    def number(value: object) -> int:
        require(type(value) is str, _ODD_COLUMN)
        return numbers.setdefault(value, len(numbers))

    codes = codes_of_array(texts, number)
    require(numbers, _ODD_COLUMN)
    distinct: Any = pd.Series([*numbers], dtype=texts.dtype).astype("category").array
    cells = pd.Categorical.from_codes(
        np.append(distinct.codes, np.int8(-1)).take(codes), dtype=distinct.dtype
    )
    return cells.remove_unused_categories() if codes.min() < 0 else cells  # a null has bytes too


def coded(data: pd.DataFrame, name: str) -> CodedColumn:
    """Return a column as it is now."""
    position: Any = data.columns.get_loc(name)
    require(type(position) is int)
    dtype = (cells := column_at(data, position)).dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return CodedColumn(name, cells.codes, dtype.categories, dtype)
    if dtype == np.dtype(object) or (not isinstance(dtype, np.dtype) and str(dtype) == "str"):
        cells = _as_categorical(cells)
        return CodedColumn(name, cells.codes, pd.Index(cells.categories.tolist()))
    require(isinstance(dtype, np.dtype) and dtype.kind in "biuf" and dtype != "e", _ODD_COLUMN)
    numbers = np.asarray(cells)
    if dtype.kind == "i":
        least = int(numbers.min())
        if (span := int(numbers.max()) - least + 1) <= MOST_NUMBERS:
            values = pd.Index((np.arange(span) + least).astype(dtype))
            return CodedColumn(name, np.subtract(numbers, least, dtype=np.intp), values)
    codes, values = pd.factorize(numbers, sort=True)
    return CodedColumn(name, codes, pd.Index(values))


def preprocess_data(original: Callable[..., Any], df: Any) -> Any:
    """Stand in for ``preprocess_data``: pgmpy's does all but make categories of the texts."""
    require(type(df) is pd.DataFrame and df.columns.is_unique)
    takes_str = adapter.release() != "1.0"  # which refuses the type that pandas 3 has for texts
    texts = [
        at
        for at, dtype in enumerate(df.dtypes)
        if dtype == np.dtype(object) or (takes_str and str(dtype) == "str")
    ]
    others, placeholder = df.copy(deep=False), pd.Categorical(np.zeros(len(df), np.int8), [0])
    for at in texts:
        others.isetitem(at, placeholder)
    prepared, kinds = original(others)
    del others
    for at in texts:
        try:
            prepared.isetitem(at, _as_categorical(column_at(df, at)))
        except adapter.DoubtError:
            prepared.isetitem(at, df.iloc[:, at].astype("category"))
    return prepared, kinds


def collect_state_names(data: Any, variable: Any) -> list[Any]:
    """Stand in for ``collect_state_names``, on a column of categories."""
    require(type(data) is pd.DataFrame and isinstance(variable, str))
    position = data.columns.get_loc(variable)
    require(type(position) is int and type(cells := column_at(data, position)) is pd.Categorical)
    # An empty cell's -1 lands on the spare place at the end.
    occurs = np.zeros(len(cells.categories) + 1, bool)
    occurs.put(cells.codes, True)
    return sorted(pd.Categorical.from_codes(occurs[:-1].nonzero()[0], dtype=cells.dtype))
