"""What each edit of a draft's graph would change, and which numbers it would lose."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..ball import Node
from ..errors import InvalidModelError
from ..network import State, checked_states
from ..network.intervals import range_of, with_ranges
from ..network.states import is_missing
from ..network.unnamed import would_turn_other_type
from ..support.wording import listed, quoted, shortened
from ..warning import EditWarning, warn
from . import mending
from .editable import EditableNetwork
from .mending import Mended
from .records import Record
from .scales import require_order


@dataclass
class Edit:
    """New records, how many given rows each node loses, and any advice on keeping them.

    `undefined` has the kind of each table that was made from a definition, and no longer is.
    """

    changes: dict[Node, Record | None] = field(default_factory=dict)
    lost: dict[Node, int] = field(default_factory=dict)
    advice: str = ""
    undefined: dict[Node, str] = field(default_factory=dict)

    def mend(self, node: Node, record: Record, mended: Mended) -> "Edit":
        """Give a node this record with a mended table."""
        old, new = record.table, mended.table
        provenance = record.provenance if new else record.provenance.cleared()
        # pgmpy may not answer from rows that an edit blanks.
        if provenance.pruning == "placeholder":
            provenance = provenance._replace(pruning="")
        if provenance.baseline and old and new and old.kind != new.kind:
            provenance = provenance._replace(baseline=None)
        self.changes[node] = record._replace(table=new, provenance=provenance)
        self.lost[node] = mended.lost
        if old and not old.has_distributions and (new is None or new.kind != old.kind):
            self.undefined[node] = old.words.title
        return self

    def reshape(self, node: Node, record: Record, change: Callable[[Any], Mended]) -> "Edit":
        """Give a node this record, with its table mended for other parents or states."""
        provenance = record.provenance.following(record.table, lambda it: change(it).table)
        return self.mend(node, record._replace(provenance=provenance), change(record.table))


def record_of(network: EditableNetwork, node: Node) -> Record:
    """Return a node's record, or say that there is no such node."""
    if node not in network:
        raise network.unknown(node)
    return network.records[node]


def _require_new(network: EditableNetwork, name: Any) -> None:
    try:
        hash(name)
    except TypeError:
        raise InvalidModelError(f"The name of a node must be hashable; {name!r} is not.") from None
    if is_missing(name):
        raise InvalidModelError(f"{quoted(name)} cannot be the name of a node.")
    if name in network:
        raise InvalidModelError(f"The draft already has a node {quoted(name)}.")


def checked_description(description: object) -> str:
    """Return the argument `description` as text."""
    if description is not None and not isinstance(description, str):
        raise InvalidModelError(f"A description is text, not {description!r:.60}.")
    return description or ""


def add_node(network: EditableNetwork, name: Node, states: Any, description: object) -> Edit:
    """Add a node without arcs."""
    _require_new(network, name)
    states, text = checked_states(name, states), checked_description(description)
    return Edit({name: Record(states, description=text, place=network.new_place())})


def remove_node(network: EditableNetwork, node: Node) -> Edit:
    """Remove a node with its arcs."""
    edit = Edit().mend(node, record := record_of(network, node), Mended(None))
    edit.changes[node], edit.lost[node] = None, mending.given_rows(record.table)
    for child in network.children[node]:
        _unlink(edit, network.records[child], node, child, None)
    return edit


def rename(network: EditableNetwork, old: Node, new: Node) -> Edit:
    """Give a node another name."""
    record_of(network, old)
    if new in network and new == old:
        return Edit()
    _require_new(network, new)
    edit = Edit({old: None})
    for node in (old, *network.children[old]):
        record = network.records[node]
        name, *parents = (new if each == old else each for each in (node, *record.parents))
        table = record.table and record.table.renamed((name, *parents))
        edit.changes[name] = record._replace(parents=(*parents,), table=table)
    return edit


def add_arc(network: EditableNetwork, parent: Node, child: Node) -> Edit:
    """Add an arc, unless it is there."""
    states, record = record_of(network, parent).states, record_of(network, child)
    if parent in record.parents:
        return Edit()
    if record.table and record.table.needs_order:
        require_order(child, {parent: states})
    record = record._replace(parents=(*record.parents, parent))
    return Edit().reshape(child, record, lambda it: mending.with_parent(it, parent, states))


