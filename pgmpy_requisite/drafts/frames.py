"""A node's table as a DataFrame, and back. Importing this module imports pandas."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .. import adapter
from ..errors import InvalidModelError
from ..network import ROUNDING_IN_FLOATS, AnyTable, Network
from ..network.typed_rows import read_experience, read_row
from ..network.unnamed import are_positions, refuse_positions
from ..support.display import Displayed
from ..support.labels import index_of
from ..support.wording import assignments, listed, quoted

_WORTH: Any = object()


class TableFrame(Displayed, pd.DataFrame):
    """An ordinary DataFrame that a notebook shows shaded. Its parts are plain."""


def frame_of(network: Network, table: AnyTable) -> pd.DataFrame:
    """Return a table's rows under their labels, with NaN where they are blank."""
    node, *parents = table.nodes
    if not table.is_expanded:
        labels = [table.label(row, network.states) for row in range(table.height)]
        index: Any = pd.MultiIndex.from_arrays([*map(index_of, zip(*labels), table.words.levels)])
    else:
        levels: Any = [*map(index_of, network.states_of(parents), parents)] or [pd.Index([""])]
        # The levels stay in the order of the states, so pandas finds the rows sorted.
        codes = np.indices(table.shape[1:] or [1]).reshape(len(levels), -1).tolist()
        index = pd.MultiIndex(levels, codes, names=parents) if len(levels) > 1 else levels[0]
    return TableFrame(table.rows(), index, index_of(network.states(node) or (), node))


def frame_of_cpd(cpd: Any) -> pd.DataFrame:
    """Return the same for one of pgmpy's CPDs."""
    table, states = adapter.table_of(cpd)
    return frame_of(Network({}, {}, dict(zip(table.nodes, states))), table.distributions())


def experience_of(network: Network, table: AnyTable) -> "pd.Series[float]":
    """Return what each row is worth, under the same labels."""
    return pd.Series(table.worth(), frame_of(network, table).index, name="experience")


def has_rows_of(table: AnyTable, frame: Any) -> bool:
    """Return whether a frame or an array is for a table's own rows, and not for its expansion."""
    if hasattr(frame, "columns"):
        return isinstance(frame, pd.DataFrame) and (*frame.index.names,) == table.words.levels
    return len(np.array(frame, object, ndmin=2)) == table.height


def with_frame(network: Network, table: AnyTable, frame: Any, experience: Any) -> AnyTable:
    """Return a table with the rows of a frame put in. An array must have them all."""
    node, rows, worth = table.nodes[0], table.rows(), table.worth()
    own: Any = network.index(node)
    if isinstance(frame, pd.DataFrame):
        positions, frame = _labelled(network, table, frame)
        typed: Any = [pd.Series(row, frame.columns, object) for row in frame.to_numpy(object)]
    else:
        typed = np.array(frame, object, ndmin=2)
        if typed.shape != rows.shape:
            raise InvalidModelError(
                f"The table of {quoted(node)} has {len(rows):,} rows of {table.size} numbers, but "
                f"this has the shape {typed.shape}.",
                advice="Pass a DataFrame, as table() gives it.",
            )
        positions = [*range(len(rows))]
    if len({*positions}) < len(positions):
        twice = next(at for at in positions if positions.count(at) > 1)
        raise InvalidModelError(
            f"The row of {quoted(node)}{_where(network, table, twice)} repeats."
        )
    for at, row in zip(positions, typed):
        rows[at] = read_row(own, row, _where(network, table, at))
    worth[(abs(rows - table.rows()) > ROUNDING_IN_FLOATS).any(axis=1)] = np.nan
    if isinstance(experience, pd.Series):
        positions, _ = _labelled(network, table, experience.to_frame(_WORTH))
    if np.ndim(experience) and len(experience) != len(positions):
        raise InvalidModelError("`experience` is one number, a Series, or a number for each row.")
    if experience is not None:
        worth[[*positions]] = [
            *map(read_experience, experience if np.ndim(experience) else [experience])
        ]
    return table.with_rows(rows).with_experience(worth)


def _where(network: Network, table: AnyTable, row: int) -> str:
    given = table.case(row, network.states)
    return f" where {assignments(given)}" if given else ""


def _labelled(network: Network, table: AnyTable, frame: Any) -> tuple[Sequence[int], pd.DataFrame]:
    """Return the row that each of a frame's is for, and the frame's columns of numbers."""
    node, *parents = table.nodes
    if not table.is_expanded:
        return [table.row_labelled(label, network) for label in frame.index], frame
    names = [*frame.index.names]
    if names == [None] and len(parents) == 1 and not isinstance(frame.index, pd.RangeIndex):
        names = parents if parents[0] not in frame.columns else names
    own: Any = network.index(node)
    columns = [parent for parent in parents if parent not in names and parent in frame.columns]
    if lacking := [parent for parent in parents if parent not in names and parent not in columns]:
        raise InvalidModelError(
            f"The frame for {quoted(node)} needs a level of its index, or a column, for each "
            f"parent. It has none for {listed(lacking)}."
        )
    if strangers := [name for name in names if name is not None and name not in parents]:
        raise InvalidModelError(f"{listed(strangers)} is not a parent of {quoted(own.node)}.")
    # By position, since pandas would take a level's number for a name that is a number.
    levels = pd.DataFrame([*frame.index] if names[1:] else {0: frame.index}, dtype=object)
    positions = np.zeros(len(frame), int)
    for parent, size in zip(parents, table.shape[1:]):
        labels = frame[parent] if parent in columns else levels.iloc[:, names.index(parent)]
        index: Any = network.index(parent)
        own_positions = [*map(index.position, labels)]
        is_numbered = parent not in columns and len(names) == 1 and are_positions([*frame.index])
        if is_numbered and sorted(own_positions) == [*range(size)] != own_positions:
            advice = "Label the rows with the states, or pass a plain array."
            refuse_positions(f"The frame for {quoted(node)}", parent, index.states, advice)
        positions = positions * size + own_positions
    return positions.astype(int).tolist(), frame.drop(columns=columns)
