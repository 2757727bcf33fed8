"""The command ``audit``."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import click

from ..decisions import Diagram
from ..decisions.models import Model, network_in
from ..elicitation import Audit, Query, read_queries, record_of
from ..elicitation.auditing import audit_of, require_agreement
from ..elicitation.needs import needs_of_diagram
from ..elicitation.report import Entry
from ..errors import RequisiteError
from ..network import checked_states
from ..support.wording import listed
from . import arguments
from .output import plain, print_json, print_table, print_text, working


@click.command(short_help="Find the CPDs that must be elicited; write a workbook.")
@arguments.query_option("A queried node. Repeat it for more.")
@arguments.evidence_option(needs_states=False)
@click.option("--optional", multiple=True, metavar="NODE", help="A finding that may be entered.")
@click.option("--queries", metavar="FILE.toml", help="Many queries, in place of the above.")
@click.option("--states", multiple=True, metavar="NODE=A,B", help="States that MODEL lacks.")
@click.option("-o", "--output", metavar="BOOK.xlsx", help="Write a workbook for experts.")
@click.option("--overwrite", is_flag=True, help="Replace that workbook if it exists.")
@click.option("--check", is_flag=True, help="Exit with 1 if a needed table is absent.")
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
      pgmpy-requisite audit flu.xlsx --queries queries.toml --check
    """
    model = _with_states(arguments.open_model(source, normalize), options["states"])
    with working("Auditing"):
        report = _audited(model, **options)
    if output := options["output"]:
        with working(f"Writing {output}"):
            report.to_excel(output, options["overwrite"])
    if options["as_json"]:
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
        states[node] = checked_states(node, [*filter(None, map(str.strip, names.split(",")))])
    if not states:
        return model
    require_agreement(model, states)
    tables = {node: network.table(node) for node in filter(network.has_cpd, network.parents)}
    network = network.part(network.parents, tables, states)
    return replace(model, network=network) if isinstance(model, Diagram) else network


def _audited(
    model: Model,
    queried: Sequence[str],
    observed: Sequence[str],
    optional: Sequence[str],
    queries: str | None,
    **_: Any,
) -> Audit:
    if isinstance(model, Diagram):
        if queried or optional or queries:
            raise RequisiteError("An influence diagram is audited for its decisions: give only -e.")
        needs = needs_of_diagram(model, arguments.findings_in(model, observed))
        return Audit(model, needs, model.deterministic)
    if bool(queries) == bool(queried) or (queries and (observed or optional)):
        raise click.UsageError("Give either -q, with any -e and --optional, or --queries.")
    if queries:
        return audit_of(model, read_queries(queries))
    states, bare = arguments.evidence_in(model, observed)
    targets, optional_nodes = (arguments.nodes_named(model, each) for each in (queried, optional))
    return audit_of(model, Query(targets, states, optional_nodes, observed=bare))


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
