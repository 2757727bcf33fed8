"""Each result as a notebook shows it: a line of summary, the picture, and a table."""

from collections.abc import Iterable, Iterator
from functools import singledispatch
from itertools import chain
from typing import Any

from .. import adapter
from ..ball import Node
from ..decisions import DecisionReport, DecisionSets, InfluenceDiagram, Solution
from ..decisions.influence_diagram import diagram_in
from ..decisions.solution import policies_of
from ..decisions.structure import kind_of
from ..drafts import Draft
from ..drafts.frames import TableFrame, frame_of_cpd
from ..elicitation import Audit, record_of
from ..elicitation.report import Entry, Shortcut, advice_on_causes, shortcuts_of
from ..elicitation.sensitivity_frame import SensitivityFrame
from ..inference.marginals import Marginals
from ..learning.result import LearningResult, TableReport, record_of_learning
from ..network.owner import network_owned_by
from ..network.table import can_be_built
from ..pruning import PrunedModel
from ..sets import RequisiteSets, marks_of
from ..sets.explanation import Explanation, reason
from ..solving import Cost
from ..support.display import MissingExtraError
from ..support.shown_frame import ShownFrame
from ..support.wording import counted, in_bytes, shortened
from . import html
from .chart import clipped
from .picture import Picture, chart_for, draw
from .shaded_tables import shaded_table
from .tornado import COLUMNS, answer_name, entry_name

MOST_POLICIES = 12


def page_for(result: Any) -> str:
    """Return the HTML for a result."""
    match result:
        case Explanation():
            return html.page(html.line(result))
        case Cost():
            work = (
                f"About {counted(result.operations, 'operation')} on {counted(result.cpds, 'CPD')}"
            )
            pieces = f" and {result.slices:,} slices" * (result.slices > 1)
            return html.page(
                html.line(f"{work}, in {in_bytes(result.peak_bytes)} of memory{pieces}.")
            )
        case TableFrame():
            return shaded_table(result)
        case _ if adapter.is_a(result, "pgmpy.TabularCPD"):
            own, _ = adapter.table_of(result)
            if not (words := own.definition_in_words()):
                return shaded_table(frame_of_cpd(result))
            shown = shaded_table(frame_of_cpd(result)) if can_be_built(own.shape) else ""
            return html.page(html.line(f"{result.variable} = {words}")) + shown
        case Marginals():
            rows = (it for node in result for it in _posterior_rows(node, result[node]))
            count = sum(it.values.size for it in result.values())
            table = html.table("The numbers", ("node", "state", "probability"), rows, count, False)
            return html.page(draw(result)._repr_html_(), table)
        case ShownFrame():
            chart, plain = chart_for(result), str(result.copy()._repr_html_())
            return (
                html.page(Picture(chart)._repr_html_(), html.folded("The numbers", plain))
                if chart
                else plain
            )
        case _ if adapter.is_a(result, "pgmpy.DiscreteFactor"):
            return draw(result)._repr_html_()
        case SensitivityFrame() if tuple(result.columns) != COLUMNS:  # it has been edited
            return str(result.copy()._repr_html_())
        case SensitivityFrame():
            summary = f"Sensitivity of {answer_name(result)} to {counted(len(result), 'number')}"
        case _:
            summary = repr(result)[1:-1]
    try:
        picture = draw(result)._repr_html_()
    except MissingExtraError as error:
        picture = html.line(error)
    return html.page(html.line(summary, bold=True), picture, *tables_for(result))


def _posterior_rows(node: Node, factor: Any) -> Iterator[tuple[Any, ...]]:
    return ((node, s, f"{float(p):.6g}") for s, p in zip(factor.state_names[node], factor.values))


def _names(nodes: Iterable[object]) -> str:
    return shortened(sorted(map(str, nodes)), 12)


@singledispatch
def tables_for(result: Any) -> Iterator[str]:
    """Yield the tables of a result."""
    raise TypeError(f"There is no table for a {type(result).__name__}.")


