"""Posteriors for many cases, some with empty cells.

Treating a column with empty cells as a likelihood lets one plan serve all cases, but keeps alive
the cliques that observing it would cut. Grouping the cases by which cells are empty cuts them,
but needs a plan for each group. So cases are split on one requisite column at a time, for as
long as the estimated saving is more than a plan costs.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..ball import Node
from ..core import CasePlan, Goal
from ..errors import ImpossibleEvidenceError, InvalidModelError, MissingCPDError
from ..network import Array
from ..network.cells import EMPTY, Codes
from ..network.evidence import Findings, impossible
from ..network.relevance import roll_ball
from .gathering import Gathered
from .marginals import marginals
from .maxima import most_probable_states
from .memory import room_for
from .solver import Solver

Rows = NDArray[np.intp]

# What a query of its own costs besides its arithmetic, in operations on one case of a group. A case
# that takes more than that in a group is better off alone, where its values prune the tables.
OVERHEAD = 200_000
OVERHEAD_PER_TABLE = 5000
# Planning a group and splitting its cells costs as much as this many queries.
QUERIES_PER_GROUP = 6
# Cases that are better off alone are not split any further once they are this few.
FEW_ROWS = 64
# Above this many operations for a case, it pays to find the cases that repeat.
OPERATIONS_WORTH_SORTING = 5000
# The progress bar moves after this much work.
OPERATIONS_AT_ONCE = 10**9
MOST_BYTES = 128 << 20


class _Group(NamedTuple):
    """Some cases, by their rows in the answer, and their cells in the columns that may matter."""

    rows: Rows
    cells: Mapping[Node, Codes]

    def findings(self) -> Findings:
        """Return the columns that all these cases fill as observed, and the others as weighed."""
        findings = Findings()
        for node, cells in self.cells.items():
            if cells.min() != EMPTY:
                findings.observed[node] = None
            elif cells.max() != EMPTY:
                findings.weights[node] = []
        return findings

    def with_only(self, nodes: Iterable[Node]) -> "_Group":
        """Return the same cases with these columns."""
        return _Group(self.rows, {node: self.cells[node] for node in nodes})

    def part(self, cases: Any) -> "_Group":
        """Return the cases at these positions."""
        return _Group(self.rows[cases], {node: its[cases] for node, its in self.cells.items()})

    def split(self, node: Node) -> list["_Group"]:
        """Return the cases that observe this node, and those that do not."""
        is_empty = self.cells[node] == EMPTY
        return [self.part(np.flatnonzero(each)) for each in (~is_empty, is_empty)]

    def distinct(self) -> tuple["_Group", Rows]:
        """Return one case for each combination of cells, and the row that each case equals."""
        key, span = np.zeros(len(self.rows), dtype=np.int64), 1
        for cells in self.cells.values():
            width = int(cells.max()) - EMPTY + 1
            if span * width >= 2**62:
                key, span = np.unique(key, return_inverse=True)[1], len(self.rows)
            key, span = key * width + cells - EMPTY, span * width
        _, first, inverse = np.unique(key, return_index=True, return_inverse=True)
        return self.part(first), self.rows[first][inverse]


class RowSolver:
    """Answers the same targets for each case of a table.

    With `joint`, the answer is the most probable combination of states: a 1 for each target.

    Attributes
    ----------
    bounds
        Where each target's states start in a row of the answer, and where the last ones end.
    """

    def __init__(self, solver: Solver, targets: Sequence[Node], joint: bool = False) -> None:
        self.solver, self.targets, self.joint = solver, targets, joint
        self.bounds = [0, *accumulate(map(len, solver.network.states_of(targets)))]
        self._goal = Goal.MOST_PROBABLE if joint else Goal.MARGINALS

    def column_names(self) -> list[str]:
        """Return ``<node>_<state>`` for each place in a row of the answer, as pgmpy has it."""
        states = self.solver.network.states_of(self.targets)
        return [f"{node}_{state}" for node, its in zip(self.targets, states) for state in its]

    def why_impossible(self, codes: Mapping[Node, Codes], row: int) -> ImpossibleEvidenceError:
        """Return the error for a case that `solve` has found impossible."""
        findings = _findings_of(codes, row)
        try:  # alone, the case may show which of its cells are to blame
            marginals(self.solver, self.targets, findings)
        except ImpossibleEvidenceError as error:
            return error
        return impossible(self.solver.network, findings, findings.observed)

    def solve(
        self, codes: Mapping[Node, Codes], out: Array, rows: Rows, advance: Callable[[int], Any]
    ) -> None:
        """Fill these `rows` of `out`, with NaN where the case is impossible.

        `codes` holds the position of each cell's state, or `EMPTY`. `advance` is told each time
        how many more rows are done.
        """
        whole = _Group(np.arange(len(out)), codes)
        groups = [whole if len(rows) == len(out) else whole.part(rows)] if len(rows) else []
        while groups:
            group = groups.pop()
            findings = group.findings()
            try:
                gathered = self.solver.gather(self.targets, findings, self.solver.check_evidence)
            except (InvalidModelError, MissingCPDError):
                # It may be that no single case needs that CPD.
                if not (nearest := self._requisite_with_gaps(findings)):
                    raise
                groups += group.split(nearest[0])
                continue
            # A column that the ball misses here is missed in every part of the group too.
            group = group.with_only(gathered.columns)
            plan = CasePlan(gathered.product, self._goal, min(len(group.rows), FEW_ROWS))
            if worth_splitting := self._worth_splitting(gathered, findings, plan, len(group.rows)):
                groups += group.split(worth_splitting[0])
            else:
                self._answer(gathered, plan, group, out, advance)

    def _requisite_with_gaps(self, findings: Findings) -> list[Node]:
        solver = self.solver
        with solver.lock:
            ball = roll_ball(solver.network, self.targets, findings, None, solver.check_evidence)
        return [node for node in ball.top if node in findings.weights]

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
        self,
        gathered: Gathered,
        plan: CasePlan,
        group: _Group,
        out: Array,
        advance: Callable[[int], Any],
    ) -> None:
        distinct, same_as = group, None
        if plan.operations > OPERATIONS_WORTH_SORTING:
            distinct, same_as = group.distinct()
            if len(distinct.rows) > FEW_ROWS:  # now a search for a better order may pay
                plan = CasePlan(gathered.product, self._goal, len(distinct.rows))
        wanted = min(MOST_BYTES, plan.peak_bytes * FEW_ROWS)
        room = min(MOST_BYTES, room_for(wanted, self.solver.memory_limit))
        is_together = plan.operations <= _overhead(gathered) and plan.peak_bytes <= room
        at_once = max(1, OPERATIONS_AT_ONCE // (plan.operations + 1)) if is_together else 1
        for start in range(0, len(distinct.rows), at_once):
            part = distinct.part(slice(start, start + at_once))
            out[part.rows] = self._together(plan, part, room) if is_together else self._alone(part)
            advance(len(part.rows))
        if same_as is not None:
            out[group.rows] = out[same_as]
            advance(len(group.rows) - len(distinct.rows))

    def _together(self, plan: CasePlan, group: _Group, room: int) -> Array:
        cells = np.array([*group.cells.values()], np.int32).reshape(
            len(group.cells), len(group.rows)
        )
        check_room = partial(self.solver.require_room, self.targets)
        return plan.run(cells, room, self.solver.threads, check_room)

    def _alone(self, case: _Group) -> Array:
        """Answer a single case as a query of its own, which can be pruned by value."""
        findings, answer = _findings_of(case.cells, 0), np.zeros(self.bounds[-1])
        try:
            if not self.joint:
                return np.concatenate(marginals(self.solver, self.targets, findings))
            states = most_probable_states(self.solver, self.targets, findings)
            answer[np.add(self.bounds[:-1], states)] = 1
        except ImpossibleEvidenceError:
            answer[:] = np.nan
        return answer


def _overhead(gathered: Gathered) -> int:
    return OVERHEAD + OVERHEAD_PER_TABLE * len(gathered.cpds)


def _findings_of(codes: Mapping[Node, Codes], row: int) -> Findings:
    return Findings({node: int(cells[row]) for node, cells in codes.items() if cells[row] != EMPTY})
