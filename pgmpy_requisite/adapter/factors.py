"""Posteriors as pgmpy's ``DiscreteFactor``."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from ..ball import Node
from ..core import native
from ..network import Array, State

States = Sequence[Sequence[State]]


class FactorMaker:
    """Wraps new arrays, given their nodes and each node's states."""

    def joint(self, nodes: Sequence[Node], states: States, values: Array) -> Any:
        """Return one factor over all the nodes."""
        from pgmpy.factors.discrete import DiscreteFactor

        names = dict(zip(nodes, map(list, states)))
        return DiscreteFactor(list(nodes), values.shape, values, state_names=names)

    def each(
        self, nodes: Sequence[Node], states: States, vectors: Sequence[Array]
    ) -> dict[Node, Any]:
        """Return a factor for each node."""
        return {n: self.joint([n], [its], vector) for n, its, vector in zip(nodes, states, vectors)}


@cache
def factor_maker() -> FactorMaker:
    """Return the compiled core's maker, if it gives what the installed pgmpy's constructor does.

    That constructor takes longer than a small query.
    """
    from pgmpy import config
    from pgmpy.factors.discrete import DiscreteFactor

    plain = FactorMaker()
    if native is None:
        return plain
    quick: FactorMaker = native.FactorMaker(DiscreteFactor, config, plain.joint)
    sample = (["node"], [["state"]], np.ones(1))
    return quick if repr(vars(quick.joint(*sample))) == repr(vars(plain.joint(*sample))) else plain
