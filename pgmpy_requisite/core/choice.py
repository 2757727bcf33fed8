"""Which back end is in use. The choice is made once, here."""

import os
import warnings
from importlib import import_module
from types import ModuleType
from typing import Literal

_VARIABLE = "PGMPY_REQUISITE_BACKEND"


def _compiled_core() -> ModuleType | None:
    wanted = os.environ.get(_VARIABLE, "").strip().lower()
    if wanted not in ("", "native", "numpy"):
        raise ImportError(f'{_VARIABLE} is "native" or "numpy", not {os.environ[_VARIABLE]!r}.')
    if wanted == "numpy":
        return None
    try:
        return import_module("._native", __package__)
    except ImportError as error:
        from .reinstalling import advice

        absent = f"the compiled core of pgmpy-requisite cannot be loaded ({error})"
        if wanted:
            raise ImportError(f"{_VARIABLE} is native, but {absent}. {advice()}") from error
        warnings.warn(
            f"Queries will be right but much slower, because {absent}. To go without it and "
            f"without this warning, set {_VARIABLE}=numpy. {advice()}",
            stacklevel=2,
        )
        return None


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
