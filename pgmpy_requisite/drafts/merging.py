"""`Draft.merge`: what a source has said comes in, and the draft's later edits stay."""

from typing import Any, Literal

import numpy as np

from ..ball import Node
from ..errors import InvalidModelError, RequisiteError
from ..network import AnyTable, Mask
from ..network.provenance import Provenance, add_nothing, fingerprints, rows_with_experience
from ..support.wording import counted
from .opinions import (
    DifferenceError,
    Opinion,
    Records,
    Said,
    laid_out,
    refusal,
    require_same_kind,
    rows_in_words,
    said_in,
)

Conflicts = Literal["raise", "draft", "source"]
MOST_CONFLICTS_NAMED = 20


def merged(
    records: Records, opinion: Opinion, conflicts: Any
) -> tuple[dict[Node, AnyTable], dict[Node, Provenance]]:
    """Return the tables that change as an opinion comes in, and their provenance."""
    if not isinstance(conflicts, str) or conflicts not in ("raise", "draft", "source"):
        raise RequisiteError(f'`conflicts` is "raise", "draft" or "source", not {conflicts!r:.60}.')
    tables, provenance, faults, clashes = {}, {}, [], list[tuple[AnyTable, int]]()
    for node, record in opinion.records.items():
        if record.table is None:
            continue
        old = records[node].table if node in records else None
        said = said_in(record.table, record.provenance)
        # A formula, or a blank table of some kind, says something without any row.
        has_definition = not record.provenance.baseline and not (old and record.table.height)
        if not (said.is_said.any() or has_definition):
            continue
        try:
            said = laid_out(record.table, records, opinion.records)
            require_same_kind(old or said.table, said.table)
        except DifferenceError as error:
            faults += [str(error)] * bool(said.is_new.any() or has_definition)
            continue
        own, marks = records[node].provenance, _marks_of(said, records)
        is_settled = np.zeros_like(said.is_new)
        is_settled[[row for row, (key, it) in marks.items() if it in own.merged.get(key, ())]] = (
            True
        )
        table, is_clash = _with_answers(old, said, is_settled, conflicts == "source")
        clashes += [(said.table, row) for row in np.flatnonzero(is_clash).tolist()]
        seen = {key: [it, *said.provenance.merged.get(key, ())] for key, it in marks.values()}
        if table is not old or not is_settled[[*marks]].all():
            tables[node] = table
            own = own if table is old else own.joined(said.provenance)
            provenance[node] = own._replace(merged={**own.merged, **seen})
    if faults:
        advice = "Open it as a draft, make the same edits there, and merge that."
        raise refusal("the draft", opinion.label, faults, advice)
    if clashes and conflicts == "raise":
        named = rows_in_words(clashes[:MOST_CONFLICTS_NAMED], records)
        raise InvalidModelError(
            f"The draft and {opinion.label} each have numbers of their own for "
            f"{counted(len(clashes), 'row')}: {'; '.join(named)}"
            f"{'; and more' * (len(clashes) > len(named))}. Nothing was merged.",
            advice='Pass conflicts="draft" to keep those of the draft, or conflicts="source" to '
            "take the others.",
        )
    return tables, provenance


def _marks_of(said: Said, records: Records) -> dict[int, tuple[str, str]]:
    """Return the `fingerprints` of the answers in a workbook, or in a pool of workbooks."""
    rows = said.is_said & bool(said.provenance.baseline)
    return fingerprints(said.table, lambda node: records[node].states, rows)


def _with_answers(
    old: AnyTable | None, said: Said, is_settled: Mask, source_wins: bool
) -> tuple[AnyTable, Mask]:
    """Return the draft's table with a source's answers, and which rows both have changed.

    An answer `is_settled` if an earlier merge has dealt with it.
    """
    rows = np.full_like(said.rows, np.nan) if old is None else rows_with_experience(old)
    is_blank = np.isnan(rows[:, 0])
    is_offered = np.where(is_blank, said.is_said, said.is_new) & ~add_nothing(said.rows, rows)
    is_free = is_blank | add_nothing(rows, said.came_with) | add_nothing(rows, said.rows)
    is_offered &= ~is_settled | is_blank | source_wins
    is_taken = is_offered & (is_free | source_wins)
    if not said.table.height or (old and not is_taken.any()):
        return old or said.table, is_offered & ~is_free
    rows[is_taken] = said.rows[is_taken]
    table = (old or said.table).with_rows(rows[:, :-1]).with_experience(rows[:, -1])
    return table, is_offered & ~is_free
