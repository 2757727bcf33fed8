"""From a network and its cases to the new tables, the result, and what to warn of."""

from collections.abc import Callable, Collection
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..errors import MissingCPDError, RequisiteError
from ..network import AnyTable, Array, Network
from ..network.evidence import Findings
from ..network.relevance import roll_ball
from ..support.progress import progress_bar
from ..support.wording import counted, listed
from .em import Iteration, Run, climbed
from .hidden import HiddenNodes
from .parameters import ParameterVector
from .result import LearningResult, TableReport
from .samples import AnySample, Census
from .settings import Settings


class LearnedTables(NamedTuple):
    """The tables that have changed, and the result. `unnamed` is as in `HiddenNodes`."""

    tables: dict[Node, AnyTable]
    result: LearningResult
    remarks: list[str]
    unnamed: list[Node]

    def warnings(self) -> list[str]:
        """Return the remarks, and one on hidden nodes."""
        hidden = (
            f"Neither the cells nor the given rows tell all the states of {listed(self.unnamed)} "
            "apart, so those have no fixed meaning: another seed may swap them. Read the learned "
            "tables before you name them, or first give the table of a child that is observed."
        )
        return self.remarks + [hidden] * bool(self.unnamed)


def learned(
    network: Network,
    columns: Collection[Node],
    sample_for: Callable[[ParameterVector], AnySample],
    settings: Settings,
    new_bar: Callable[..., Any] = progress_bar,
) -> LearnedTables:
    """Return what the cases in these columns teach. The network stays as it is."""
    nodes = network.parents if settings.nodes is None else {*network.nodes_named(settings.nodes)}
    if not columns:
        raise RequisiteError(
            "No column of the data is a node.",
            advice=f"Head the columns with names such as {listed(network.parents, most=5)}.",
        )
    parameters = ParameterVector(network, columns, nodes, float(settings.experience))
    if not parameters.columns:
        raise RequisiteError(
            f"{listed(columns)} have one state each, so there is nothing to learn."
        )
    sample = sample_for(parameters)
    census = sample.census
    _require_cases(census)
    _require_given_rows(parameters, sample)
    hidden = HiddenNodes(parameters, census)
    with new_bar(desc="Learning", unit=" iterations") as bar:
        run = _best_run(parameters, sample, hidden, settings, bar)
    tables, cases = parameters.tables_given(run.counts), parameters.cases_by_row(run.counts)
    reports = {
        node: _report(network, node, tables.get(node), cases.get(node), node in nodes)
        for node in network.parents
    }
    skipped = census.bad + census.impossible
    result = LearningResult(run.steps, run.converged, census.cases, skipped, reports)
    remarks = [
        f"{_skipped_in_words(census)}. That biases the tables if such rows are unlike the others."
    ] * bool(skipped)
    if not run.converged:
        remarks.append(
            f"Learning stopped at max_iterations={settings.max_iterations}, before it had "
            "converged. To go further, raise that and start from the same tables as before; "
            "learning again from these would count the cases twice."
        )
    if not tables:
        remarks.append("These cases inform none of the tables that could be learned.")
    return LearnedTables(tables, result, remarks, hidden.unnamed)


def _require_cases(census: Census) -> None:
    if census.observed:
        return
    if not census.rows:
        cause = "The data has no rows"
    elif census.cases:
        cause = "Every cell in the columns of nodes is empty"
    else:
        cause = _skipped_in_words(census) if census.first_skipped else "Every weight is zero"
    raise RequisiteError(f"{cause}, so there is nothing to learn from.")


def _skipped_in_words(census: Census) -> str:
    kinds = (census.bad, "with a cell that is no state"), (census.impossible, "that cannot occur")
    rows = " and ".join(f"{counted(count, 'row')} {why}" for count, why in kinds if count)
    return f"Left out {rows} (the first: {census.first_skipped})"


def _require_given_rows(parameters: ParameterVector, sample: AnySample) -> None:
    """Refuse to fill gaps from blank rows that are not being learned."""
    if not (is_stand_in := parameters.is_blank & ~parameters.is_free).any():
        return
    census, network = sample.census, parameters.network
    filled = dict.fromkeys(census.observed - census.with_gaps)
    findings = Findings(filled, {node: [] for node in census.observed & census.with_gaps})
    counts = sample.expected(parameters.first).counts
    informed = [node for node, cases in parameters.cases_by_row(counts).items() if cases.any()]
    families = {each for node in informed for each in parameters.tables[node].nodes}
    requisite = roll_ball(network, families - {*filled}, findings, ()).top
    is_met = is_stand_in & (counts > 0)
    lacking = {it.node for it, _ in parameters.pieces() if it.columns_in(is_met).any()}
    if needed := network.in_order(lacking.intersection(requisite)):
        raise MissingCPDError(
            f"The empty cells depend on rows of {listed(needed)} that are blank.",
            needed,
            advice="Fill those in, or learn these tables too.",
        )


def _best_run(
    parameters: ParameterVector,
    sample: AnySample,
    hidden: HiddenNodes,
    settings: Settings,
    bar: Any,
) -> Run:
    restarts = hidden.usual_restarts() if settings.restarts is None else settings.restarts
    most, tolerance, best = settings.max_iterations, float(settings.tolerance), None

    def tell(step: Iteration) -> None:
        bar.set_postfix_str(f"{start}log-likelihood {step.log_likelihood:,.2f}", refresh=False)
        bar.update()

    for at, entries in enumerate(hidden.starts(restarts, settings.seed), 1):
        start = f"start {at} of {restarts + 1}, " * bool(restarts)
        run = climbed(parameters, sample, entries, most, tolerance, tell)
        # Starts that end in the same model with its states swapped differ only by rounding.
        margin = max(tolerance, 1e-12) * sample.census.cases
        if best is None or run.steps[-1].objective > best.steps[-1].objective + margin:
            best = run
    assert best is not None
    return best


def _report(
    network: Network, node: Node, new: AnyTable | None, cases: Array | None, is_asked: bool
) -> TableReport:
    if new and cases is not None:
        moved, thin = int(np.count_nonzero(cases)), int(((cases > 0) & (cases < 1 - 1e-9)).sum())
        return TableReport(moved, thin, new.height - new.given_rows, "")
    old = network.table(node) if network.has_cpd(node) else None
    size, *sizes = map(len, network.states_of([node, *network.parents[node]]))
    if size == 1:
        return TableReport(0, 0, 0, "it has one state")
    if old and not old.height:
        return TableReport(0, 0, 0, f"it is {old.words.title}")
    reason = "no case has it, or anything below it" if is_asked else "it was not asked for"
    return TableReport(0, 0, old.height - old.given_rows if old else prod(sizes), reason)
