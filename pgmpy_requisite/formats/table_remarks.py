"""What version 3 of our comment says of tables: their blank rows, and the parameters of a kind.

The file's own numbers come first. So a row that has been filled in by hand is no longer blank, and
a table that has been edited is a plain one.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..network import ROUNDING_IN_FILES, ROUNDING_THAT_SHOWS, AnyTable, Array, Mask, Table
from ..network.kinds import KINDS
from ..network.table import can_be_built


def _are_like(rows: Array, others: Array) -> Mask:
    return np.asarray((abs(rows - others) <= ROUNDING_THAT_SHOWS).all(axis=1))


class Blanks(NamedTuple):
    """The blank rows of a table: all that hold its stand-in, `but` those that were given so."""

    stand_in: list[float]
    but: list[int]

    @classmethod
    def of(cls, rows: Array, stand_in: Array) -> "Blanks":
        """Return the remark for rows that are NaN where they are blank."""
        return cls(stand_in.tolist(), [*map(int, np.flatnonzero(_are_like(rows, stand_in)))])

    @classmethod
    def read(cls, stored: Any) -> "Blanks":
        """Return what JSON holds."""
        return cls([*map(float, stored["stand_in"])], [*map(int, stored["but"])])

    def among(self, rows: Array) -> Mask:
        """Return which of a file's rows are blank."""
        if len(self.stand_in) != rows.shape[1]:
            return np.zeros(len(rows), bool)
        blank = _are_like(rows, np.array(self.stand_in))
        blank[[row for row in self.but if 0 <= row < len(rows)]] = False
        return blank


def stored_rows(table: AnyTable) -> list[list[float] | None]:
    """Return a table's rows as JSON holds them. A blank one is None."""
    return [None if np.isnan(row[0]) else row.tolist() for row in table.rows()]


def remark_on(table: AnyTable) -> dict[str, Any]:
    """Return a table's stored form. A parent is known by its text."""
    return {**table.stored(str), "rows": stored_rows(table)}


class Parameters:
    """What `remark_on` gave for a kind of table. Damage raises what ``from_stored`` does."""

    def __init__(self, kind: str, stored: Any) -> None:
        self.kind, self.stored = KINDS[kind], stored
        self.rows = [None if row is None else [*map(float, row)] for row in stored["rows"]]
        given = (row for row in self.rows if row is not None)
        if not all(min(row) >= 0 and abs(sum(row) - 1) <= ROUNDING_IN_FILES for row in given):
            raise ValueError
        # No table fits a node without states, so this only looks for damage.
        self.kind.from_stored(stored, str, {None: 0}, np.empty((len(self.rows), 0)))

    def table(
        self, nodes: Sequence[Node], shape: Sequence[int], own: AnyTable | None
    ) -> AnyTable | None:
        """Return the node's table, given the one that the file has for it."""
        if any(row is not None and len(row) != shape[0] for row in self.rows):
            return own
        rows = np.array([row or [np.nan] * shape[0] for row in self.rows])
        found = self.kind.from_stored(self.stored, str, dict(zip(nodes, shape)), rows)
        if not (found and own and own.is_expanded and can_be_built(shape)):
            return own or found
        whole, values = found.expanded(), own.expanded().values
        same = (abs(whole.values - values) <= ROUNDING_THAT_SHOWS).all(axis=0)
        blank = None if whole.blank is None else whole.blank & same
        return found if same.all() else Table(own.nodes, values, blank)
