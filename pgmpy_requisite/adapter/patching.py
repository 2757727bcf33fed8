"""The methods of pgmpy that can be answered in its place, and what its engines expect to hold."""

import warnings
from functools import cache
from threading import RLock
from typing import Any, NamedTuple


class KnownMethod(NamedTuple):
    """A method, by its class and its name. `role` is the same in every version of pgmpy."""

    role: str
    owner: type
    name: str


def known_methods() -> list[KnownMethod] | None:
    """Return the methods whose behaviour is known in the installed pgmpy, or None if none is."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # pgmpy warns about its own imports
        import pgmpy
        from pgmpy import inference, models

    if not (pgmpy.__version__.startswith("1.1.") or pgmpy.__version__ == "0.1.26"):
        return None
    methods: dict[str, tuple[type, tuple[str, ...]]] = {
        "elimination": (inference.VariableElimination, ("query", "map_query", "max_marginal")),
        "propagation": (inference.BeliefPropagation, ("__init__", "query", "map_query")),
    }
    if pgmpy.__version__ != "0.1.26":  # whose predictions have another form
        methods["model"] = (models.DiscreteBayesianNetwork, ("predict", "predict_probability"))
    return [
        KnownMethod(f"{kind}.{name}", owner, name)
        for kind, (owner, names) in methods.items()
        for name in names
    ]


def keeps_numpy_arrays() -> bool:
    """Return whether pgmpy works in NumPy. With torch, its answers carry gradients."""
    from pgmpy import config

    return bool(config.BACKEND == "numpy")


def deferred_junction_tree(model: Any) -> Any:
    """Return an object that becomes the model's ``JunctionTree`` when it is first used."""
    tree: Any = object.__new__(_deferred_class())
    object.__setattr__(tree, "__dict__", {"model": model, "lock": RLock()})
    return tree


@cache
def _deferred_class() -> type:
    from pgmpy.models import JunctionTree

    class Deferred(JunctionTree):  # type: ignore[misc]
        def __getattribute__(self, name: str) -> Any:
            held = object.__getattribute__(self, "__dict__")
            with held.get("lock") or RLock():
                if type(self) is Deferred:
                    tree = held["model"].to_junction_tree()
                    object.__setattr__(self, "__dict__", {**vars(tree), "lock": held["lock"]})
                    object.__setattr__(self, "__class__", type(tree))
                    del self.__dict__["lock"]
            return getattr(self, name)

    return Deferred
