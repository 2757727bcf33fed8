"""The commands for a model that is being elicited: ``audit`` and ``bounds``."""

from collections.abc import Sequence
from dataclasses import replace
from math import isnan
from typing import Any

import click

from ..decisions import Diagram
from ..decisions.models import Model, network_in
from ..elicitation import Audit, Query, read_queries, record_of
from ..elicitation.auditing import audit_of, require_agreement
from ..elicitation.needs import needs_of_diagram
from ..elicitation.report import Entry, Shortcut, advice_on_causes, ranked_rows_of, shortcuts_of
from ..errors import RequisiteError
from ..network import checked_states
from ..network.evidence import require_unobserved
from ..solving import Solver
from ..solving.bounds import bounds as bounds_on
from ..support.comma_lists import typed_states
from ..support.wording import counted, given_in_words, listed
from . import arguments
from .output import plain, plain_given, print_json, print_table, print_text, working


@click.command(short_help="Find the CPDs that must be elicited; write a workbook.")
@arguments.query_option("A queried node. Repeat it for more.")
@arguments.evidence_option(needs_states=False)
@arguments.do_option(needs_states=False)
@click.option("--optional", multiple=True, metavar="NODE", help="A finding that may be entered.")
@click.option("--queries", metavar="FILE.toml", help="Many queries, in place of the above.")
@click.option("--states", multiple=True, metavar="NODE=A,B", help="States that MODEL lacks.")
@click.option("-o", "--output", metavar="BOOK.xlsx", help="Write a workbook for experts.")
@click.option("--overwrite", is_flag=True, help="Replace that workbook if it exists.")
@click.option("--update", is_flag=True, help="Make it the next round, keeping the expert's work.")
@click.option("--rows", is_flag=True, help="List the needed blank rows, the first to ask first.")
@click.option("--check", is_flag=True, help="Exit with 1 if a needed table or row is absent.")
@arguments.json_option
@arguments.model_argument
def audit(source: str, normalize: bool, **options: Any) -> None:
    """Find which tables and rows some queries need, and which of those are absent.

    An influence diagram is audited for its decisions, so it takes only -e. MODEL may be a partly
    filled workbook.

    \b
    Examples:
      pgmpy-requisite audit asia -q lung -e smoke=yes --optional xray
      pgmpy-requisite audit sketch.csv -q Flu --states Flu=yes,no -o flu.xlsx
      pgmpy-requisite audit flu.xlsx --queries queries.toml --check --rows
    """
    if options["update"] and not options["output"]:
        raise click.UsageError("--update needs -o, the workbook to update.")
    model = _with_states(arguments.open_model(source, normalize), options["states"])
    with working("Auditing"):
        report = _audited(model, **options)
    if output := options["output"]:
        with working(f"Writing {output}"):
            report.to_excel(output, options["overwrite"], update=options["update"])
    if options["rows"]:
        _print_rows(report, options["as_json"])
    elif options["as_json"]:
        entries = record_of(report).entries.items()
        print_json([{"node": plain(node), **entry._asdict()} for node, entry in entries])
    else:
        _print_report(report)
    if output:
        click.echo(f"Wrote {output}.", err=True)
    if options["check"] and report.missing:
        click.get_current_context().exit(1)


def _with_states(model: Model, texts: Sequence[str]) -> Model:
    network, states = network_in(model), {}
    for text in texts:
        name, _, names = text.partition("=")
        node = arguments.node_named(network, name)
        states[node] = checked_states(node, typed_states(names))
    if not states:
        return model
    require_agreement(model, states)
    tables = {node: network.table(node) for node in filter(network.has_cpd, network.parents)}
    unnamed = {node: its for node, its in states.items() if not network.states(node)}
    network = network.part(network.parents, tables, unnamed)
    return replace(model, network=network) if isinstance(model, Diagram) else network


