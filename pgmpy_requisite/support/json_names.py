"""Names that are not text, in a form that JSON holds. Nothing is ever unpickled or evaluated."""

import datetime
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import InvalidModelError
from .wording import quoted

# Each kind of name that is stored as text: how to write it, and how to read it.
_AS_TEXT: dict[type, tuple[Callable[[Any], str], Callable[[str], Any]]] = {
    bytes: (bytes.hex, bytes.fromhex),
    Decimal: (str, Decimal),
    Fraction: (str, Fraction),
    datetime.date: (datetime.date.isoformat, datetime.date.fromisoformat),
    datetime.datetime: (datetime.datetime.isoformat, datetime.datetime.fromisoformat),
    datetime.time: (datetime.time.isoformat, datetime.time.fromisoformat),
}


def to_json(name: Any) -> Any:
    """Return a name in a form that JSON holds, or refuse one that could not come back."""
    if isinstance(name, np.number | np.bool_ | np.str_):
        name = name.item()
    kind = type(name)
    if name is None or kind in (str, int, float, bool):
        return name
    if kind.__name__ == "RangedName":  # whoever stores it keeps its range apart
        return str(name)
    if isinstance(name, tuple):
        return [*map(to_json, name)]
    if kind is frozenset:
        return {"frozenset": [*map(to_json, sorted(name, key=repr))]}
    if kind in _AS_TEXT:
        return {kind.__name__: _AS_TEXT[kind][0](name)}
    if kind.__module__.startswith("pandas") and kind.__name__ == "Interval":
        return {"Interval": [to_json(name.left), to_json(name.right), name.closed]}
    if kind.__module__.startswith("pandas") and kind.__name__ == "Timestamp":
        return {"Timestamp": name.isoformat()}
    raise InvalidModelError(
        f"A file cannot hold the name {quoted(name)}, which is a {kind.__name__}.",
        advice="Use text, numbers, dates, intervals or tuples of those.",
    )


def from_json(stored: Any) -> Any:
    """Return the name that `to_json` was given."""
    if isinstance(stored, list):
        return tuple(map(from_json, stored))
    if not isinstance(stored, dict):
        return stored
    ((kind, content),) = stored.items()
    if kind == "frozenset":
        return frozenset(map(from_json, content))
    if kind in ("Interval", "Timestamp"):
        import pandas as pd

        return pd.Interval(*from_json(content)) if kind == "Interval" else pd.Timestamp(content)
    return {each.__name__: read for each, (_, read) in _AS_TEXT.items()}[kind](content)
