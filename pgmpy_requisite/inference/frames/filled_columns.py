"""States as the cells of a column: values of its own kind, in its own type if that holds them."""

import datetime
from collections.abc import Collection, Sequence
from contextlib import suppress
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from ...network.intervals import range_of
from ...network.states import Codes, StateIndex
from ...support.labels import objects
from ...support.wording import plain_text

_CLOSED: Any = {(True, True): "both", (True, False): "left", (False, True): "right"}
# Each kind of cell, by the classes that are of it. The first that fits counts.
_KINDS: tuple[Any, ...] = (
    (bool, np.bool_),
    (Integral,),
    (Decimal,),
    (Real,),
    (str,),
    (bytes,),
    (pd.Interval,),
    (datetime.datetime,),
    (datetime.date,),
)
_TRUTHS = {"true", "false"}
CELLS_SAMPLED = 1000


def with_states(
    column: "pd.Series[Any]",
    index: StateIndex,
    before: Codes,
    after: Codes,
    states: Collection[int],
    is_boolean: bool = False,
) -> Any:
    """Return a column whose cells have other codes, and whose type holds these `states`.

    `is_boolean` says that its other parts are, though this one may have no cell to show it.
    """
    cells, sources = column.array, np.arange(len(column))
    source_of, absent = np.zeros(len(index.states), int), list[int]()
    for state in states:
        like = np.flatnonzero(before == state)[:1]
        # Another row's measurement is no stand-in for this one's.
        if len(like) and (index.intervals is None or index.is_name(cells[like[0]])):
            source_of[state] = like[0]
        else:
            source_of[state] = len(column) + len(absent)
            absent.append(state)
    gaps = before != after
    sources[gaps] = source_of[after[gaps]]
    if absent:
        sample = [*cells[np.flatnonzero(before >= 0)[:CELLS_SAMPLED]]]
        # With no cell, read_csv gives floats. It would have made booleans of True and False.
        is_unread = column.dtype.kind == "f" and {*map(plain_text, index.states)} == _TRUTHS
        sample = sample or [True] * (is_boolean or is_unread)
        dtype, new = _cells_for(column.dtype, sample, index, absent)
        if isinstance(dtype, pd.CategoricalDtype):
            column = column.cat.set_categories(dtype.categories)
        cells = pd.concat([column.astype(dtype), _typed(new, dtype)], ignore_index=True).array
        return pd.Series(cells.take(sources), column.index, dtype, copy=False)
    return pd.Series(cells.take(sources), column.index, column.dtype, copy=False)


def _cells_for(
    dtype: Any, sample: Sequence[Any], index: StateIndex, states: Sequence[int]
) -> tuple[Any, list[Any]]:
    """Return the narrowest type that holds these states beside such cells, and their cells."""
    if isinstance(dtype, pd.CategoricalDtype):
        return _categories_for(dtype, index, states)
    spellings = [_spellings(index, state, sample) for state in states]
    for wider in _widenings(dtype):
        held = [_held_by(wider, its, index, state) for its, state in zip(spellings, states)]
        if not any(cell is None for cell in held):
            return wider, held
    return np.dtype(object), [its[0] for its in spellings]


def _widenings(dtype: Any) -> list[Any]:
    """Return a type, and then those that hold more numbers."""
    if pd.api.types.is_object_dtype(dtype):
        return []
    if dtype.kind not in ("i", "u", "f") or isinstance(dtype, pd.SparseDtype):
        return [dtype]
    is_arrow = isinstance(dtype, pd.ArrowDtype)
    names = ["int64[pyarrow]", "double[pyarrow]"] if is_arrow else ["Int64", "Float64"]
    names = ["int64", "float64"] if isinstance(dtype, np.dtype) else names
    return [dtype, *map(pd.api.types.pandas_dtype, names[dtype.kind == "f" :])]


def _typed(values: Sequence[Any], dtype: Any) -> "pd.Series[Any]":
    return pd.Series(objects(values), dtype=object).astype(dtype)


