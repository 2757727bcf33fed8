"""What the browser shows for a choice, as plain data. It needs no browser or widget."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ... import adapter
from ...ball import Node, visits_of
from ...drafts import Draft
from ...drafts.entries import whole_table
from ...elicitation import Query, audit_of, record_of
from ...elicitation.needs import Needs
from ...errors import RequisiteError, TooLargeError
from ...network import Network
from ...sets import RequisiteSets, marks_of
from ...sets.explanation import narration
from ...solving import Solver
from ...solving.diagnosis import next_findings
from ...solving.marginals import answerable_marginals
from ...support.wording import counted, listed, visible
from ..box_layout import box_layout
from ..cards import PADDING, TEXT, Beliefs, Card, cards_for, modest_solver, size_of
from ..chart import clipped
from .actions import Choice

MOST_CANDIDATES, MOST_ROWS = 8, 200


def _texts(names: Collection[object] | None) -> list[str]:
    return [visible(str(name)) for name in names or ()]


def graph_of(network: Network) -> dict[str, Any]:
    """Return the names, the states and the layout. Neither findings nor numbers change them."""
    number = {node: at for at, node in enumerate(network.parents)}
    states = network.states_of(number)
    # A model that may lack numbers has room for a note on every card.
    has_notes = not isinstance(network, adapter.TabularView) and any(states)
    sizes = tuple(size_of(node, its, has_notes) for node, its in zip(number, states))
    arcs = tuple((number[p], at) for node, at in number.items() for p in network.parents[node])
    corners, curves = box_layout(sizes, arcs)
    return {
        "names": _texts(number),
        "headings": [
            clipped(n, TEXT, (it[0] - 2 * PADDING) / 1.04) for n, it in zip(number, sizes)
        ],
        "states": [*map(_texts, states)],
        "boxes": [[*map(round, corner), *size] for corner, size in zip(corners, sizes)],
        "arcs": [[*arc, curve.path(), curve.head()] for arc, curve in zip(arcs, curves)],
    }


class View:
    """All that follows a click.

    Attributes
    ----------
    sets
        None until a node is queried.
    error
        Why there are no posteriors, if there are none.
    """

    def __init__(self, choice: Choice) -> None:
        self._choice = choice
        self.network, self.findings = network, findings = choice.current()
        self._number = {node: at for at, node in enumerate(choice.nodes)}
        self.sets = RequisiteSets(network, choice.targets, findings) if choice.targets else None
        self.error, self._summary, self._needs = "", "", None
        solver, beliefs = modest_solver(network), Beliefs({}, {})
        try:
            if self.sets:
                self._summary, self._needs = self._audited(self.sets)
            beliefs = self._beliefs(solver)
        except RequisiteError as error:
            self.error = str(error).removeprefix("Query 1: ")
        nodes = [*dict.fromkeys((*choice.targets, *choice.selected, *choice.nodes))]
        self.cards = cards_for(solver, nodes, findings, beliefs, not self.error)
        self._ranking = self._ranked(solver, beliefs)

    def _audited(self, sets: RequisiteSets) -> tuple[str, Needs]:
        bare = [node for node, at in self.findings.observed.items() if at is None]
        audit = audit_of(
            self.network, Query([*sets.variables], self._choice.evidence, observed=bare)
        )
        text = f"Needs {len(sets.probability_nodes):,} of {counted(len(self._number), 'CPD')}"
        if audit.parameters and audit.needed_parameters is not None:
            text += f", {audit.needed_parameters:,} of {counted(audit.parameters, 'parameter')}"
        return f"{text}.", record_of(audit).needs

    def _beliefs(self, solver: Solver) -> Beliefs:
        network, observed = self.network, self.findings.observed
        if not isinstance(self._choice.model, Draft) and not isinstance(
            network, adapter.TabularView
        ):
            return Beliefs({}, {})
        if unset := [node for node, at in observed.items() if at is None]:
            raise RequisiteError(
                f"Probabilities will show once these have a state: {listed(unset)}."
            )
        nodes = [node for node in network.parents if node not in observed]
        try:
            return Beliefs(*answerable_marginals(solver, nodes, self.findings))
        except TooLargeError:
            self.error = (
                "The model is too large to show all its nodes; those that are queried show."
            )
            return Beliefs(*answerable_marginals(solver, self._choice.targets, self.findings))

    def _ranked(self, solver: Solver, beliefs: Beliefs) -> list[tuple[int, float]]:
        targets = self._choice.targets
        if targets and all(map(beliefs.posteriors.__contains__, targets)):
            nodes = [node for node in beliefs.posteriors if node not in targets]
            with suppress(RequisiteError):
                best = next_findings(solver, targets, self.findings, nodes, None)[:MOST_CANDIDATES]
                return [
                    (self._number[it.node], it.information) for it in best if it.information > 1e-9
                ]
        return []

    def data(self) -> dict[str, Any]:
        """Return what the script draws."""
        choice, number, sets = self._choice, self._number, self.sets
        return {
            "cards": [_plain(self.cards[node]) for node in number],
            "targets": [number[node] for node in choice.targets],
            "findings": [[number[node], at] for node, at in self.findings.observed.items()],
            "ignored": [number[node] for node in sets.ignored_evidence] if sets else [],
            "summary": self._summary,
            "ranking": self._ranking,
            "ball": sets and self._ball(sets),
            "selected": next(map(self._selected, choice.selected), None),
        }

    def _ball(self, sets: RequisiteSets) -> dict[str, Any]:
        ball, step = marks_of(sets).ball, self._choice.visit
        count = len(
            {(at, n) for it in (ball.top, ball.bottom, ball.checked) for n, at in it.items()}
        )
        top, bottom, here = [*ball.top], [*ball.bottom], None
        words = f"The ball has stopped after {counted(count, 'visit')} that left a mark."
        if step is not None:
            visits = visits_of(ball)[:step]
            top, bottom = (
                [it.node for it in visits if it.top],
                [it.node for it in visits if it.bottom],
            )
            words = narration(ball, visits[-1]) if visits else "No mark is made yet."
            here = self._number[visits[-1].node] if visits else None
        marks = {
            side: [*map(self._number.get, it)] for side, it in (("top", top), ("bottom", bottom))
        }
        return {**marks, "visits": count, "step": step, "here": here, "words": visible(words)}

    def _selected(self, node: Node) -> dict[str, Any]:
        network, table = self.network, None
        about = str(self.sets.explain(node)) if self.sets else ""
        if network.is_sound(node) and (words := network.table(node).definition_in_words()):
            about = f"{node} = {words}. {about}".strip()
        try:
            table = self._table(node)
        except RequisiteError as error:
            about = f"{about} {error}".strip()
        return {
            "node": self._number[node],
            "description": visible(network.descriptions.get(node, "")),
            "about": visible(about),
            "table": table,
        }

    def _table(self, node: Node) -> dict[str, Any] | None:
        """Return the first rows of a node's table; if it is long, the needed ones go first."""
        network: Any = self.network
        if isinstance(self._choice.model, Draft):
            table = whole_table(network, node)
        elif network.is_sound(node):
            table = network.table(node)
        else:
            return None
        table = table.distributions()
        needed = self._needs.rows(table) if self._needs else np.zeros(table.height, bool)
        order: Sequence[int] = range(table.height)
        if table.height > MOST_ROWS:
            order = (~needed).argsort(kind="stable")[:MOST_ROWS].tolist()
        numbers = table.rows()

        def labels(row: int) -> list[str]:
            label = _texts(table.label(row, network.states))
            return label if table.is_expanded else [" = ".join(filter(None, label))]

        return {
            "given": _texts(table.words.levels[:1] or table.nodes[1:]),
            "rows": [
                [
                    row,
                    labels(row),
                    ["" if np.isnan(x) else f"{x:.6g}" for x in numbers[row]],
                    bool(needed[row]),
                ]
                for row in order
            ],
            "more": table.height - len(order),
        }


def _plain(card: Card) -> list[Any]:
    bars = [
        [
            it.position,
            it.label,
            *(x and round(x, 3) for x in (it.low, it.high, it.prior)),
            it.figure,
        ]
        for it in card.bars
    ]
    return [bars, card.note]
