"""How a result shows itself in a notebook."""

import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any, ClassVar

from ..errors import RequisiteError


class Displayed:
    """A result that Jupyter shows as a line of summary, a picture and a table."""

    __slots__ = ()
    # Jupyter asks the result, but pages are made in a layer above it. The package sets this.
    _page_maker: ClassVar[Callable[[Any], str]]

    def _repr_html_(self) -> str:
        return Displayed._page_maker(self)


def show_pgmpys_factors() -> None:
    """Have a running notebook show pgmpy's factors and CPDs, unless it has a way already.

    A subclass that shows itself would not do: pgmpy multiplies only factors of exactly one class.
    """
    if shell := running_shell():
        formatter = shell.display_formatter.formatters["text/html"]
        for module, name in (("DiscreteFactor", "DiscreteFactor"), ("CPD", "TabularCPD")):
            if f"pgmpy.factors.discrete.{module}.{name}" not in formatter:
                formatter.for_type_by_name(f"pgmpy.factors.discrete.{module}", name, _page_or_none)


def _page_or_none(factor: Any) -> str | None:
    try:
        return Displayed._page_maker(factor)
    except (LookupError, TypeError, ValueError):  # a malformed one shows as it did
        return None


def running_shell() -> Any:
    """Return IPython's shell, if one is running."""
    return getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()


class MissingExtraError(RequisiteError, ImportError):
    """An optional dependency is not installed."""


def from_extra(module: str, extra: str, purpose: str) -> Any:
    """Import an optional dependency, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        if not isinstance(error, ModuleNotFoundError):  # a library of the system's may be absent
            raise MissingExtraError(
                f"{purpose} needs {module}, which is installed but cannot be loaded ({error})."
            ) from error
        raise MissingExtraError(
            f'{purpose} needs {module}. Install it with: pip install "pgmpy-requisite[{extra}]"'
        ) from error
