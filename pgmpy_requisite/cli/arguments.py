"""The arguments that the commands share, and what they mean for a model."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from typing import Any, TypeVar

import click

from ..ball import Node
from ..decisions import Diagram
from ..decisions.models import Model, network_in
from ..errors import RequisiteError
from ..formats.cases import header_score
from ..formats.examples import BNLEARN_NETWORKS, bnlearn_network
from ..formats.loading import load, model_in_file
from ..formats.uai_evidence import read_uai_evidence
from ..network import Network
from ..network.evidence import Findings, intervene, read_findings
from ..network.states import EMPTY
from ..support.records import Records, open_records
from ..support.text_files import about_file
from ..support.wording import listed, plain_text, quoted, suggestion
from .output import working

Command = TypeVar("Command", bound=Callable[..., Any])


def model_argument(command: Command) -> Command:
    """Add MODEL and ``--normalize``."""
    help = "Rescale the rows of MODEL that do not sum to 1."
    command = click.option("--normalize", is_flag=True, help=help)(command)
    return click.argument("source", metavar="MODEL")(command)


def query_option(help: str, required: bool = False) -> Callable[[Command], Command]:
    """Return the ``-q`` option."""
    return click.option(
        "-q", "--query", "queried", multiple=True, required=required, metavar="NODE", help=help
    )


class _EvidenceFile(str):
    """The path of a file of findings, among the texts of ``-e``."""


def evidence_option(needs_states: bool) -> Callable[[Command], Command]:
    """Return the options ``-e`` and ``--evidence-file``, which both go into `observed`."""
    metavar = "NODE=STATE" if needs_states else "NODE[=STATE]"
    help = "An observed node. Repeat it for more."
    option = click.option("-e", "--evidence", "observed", multiple=True, metavar=metavar, help=help)
    file_option = click.option(
        "--evidence-file", metavar="FILE", help="Findings in UAI's .evid format."
    )

    def with_both(command: Any) -> Any:
        @wraps(command)
        def merging(*, observed: Sequence[str], evidence_file: str | None, **options: Any) -> Any:
            more = [] if evidence_file is None else [_EvidenceFile(evidence_file)]
            return command(observed=[*observed, *more], **options)

        return option(file_option(merging))

    return with_both


def do_option(needs_states: bool) -> Callable[[Command], Command]:
    """Return the ``--do`` option."""
    metavar = "NODE=STATE" if needs_states else "NODE[=STATE]"
    help = "An intervention: a node that is set from outside. Repeat it for more."
    return click.option("--do", "intervened", multiple=True, metavar=metavar, help=help)


json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of tables.")


def open_model(source: str, normalize: bool, may_lack_tables: bool = False) -> Model:
    """Return the model in a file, or else the example of that name."""
    is_example = plain_text(source) in BNLEARN_NETWORKS
    with working(f"Reading {source}"):
        if os.path.exists(source) and not (is_example and os.path.isdir(source)):
            if may_lack_tables:
                return model_in_file(source, normalize, keeps_rows=True)[0]
            return load(source, normalize, keeps_rows=True)
        if is_example:
            return bnlearn_network(plain_text(source))
    raise RequisiteError(
        f"There is no file or example named {quoted(source)}{suggestion(source, BNLEARN_NETWORKS)}"
    )


def open_network(source: str, normalize: bool, may_lack_tables: bool = False) -> Network:
    """Return a model that has no decisions."""
    model = open_model(source, normalize, may_lack_tables)
    if isinstance(model, Diagram):
        raise RequisiteError(f"{source} is an influence diagram; use the command `decide` on it.")
    return model


@contextmanager
def case_records(path: str, network: Network) -> Iterator[Records]:
    """Open CASES, or standard input for ``-``. A fault within the block names the file."""
    with (
        about_file("Standard input" if path == "-" else path),
        open_records(os.dup(0) if path == "-" else path, header_score(network)) as records,
    ):
        yield records


def node_named(network: Network, text: str) -> Node:
    """Return the node that is written so. A file can give nodes names that are not text."""
    if text in network:
        return text
    for node in network.parents:
        if str(node) == text:
            return node
    raise network.unknown(text)


def nodes_named(network: Network, texts: Iterable[str]) -> list[Node]:
    """Return the nodes that are written so, each once."""
    return list(dict.fromkeys(node_named(network, text) for text in texts))


def evidence_in(
    network: Network, observed: Sequence[str], option: str = "-e", needs_states: bool = False
) -> tuple[dict[Node, str], list[Node]]:
    """Return the nodes of ``-e`` or ``--do`` that have a state, and those that have none."""
    files = [text for text in observed if isinstance(text, _EvidenceFile)]
    given: dict[Node, Any] = read_uai_evidence(files[0], network) if files else {}
    for text in observed[: len(observed) - len(files)]:
        name, equals, state = (text, "", "") if text in network else text.partition("=")
        node = node_named(network, name if name in network else name.strip())
        value = state if equals else None
        index = network.index(node)
        if equals and (index.code(state) == EMPTY if index else not state.strip()):
            raise RequisiteError(
                f"{option} {text} gives no state.",
                advice="To leave a node unobserved, leave it out.",
            )
        if given.setdefault(node, value) != value:
            raise RequisiteError(f"{option} gives {quoted(node)} twice, and differently.")
    states = {node: state for node, state in given.items() if state is not None}
    bare = [node for node in given if node not in states]
    if bare and needs_states:
        hint = network.states(bare[0])
        raise RequisiteError(
            f"This needs the {'observed ' * (option == '-e')}state: write {option} {bare[0]}=STATE"
            + (f", with one of {listed(hint)}." if hint else ".")
        )
    return states, bare


def findings_in(
    model: Model,
    observed: Sequence[str],
    intervened: Sequence[str] = (),
    needs_states: bool = False,
) -> Findings:
    """Return the evidence of ``-e`` and the interventions of ``--do``, checked."""
    network = network_in(model)
    states, bare = evidence_in(network, observed, "-e", needs_states)
    findings = read_findings(network, states)
    findings.observed.update(dict.fromkeys(bare))
    if isinstance(model, Diagram):
        if intervened:
            raise RequisiteError("--do is for networks. In a diagram, make the node a decision.")
        return model.checked(findings)
    for do in evidence_in(network, intervened, "--do", needs_states):
        intervene(network, do, findings)
    return findings


def require_no_query(queried: Sequence[str]) -> None:
    """Refuse ``-q`` for an influence diagram."""
    if queried:
        raise RequisiteError("An influence diagram is analysed for its decisions; leave out -q.")


def targets_in(network: Network, queried: Sequence[str]) -> list[Node]:
    """Return the nodes of ``-q``, of which there must be one."""
    if not queried:
        raise click.UsageError("Name at least one queried node with -q.")
    return nodes_named(network, queried)


def require_other_file(output: str, *inputs: str) -> None:
    """Refuse to write over one of the command's own inputs."""
    for each in inputs:
        if os.path.isfile(output) and os.path.isfile(each) and os.path.samefile(output, each):
            raise RequisiteError(f"{output} is an input of this command; give -o another name.")
