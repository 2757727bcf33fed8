"""What still holds of a table when its parents or their states change.

Each function returns the new table, and how many rows that were given it has lost. A table is None
if all its rows are blank.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..ball import Node
from ..network import ROUNDING_IN_FLOATS, Array, NoisyMax, State, Table
from ..network.noisy_max import Cause, named_absent, noisy_max
from ..network.table import require_buildable

# For each new state, the position that it had, or None if it is new.
Origins = Sequence[int | None]


class Mended(NamedTuple):
    """A table, and the number of given rows that could not be kept."""

    table: Table | None
    lost: int = 0


def given_rows(table: Table | None) -> int:
    """Return how many rows of a table somebody has given."""
    return 0 if table is None or table.size == 1 else _given(table.rows())


def or_none(table: Table) -> Table | None:
    """Return a table, unless it says nothing."""
    return table if isinstance(table, NoisyMax) or given_rows(table) else None


def blank_causes(
    parent: Node, states: Sequence[State], size: int, is_last: bool
) -> dict[Cause, Array]:
    """Return a blank row for each of a parent's states but the one in which it is absent."""
    absent = named_absent(states)
    absent = (len(states) - 1) * is_last if absent is None else absent
    return {(parent, at): np.full(size, np.nan) for at in range(len(states)) if at != absent}


def with_parent(table: Table | None, parent: Node, states: Sequence[State]) -> Mended:
    """Copy each row for each state of a new parent. As a cause, it has yet to be elicited."""
    if table is None:
        return Mended(None)
    if isinstance(table, NoisyMax):
        causes = table.by_cause() | blank_causes(parent, states, table.size, table.absent > 0)
        return Mended(table.with_causes({**table.sizes(), parent: len(states)}, causes))
    advice = "Make it noisy-MAX first, or clear it with set_table(node, None)."
    require_buildable(table.nodes[0], (*table.shape, len(states)), advice)
    rows = table.rows().repeat(len(states), axis=0)
    return Mended(_like(table, (*table.nodes, parent), rows, [*table.shape[1:], len(states)]))


def without_parent(table: Table | None, parent: Node, keep: int | None) -> Mended:
    """Keep the rows of one of a parent's states, or else those on which all its states agree."""
    if table is None:
        return Mended(None)
    if isinstance(table, NoisyMax):
        own = np.array([row for cause, row in table.by_cause().items() if cause[0] == parent])
        rest = table.sliced({parent: -1 if keep is None else keep})
        return Mended(rest, _given(own.reshape(-1, table.size)) - ((parent, keep) in table.causes))
    rows = np.moveaxis(_grid(table), table.nodes.index(parent) - 1, 0)
    agree = (abs(rows - rows[keep or 0]) <= ROUNDING_IN_FLOATS).all(axis=-1, keepdims=True)
    is_kept = agree.all(axis=0) | (keep is not None)
    kept = np.where(is_kept, rows[keep or 0], np.nan)
    nodes = tuple(node for node in table.nodes if node != parent)
    lost = _given(rows) - int((agree & is_kept).sum())
    return Mended(_like(table, nodes, kept, kept.shape[:-1]), lost)


def with_parent_states(table: Table | None, parent: Node, origins: Origins) -> Mended:
    """Keep the rows of the states that a parent still has. Those of its new states are blank."""
    if table is None:
        return Mended(None)
    if isinstance(table, NoisyMax):
        before = table.by_cause()
        causes = {cause: row for cause, row in before.items() if cause[0] != parent}
        for at, old in enumerate(origins):
            if old is None or (parent, old) in before:
                causes[parent, at] = (
                    np.full(table.size, np.nan) if old is None else before[parent, old]
                )
        new: Table | None = table.with_causes({**table.sizes(), parent: len(origins)}, causes)
    else:
        axis = table.nodes.index(parent)
        shape = [len(origins) if at == axis else size for at, size in enumerate(table.shape)]
        require_buildable(table.nodes[0], shape, "Clear it first, with set_table(node, None).")
        rows = _moved(_grid(table), origins, axis - 1)
        new = _like(table, table.nodes, rows, shape[1:])
    return Mended(new, given_rows(table) - given_rows(new))


def with_own_states(table: Table | None, origins: Origins) -> Mended:
    """Keep the rows that give no chance to a state that has gone. With a new state, none holds."""
    if table is None:
        return Mended(None)
    old = table.rows()
    gone = [at for at in range(table.size) if at not in origins]
    rows = _moved(old, origins, 1)
    rows[old[:, gone].any(axis=1) | np.isnan(rows).any(axis=1)] = np.nan
    if isinstance(table, NoisyMax):
        # The order of the states is that of their strength, so it must stay or turn around.
        order = [at for at in origins if at is not None]
        is_turned = len(order) > 1 and order == sorted(order, reverse=True)
        absent = (len(origins) - 1) * ((table.absent > 0) != is_turned)
        if not (is_turned or order == sorted(order)) or origins[absent] != table.absent:
            rows[:] = np.nan
        *causes, leak = rows
        new: Table | None = noisy_max(
            table.nodes[0], table.sizes(), dict(zip(table.causes, causes)), leak, absent
        )
    else:
        new = _like(table, table.nodes, rows, table.shape[1:])
    return Mended(
        new, given_rows(table) - given_rows(new) if len(origins) > 1 else given_rows(table)
    )


def _given(rows: Array) -> int:
    return int(np.count_nonzero(~np.isnan(rows[..., 0])))


def _grid(table: Table) -> Array:
    """Return the rows with an axis for each parent."""
    return table.rows().reshape(*table.shape[1:], table.size)


def _moved(rows: Array, origins: Origins, axis: int) -> Array:
    padded = np.insert(rows, rows.shape[axis], np.nan, axis)
    return padded.take([-1 if old is None else old for old in origins], axis)


def _like(old: Table, nodes: tuple[Node, ...], rows: Array, sizes: Sequence[int]) -> Table | None:
    flat = rows.reshape(-1, rows.shape[-1])
    return or_none(Table.from_rows(nodes, flat, sizes, old.is_function and old.has_blanks))
