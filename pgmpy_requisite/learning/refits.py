"""What learning could have given from other cases and another prior, which error bars are made of.

A case that EM has partly inferred says less than its counts suggest, and it ties the errors of
several tables together. So the tables are learned again many times, each time from a draw of the
prior and with gamma weights on the distinct cases. That is the weighted likelihood bootstrap
(Newton and Raftery, 1994). With complete cases it gives each row's Dirichlet exactly.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..ball import Node
from ..network import AnyTable, Array, Network
from ..network.provenance import rows_with_experience
from ..support.caching import cached_property
from ..support.progress import progress_bar
from .em import climbed
from .parameters import ParameterVector
from .samples import Sample

# With one less than a round number, the usual ends of a range fall on single refits.
REFITS = 99
MOST_CASES_KEPT, FEWEST_CASES_KEPT = 6000, 500
MOST_OPERATIONS = 2e7  # of one iteration, unless that would leave too few cases
USUAL_ITERATIONS, MOST_ITERATIONS = 20, 300
LEAST_WORTH_OF_A_START = 5.0  # in cases; those that EM has not inferred are added to it
LEAST_GAIN = 1e-3  # of the objective, in an iteration
# A draft that learns batch after batch keeps the cases of only so many.
MOST_IN_A_CHAIN = 4


class Refits:
    """One learning, with enough of its cases to repeat it. It is never pickled or saved."""

    def __init__(
        self,
        network: Network,
        parameters: ParameterVector,
        sample: Sample,
        entries: Array,
        tables: Mapping[Node, AnyTable],
    ) -> None:
        self._parameters, self._sample, self._entries = parameters, sample, entries
        self._learned = {node: rows_with_experience(table) for node, table in tables.items()}
        known = {n: its for n in parameters.tables if (its := network.provenance_of(n))}
        self._observed = {
            node: its.observed_experience(parameters.tables[node])
            for node, its in known.items()
            if its.observed
        }
        self._earlier = {
            node: (*its.fit, rows_with_experience(parameters.tables[node]))
            for node, its in known.items()
            if its.fit[0] and its.fit[0].depth < MOST_IN_A_CHAIN
        }
        self.depth: int = 1 + max((it.depth for it, *_ in self._earlier.values()), default=0)
        self._draws: list[Array] = []

    def rows(self, node: Node, now: Array, work_limit: float) -> Array | None:
        """Return a table's rows for each refit, or None if that would take too much work.

        `node` is the table's name at the time, and `now` its `rows_with_experience`. A row that has
        been edited since is NaN.
        """
        if now.shape != self._learned[node].shape:
            return None
        is_same = (now == self._learned[node]).all(axis=1)
        if not is_same.any() or not self._refit(work_limit):
            return None
        places = self._places[node].astype(np.intp)
        return np.where(is_same[:, np.newaxis], [it[places] for it in self._draws], np.nan)

    @cached_property
    def _places(self) -> dict[Node, Array]:
        """Where each entry of each learned table lies in the vector."""
        return self._parameters.by_row(np.arange(len(self._entries), dtype=float))

    def _refit(self, work_limit: float) -> bool:
        """Make the refits unless they are there, and return whether they are within the limit."""
        if self._draws:
            return True
        parameters, sample, draws = self._parameters, self._sample, []
        if (work := sample.operations) > MOST_OPERATIONS:
            most = int(MOST_CASES_KEPT * MOST_OPERATIONS / work)
            sample = sample.thinned(max(most, FEWEST_CASES_KEPT))
        if sample.operations * USUAL_ITERATIONS * REFITS > work_limit:
            return False
        earlier = {
            n: its.rows(key, now, work_limit) for n, (its, key, now) in self._earlier.items()
        }
        generator = np.random.default_rng(self.depth)
        centre = self._fitted(parameters, sample, self._entries)
        # EM hardly moves along what the cases leave open, so the starts are already spread over it.
        sureness = LEAST_WORTH_OF_A_START + parameters.sums(sample.census.filled)
        for at in progress_bar(iterable=range(REFITS), desc="Learning again", unit=" fits"):
            known = {node: rows[at] for node, rows in earlier.items() if rows is not None}
            prior = self._drawn_prior(known, generator)
            gammas = generator.standard_gamma(sureness * centre)
            start = parameters.normalised(np.maximum(gammas, 1e-3 * centre))
            entries = self._fitted(prior, sample.shaken(generator), start)
            # Fewer cases than were learned from have another centre. Roots keep the entries >= 0.
            moved = np.sqrt(entries) - np.sqrt(centre) + np.sqrt(self._entries)
            draws.append(parameters.normalised(moved**2))
        self._draws = draws
        return True

    def _drawn_prior(
        self, earlier: Mapping[Node, Array], generator: np.random.Generator
    ) -> ParameterVector:
        """Return the parameters with a draw of the given rows, or an earlier learning's refit."""
        parameters = self._parameters
        worth, first = parameters.worth, parameters.first
        observed = np.fmin(worth, parameters.with_rows(worth, self._observed))
        is_drawn = (observed > 0) & (observed < np.inf)
        # A blank row's even chances are nobody's belief, so it is drawn as by Jeffreys' prior.
        part = np.where(parameters.is_blank, 0.5, 1)
        shapes = np.where(is_drawn, observed * part, 1) * first
        gammas = np.maximum(generator.standard_gamma(shapes), 1e-12 * shapes)
        drawn = np.where(is_drawn, parameters.normalised(gammas), first)
        scale = np.where(is_drawn & (observed == worth), parameters.sums(gammas) / part, worth)
        refitted = parameters.with_rows(np.full_like(first, np.nan), earlier)
        refitted = np.maximum(refitted, 1e-12 * first)
        return parameters.with_prior(np.where(np.isnan(refitted), drawn, refitted), scale)

    def _fitted(self, parameters: ParameterVector, sample: Sample, start: Array) -> Array:
        start = np.where(parameters.is_free, start, parameters.first)
        tolerance = LEAST_GAIN / sample.census.cases
        run = climbed(parameters, sample, start, MOST_ITERATIONS, tolerance, lambda _: None, True)
        return parameters.given(run.counts)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(None), ()

    def __deepcopy__(self, memo: object) -> "Refits":
        return self
