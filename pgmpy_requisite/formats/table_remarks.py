"""What our comment says of tables: blank rows, experience, and the parameters of a kind.

The file's own numbers come first. So a row that has been filled in by hand is no longer blank, and
a table that has been edited is a plain one.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from ..errors import FileFormatError, InvalidModelError
from ..network import ROUNDING_IN_FILES, ROUNDING_THAT_SHOWS, AnyTable, Array, Mask, Table
from ..network.any_table import Family
from ..network.kinds import KINDS
from ..network.table import can_be_built
from ..support.wording import quoted
from ..warning import FileWarning, warn


def _are_like(rows: Array, others: Array) -> Mask:
    return np.asarray((abs(rows - others) <= ROUNDING_THAT_SHOWS).all(axis=1))


class Blanks(NamedTuple):
    """The blank rows of a table: all that hold its stand-in, `but` those that were given so.

    With `is_absent`, the model had no table for the node at all.
    """

    stand_in: list[float]
    but: list[int]
    is_absent: bool = False

    @classmethod
    def of(cls, rows: Array, stand_in: Array) -> "Blanks":
        """Return the remark for rows that are NaN where they are blank."""
        return cls(stand_in.tolist(), [*map(int, np.flatnonzero(_are_like(rows, stand_in)))])

    @classmethod
    def read(cls, stored: Any) -> "Blanks":
        """Return what JSON holds."""
        stand_in, but = [*map(float, stored["stand_in"])], [*map(int, stored["but"])]
        return cls(stand_in, but, bool(stored.get("is_absent")))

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


def stored_cases(experience: Array) -> list[float | str | None]:
    """Return the experience of some rows as JSON holds it: one entry if all the rows have it."""
    cases = [None if np.isnan(it) else "inf" if it == inf else it for it in experience.tolist()]
    return cases[:1] if len({*cases}) == 1 else cases


def experience_in(stored: Any) -> Array:
    """Return what `stored_cases` gave, or raise ``ValueError`` or ``TypeError``."""
    if not all(it in (None, "inf") or 0 < it < inf for it in stored):
        raise ValueError
    return np.array([np.nan if it is None else float(it) for it in stored])


def with_experience(table: AnyTable, cases: Array | None) -> AnyTable:
    """Return a table with one number for all its rows, or one for each, if they fit it."""
    if cases is None or not table.height:
        return table
    if len(cases) not in (1, table.height):
        warn(
            FileWarning(
                f"The file's experience for {quoted(table.nodes[0])} fits no rows, and is left out."
            )
        )
        return table
    return table.with_experience(np.broadcast_to(cases, table.height))


def remark_on(table: AnyTable) -> dict[str, Any]:
    """Return a table's stored form. A parent is known by its text."""
    return {**table.stored(str), "rows": stored_rows(table)}


class Parameters:
    """What `remark_on` gave for a kind of table. Damage raises what ``from_stored`` does."""

    def __init__(self, kind: str, stored: Any) -> None:
        self.kind, self.stored = KINDS[kind], stored
        self.rows = [None if row is None else [*map(float, row)] for row in stored["rows"]]
        given = (row for row in self.rows if row is not None)
        if not all(map(self._is_sound, given)):
            raise ValueError
        # No table fits a node without states, so this only looks for damage.
        self.kind.from_stored(stored, str, {None: ()}, np.empty((len(self.rows), 0)))

    def _is_sound(self, row: list[float]) -> bool:
        if not self.kind.has_distributions:
            return len(row) == 1 and abs(row[0]) < inf
        return min(row) >= 0 and abs(sum(row) - 1) <= ROUNDING_IN_FILES

    def table(self, family: Family, own: AnyTable | None) -> AnyTable | None:
        """Return the node's table, given the one that the file has for it."""
        node, *_ = family
        width = len(family[node]) if self.kind.has_distributions else 1
        if any(row is not None and len(row) != width for row in self.rows):
            return own
        rows = np.array([row or [np.nan] * width for row in self.rows]).reshape(-1, width)
        try:
            found = self.kind.from_stored(self.stored, str, family, rows)
        except InvalidModelError as error:
            advice = "Mend that comment, or delete it to read the tables alone."
            raise FileFormatError(
                f"In the comment of pgmpy-requisite: {error}", advice=advice
            ) from None
        table = own or found
        if found and own and own.is_expanded and can_be_built(own.shape):
            whole, values = found.expanded(), own.expanded().values
            same = (abs(whole.values - values) <= ROUNDING_THAT_SHOWS).all(axis=0)
            if not same.all():
                earlier = found.as_once_written().expanded().values
                same |= (abs(earlier - values) <= ROUNDING_THAT_SHOWS).all()
            blank = None if whole.blank is None else whole.blank & same
            table = found if same.all() else Table(own.nodes, values, blank)
        if (table is None or table is not found) and not self.kind.has_distributions:
            title = self.kind.words.title
            warn(
                FileWarning(
                    f"{quoted(node)} is no longer {title}, since its part of the file has been "
                    "edited."
                )
            )
        return table