def remove_arc(network: EditableNetwork, parent: Node, child: Node, keep: Any) -> Edit:
    """Remove an arc."""
    record_of(network, parent)
    record = record_of(network, child)
    if parent not in record.parents:
        raise InvalidModelError(f"There is no arc from {quoted(parent)} to {quoted(child)}.")
    index: Any = network.index(parent)
    position = None if keep is None else index.position(keep)
    advice = " With keep=state, the rows for that state stay." * (keep is None)
    return _unlink(Edit(advice=advice), record, parent, child, position)


def _unlink(edit: Edit, record: Record, parent: Node, child: Node, keep: int | None) -> Edit:
    record = record._replace(parents=tuple(each for each in record.parents if each != parent))
    return edit.reshape(child, record, lambda it: mending.without_parent(it, parent, keep))


def _with_ranges_of(node: Node, names: list[State], old: Sequence[State]) -> list[State]:
    """Return new names with the ranges of the old ones, unless they show their own."""
    ranges = [
        None if range_of(name) and name != it else range_of(it) for name, it in zip(names, old)
    ]
    if lost := [
        it for it, its in zip(names, ranges) if its and not isinstance(it, str) and not range_of(it)
    ]:
        warn(
            EditWarning(
                f"Only text can carry a range, so {listed(lost)} of {quoted(node)} no longer have "
                "one."
            )
        )
    if misleading := [
        f"{quoted(name)} still stands for {its.low:.12g} to {its.high:.12g}"
        for name, it, its in zip(names, old, ranges)
        if its and isinstance(name, str) and _numbers_in(name) - _numbers_in(f"{it} {its[:2]}")
    ]:
        warn(
            EditWarning(
                f"In {quoted(node)}, {shortened(misleading, 3)}.",
                advice="To give a state another range, name it as in [2, 5).",
            )
        )
    return with_ranges(
        names, [None if its == range_of(it) else its for it, its in zip(names, ranges)]
    )


def _numbers_in(text: str) -> set[float]:
    return {*map(float, re.findall(r"(?<![\w.])\d+\.?\d*", text))}


def set_states(network: EditableNetwork, node: Node, states: Any) -> Edit:
    """Give a node a list of states, or rename some by ``{old: new}``."""
    record = record_of(network, node)
    if isinstance(states, Mapping):
        index: Any = network.index(node)
        name_at = {index.position(old): new for old, new in states.items()}
        renamed = checked_states(node, [name_at.get(at, it) for at, it in enumerate(record.states)])
        return _renamed_states(network, node, _with_ranges_of(node, renamed, record.states))
    names = checked_states(node, states)
    position_of: Callable[[State], int | None] = {s: at for at, s in enumerate(record.states)}.get
    origins = [*map(position_of, names)]
    names = _with_ranges_of(
        node, names, [None if at is None else record.states[at] for at in origins]
    )
    if would_turn_other_type(record.states, names):
        raise InvalidModelError(
            f"The states of {quoted(node)} are {listed(record.states)}. The list {listed(names)} "
            "could name them in their order, or could be the same values in another order.",
            advice="To say which state gets which name, pass {old: new}.",
            remedy="set",
        )
    may_be_renamed = None in origins and len(names) == len(record.states)
    edit = Edit(advice=" To rename states, pass {old: new}." * may_be_renamed)
    for each, its in _around(network, node, names).items():
        edit.reshape(each, its, lambda it: mending.with_states(it, node, origins, names))
        if (new := edit.changes[each]) and new.table and new.table.needs_order:
            require_order(each, {node: names})
    return edit


def _around(network: EditableNetwork, node: Node, states: list[State]) -> dict[Node, Record]:
    """Return the record of a node with new states, and those of its children."""
    children = {child: network.records[child] for child in network.children[node]}
    return {node: network.records[node]._replace(states=states), **children}


def _renamed_states(network: EditableNetwork, node: Node, states: list[State]) -> Edit:
    edit = Edit(advice=" To work a formula out for other states, pass them as a list.")
    for each, record in _around(network, node, states).items():
        table = record.table
        table = table and table.with_names({**network.family_of(table.nodes), node: states})
        if each == node or table is not record.table:
            edit.mend(each, record, Mended(table))
    return edit
