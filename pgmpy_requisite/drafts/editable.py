"""A network whose nodes can be replaced, a few at a time, and put back."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from math import inf, prod
from threading import RLock
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..errors import InvalidModelError
from ..network import AnyTable, Network, Sources, State, Table
from ..network.graph_order import cycle_in_words
from ..network.positions import Point
from ..network.provenance import Provenance
from ..network.table import can_be_built
from .levels import CycleError, make_room
from .mending import given_rows
from .records import Change, RowChange, changed, combined, share, way_back
from .records import Record as Record  # pickles name it here

# For each node its new record, or None to remove it.
Changes = Mapping[Node, Record | None]
# What makes one edit, or takes it back.
_Step = Mapping[Node, Change]
_Rows = RowChange  # as pickles name it


class _Stack(NamedTuple):
    """Steps, of which the newest is on top. A stack is never changed."""

    top: _Step
    rest: Any
    depth: int

    def pushed(self, step: _Step) -> "_Stack":
        return _Stack(step, self, self.depth + 1)

    def above(self, depth: int = 0) -> Iterator[_Step]:
        """Yield the steps above a depth, newest first."""
        stack = self
        while stack.depth > depth:
            yield stack.top
            stack = stack.rest


_EMPTY = _Stack({}, None, 0)


class _History(NamedTuple):
    """The steps that undo and redo. One assignment replaces both, so no interrupt can part them."""

    done: _Stack = _EMPTY
    undone: _Stack = _EMPTY

    # Each edit makes a new one, and comparing their steps would go through every table.
    __eq__, __ne__, __hash__ = object.__eq__, object.__ne__, object.__hash__  # type: ignore[misc]


class EditableNetwork(Network):
    """The network of a draft. Its mappings stay the same objects, so views of them follow it.

    An edit takes time for the nodes that it changes, and leaves it to `sync` to put the nodes back
    in their order.

    Attributes
    ----------
    revision
        An object that each edit, undo and redo replaces.
    """

    advice_on_cpds = (
        "Fill in their rows with set(); bounds() tells what an answer can be till then."
    )

    def __init__(self) -> None:
        self.records: dict[Node, Record] = {}
        self._parents: dict[Node, tuple[Node, ...]] = {}
        self._children: dict[Node, dict[Node, None]] = {}
        self._own_states: dict[Node, Sequence[State]] = {}
        self._own_tables: dict[Node, AnyTable] = {}
        super().__init__(self._parents, self._children, self._own_states, self._own_tables)
        self.is_function = self._is_function
        self.descriptions = self._descriptions = dict[Node, str]()
        self.positions = self._positions = dict[Node, Point]()
        self.latents = self._latents = set[Node]()
        self.provenance = self._provenance = dict[Node, Provenance]()
        self._levels: dict[Node, int] = {}
        self._places = 0
        self._sorting = RLock()  # queries in several threads may be the first to follow an edit
        self.revision = _History()
        self._edition, self._is_in_order = object(), True

    def _is_function(self, node: Node) -> bool:
        return node in self._own_tables and self._own_tables[node].is_function

    def sources_of_structure(self) -> Sources:
        """Return what shows any edit."""
        self.sync()
        return Sources([(self, "_edition")])

    def sync(self) -> None:
        """Put the nodes back in their order, if an edit has left them otherwise."""
        if self._is_in_order:
            return
        with self._sorting:
            if not self._is_in_order:
                self._put_in_order(dict(self.records))

    def _put_in_order(self, records: Mapping[Node, Record]) -> None:
        ordered = dict(sorted(records.items(), key=lambda pair: pair[1].place))
        parents = {node: record.parents for node, record in ordered.items()}
        try:
            for mapping, new in ((self.records, ordered), (self._parents, parents)):
                mapping.clear()
                mapping.update(new)  # type: ignore[arg-type]
        except BaseException:
            self._rebuild(ordered)
            raise
        self._is_in_order = True

    def row_counts(self, node: Node) -> tuple[int, int]:
        """Return how many of a node's rows are given, and how many it has."""
        states, parents, table = self.records[node][:3]
        rows = table.height if table else prod(len(self.records[it].states) for it in parents)
        return (given_rows(table), rows) if len(states) > 1 else (0, 0)

    def new_place(self) -> int:
        """Return the place after all that there have been."""
        self._places += 1
        return self._places

    def edit(self, changes: _Step) -> None:
        """Make changes that one `undo` takes back. If they would make a cycle, nothing changes."""
        self._take(changes, lambda back: _History(self.revision.done.pushed(back)))

    def undo(self) -> bool:
        """Take the last edit back, and return whether there was one."""
        done, undone = self.revision
        if done.depth:
            self._take(done.top, lambda back: _History(done.rest, undone.pushed(back)))
        return done.depth > 0

    def redo(self) -> bool:
        """Make the last edit that was taken back again, and return whether there was one."""
        done, undone = self.revision
        if undone.depth:
            self._take(undone.top, lambda back: _History(done.pushed(back), undone.rest))
        return undone.depth > 0

    @property
    def steps(self) -> tuple[int, int]:
        """How many edits there are to undo, and to redo."""
        return self.revision.done.depth, self.revision.undone.depth

    def _take(self, step: _Step, history_with: Callable[[_Step], _History]) -> None:
        """Make a step, and note the way back. After any error or interrupt, nothing has changed."""
        before, history = {node: self.records.get(node) for node in step}, self.revision
        back = {node: way_back(before[node], change) for node, change in step.items()}
        try:
            self.apply({node: changed(before[node], change) for node, change in step.items()})
            self.revision = history_with(back)
        except InvalidModelError:  # `apply` has refused a cycle
            raise
        except BaseException:
            share(before.values())  # their arrays may be half written, so they are copied
            for node in (node for node, it in step.items() if isinstance(it, RowChange)):
                before[node] = changed(before[node], back[node])
            self._rebuild({node: it for node, it in {**self.records, **before}.items() if it})
            self.revision = history
            raise

    def as_one_edit(self, make: Callable[[], object], joins_the_last: bool = False) -> None:
        """Make a function's edits one edit, or a part of the last. If it raises, none is made."""
        history = self.revision
        try:
            make()
            start, done = history.done, self.revision.done
            if not any(done.above(start.depth)):
                self.revision = history
                return
            start = start.rest if joins_the_last and start.depth else start
            changes = defaultdict[Node, list[Change]](list)
            for step in done.above(start.depth):
                for node, change in step.items():
                    changes[node].append(change)
            self.revision = _History(start.pushed({n: combined(it) for n, it in changes.items()}))
        except BaseException:
            while self.revision.done.depth > history.done.depth:
                self.undo()
            if self.revision.done is history.done:  # unless they have joined the last edit
                self.revision = history
            raise

    def _rebuild(self, records: Mapping[Node, Record]) -> None:
        """Work out all the mappings anew, whatever an interrupt has left in them."""
        self._is_in_order = True
        self._latents.clear()
        graph: tuple[dict[Node, Any], ...] = self._parents, self._children, self._levels
        for mapping in (*graph, *self._parts()):
            mapping.clear()
        self.apply(dict(sorted(records.items(), key=lambda pair: pair[1].place)))

    def apply(self, changes: Changes) -> None:
        """Make changes for good."""
        before = {node: self.records.get(node) for node in changes}
        last = next(reversed(self.records.values())).place if self.records else -inf
        try:
            self._rewire(changes)
        except CycleError as error:
            self._rewire(before)
            (trail,) = error.args
            cycle = cycle_in_words([*trail, trail[0]])
            raise InvalidModelError(f"The arcs would form a cycle: {cycle}.") from None
        for node, record in changes.items():
            self._store(node, record, changes)
        places = [it.place for node, it in changes.items() if it and not before[node]]
        if [last, *places] != sorted([last, *places]):
            self._is_in_order = False
        self._edition = object()

    def _rewire(self, changes: Changes) -> None:
        parents, children = self._parents, self._children
        for node, record in changes.items():
            if record and node not in parents:
                parents[node], children[node], self._levels[node] = (), {}, record.place
        added = {}
        for node, record in changes.items():
            old, new = parents.get(node, ()), record.parents if record else ()
            if old != new:
                for parent in {*old} - {*new}:
                    del children[parent][node]
                parents[node] = tuple(parent for parent in old if parent in new)
                added[node] = new
        for node, new in added.items():
            for parent in new:
                if node not in children[parent]:
                    make_room(self._levels, parents, children, (parent, node))
                    parents[node], children[parent][node] = (*parents[node], parent), None
            parents[node] = new
        for node, record in changes.items():
            if record is None and node in parents:
                del parents[node], children[node], self._levels[node]

    def _store(self, node: Node, record: Record | None, changes: Changes) -> None:
        table = record and record.table
        if record and len(record.states) == 1 and not table:  # there is nothing to give
            nodes = (node, *record.parents)
            shape = [len((changes.get(n) or self.records[n]).states) for n in nodes]
            table = Table(nodes, np.ones(shape)) if can_be_built(shape) else None
        values: list[Any] = [None] * len(self._parts())
        if record:
            values = [record, record.states, table, record.description, record.position]
            values.append(record.provenance)
        for mapping, value in zip(self._parts(), values):
            if value:
                mapping[node] = value
            else:
                mapping.pop(node, None)
        (self._latents.add if record and record.is_latent else self._latents.discard)(node)

    def _parts(self) -> tuple[dict[Node, Any], ...]:
        """Return the mappings that each hold a node's record, or one of its fields."""
        own = self.records, self._own_states, self._own_tables
        return *own, self._descriptions, self._positions, self._provenance

    def __copy__(self) -> "EditableNetwork":
        share(self.records.values())
        other = EditableNetwork()
        other.__setstate__(self.__reduce__()[2])
        return other

    def __reduce__(self) -> tuple[Any, ...]:
        self.sync()
        done, undone = ([*stack.above()][::-1] for stack in self.revision)
        return EditableNetwork, (), (self.name, self.records, self._places, done, undone)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.name, records, self._places, *stacks = state  # what b3686b1 pickled cannot redo
        self.revision = _History(*(reduce(_Stack.pushed, steps, _EMPTY) for steps in stacks))
        share(change for steps in stacks for step in steps for change in step.values())
        self.apply(records)