def _audited(
    model: Model,
    queried: Sequence[str],
    observed: Sequence[str],
    intervened: Sequence[str],
    optional: Sequence[str],
    queries: str | None,
    **_: Any,
) -> Audit:
    if isinstance(model, Diagram):
        if queried or optional or queries:
            raise RequisiteError("An influence diagram is audited for its decisions: give only -e.")
        needs = needs_of_diagram(model, arguments.findings_in(model, observed, intervened))
        return Audit(model, needs, model.deterministic)
    if bool(queries) == bool(queried) or (queries and (observed or intervened or optional)):
        raise click.UsageError("Give either -q, with any -e, --do and --optional, or --queries.")
    if queries:
        return audit_of(model, read_queries(queries))
    states, bare = arguments.evidence_in(model, observed)
    targets, optional_nodes = (arguments.nodes_named(model, each) for each in (queried, optional))
    do, unset = arguments.evidence_in(model, intervened, "--do")
    if do and unset:
        raise click.UsageError("Give a state with every --do, or with none.")
    return audit_of(model, Query(targets, states, optional_nodes, observed=bare, do=do or unset))


def _print_report(report: Audit) -> None:
    record = record_of(report)
    rows = [entry.cells(node) for node, entry in record.entries.items() if entry.needed]
    print_table(Entry.headings(), rows, figures=[2])
    click.echo()
    print_text(f"{record.summary}.")
    if report.missing:
        print_text(f"Missing, parents first: {listed(report.missing)}.")
    if idle := [node for node, users in record.needs.findings.items() if not users]:
        print_text(f"Observations that are never needed: {listed(idle)}.")
    if advice := advice_on_causes(report):
        print_text(advice)
    if shortcuts := shortcuts_of(report):
        click.echo()
        counts = [(node, *(f"{it:,}" for it in its)) for node, its in shortcuts.items()]
        print_table(Shortcut.headings(), counts, figures=[1, 2, 3, 4])


def _print_rows(report: Audit, as_json: bool) -> None:
    with working("Weighing the rows"):
        questions = ranked_rows_of(report)
    if as_json:
        print_json(
            [
                {
                    "node": plain(node),
                    "given": plain_given(given),
                    "weight": None if isnan(weight) else weight,
                    "influence": None if isnan(influence) else influence,
                }
                for node, given, weight, _, influence in questions
            ]
        )
        return
    rows = [
        (node, given_in_words(given), f"{weight:.4f}", f"{influence:.4f}")
        for node, given, weight, _, influence in questions
    ]
    print_table(("node", "given", "weight", "influence"), rows, figures=[2, 3])
    click.echo()
    print_text(f"{counted(len(rows), 'needed row')} blank.")
    listed_nodes = {question.node for question in questions}
    if unknown := [node for node in report.missing if node not in listed_nodes]:
        print_text(f"Not listed, because states are not known: {listed(unknown)}.")


@click.command(short_help="Print what a posterior can still be while rows are blank.")
@arguments.query_option("A queried node. Repeat it for more.", required=True)
@arguments.evidence_option(needs_states=True)
@arguments.do_option(needs_states=True)
@arguments.json_option
@arguments.model_argument
def bounds(
    source: str,
    normalize: bool,
    queried: Sequence[str],
    observed: Sequence[str],
    intervened: Sequence[str],
    as_json: bool,
) -> None:
    """Print the least and the greatest that each posterior can be, however the blanks are filled.

    \b
    Examples:
      pgmpy-requisite bounds flu.xlsx -q Flu -e Fever=high
    """
    network = arguments.open_network(source, normalize)
    findings = arguments.findings_in(network, observed, intervened, needs_states=True)
    targets = arguments.nodes_named(network, queried)
    require_unobserved(targets, findings)
    with working("Working out the bounds"):
        found = [bounds_on(Solver(network), node, findings) for node in targets]
    answers = {
        str(node): {
            "low": dict(zip(map(str, states), its.low.tolist())),
            "high": dict(zip(map(str, states), its.high.tolist())),
            "exact": its.is_exact,
        }
        for node, states, its in zip(targets, network.states_of(targets), found)
    }
    if as_json:
        print_json(answers)
        return
    rows = [
        ("" if at else node, state, f"{its.low[at]:.6f}", f"{its.high[at]:.6f}")
        for node, states, its in zip(targets, network.states_of(targets), found)
        for at, state in enumerate(states)
    ]
    print_table(("node", "state", "low", "high"), rows, figures=[2, 3])
    if loose := [node for node, its in zip(targets, found) if not its.is_exact]:
        click.echo()
        print_text(f"The true range of {listed(loose)} may be narrower.")
