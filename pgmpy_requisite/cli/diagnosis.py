"""The command ``diagnose``."""

from collections.abc import Sequence
from math import inf

import click

from ..ball import Node
from ..errors import RequisiteError
from ..network import Network
from ..network.evidence import require_unobserved
from ..solving import Solver
from ..solving.diagnosis import Impact, evidence_impact, next_findings
from ..support.wording import counted
from . import arguments
from .output import plain, print_json, print_table, print_text, working

CANDIDATES_SHOWN = 10


@click.command(short_help="Rank what to observe next, and weigh each finding so far.")
@arguments.query_option("A queried node. Repeat it for more.", required=True)
@arguments.evidence_option(needs_states=True)
@arguments.do_option(needs_states=True)
@click.option(
    "--cost", "costs", multiple=True, metavar="NODE=COST", help="A candidate and its cost."
)
@click.option(
    "--top",
    type=click.IntRange(min=1),
    default=CANDIDATES_SHOWN,
    metavar="N",
    help=f"How many candidates the table shows. The default is {CANDIDATES_SHOWN}.",
)
@arguments.json_option
@arguments.model_argument
def diagnose(
    source: str,
    normalize: bool,
    queried: Sequence[str],
    observed: Sequence[str],
    intervened: Sequence[str],
    costs: Sequence[str],
    top: int,
    as_json: bool,
) -> None:
    """Print what would tell most about the queried nodes, and what each finding has changed.

    Information is in bits. With --cost, only those nodes are ranked, by information for their cost.

    \b
    Examples:
      pgmpy-requisite diagnose asia -q lung -e smoke=yes -e dysp=yes
      pgmpy-requisite diagnose asia -q lung -e dysp=yes --cost xray=50 --cost smoke=1
    """
    network = arguments.open_network(source, normalize)
    findings = arguments.findings_in(network, observed, intervened, needs_states=True)
    targets, solver = arguments.nodes_named(network, queried), Solver(network)
    require_unobserved(targets, findings)
    with working("Weighing the findings"):
        ranked = next_findings(solver, targets, findings, None, _costs(network, costs) or None)
        impacts = {node: evidence_impact(solver, node, findings) for node in targets}
    columns = ("information", "cost", "per_cost") if costs else ("information",)
    if as_json:
        candidates = [  # JSON has no infinity, which is what a free node is worth
            {"node": plain(it.node), **{k: x if x < inf else None for k, x in zip(columns, it[1:])}}
            for it in ranked
        ]
        by_target = {
            str(n): [_record(network, n, it) for it in its] for n, (_, its) in impacts.items()
        }
        print_json({"next_findings": candidates, "evidence_impact": by_target})
        return
    rows = [(it.node, *(f"{x:.4g}" for x in it[1 : 1 + len(columns)])) for it in ranked[:top]]
    print_table(("observe next", *columns), rows, figures=range(1, 4))
    if len(ranked) > top:
        print_text(f"and {counted(len(ranked) - top, 'more node')}; see --top.")
    for node, (posterior, found) in impacts.items():
        headings = [f"{node}={state}" for state in network.states(node) or ()]
        rows = [(it.node, *(f"{x:.4f}" for x in (*it.without, it.impact))) for it in found]
        rows.insert(0, ("(nothing)", *(f"{x:.4f}" for x in posterior), ""))
        click.echo()
        print_table(("without", *headings, "impact"), rows, figures=range(1, len(headings) + 2))


def _costs(network: Network, texts: Sequence[str]) -> dict[Node, float]:
    costs = {}
    for text in texts:
        name, _, number = text.rpartition("=")
        try:
            cost = float(number)
        except ValueError:
            raise RequisiteError(
                f"--cost {text} gives no number.", advice="Write NODE=COST."
            ) from None
        costs[arguments.node_named(network, name.strip())] = cost
    return costs


def _record(network: Network, target: Node, found: Impact) -> dict[str, object]:
    without = dict(zip(map(str, network.states(target) or ()), found.without.tolist()))
    return {"node": plain(found.node), "without": without, "impact": found.impact}