@tables_for.register
def _(sets: RequisiteSets) -> Iterator[str]:
    (ball, graph, _), findings = marks_of(sets), dict.fromkeys(sets.observations, "needed")
    findings.update(dict.fromkeys(sets.ignored_evidence, "ignored"))
    nodes = graph.in_order({*sets.probability_nodes, *findings})
    rows = (
        (
            node,
            "needed" * (node in ball.top),
            findings.get(node, ""),
            f"{reason(ball, sets.variables, node)}.",
        )
        for node in nodes
    )
    title = f"Why, for {counted(len(nodes), 'node')}"
    yield html.table(title, ("node", "CPD", "evidence", "reason"), rows, len(nodes))


@tables_for.register
def _(pruned: PrunedModel) -> Iterator[str]:
    return tables_for(pruned.sets)


@tables_for.register
def _(audit: Audit) -> Iterator[str]:
    needed = {node: entry for node, entry in record_of(audit).entries.items() if entry.needed}
    rows = (entry.cells(node) for node, entry in needed.items())
    yield html.table(counted(len(needed), "needed table"), Entry.headings(), rows, len(needed))
    if advice := advice_on_causes(audit):
        yield html.line(advice)
    if shortcuts := shortcuts_of(audit):
        counts = ((node, *(f"{it:,}" for it in its)) for node, its in shortcuts.items())
        yield html.table("Where fewer numbers may do", Shortcut.headings(), counts, len(shortcuts))


@tables_for.register
def _(draft: Draft) -> Iterator[str]:
    network: Any = network_owned_by(draft)
    rows = (
        (
            node,
            shortened([*map(str, record.states)], 12),
            shortened([*map(str, record.parents)], 12),
            _given_in_words(network, node),
            record.description,
        )
        for node, record in network.records.items()
    )
    headings = ("node", "states", "parents", "rows given", "description")
    yield html.table(counted(len(draft), "node"), headings, rows, len(draft))


@tables_for.register
def _(result: LearningResult) -> Iterator[str]:
    reports = record_of_learning(result)[1]
    rows = (report.cells(node) for node, report in reports.items())
    yield html.table(counted(len(reports), "table"), TableReport.headings(), rows, len(reports))


def _given_in_words(network: Any, node: Node) -> str:
    table = network.records[node].table
    definition = clipped(table.definition_in_words(), 10, 600) if table else ""
    return definition or "{:,} of {:,}".format(*network.row_counts(node))


@tables_for.register
def _(diagram: InfluenceDiagram) -> Iterator[str]:
    core = diagram_in(diagram)
    rows = (
        (
            *(
                node,
                kind_of(core.timeline, node),
                shortened([*map(str, core.network.states(node) or ())], 12),
            ),
            _names(core.network.parents[node]),
            "" if core.timeline.step_of(node) else "present" if core.has_table(node) else "absent",
        )
        for node in diagram.nodes
    )
    count = len(diagram.nodes)
    yield html.table(
        counted(count, "node"), ("node", "kind", "states", "parents", "table"), rows, count
    )


def _steps_table(steps: Iterable[DecisionSets], count: int) -> str:
    rows = (
        (
            "now" if sets.decision is None else sets.decision,
            "" if sets.decision is None else "yes" if sets.is_relevant else "no",
            *map(_names, (sets.policy_observations, sets.observations, sets.probability_nodes)),
        )
        for sets in steps
    )
    headings = ("step", "relevant", "the choice depends on", "observations", "tables")
    return html.table("What is requisite", headings, rows, count)


@tables_for.register
def _(report: DecisionReport) -> Iterator[str]:
    yield _steps_table(chain([report.now], report.values()), len(report) + 1)


@tables_for.register
def _(sets: DecisionSets) -> Iterator[str]:
    yield _steps_table([sets], 1)


@tables_for.register
def _(solution: Solution) -> Iterator[str]:
    policies = list(policies_of(solution).items())
    for decision, policy in policies[:MOST_POLICIES]:
        title = f"Policy for {decision}{policy.remark()}"
        yield html.table(title, policy.headings(), policy.cells(), policy.possible)
    if len(policies) > MOST_POLICIES:
        yield html.line(f"... and {counted(len(policies) - MOST_POLICIES, 'more decision')}.")


@tables_for.register
def _(frame: SensitivityFrame) -> Iterator[str]:
    entries: Iterable[Any] = frame.itertuples()
    rows = ((entry_name(each), f"{each.value:.6g}", f"{each.derivative:+.4g}") for each in entries)
    yield html.table("The derivatives", ("number", "value", "derivative"), rows, len(frame))
