"""Lists of names with commas between them, where a name such as ``[0, 2)`` has one too."""

import re
from collections.abc import Iterator

from ..warning import InputWarning, warn
from .wording import listed

_END = r" ?[+-]?(?:[iI]nf|[\d.]{1,40}(?:[eE][+-]?\d{1,3})?) ?"
_INSIDE = r"[^\[\](){}\n]{0,200}"
_INTERVAL = rf"[\[\](]{_END},{_END}[\[\])]"  # whichever way its brackets face
# That, or text in brackets, which a smiley does not open.
BRACKETED = rf"{_INTERVAL}|(?<![:;])[\[(]{_INSIDE}(?:[\[(]{_INSIDE}[\])]{_INSIDE}){{0,20}}[\])]"
QUOTED = r'(?<![^\s,|])"[^"\n]*"(?![^\s,|])'
_COMMA = re.compile(rf"{QUOTED}|,")
_OUTER_COMMA = re.compile(rf"{QUOTED}|{BRACKETED}|,")


def unquoted(name: str) -> str:
    """Return a name without outer spaces, and without the quotes around it."""
    name = name.strip()
    return name[1:-1] if name[:1] == name[-1:] == '"' and name.count('"') == 2 else name


def items_in(text: str, heeds_brackets: bool = True) -> Iterator[str]:
    """Yield what stands between the commas that are not in quotes, or in brackets."""
    start = 0
    for match in (_OUTER_COMMA if heeds_brackets else _COMMA).finditer(text):
        if match[0] == ",":
            yield unquoted(text[start : match.start()])
            start = match.end()
    yield unquoted(text[start:])


def typed_states(text: str) -> list[str]:
    """Return the states in a list that someone has typed."""
    warn_of_odd_commas(text)
    return [*filter(None, items_in(text))]


def warn_of_odd_commas(text: str) -> None:
    """Warn of a number such as 1,500 among commas that have a space, or of a list in brackets."""
    outside = _OUTER_COMMA.sub(lambda match: match[0] if match[0] == "," else "x", text)
    if (
        outside.strip() == "x"
        and "," in text
        and '"' not in text
        and not re.fullmatch(_INTERVAL, text.strip())
    ):
        warn(
            InputWarning(
                f"{listed([text.strip()])} is one state.",
                advice="For several, leave out the brackets.",
            )
        )
    if ", " in outside and (cut := re.findall(r"(?<!\d)\d+,\d+", outside)):
        warn(
            InputWarning(
                f"The comma in {listed(cut, 5)} ends a state.",
                advice='To keep it, put the state in "quotes".',
            )
        )
