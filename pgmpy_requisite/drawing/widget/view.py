"""The widget. Importing this module imports anywidget."""

import weakref
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ...ball import Node
from ...drafts import Draft
from ...errors import RequisiteError
from ...network.owner import network_owned_by
from ...sets import RequisiteSets
from ...support.display import running_shell
from ...support.wording import visible
from ..card_chart import MOST_CARDS, cards_chart, nearest
from ..picture import Picture
from .actions import Choice
from .browser_data import View, graph_of

_SCRIPTS = ("elements.js", "graph.js", "table.js", "panels.js", "view.js")


class Explorer(anywidget.AnyWidget):
    """The widget that `explore` returns."""

    _esm = "\n".join(Path(__file__).with_name(it).read_text(encoding="utf-8") for it in _SCRIPTS)
    _css = Path(__file__).with_name("view.css").read_text(encoding="utf-8")

    _graph: Any = traitlets.Dict().tag(sync=True)
    _view: Any = traitlets.Dict().tag(sync=True)

    def __init__(self, model: Any, variables: Any, evidence: Any) -> None:
        self._choice, self._edition = Choice(model, variables, evidence), object()
        super().__init__()
        self._show()
        self.on_msg(lambda _, content, __: self._receive(content))
        if isinstance(model, Draft) and (shell := running_shell()):
            shell.events.register("post_run_cell", partial(_after_a_cell, weakref.ref(self)))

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
        """Act, unless the positions in the message are those of a graph that has since changed."""
        notice = error = ""
        try:
            nodes = self._choice.nodes
            network, _ = self._choice.current()
            is_stale = nodes != self._choice.nodes or message["graph"] != self._graph["number"]
            if is_stale or _outline(network) != self._outline:
                raise RequisiteError("The model has changed, and is shown as it is now. Try again.")
            notice = self._choice.act(message["action"], message["arguments"])
        except RequisiteError as refusal:
            error = str(refusal)
        self._show(notice, error)

    def _show(self, notice: str = "", refusal: str = "") -> None:
        self._shown = view = View(self._choice)
        self._edition, outline = _edition_of(self._choice.model), _outline(view.network)
        with self.hold_sync():
            if not self._graph or outline != self._outline:
                self._outline: list[Any] = outline
                more = {
                    "number": self._graph.get("number", 0) + 1,
                    "editable": self._edition is not None,
                }
                self._graph = {**graph_of(view.network), **more}
            self._view = {
                **view.data(),
                "number": self._view.get("number", 0) + 1,
                "notice": visible(notice),
                "error": visible(refusal or view.error),
                "refused": bool(refusal),
            }

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """Add a still picture, for where no kernel runs."""
        bundle, view = super()._repr_mimebundle_(**options), self._shown
        if bundle is not None:
            starts = [*self._choice.targets, *view.findings.observed]
            nodes = nearest(view.network, [*view.cards], starts, MOST_CARDS // 2)
            chart = cards_chart(
                view.network, {node: view.cards[node] for node in nodes}, repr(self)[1:-1]
            )
            bundle[0].update({"text/html": Picture(chart)._repr_html_(), "text/plain": repr(self)})
        return bundle

    def __repr__(self) -> str:
        return f"<Explorer of {len(self._choice.nodes):,} nodes>"


def _outline(network: Any) -> list[Any]:
    return [(n, [*its], [*(network.states(n) or ())]) for n, its in network.parents.items()]


def _edition_of(model: Any) -> object:
    network: Any = network_owned_by(model) if isinstance(model, Draft) else None
    return network and network.edition


def _after_a_cell(reference: Any, *_: Any) -> None:
    """Follow the edits that a cell has made to the widget's draft."""
    if (self := reference()) and _edition_of(self._choice.model) is not self._edition:
        self._show()
