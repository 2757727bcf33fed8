"""A product as a sum of slices, each with some variables fixed. They run here or on a cluster."""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing
from itertools import pairwise
from math import exp, inf, prod
from typing import Any, NamedTuple

import numpy as np

from ...core import Goal, Plan
from ...network import Array
from ...support.progress import progress_bar
from .pruned_product import Parts
from .trees import Pairs

# Slices are added up within this many batches, and then the batches, wherever they ran.
MOST_BATCHES = 128
UNDIVIDED = (Goal.GRADIENTS, Goal.EXPECTATION)


class Sum(NamedTuple):
    """The logarithm of the total of some slices, and their answers as if there were no others.

    Gradients and expectations have `logs` instead, of sums that have not been divided. A slice adds
    to a gradient even if its total is 0.
    """

    log_total: float
    tables: list[Array]
    logs: Sequence[Array] = ()


def added(sums: Iterable[Sum]) -> Sum:
    """Return the sum of sums, each weighed by its total."""
    whole = Sum(-inf, [])
    for part in sums:
        if whole.logs and part.logs:
            log_total = float(np.logaddexp(whole.log_total, part.log_total))
            with np.errstate(under="ignore"):
                whole = Sum(log_total, [], [*map(np.logaddexp, whole.logs, part.logs)])
        elif whole.log_total == -inf:
            whole = part
        elif part.log_total > -inf:
            log_total = float(np.logaddexp(whole.log_total, part.log_total))
            # By their difference, which keeps its digits where the logarithms are large.
            least = exp(-abs(whole.log_total - part.log_total))
            larger, smaller = (whole, part) if whole.log_total >= part.log_total else (part, whole)
            with np.errstate(under="ignore"):
                tables = [
                    (a + least * b) / (1 + least) for a, b in zip(larger.tables, smaller.tables)
                ]
            whole = Sum(log_total, tables)
    return whole


class Cutset(NamedTuple):
    """A tree for a goal, and the number of states of each variable that a slice fixes."""

    parts: Parts
    goal: Goal
    pairs: Pairs
    fixed: Mapping[int, int]

    @property
    def size(self) -> int:
        """The number of slices."""
        return prod(self.fixed.values())

    def states_in(self, number: int) -> dict[int, int]:
        """Return the state of each fixed variable in a slice."""
        states = {}
        for variable, size in self.fixed.items():
            number, states[variable] = divmod(number, size)
        return states

    def plan(self, number: int) -> Plan:
        """Return the plan of one slice."""
        return Plan(self.parts.product(self.states_in(number)), self.goal, pairs=self.pairs)

    def run(self, number: int, threads: int, check_room: Callable[[int], None]) -> Sum:
        """Return the answers of one slice."""
        tables = self.plan(number).run(threads, check_room)
        if tables is None:
            return Sum(-inf, [])
        if self.goal is Goal.MOST_PROBABLE:
            return Sum(0.0, tables)
        if self.goal in UNDIVIDED:
            return Sum(float(tables[-1]), [], self._placed(tables[:-1], self.states_in(number)))
        for variable, state in self.states_in(number).items():
            if self.goal is Goal.MARGINALS and variable < self.parts.kept:
                tables[variable] = np.eye(1, self.fixed[variable], state)[0]
        return Sum(float(tables[-1]), tables[:-1])

    def _placed(self, logs: list[Array], states: Mapping[int, int]) -> list[Array]:
        """Return a slice's gradients with a place for each state of the variables that it fixes."""
        for at in range(-len(self.parts.probed), 0):
            if not states.keys().isdisjoint(scope := self.parts.scopes[at]):
                own, logs[at] = logs[at], np.full(self.parts.tables[at].shape, -inf)
                cut = (
                    slice(states[v], states[v] + 1) if v in states else slice(None) for v in scope
                )
                logs[at][tuple(cut)] = own
        return logs

    def batches(self) -> list[range]:
        """Return the numbers of the slices in each batch."""
        count = min(self.size, MOST_BATCHES)
        return [range(*ends) for ends in pairwise(self.size * k // count for k in range(count + 1))]


def summed(cutset: Cutset, threads: int, check_room: Callable[[int], None], client: Any) -> Sum:
    """Return the sum of all the slices, which is the same on a Dask `client` and without one."""
    if cutset.size == 1:
        return cutset.run(0, threads, check_room)
    with progress_bar(total=cutset.size, unit="slice") as bar:

        def run(number: int) -> Sum:
            found = cutset.run(number, threads, check_room)
            bar.update()
            return found

        if client is None:
            return added(added(map(run, batch)) for batch in cutset.batches())
        with closing(_on_cluster(cutset, check_room, client, bar.update)) as sums:
            return added(sums)


def _on_cluster(
    cutset: Cutset, check_room: Callable[[int], None], client: Any, advance: Callable[[int], Any]
) -> Generator[Sum, None, None]:
    # As a task's result, the tables go to each worker once and outlive any one of them.
    shared = client.submit(_Parcel(cutset, check_room).opened, pure=False)
    futures = client.map(_run_batch, cutset.batches(), shared=shared, pure=False)
    try:
        for future, batch in zip(futures, cutset.batches()):
            yield future.result()
            future.release()
            advance(len(batch))
    finally:
        client.cancel([*futures, shared])


class _Parcel:
    """What each worker needs. Dask would look into a tuple for tasks."""

    def __init__(self, cutset: Cutset, check_room: Callable[[int], None]) -> None:
        self.cutset, self.check_room = cutset, check_room

    def opened(self) -> "_Parcel":
        return self


def _run_batch(numbers: range, shared: _Parcel) -> Sum:
    return added(shared.cutset.run(number, 1, shared.check_room) for number in numbers)
