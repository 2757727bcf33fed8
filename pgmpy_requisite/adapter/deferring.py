"""Costly parts of pgmpy's objects, which a stand-in has no use for, made only if someone has."""

from collections.abc import Callable
from functools import cache
from threading import RLock
from typing import Any


def defer_grammar(reader: Any) -> None:
    """Give a ``BIFReader`` the patterns that it kept before pgmpy 1.1."""
    from pyparsing import And

    grammar = cache(lambda: (*reader.get_variable_grammar(), *reader.get_probability_grammar()))
    for at, name in enumerate(("name", "state", "property", "probability", "cpd")):
        setattr(reader, f"{name}_expr", _deferred(And, lambda at=at: grammar()[at]))  # type: ignore[misc]


def deferred_junction_tree(model: Any) -> Any:
    """Return an object that becomes the model's ``JunctionTree`` when it is first used."""
    from pgmpy.models import JunctionTree

    return _deferred(JunctionTree, model.to_junction_tree)


def _deferred(base: type, make: Callable[[], object]) -> Any:
    """Return an instance of `base` that becomes what `make` gives, when it is first used."""
    thing: Any = object.__new__(_deferring(base))
    object.__setattr__(thing, "__dict__", {"make": make, "lock": RLock()})
    return thing


@cache
def _deferring(base: type) -> type:
    class Deferred(base):  # type: ignore[misc]
        def __getattribute__(self, name: str) -> Any:
            held = object.__getattribute__(self, "__dict__")
            with held.get("lock") or RLock():
                if type(self) is Deferred:
                    made = held["make"]()
                    object.__setattr__(self, "__dict__", {**vars(made), "lock": held["lock"]})
                    object.__setattr__(self, "__class__", type(made))
                    del self.__dict__["lock"]
            return getattr(self, name)

    return Deferred
