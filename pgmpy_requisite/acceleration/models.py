"""What is remembered of a model between calls: that it has passed its check, and our engine.

It is kept in networkx's cache on the model, so it goes with the model, or with any change of arcs.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from math import inf
from typing import Any
from weakref import WeakSet

import pandas as pd

from .. import adapter
from ..ball import Node, functionally_determined
from ..errors import TooLargeError
from ..inference import RequisiteInference
from ..support.caching import cached_property
from .declining import require, require_doubles, require_own_methods

IMPOSSIBLE = "the evidence is impossible"
NOT_A_STATE = "a finding is not exactly a state of a node"
# The most operations spent on what a query can ignore, only to match pgmpy.
WORK_ON_THE_IGNORED = 1e9
_KEY = "accelerate"


class KnownModel:
    """A model that pgmpy reads as we do."""

    def __init__(self, model: Any) -> None:
        self.model, self.checked = model, adapter.checked_model(model, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return object, ()  # a copy or a pickle of the model gets a placeholder

    @cached_property
    def engine(self) -> RequisiteInference:
        """It follows edits, so it serves all of pgmpy's engines on the model."""
        return _like_pgmpys(RequisiteInference(self.model))

    @cached_property
    def brief_engine(self) -> RequisiteInference:
        """One that refuses what pgmpy could not do either."""
        return _like_pgmpys(RequisiteInference(self.model, work_limit=WORK_ON_THE_IGNORED))

    def require_states(self, findings: Iterable[tuple[Node, Any]]) -> None:
        """Leave a call to pgmpy unless each value is a state: we accept more spellings."""
        cpds = self.checked.cpds
        for node, value in findings:
            require(node in cpds and value in cpds[node].cpd.name_to_no[node], NOT_A_STATE)

    def determines_a_node(self, observed: Any) -> bool:
        """Return whether these findings fix another node, which stops our ball but not pgmpy."""
        if not (functions := self.checked.functions):
            return False
        fixed = functionally_determined(*adapter.arcs_of(self.model), observed, functions)
        return len(fixed) > len(observed)

    def require_possible(self, findings: Any, virtual_evidence: Any = None) -> None:
        """Leave a call to pgmpy if its evidence, or any row of its frame, cannot occur."""
        with suppress(TooLargeError):
            if isinstance(findings, pd.DataFrame):
                least = self.brief_engine.log_likelihood(findings).min()
            else:
                least = self.brief_engine.log_evidence(findings, virtual_evidence)
            require(least > -inf, IMPOSSIBLE)


_remembered = WeakSet[KnownModel]()


@lru_cache(maxsize=1)
def _in_place_of_a_cache(families: object) -> dict[str, Any]:
    """Serve the last graph that has none: a view, or any before networkx 3.3."""
    return {}


def known_model(model: Any, with_numbers: bool = False) -> KnownModel:
    """Return what is known of a model as it is now, or leave the call to pgmpy.

    Our engine looks at the numbers that it uses, so a query need not ask for all to be looked at.
    """
    require_doubles()
    require_own_methods(model)
    if (cache := adapter.graph_cache_of(model)) is None:
        families = adapter.is_a(model, "networkx.DiGraph") and adapter.arcs_of(model)[0].items()
        cache = _in_place_of_a_cache(tuple((node, *parents) for node, parents in families or ()))
    known = cache.get(_KEY)
    if type(known) is not KnownModel or known.model is not model:
        _remembered.add(known := KnownModel(model))
        cache[_KEY] = known
    elif not known.checked.holds(with_numbers):
        known.checked = adapter.checked_model(model, known.checked)
    return known


def forget_models() -> None:
    """Take all of this off the models."""
    _in_place_of_a_cache.cache_clear()
    while _remembered:
        with suppress(KeyError):  # the last one has just been collected
            (adapter.graph_cache_of(_remembered.pop().model) or {}).pop(_KEY, None)


def check_model(model: Any) -> bool:
    """Stand in for ``check_model``."""
    known_model(model, with_numbers=True)
    return True


def start_engine(inference: Any, model: Any) -> None:
    """Stand in for ``Inference.__init__``."""
    check_model(model)
    inference.model, inference.variables = model, model.nodes()


def _like_pgmpys(engine: RequisiteInference) -> RequisiteInference:
    engine._solver.is_like_pgmpy = True
    return engine
