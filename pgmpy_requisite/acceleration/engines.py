"""Our engine for a model, and the test of whether pgmpy would read a call just as it does."""

from collections.abc import Hashable, Iterable
from functools import lru_cache
from typing import Any

from .. import adapter
from ..ball import Node
from ..inference import RequisiteInference
from ..inference.engine import network_of

MODELS_REMEMBERED = 8


class NotHandledError(Exception):
    """The call is left to pgmpy."""


def require(is_handled: object) -> None:
    """Leave the call to pgmpy, unless this holds."""
    if not is_handled:
        raise NotHandledError


class _Same:
    """A model as a key. pgmpy's own equality is that of graphs."""

    def __init__(self, model: Any) -> None:
        self.model = model

    def __hash__(self) -> int:
        return id(self.model)

    def __eq__(self, other: Any) -> bool:
        return self.model is other.model


@lru_cache(maxsize=MODELS_REMEMBERED)
def _engine(key: _Same) -> RequisiteInference:
    return RequisiteInference(key.model)


def engine_for(model: Any) -> RequisiteInference:
    """Return an engine. It follows edits, so it can serve all of pgmpy's engines on the model."""
    require(adapter.keeps_numpy_arrays() and not adapter.is_dynamic(model))
    return _engine(_Same(model))


def forget_models() -> None:
    """Let go of the models that were last used."""
    _engine.cache_clear()


def require_states(engine: RequisiteInference, findings: Iterable[tuple[Node, Any]]) -> None:
    """Leave a call to pgmpy unless each value is a state: we accept more spellings than it does."""
    network = network_of(engine)
    try:
        for node, value in findings:
            require(isinstance(value, Hashable) and value in (network.states(node) or ()))
    except (KeyError, TypeError, ValueError):
        raise NotHandledError from None
