"""The edits that the widget makes to a draft, each as one step, and their saving."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...ball import Node
from ...drafts import Draft
from ...drafts.editable import EditableNetwork
from ...drafts.entries import whole_table
from ...drafts.mending import or_none
from ...drafts.origins import DEFAULT_STATES
from ...errors import InvalidModelError, RequisiteError
from ...network import Table
from ...network.owner import network_owned_by
from ...network.positions import Point
from ...support.wording import counted, listed
from ...warning import EditWarning, warn
from ..browser.arrangement import Arrangement
from ..cards import size_of
from .choice import Choice
from .pasting import pasted_rows
from .remedies import for_the_widget
from .typed_cells import Cells, as_percentages, has_percentages, row_of, typed_number
from .typed_states import name_and_states, states_edits, states_line, states_typed

# Before one of these, each node gets the position at which it is shown, so that it stays there.
_OF_THE_GRAPH = ("add_node", "revise", "remove_node", "add_arc", "remove_arc", "move")
_OTHERS = ("tidy", "describe", "set_kind", "set_row", "paste", "set_formula", "judge", "combine")
EDITS = (*_OF_THE_GRAPH, *_OTHERS, "undo", "redo", "save")


@dataclass
class Unfinished:
    """What has been typed for a node and cannot be taken yet, with why not.

    It holds while the node keeps the `form` of its table.
    """

    form: object = None
    rows: dict[int, tuple[Cells, str]] = field(default_factory=dict)
    formula: tuple[str, str] | None = None


class Editor:
    """A draft in the widget. Nodes are known by their numbers in the `Choice`.

    Attributes
    ----------
    problem
        Why the last try to save failed, if it did.
    """

    arrangement: Arrangement

    def __init__(self, draft: Draft, choice: Choice) -> None:
        self.draft, self._choice, self.problem = draft, choice, ""
        network: Any = network_owned_by(draft)
        self.network: EditableNetwork = network
        self._unfinished: dict[Node, Unfinished] = {}
        self._last: object = None

    def act(self, action: str, arguments: list[Any], gesture: object) -> None:
        """Do one of `EDITS`, and save. The edits of one `gesture`, as of a slider, are one step."""
        edit, revision = getattr(self, f"_{action}"), self.network.revision
        goes_on = gesture is not None and self._last == (gesture, revision)
        if action in ("undo", "redo", "save"):
            edit(*arguments)
        else:

            def make() -> None:
                if action in _OF_THE_GRAPH:
                    self._pin()
                edit(*arguments)

            self.network.as_one_edit(make, goes_on)
            is_faulty = (
                action == "set_formula" and self.unfinished(self._node(arguments[0])).formula
            )
            if is_faulty and goes_on:
                self.draft.undo()  # or the last part of it that made sense would stay
                gesture = None
        if self.network.revision is not revision:
            self._last = gesture, self.network.revision
            if self.draft.path:
                self._save(None)

    def unfinished(self, node: Node) -> Unfinished:
        """Return what is waiting for a node."""
        record = self.network.records[node]
        sizes = [len(self.network.records[it].states) for it in (node, *record.parents)]
        form = sizes, record.table.kind if record.table else Table.kind
        if (found := self._unfinished.get(node)) is None or found.form != form:
            found = self._unfinished[node] = Unfinished(
                form, formula=found.formula if found else None
            )
        return found

    def saving(self) -> dict[str, Any]:
        """Return the mark that tells whether all the work is in the file."""
        path, is_saved = self.draft.path, self.draft.is_saved
        typed = (node for node in [*self._unfinished] if node in self.network)
        waiting = [n for n in typed if (it := self.unfinished(n)).rows or it.formula]
        mark = f"Saved in {path.name}" if path and is_saved else "Not saved"
        if waiting and is_saved:
            mark = f"Unfinished, so not saved: {listed(waiting, 2)}"
        return {
            "mark": mark,
            "file": str(path or ""),
            "isSaved": is_saved,
            "isWhole": is_saved and not waiting,
            "problem": "" if is_saved else self.problem,
        }

    def _save(self, name: str | None) -> None:
        if name is not None and not os.path.splitext(name := name.strip())[1]:
            name += ".xmlbif"
        try:
            self.draft.save(name)
        except RequisiteError as error:
            self.problem = f"Not saved. {for_the_widget(error)}"
            return
        except OSError as error:
            self.problem = f"Not saved. {error.filename}: {error.strerror}."
            return
        self.problem = ""
        if name:
            warn(
                EditWarning(
                    "Each edit is saved from now on. Next time, start from "
                    f'rq.Draft.open("{name}").'
                )
            )

    def _undo(self) -> None:
        self.draft.undo()

    def _redo(self) -> None:
        self.draft.redo()

    def _node(self, at: int) -> Node:
        return self._choice.nodes[at]

    def _pin(self) -> None:
        for node in [node for node in self.draft if node not in self.network.positions]:
            self.draft.move(node, self.arrangement.position(self.arrangement.middle(node)))

    def _put(self, node: Node, place: Point) -> None:
        size = size_of(node, self.network.states(node), False)
        self.draft.move(
            node, self.arrangement.position(self.arrangement.free_near(place, node, size))
        )

    def _add_node(self, name: str, states: str, x: float, y: float) -> None:
        name, states = _named(name, states)
        self.draft.add_node(name, states_typed(states) or DEFAULT_STATES)
        self._put(name, (x, y))
        self._choice.selected = [name]

    def _revise(self, at: int, name: str, states: str) -> None:
        node, old = self._node(at), self.draft.states[self._node(at)]
        name, states = _named(name, states)
        if states and states != states_line(old):
            for edit in states_edits(old, states):
                self.draft.set_states(node, edit)
        if name != str(node).strip():
            self.draft.rename(node, name)
            self._choice.follow(node, name)
            if node in self._unfinished:
                self._unfinished[name] = self._unfinished.pop(node)

    def _remove_node(self, at: int) -> None:
        self.draft.remove_node(self._node(at))
        self._unfinished.pop(self._node(at), None)

    def _add_arc(self, parent: int, child: int) -> None:
        self.draft.add_arc(self._node(parent), self._node(child))

    def _remove_arc(self, parent: int, child: int) -> None:
        self.draft.remove_arc(self._node(parent), self._node(child))

    def _move(self, at: int, across: float, down: float) -> None:
        x, y = self.arrangement.middle(self._node(at))
        self._put(self._node(at), (x + across, y + down))

    def _tidy(self) -> None:
        for node in self.draft.positions:
            self.draft.move(node, None)

    def _describe(self, at: int, text: str) -> None:
        self.draft.describe(self._node(at), text.strip())

    def _set_kind(self, at: int, kind: str) -> None:
        node = self._node(at)
        makers: Any = {"ranked": self.draft.set_ranked, "noisy_max": self.draft.set_noisy_max}
        if kind in makers:
            makers[kind](node)
        elif not (table := whole_table(self.network, node)).is_expanded:
            whole = table.expanded()
            record = self.network.records[node]._replace(table=or_none(whole))
            self.network.edit({node: record})
        self._unfinished.pop(node, None)

    def _set_formula(self, at: int, text: str) -> None:
        node, fault = self._node(at), None
        try:
            if text.strip():
                self.draft.set_formula(node, text)
            elif not whole_table(self.network, node).height:  # only its text makes it
                raise InvalidModelError(
                    "The formula is empty.", advice="To drop it, choose another kind."
                )
        except RequisiteError as error:
            fault = text, for_the_widget(error)
        self.unfinished(node).formula = fault

    def _judge(self, at: int, row: int, text: str) -> None:
        """Set the weight of a ranked node's parent, or after the last of those, its variance."""
        node, number = self._node(at), typed_number(text) if text.strip() else None
        definition, parents = self.draft.definition(node), self.network.parents[node]
        if row < len(parents):
            definition["weights"][[*parents][row]] = number
        else:
            definition["variance"] = number
        self.draft.set_ranked(node, **definition)

    def _combine(self, at: int, way: str) -> None:
        node = self._node(at)
        self.draft.set_ranked(node, **{**self.draft.definition(node), "combine": way})

    def _set_row(self, at: int, row: int, cells: Cells | None, are_percent: bool) -> None:
        """Take a row as it was typed. None drops what was waiting there."""
        if cells is None:
            self.unfinished(self._node(at)).rows.pop(row, None)
        else:
            self._enter(self._node(at), {row: [it and it.strip() for it in cells]}, are_percent)

    def _paste(self, at: int, row: int, column: int, text: str, are_percent: bool) -> None:
        table = whole_table(self.network, self._node(at))
        rows = pasted_rows(self.network, table, text, row, column)
        waiting = self._enter(self._node(at), rows, are_percent)
        unfit = f" Unfinished: {waiting:,}." * bool(waiting)
        warn(EditWarning(f"Pasted {counted(len(rows), 'row')}.{unfit}"))

    def _enter(self, node: Node, rows: Mapping[int, Cells], are_percent: bool) -> int:
        """Set the rows that are whole, and return how many others wait for more."""
        table, waiting = whole_table(self.network, node), self.unfinished(node).rows
        before, with_experience = table.rows(), (table.worth() > 0).sum()
        are_percent = are_percent or has_percentages(rows)
        for row, new in rows.items():
            old, _ = waiting.pop(row, ([None] * table.size, ""))
            cells = [a if b is None else b for a, b in zip(old, new)]
            cells = as_percentages(cells) if are_percent else cells
            try:
                numbers = row_of(cells, before[row].tolist())
                if numbers != before[row].tolist():
                    self.draft.set(node, numbers, table.case(row, self.network.states))
                if [*filter(None, cells)] == ["1"]:
                    warn(EditWarning("1 is taken as certain. One in a hundred is 1%."))
            except InvalidModelError as error:
                waiting[row] = cells, for_the_widget(error)
        if lost := with_experience - (whole_table(self.network, node).worth() > 0).sum():
            warn(
                EditWarning(
                    f"With new numbers, {counted(lost, 'row')} lost the experience that was given."
                )
            )
        return len(waiting.keys() & rows)


def _named(name: str, states: str) -> tuple[str, str]:
    if not name.strip():
        raise InvalidModelError("Give the node a name.")
    return name_and_states(name, states)
