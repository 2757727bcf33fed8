"""Names as the labels of pandas objects, both ways. pandas is imported on first use."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd


def objects(items: Iterable[Any]) -> NDArray[np.object_]:
    """Return an array with one item in each cell, even where the items are tuples or lists."""
    return np.fromiter(items, dtype=object)


def index_of(names: Iterable[Any], name: Any = None) -> "pd.Index[Any]":
    """Return an index that holds these names as they are."""
    import pandas as pd

    return pd.Index(objects(names), dtype=object, name=name, tupleize_cols=False)


class Axis(NamedTuple):
    """An axis of a labelled array. Its labels are a range if they may be no more than positions."""

    name: Any
    labels: Sequence[Any]


def labelled_axes(table: Any) -> list[Axis]:
    """Return the axes of a pandas or xarray object, and none for anything else."""
    if hasattr(table, "dims") and hasattr(table, "get_index"):
        indexes = [table.get_index(name).rename(name) for name in table.dims]
    else:
        indexes = getattr(table, "axes", [])
    return [Axis(index.name, _labels_in(index)) for index in indexes]


def _labels_in(index: Any) -> Sequence[Any]:
    labels: list[Any] = index.tolist()
    is_default = type(index).__name__ == "RangeIndex" and labels == [*range(len(labels))]
    return range(len(labels)) if is_default else labels


def is_arrow_text(cells: object) -> bool:
    """Return whether this is pandas' array of texts in Arrow, which is slow to iterate over."""
    return type(cells).__name__ == "ArrowStringArray"


def listed_cells(cells: Any) -> list[Any]:
    """Return ``list(cells)`` for an array of pandas."""
    if not is_arrow_text(cells):
        return [*cells]
    texts: list[Any] = cells.__arrow_array__().to_pylist()
    return [cells.dtype.na_value if it is None else it for it in texts] if None in texts else texts


def labels_of(index: Any) -> list[Any]:
    """Return ``list(index)``."""
    cells = index.array if index.nlevels == 1 else None
    return listed_cells(cells) if is_arrow_text(cells) else [*index]


def column_at(frame: Any, position: int) -> Any:
    """Return a column's array, not to be written into. Each public way takes ten times as long."""
    if not hasattr(frame, "_get_column_array"):
        return frame.iloc[:, position].array
    return frame._get_column_array(position)
