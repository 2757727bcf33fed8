"""The widget. Importing this module imports anywidget."""

import warnings
import weakref
from collections.abc import Mapping
from functools import partial
from typing import Any

import anywidget
import traitlets

from ...ball import Node
from ...drafts import Draft
from ...errors import RequisiteError
from ...sets import RequisiteSets
from ...support.display import running_shell
from ...support.wording import visible
from ...warning import RequisiteWarning
from ..browser import joined
from ..browser.arrangement import Arrangement
from .browser_data import View
from .choice import CHOICES, Choice
from .editor import EDITS, Editor
from .last_picture import LastPicture, still_of
from .remedies import for_the_widget
from .sheet_data import sheet_of, texts_to_edit

# The graph's pane in JupyterLab at 1280 by 800, without the side panel and with it.
ROOMS = (830, 535), (590, 535)
# These name no node by its number, so they hold even if the graph has changed.
_ON_ANY_GRAPH = ("add_node", "tidy", "undo", "redo", "save", "clear")


class Explorer(anywidget.AnyWidget):
    """The widget that `explore` returns."""

    _esm = joined(
        __file__,
        "editing.js",
        "table.js",
        "kinds.js",
        "sheet.js",
        "panels.js",
        "link.js",
        "view.js",
    )
    _css = joined(__file__, "view.css")

    _graph: Any = traitlets.Dict().tag(sync=True)
    _view: Any = traitlets.Dict().tag(sync=True)

    def __init__(self, model: Any, variables: Any, evidence: Any) -> None:
        self._choice = choice = Choice(model, variables, evidence)
        self._editor = Editor(model, choice) if isinstance(model, Draft) else None
        self._picture = LastPicture()
        self._outline: object = None
        self._positions: object = None
        super().__init__()
        self._show()
        self.on_msg(lambda _, content, __: self._receive(content))
        if self._editor and (shell := running_shell()):
            shell.events.register("post_run_cell", partial(self._after_a_cell, weakref.ref(self)))

    @property
    def variables(self) -> list[Node]:
        """The nodes that are queried now."""
        return [*self._choice.targets]

    @property
    def evidence(self) -> Mapping[Node, Any]:
        """The findings that have a state now, as a query takes them."""
        return self._choice.evidence

    @property
    def sets(self) -> RequisiteSets | None:
        """The requisite sets for what is chosen now, or None if no node is queried."""
        return self._shown.sets

    def _receive(self, message: Mapping[str, Any]) -> None:
        """Answer each message, so that the browser knows that the kernel is there."""
        if message["action"] in ("ping", "picture"):
            self._follow()
            self.send({"answers": message.get("id")})
            if message["action"] == "picture":
                self._picture.update(self._still)
            return
        refusal = ""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RequisiteWarning)
            try:
                self._act(message)
            except RequisiteError as error:
                refusal = for_the_widget(error)
            except Exception as error:  # A notebook would show it nowhere.
                refusal = f"That could not be done: {error!r}"
        texts = (
            for_the_widget(it)
            for each in caught
            if isinstance(it := each.message, RequisiteWarning)
        )
        notice = "" if refusal else " ".join(dict.fromkeys(texts))
        self._show(notice, refusal, message)

    def _act(self, message: Mapping[str, Any]) -> None:
        """Act, unless the numbers in the message are those of a graph that has since changed."""
        action, arguments, choice = message["action"], message["arguments"], self._choice
        is_stale = _outline(choice.current()[0]) != self._outline
        if is_stale or (message["graph"] != self._graph["number"] and action not in _ON_ANY_GRAPH):
            raise RequisiteError(
                "The model has changed, and is shown as it is now.", advice="Try again."
            )
        if action != "select":
            choice.visit = None
        if action in CHOICES:
            choice.act(action, arguments)
        elif action in EDITS and self._editor:
            self._editor.act(action, arguments, message.get("gesture"))
        else:
            raise RequisiteError("Only a Draft can be edited here.")

    def _show(self, notice: str = "", refusal: str = "", message: Any = None) -> None:
        choice, editor = self._choice, self._editor
        self._shown = view = View(choice)
        self._state = _state_of(editor)
        notice, choice.remark = f"{notice} {choice.remark}".strip(), ""
        with self.hold_sync():
            self._arrange(view, keeps_stretch=bool(message))
            sheets = (
                {"node": choice.nodes.index(node), **sheet_of(view, node, editor, choice.page)}
                for node in choice.selected
            )
            self._view = {
                **view.data(),
                "selected": next(sheets, None),
                "saving": editor and editor.saving(),
                "steps": editor and editor.network.steps,
                "number": self._view.get("number", 0) + 1,
                "graph": self._graph["edition"],
                "answers": message and message.get("id"),
                "notice": visible(notice),
                "error": visible(refusal or view.error),
                "refused": bool(refusal),
            }

    def _arrange(self, view: View, keeps_stretch: bool) -> None:
        """Send the graph, if it has changed. Its number tells which nodes the browser knows."""
        network = view.network
        outline, positions = _outline(network), dict(network.positions)
        if (outline, positions) == (self._outline, self._positions):
            return
        stretch = self._arrangement.stretch if keeps_stretch and self._editor else None
        if not self._graph or not positions:
            self._room = ROOMS[bool(self._choice.targets)]
        self._arrangement: Arrangement = Arrangement(network, self._room, stretch)
        if self._editor:
            self._editor.arrangement = self._arrangement
        self._graph = {
            **self._arrangement.data(),
            "number": self._graph.get("number", 0) + (outline != self._outline),
            "edition": self._graph.get("edition", 0) + 1,
            "texts": self._editor and texts_to_edit(network),
            "picture": self._picture.name,
        }
        self._outline, self._positions = outline, positions

    def _still(self) -> str:
        return still_of(self._shown, self._choice.targets, repr(self)[1:-1], self._room)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """Add a still picture, for where no kernel runs."""
        if (bundle := super()._repr_mimebundle_(**options)) is not None:
            bundle[0].update({"text/html": self._still(), "text/plain": repr(self)})
        return bundle

    def _ipython_display_(self) -> None:
        self._picture.show(super()._repr_mimebundle_(), repr(self), self._still())

    @staticmethod
    def _after_a_cell(reference: Any, *_: Any) -> None:
        if self := reference():
            self._follow()

    def _follow(self) -> None:
        """Show what a cell or another widget has done to the draft."""
        if _state_of(self._editor) != self._state:
            self._show()
            self._picture.update(self._still)

    def __repr__(self) -> str:
        return f"<Explorer of {len(self._choice.nodes):,} nodes>"


def _outline(network: Any) -> list[Any]:
    return [(n, [*its], [*(network.states(n) or ())]) for n, its in network.parents.items()]


def _state_of(editor: Editor | None) -> object:
    return editor and (editor.network.revision, editor.draft.is_saved, editor.draft.path)
