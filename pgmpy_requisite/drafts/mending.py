"""What an edit leaves of a draft's table, which is None while it says nothing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..ball import Node
from ..network import AnyTable, State
from ..network.any_table import Origins


class Mended(NamedTuple):
    """A table, and the number of given rows that could not be kept."""

    table: AnyTable | None
    lost: int = 0


def given_rows(table: AnyTable | None) -> int:
    """Return how many rows of a table somebody has given."""
    return table.given_rows if table else 0


def or_none(table: AnyTable) -> AnyTable | None:
    """Return a table, unless it is no more than a blank row for each combination."""
    return None if table.is_expanded and not table.given_rows else table


def with_parent(table: AnyTable | None, parent: Node, states: Sequence[State]) -> Mended:
    """Add a parent."""
    return Mended(table and or_none(table.with_parent(parent, states)))


def without_parent(table: AnyTable | None, parent: Node, keep: int | None) -> Mended:
    """Remove one."""
    new, lost = table.without_parent(parent, keep) if table else (None, 0)
    return Mended(new and or_none(new), lost)


def with_states(
    table: AnyTable | None, node: Node, origins: Origins, states: Sequence[State]
) -> Mended:
    """Change the states of the node or of a parent."""
    new = table and table.with_states(node, origins, states)
    new = new and or_none(new)
    return Mended(new, given_rows(table) - given_rows(new))
