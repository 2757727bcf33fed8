"""What the widget shows for a choice of targets and findings. It needs no browser or widget."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ... import adapter
from ...ball import Node, visits_of
from ...elicitation import Query, audit_of
from ...errors import MissingCPDError, RequisiteError
from ...network.evidence import Findings, read_findings
from ...sets import RequisiteSets, marks_of
from ...sets.explanation import narration
from ...solving import Solver, marginals
from ...support.display import MissingExtraError
from ...support.wording import counted, listed, shortened
from .. import html
from ..graph_canvas import graph_canvas
from ..pages import tables_for
from ..picture import Picture, inline
from ..query_scenes import model_scene, sets_scene

BAR_PIXELS = 140


class Exploration:
    """One query on a model. `states` holds the findings that have a state, `observed` the rest.

    Attributes
    ----------
    sets
        None until a node is queried.
    summary, answers, error
        A line of text, the posteriors as HTML, and the message of what went wrong, if anything.
    """

    def __init__(
        self,
        model: Any,
        targets: Sequence[Node],
        states: Mapping[Node, Any],
        observed: Sequence[Node],
    ) -> None:
        self._network = network = adapter.view_of(model)
        self._observed = [*states, *observed]
        self.sets: RequisiteSets | None = None
        self.summary, self.answers, self.error = (
            "" if targets else "Choose a node to query.",
            "",
            "",
        )
        try:
            if targets:
                findings = read_findings(network, states, (), targets)
                findings.observed.update(dict.fromkeys(observed))
                self.sets = RequisiteSets(network, targets, findings)
                self.summary = self._savings(
                    self.sets, Query(list(targets), states, observed=list(observed))
                )
                self.answers = self._answers(self.sets, findings)
        except RequisiteError as error:
            self.error = str(error).removeprefix("Query 1: ")
        self.visits = visits_of(marks_of(self.sets).ball) if self.sets else []

    def _savings(self, sets: RequisiteSets, query: Query) -> str:
        audit = audit_of(self._network, query)
        whole = counted(len(self._network.parents), "CPD")
        text = f"Requisite: {len(sets.probability_nodes):,} of {whole}"
        if audit.parameters and audit.needed_parameters is not None:
            saved = 100 * (audit.parameters - audit.needed_parameters) // audit.parameters
            text += f", {audit.needed_parameters:,} of {counted(audit.parameters, 'parameter')}"
            text += f" ({saved}% saved)"
        ignored = self._network.in_order(sets.ignored_evidence)
        return (
            f"{text}. Ignored evidence: {shortened([*map(str, ignored)], 8)}."
            if ignored
            else f"{text}."
        )

    def _answers(self, sets: RequisiteSets, findings: Findings) -> str:
        try:
            self._network.require_cpds(sets.probability_nodes)
        except MissingCPDError as error:
            return html.line(f"Posteriors will show once these have a CPD: {listed(error.nodes)}.")
        if None in self._network.states_of(sets.variables):
            return html.line("Posteriors are worked out only for discrete networks.")
        checked = marks_of(sets).ball.checked
        if unset := [node for node in checked if findings.observed[node] is None]:
            return html.line(f"Posteriors will show once these have a state: {listed(unset)}.")
        tables = marginals(Solver(self._network), sets.variables, findings)
        return "".join(self._bars(sets.variables, tables))

    def _bars(self, targets: Sequence[Node], tables: Sequence[Any]) -> Iterator[str]:
        for node, states, table in zip(targets, self._network.states_of(targets), tables):
            yield f'<table class="rq-posterior"><caption>{html.text(node)}</caption>'
            for state, chance in zip(states, table.tolist()):
                bar = f'<div class="rq-bar" style="width:{chance * BAR_PIXELS:.1f}px"></div>'
                figure = f"{chance:.1e}" if 0 < chance < 1e-4 else f"{chance:.4f}"
                yield f"<tr><td>{html.text(state)}</td><td>{figure}</td><td>{bar}</td></tr>"
            yield "</table>"

    def narration(self, step: int | None) -> str:
        """Return what the ball does at its visit with this number, or at the end."""
        if self.sets is None:
            return ""
        if step is None:
            return (
                f"The ball has stopped after {counted(len(self.visits), 'visit')} that left a mark."
            )
        ball = marks_of(self.sets).ball
        return narration(ball, self.visits[step - 1]) if step else "No mark is made yet."

    def picture(self, step: int | None, keys: Mapping[Node, int] | None) -> str:
        """Return the marks after this many visits, or all of them; without Graphviz, a table.

        With `keys` it is for the widget, whose script finds nodes by them; without, for a page.
        """
        if self.sets is None:
            scene = model_scene(self._network, self._observed)
        else:
            scene = sets_scene(self.sets, None if step is None else self.visits[:step])
        try:
            picture = Picture(graph_canvas(scene, self.summary, keys))
            return picture._repr_html_() if keys is None else inline(picture)
        except MissingExtraError as error:
            return html.page(html.line(error), *(tables_for(self.sets) if self.sets else ()))
