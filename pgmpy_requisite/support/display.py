"""How a result shows itself in a notebook."""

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


class MissingExtraError(RequisiteError, ImportError):
    """An optional dependency is not installed."""


def from_extra(module: str, extra: str, purpose: str) -> Any:
    """Import an optional dependency, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f'{purpose} needs {module}. Install it with: pip install "pgmpy-requisite[{extra}]"'
        ) from error
