"""Posteriors for many cases, some with empty cells.

Treating a column with empty cells as a likelihood lets one plan serve all cases, but keeps alive
the cliques that observing it would cut. Grouping the cases by which cells are empty cuts them,
but needs a plan for each group. So cases are split on one requisite column at a time, for as
long as the estimated saving is more than a plan costs.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..ball import Ball, Node
from ..core import COPIES_IN_LOGS, ROWS, Array, Goal, Plan
from ..errors import ImpossibleEvidenceError, InvalidModelError, MissingCPDError
from ..network.evidence import Findings, impossible
from ..network.relevance import roll_ball
from .batch import EMPTY, Batch, Codes
from .marginals import marginals
from .maxima import most_probable_states
from .memory import room_for
from .solver import Solver

Rows = NDArray[np.intp]

# What a query of its own costs besides its arithmetic, in operations on one entry. A case that
# takes more than that in a group is better off alone, where its values prune the tables.
OVERHEAD = 30_000
OVERHEAD_PER_TABLE = 5000
# Planning a group and starting its steps costs as much as this many queries.
QUERIES_PER_GROUP = 6
# Cases that are better off alone are not split any further once they are this few.
FEW_ROWS = 64
# Above this many operations for a case, it pays to find the cases that repeat.
OPERATIONS_WORTH_SORTING = 200
ROWS_PLANNED_FOR = 1024
BLOCK_BYTES = 8 << 20
MOST_BLOCK_BYTES = 128 << 20
SMALLEST_BLOCK, LARGEST_BLOCK = 256, 8192


class _Group(NamedTuple):
    """Cases, with the columns that all of them fill and those that only some do."""

    rows: Rows
    always: list[Node]
    sometimes: list[Node]

    def sorted_by(self, codes: Mapping[Node, Codes]) -> "_Group":
        """Return the group with each of `sometimes` put where its cells show that it belongs."""
        empty = {node: np.count_nonzero(codes[node][self.rows] == EMPTY) for node in self.sometimes}
        always = self.always + [node for node, count in empty.items() if count == 0]
        sometimes = [node for node, count in empty.items() if 0 < count < len(self.rows)]
        return _Group(self.rows, always, sometimes)

    def split(self, node: Node, codes: Mapping[Node, Codes]) -> list["_Group"]:
        """Return the cases that observe this node, and those that do not."""
        is_empty = codes[node][self.rows] == EMPTY
        return [
            self._replace(rows=self.rows[part]).sorted_by(codes) for part in (~is_empty, is_empty)
        ]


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
        self._goal = Goal.JOINT if joint else Goal.MARGINALS

    def column_names(self) -> list[str]:
        """Return ``<node>_<state>`` for each place in a row of the answer, as pgmpy has it."""
        states = self.solver.network.states_of(self.targets)
        return [f"{node}_{state}" for node, its in zip(self.targets, states) for state in its]

    def why_impossible(self, codes: Mapping[Node, Codes], row: int) -> ImpossibleEvidenceError:
        """Return the error for a case that `solve` has found impossible."""
        observed = {node: int(cells[row]) for node, cells in codes.items() if cells[row] != EMPTY}
        findings = Findings({**observed})
        try:  # alone, the case may show which of its cells are to blame
            marginals(self.solver, self.targets, findings)
        except ImpossibleEvidenceError as error:
            return error
        return impossible(self.solver.network, findings, observed)

    def solve(
        self, codes: Mapping[Node, Codes], out: Array, rows: Rows, advance: Callable[[int], Any]
    ) -> None:
        """Fill these `rows` of `out`, with NaN where the case is impossible.

        `codes` holds the position of each cell's state, or `EMPTY`. `advance` is told each time
        how many more rows are done.
        """
        groups = [_Group(rows, [], list(codes)).sorted_by(codes)] if len(rows) else []
        while groups:
            group = groups.pop()
            ball, group = self._roll(group)
            try:
                batch = self._batch(ball)
            except (InvalidModelError, MissingCPDError):
                if not group.sometimes:
                    raise
                # It may be that no single case needs that CPD.
                groups += group.split(min(group.sometimes, key=ball.top.__getitem__), codes)
                continue
            plan, overhead = self._plan(batch, group.rows, uses=0), _overhead(batch)
            if group.sometimes and (_per_case(plan) <= overhead or len(group.rows) > FEW_ROWS):
                saving, node = _best_split(batch, plan, group.sometimes)
                if saving * len(group.rows) > overhead * QUERIES_PER_GROUP:
                    groups += group.split(node, codes)
                    continue
            self._answer(batch, plan, codes, out, group.rows, advance)

    def _roll(self, group: _Group) -> tuple[Ball, _Group]:
        """Return the ball for all of a group's cases, and the group without what it misses."""
        solver = self.solver
        findings = Findings(dict.fromkeys(group.always), {node: [] for node in group.sometimes})
        with solver.lock:
            ball = roll_ball(solver.network, self.targets, findings, None, solver.check_evidence)
        # A column that the ball misses here is missed in every part of the group too.
        return ball, group._replace(sometimes=[n for n in group.sometimes if n in ball.top])

    def _batch(self, ball: Ball) -> Batch:
        with self.solver.lock:
            return Batch(self.solver.network, ball, self.targets)

    def _plan(self, batch: Batch, rows: Rows, uses: int) -> Plan:
        # Powers of two keep down the number of different plans.
        problem = batch.problem(min(ROWS_PLANNED_FOR, 1 << len(rows).bit_length()))
        return self.solver.planner.plan(problem, self._goal, 1 << uses.bit_length() >> 1)

    def _answer(
        self,
        batch: Batch,
        plan: Plan,
        codes: Mapping[Node, Codes],
        out: Array,
        rows: Rows,
        advance: Callable[[int], Any],
    ) -> None:
        distinct, same_as = rows, None
        if _per_case(plan) > OPERATIONS_WORTH_SORTING:
            distinct, same_as = _distinct(codes, batch.columns, rows)
            if len(distinct) > FEW_ROWS:  # now a search for a better order may pay
                plan = self._plan(batch, distinct, uses=len(distinct))
        block = self._block_size(plan) if _per_case(plan) <= _overhead(batch) else 0
        for start in range(0, len(distinct), block or 1):
            part = distinct[start : start + (block or 1)]
            cells = {node: codes[node][part] for node in batch.columns}
            out[part] = (
                self._together(batch, plan, cells, len(part)) if block else self._alone(cells)
            )
            advance(len(part))
        if same_as is not None:
            out[rows] = out[same_as]
            advance(len(rows) - len(distinct))

    def _block_size(self, plan: Plan) -> int:
        """Return how many cases fit the cache and the memory limit, or 0 if not even one does."""
        for_each = (plan.given_bytes + plan.peak_bytes()) // plan.sizes[ROWS] + 1
        block = max(SMALLEST_BLOCK, min(LARGEST_BLOCK, BLOCK_BYTES // for_each))
        while block:
            sized = plan.for_rows(block)
            needed = 2 * sized.given_bytes + sized.peak_bytes(COPIES_IN_LOGS)
            if needed <= min(MOST_BLOCK_BYTES, room_for(needed, self.solver.memory_limit)):
                break
            block //= 2
        return block

    def _together(self, batch: Batch, plan: Plan, cells: Mapping[Node, Codes], count: int) -> Array:
        results, possible = batch.answer(plan, cells, count, 1 if self.joint else batch.kept)
        if self.joint and batch.kept:
            shape = batch.sizes[1 : batch.kept + 1]
            best = np.unravel_index(results[0].argmax(axis=0), shape)
            results = [np.eye(size)[:, states] for size, states in zip(shape, best)]
        answer = np.ones((self.bounds[-1], count))
        for node, start, end in zip(self.targets, self.bounds, self.bounds[1:]):
            if node in batch.number:
                answer[start:end] = results[batch.number[node] - 1]
        answer[:, ~possible] = np.nan
        return answer.T

    def _alone(self, cells: Mapping[Node, Codes]) -> Array:
        """Answer a single case as a query of its own, which can be pruned by value."""
        findings = Findings({node: int(at[0]) for node, at in cells.items() if at[0] != EMPTY})
        answer = np.zeros(self.bounds[-1])
        try:
            if not self.joint:
                return np.concatenate(marginals(self.solver, self.targets, findings))
            states = most_probable_states(self.solver, self.targets, findings)
            answer[np.add(self.bounds[:-1], states)] = 1
        except ImpossibleEvidenceError:
            answer[:] = np.nan
        return answer


def _overhead(batch: Batch) -> int:
    return OVERHEAD + OVERHEAD_PER_TABLE * len(batch.scopes)


def _per_case(plan: Plan) -> int:
    return plan.operations // plan.sizes[ROWS]


def _best_split(batch: Batch, plan: Plan, nodes: Sequence[Node]) -> tuple[int, Node]:
    """Return the operations that observing one of these nodes saves for a case, and that node."""
    entries_with = [0] * len(plan.sizes)
    for _, operands, entries in plan.steps:
        for variable in {variable for slot in operands for variable in plan.scopes[slot]}:
            entries_with[variable] += entries
    savings = {
        node: entries_with[v] * (plan.sizes[v] - 1) // (plan.sizes[v] * plan.sizes[ROWS])
        for node in nodes
        if (v := batch.number.get(node))
    }
    best = max(savings, key=savings.__getitem__, default=None)
    return savings.get(best, 0), best


def _distinct(
    codes: Mapping[Node, Codes], columns: Sequence[Node], rows: Rows
) -> tuple[Rows, Rows]:
    """Return one row for each combination of these cells, and the one that each row equals."""
    key, span = np.zeros(len(rows), dtype=np.int64), 1
    for node in columns:
        cells = codes[node][rows]
        width = int(cells.max()) - EMPTY + 1
        if span * width >= 2**62:
            key, span = np.unique(key, return_inverse=True)[1], len(rows)
        key, span = key * width + cells - EMPTY, span * width
    _, first, inverse = np.unique(key, return_index=True, return_inverse=True)
    return rows[first], rows[first][inverse]
