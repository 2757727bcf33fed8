"""Answers for the rows of a pandas or Dask DataFrame."""

from .columns import codes_of_array
from .few_rows import dict_of
from .imputation import imputed
from .lazy import is_lazy, map_partitions
from .prediction import log_likelihoods, predicted, predicted_one_by_one
from .request import Answer, Request, checked_request, request_for_cells

__all__ = [
    "Answer",
    "Request",
    "checked_request",
    "codes_of_array",
    "dict_of",
    "imputed",
    "is_lazy",
    "log_likelihoods",
    "map_partitions",
    "predicted",
    "predicted_one_by_one",
    "request_for_cells",
]
