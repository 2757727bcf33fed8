"""Where a node's table came from, as far as that bears on learning, pooling and error bars."""

from collections.abc import Callable, Mapping
from hashlib import blake2b
from typing import Any, Literal, NamedTuple

import numpy as np

from ..ball import Node
from .any_table import ROUNDING_THAT_SHOWS, AnyTable, Array, Mask
from .table import ROUNDING_IN_FLOATS

# A row that states no experience is worth this many cases.
USUAL_EXPERIENCE = 10.0

Marks = Mapping[str, list[str]]


class Provenance(NamedTuple):
    """What is known about one node's table, apart from its rows and their experience.

    Its fields hold only Python's and NumPy's own types once they are pickled, so that a pickled
    pgmpy model loads without this package.

    Attributes
    ----------
    batches
        The digest of each batch of cases that the table has learned from.
    observed
        Part of a learned row's experience may come from cases with gaps, which EM has only
        inferred. This maps such a row's experience to the part of it that was not inferred. A row
        is known by its experience, because that number follows the row through every edit.
    fit
        The learning that gave the table, and the node's name at that time. The learning holds
        cases, so it is None after a pickle and is never written to a file.
    baseline
        For a table from a workbook, the rows that its sheet came with, and the rows that the expert
        had answered before then. Both are as `rows_with_experience` gives them. The first is None
        for a workbook of version 3 or earlier, which does not record it.
    answers
        For a table from workbooks, the `fingerprints` of all the answers that each row has had.
    merged
        For each row that `merge` has dealt with, the `fingerprints` of the row as it then became,
        of the answer, and of the source's `answers`.
    ranked
        If the table was learned from a ranked node, how many cases that node was worth. That much
        of each row's experience has an error in common with the other rows.
    pruning
        "placeholder" if pruning left rows blank that the query's findings keep pgmpy from using,
        and "summed" if pruning made the table by summing out hidden nodes.
    """

    batches: frozenset[str] = frozenset()
    observed: Mapping[float, float] = {}
    fit: tuple[Any, Any] = (None, None)
    baseline: tuple[Array | None, Array] | None = None
    answers: Mapping[str, list[str]] = {}
    merged: Mapping[str, list[str]] = {}
    ranked: float = 0
    pruning: Literal["", "placeholder", "summed"] = ""

    def __bool__(self) -> bool:
        has_learned = self.batches or self.observed or self.fit[0] or self.ranked
        return bool(has_learned or self.baseline or self.merged or self.pruning)

    def cleared(self) -> "Provenance":
        """Return what still holds once all the table's rows have been replaced."""
        return Provenance(merged=self.merged) if self.merged else NO_PROVENANCE

    def observed_experience(self, table: AnyTable) -> Array:
        """Return the experience of each of a table's rows, without the cases that EM inferred."""
        experience = table.worth()
        if not self.observed:
            return experience
        return np.array([self.observed.get(_key(it), it) for it in experience.tolist()])

    def with_observed(self, experience: Array, observed: Array) -> "Provenance":
        """Return this provenance for rows of which only the `observed` part was not inferred."""
        is_inferred, least = observed < experience * (1 - 1e-9), dict[float, float]()
        keys = map(_key, experience[is_inferred].tolist())
        for key, part in zip(keys, observed[is_inferred].tolist()):
            least[key] = min(part, least.get(key, part))
        return self._replace(observed=least)

    def joined(self, other: "Provenance") -> "Provenance":
        """Return this provenance for a table that has taken in rows of the `other`."""
        least = {key: min(it, self.observed.get(key, it)) for key, it in other.observed.items()}
        batches = self.batches | other.batches
        pruning = other.pruning if other.pruning == "summed" else self.pruning
        observed, ranked = {**self.observed, **least}, max(self.ranked, other.ranked)
        return self._replace(batches=batches, observed=observed, ranked=ranked, pruning=pruning)

    def following(
        self, table: AnyTable | None, change: Callable[[AnyTable], AnyTable | None]
    ) -> "Provenance":
        """Return this provenance once its table has had a change of parents or states."""
        if not (self.baseline and table):
            return self
        if not (new := change(table)) or not self.has_baseline_for(table):
            return self._replace(baseline=None)

        def moved(rows: Any) -> Array:
            its = change(table.with_rows(rows[:, :-1]).with_experience(rows[:, -1]))
            is_alike = its and its.kind == new.kind
            return (
                rows_with_experience(its)
                if its and is_alike
                else rows_with_experience(new) * np.nan
            )

        came, answered = self.baseline
        return self._replace(baseline=(None if came is None else moved(came), moved(answered)))

    def has_baseline_for(self, table: AnyTable) -> bool:
        """Return whether there is a baseline that has a row for each row of a table."""
        shape = table.height, (table.size if table.has_distributions else 1) + 1
        return self.baseline is not None and self.baseline[1].shape == shape

    def stored(self) -> dict[str, Any]:
        """Return what a file keeps of this provenance, as JSON holds it."""
        parts = {
            "batches": sorted(self.batches),
            "observed": sorted(self.observed.items()),
            "baseline": self.baseline and [*map(_stored_rows, self.baseline)],
            "answers": dict(self.answers),
            "merged": dict(self.merged),
            "ranked": self.ranked,
            "pruning": self.pruning,
        }
        return {key: its for key, its in parts.items() if its}

    @classmethod
    def from_stored(cls, stored: Any) -> "Provenance":
        """Return the provenance that `stored` gave. Damage raises an error of Python's own."""
        observed = {float(whole): float(part) for whole, part in stored.get("observed", ())}
        pruning = stored.get("pruning", "")
        is_sound = all(0 <= part <= whole for whole, part in observed.items())
        if not is_sound or pruning not in ("", "placeholder", "summed"):
            raise ValueError
        came, answered = map(_rows_in, stored.get("baseline", (None, None)))
        if came is not None and came.shape != np.shape(answered):  # type: ignore[arg-type]
            raise ValueError
        return cls(
            frozenset(map(str, stored.get("batches", ()))),
            observed,
            baseline=None if answered is None else (came, answered),
            answers=_marks_in(stored.get("answers", {})),
            merged=_marks_in(stored.get("merged", {})),
            ranked=max(0.0, float(stored.get("ranked", 0))),
            pruning=pruning,
        )


