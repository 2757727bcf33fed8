"""`Draft.merge`: what a source has said comes in, and the draft's later edits stay."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from ..ball import Node
from ..errors import InvalidModelError, RequisiteError
from ..network import AnyTable, Mask
from ..network.provenance import Marks, Provenance, add_nothing, fingerprints, rows_with_experience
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
_Marks = dict[int, tuple[str, str]]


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
        own = records[node].provenance
        marks, is_settled, is_revised = _compared(old, own, said, records)
        table, is_clash = _with_answers(old, said, is_settled, is_revised, conflicts == "source")
        clashes += [(said.table, row) for row in np.flatnonzero(is_clash).tolist()]
        if table is not old or not is_settled[[*marks]].all():
            own = own if table is old else own.joined(said.provenance)
            is_dealt_with = said.is_said & (~is_settled | (conflicts == "source"))
            dealt = _dealt_with(table, said, marks, is_dealt_with, records)
            tables[node], provenance[node] = table, own._replace(merged={**own.merged, **dealt})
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


def _compared(
    old: AnyTable | None, own: Provenance, said: Said, records: Records
) -> tuple[_Marks, Mask, Mask]:
    """Return the `fingerprints` of the answers from workbooks, and how they stand to the draft.

    An answer is settled if the last merge has dealt with it. It is a revision if the draft's row
    is still what earlier answers of the same experts have made it.
    """
    states, rows = _states_in(records), said.is_said & bool(said.provenance.baseline)
    marks = fingerprints(said.table, states, rows, said.came_with)
    as_it_is = fingerprints(old, states, rows) if old else {}
    as_an_answer = fingerprints(old, states, rows, said.came_with) if old else {}
    is_settled, is_revised = np.zeros_like(rows), np.zeros_like(rows)
    for row, (key, mark) in marks.items():
        result, offered, *answers = [*own.merged.get(key, []), "", ""]
        history = {*said.provenance.answers.get(key, ()), ""}
        is_settled[row] = mark == offered
        is_unedited = bool(old) and as_it_is[row][1] == result and history >= {*answers}
        is_revised[row] = is_unedited or (bool(old) and as_an_answer[row][1] in history)
    return marks, is_settled, is_revised


def _dealt_with(table: AnyTable, said: Said, marks: _Marks, rows: Mask, records: Records) -> Marks:
    """Return `Provenance.merged` for some rows. One that has not taken its answer has no result."""
    has_it = rows & add_nothing(said.rows, rows_with_experience(table)) & bool(marks)
    results = fingerprints(table, _states_in(records), has_it)
    return {
        key: [results.get(row, (key, ""))[1], mark, *said.provenance.answers.get(key, [mark])]
        for row, (key, mark) in marks.items()
        if rows[row]
    }


def _states_in(records: Records) -> Callable[[Node], Any]:
    return lambda node: records[node].states


def _with_answers(
    old: AnyTable | None, said: Said, is_settled: Mask, is_revised: Mask, source_wins: bool
) -> tuple[AnyTable, Mask]:
    """Return the draft's table with a source's answers, and which rows both have changed."""
    rows = np.full_like(said.rows, np.nan) if old is None else rows_with_experience(old)
    is_blank = np.isnan(rows[:, 0])
    # The tables that an old workbook only carried along have no `answers`, and only fill blanks.
    is_offered = said.is_new | (said.is_said & (is_blank | bool(said.provenance.answers)))
    is_offered &= ~add_nothing(said.rows, rows) & (~is_settled | source_wins)
    is_free = (
        is_blank | is_revised | add_nothing(rows, said.came_with) | add_nothing(rows, said.rows)
    )
    is_taken = is_offered & (is_free | source_wins)
    if not said.table.height or (old and not is_taken.any()):
        return old or said.table, is_offered & ~is_free
    rows[is_taken] = said.rows[is_taken]
    table = (old or said.table).with_rows(rows[:, :-1]).with_experience(rows[:, -1])
    return table, is_offered & ~is_free
