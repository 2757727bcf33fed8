"""A spreadsheet's number or date as its cell shows it, and text that a spreadsheet leaves alone."""

import datetime
import re
from decimal import Decimal
from typing import Any, NamedTuple

# A number or a range, which no spreadsheet takes as a formula though it may begin with a sign.
_FIGURE = r"[+-]?(?:(?:\d[\d.,]*|[.,]\d+)(?:e[+-]?\d+)?%?|inf)"
_HARMLESS = re.compile(rf"-+|\+|{_FIGURE}(?: to {_FIGURE})?", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"(#,##)?(0+)(?:\.(0+))?(%?)")
_DATE_PART = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|am/pm|y+|m+|d+|h+|s+|.', re.IGNORECASE)
# Spreadsheets show this format, their default for dates, in the reader's own way.
_LOCAL_DATE = "mm-dd-yy"


class Formatted(NamedTuple):
    """A value that is shown otherwise than Python writes it. ``str()`` gives what is shown."""

    value: Any
    text: str

    def __str__(self) -> str:
        return self.text


def would_be_formula(text: str) -> bool:
    """Return whether a spreadsheet that opens a CSV would evaluate this cell."""
    return text.lstrip().startswith(("=", "+", "-", "@")) and not _HARMLESS.fullmatch(text.strip())


def formatted(value: Any, number_format: str) -> Any:
    """Return a cell's value, as `Formatted` if its format shows it otherwise and loses nothing."""
    text = None
    if isinstance(value, datetime.datetime | datetime.time):
        text = _date_text(value, number_format.partition(";")[0])
    elif isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e15:
        text = _number_text(value, number_format)
    return value if text in (None, str(value)) else Formatted(value, str(text))


def _number_text(value: float, number_format: str) -> str | None:
    match = _PLAIN_NUMBER.fullmatch(number_format)
    if match is None:
        return _masked(value, number_format)
    number, decimals = Decimal(repr(value)) * (100 if match[4] else 1), len(match[3] or "")
    width = len(match[2]) + (decimals and decimals + 1) + (number < 0)
    text = f"{number:0{width}.{decimals}f}"  # a separator of thousands would split a CSV for others
    return text + match[4] if Decimal(text) == number else None


def _masked(value: float, number_format: str) -> str | None:
    """Fill a mask such as a postcode's or an id's: ``00000-0000``, ``"P"000``."""
    parts = re.findall(r'"[^"]*"|\\.|.', number_format)
    digits = f"{int(value):0{parts.count('0')}d}"
    is_mask = all(part[0] in '"\\0- ()/' for part in parts) and len(digits) == parts.count("0")
    if not is_mask or value < 0 or value != int(value):
        return None
    each = iter(digits)
    return "".join(next(each) if part == "0" else _literal(part) for part in parts)


def _literal(part: str) -> str:
    return part[1:-1] if part[0] in '"[' and len(part) > 1 else part[-1]


def _date_text(value: datetime.datetime | datetime.time, number_format: str) -> str | None:
    is_time = isinstance(value, datetime.time)
    moment: Any = datetime.datetime.combine(datetime.date(1900, 1, 1), value) if is_time else value  # type: ignore[arg-type]
    parts = _DATE_PART.findall("yyyy-mm-dd" if number_format == _LOCAL_DATE else number_format)
    parts = [part for part in parts if part[0] != "["]
    codes = [part[0].lower() for part in parts if part[0].lower() in "ymdhs"]
    is_twelve = "am/pm" in map(str.lower, parts)
    shown, seen, at = [], set(), 0
    for part in parts:
        code, width = part[0].lower(), len(part)
        if code not in "ymdhs":
            shown.append(moment.strftime("%p") if part.lower() == "am/pm" else _literal(part))
            continue
        if code == "m" and ("h" in codes[max(0, at - 1) : at] or "s" in codes[at + 1 : at + 2]):
            code = "n"  # minutes
        shown.append(_field(moment, code, width, is_twelve))
        seen.add(code)
        at += 1
    needed = {
        "h": moment.hour,
        "n": moment.minute,
        "s": moment.second,
        "fraction": moment.microsecond,
    }
    needed.update({} if is_time else {"y": 1, "m": 1, "d": moment.day > 1})
    if all(code in seen for code, is_there in needed.items() if is_there):
        return "".join(shown)
    return str(value).removesuffix(" 00:00:00")


def _field(moment: datetime.datetime, code: str, width: int, is_twelve: bool) -> str:
    if code == "y":
        return f"{moment.year:04d}"[0 if width > 2 else 2 :]
    if width > 2 and code in "md":
        return moment.strftime({"m": ("%b", "%B"), "d": ("%a", "%A")}[code][width > 3])
    hour = (moment.hour - 1) % 12 + 1 if is_twelve else moment.hour
    numbers = {
        "m": moment.month,
        "d": moment.day,
        "h": hour,
        "n": moment.minute,
        "s": moment.second,
    }
    return f"{numbers[code]:0{min(width, 2)}d}"
