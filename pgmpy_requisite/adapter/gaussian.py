"""A linear Gaussian pgmpy network seen as one of ours."""

from collections.abc import Iterable
from contextlib import suppress
from math import floor, hypot, inf, log10, sqrt
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..errors import InvalidModelError
from ..network import Network
from ..network.graph_order import ancestors_first, with_ancestors
from ..support.wording import quoted
from .parts import arcs_of, as_array, cpds_by_node, misfit, same_parents

# The limits on a placeholder's standard deviation. A smaller slope is taken to be rounding.
LARGEST_SCALE_OF_A_SLOPE, MOST_TIMES_THE_NOISE, NARROWEST = 1e8, 100, 1e-3


class LinearGaussian(NamedTuple):
    """node = intercept + sum of slope * parent + noise.

    `spread` is the noise as pgmpy holds it: a standard deviation in 1.x, a variance in 0.1.26.
    """

    intercept: float
    slopes: dict[Node, float]
    spread: float


class GaussianView(Network):
    """A linear Gaussian pgmpy network. Its nodes have no states."""

    def __init__(self, model: Any) -> None:
        super().__init__(*arcs_of(model))
        self._cpds = cpds_by_node(model)
        self.is_function = self._is_noiseless

    def has_cpd(self, node: Node) -> bool:
        """Return whether the node has a CPD, well formed or not."""
        return node in self._cpds

    def _is_noiseless(self, node: Node) -> bool:
        try:
            return node in self._cpds and self.equation(node).spread == 0
        except InvalidModelError:
            return False

    def placeholder(
        self, node: Node, children: Iterable[LinearGaussian], value: float
    ) -> LinearGaussian:
        """Return a normal root in place of an observed node, given its children's equations.

        Its spread cannot change the answer, but it can spoil pgmpy's arithmetic in two ways. pgmpy
        rounds covariances to 8 decimals, which loses a tiny slope on a narrow root. And it solves
        for all the covariances at once, which loses a child's own noise beside a wide root.
        """
        power = 2 if self.holds_variances else 1
        uses = [
            (abs(it.slopes[node]), it.spread ** (1 / power)) for it in children if it.slopes[node]
        ]
        own = max(self._scale(node), abs(value))
        scale = max([1.0, own, *(min(1 / slope, LARGEST_SCALE_OF_A_SLOPE) for slope, _ in uses)])
        widest = min(
            [inf, *(MOST_TIMES_THE_NOISE * noise / slope for slope, noise in uses if noise)]
        )
        wanted = max(min(sqrt(scale), widest), min(own, 1.0), NARROWEST)
        return LinearGaussian(0.0, {}, 10.0 ** (power * floor(log10(min(wanted, 1e100)))))

    @property
    def holds_variances(self) -> bool:
        """Whether a spread is a variance, as in pgmpy 0.1.26, and not a standard deviation."""
        return not hasattr(next(iter(self._cpds.values())), "std")

    def _scale(self, node: Node) -> float:
        """Return about the size of a node's deviations, as far as the CPDs show it."""
        scales: dict[Node, float] = {}
        for each in ancestors_first(self.parents, [*with_ancestors(self.parents, [node])]):
            with suppress(KeyError, InvalidModelError):
                _, slopes, spread = self.equation(each)
                parts = (abs(slope) * scales.get(parent, 0.0) for parent, slope in slopes.items())
                scales[each] = hypot(sqrt(spread) if self.holds_variances else spread, *parts)
        return scales.get(node, 0.0)

    def equation(self, node: Node) -> LinearGaussian:
        """Return the CPD of a node that has one, or raise `InvalidModelError`."""
        cpd = self._cpds[node]
        if not same_parents(cpd.evidence, self.parents[node]):
            raise InvalidModelError(misfit(node, cpd.evidence, self.parents[node]))
        beta, spread = (cpd.beta, cpd.std) if hasattr(cpd, "std") else (cpd.mean, cpd.variance)
        beta = as_array(beta).ravel()
        if len(beta) != len(cpd.evidence) + 1 or not np.isfinite(beta).all():
            raise InvalidModelError(
                f"The CPD of {quoted(node)} needs a finite intercept and one finite coefficient "
                f"for each of its {len(cpd.evidence)} parents; it has {beta.tolist()}."
            )
        if not 0 <= spread < np.inf:
            raise InvalidModelError(
                f"The CPD of {quoted(node)} has noise {spread}; it must be finite and 0 or more."
            )
        intercept, *slopes = beta.tolist()
        return LinearGaussian(intercept, dict(zip(cpd.evidence, slopes)), float(spread))
