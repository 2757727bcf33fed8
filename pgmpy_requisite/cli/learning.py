"""The command ``learn``."""

import os
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from ..errors import RequisiteError
from ..formats.cases import Cases
from ..formats.saving import require_format_for_tables, save
from ..network import Network
from ..network.graph_order import parents_first
from ..solving import Solver
from ..support.wording import listed, plain_text, quoted
from ..warning import InputWarning, warn
from . import arguments
from .output import plain, print_json, print_table, print_text, progress_bar, working

if TYPE_CHECKING:
    from ..learning import LearningResult
    from ..learning.samples import Weighted

_ADVICE = "Mend the cases or the model, or pass --errors skip to leave such rows out."


@click.command(short_help="Learn a model's tables from a file of cases with gaps.")
@click.option("-o", "--output", required=True, metavar="OUT", help="The model file to write.")
@click.option(
    "-n", "--node", "nodes", multiple=True, metavar="NODE", help="Learn only this table. Repeat it."
)
@click.option(
    "--experience",
    default=10.0,
    show_default=True,
    help="How many cases a given row is worth if nobody has said.",
)
@click.option("--weights", metavar="COLUMN", help="The column of counts. The default is NumCases.")
@click.option("--restarts", type=click.IntRange(0), help="How many more starts to try, at random.")
@click.option("--max-iterations", type=click.IntRange(1), help="Stop there, even if not converged.")
@click.option("--tolerance", default=1e-6, show_default=True, help="The least gain for each case.")
@click.option(
    "--errors",
    type=click.Choice(["raise", "skip"]),
    default="raise",
    help="Stop at a bad or impossible row (the default), or leave it out.",
)
@click.option("--seed", default=0, show_default=True, help="The same seed gives the same result.")
@click.option(
    "--unseen",
    type=click.Choice(["prior", "blank"]),
    default="prior",
    help="Give a row that no case reaches its prior (the default), or leave it blank.",
)
@click.option("--allow-repeat", is_flag=True, help="Learn from cases that MODEL has had before.")
@arguments.json_option
@arguments.model_argument
@click.argument("path", metavar="CASES")
def learn(
    source: str,
    normalize: bool,
    path: str,
    output: str,
    nodes: Sequence[str],
    weights: str | None,
    errors: str,
    as_json: bool,
    **options: Any,
) -> None:
    """Write MODEL with its tables learned from CASES by EM. Its given rows are the prior.

    CASES is any file that `predict` takes. Cells may be empty, and nodes may have no column. Each
    row of OUT keeps how many cases it is worth, so more can be learned from it later.

    \b
    Examples:
      pgmpy-requisite learn draft.xdsl cases.csv -o learned.xdsl
      pgmpy-requisite learn expert.xlsx survey.cas -o learned.net --experience 30 --errors skip
    """
    from ..learning import Settings, learned  # here, so that the other commands start sooner
    from ..learning.samples import Sample

    arguments.require_other_file(output, source, path)
    require_format_for_tables(output)
    if not os.path.isdir(folder := os.path.dirname(output) or "."):
        raise RequisiteError(f"{output}: There is no folder {folder}.")
    network = _with_states(arguments.open_network(source, normalize, may_lack_tables=True), source)
    settings = Settings(arguments.nodes_named(network, nodes) or None, **options)
    with arguments.case_records(path, network) as records:
        cases = Cases(network, records, None, "it is ignored")
        chunks = _weighted(cases, _weights_column(cases, weights), errors, records.lines)
        outcome = learned(
            network,
            cases.positions,
            lambda parameters: Sample(Solver(parameters.network), parameters, chunks),
            settings,
            progress_bar,
        )
    with working(f"Writing {output}"):
        save(outcome.in_place_of(network), output)
    for node, table in outcome.tables.items():
        if network.has_cpd(node) and network.table(node).kind != table.kind:
            warn(
                InputWarning(
                    f"{quoted(node)} is now {table.words.title}, no longer "
                    f"{network.table(node).words.title}."
                )
            )
    for warning in outcome.warnings + outcome.on_hidden_nodes:
        warn(warning)
    (_print_as_json if as_json else _print_result)(outcome.result)
    click.echo(f"Wrote {output}.", err=True)


def _with_states(network: Network, source: str) -> Network:
    parents_first(network.parents)
    if lacking := [node for node in network.parents if not network.states(node)]:
        raise RequisiteError(
            f"{source} names no states for {listed(lacking)}.",
            advice="In Python, Draft(model, states=cases) takes them from the cases, and "
            "write_model saves that.",
        )
    return network


def _weights_column(cases: Cases, name: str | None) -> int | None:
    """Return where the weights are, and warn of the columns that have no use."""
    from ..learning.weights import is_num_cases

    def is_wanted(heading: str) -> bool:
        return is_num_cases(heading) if name is None else plain_text(heading) == plain_text(name)

    found = [at for at, heading in cases.strangers.items() if is_wanted(heading)]
    others = [it for it in cases.strangers.values() if not is_wanted(it)]
    if len(found) > 1:
        raise RequisiteError(f"There is more than one column {quoted(cases.strangers[found[0]])}.")
    if name is not None and not found:
        raise RequisiteError(
            f"--weights names {quoted(name)}, but the columns that are no nodes are: "
            f"{listed(others) or 'none'}."
        )
    useless = [it for it in others if plain_text(it) not in ("idnum", "")]
    if useless:
        warn(
            InputWarning(f"Columns that are not nodes of the model are ignored: {listed(useless)}.")
        )
    return found[0] if found else None


def _weighted(
    cases: Cases, column: int | None, errors: str, lines: int | None
) -> Iterator["Weighted"]:
    from ..learning.digests import mixed
    from ..learning.samples import Weighted
    from ..learning.weights import checked_weights

    end = 0  # the rows are labelled 0, 1, ..., as in a frame that pandas has read
    with progress_bar(total=lines, unit=" rows") as bar:
        for passed, chunk in cases.chunks(0, _ADVICE * (errors == "raise"), bar.update):
            keys = mixed(np.arange(end, end := end + len(passed)))
            if column is None:
                yield Weighted(chunk, np.ones(len(passed)), keys)
                continue
            cells = [row[column] for row in passed]
            numbers, heading = cases.numbers_in(cells), cases.strangers[column]
            yield Weighted(chunk, checked_weights(numbers, cells, chunk, heading), keys)


def _print_result(result: "LearningResult") -> None:
    from ..learning.result import TableReport, record_of_learning

    lines = [report.cells(node) for node, report in record_of_learning(result)[1].items()]
    print_table(TableReport.headings(), lines, figures=[1, 2, 3, 4])
    click.echo()
    print_text(f"{repr(result)[1:-1].partition(': ')[2]}.")


def _print_as_json(result: "LearningResult") -> None:
    from ..learning.result import record_of_learning

    steps, reports = record_of_learning(result)
    names = "log_likelihood", "iterations", "converged", "cases", "skipped"
    print_json(
        {name: getattr(result, name) for name in names}
        | {
            "history": [step._asdict() for step in steps],
            "tables": [{"node": plain(node), **it._asdict()} for node, it in reports.items()],
        }
    )
