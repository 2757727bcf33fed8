"""Bayes' rule along the arcs from one node: for tables, for equations, and for a bare graph."""

import sys
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from math import hypot, inf, prod

import numpy as np

from ..adapter import LinearGaussian
from ..ball import Node
from ..core import native
from ..network import MOST_PARENTS, AnyTable, Array, Table
from .absorption import Family, absorb, ranked


@dataclass
class Structure:
    """A graph without CPDs, and how many states each node has."""

    sizes: Mapping[Node, int]

    def entries(self, nodes: Iterable[Node]) -> float:
        """Return the size of a table over these nodes, or infinity if it has too many axes."""
        sizes = [*map(self.sizes.__getitem__, nodes)]
        return prod(sizes) if len(sizes) <= MOST_PARENTS else inf

    def absorb(self, node: Node, families: Sequence[Family]) -> bool:
        """Return True: there are no numbers to change."""
        return True


@dataclass
class Tables(Structure):
    """The tables of a discrete network. `made` holds those that have changed, with their nodes."""

    given: Mapping[Node, AnyTable]
    made: dict[Node, tuple[Sequence[Node], Array]] = field(default_factory=dict)

    def absorb(self, node: Node, families: Sequence[Family]) -> bool:
        """Give the children their new tables, unless an entry would be too small for a float."""
        try:
            with np.errstate(under="raise"):
                self.made.update(self._reversed(node, families))
        except FloatingPointError:
            return False
        self.made.pop(node, None)
        return True

    def _table(self, node: Node) -> tuple[Sequence[Node], Array]:
        return self.made.get(node) or (self.given[node].nodes, self.given[node].expanded().values)

    def _laid_out(self, node: Node, axes: Sequence[Node]) -> Array:
        """Return a node's table with these axes, each of length 1 if the table lacks it."""
        nodes, values = self._table(node)
        order = [nodes.index(each) for each in axes if each in nodes]
        shape = [self.sizes[each] if each in nodes else 1 for each in axes]
        return values.transpose(order).reshape(shape)

    def _reversed(
        self, node: Node, families: Sequence[Family]
    ) -> dict[Node, tuple[Sequence[Node], Array]]:
        made: dict[Node, tuple[Sequence[Node], Array]] = {}
        # The node given the children so far. Its axes are the last of each product's.
        posterior = self._laid_out(node, [*families[0].parents, node]) if families else np.ones(1)
        for at, (child, parents) in enumerate(families, 1):
            joint = self._laid_out(child, [child, *parents, node]) * posterior
            values = np.einsum("...i->...", joint, order="C")
            if at < len(families):
                posterior = joint / np.where(values > 0, values, 1)[..., np.newaxis]
            if at > 1 and not (possible := values.any(axis=0)).all():
                values = np.where(possible, values, 1 / len(values))
            made[child] = (child, *parents), values
        return made


def absorbed_tables(
    tables: Mapping[Node, AnyTable], hidden: Set[Node], max_entries: int
) -> dict[Node, AnyTable]:
    """Return the tables that are left. native/graph/absorption.cpp takes the same steps."""
    parents = {node: [*table.nodes[1:]] for node, table in tables.items()}
    if native is None:
        numbers = Tables({node: table.size for node, table in tables.items()}, tables)
        absorb(parents, hidden, numbers, max_entries)
        made = {node: Table((*nodes,), values) for node, (nodes, values) in numbers.made.items()}
        return {node: made.get(node) or tables[node] for node in parents}
    rank = ranked(parents)
    order, given = [*rank], [tables[node] for node in rank]
    # Of a table that no hidden node is in, only the number of states matters.
    is_apart = [hidden.isdisjoint(table.nodes) for table in given]
    left = native.absorbed(
        [
            np.empty(it.size) if apart else it.expanded().values
            for it, apart in zip(given, is_apart)
        ],
        [[*map(rank.__getitem__, it.nodes[: apart or None])] for it, apart in zip(given, is_apart)],
        [*map(rank.__getitem__, hidden)],
        min(max_entries, sys.maxsize),
    )
    return {
        order[at]: Table((*map(order.__getitem__, new[0]),), new[1]) if new else given[at]
        for at, new in left.items()
    }


@dataclass
class Equations:
    """The equations of a linear Gaussian network, each with a standard deviation as its spread."""

    equations: dict[Node, LinearGaussian]

    def entries(self, nodes: Iterable[Node]) -> float:
        """Return the number of coefficients of an equation over these nodes."""
        return len([*nodes])

    def absorb(self, node: Node, families: Sequence[Family]) -> bool:
        """Give the children their new equations."""
        mean, slopes, noise = self.equations.pop(node)
        for child, parents in families:
            intercept, own, own_noise = self.equations[child]
            slope = own[node]
            spread = hypot(own_noise, slope * noise)
            summed = {n: own.get(n, 0.0) + slope * slopes.get(n, 0.0) for n in parents}
            self.equations[child] = LinearGaussian(intercept + slope * mean, summed, spread)
            # The node given this child too. `kept` is 1 - gain * slope, without the cancellation.
            gain = slope * (noise / spread) ** 2 if spread else 0.0
            kept = (own_noise / spread) ** 2 if spread else 1.0
            mean, noise = kept * mean - gain * intercept, noise * kept**0.5
            slopes = {n: kept * slopes.get(n, 0.0) - gain * own.get(n, 0.0) for n in parents}
            slopes[child] = gain
        return True
