"""Learning from a pandas or Dask DataFrame. Importing this module imports pandas."""

from collections.abc import Hashable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..errors import RequisiteError
from ..inference.frames import is_lazy
from ..inference.frames.cases import FrameCases
from ..inference.frames.request import column_positions, columns_in
from ..network import Network
from ..solving import Solver
from ..support.labels import labels_of
from ..support.wording import listed, quoted, suggestion
from .digests import mixed
from .outcome import LearnedTables, learned
from .parameters import ParameterVector
from .partitions import Partitions
from .samples import AnySample, Sample, Weighted
from .settings import Settings
from .weights import checked_weights, is_num_cases

_ADVICE = 'Mend the cases or the draft, or pass errors="skip" to leave such rows out.'


def learned_from_frame(
    network: Network,
    data: Any,
    weights: Hashable,
    errors: str,
    settings: Settings,
    advice: str = _ADVICE,
) -> LearnedTables:
    """Return what a frame teaches. The arguments are as in `Draft.learn`.

    The `advice` ends the error for a row.
    """
    if errors not in ("raise", "skip"):
        raise RequisiteError(f'`errors` is "raise" or "skip", not {errors!r:.60}.')
    if not isinstance(weights, Hashable):
        raise RequisiteError(
            "`weights` is the name of a column.", advice="Add the weights to the data."
        )
    if weights is None and isinstance(labels := getattr(data, "columns", None), pd.Index):
        weights = next((it for it in labels if is_num_cases(it) and it not in network), None)
    columns = columns_in(network, data, besides=[weights] * (weights is not None))
    if weights is not None:
        _check_weights_column(network, labels_of(data.columns), weights)

    def sample_for(parameters: ParameterVector) -> AnySample:
        read = partial(_sample_of, parameters, weights, advice * (errors == "raise"))
        return Partitions(data, read) if is_lazy(data) else read(data)

    return learned(network, columns, sample_for, settings)


def _check_weights_column(network: Network, labels: list[Any], weights: Hashable) -> None:
    if weights in network:
        raise RequisiteError(f"`weights` names {quoted(weights)}, which is a node.")
    if weights not in labels:
        hint = suggestion(weights, labels)
        raise RequisiteError(f"`weights` names {quoted(weights)}, which is no column{hint}")
    if labels.count(weights) > 1:
        raise RequisiteError(f"The data has more than one column {quoted(weights)}.")


def _sample_of(
    parameters: ParameterVector,
    weights: Hashable,
    advice: str,
    data: pd.DataFrame,
    threads: int | None = None,
    where: str = "",
) -> Sample:
    solver = Solver(parameters.network, threads=threads)
    positions = column_positions(parameters.network, data.columns)
    if lacking := [node for node in parameters.columns if node not in positions]:
        raise RequisiteError(f"A partition of the data lacks {listed(lacking)}.")
    cases = FrameCases(solver, data, positions, advice, where)
    column = None if weights is None else data.iloc[:, labels_of(data.columns).index(weights)]
    return Sample(solver, parameters, _weighted(cases, column))


def _weighted(cases: FrameCases, column: "pd.Series[Any] | None") -> Iterator[Weighted]:
    for rows, chunk in cases.chunks(len(cases.positions)):
        labels = cases.data.index[rows]
        is_numbered = isinstance(labels.dtype, np.dtype) and labels.dtype.kind in "iu"
        keys = mixed(
            labels if is_numbered else pd.util.hash_pandas_object(labels, categorize=False)
        )
        if column is None:
            yield Weighted(chunk, np.ones(len(keys)), keys)
            continue
        cells = column.iloc[rows]
        numbers = pd.to_numeric(
            cells if cells.dtype.kind in "biuf" else cells.astype(str), "coerce"
        )
        weights = numbers.to_numpy(np.float64, na_value=np.nan)
        yield Weighted(chunk, checked_weights(weights, cells.array, chunk, column.name), keys)
