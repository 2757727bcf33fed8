"""The command ``decide``."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import click

from ..decisions import DecisionReport, DecisionSets, Diagram, solve
from ..decisions.solution import Policy, policies_of
from ..errors import RequisiteError
from ..support.wording import counted, visible
from . import arguments
from .output import plain, print_json, print_table, print_text, working

MOST_ROWS_SHOWN = 200
_SETS = {
    "policy_observations": "the choice depends on",
    "observations": "requisite observations",
    "probability_nodes": "requisite tables",
}


@click.command(short_help="Solve an influence diagram.")
@arguments.evidence_option(needs_states=True)
@arguments.json_option
@arguments.model_argument
def decide(source: str, normalize: bool, observed: Sequence[str], as_json: bool) -> None:
    """Print what each decision needs, the best policies, and their expected utility.

    A margin is what the next best option would lose. -e is what is observed now.

    \b
    Examples:
      pgmpy-requisite decide wildcatter.xdsl
      pgmpy-requisite decide experiment.net -e History=troubled --json
    """
    diagram = arguments.open_model(source, normalize)
    if not isinstance(diagram, Diagram):
        raise RequisiteError(f"{source} has no decisions or utilities; use `query` on it.")
    findings = arguments.findings_in(diagram, observed, needs_states=True)
    with working("Solving"):
        solution = solve(diagram, findings)
    report, policies = solution.report, policies_of(solution)
    if as_json:
        document = _document(diagram, report)
        for decision, policy in policies.items():
            document["decisions"][str(decision)]["policy"] = [*_records(policy)]
        print_json({"expected_utility": solution.expected_utility, **document})
        return
    click.secho(f"Expected utility: {solution.expected_utility:.10g}\n", bold=True)
    _print_step(diagram, report.now)
    for decision, sets in report.items():
        click.echo()
        _print_step(diagram, sets)
        if sets.is_relevant:
            click.echo()
            _print_policy(policies[decision])


def print_sets(diagram: Diagram, report: DecisionReport, as_json: bool) -> None:
    """Print what is needed now, and at each decision."""
    if as_json:
        print_json(_document(diagram, report))
        return
    _print_step(diagram, report.now)
    for sets in report.values():
        click.echo()
        _print_step(diagram, sets)


def _lists(diagram: Diagram, sets: DecisionSets) -> dict[str, list[Any]]:
    keys = [*_SETS][sets.decision is None :]
    return {key: [*map(plain, diagram.network.in_order(getattr(sets, key)))] for key in keys}


def _document(diagram: Diagram, report: DecisionReport) -> dict[str, Any]:
    return {
        **_lists(diagram, report.now),
        "ignored_evidence": [*map(plain, diagram.network.in_order(report.ignored_evidence))],
        "decisions": {
            str(decision): {"is_relevant": sets.is_relevant, **_lists(diagram, sets)}
            for decision, sets in report.items()
        },
    }


def _print_step(diagram: Diagram, sets: DecisionSets) -> None:
    is_now = sets.decision is None
    click.secho("Now" if is_now else visible(f"Decision {sets.decision}"), bold=True)
    if not (is_now or sets.is_relevant):
        print_text("It cannot affect the value.", indent="  ")
        return
    for key, nodes in _lists(diagram, sets).items():
        print_text(f"{_SETS[key]}: {', '.join(map(str, nodes)) or 'none'}", indent="  ")


def _records(policy: Policy) -> Iterator[dict[str, Any]]:
    names = [*map(str, policy.observations)]
    for states, possible, choice, margin in policy.rows():
        given = dict(zip(names, map(plain, states)))
        yield {"given": given, "choice": plain(choice), "margin": margin, "possible": possible}


def _print_policy(policy: Policy) -> None:
    rows, headings = list(islice(policy.cells(), MOST_ROWS_SHOWN)), policy.headings()
    print_table(headings, rows, figures=[len(headings) - 1], indent="  ")
    if remark := policy.remark():
        print_text(remark.strip(), indent="  ")
    if policy.possible > len(rows):
        more = counted(policy.possible - len(rows), "more row")
        print_text(f"... and {more}; --json has them all.", indent="  ")
