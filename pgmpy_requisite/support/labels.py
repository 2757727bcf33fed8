"""Names of nodes and states as the labels of pandas objects. pandas is imported on first use."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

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