NO_PROVENANCE = Provenance()


def rows_with_experience(table: AnyTable) -> Array:
    """Return a table's rows, with their experience as one more column."""
    return np.column_stack([table.rows(), table.worth()])


def are_alike(rows: Array, others: Array) -> Mask:
    """Return which rows have the same numbers as the others, but for rounding. NaN is like nothing.

    Rows of several numbers are distributions, and each is rescaled to sum to 1 first.
    """
    if rows.shape[1] > 1:
        rows, others = (it / it.sum(axis=1, keepdims=True) for it in (rows, others))
    return np.asarray(np.isclose(rows, others, ROUNDING_THAT_SHOWS, ROUNDING_IN_FLOATS).all(axis=1))


def add_nothing(rows: Array, others: Array) -> Mask:
    """Return which `rows_with_experience` are like the others, and state no other experience."""
    is_as_sure = np.isnan(rows[:, -1]) | are_alike(rows[:, -1:], others[:, -1:])
    return np.asarray(are_alike(rows[:, :-1], others[:, :-1]) & is_as_sure)


def fingerprints(
    table: AnyTable, states: Callable[[Node], Any], rows: Mask, came_with: Array | None = None
) -> dict[int, tuple[str, str]]:
    """Return for some rows a hash of what each is for, and one of its numbers and experience.

    The second also covers the row that it replaced, if `came_with` is given. Neither depends on the
    order of parents or of states.
    """
    names = [*map(str, states(table.nodes[0]))] if table.has_distributions else [""]
    versions = [rows_with_experience(table), *([] if came_with is None else [came_with])]
    found = {}
    for row in np.flatnonzero(rows).tolist():
        texts = ([f"{it:.9g}" for it in numbers[row].tolist()] for numbers in versions)
        case = sorted((str(node), str(state)) for node, state in table.case(row, states).items())
        found[row] = _hashed(case), _hashed([(sorted(zip(names, it)), it[-1]) for it in texts])
    return found


def _marks_in(stored: Any) -> Marks:
    return {str(row): [*map(str, marks)] for row, marks in stored.items()}


def _hashed(value: object) -> str:
    return blake2b(ascii(value).encode(), digest_size=8).hexdigest()


def _stored_rows(rows: Array | None) -> list[str] | None:
    return None if rows is None else [" ".join(map(repr, row)) for row in rows.tolist()]


def _rows_in(stored: Any) -> Array | None:
    return None if stored is None else np.array([row.split() for row in stored], float, ndmin=2)


def _key(experience: float) -> float:
    """Return an experience without its last digits, which a spreadsheet may change."""
    return float(f"{experience:.11g}")
