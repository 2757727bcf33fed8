"""Blank rows from the counts in a table of cases. Importing this module imports pandas."""

from collections.abc import Sequence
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
from ..inference.frames.request import column_positions, columns_in
from ..network import AnyTable, Array, Network
from ..network.states import BAD, EMPTY, Codes
from ..support.wording import counted, listed, quoted, shortened
from .editable import EditableNetwork
from .entries import whole_table


def _checked_prior(prior: object) -> float:
    """Return the argument `prior`, or say what is wrong with it."""
    if isinstance(prior, Real) and isfinite(prior) and float(prior) >= 0:
        return float(prior)
    raise RequisiteError(f"`prior` is a count of 0 or more for each state, not {prior!r}.")


def fit(
    network: EditableNetwork, data: Any, nodes: Any, prior: object
) -> tuple[list[AnyTable], list[str]]:
    """Return the tables whose blank rows can be filled, and what to say of the cases not used."""
    count, columns = _checked_prior(prior), columns_in(network, data)
    tables, left, given = [], {}, {}
    for node in network.parents if nodes is None else network.nodes_named(nodes):
        table = network.records[node].table
        if lacking := [n for n in (node, *network.parents[node]) if n not in columns]:
            if nodes is not None:
                raise RequisiteError(f"To fit {quoted(node)}, the data needs {listed(lacking)}.")
            if node in columns and (table is None or table.has_blanks):
                left[node] = f"the data lacks {listed(lacking, 3)}"
        elif table and table.has_blanks and not table.is_expanded:
            left[node] = f"it is {table.words.title}"
        elif table is None or table.has_blanks:
            tables.append(whole_table(network, node))
        elif table.size > 1:
            given[node] = "all its rows"
    cases, counts = _counts(network, tables, data)
    gaps = {}
    for table, its in zip(tables, counts):
        if ignored := int(its[~table.blank_mask()].sum()) * (table.size > 1):
            given[table.nodes[0]] = counted(ignored, "case")
        if left_out := cases - int(its.sum()):
            gaps[table.nodes[0]] = f"{left_out:,} of {counted(cases, 'case')}"
    remarks = (
        (left, "Not fitted: {}. learn() can fill such tables."),
        (
            given,
            "Rows that are given already learn nothing from these cases: {}. To count all the "
            "cases, clear such a table with set_table(node, None) and fit them together. To leave "
            "it as it is, name the other tables in `nodes`.",
        ),
        (
            gaps,
            "A table leaves out the cases in which its node or a parent is empty: {}. That biases "
            "it if a cell's being empty goes with the node's state. learn() uses them all.",
        ),
    )
    return [_filled(it, its, count) for it, its in zip(tables, counts)], [
        text.format(shortened([f"{quoted(node)} ({why})" for node, why in found.items()]))
        for found, text in remarks
        if found
    ]


def _counts(network: Network, tables: Sequence[AnyTable], data: Any) -> tuple[int, list[Array]]:
    """Return the number of cases, and for each table the counts of those that fill its nodes."""
    cases = 0
    counts = [np.zeros(table.height * table.size) for table in tables]
    nodes = network.in_order({node for table in tables for node in table.nodes})
    with_empty_cells: set[Node] = set()
    for part in (each.compute() for each in data.partitions) if is_lazy(data) else [data]:
        codes, cases = _codes(network, part, nodes), cases + len(part)
        with_empty_cells.update(node for node, cells in codes.items() if (cells == EMPTY).any())
        for table, total in zip(tables, counts):
            cells = np.array([codes[node] for node in (*table.nodes[1:], table.nodes[0])])
            whole = cells[:, (cells != EMPTY).all(axis=0)]
            entries = np.ravel_multi_index(tuple(whole), (*table.shape[1:], table.size))
            total += np.bincount(entries, minlength=len(total))
    warn_of_lost_states(network, network.in_order(with_empty_cells))
    return cases, [total.reshape(-1, table.size) for table, total in zip(tables, counts)]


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


def _filled(table: AnyTable, counts: Array, prior: float) -> AnyTable:
    rows, worth = table.rows(), table.worth()
    open_ = np.isnan(rows[:, 0]) & counts.any(axis=1)
    weights = counts[open_] + prior
    worth[open_] = weights.sum(axis=1)
    rows[open_] = weights / worth[open_, np.newaxis]
    return table.with_rows(rows).with_experience(worth)
