"""All that a draft holds about one node, and what must be kept to take a change of that back."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..network import AnyTable, Array, State
from ..network.positions import Point
from ..network.provenance import NO_PROVENANCE, Provenance, rows_with_experience


class Record(NamedTuple):
    """All about one node.

    Attributes
    ----------
    table
        It has `parents` in their order, and is None while all its rows are blank.
    place
        The nodes are listed in the order of this number.
    position
        Where it is drawn.
    """

    states: list[State]
    parents: tuple[Node, ...] = ()
    table: AnyTable | None = None
    description: str = ""
    is_latent: bool = False
    place: int = 0
    position: Point | None = None
    provenance: Provenance = NO_PROVENANCE


class RowChange(NamedTuple):
    """Other numbers for some rows of a table, which take less room than a copy of the table."""

    positions: Any
    numbers: Array
    experience: Array | None = None


# A node's new record, None to remove the node, or new rows for its table.
Change = Record | RowChange | None


def changed(record: Any, change: Change) -> Record | None:
    """Return a record after a change. New rows may be written into the old table's arrays."""
    if not isinstance(change, RowChange):
        return change
    positions, numbers, experience = change
    worth = np.full(len(numbers), np.nan) if experience is None else experience
    new: Record = record._replace(table=record.table.with_rows_at(positions, numbers, worth))
    return new


def way_back(record: Any, change: Change) -> Change:
    """Return what takes a change back, before the change is made."""
    if isinstance(change, RowChange):
        return RowChange(change.positions, *record.table.rows_at(change.positions))
    before, after = record and record.table, change and change.table
    if change and before and after and _differs_only_in_rows(record, change):
        rows, others = (rows_with_experience(it) for it in (before, after))
        is_other = ((rows != others) & ~(np.isnan(rows) & np.isnan(others))).any(axis=1)
        return RowChange(np.flatnonzero(is_other), rows[is_other, :-1], rows[is_other, -1])
    share([record])
    old: Record | None = record
    return old


def _differs_only_in_rows(old: Any, new: Any) -> bool:
    tables, apart = (old.table, new.table), {"table": None, "provenance": None}
    return (
        old.table is not new.table
        and all(it.is_expanded and not it.is_function for it in tables)
        and old.table.shape == new.table.shape
        and old.provenance is new.provenance
        and old.states is new.states
        and old._replace(**apart) == new._replace(**apart)
    )


def combined(changes: Sequence[Change]) -> Change:
    """Return one change that does what several changes of a node do in turn."""
    start = max((at for at, it in enumerate(changes) if not isinstance(it, RowChange)), default=-1)
    later: list[Any] = [*changes[start + 1 :]][::-1]
    if not later:
        return changes[start]
    positions, newest = np.unique(np.concatenate([it.positions for it in later]), True)
    numbers, experience = (np.concatenate([it[at] for it in later])[newest] for at in (1, 2))
    rows = RowChange(positions, numbers, experience)
    if start < 0:
        return rows
    share([record := changed(changes[start], rows)])
    return record


def share(changes: Iterable[Change]) -> None:
    """Keep later edits from writing into the tables of these records."""
    for change in changes:
        if isinstance(change, Record) and change.table:
            change.table.share()
