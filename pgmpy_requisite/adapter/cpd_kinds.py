"""Which kind of CPD an object is. pgmpy plans other classes under the names of today's."""

from functools import lru_cache
from itertools import repeat

from ..errors import InvalidModelError
from .kinds import lineage
from .versions import unknown_class

# For each class, the attributes that we read: one list for each layout that it has had.
_LAYOUTS: dict[str, list[tuple[str, ...]]] = {
    "pgmpy.TabularCPD": [("variable", "variables", "state_names", "values")],
    "pgmpy.LinearGaussianCPD": [
        ("variable", "evidence", "beta", "std"),
        ("variable", "evidence", "mean", "variance"),  # pgmpy 0.1.26
    ],
    "pgmpy.FunctionalCPD": [("variable",)],
}


@lru_cache(maxsize=64)
def is_tabular(cls: type) -> bool:
    """Return whether a class is today's ``TabularCPD``, as far as its bases tell."""
    return {"pgmpy.TabularCPD", "pgmpy.DiscreteFactor"} <= lineage(cls).keys()


@lru_cache(maxsize=64)
def _layouts_of(cls: type) -> list[list[str]]:
    """Return them without what the class itself has, which may be a table built on demand."""
    layouts = next((_LAYOUTS[name] for name in lineage(cls) if name in _LAYOUTS), [])
    return [[name for name in names if not hasattr(cls, name)] for names in layouts]


def require_known_cpd(cpd: object) -> None:
    """Raise `InvalidModelError` unless this is one of pgmpy's CPDs, laid out as we know it."""
    cls: type = type(cpd)
    for names in _layouts_of(cls):
        if all(map(hasattr, repeat(cpd), names)):
            return
    raise unknown_class(cls, "CPD")


def require_tabular(cpd: object) -> None:
    """Raise `InvalidModelError` unless ``add_cpds`` can take this."""
    cls: type = type(cpd)
    if is_tabular(cls) or "CPD" in cls.__name__ or hasattr(cpd, "variable"):
        require_known_cpd(cpd)
    if not is_tabular(cls):
        raise InvalidModelError(f"add_cpds takes TabularCPDs, not a {cls.__name__}.")
