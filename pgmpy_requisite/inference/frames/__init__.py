"""Predictions for the rows of a pandas or Dask DataFrame."""

from .lazy import is_lazy, map_partitions
from .prediction import Answer, Prediction, Request, checked_request

__all__ = ["Answer", "Prediction", "Request", "checked_request", "is_lazy", "map_partitions"]
