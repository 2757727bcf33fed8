"""The cases of a frame, a partition or a file, coded once for all iterations."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..ball import Node
from ..errors import ImpossibleEvidenceError
from ..network import Array, Mask
from ..network.states import BAD, EMPTY
from ..solving import Solver
from ..solving.case_groups import Group
from ..solving.chunks import Chunk
from ..support.wording import quoted
from .batches import CaseBatch, Division
from .digests import Keys, Witnesses
from .parameters import ParameterVector
from .zeros import zero_against

# Small batches are joined, so that equal cases in different chunks are worked out once.
MOST_CELLS_JOINED = 1_000_000


@dataclass
class Census:
    """What reading the cases has found.

    Attributes
    ----------
    rows, cases
        How many rows there are, and the weight of those that are used.
    bad, impossible, first_skipped
        How many rows are left out for a cell that is no state, and for a zero; and where one is.
    states, with_gaps
        For each column, the weight of the used cases in each state; and the columns that have gaps.
    filled
        The counts of the entries, from only the cases that leave nothing of a family open.
    witnesses
        The rows for the batch's digest.
    """

    rows: int = 0
    cases: float = 0
    bad: int = 0
    impossible: int = 0
    first_skipped: str = ""
    states: dict[Node, Array] = field(default_factory=dict)
    with_gaps: set[Node] = field(default_factory=set)
    filled: Any = 0.0
    witnesses: Witnesses | None = None

    @property
    def observed(self) -> set[Node]:
        """The nodes that some used case observes."""
        return {node for node, weights in self.states.items() if weights.any()}

    def __add__(self, other: "Census") -> "Census":
        own, others = self.witnesses, other.witnesses
        return Census(
            self.rows + other.rows,
            self.cases + other.cases,
            self.bad + other.bad,
            self.impossible + other.impossible,
            self.first_skipped or other.first_skipped,
            {n: its + self.states.get(n, 0) for n, its in other.states.items()} or self.states,
            self.with_gaps | other.with_gaps,
            self.filled + other.filled,
            own.joined(others) if own and others else own or others,
        )


class Expectation(NamedTuple):
    """The expected counts of some cases, and their log-likelihood."""

    counts: Array
    log_likelihood: float


class Weighted(NamedTuple):
    """A chunk of cases, with the weight of each and the hash of its label."""

    chunk: Chunk
    weights: Array
    keys: Keys


class AnySample(Protocol):
    """Cases, here or on the workers of a cluster."""

    census: Census

    def expected(self, entries: Array) -> Expectation:
        """Return what the cases give under these entries."""

    def thinned(self, most: int) -> "Sample":
        """Return cases like these in this process, with about `most` different ones with gaps."""


class Sample:
    """Chunks of cases, each with its weights. With advice, one that cannot occur is an error."""

    def __init__(
        self, solver: Solver, parameters: ParameterVector, chunks: Iterable[Weighted]
    ) -> None:
        self.census, self._complete = Census(), np.zeros(len(parameters.first))
        self._batches: list[CaseBatch] = []
        latest: dict[Any, int] = {}
        for chunk, weights, keys in chunks:
            division, is_skipped = _possible_cases(solver, parameters, chunk, weights)
            census = _census_of(parameters, chunk, division, is_skipped)
            if division:
                self._complete += (complete := division.complete_counts())
                census.filled = complete + division.filled_counts()
                census.witnesses = Witnesses.among(keys[division.cases.rows], division.cases.cells)
                if batch := division.batch:
                    pattern = (*division.findings.observed,), (*division.findings.weights,)
                    latest[pattern] = self._kept(batch, latest.get(pattern))
            self.census += census
            chunk.advance(len(weights))

    def _kept(self, batch: CaseBatch, alike: int | None) -> int:
        """Keep a batch, or join it to one that is alike, and return where it is."""
        if alike is None or batch.cells.size + self._batches[alike].cells.size > MOST_CELLS_JOINED:
            alike = len(self._batches)
            self._batches.append(batch)
        else:
            self._batches[alike] = self._batches[alike].joined(batch)
        self._batches[alike].place_of = None  # it would take more memory than the cells
        return alike

    def _like(self, complete: Array, batches: Iterable[CaseBatch]) -> "Sample":
        other = copy(self)
        other._complete, other._batches = complete, [*batches]
        return other

    def thinned(self, most: int) -> "Sample":
        """Return cases like these, of which about `most` different ones have gaps."""
        if (count := sum(len(it.weights) for it in self._batches)) <= most:
            return self
        generator = np.random.default_rng(0)
        return self._like(
            self._complete, (it.thinned(most / count, generator) for it in self._batches)
        )

    def joined(self, other: "Sample") -> "Sample":
        """Return the cases of two samples. The census stays that of this one."""
        batches: dict[Any, CaseBatch] = {}
        for batch in (*self._batches, *other._batches):
            key = (*batch.columns, None, *(part.factor.nodes for part in batch.parts))
            batches[key] = batches[key].joined(batch) if key in batches else batch
        return self._like(self._complete + other._complete, batches.values())

    def shaken(self, generator: np.random.Generator) -> "Sample":
        """Return the cases with random weights, as in the Bayesian bootstrap."""
        batches = [it.reweighted(generator.standard_gamma(it.weights)) for it in self._batches]
        return self._like(generator.standard_gamma(self._complete), batches)

    @property
    def operations(self) -> int:
        """About how much work one iteration takes. It is 0 if no case has a gap that matters."""
        return sum(batch.operations for batch in self._batches)

    def expected(self, entries: Array) -> Expectation:
        """Return what the cases give under these entries."""
        counts, is_met = self._complete.copy(), self._complete > 0
        with np.errstate(divide="ignore"):
            total = float((counts[is_met] * np.log(entries[is_met])).sum())
        for batch in self._batches:
            own, logs = batch.counted(entries)
            counts += own
            total += float((logs * batch.weights).sum())
        return Expectation(counts, total)


def _possible_cases(
    solver: Solver, parameters: ParameterVector, chunk: Chunk, weights: Array
) -> tuple[Division | None, Mask]:
    """Return the cases of a chunk that are used, if any are, and which rows are skipped."""
    columns, is_skipped = parameters.columns, chunk.is_bad.copy()
    smallest = np.min_scalar_type(-max(parameters.tables[node].size for node in columns) - 1)
    every = Group.of(
        {n: chunk.codes[n].astype(smallest, copy=False) for n in columns}, len(weights)
    )

    def used() -> Division | None:
        if not len(rows := np.flatnonzero(~is_skipped & (weights > 0))):
            return None
        cases = every if len(rows) == len(weights) else every.part(rows)
        return Division(solver, parameters, cases, weights[rows])

    if not (division := used()) or parameters.first.all():
        return division, is_skipped
    if not len(wrong := division.cases.rows[division.ruled_out(parameters.first)]):
        return division, is_skipped
    if chunk.advice:
        zero = zero_against(solver, parameters, every.part(wrong[:1]))
        raise ImpossibleEvidenceError(
            f"{chunk.place(int(wrong[0]))} cannot occur: {zero}.", advice=chunk.advice
        )
    is_skipped[wrong] = True
    return used(), is_skipped


def _census_of(
    parameters: ParameterVector, chunk: Chunk, used: Division | None, is_skipped: Mask
) -> Census:
    bad = int(chunk.is_bad.sum())
    census = Census(len(is_skipped), bad=bad, impossible=int(is_skipped.sum()) - bad)
    if is_skipped.any():
        at = int(is_skipped.argmax())
        columns = (f", column {quoted(n)}" for n, its in chunk.codes.items() if its[at] == BAD)
        census.first_skipped = chunk.place(at) + next(columns, "")
    if used:
        census.cases = float(used.weights.sum())
        census.with_gaps = {*parameters.columns} - {*used.findings.observed}
        for node, cells in zip(used.cases.columns, used.cases.cells):
            own = np.bincount(cells - EMPTY, used.weights, parameters.tables[node].size + 1)
            census.states[node] = own[1:].astype(np.float64)
    return census
