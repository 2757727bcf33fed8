"""How names, lists and sizes are written in messages."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from difflib import get_close_matches
from typing import Any
from unicodedata import normalize

LONGEST_LIST = 30
# What would break a line or an XML file, or turn the text after it around.
_CONTROL = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)


def quoted(name: object) -> str:
    """Return a name as Python writes it, but text as it was typed and NumPy's scalars bare."""
    if isinstance(name, str) and name.isprintable():
        return f'"{name}"' if "'" in name and '"' not in name else f"'{name}'"
    item = getattr(name, "item", None)
    return repr(item() if item and getattr(name, "ndim", None) == 0 else name)


def plain_text(name: object) -> str:
    """Return a name as text to compare, whatever its case, outer spaces and form of accents."""
    return normalize("NFC", str(name)).strip().casefold()


def visible(text: str) -> str:
    """Return text with each control character written as its escape."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def listed(names: Iterable[object], most: int | None = LONGEST_LIST) -> str:
    """Return the quoted names with commas between them, cut short after `most`."""
    return shortened([quoted(name) for name in names], most) or "none"


def shortened(items: list[str], most: int | None = LONGEST_LIST) -> str:
    """Return the items with commas between them, cut short after `most`."""
    if most is None or len(items) <= most:
        return ", ".join(items)
    return f"{', '.join(items[:most])} and {len(items) - most:,} more"


def counted(count: int, noun: str) -> str:
    """Return ``1 table`` or ``1,200 tables``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def assignments(states: Mapping[Any, object]) -> str:
    """Return ``'A'='yes', 'B'=2`` for a mapping from nodes to states."""
    return shortened([f"{quoted(node)}={quoted(state)}" for node, state in states.items()])


def suggestion(name: object, names: Iterable[object], cutoff: float = 0.6) -> str:
    """Return the end of a sentence: the names that look like `name`, or else a full stop."""
    by_text: dict[str, list[object]] = {}
    for known in names:
        by_text.setdefault(str(known).casefold(), []).append(known)
    close = get_close_matches(plain_text(name), by_text, cutoff=cutoff)
    matches = [quoted(known) for text in close for known in by_text[text]]
    return f"; did you mean {' or '.join(matches)}?" if matches else "."


def in_bytes(count: int) -> str:
    """Return a size such as ``1.5 GiB``. It may be too large for a float."""
    for power, unit in enumerate(("bytes", "KiB", "MiB", "GiB", "TiB", "PiB")):
        if count < 1024 ** (power + 1):
            return f"{count / 1024**power:.{1 if power else 0}f} {unit}"
    return f"{Decimal(count):.1e} bytes"