def _held_by(dtype: Any, values: Sequence[Any], index: StateIndex, state: int) -> Any:
    """Return the first of the values that still means a state once it has a type, or None."""
    for value in values:
        # Each of pandas' arrays has errors of its own for what it cannot hold.
        with suppress(Exception), np.errstate(all="ignore"):
            if index.code(_typed([value], dtype).iloc[0]) == state:
                return value
    return None


def _kind(value: object) -> Any:
    return next((kind for kind in _KINDS if isinstance(value, kind)), type(value))


def _spellings(index: StateIndex, state: int, sample: Sequence[Any]) -> list[Any]:
    """Return values that mean a state: first those of the same kind as some cells."""
    name: Any = index.states[state]
    text, numbers = plain_text(name), index.measurements_for(state)
    values = [name, str(name), str(name).encode(errors="replace"), text in ("true", "1", "1.0")]
    for make in (int, float, Decimal, pd.Timestamp, datetime.date.fromisoformat):
        with suppress(ArithmeticError, TypeError, ValueError):
            values += [make(str(int(name) if isinstance(name, bool) else name))]
    values += [int(it) for it in values if isinstance(it, float) and it.is_integer()]
    if (its := range_of(name)) and its.low <= its.high:
        values.append(pd.Interval(its.low, its.high, _CLOSED.get(its[2:], "neither")))
    values = [value for value in values if index.is_name(value) and index.code(value) == state]
    measured = [
        make(it)
        for make in (float, int, str, lambda it: Decimal(str(it)))
        for it in numbers
        if make is not int or it == int(it)
    ]
    is_measured = bool(numbers) and not all(map(index.is_name, sample))
    values = [*measured, *values] if is_measured else [*values, *measured]
    kinds = {*map(_kind, sample)}
    if (Real,) in kinds:  # as in a column of 1.5 and 2
        kinds.discard((Integral,))
    numeric = {(Integral,), (Real,), (Decimal,)}
    near = numeric if kinds & numeric else kinds
    return sorted(values, key=lambda it: (_kind(it) not in kinds, _kind(it) not in near))


def _categories_for(
    dtype: pd.CategoricalDtype, index: StateIndex, states: Sequence[int]
) -> tuple[Any, list[Any]]:
    """Return the same for a categorical. If it is ordered, a new category takes its place."""
    known, cells = [*dtype.categories], []
    sample = [it for it in known if index.code(it) >= 0]
    for state in states:
        own = [it for it in sample if index.is_name(it) and index.code(it) == state]
        cells.append((own or _spellings(index, state, sample))[0])
        if not own and cells[-1] not in known:
            known.insert(
                _place(known, cells[-1], index) if dtype.ordered else len(known), cells[-1]
            )
    if len(known) == len(dtype.categories):
        return dtype, cells
    categories = pd.Index(objects(known), dtype=object, tupleize_cols=False)
    if len({*map(_kind, known)}) == 1:
        with suppress(ArithmeticError, TypeError, ValueError):
            narrow = categories.astype(dtype.categories.dtype)
            is_same = [*narrow] == known and _kind(narrow[0]) == _kind(known[0])
            categories = narrow if is_same else categories.infer_objects()
    return pd.CategoricalDtype(categories, dtype.ordered), cells


def _place(categories: list[Any], new: Any, index: StateIndex) -> int:
    """Return where a category goes: by its size among numbers, or else by the states' order."""
    is_sized = all(isinstance(it, Real | pd.Interval) for it in (*categories, new))
    ranks = {
        at: getattr(it, "mid", it) if is_sized else index.code(it)
        for at, it in enumerate([*categories, new])
    }
    own = ranks.pop(len(categories))
    ranks = {at: rank for at, rank in ranks.items() if is_sized or rank >= 0}
    order = [*ranks.values()]
    sign = -1 if order and order[0] > order[-1] else 1
    return next((at for at, rank in ranks.items() if sign * rank > sign * own), len(categories))
