"""Predictions for a Dask DataFrame, partition by partition."""

import re
import sys
from collections.abc import Callable
from importlib.metadata import version
from typing import Any
from uuid import uuid4

from ...errors import RequisiteError

# Earlier versions hand a delayed argument to each partition without computing it.
OLDEST_DASK = (2025, 5, 1)


def is_lazy(data: object) -> bool:
    """Return whether this is a Dask DataFrame, without importing Dask."""
    module = sys.modules.get("dask.dataframe")
    return module is not None and isinstance(data, module.DataFrame)


def shared_task(value: object) -> Any:
    """Return it as a task of its own, which a cluster sends once to each worker and its threads."""
    from dask.delayed import delayed

    return delayed(value, name=f"requisite-model-{uuid4().hex}", traverse=False)


def map_partitions(data: Any, predictor: Callable[[Any], Any]) -> Any:
    """Return a lazy frame of `predictor` applied to each partition.

    The predictor is a `shared_task`, which every partition depends on.
    """
    installed = version("dask")
    if tuple(map(int, re.findall(r"\d+", installed)[:3])) < OLDEST_DASK:
        oldest = ".".join(map(str, OLDEST_DASK))
        raise RequisiteError(f"Lazy predictions need Dask {oldest} or later, not {installed}.")

    return data.map_partitions(_apply, shared_task(predictor), meta=predictor(data._meta))


def _apply(partition: Any, predictor: Callable[[Any], Any]) -> Any:
    return predictor(partition)
