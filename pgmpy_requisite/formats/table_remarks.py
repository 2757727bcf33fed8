"""What version 3 of our comment says of tables: their blank rows, and a noisy-MAX node's causes.

The file's own numbers come first. So a row that has been filled in by hand is no longer blank, and
a table that has been edited is no longer noisy-MAX.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..network import ROUNDING_IN_FILES, ROUNDING_THAT_SHOWS, Array, Mask, NoisyMax, Table
from ..network.noisy_max import noisy_max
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


class Causes(NamedTuple):
    """A noisy-MAX node. A cause is a parent's text and a state's position; a blank row is None."""

    absent: int
    causes: list[tuple[str, int]]
    rows: list[list[float] | None]

    @classmethod
    def of(cls, table: NoisyMax) -> "Causes":
        """Return the remark for a table."""
        rows = [None if np.isnan(row[0]) else row.tolist() for row in table.rows()]
        return cls(table.absent, [(str(parent), at) for parent, at in table.causes], rows)

    @classmethod
    def read(cls, stored: Any) -> "Causes":
        """Return what JSON holds, or raise ``ValueError``."""
        causes = [(str(parent), int(at)) for parent, at in stored["causes"]]
        rows = [None if row is None else [*map(float, row)] for row in stored["rows"]]
        given = [row for row in rows if row is not None]
        are_sound = all(min(row) >= 0 and abs(sum(row) - 1) <= ROUNDING_IN_FILES for row in given)
        if len(rows) != len(causes) + 1 or not are_sound:
            raise ValueError
        return cls(int(stored["absent"]), causes, rows)

    def table(self, nodes: Sequence[Node], shape: Sequence[int], own: Table | None) -> Table | None:
        """Return the node's table, given the one that the file has for it."""
        size, sizes = shape[0], dict(zip(nodes[1:], shape[1:]))
        by_text: Mapping[str, Node] = {str(parent): parent for parent in sizes}
        if (
            self.absent not in (0, size - 1)
            or any(row is not None and len(row) != size for row in self.rows)
            or not all(p in by_text and 0 <= at < sizes[by_text[p]] for p, at in self.causes)
        ):
            return own
        *rows, leak = (np.full(size, np.nan) if it is None else np.array(it) for it in self.rows)
        by_cause = {(by_text[parent], at): row for (parent, at), row in zip(self.causes, rows)}
        found = noisy_max(nodes[0], sizes, by_cause, leak, self.absent)
        if own is None or isinstance(own, NoisyMax) or not can_be_built(shape):
            return own or found
        whole = found.expanded()
        same = (abs(whole.values - own.values) <= ROUNDING_THAT_SHOWS).all(axis=0)
        blank = None if whole.blank is None else whole.blank & same
        return found if same.all() else Table(own.nodes, own.values, blank)
