"""A progress bar for work that may be long, which shows once it has proved to be."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from sys import modules
from typing import Any

SECONDS_BEFORE_A_BAR = 2.0
_is_wanted = ContextVar("is_wanted", default=True)


@contextmanager
def progress_shown(is_wanted: bool) -> Iterator[None]:
    """Allow or forbid bars within a block, in this thread."""
    token = _is_wanted.set(is_wanted)
    try:
        yield
    finally:
        _is_wanted.reset(token)


def progress_bar(**options: Any) -> Any:
    """Return a bar. It stays hidden if the caller, or pgmpy's own switch, has asked for none."""
    from tqdm.auto import tqdm

    switch = getattr(modules.get("pgmpy"), "config", None)
    is_shown = _is_wanted.get() and getattr(switch, "SHOW_PROGRESS", True)
    return tqdm(delay=SECONDS_BEFORE_A_BAR, disable=not is_shown, **options)
