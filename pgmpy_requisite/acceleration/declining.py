"""How a stand-in leaves a call to pgmpy."""

from .. import adapter

ODD_ARGUMENTS = "an argument of another kind, or a mistake in one"


def require(is_handled: object, reason: str = ODD_ARGUMENTS) -> None:
    """Leave the call to pgmpy, unless this holds. The reason is for the report."""
    if not is_handled:
        raise adapter.DoubtError(reason)


def require_doubles() -> None:
    """Leave the call to pgmpy if it is set to another kind of number."""
    require(adapter.works_in_doubles(), "pgmpy is set to torch or float32")


def require_own_methods(model: object) -> None:
    """Leave the call to pgmpy if it would run a method of the model's own."""
    require(not adapter.is_overridden(model), "the model overrides a method")
