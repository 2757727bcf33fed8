"""Drafts of one model from several sources: how they are laid out alike, and what each has said."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..decisions import Diagram
from ..errors import InvalidModelError
from ..formats.loading import model_in_file
from ..network import AnyTable, Array, Mask
from ..network.intervals import range_of
from ..network.provenance import Provenance, add_nothing, rows_with_experience
from ..support.wording import listed, quoted
from .origins import network_for, records_of
from .records import Record

Records = Mapping[Node, Record]


class Opinion(NamedTuple):
    """What a source holds, and what a message calls it."""

    label: str
    records: Records
    name: str = ""
    is_file: bool = False


class Said(NamedTuple):
    """One source's table, and which of its rows are the source's own word.

    Attributes
    ----------
    rows, came_with
        The table's rows, and those that its workbook came with. Each ends in its experience.
    is_new
        Which rows have been typed or changed since the workbook went out. In any other source
        these are all the given rows.
    is_said
        Which rows are new, or were answered in an earlier round.
    is_unsure
        Which new rows may have come with the sheet after all, since an old workbook does not say.
    """

    table: AnyTable
    provenance: Provenance
    rows: Array
    came_with: Array
    is_new: Mask
    is_said: Mask
    is_unsure: Mask


def said_in(table: AnyTable, provenance: Provenance) -> Said:
    """Return what a source has said in a table."""
    rows, is_given = rows_with_experience(table), ~table.blank_mask()
    blank, baseline = np.full_like(rows, np.nan), provenance.baseline
    came, answered = baseline if baseline and provenance.has_baseline_for(table) else (blank, blank)
    is_answered = is_given & ~np.isnan(answered[:, 0])
    is_unsure = is_given & ~is_answered & (came is None)
    came = blank if came is None else came
    is_new = is_given & ~add_nothing(rows, came)
    return Said(table, provenance, rows, came, is_new, is_new | is_answered, is_unsure)


class DifferenceError(Exception):
    """Its argument says in what two sources differ, as the first and the second."""


def opinion_in(source: Any, label: str, normalize: bool = False) -> Opinion:
    """Return that of a file, a draft or a model. Only a file brings its own label."""
    if is_file := isinstance(source, str | os.PathLike):
        label, (source, _) = os.fspath(source), model_in_file(source, normalize, keeps_rows=True)
    if isinstance(source, Diagram):
        raise InvalidModelError(f"{label} is an influence diagram, and a draft has no decisions.")
    if source is None or isinstance(source, list | tuple):
        raise InvalidModelError(f"{label} is a file, a Draft or a model; got {source!r:.60}.")
    network = network_for(source)
    records, lost = records_of(network, None)
    if misfits := [node for node, count in lost.items() if count > 0]:
        raise InvalidModelError(f"In {label}, the tables of {listed(misfits)} do not fit the arcs.")
    return Opinion(label, records, network.name, is_file)


def require_same_family(node: Node, records: Records, other: Records) -> None:
    """Raise `DifferenceError` unless a node has the same parents and states, in any order."""
    if node not in records:
        raise DifferenceError(f"only the second has the node {quoted(node)}")
    own, others = records[node].parents, other[node].parents
    if {*own} != {*others}:
        raise DifferenceError(
            f"the parents of {quoted(node)} are {listed(own)} in the first, and {listed(others)} "
            "in the second"
        )
    for each in (node, *own):
        first, second = records[each].states, other[each].states
        if {*first} != {*second}:
            raise DifferenceError(
                f"the states of {quoted(each)} are {listed(first)} in the first, and "
                f"{listed(second)} in the second"
            )
        if {it: range_of(it) for it in first} != {it: range_of(it) for it in second}:
            raise DifferenceError(f"the states of {quoted(each)} stand for other ranges")


def laid_out(table: AnyTable, records: Records, other: Records) -> Said:
    """Return one of the `other` records' tables with the order of parents and states of these."""
    require_same_family(table.nodes[0], records, other)

    def in_order(table: AnyTable) -> AnyTable:
        for node in table.nodes:
            if (states := records[node].states) != other[node].states:
                table = table.reordered(node, [*map(other[node].states.index, states)])
        return table.arranged(records[table.nodes[0]].parents).copy()

    return said_in(in_order(table), other[table.nodes[0]].provenance.following(table, in_order))


def require_same_kind(table: AnyTable, other: AnyTable) -> None:
    """Raise `DifferenceError` unless the rows of two tables are for the same things."""
    node = quoted(table.nodes[0])
    if table.kind != other.kind:
        raise DifferenceError(
            f"{node} is {table.words.title} in the first, and {other.words.title} in the second"
        )
    if difference := table.difference(other):
        raise DifferenceError(f"{node} differs in {difference}")


def rows_in_words(rows: Sequence[tuple[AnyTable, int]], records: Records) -> list[str]:
    """Return a name for each of some rows, such as ``'Flu' where 'Age'='child'``."""
    return [
        f"{quoted(it.nodes[0])} {it.row_in_words(row, lambda node: records[node].states)}"
        if len(it.nodes) > 1
        else quoted(it.nodes[0])
        for it, row in rows
    ]


def refusal(first: str, second: str, faults: list[str], advice: str = "") -> InvalidModelError:
    """Return the error for sources that differ in these things."""
    faults = [*dict.fromkeys(faults)]
    more = [f"and {len(faults) - 10:,} more"] * (len(faults) > 10)
    return InvalidModelError(
        f"These are not for the same model: {first} and {second}. In them, "
        f"{'; '.join(faults[:10] + more)}.",
        advice=advice,
    )
