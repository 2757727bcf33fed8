"""The widget. Importing this module imports anywidget."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ... import adapter
from ...ball import Node
from ...errors import RequisiteError
from ...network.evidence import read_findings, require_unobserved
from ...sets import RequisiteSets
from ...support.wording import listed, visible
from .. import html
from .state import Exploration

AT_THE_END = -1


class Explorer(anywidget.AnyWidget):
    """The widget that `explore` returns.

    The browser knows nodes and states only by their positions, so names need not be text.
    """

    _esm = Path(__file__).with_name("view.js").read_text(encoding="utf-8")
    _css = Path(__file__).with_name("view.css").read_text(encoding="utf-8")

    # Each node's name and states, as text.
    _nodes: Any = traitlets.List().tag(sync=True)
    # "targets" lists nodes, "findings" pairs of a node and a state or None, and "step" is a visit.
    _choice: Any = traitlets.Dict().tag(sync=True)
    _view: Any = traitlets.Dict().tag(sync=True)

    def __init__(self, model: Any, variables: Any, evidence: Any) -> None:
        network = adapter.view_of(model)
        targets = network.nodes_named(variables)
        findings = read_findings(network, evidence)
        require_unobserved(targets, findings)
        if findings.weights:
            raise RequisiteError(f"The widget takes one state for {listed(findings.weights)}.")
        self._model = model
        self._keys = {node: at for at, node in enumerate(network.parents)}
        self._states = {node: list(network.states(node) or ()) for node in self._keys}
        self._explored: tuple[Any, Exploration] | None = None
        super().__init__()
        self._nodes = [
            [visible(str(node)), [visible(str(state)) for state in states]]
            for node, states in self._states.items()
        ]
        self._choice = {
            "targets": [self._keys[node] for node in targets],
            "findings": [[self._keys[node], at] for node, at in findings.observed.items()],
            "step": AT_THE_END,
        }

    @property
    def variables(self) -> list[Node]:
        """The nodes that are queried now."""
        nodes = [*self._keys]
        return [nodes[at] for at in self._choice["targets"]]

    @property
    def evidence(self) -> Mapping[Node, Any]:
        """The findings that have a state now, as a query takes them."""
        return {node: self._states[node][at] for node, at in self._findings() if at is not None}

    @property
    def sets(self) -> RequisiteSets | None:
        """The requisite sets for what is chosen now, or None if no node is queried."""
        return self._exploration().sets

    def _findings(self) -> list[tuple[Node, int | None]]:
        nodes = [*self._keys]
        return [(nodes[node], state) for node, state in self._choice["findings"]]

    def _exploration(self) -> Exploration:
        """Return the query that is chosen, which is kept while only the slider moves."""
        key = self._choice["targets"], self._choice["findings"]
        if self._explored is None or self._explored[0] != key:
            bare = [node for node, state in self._findings() if state is None]
            self._explored = key, Exploration(self._model, self.variables, self.evidence, bare)
        return self._explored[1]

    @traitlets.observe("_choice")
    def _follow(self, _: Any) -> None:
        if list(self._model) != [*self._keys]:
            self._view = {
                **self._view,
                "error": "The model's nodes have changed; explore it again.",
            }
            return
        found, step = self._exploration(), self._choice["step"]
        step = step if 0 <= step <= len(found.visits) else None
        self._view = {
            "summary": found.summary,
            "answers": found.answers,
            "error": visible(found.error),
            "picture": found.picture(step, self._keys),
            "narration": visible(found.narration(step)),
            "visits": len(found.visits),
        }

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """Add a still page, for where no kernel runs."""
        bundle, view = super()._repr_mimebundle_(**options), self._view
        if bundle is not None:
            still = html.page(
                html.line(view["summary"], bold=True),
                self._exploration().picture(None, None),
                view["answers"],
            )
            bundle[0].update({"text/html": still, "text/plain": repr(self)})
        return bundle

    def __repr__(self) -> str:
        return f"<Explorer of {len(self._keys):,} nodes>"
