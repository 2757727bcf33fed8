"""Numbers in a file of cases, whose decimal mark may be a point or a comma."""

import re
from collections.abc import Iterable

# Such as 2,500: more than a thousand in one country, and little more than 2 in another.
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}(?:[ '\xa0\u202f]\d{3})+(?:[.,]\d+)?")
_WITH_MARK = {
    mark: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+|\d*)(?:[{mark}]\d+)?(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def is_number(text: str, mark: str) -> bool:
    """Return whether a text is a number with this decimal mark."""
    return text[-1:].isdigit() and _WITH_MARK[mark].fullmatch(text) is not None


def doubtful_mark(text: str) -> str | None:
    """Return the sign in a number that could mark its decimals or its thousands."""
    match = _TWO_READINGS.fullmatch(text)
    return match and match[1]


def decimal_mark(text: str) -> str | None:
    """Return the decimal mark by which a text is a number, if there is just one."""
    marks = [mark for mark in _WITH_MARK if is_number(text, mark)]
    return marks[0] if len(marks) == 1 else None


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """Return the decimal marks that some cells show beyond doubt."""
    return {*filter(None, map(decimal_mark, {it.strip() for it in cells if type(it) is str}))}


def has_thousands_points(cells: Iterable[object]) -> bool:
    """Return whether some cell shows beyond doubt that a point marks thousands."""
    return any(type(it) is str and "." in it and decimal_mark(it.strip()) == "," for it in cells)


def without_spaces(text: str) -> str:
    """Return a number without the spaces or apostrophes that mark its thousands."""
    return re.sub(r"[\s']", "", text) if _SPACED.fullmatch(text) else text


def as_python_writes_it(text: str, mark: str) -> str:
    """Return a number that has this decimal mark."""
    return text.replace("." if mark == "," else ",", "").replace(",", ".")
