"""From a network and its cases to the new tables, the result, and what to warn of."""

from collections.abc import Callable, Collection, Iterator
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..errors import MissingCPDError, RequisiteError
from ..network import AnyTable, Array, Network
from ..network.evidence import Findings
from ..network.graph_order import with_ancestors
from ..network.provenance import Provenance
from ..network.relevance import roll_ball
from ..support.progress import progress_bar
from ..support.wording import counted, listed
from ..warning import LearningWarning
from .digests import FEWEST_CASES, Digests
from .em import Iteration, Run, climbed
from .hidden import HiddenNodes
from .parameters import ParameterVector
from .refits import MOST_CASES_KEPT, Refits
from .result import LearningResult, TableReport
from .samples import AnySample, Census
from .settings import Settings

USUAL_ITERATIONS, MOST_ITERATIONS = 200, 5000  # for each start, and for the best of them


class LearnedTables(NamedTuple):
    """The tables that have changed, with their provenance, and the result.

    `on_hidden_nodes` is a further warning for those who read the tables, if there is one.
    """

    tables: dict[Node, AnyTable]
    provenance: dict[Node, Provenance]
    result: LearningResult
    warnings: list[LearningWarning]
    on_hidden_nodes: list[LearningWarning]
    has_gaps: bool

    def in_place_of(self, network: Network) -> Network:
        """Return a copy of a network that has these tables."""
        given = {node: network.table(node) for node in network.parents if network.has_cpd(node)}
        new = network.part(network.parents, given | self.tables)
        new.provenance = {**new.provenance, **self.provenance}
        return new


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
    parameters = ParameterVector(network, columns, nodes, settings)
    if not parameters.columns:
        raise RequisiteError(
            f"{listed(columns)} have one state each, so there is nothing to learn."
        )
    sample = sample_for(parameters)
    census = sample.census
    _require_cases(census)
    digests = None
    if census.cases >= FEWEST_CASES and census.witnesses:
        digests = Digests(network, census.states, census.witnesses)
        if not settings.allow_repeat:
            reached = with_ancestors(network.parents, census.observed)
            digests.require_new(network, parameters.learned & reached)
    _require_given_rows(parameters, sample)
    hidden = HiddenNodes(parameters, census)
    with new_bar(desc="Learning", unit=" iterations") as bar:
        run = _best_run(parameters, sample, hidden, settings, bar)
    cases = parameters.cases_by_row(run.counts)
    tables = parameters.tables_given(run.counts, cases, settings.unseen == "prior")
    reports = {
        node: _report(network, node, tables.get(node), cases.get(node), node in nodes)
        for node in network.parents
    }
    skipped = census.bad + census.impossible
    result = LearningResult(run.steps, run.converged, census.cases, skipped, reports)
    provenance = _provenance(network, parameters, sample, run, tables, digests)
    on_hidden_nodes = LearningWarning(
        f"Neither the cells nor the given rows tell all the states of {listed(hidden.unnamed)} "
        "apart, so those have no fixed meaning: another seed may swap them.",
        advice="Read the learned tables before you name them, or first give the table of a child "
        "that is observed.",
    )
    warnings = [*_warnings(census, run, tables)]
    on_hidden = [on_hidden_nodes] * bool(hidden.unnamed)
    return LearnedTables(tables, provenance, result, warnings, on_hidden, bool(census.with_gaps))


def _provenance(
    network: Network,
    parameters: ParameterVector,
    sample: AnySample,
    run: Run,
    tables: dict[Node, AnyTable],
    digests: Digests | None,
) -> dict[Node, Provenance]:
    """Return each learned table's digests, what of its experience EM has inferred, and refits."""
    found = {node: network.provenance_of(node) for node in tables}
    for node in filter(network.has_cpd, tables):
        if not network.table(node).has_distributions and not network.table(node).has_blanks:
            worth = float(parameters.by_row(parameters.worth, [node])[node].max())
            found[node] = found[node]._replace(ranked=worth)
    inferred = np.maximum(parameters.sums(run.counts - sample.census.filled), 0)
    if any(it.observed for it in found.values()) or (inferred * parameters.is_free > 1e-9).any():
        entries, kept = parameters.given(run.counts), sample.thinned(MOST_CASES_KEPT)
        refits = Refits(network, parameters, kept, entries, tables)
        by_row = parameters.by_row(inferred * parameters.is_free, tables)
        for node, provenance in found.items():
            experience, unsure = tables[node].worth(), by_row[node][:, 0]
            if provenance.observed:
                before = parameters.tables[node]
                with np.errstate(invalid="ignore"):
                    unsure += np.nan_to_num(before.worth() - provenance.observed_experience(before))
            provenance = provenance.with_observed(experience, np.maximum(experience - unsure, 0))
            found[node] = provenance._replace(fit=(refits, node))
    if digests is None:
        return found
    longer = {it: it | {digests.whole} for it in {its.batches for its in found.values()}}
    return {node: its._replace(batches=longer[its.batches]) for node, its in found.items()}


def _warnings(census: Census, run: Run, tables: Collection[Node]) -> Iterator[LearningWarning]:
    if census.bad or census.impossible:
        yield LearningWarning(
            f"{_skipped_in_words(census)}. That biases the tables if such rows are unlike the "
            "others."
        )
    if not run.converged:
        yield LearningWarning(
            f"Learning stopped after {counted(len(run.steps) - 1, 'iteration')}, as was asked, "
            "before it had converged.",
            advice="To go further, take it back with undo(), and learn without max_iterations.",
            remedy="max_iterations",
        )
    if not tables:
        yield LearningWarning("These cases inform none of the tables that could be learned.")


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
    most = settings.max_iterations or USUAL_ITERATIONS
    tolerance, best = float(settings.tolerance), None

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
    if best.converged or settings.max_iterations:
        return best
    start = "best start, " * bool(restarts)
    entries = parameters.given(best.counts)
    run = climbed(parameters, sample, entries, MOST_ITERATIONS - most, tolerance, tell)
    if not run.converged:
        raise RequisiteError(
            f"Learning has not converged in {MOST_ITERATIONS:,} iterations, so nothing was "
            "changed.",
            advice="Raise the tolerance, or set the most iterations to take the tables as they are "
            "then.",
        )
    return run._replace(steps=best.steps + run.steps[1:])


def _report(
    network: Network, node: Node, new: AnyTable | None, cases: Array | None, is_asked: bool
) -> TableReport:
    if new and cases is not None:
        moved, thin = int(np.count_nonzero(cases)), int(((cases > 0) & (cases < 1 - 1e-9)).sum())
        return TableReport(moved, thin, new.height - new.given_rows, "", new.height - moved)
    old = network.table(node) if network.has_cpd(node) else None
    size, *sizes = map(len, network.states_of([node, *network.parents[node]]))
    if size == 1:
        return TableReport(0, 0, 0, "it has one state")
    if old and not old.height:
        return TableReport(0, 0, 0, f"it is {old.words.title}")
    reason = "no case has it, or anything below it" if is_asked else "it was not asked for"
    if is_asked and old and old.experience is not None and np.isinf(old.experience).all():
        reason = "its rows are exact"
    return TableReport(0, 0, old.height - old.given_rows if old else prod(sizes), reason)
