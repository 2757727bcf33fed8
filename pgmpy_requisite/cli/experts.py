"""The commands for several experts, and for how sure an answer is: ``pool`` and ``uncertainty``."""

import os
from collections.abc import Sequence
from typing import Any

import click
import numpy as np

from ..elicitation.error_bars import ErrorBars, error_bars
from ..formats.saving import save
from ..network import Network
from ..network.evidence import require_unobserved
from ..network.provenance import USUAL_EXPERIENCE
from ..solving import Solver
from ..support.wording import counted, given_in_words, listed
from . import arguments
from .output import plain, plain_given, print_json, print_table, print_text, working

ROWS_SHOWN = 5


@click.command(short_help="Pool several experts' workbooks or models into one model.")
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.option("-o", "--output", required=True, metavar="FILE", help="The model file to write.")
@click.option(
    "-w", "--weight", "weights", multiple=True, type=float, help="One for each SOURCE, in order."
)
@click.option("--normalize", is_flag=True, help="Rescale the rows that do not sum to 1.")
def pool(sources: Sequence[str], output: str, weights: Sequence[float], normalize: bool) -> None:
    """Write a model in which each row is the weighted mean of the sources that answered it.

    A row is worth fewer cases the more they disagree on it, which `uncertainty` then shows.

    \b
    Examples:
      pgmpy-requisite pool first.xlsx second.xlsx -o pooled.xdsl
      pgmpy-requisite pool first.xlsx second.xlsx -w 2 -w 1 -o pooled.net
    """
    from ..drafts.opinions import opinion_in  # here, so that the other commands start sooner
    from ..drafts.pooling import pooled

    if weights and len(weights) != len(sources):
        raise click.UsageError(f"Give -w once for each of the {len(sources)} sources, or never.")
    if os.path.exists(output) and any(os.path.samefile(output, it) for it in sources):
        raise click.UsageError(f"{output} is one of the sources. Choose another name for -o.")
    with working("Pooling"):
        opinions = [opinion_in(it, it, normalize) for it in sources]
        network, assumed = pooled(opinions, weights or None)
    with working(f"Writing {output}"):
        save(network, output)
    _print_least_agreed(network)
    if assumed:
        nodes = listed(dict.fromkeys(node for node, *_ in assumed))
        print_text(
            f"{counted(len(assumed), 'answer')} with no experience, on {nodes}: each is taken as "
            f"{USUAL_EXPERIENCE:g} cases."
        )
    click.echo(f"Wrote {output}.", err=True)


def _print_least_agreed(network: Network) -> None:
    tables = [network.table(node) for node in network.parents if network.has_cpd(node)]
    rows = [
        (float(it.experience[row]), it, row)
        for it in tables
        if it.experience is not None
        for row in np.flatnonzero(~np.isnan(it.experience)).tolist()[
            : None if it.has_distributions else 1
        ]
    ]
    lines = [
        (
            table.nodes[0],
            given_in_words(table.case(row, network.states)) if table.has_distributions else "(all)",
            f"{cases:,.1f}",
        )
        for cases, table, row in sorted(rows, key=lambda it: it[0])[:ROWS_SHOWN]
    ]
    if lines:
        print_table(("least sure", "given", "worth, in cases"), lines, figures=[2])
        click.echo()
    print_text(f"{counted(sum(it.given_rows for it in tables), 'row')} given.")


@click.command(short_help="Print a posterior with its range, and the rows that widen it.")
@arguments.query_option("A queried node. Repeat it for more.", required=True)
@arguments.evidence_option(needs_states=True)
@arguments.do_option(needs_states=True)
@click.option("--level", default=0.9, show_default=True, help="The share of draws in the range.")
@click.option(
    "--experience",
    default=USUAL_EXPERIENCE,
    show_default=True,
    help="How many cases a row is worth if nobody has said. With inf, it is exact.",
)
@click.option("--seed", default=0, show_default=True, help="The same seed gives the same result.")
@arguments.json_option
@arguments.model_argument
def uncertainty(source: str, normalize: bool, level: float, **options: Any) -> None:
    """Print how sure each posterior is, and where a second opinion or more data helps most.

    \b
    Examples:
      pgmpy-requisite uncertainty pooled.xdsl -q Flu -e Fever=high
      pgmpy-requisite uncertainty asia -q lung -e xray=yes --experience 50
    """
    network = arguments.open_network(source, normalize)
    observed, intervened = options["observed"], options["intervened"]
    findings = arguments.findings_in(network, observed, intervened, needs_states=True)
    targets = arguments.nodes_named(network, options["queried"])
    require_unobserved(targets, findings)
    settings = level, options["experience"], options["seed"]
    found = {node: error_bars(Solver(network), node, findings, *settings) for node in targets}
    states = {node: [*map(str, network.states(node) or ())] for node in found}
    if options["as_json"]:
        print_json({str(node): _as_json(states[node], bars) for node, bars in found.items()})
        return
    for at, (node, bars) in enumerate(found.items()):
        click.echo("\n" * bool(at), nl=False)
        _print_error_bars(str(node), states[node], bars, level)
        if count := sum(bars.is_assumed):
            print_text(
                f"\nRows that state no experience are taken as {options['experience']:g} cases: "
                f"{count:,} of the {len(bars.rows):,} that the answer needs."
            )


def _as_json(states: Sequence[str], bars: ErrorBars) -> dict[str, Any]:
    *columns, rows, is_assumed = bars
    by_state = (dict(zip(states, column.tolist())) for column in columns)
    shares = [
        {"node": plain(node), "given": plain_given(given), "share": share, "assumed": assumed}
        for (node, given, share), assumed in zip(rows, is_assumed)
    ]
    return {**dict(zip(("probability", "low", "high"), by_state)), "rows": shares}


def _print_error_bars(name: str, states: Sequence[str], bars: ErrorBars, level: float) -> None:
    *columns, rows, _ = bars
    lines = [(state, *(f"{it:.4f}" for it in its)) for state, *its in zip(states, *columns)]
    ends = f"low ({50 - 50 * level:g}%)", f"high ({50 + 50 * level:g}%)"
    print_table((name, "probability", *ends), lines, figures=[1, 2, 3])
    if shares := [(it, given_in_words(its), f"{s:.0%}") for it, its, s in rows[:ROWS_SHOWN]]:
        click.echo()
        print_table(("ask again about", "given", "share of the doubt"), shares, figures=[2])
