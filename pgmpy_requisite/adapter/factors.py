"""Arrays as pgmpy's ``DiscreteFactor`` and ``TabularCPD``."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from ..ball import Node
from ..core import native
from ..errors import InvalidModelError
from ..network import Array, State
from .cpd_kinds import is_tabular, require_known_cpd
from .versions import supported_versions, unknown_class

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


def tabular_cpd(nodes: Sequence[Node], states: States, values: Array) -> Any:
    """Return a ``TabularCPD`` for the first node given the others. It shares no array."""
    return _cpd_maker()(nodes, states, values)


@cache
def _cpd_maker() -> Callable[[Sequence[Node], States, Array], Any]:
    """Return a way round pgmpy's slow constructor, if it gives the same."""
    cls = tabular_class()

    def plain(nodes: Sequence[Node], states: States, values: Array) -> Any:
        given = [*nodes[1:]] or None, [*values.shape[1:]] or None
        names = dict(zip(nodes, map(list, states)))
        return cls(nodes[0], len(values), values.reshape(len(values), -1), *given, names)

    def quick(nodes: Sequence[Node], states: States, values: Array) -> Any:
        cpd = factor_maker().joint(nodes, states, np.array(values, order="C"))
        cpd.__class__, cpd.variable, cpd.variable_card = cls, nodes[0], len(values)
        return cpd

    sample: Any = (["node", "parent"], [["state"], [1, 2]], np.ones((1, 2)))
    try:
        require_known_cpd(plain(*sample))
    except TypeError:  # its constructor takes other arguments
        raise unknown_class(cls, "CPD") from None
    made = [sorted(map(repr, vars(make(*sample)).items())) for make in (quick, plain)]
    return quick if made[0] == made[1] else plain


@cache
def tabular_class() -> type:
    """Return ``TabularCPD``, or raise `InvalidModelError` if the installed pgmpy has another."""
    from pgmpy.factors import discrete

    cls: type = getattr(discrete, "TabularCPD", object)
    if not is_tabular(cls):
        raise InvalidModelError(f"pgmpy's TabularCPD has been replaced. {supported_versions()}")
    return cls
