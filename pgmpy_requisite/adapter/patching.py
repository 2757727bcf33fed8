"""The methods of pgmpy that can be answered in its place, and who may have changed them."""

import sys
import warnings
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from importlib import import_module
from types import FunctionType
from typing import Any, Literal, NamedTuple

import numpy as np

Release = Literal["1.1", "1.0", "0.1.26"]

# Each line is a kind of thing, a module, and methods. A name without a class is a function.
_IN_EVERY_RELEASE = """
engine inference Inference.__init__
elimination inference VariableElimination.query .map_query .max_marginal
propagation inference BeliefPropagation.__init__ .query .map_query
causal inference CausalInference.query
dynamic inference DBNInference.forward_inference .backward_inference
sampler sampling BayesianModelSampling.forward_sample .likelihood_weighted_sample
reader readwrite BIFReader.__init__ .get_model
search estimators HillClimbSearch._legal_operations"""
_IN_ONE_RELEASE = {
    "1.1": """
model models DiscreteBayesianNetwork.check_model .predict .predict_probability
data utils get_state_counts preprocess_data collect_state_names
score estimators K2.local_score BDeu.local_score BDs.local_score
score estimators.StructureScore LogLikeliHood._log_likelihood
score structure_score K2._local_score BDeu._local_score BDs._local_score
score structure_score LogLikelihood._log_likelihood
search causal_discovery._base _ScoreMixin._legal_operations_dag""",
    "1.0": """
model models DiscreteBayesianNetwork.check_model .predict .predict_probability
data utils preprocess_data
estimator estimators BaseEstimator.state_counts
score estimators K2.local_score BDeu.local_score BDs.local_score BIC.local_score AIC.local_score""",
    "0.1.26": """
model models BayesianNetwork.check_model .predict_probability
old_model models BayesianNetwork.predict
estimator estimators BaseEstimator.state_counts
score estimators K2Score.local_score BDeuScore.local_score BDsScore.local_score
score estimators BicScore.local_score AICScore.local_score""",
}
# Their classes are pgmpy as it ships, or ours.
_TRUSTED = {
    "abc",
    "builtins",
    "networkx",
    "pgmpy",
    "pgmpy_requisite",
    "skbase",
    "sklearn",
    "typing",
}


class KnownMethod(NamedTuple):
    """A method, or a function if it has no `owner`. `kind` is the same in every release."""

    kind: str
    owner: type | None
    name: str
    original: Callable[..., Any]

    @property
    def title(self) -> str:
        """The name that users know it by."""
        return f"{self.owner.__name__}.{self.name}" if self.owner else self.name


def replace(changes: Iterable[tuple[KnownMethod, object, object]]) -> None:
    """Put each new form wherever pgmpy has the old, which for a function is in many modules."""
    modules = [sys.modules.get(name) for name in [*sys.modules] if "pgmpy." in name]
    for known, old, new in changes:
        for holder in [known.owner] if known.owner else modules:
            if getattr(holder, "__dict__", {}).get(known.name) is old:
                setattr(holder, known.name, new)


def release() -> Release | None:
    """Return which pgmpy is installed, or None if its behaviour is not known."""
    import pgmpy

    known: tuple[Release, ...] = ("1.1", "1.0", "0.1.26")
    return next((it for it in known if f"{pgmpy.__version__}.".startswith(f"{it}.")), None)


def known_methods() -> list[KnownMethod]:
    """Return the methods whose behaviour is known in the installed pgmpy."""
    if (installed := release()) is None:
        return []
    methods, owner = [], None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # pgmpy warns about its own imports
        for line in (_IN_EVERY_RELEASE + _IN_ONE_RELEASE[installed]).strip().splitlines():
            kind, place, *paths = line.split()
            module = import_module(f"pgmpy.{place}")
            for class_name, dot, name in (path.rpartition(".") for path in paths):
                owner = getattr(module, class_name) if class_name else owner if dot else None
                if original := vars(owner or module).get(name):  # someone may have swapped a class
                    methods.append(KnownMethod(kind, owner, name, original))
    return methods


def works_in_doubles() -> bool:
    """Return whether pgmpy is set to NumPy and float64. With torch, answers carry gradients."""
    config = _config()
    return bool(config.BACKEND == "numpy" and np.dtype(config.DTYPE) == np.float64)


def adjusted_weights(row: Any) -> Any:
    """Return a row as pgmpy mends it before a draw, with pgmpy's own line in its log."""
    from pgmpy.utils.mathext import _adjusted_weights

    return _adjusted_weights(row)


@cache
def _config() -> Any:
    from pgmpy import config

    return config


def is_overridden(thing: object) -> bool:
    """Return whether a subclass, or the object itself, has its own form of a method of pgmpy's."""
    cls: type = type(thing)
    methods, members, others = _members_of(cls)
    own = vars(thing)
    if not own.keys().isdisjoint(methods) and "frozen" not in own:  # as networkx makes a view
        return True
    return bool(others) and any(not members.isdisjoint(vars(other)) for other in others)


@lru_cache(maxsize=64)
def _members_of(cls: type) -> tuple[set[str], set[str], list[type]]:
    """Return a class's trusted methods, those with the properties too, and its other bases."""
    trusted = [it for it in cls.__mro__ if it.__module__.partition(".")[0] in _TRUSTED]
    members = [
        (name, it) for base in trusted if base is not object for name, it in vars(base).items()
    ]
    return (
        {name for name, it in members if isinstance(it, FunctionType | staticmethod)},
        {name for name, it in members if hasattr(it, "__get__")} - {"__dict__", "__weakref__"},
        [it for it in cls.__mro__ if it not in trusted],
    )
