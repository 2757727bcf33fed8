"""The versions of pgmpy that are supported, and the error for what only a later one has."""

import sys

from ..errors import InvalidModelError


def supported_versions() -> str:
    """Return the sentences that name them, and the one that is in use."""
    in_use = getattr(sys.modules.get("pgmpy"), "__version__", None)
    this = f", and {in_use} is in use" if in_use else ""
    return (
        f"pgmpy-requisite supports the models and CPDs of pgmpy 0.1.26, 1.0 and 1.1{this}. For a "
        'later pgmpy, upgrade pgmpy-requisite, or go back with: pip install "pgmpy<1.2"'
    )


def unknown_class(cls: type, noun: str) -> InvalidModelError:
    """Return the error for a model or a CPD that is not laid out as in those versions."""
    return InvalidModelError(
        f"{cls.__name__} (from {cls.__module__}) is a kind of {noun} that is not known. "
        f"{supported_versions()}"
    )
