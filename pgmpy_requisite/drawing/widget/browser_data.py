"""What the browser shows for a choice, as plain data. It needs no browser or widget."""

from contextlib import suppress
from typing import Any

from ... import adapter
from ...ball import visits_of
from ...drafts import Draft
from ...elicitation import Query, audit_of, record_of
from ...elicitation.needs import Needs
from ...errors import RequisiteError, TooLargeError
from ...sets import RequisiteSets, marks_of
from ...sets.explanation import narration
from ...solving import Solver
from ...solving.diagnosis import next_findings
from ...solving.marginals import answerable_marginals
from ...support.wording import counted, listed, visible
from ..cards import Beliefs, Card, cards_for, modest_solver
from .choice import Choice
from .remedies import for_the_widget

MOST_CANDIDATES = 8


class View:
    """All that follows a click.

    Attributes
    ----------
    sets
        None until a node is queried.
    needs
        Which rows the queried nodes need, or None.
    error
        Why there are no posteriors, if there are none.
    """

    def __init__(self, choice: Choice) -> None:
        self._choice = choice
        self.network, self.findings = network, findings = choice.current()
        self._number = {node: at for at, node in enumerate(choice.nodes)}
        self.sets = RequisiteSets(network, choice.targets, findings) if choice.targets else None
        self.error, self._summary, self.needs = "", "", None
        solver, beliefs = modest_solver(network), Beliefs({}, {})
        try:
            if self.sets:
                self._summary, self.needs = self._audited(self.sets)
            beliefs = self._beliefs(solver)
        except RequisiteError as error:
            self.error = for_the_widget(error)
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
        reason = "".join(str(sets.explain(node)) for node in self._choice.selected)
        told = {"words": visible(words), "reason": visible(reason)}
        return {**marks, "visits": count, "step": step, "here": here, **told}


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
    return [bars, card.note, visible(card.hover) if card.note else ""]
