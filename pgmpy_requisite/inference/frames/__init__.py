"""Predictions for the rows of a pandas or Dask DataFrame."""

from .imputation import imputed
from .lazy import is_lazy, map_partitions
from .prediction import Prediction
from .request import Answer, Request, checked_request, raises_errors

__all__ = [
    "Answer",
    "Prediction",
    "Request",
    "checked_request",
    "imputed",
    "is_lazy",
    "map_partitions",
    "raises_errors",
]
