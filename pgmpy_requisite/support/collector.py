"""Python's garbage collector, which would go over a great many new objects again and again."""

import gc
from collections.abc import Callable
from typing import Any, TypeVar

Result = TypeVar("Result")


def uncollected(make: Callable[..., Result], *arguments: Any) -> Result:
    """Put collections off for one short call, which makes some objects for each of many nodes."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        return make(*arguments)
    finally:
        if was_enabled:
            gc.enable()
