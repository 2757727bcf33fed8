"""The commands about one query: ``sets``, ``query`` and ``prune``."""

from collections.abc import Sequence
from typing import Any

import click

from ..decisions import Diagram
from ..decisions.models import network_in
from ..decisions.pruning import pruned_diagram
from ..errors import RequisiteError
from ..formats.saving import save
from ..network import Network
from ..network.evidence import Findings, require_unobserved
from ..pruning import MAX_ENTRIES, pruned_network
from ..sets import RequisiteSets
from ..solving import Solver, marginals
from ..support.wording import counted, listed
from . import arguments
from .decisions import print_sets
from .output import plain, print_json, print_list, print_table, print_text, working

BAR_LENGTH = 20
_TITLES = {
    "probability_nodes": "Requisite CPDs",
    "observations": "Requisite observations",
    "ignored_evidence": "Ignored evidence",
}


def sets_for(network: Network, queried: Sequence[str], findings: Findings) -> RequisiteSets:
    """Return the sets for the nodes of ``-q``."""
    targets = arguments.targets_in(network, queried)
    return RequisiteSets(network, targets, findings)


@click.command(short_help="List the CPDs and observations that a query needs.")
@arguments.query_option("A queried node. Repeat it for more.")
@arguments.evidence_option(needs_states=False)
@arguments.do_option(needs_states=False)
@click.option("--why", multiple=True, metavar="NODE", help="Say why a node is needed, or not.")
@arguments.json_option
@arguments.model_argument
def sets(
    source: str,
    normalize: bool,
    queried: Sequence[str],
    observed: Sequence[str],
    intervened: Sequence[str],
    why: Sequence[str],
    as_json: bool,
) -> None:
    """List the CPDs and observations that a query needs. The structure is enough.

    For an influence diagram, leave out -q: the sets are listed for each decision.

    \b
    Examples:
      pgmpy-requisite sets asia -q lung -e xray -e smoke --why tub
      pgmpy-requisite sets sketch.csv -q Fault -e Alarm --json
    """
    model = arguments.open_model(source, normalize)
    findings = arguments.findings_in(model, observed, intervened)
    if isinstance(model, Diagram):
        arguments.require_no_query(queried)
        if why:
            raise RequisiteError("--why is for queries on a network, not for decisions.")
        print_sets(model, model.report(findings), as_json)
        return
    found = sets_for(model, queried, findings)
    lists = {key: model.in_order(getattr(found, key)) for key in _TITLES}
    reasons = {str(node): str(found.explain(node)) for node in arguments.nodes_named(model, why)}
    if as_json:
        document: dict[str, Any] = {key: [*map(plain, nodes)] for key, nodes in lists.items()}
        print_json({**document, "why": reasons} if reasons else document)
        return
    for key, nodes in lists.items():
        print_list(_TITLES[key], nodes)
    for sentence in reasons.values():
        click.echo()
        print_text(sentence)


@click.command(short_help="Print exact posteriors.")
@arguments.query_option("A queried node. Repeat it for more. The default is every unobserved node.")
@arguments.evidence_option(needs_states=True)
@arguments.do_option(needs_states=True)
@arguments.json_option
@arguments.model_argument
def query(
    source: str,
    normalize: bool,
    queried: Sequence[str],
    observed: Sequence[str],
    intervened: Sequence[str],
    as_json: bool,
) -> None:
    """Print the exact posterior of each queried node.

    The first = of -e ends the node's name, so a state may hold one. Quote < and > for the shell.

    \b
    Examples:
      pgmpy-requisite query alarm -q HYPOVOLEMIA -e CVP=HIGH -e BP=LOW
      pgmpy-requisite query child -q Disease -e "CO2Report=>=7.5" --json
    """
    network = arguments.open_network(source, normalize)
    findings = arguments.findings_in(network, observed, intervened, needs_states=True)
    targets = arguments.nodes_named(network, queried) or [
        node for node in network.parents if node not in findings.observed
    ]
    if both := [node for node in targets if node in findings.observed]:
        raise RequisiteError(f"{listed(both)} cannot be both queried (-q) and given (-e, --do).")
    if not targets:
        raise RequisiteError("Every node is observed, so none is left to query.")
    with working("Working out the posteriors"):
        tables = marginals(Solver(network), targets, findings)
    answers = {
        str(node): dict(zip(map(str, states), table.tolist()))
        for node, states, table in zip(targets, network.states_of(targets), tables)
    }
    if as_json:
        print_json(answers)
        return
    rows = [
        ("" if at else node, state, _figure(chance), "#" * round(chance * BAR_LENGTH))
        for node, posterior in answers.items()
        for at, (state, chance) in enumerate(posterior.items())
    ]
    print_table(("node", "state", "probability", ""), rows, figures=[2])


def _figure(chance: float) -> str:
    return f"{chance:.2e}" if 0 < chance < 1e-5 else f"{chance:.6f}"


@click.command(short_help="Write the part of a model that a query needs.")
@arguments.query_option("A queried node. Repeat it for more.")
@arguments.evidence_option(needs_states=False)
@arguments.do_option(needs_states=False)
@click.option(
    "-o", "--output", required=True, metavar="OUT", help=".bif, .xmlbif, .net, .xdsl or .dne."
)
@click.option("--absorb-evidence", is_flag=True, help="Slice observed roots into their children.")
@click.option("--absorb-hidden", is_flag=True, help="Sum out nodes neither queried nor observed.")
@click.option(
    "--max-entries",
    type=click.IntRange(min=1),
    default=MAX_ENTRIES,
    metavar="N",
    help=f"The largest table that --absorb-hidden may make. The default is {MAX_ENTRIES}.",
)
@arguments.model_argument
def prune(
    source: str,
    normalize: bool,
    queried: Sequence[str],
    observed: Sequence[str],
    intervened: Sequence[str],
    output: str,
    absorb_evidence: bool,
    absorb_hidden: bool,
    max_entries: int,
) -> None:
    """Write the part of a model that a query needs. It gives the same posterior.

    An observed node whose own CPD is not needed becomes a uniform root, which must stay observed.
    For an influence diagram, leave out -q.

    \b
    Examples:
      pgmpy-requisite prune munin -q R_LNLW_MED_SEV -e R_MED_CV_EW --absorb-hidden -o small.net
      pgmpy-requisite prune asia -q dysp -e either=no --absorb-evidence -o small.xdsl
    """
    model = arguments.open_model(source, normalize)
    findings = arguments.findings_in(model, observed, intervened, needs_states=absorb_evidence)
    pruned: Network | Diagram
    if isinstance(model, Diagram):
        arguments.require_no_query(queried)
        if absorb_evidence or absorb_hidden:
            option = "--absorb-evidence" if absorb_evidence else "--absorb-hidden"
            raise RequisiteError(f"{option} is for networks, not for influence diagrams.")
        pruned = pruned_diagram(model, model.report(findings))
    else:
        found = sets_for(model, queried, findings)
        require_unobserved(found.variables, findings)
        limit = max_entries if absorb_hidden else None
        pruned = pruned_network(model, found, findings, absorb_evidence, limit)
    arguments.require_other_file(output, source)
    with working(f"Writing {output}"):
        save(pruned, output)
    kept = network_in(pruned).parents
    to_observe = [node for node in findings.observed if node in kept]
    print_text(
        f"Wrote {len(kept):,} of {counted(len(network_in(model).parents), 'node')} to {output}."
        + (f" Use it with {listed(to_observe)} observed." if to_observe else "")
    )
