"""What the user of the widget has chosen, and each thing that they can do."""

import warnings
from collections.abc import Sequence
from typing import Any

from ... import adapter
from ...ball import Node
from ...drafts import Draft
from ...drafts.entries import whole_table
from ...errors import InvalidModelError, RequisiteError
from ...formats.workbook.cell_numbers import BadCellError, number_in
from ...network import Network, State
from ...network.evidence import Findings, read_findings, require_unobserved
from ...support.comma_lists import typed_states
from ...support.wording import listed

# The finding that a node is observed, in no particular state.
ANY_STATE = object()
_EDITS = ("add_node", "remove_node", "add_arc", "remove_arc", "set_row", "undo")
_CHOICES = ("observe", "release", "query", "select", "clear", "replay")


class Choice:
    """The targets, the findings, the selected node, and the visit of the ball that is shown.

    The browser knows nodes and states only by their positions, so names need not be text.
    """

    def __init__(self, model: Any, variables: Any, evidence: Any) -> None:
        self.model, network = model, adapter.view_of(model)
        self.targets = network.nodes_named(variables)
        findings = read_findings(network, evidence)
        require_unobserved(self.targets, findings)
        if findings.weights:
            raise RequisiteError(f"The widget takes one state for {listed(findings.weights)}.")
        self.observed: dict[Node, State] = {
            node: ANY_STATE if at is None else (network.states(node) or ())[at]
            for node, at in findings.observed.items()
        }
        self.selected: list[Node] = []
        self.visit: int | None = None
        self.nodes = [*network.parents]

    def current(self) -> tuple[Network, Findings]:
        """Return the model as it is now, and drop the choices that no longer fit it."""
        network = adapter.view_of(self.model)
        self.nodes = [*network.parents]
        self.targets, self.selected = (
            [*filter(network.__contains__, it)] for it in (self.targets, self.selected)
        )
        self.observed = {
            node: state
            for node, state in self.observed.items()
            if node in network and (state is ANY_STATE or state in (network.states(node) or ()))
        }
        findings = read_findings(network, self.evidence)
        findings.observed = {node: findings.observed.get(node) for node in self.observed}
        return network, findings

    @property
    def evidence(self) -> dict[Node, State]:
        """The findings that have a state."""
        return {node: state for node, state in self.observed.items() if state is not ANY_STATE}

    def act(self, action: str, arguments: Sequence[Any]) -> str:
        """Do what the browser asks, and return any warning. A refusal is a `RequisiteError`."""
        if action not in _CHOICES and not (action in _EDITS and isinstance(self.model, Draft)):
            raise RequisiteError("Only a Draft can be edited here.")
        self.visit = None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            getattr(self, f"_{action}")(*arguments)
        texts = (str(it.message) for it in caught if it.category is UserWarning)
        return " ".join(
            text.partition(" With keep=")[0].replace("undo()", "Undo") for text in texts
        )

    def _observe(self, at: int, state: int | None) -> None:
        node = self.nodes[at]
        states = adapter.view_of(self.model).states(node) or ()
        self.observed[node] = ANY_STATE if state is None else states[state]
        self.targets = [each for each in self.targets if each != node]

    def _release(self, at: int) -> None:
        self.observed.pop(self.nodes[at], None)

    def _query(self, at: int) -> None:
        self._release(at)
        node, others = self.nodes[at], [each for each in self.targets if each != self.nodes[at]]
        self.targets = others if node in self.targets else [*others, node]

    def _select(self, at: int | None) -> None:
        self.selected = [] if at is None else [self.nodes[at]]

    def _clear(self) -> None:
        self.observed = {}

    def _replay(self, visit: int | None) -> None:
        self.visit = visit

    def _add_node(self, name: str, states: str) -> None:
        if not name.strip():
            raise InvalidModelError("Give the node a name.")
        names = typed_states(states)
        self.model.add_node(name.strip(), *[names] * bool(names))
        self.selected = [name.strip()]

    def _remove_node(self, at: int) -> None:
        self.model.remove_node(self.nodes[at])

    def _add_arc(self, parent: int, child: int) -> None:
        self.model.add_arc(self.nodes[parent], self.nodes[child])

    def _remove_arc(self, parent: int, child: int) -> None:
        self.model.remove_arc(self.nodes[parent], self.nodes[child])

    def _set_row(self, at: int, row: int, cells: Sequence[str]) -> None:
        """Take a row as it was typed. One empty cell gets what the others leave."""
        network: Any = adapter.view_of(self.model)
        node = self.nodes[at]
        try:
            numbers = [number_in(cell, False) if cell.strip() else None for cell in cells]
        except BadCellError as error:
            raise InvalidModelError(f"A cell {error}.") from None
        total = sum(filter(None, numbers))
        if None not in numbers and abs(total - 100) < 0.1:
            numbers = [(number or 0) / 100 for number in numbers]
        elif numbers.count(None) == 1 and total <= 1:
            numbers[numbers.index(None)] = round(1 - total, 12)
        table = whole_table(network, node).distributions()
        self.model.set(node, numbers, table.case(row, network.states), table.worth()[row])

    def _undo(self) -> None:
        self.model.undo()
