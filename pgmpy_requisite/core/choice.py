"""Which back end is in use. The choice is made once, here."""

import os
import sys
from importlib import import_module
from types import ModuleType
from typing import Literal

from ..warning import SpeedWarning, warn

_VARIABLE = "PGMPY_REQUISITE_BACKEND"


def _compiled_core() -> ModuleType | None:
    wanted = os.environ.get(_VARIABLE, "").strip().lower()
    if wanted not in ("", "native", "numpy"):
        raise ImportError(f'{_VARIABLE} is "native" or "numpy", not {os.environ[_VARIABLE]!r}.')
    if wanted == "numpy":
        return None
    try:
        return _imported_core()
    except ImportError as error:
        from .installation import advice

        absent = f"the compiled core of pgmpy-requisite cannot be loaded ({error})"
        if isinstance(error, ModuleNotFoundError):
            absent = "pgmpy-requisite lacks its compiled core"
        if wanted:
            raise ImportError(f"{_VARIABLE} is native, but {absent}. {advice()}") from error
        warn(
            SpeedWarning(
                f"Queries will be right but much slower, because {absent}. {advice()}\nTo go "
                f"without it and without this warning, set {_VARIABLE}=numpy."
            )
        )
        return None


def _imported_core() -> ModuleType:
    try:
        return import_module("._native", __package__)
    except ModuleNotFoundError:
        from .installation import has_same_code, hidden_package

        if not ((hidden := hidden_package()) and has_same_code(hidden)):
            raise
    sys.modules[__package__].__path__.append(str(hidden / "core"))
    return import_module("._native", __package__)


native = _compiled_core()


def backend() -> Literal["native", "numpy"]:
    """Return which back end does the arithmetic.

    It is the compiled core if that was built at installation, and otherwise the NumPy reference,
    which gives the same answers more slowly. The environment variable ``PGMPY_REQUISITE_BACKEND``
    forces one of them, if it is set before the package is first used.

    Returns
    -------
    {"native", "numpy"}

    Raises
    ------
    ImportError
        If that variable asks for a back end that is absent.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> rq.backend() in ("native", "numpy")
    True
    """
    return "numpy" if native is None else "native"
