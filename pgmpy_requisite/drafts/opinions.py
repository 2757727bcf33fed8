"""Drafts of one model from several sources, laid out alike, and one of them merged into another."""

import os
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..decisions import Diagram
from ..errors import InvalidModelError
from ..formats.loading import model_in_file
from ..network import ROUNDING_IN_FLOATS, ROUNDING_THAT_SHOWS, AnyTable
from ..network.intervals import range_of
from ..support.wording import counted, listed, quoted, shortened
from ..warning import EditWarning, warn
from .editable import Record
from .origins import network_for, records_of

Records = Mapping[Node, Record]


class Opinion(NamedTuple):
    """What a source holds, and what a message calls it. `unasked` is as in `Network`."""

    label: str
    records: Records
    name: str = ""
    unasked: Collection[Node] = ()


class DifferenceError(Exception):
    """Its argument says in what two sources differ, as the first and the second."""


def opinion_in(source: Any, label: str, normalize: bool = False) -> Opinion:
    """Return that of a file, a draft or a model. Only a file brings its own label."""
    if isinstance(source, str | os.PathLike):
        label, (source, _) = os.fspath(source), model_in_file(source, normalize, keeps_rows=True)
    if isinstance(source, Diagram):
        raise InvalidModelError(f"{label} is an influence diagram, and a draft has no decisions.")
    if source is None or isinstance(source, list | tuple):
        raise InvalidModelError(f"{label} is a file, a Draft or a model; got {source!r:.60}.")
    network = network_for(source)
    records, lost = records_of(network, None)
    if misfits := [node for node, count in lost.items() if count > 0]:
        raise InvalidModelError(f"In {label}, the tables of {listed(misfits)} do not fit the arcs.")
    return Opinion(label, records, network.name, network.unasked)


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


def laid_out(table: AnyTable, records: Records, other: Records) -> AnyTable:
    """Return one of the `other` records' tables with the order of parents and states of these."""
    require_same_family(table.nodes[0], records, other)
    for node in table.nodes:
        if (states := records[node].states) != other[node].states:
            table = table.reordered(node, [*map(other[node].states.index, states)])
    return table.arranged(records[table.nodes[0]].parents).copy()


def require_same_kind(table: AnyTable, other: AnyTable) -> None:
    """Raise `DifferenceError` unless the rows of two tables are for the same things."""
    node = quoted(table.nodes[0])
    if table.kind != other.kind:
        raise DifferenceError(
            f"{node} is {table.words.title} in the first, and {other.words.title} in the second"
        )
    if difference := table.difference(other):
        raise DifferenceError(f"{node} differs in {difference}")


def merged(records: Records, opinion: Opinion) -> dict[Node, AnyTable]:
    """Return the tables that change as an opinion's given rows come in."""
    tables, replaced, faults = {}, {}, []
    for node, (_, _, new, *_) in opinion.records.items():
        old, is_unasked = node in records and records[node].table, node in opinion.unasked
        if new is None or (old and (is_unasked or (new.height and not new.given_rows))):
            continue
        try:
            new = laid_out(new, records, opinion.records)
            if old:
                require_same_kind(old, new)
                new, replaced[node] = _with_rows_of(old, new)
            tables[node] = new
        except DifferenceError as error:
            faults += [] if is_unasked else [str(error)]
    if faults:
        advice = " Open it as a draft, make the same edits there, and merge that."
        raise refusal("the draft", opinion.label, faults, advice)
    if parts := [f"{counted(n, 'row')} of {quoted(node)}" for node, n in replaced.items() if n]:
        warn(
            EditWarning(
                f"The numbers of {opinion.label} replace others in {shortened(parts)}.",
                advice="undo() brings those back, and pool() would weigh the two.",
            )
        )
    return tables


def _with_rows_of(old: AnyTable, new: AnyTable) -> tuple[AnyTable, int]:
    """Return a table with another's given rows, and how many of its own were otherwise."""
    rows, worth, is_given = old.rows(), old.worth(), ~new.blank_mask()
    differs = (abs(rows - new.rows()) > ROUNDING_THAT_SHOWS * abs(rows) + ROUNDING_IN_FLOATS).any(1)
    rows[is_given] = new.rows()[is_given]
    replaced = np.count_nonzero(differs | (abs(worth - new.worth()) > ROUNDING_THAT_SHOWS * worth))
    worth = np.where(differs | ~np.isnan(new.worth()), new.worth(), worth)
    return old.with_rows(rows).with_experience(worth), int(replaced)


def refusal(first: str, second: str, faults: list[str], advice: str = "") -> InvalidModelError:
    """Return the error for sources that differ in these things."""
    faults = [*dict.fromkeys(faults)]
    more = [f"and {len(faults) - 10:,} more"] * (len(faults) > 10)
    return InvalidModelError(
        f"These are not for the same model: {first} and {second}. In them, "
        f"{'; '.join(faults[:10] + more)}.{advice}"
    )
