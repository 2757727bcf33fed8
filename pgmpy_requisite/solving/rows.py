"""Posteriors for many cases, some with empty cells.

Treating a column with empty cells as a likelihood lets one plan serve all cases, but keeps alive
the cliques that observing it would cut. Grouping the cases by which cells are empty cuts them,
but needs a plan for each group. So cases are split on one requisite column at a time, for as
long as the estimated saving is more than a plan costs.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from functools import partial
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..ball import Node
from ..core import CasePlan, Goal
from ..errors import ImpossibleEvidenceError, InvalidModelError, MissingCPDError
from ..network import AnyTable, Array, Mask, Network
from ..network.blanks import allowed_by
from ..network.evidence import Findings, impossible
from ..network.graph_order import with_ancestors
from ..network.relevance import roll_ball
from ..network.states import EMPTY, Codes
from .case_groups import Group, Rows
from .gathering import Gathered
from .marginals import marginals, under_the_same_loose_rows
from .maxima import most_probable_states
from .memory import room_for
from .posterior import log_evidence
from .solver import Solver
from .threads import SharedTasks

# What a query of its own costs besides its arithmetic, in operations on one case of a group. A case
# that takes more than that in a group is better off alone, where its values prune the tables.
OVERHEAD = 200_000
OVERHEAD_PER_TABLE = 5000
# Planning a group and splitting its cells costs as much as this many queries.
QUERIES_PER_GROUP = 20
# Cases that are better off alone are not split any further once they are this few.
FEW_ROWS = 64
# Above this many operations for a case, it pays to find the cases that repeat.
OPERATIONS_WORTH_SORTING = 10_000
# The progress bar moves after this much work.
OPERATIONS_AT_ONCE = 10**9
MOST_BYTES = 128 << 20
# A group with fewer operations goes to one thread, while others take other groups.
OPERATIONS_WORTH_THREADS = 30_000_000
# As in the compiled core: what reading a case's cells costs, and the most cases in a block.
OPERATIONS_FOR_A_CASE, MOST_CASES_AT_ONCE = 200, 256


class _Planned(NamedTuple):
    group: Group
    targets: Sequence[Node]
    gathered: Gathered
    plan: CasePlan


class RowSolver:
    """Answers the same targets for each case of a table.

    With `joint`, the answer is the most probable combination of states: a 1 for each target. A
    target may have a column too, and its answer then counts only where that is empty. With no
    targets, the answer is one number: the logarithm of the case's probability.

    Attributes
    ----------
    bounds
        Where each target's states start in a row of the answer, and where the last ones end.
    width
        The length of such a row.
    """

    def __init__(self, solver: Solver, targets: Sequence[Node], joint: bool = False) -> None:
        self.solver, self.targets, self.joint = solver, targets, joint
        with solver.lock:
            solver.network.refresh(dict.fromkeys(targets), ())
            network = solver.network  # their states are known if their CPDs are sound
            network.tables([n for n in targets if network.has_cpd(n) or not network.states(n)])
        self.bounds = [0, *accumulate(map(len, solver.network.states_of(targets)))]
        self.width = self.bounds[-1] or 1
        self._goal = Goal.MOST_PROBABLE if joint else Goal.MARGINALS if targets else Goal.TOTAL
        self._with_evidence = solver.check_evidence or not targets
        self._refreshed = set[Node]()
        groups = [] if joint else under_the_same_loose_rows(solver, targets, ())
        self._parts = [RowSolver(solver, some) for some in groups] if len(groups) > 1 else []

    def why_unanswered(
        self, codes: Mapping[Node, Codes], row: int
    ) -> ImpossibleEvidenceError | MissingCPDError:
        """Return the error for a case that `solve` has left without an answer."""
        findings = Group.of({node: cells[[row]] for node, cells in codes.items()}, 1).findings_of(0)
        try:  # alone, the case may show which of its cells are to blame
            self.solver.gather(self._open(findings), findings, self._with_evidence)
            marginals(self.solver, self._open(findings), findings)
        except (ImpossibleEvidenceError, MissingCPDError) as error:
            return error
        return impossible(self.solver.network, findings, findings.observed)

    def solve(
        self,
        codes: Mapping[Node, Codes],
        out: Array,
        rows: Rows,
        advance: Callable[[int], Any],
        stops: bool = False,
    ) -> Mask:
        """Fill these `rows` of `out`, and return which need a row or a table that nobody gave.

        Those get NaN, and so does a case that is impossible. `codes` holds the position of each
        cell's state, or `EMPTY`. `advance` is told each time how many more rows are done. If it
        `stops`, the first such cases that are found end the work.
        """
        if self._parts:
            return self._solve_in_parts(codes, out, rows, advance, stops)
        whole, light, heavy = Group.of(codes, len(out)), [], []
        is_lacking = np.zeros(len(out), bool)
        threads = self.solver.threads
        with SharedTasks(threads) as tasks:
            for it in self._planned(
                whole if len(rows) == len(out) else whole.part(rows),
                out,
                is_lacking,
                stops,
                advance,
            ):
                if len(it.group.rows) < len(rows) and self._is_light(it):
                    tasks.add(partial(self._answer, it, out, advance, 1))
                    light.append(it.group)
                else:
                    heavy.append(it)
        for it in heavy:
            self._answer(it, out, advance, threads)
        for group in (*light, *(it.group for it in heavy)):
            self._ask_again_if_impossible(group, out)
        out[is_lacking] = np.nan
        return is_lacking

    def _solve_in_parts(
        self,
        codes: Mapping[Node, Codes],
        out: Array,
        rows: Rows,
        advance: Callable[[int], Any],
        stops: bool,
    ) -> Mask:
        """Solve for each group of targets that rows which are off 1 keep apart from the others."""
        is_lacking = np.zeros(len(out), bool)
        for part in self._parts:
            own = np.empty((len(out), part.width))
            tell = advance if part is self._parts[-1] else lambda _: None
            is_lacking |= part.solve(codes, own, rows, tell, stops)
            out[np.ix_(rows, self._columns_of(part.targets))] = own[rows]
        out[rows[np.isnan(out[rows]).any(axis=1)]] = np.nan
        return is_lacking

    def _columns_of(self, targets: Sequence[Node]) -> Mask:
        """Return which places in a row of the answer belong to some of the targets."""
        return np.repeat([*map({*targets}.__contains__, self.targets)], np.diff(self.bounds))

    def _is_light(self, it: _Planned) -> bool:
        """Return whether a group is too short to keep threads busy, and takes little memory."""
        operations = (it.plan.operations + OPERATIONS_FOR_A_CASE) * len(it.group.rows)
        held = it.plan.peak_bytes * MOST_CASES_AT_ONCE * self.solver.threads
        is_short = operations < OPERATIONS_WORTH_THREADS and it.plan.operations <= OVERHEAD
        return is_short and held <= room_for(0, self.solver.memory_limit)

    def _planned(
        self, cases: Group, out: Array, is_lacking: Mask, stops: bool, advance: Callable[[int], Any]
    ) -> Iterator[_Planned]:
        """Split the cases into groups, and yield each that has something to work out."""
        groups = [cases] if len(cases.rows) else []
        while groups:
            group = groups.pop()
            findings = group.findings()
            targets = self._open(findings)
            if self.targets and not targets:
                out[group.rows] = 0
                advance(len(group.rows))
                continue
            try:
                gathered = self.solver.gather(targets, findings, self._with_evidence)
                on_blanks = self._on_blank_rows(gathered, group)
            except (InvalidModelError, MissingCPDError) as error:
                if isinstance(error, InvalidModelError) and not self._requisite_with_gaps(findings):
                    raise
                on_blanks = np.ones(len(group.rows), bool)
            if on_blanks is not None:
                if not on_blanks.all():
                    groups += [group.part(np.flatnonzero(it)) for it in (~on_blanks, on_blanks)]
                elif nearest := self._requisite_with_gaps(findings):
                    groups += group.split(nearest[0])  # it may be that no single case needs them
                else:
                    is_lacking[group.rows] = True
                    advance(len(group.rows))
                    if stops:
                        return
                continue
            # A column that the ball misses here is missed in every part of the group too.
            own = [node for node in self.targets if node in findings.observed]
            group = group.with_only([*dict.fromkeys((*gathered.columns, *own))])
            if loose := self._under_loose_rows(gathered, findings):
                groups += group.split(loose[0])
                continue
            plan = self.solver.plan_for_cases(
                gathered.product, self._goal, min(len(group.rows), FEW_ROWS)
            )
            if worth_splitting := self._worth_splitting(gathered, findings, plan, len(group.rows)):
                groups += group.split(worth_splitting[0])
            else:
                yield _Planned(group, targets, gathered, plan)

    def _open(self, findings: Findings) -> list[Node]:
        return [node for node in self.targets if node not in findings.observed]

    def _widened(self, answers: Array, targets: Sequence[Node]) -> Array:
        """Return answers for some of the targets, with zeros for the others."""
        if len(targets) == len(self.targets):
            return answers
        wide = np.zeros((len(answers), self.width))
        wide[:, self._columns_of(targets)] = answers
        wide[np.isnan(answers[:, 0])] = np.nan
        return wide

    def _tables_of(self, gathered: Gathered) -> list[AnyTable]:
        """Return the requisite tables as they are now: the mirror tells the network of no edit."""
        network = self.solver.network
        if unseen := dict.fromkeys(n for n in gathered.cpds if n not in self._refreshed):
            network.refresh(unseen, gathered.columns)
            self._refreshed.update(unseen)
        return network.tables(gathered.cpds)

    def _on_blank_rows(self, gathered: Gathered, group: Group) -> Mask | None:
        """Return which cases have cells that agree with a blank row, if any has."""
        if gathered.is_plain:
            return None
        found = np.zeros(len(group.rows), bool)
        with self.solver.lock:
            for table in self._tables_of(gathered):
                if table.has_blanks:
                    parents = [node for node in gathered.columns if node in table.nodes[1:]]
                    cases, same_as = group.with_only(parents).distinct()
                    each = (allowed_by(cases.findings_of(at)) for at in range(len(cases.rows)))
                    found |= np.isin(
                        same_as, cases.rows[[bool(table.blank_rows(it)) for it in each]]
                    )
        return found if found.any() else None

    def _requisite_with_gaps(self, findings: Findings) -> list[Node]:
        solver = self.solver
        with solver.lock:
            ball = roll_ball(
                solver.network, self._open(findings), findings, None, self._with_evidence
            )
        return [node for node in ball.top if node in findings.weights]

    def _under_loose_rows(self, gathered: Gathered, findings: Findings) -> list[Node]:
        """Return a column with gaps that brings in a CPD whose rows are off 1, if there is one.

        In a case that leaves it empty that CPD must be left out, not summed out.
        """
        network = self.solver.network
        with self.solver.lock:
            tables = self._tables_of(gathered) if findings.weights else []
        if loose := [table.nodes[0] for table in tables if table.is_loose]:
            always = [node for node in self.targets if node not in findings.weights]
            certain = with_ancestors(network.parents, [*always, *findings.observed])
            for node in filter(findings.weights.__contains__, gathered.columns):
                if not with_ancestors(network.parents, [node], certain).isdisjoint(loose):
                    return [node]
        return []

    def _ask_again_if_impossible(self, group: Group, out: Array) -> None:
        """Ask alone each case that may be impossible only in a part that other cases need."""
        doubtful = np.flatnonzero(np.isnan(out[group.rows, 0]))
        if len(doubtful) and not self._with_evidence:
            distinct, same_as = group.part(doubtful).distinct()
            for at, row in enumerate(distinct.rows):
                out[row] = self._alone(distinct.part(slice(at, at + 1)))
            out[group.rows[doubtful]] = out[same_as]

    def _worth_splitting(
        self, gathered: Gathered, findings: Findings, plan: CasePlan, cases: int
    ) -> list[Node]:
        """Return the column whose observation saves the most, if that pays for another group."""
        overhead = _overhead(gathered)
        if not findings.weights or (plan.operations > overhead and cases <= FEW_ROWS):
            return []
        states = self.solver.network.states_of(gathered.columns)
        savings = {
            node: operations * (1 - 1 / len(its))
            for node, its, operations in zip(gathered.columns, states, plan.operations_by_column())
            if node in findings.weights
        }
        best = sorted(savings, key=savings.__getitem__)[-1:]
        return [node for node in best if savings[node] * cases > overhead * QUERIES_PER_GROUP]

    def _answer(
        self, it: _Planned, out: Array, advance: Callable[[int], Any], threads: int
    ) -> None:
        group, targets, gathered, plan = it
        solver, distinct, same_as = self.solver, group, None
        check_room = partial(solver.require_room, self.targets)
        if plan.operations > OPERATIONS_WORTH_SORTING:
            distinct, same_as = group.distinct()
            if len(distinct.rows) > FEW_ROWS:  # now a search for a better order may pay
                plan = solver.plan_for_cases(gathered.product, self._goal, len(distinct.rows))
        wanted = min(MOST_BYTES, plan.peak_bytes * FEW_ROWS)
        room = min(MOST_BYTES, room_for(wanted, self.solver.memory_limit))
        is_together = plan.operations <= _overhead(gathered) and plan.peak_bytes <= room
        at_once = max(1, OPERATIONS_AT_ONCE // (plan.operations + 1)) if is_together else 1
        for start in range(0, len(distinct.rows), at_once):
            part = distinct.part(slice(start, start + at_once))
            if is_together:
                cells = part.cells[: len(gathered.columns)].astype(np.int32)
                answers = self._widened(plan.run(cells, room, threads, check_room), targets)
            else:
                answers = self._alone(part)
            _whole_rows(out)[part.rows] = _whole_rows(answers)
            advance(len(part.rows))
        if same_as is not None:
            _whole_rows(out)[group.rows] = _whole_rows(out)[same_as]
            advance(len(group.rows) - len(distinct.rows))

    def _alone(self, case: Group) -> Array:
        """Answer a single case as a query of its own, which can be pruned by value."""
        findings, answer = case.findings_of(0), np.zeros((1, self.width))
        try:
            if not self.targets:
                answer[:] = log_evidence(self.solver, findings)
            elif self.joint:
                starts = dict(zip(self.targets, self.bounds))
                if targets := self._open(findings):
                    states = most_probable_states(self.solver, targets, findings)
                    answer[0, np.add([*map(starts.__getitem__, targets)], states)] = 1
            elif targets := self._open(findings):
                found = np.concatenate(marginals(self.solver, targets, findings))
                return self._widened(found[np.newaxis], targets)
        except ImpossibleEvidenceError:
            answer[:] = np.nan
        return answer


def column_names(network: Network, targets: Sequence[Node]) -> list[str]:
    """Return ``<node>_<state>`` for each place in a row of answers, as pgmpy has it."""
    return [f"{n}_{state}" for n, its in zip(targets, network.states_of(targets)) for state in its]


def likeliest(answers: Array, states: Sequence[Sized]) -> Codes:
    """Return the position of the likeliest of each target's states in each row, or `EMPTY`."""
    bounds = pairwise([0, *accumulate(map(len, states))])
    best = [answers[:, start:end].argmax(axis=1) for start, end in bounds]
    return np.where(np.isnan(answers[:, :1]), EMPTY, np.column_stack(best))


def _whole_rows(table: Array) -> NDArray[np.void]:
    """Return a view with one item for each row, which NumPy moves several times faster."""
    rows: NDArray[np.void] = table.view(np.dtype((np.void, table.shape[-1] * table.itemsize)))
    return rows.reshape(-1)


def _overhead(gathered: Gathered) -> int:
    return OVERHEAD + OVERHEAD_PER_TABLE * len(gathered.cpds)
