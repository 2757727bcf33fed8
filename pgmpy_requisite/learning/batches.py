"""The expected counts of some cases: complete families once, and the others from one plan."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from functools import partial
from typing import Any

import numpy as np

from ..ball import Node
from ..core import CountPlan
from ..network import Array, Mask
from ..network.states import EMPTY
from ..solving import Solver
from ..solving.case_groups import Group, Rows
from ..solving.memory import require_room, room_for
from ..solving.products import product_of
from ..solving.rows import MOST_BYTES
from ..solving.threads import SharedTasks
from ..support.caching import cached_property
from ..support.progress import progress_bar
from .parameters import ParameterVector, Part

# A plan is judged on so many cases, and expects to serve so many iterations.
EXAMPLES, USUAL_ITERATIONS = 8, 20
# Cases that are worked out alone go to a thread in lots of this much work.
OPERATIONS_IN_A_LOT, LOTS_FOR_A_THREAD = 30_000_000, 8
# Above this, one pass over such cases has a progress bar of its own.
OPERATIONS_WORTH_A_BAR = 10**10
_TOO_LARGE = (
    "Learning from a case that leaves much unobserved",
    "Leave out the rows with the most empty cells, or give the hidden nodes fewer arcs.",
)


class CaseBatch:
    """Different cases with their weights, and the parts in which they leave something open.

    The columns of `cases` that have gaps come last. `place_of` tells which case each of those that
    were given has become, until that is no longer needed.
    """

    def __init__(self, solver: Solver, parts: Sequence[Part], cases: Group, weights: Array) -> None:
        self._solver, self.parts = solver, parts
        cases = cases._replace(rows=np.arange(len(weights)))
        distinct, same_as = cases.distinct()
        self.columns, self.cells = cases.columns, distinct.cells
        self.weights = np.asarray(np.bincount(same_as, weights), np.float64)[distinct.rows]
        place = np.empty(len(weights), np.intp)
        place[distinct.rows] = np.arange(len(distinct.rows))
        self.place_of: Rows | None = place[same_as]

    def joined(self, other: "CaseBatch") -> "CaseBatch":
        """Return the cases of two batches with the same parts and columns."""
        weights = np.concatenate([self.weights, other.weights])
        cases = Group(np.arange(len(weights)), self.columns, np.hstack([self.cells, other.cells]))
        return CaseBatch(self._solver, self.parts, cases, weights)

    def thinned(self, share: float, generator: np.random.Generator) -> "CaseBatch":
        """Return about a share of the different cases, with weights that make up for the others."""
        chances = np.minimum(1, share * self.weights / self.weights.mean())
        kept = np.flatnonzero(generator.random(len(chances)) < chances)
        kept = kept if len(kept) else chances.argmax(keepdims=True)
        cases = Group(kept, self.columns, self.cells[:, kept])
        return CaseBatch(self._solver, self.parts, cases, (self.weights / chances)[kept])

    def reweighted(self, weights: Array) -> "CaseBatch":
        """Return the same cases with other weights. The two batches share their plan."""
        other = copy(self)
        other.weights, vars(other)["_plan"] = weights, self._plan
        return other

    @property
    def operations(self) -> int:
        """About how much work one pass over the cases takes."""
        return int(self._plan.operations) * len(self.weights)

    @cached_property
    def _plan(self) -> CountPlan:
        optional = int((self.cells.min(axis=1) == EMPTY).sum())
        factors, starts = [it.factor for it in self.parts], [it.start for it in self.parts]
        product = product_of(factors, columns=self.columns, optional=optional)
        count = len(self.weights)
        examples = self.cells[:, :: -(-count // EXAMPLES)].astype(np.int32)
        room = min(MOST_BYTES, room_for(MOST_BYTES, self._solver.memory_limit))
        return self._solver.plan_for_counts(
            product, starts, examples, count * USUAL_ITERATIONS, room
        )

    def counted(self, entries: Array) -> tuple[Array, Array]:
        """Return the expected counts, and the logarithm of what the parts give each case."""
        plan, threads, count = self._plan, self._solver.threads, len(self.weights)
        counts, logs, found = np.zeros(len(entries)), np.empty(count), dict[int, Array]()
        lot = count if plan.is_in_blocks else max(1, OPERATIONS_IN_A_LOT // (plan.operations + 1))

        def check_room(needed: int) -> None:
            require_room(needed, self._solver.memory_limit, *_TOO_LARGE)

        def run(start: int, threads: int) -> None:
            cases = slice(start, start + lot)
            cells, weights = self.cells[:, cases].astype(np.int32), self.weights[cases]
            found[start], logs[cases] = plan.run(entries, cells, weights, threads, check_room)

        if lot >= count:
            run(0, threads)
            return found[0], logs
        at_once = lot * LOTS_FOR_A_THREAD * threads
        rounds: Iterable[int] = range(0, count, at_once)
        if plan.operations * count > OPERATIONS_WORTH_A_BAR:
            rounds = progress_bar(iterable=rounds, desc="This iteration", leave=False)
        for first in rounds:
            with SharedTasks(threads) as tasks:
                for start in range(first, min(first + at_once, count), lot):
                    tasks.add(partial(run, start, 1))
            for start in sorted(found):  # in one order, whatever the threads
                counts += found.pop(start)
        return counts, logs

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_plan"}


class Division:
    """Some cases, with the parts that they all fill set apart from the `batch` of the others."""

    def __init__(
        self, solver: Solver, parameters: ParameterVector, cases: Group, weights: Array
    ) -> None:
        self.cases, self.weights, self._size = cases, weights, len(parameters.first)
        self.findings = findings = cases.findings()
        needed: set[Node] = {*findings.observed, *findings.weights}
        self._complete, self._open = list[Part](), list[Part]()
        for part in reversed(parameters.parts):
            if part.factor.nodes[0] in needed:
                needed.update(part.factor.nodes)
                is_filled = all(node in findings.observed for node in part.factor.nodes)
                (self._complete if is_filled and part.piece else self._open).append(part)
        held = {node for part in self._open for node in part.factor.nodes}
        columns = [node for node in (*findings.observed, *findings.weights) if node in held]
        self.batch = (
            CaseBatch(solver, self._open[::-1], cases.with_only(columns), weights)
            if self._open
            else None
        )

    def _entries_met(self) -> Iterator[tuple[Part, Rows]]:
        """Yield each complete part, and the place in it of each case."""
        cells = dict(zip(self.cases.columns, self.cases.cells))
        for part in self._complete:
            nodes, values = part.factor
            yield part, np.ravel_multi_index([cells[node] for node in nodes], values.shape)

    def complete_counts(self) -> Array:
        """Return the counts of the complete parts."""
        counts = np.zeros(self._size)
        for part, places in self._entries_met():
            own = np.bincount(places, self.weights)
            counts[part.start : part.start + len(own)] = own
        return counts

    def filled_counts(self) -> Array:
        """Return the counts of the other parts, from only the cases that fill all of a part."""
        counts, cells = np.zeros(self._size), dict(zip(self.cases.columns, self.cases.cells))
        is_filled = {n: its != EMPTY for n, its in cells.items() if n not in self.findings.observed}
        for part in self._open:
            nodes, values = part.factor
            if part.piece and all(node in cells for node in nodes):
                places = np.zeros(len(self.weights), np.int32)
                has_all: Any = np.True_
                for node, size in zip(nodes, values.shape):
                    places *= size
                    places += cells[node]
                    has_all = has_all & is_filled.get(node, np.True_)
                own = np.bincount(places * has_all, self.weights * has_all)
                counts[part.start : part.start + len(own)] = own
        return counts

    def ruled_out(self, entries: Array) -> Mask:
        """Return which of the cases cannot occur."""
        found = np.zeros(len(self.weights), bool)
        for part, places in self._entries_met():
            found |= entries[part.start + places] == 0
        if self.batch:
            found |= np.isinf(self.batch.counted(entries)[1])[self.batch.place_of]
        return found
