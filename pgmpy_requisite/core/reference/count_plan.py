"""Expected counts: for each entry of each CPD, the sum over cases of its posterior chance."""

from collections.abc import Callable, Sequence

import numpy as np

from ..goals import Goal
from .case_plan import LARGEST_BLOCK, SMALLEST_SAFE_SHARE, Cells, allowed_states, looked_up
from .plan import Plan
from .product import Array, Product, Tensor

# Planning and counting a table for one case costs as much as this many operations in a block.
OPERATIONS_FOR_A_LONE_TABLE = 20_000


class CountPlan:
    """How the cases of a product with columns are counted, whatever its entries are.

    Parameters
    ----------
    product
        Its tables are CPDs with two states or more, parents first.
    starts
        Where each table starts among the entries that `run` is given, the last axis fastest. With
        a negative start it keeps its own values, and is not counted.
    examples, uses
        The cells of a few cases, and how many such cases the plan will serve.
    room
        The bytes that it may take without asking.

    Attributes
    ----------
    is_in_blocks
        If not, the columns with gaps tie too much together, and each case gets a plan of its own.
    operations
        For one case.
    """

    def __init__(
        self, product: Product, starts: Sequence[int], examples: Cells, uses: float, room: float
    ) -> None:
        self._product, self._starts = product, starts
        self._case = max(product.sizes, default=-1) + 1
        # As tables, so that they are looked up as the entries are.
        self._places = {
            at: Tensor(scope, np.arange(start, start + values.size, 1.0).reshape(values.shape))
            for at, ((scope, values), start) in enumerate(zip(product.tables, starts))
            if start >= 0
        }
        cells = np.zeros((len(product.columns), 1), np.int32)
        cells[len(cells) - product.optional :] = -1
        fixed, counted = self._tables(cells, product.tables)
        plan = _plan_for(fixed, counted, Goal.GRADIENTS)
        alone = OPERATIONS_FOR_A_LONE_TABLE * len(starts)
        self.is_in_blocks = plan.operations <= alone and plan.peak_bytes <= room
        self.operations = min(plan.operations, alone)
        held = 4 * (plan.peak_bytes + sum(table.values.nbytes for table in (*fixed, *counted)))
        self._block = int(np.clip(room // (held + 1), 1, LARGEST_BLOCK)) if self.is_in_blocks else 1

    def run(
        self,
        entries: Array,
        cells: Cells,
        weights: Array,
        threads: int,
        check_room: Callable[[int], None],
    ) -> tuple[Array, Array]:
        """Return a count for each entry, and the logarithm of each case's probability.

        A case adds its weight to each table whose variable it observes, or any below that. One
        that is impossible adds nothing. `cells` are as for a `CasePlan`.
        """
        tables = [*self._product.tables]
        for at, (scope, places) in self._places.items():
            tables[at] = Tensor(scope, entries[places.astype(np.intp)])
        counts, logs = np.zeros(len(entries)), np.full(len(weights), -np.inf)

        def count(part: slice) -> None:
            its = cells[:, part], weights[part], counts, logs[part]
            self._count(tables, *its, threads, check_room)

        for start in range(0, len(weights), self._block):
            count(slice(start, start + self._block))
        for at in np.flatnonzero(np.isinf(logs) & (self._block > 1)).tolist():
            count(slice(at, at + 1))
        return counts, logs

    def _count(
        self,
        tables: Sequence[Tensor],
        cells: Cells,
        weights: Array,
        counts: Array,
        logs: Array,
        threads: int,
        check_room: Callable[[int], None],
    ) -> None:
        """Count the cases that have a safe share of their block's total."""
        fixed, counted = self._tables(cells, tables)
        each_case = Tensor((self._case,), np.ones(len(weights)))
        # A table of ones beside each, since the gradient of a tiny entry may be beyond all floats.
        probes = [Tensor(scope, np.broadcast_to(1.0, its.shape)) for scope, its in counted]
        plan = _plan_for([*fixed, *counted], [*probes, each_case], Goal.GRADIENTS)
        check_room(plan.peak_bytes)
        if not (shares := plan.run(threads, check_room)):
            return
        is_safe = (own := shares.pop()) > SMALLEST_SAFE_SHARE
        total = _plan_for([*fixed, each_case, *counted], [], Goal.TOTAL).run(threads, check_room)
        assert total is not None  # there are shares of it
        logs[is_safe] = np.log(own[is_safe]) + total[0]
        factors = np.divide(weights, own, out=np.zeros(len(own)), where=is_safe)
        marks, filled = self._observed_below(cells), self._filled(cells)
        for places, share in zip(self._places.values(), shares):
            where = np.broadcast_to(looked_up(places, filled, self._case).values, share.shape)
            np.add.at(counts, where.T.astype(np.intp), share.T * factors * marks[places.scope[0]])

    def _filled(self, cells: Cells) -> dict[int, Cells]:
        return {v: states for v, states in zip(self._product.columns, cells) if states.min() >= 0}

    def _tables(self, cells: Cells, tables: Sequence[Tensor]) -> tuple[list[Tensor], list[Tensor]]:
        """Return those that are not counted, and those that are, which all have the cases first."""
        product, filled, fixed, counted = self._product, self._filled(cells), [], []
        for start, table in zip(self._starts, tables):
            scope, values = own = looked_up(table, filled, self._case)
            if start < 0:
                fixed.append(own)
            elif self._case in scope:
                counted.append(own)
            else:
                shape = cells.shape[1], *values.shape
                counted.append(Tensor((self._case, *scope), np.broadcast_to(values, shape)))
        for v, states in zip(product.columns, cells):
            if v not in filled:
                fixed.append(Tensor((self._case, v), allowed_states(states, product.sizes[v])))
        return fixed, counted

    def _observed_below(self, cells: Cells) -> Array:
        """Return, for each variable and each case, whether it or any below it is observed."""
        marks = np.zeros((self._case, cells.shape[1]))
        marks[[*self._product.columns]] = cells >= 0
        for (own, *parents), _ in reversed(self._product.tables):
            marks[parents] = np.maximum(marks[parents], marks[own])
        return marks


def _plan_for(others: Sequence[Tensor], probed: Sequence[Tensor], goal: Goal) -> Plan:
    tables = [*others, *probed]
    arrays, scopes = [it.values for it in tables], [it.scope for it in tables]
    return Plan(Product(arrays, scopes, probed=len(probed)), goal)
