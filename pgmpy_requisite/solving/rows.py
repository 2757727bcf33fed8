"""Posteriors for many cases, some with empty cells.

Treating a column with empty cells as a likelihood lets one plan serve all cases, but keeps alive
the cliques that observing it would cut. Grouping the cases by which cells are empty cuts them,
but needs a plan for each group. So cases are split on one requisite column at a time, for as
long as the estimated saving is more than a plan costs.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..ball import Ball, Node
from ..engine import COPIES_IN_LOGS, ROWS, Array, Goal, Plan
from ..errors import ImpossibleEvidenceError, InvalidModelError, MissingCPDError
from ..evidence import Findings
from ..relevance import roll_ball
from .batch import EMPTY, Batch, Codes
from .marginals import marginals
from .maxima import most_probable_states
from .memory import room_for
from .solver import Solver

Rows = NDArray[np.intp]

# What planning a group and starting its steps costs, in operations on one entry.
OVERHEAD = 100_000
OVERHEAD_PER_TABLE = 30_000
# Cases that each cost more than the overhead are answered one by one, if they are this few.
FEW_ROWS = 32
# Above this many operations for a case, it pays to find the cases that repeat.
OPERATIONS_WORTH_SORTING = 200
ROWS_PLANNED_FOR = 1024
BLOCK_BYTES = 8 << 20
MOST_BLOCK_BYTES = 128 << 20
SMALLEST_BLOCK, LARGEST_BLOCK = 256, 8192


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

    def solve(
        self, codes: Mapping[Node, Codes], out: Array, rows: Rows, advance: Callable[[int], Any]
    ) -> None:
        """Fill these `rows` of `out`, with NaN where the case is impossible.

        `codes` holds the position of each cell's state, or `EMPTY`.
        """
        groups = [(rows, list(codes), list[Node]())] if len(rows) else []
        while groups:
            rows, mixed, always = groups.pop()
            empties = {node: np.count_nonzero(codes[node][rows] == EMPTY) for node in mixed}
            always = always + [node for node, count in empties.items() if count == 0]
            mixed = [node for node, count in empties.items() if 0 < count < len(rows)]
            node_to_split = self._solve_group(codes, out, rows, always, mixed, advance)
            for node in node_to_split:
                is_empty = codes[node][rows] == EMPTY
                groups += [(rows[~is_empty], mixed, always), (rows[is_empty], mixed, always)]

    def _solve_group(
        self,
        codes: Mapping[Node, Codes],
        out: Array,
        rows: Rows,
        always: list[Node],
        mixed: list[Node],
        advance: Callable[[int], Any],
    ) -> list[Node]:
        """Answer these cases, or return the one column to split them on."""
        solver = self.solver
        findings = Findings(dict.fromkeys(always), {node: [] for node in mixed})
        with solver.lock:
            ball = roll_ball(solver.network, self.targets, findings, None, solver.check_evidence)
            # A column that the ball misses here is missed in every part of the group too.
            mixed[:] = [node for node in mixed if node in ball.top]
            try:
                batch = Batch(solver.network, ball, self.targets)
            except (InvalidModelError, MissingCPDError):
                if not mixed:
                    raise
                return [_nearest(ball, mixed)]  # no single case may need that CPD
        planned_for = min(ROWS_PLANNED_FOR, 1 << len(rows).bit_length())
        plan = solver.planner.plan(batch.problem(planned_for), self._goal, uses=0)
        each, overhead = plan.operations // planned_for, _overhead(batch)
        if each <= overhead or len(rows) > FEW_ROWS:
            saving, node = _best_split(batch, plan, mixed)
            if saving * len(rows) > overhead:
                return [node]

        distinct, same_as = rows, None
        if each > OPERATIONS_WORTH_SORTING:
            distinct, same_as = _distinct(codes, batch.columns, rows)
            uses = 1 << (len(distinct).bit_length() - 1)
            if each * uses > overhead * FEW_ROWS and each <= overhead * FEW_ROWS:
                plan = solver.planner.plan(batch.problem(planned_for), self._goal, uses)
        block = self._block_size(plan) if plan.operations // planned_for <= overhead else 0
        for start in range(0, len(distinct), block or 1):
            part = distinct[start : start + (block or 1)]
            cells = {node: codes[node][part] for node in batch.columns}
            out[part] = (
                self._in_one_pass(batch, plan, cells, len(part)) if block else self._one(cells)
            )
            advance(len(part))
        if same_as is not None:
            out[rows] = out[same_as]
            advance(len(rows) - len(distinct))
        return []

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

    def _in_one_pass(
        self, batch: Batch, plan: Plan, cells: Mapping[Node, Codes], count: int
    ) -> Array:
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

    def _one(self, cells: Mapping[Node, Codes]) -> Array:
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


def _nearest(ball: Ball, nodes: Sequence[Node]) -> Node:
    return min(nodes, key=ball.top.__getitem__)


def _best_split(batch: Batch, plan: Plan, mixed: Sequence[Node]) -> tuple[int, Node]:
    """Return the operations that observing one of these nodes saves for a case, and that node."""
    entries_with = [0] * len(plan.sizes)
    for _, operands, entries in plan.steps if mixed else ():
        for variable in {variable for slot in operands for variable in plan.scopes[slot]}:
            entries_with[variable] += entries
    savings = {
        node: entries_with[v] * (plan.sizes[v] - 1) // (plan.sizes[v] * plan.sizes[ROWS])
        for node in mixed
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
