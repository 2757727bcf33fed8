"""Blank rows from the counts in a table of cases. Importing this module imports pandas."""

from collections.abc import Iterator, Mapping, Sequence
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..ball import Node
from ..errors import RequisiteError, UnknownStateError
from ..inference.frames import is_lazy
from ..inference.frames.cases import warn_of_lost_states
from ..inference.frames.columns import codes_of
from ..inference.frames.request import column_positions, warn_of_strangers
from ..network import AnyTable, Array, Network
from ..network.states import BAD, EMPTY, Codes
from ..support.wording import quoted


def checked_prior(prior: object) -> float:
    """Return the argument `prior`, or say what is wrong with it."""
    if isinstance(prior, Real) and isfinite(prior) and float(prior) >= 0:
        return float(prior)
    raise RequisiteError(f"`prior` is a count of 0 or more for each state, not {prior!r}.")


def columns_in(network: Network, data: Any) -> Mapping[Node, int]:
    """Return the nodes that are columns of the data."""
    if not isinstance(data, pd.DataFrame) and not is_lazy(data):
        raise RequisiteError(f"`data` is a pandas or Dask DataFrame, not a {type(data).__name__}.")
    columns = column_positions(network, data.columns)
    warn_of_strangers(network, data, columns)
    return columns


def fitted(
    network: Network, tables: Sequence[AnyTable], data: Any, prior: float
) -> Iterator[AnyTable]:
    """Yield each table with its blank rows filled, from the cases that have all of its nodes."""
    counts = [np.zeros(table.height * table.size) for table in tables]
    nodes = network.in_order({node for table in tables for node in table.nodes})
    with_empty_cells: set[Node] = set()
    for part in (each.compute() for each in data.partitions) if is_lazy(data) else [data]:
        codes = _codes(network, part, nodes)
        with_empty_cells.update(node for node, cells in codes.items() if (cells == EMPTY).any())
        for table, total in zip(tables, counts):
            cells = np.array([codes[node] for node in (*table.nodes[1:], table.nodes[0])])
            whole = cells[:, (cells != EMPTY).all(axis=0)]
            entries = np.ravel_multi_index(tuple(whole), (*table.shape[1:], table.size))
            total += np.bincount(entries, minlength=len(total))
    warn_of_lost_states(network, network.in_order(with_empty_cells))
    for table, total in zip(tables, counts):
        yield table.with_rows(_filled(table.rows(), total.reshape(-1, table.size), prior))


def _codes(network: Network, data: pd.DataFrame, nodes: Sequence[Node]) -> dict[Node, Codes]:
    positions, codes = column_positions(network, data.columns), {}
    for node in nodes:
        if node not in positions:
            raise RequisiteError(f"A partition of the data lacks the column {quoted(node)}.")
        index: Any = network.index(node)
        codes[node] = codes_of(data.iloc[:, positions[node]], index)
        if len(bad := np.flatnonzero(codes[node] == BAD)):
            cause = index.fault(data.iat[bad[0], positions[node]])
            raise UnknownStateError(
                f"Row {quoted(data.index[bad[0]])}, column {quoted(node)}: {cause}"
            )
    return codes


def _filled(rows: Array, counts: Array, prior: float) -> Array:
    open_ = np.isnan(rows[:, 0]) & counts.any(axis=1)
    weights = counts[open_] + prior
    rows[open_] = weights / weights.sum(axis=1, keepdims=True)
    return rows
