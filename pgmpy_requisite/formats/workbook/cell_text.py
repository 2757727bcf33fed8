"""The text that stands for a name in a cell or on a sheet's tab."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from ...support.wording import visible

LONGEST_LABEL = 200
LONGEST_SHEET_NAME = 31


def printable(text: str) -> str:
    """Return text that a spreadsheet program stores and gives back as it is."""
    return re.sub(r"_(?=x[0-9A-Fa-f]{1,4}_)", "_ ", visible(text))  # _x0041_ would be read as A


def labels_for(names: Iterable[Any]) -> list[str]:
    """Return a different text for each name."""
    texts = [printable(str(name))[:LONGEST_LABEL] for name in names]
    return distinct([text if text.strip() == text != "" else f'"{text}"' for text in texts])


def distinct(
    texts: Iterable[str], key: Callable[[str], str] = str, longest: int = 999
) -> list[str]:
    """Return the texts, with a number after each one that repeats an earlier one."""
    result, taken = [], set()
    for text in texts:
        label, count = _cut(text, longest), 1
        while key(label) in taken:
            count += 1
            label = f"{_cut(text, longest - len(f' ({count})'))} ({count})"
        taken.add(key(label))
        result.append(label)
    return result


def sheet_names(texts: Iterable[str], taken: list[str]) -> list[str]:
    """Return a name that Excel and LibreOffice allow for a sheet, for each text."""
    taken = [*taken, "History"]  # which Excel keeps for itself
    allowed = [re.sub(r"""[][\\/*?:'"]""", "_", text) for text in texts]
    return distinct([*taken, *allowed], str.casefold, LONGEST_SHEET_NAME)[len(taken) :]


def _cut(text: str, units: int) -> str:
    """Return the start of a text. Excel counts in UTF-16, where some characters are two."""
    return text.encode("utf-16-le")[: 2 * units].decode("utf-16-le", "ignore").rstrip()
