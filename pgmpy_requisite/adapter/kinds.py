"""Which kind of model an object is. Classes are known by name, so pgmpy need not be imported."""

from enum import Enum, auto
from functools import lru_cache

from ..errors import InvalidModelError
from .versions import supported_versions, unknown_class


class Kind(Enum):
    """What a model's CPDs are."""

    STRUCTURE = auto()
    DISCRETE = auto()
    GAUSSIAN = auto()
    FUNCTIONAL = auto()


_KINDS = {
    "pgmpy.DiscreteBayesianNetwork": Kind.DISCRETE,
    "pgmpy.BayesianNetwork": Kind.DISCRETE,  # pgmpy 0.1.26
    "pgmpy.LinearGaussianBayesianNetwork": Kind.GAUSSIAN,
    "pgmpy.FunctionalBayesianNetwork": Kind.FUNCTIONAL,
    "pgmpy_requisite.Draft": Kind.DISCRETE,
    "pgmpy.DAG": Kind.STRUCTURE,
    "networkx.DiGraph": Kind.STRUCTURE,
}

_UNDIRECTED = (
    "Bayes-ball needs directed arcs. Pass the Bayesian network that it stands for, or use "
    "pgmpy's own engines."
)
_HIDDEN_CAUSES = "Pass a DAG with a latent parent in place of each arc that has two heads."
_ADVICE = {
    "pgmpy.DynamicBayesianNetwork": (
        "Unroll it over the slices that you need, with unroll(dbn, slices)."
    ),
    "pgmpy.PDAG": "Some of its arcs have no direction; choose them with to_dag().",
    "pgmpy.ADMG": _HIDDEN_CAUSES,
    "pgmpy.MAG": _HIDDEN_CAUSES,
    "pgmpy.SEMGraph": _HIDDEN_CAUSES,
    "pgmpy.UndirectedGraph": _UNDIRECTED,
    "networkx.MultiDiGraph": "Merge its parallel arcs with networkx.DiGraph(graph).",
    "networkx.Graph": _UNDIRECTED,
    "pgmpy_requisite.InfluenceDiagram": "Use its own requisite(), prune() and solve().",
    "pgmpy_requisite.PrunedModel": "Pass its attribute `model`.",
    "builtins.str": "Pass read_model(path) for a file, or example_model(name) for an example.",
    "builtins.object": "Pass a pgmpy Bayesian network or DAG, or a networkx.DiGraph.",
}


@lru_cache(maxsize=64)
def lineage(cls: type) -> dict[str, type]:
    """Return a class and its bases, nearest first, under names such as ``pgmpy.DAG``."""
    return {f"{base.__module__.partition('.')[0]}.{base.__name__}": base for base in cls.__mro__}


def is_a(thing: object, name: str) -> bool:
    """Return whether `thing` is an instance of the class that `lineage` calls `name`."""
    cls: type = type(thing)
    return name in lineage(cls)


def known_base(model: object) -> tuple[type, Kind]:
    """Return the nearest supported class that the model derives from, and its kind."""
    cls: type = type(model)
    bases = lineage(cls)
    name = next(name for name in bases if name in _KINDS or name in _ADVICE)
    if name.startswith("pgmpy.") and (name in _KINDS or name == "pgmpy.DynamicBayesianNetwork"):
        require_digraph(cls)
    if name in _ADVICE:
        is_from_bnlearn = isinstance(model, dict) and "model" in model
        advice = (
            'For a result of bnlearn, pass its ["model"].' if is_from_bnlearn else _ADVICE[name]
        )
        if not name.startswith("pgmpy.") and any(each.startswith("pgmpy.") for each in bases):
            advice = f"{advice} {supported_versions()}"
        raise InvalidModelError(f"{cls.__name__} is not a supported kind of model.", advice=advice)
    return bases[name], _KINDS[name]


def require_digraph(cls: type) -> None:
    """Raise `InvalidModelError` unless a model of pgmpy's is on the graph that we know."""
    if "networkx.DiGraph" not in lineage(cls) or "networkx.MultiGraph" in lineage(cls):
        raise unknown_class(cls, "model")


def kind_of(model: object) -> Kind:
    """Return the kind of a model, or raise `InvalidModelError` saying what to pass instead."""
    return known_base(model)[1]
