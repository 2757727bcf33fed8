"""How names, lists and sizes are written in messages."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from difflib import get_close_matches
from heapq import nlargest
from typing import Any
from unicodedata import normalize

LONGEST_LIST = 30
SHOWN_BESIDE_A_FAULT = 30  # characters
LONGEST_NAME_COMPARED = 100
MOST_NAMES_COMPARED = 2000
# What would break a line or an XML file, or turn the text after it around.
_CONTROL = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)


def quoted(name: object) -> str:
    """Return a name as Python writes it, but text as it was typed and NumPy's scalars bare."""
    if isinstance(name, str) and name.isprintable():
        return f'"{name}"' if "'" in name and '"' not in name else f"'{name}'"
    if hasattr(name, "to_tuple"):  # a node of pgmpy's dynamic networks
        name = name.to_tuple()
    item = getattr(name, "item", None)
    return repr(item() if item and getattr(name, "ndim", None) == 0 else name)


def plain_text(name: object) -> str:
    """Return a name as text to compare, whatever its case, outer spaces and form of accents."""
    return normalize("NFC", str(name)).strip().casefold()


def visible(text: str) -> str:
    """Return text with each control character written as its escape."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def pointing_at(text: str, position: int, subject: str, problem: str) -> str:
    """Return a message on a place in a text, with the text around it and a mark below."""
    start = text.rfind("\n", 0, position) + 1
    before = visible(text[max(start, position - SHOWN_BESIDE_A_FAULT) : position])
    after = visible(text[position : position + SHOWN_BESIDE_A_FAULT].partition("\n")[0])
    line = text.count("\n", 0, position) + 1
    return (
        f"Line {line}, column {position - start + 1} of {subject}: {problem}\n"
        f"  {before}{after}\n  {' ' * len(before)}^"
    )


def listed(names: Iterable[object], most: int | None = LONGEST_LIST) -> str:
    """Return the quoted names with commas between them, cut short after `most`."""
    every = list(names)
    shown = [*map(quoted, every[:most])]
    return shortened(shown + [""] * (len(every) - len(shown)), most) or "none"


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


def given_in_words(given: Mapping[Any, object]) -> str:
    """Return ``A=yes, B=2`` for the parents' states of a row, as a table or a chart shows them."""
    return ", ".join(f"{parent}={state}" for parent, state in given.items())


def suggestion(name: object, names: Iterable[object], cutoff: float = 0.6) -> str:
    """Return the end of a sentence: the names that look like `name`, or else a full stop."""
    by_text: dict[str, list[object]] = {}
    for known in names:
        by_text.setdefault(str(known).casefold(), []).append(known)
    text = plain_text(name)[:LONGEST_NAME_COMPARED]
    # Comparing takes microseconds for each name, so of very many only those that start alike count.
    near = [known for known in by_text if len(known) <= LONGEST_NAME_COMPARED]
    if len(near) > MOST_NAMES_COMPARED:
        near = nlargest(MOST_NAMES_COMPARED, near, key=lambda known: known[:4] == text[:4])
    close = get_close_matches(text, [*near, *by_text.keys() & {text} - {*near}], cutoff=cutoff)
    matches = [quoted(known) for text in close for known in by_text[text]]
    return f"; did you mean {' or '.join(matches)}?" if matches else "."


def look_alikes(headings: Iterable[Any], names: Iterable[Any]) -> dict[Any, list[Any]]:
    """Return, for each heading, the names that are some of its words, as in ``Age (group)``."""
    by_letters: dict[str, list[Any]] = {}
    for name in names:
        by_letters.setdefault("".join(_words(name)), []).append(name)
    found = {}
    for heading in headings:
        words = _words(heading)[:12]
        runs = ("".join(words[a:b]) for b in range(len(words), 0, -1) for a in range(b))
        found[heading] = [name for run in dict.fromkeys(runs) for name in by_letters.get(run, ())]
    return found


def _words(name: object) -> list[str]:
    return re.findall(r"[^\W_]+", plain_text(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name))))


def in_bytes(count: int) -> str:
    """Return a size such as ``1.5 GiB``. It may be too large for a float."""
    for power, unit in enumerate(("bytes", "KiB", "MiB", "GiB", "TiB", "PiB")):
        if count < 1024 ** (power + 1):
            return f"{count / 1024**power:.{1 if power else 0}f} {unit}"
    return f"{Decimal(count):.1e} bytes"
