"""Names as bnlearn and pgmpy write them: any text, with no quotes or escapes.

Both lay their files out in fixed lines, which show where a name starts and ends. So the signs that
a format's grammar would trip over are hidden in those places, and revealed once the text has been
cut up. A list is then split by the number of states that it declares, or by the names that are
known. What can still be read in two ways is refused.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, islice, repeat

from ..errors import FileFormatError
from ..support.comma_lists import QUOTED
from ..support.wording import listed

MOST_READINGS = 200
MOST_NAMES = 100  # in one reading
_SIGNS = '"{};%=/\\'
# No decoded text has a lone surrogate.
_HIDDEN = {ord(sign): 0xDC00 + ord(sign) for sign in _SIGNS}
_REVEALED = {hidden: sign for sign, hidden in _HIDDEN.items()}
_QUOTED = re.compile(QUOTED)

Gap = re.Pattern[str]
BAR, COMMA, ANY_GAP = (re.compile(it) for it in (r"\s*\|\s*", r"\s*,\s*", r"[\s,|]+"))
SPACE = re.compile(r"\s+")


def hidden(name: str) -> str:
    """Return a name in which no grammar finds a sign of its own."""
    return name.translate(_HIDDEN)


def revealed(text: str) -> str:
    """Undo `hidden`."""
    return text if text.isascii() else text.translate(_REVEALED)


def with_names_hidden(text: str, place: re.Pattern[str], change: Callable[[str], str]) -> str:
    """Return a text with `change` applied to the last group of each match, which ends it."""

    def changed(match: re.Match[str]) -> str:
        name = match[match.lastindex or 0]
        return match[0][: len(match[0]) - len(name)] + change(name)

    return place.sub(changed, text)


def outside_quotes(text: str) -> str:
    """Return a list without the names that are in quotes."""
    return _QUOTED.sub("", text) if '"' in text else text


class KnownNames:
    """Names that may stand in a text, bare or in quotes."""

    def __init__(self, names: Iterable[str]) -> None:
        bare = {name: name for name in names}
        self._names = {f'"{name}"': name for name in bare} | bare
        self._lengths = sorted({*map(len, self._names)})

    def starting_at(self, text: str, start: int) -> Iterator[tuple[str, int]]:
        """Yield each name that starts at a position, and where it ends."""
        for length in self._lengths:
            if start + length > len(text):
                return
            if (name := self._names.get(text[start : start + length])) is not None:
                yield name, start + length


def readings(text: str, names: Iterable[KnownNames], gaps: Iterable[Gap]) -> list[list[str]]:
    """Return each way to read a text as one of the first `names`, a gap, one of the next, ..."""
    text, found = text.strip(), list[list[str]]()
    ways: list[tuple[list[str], int]] = [([], 0)]
    for known, gap in islice(zip(names, gaps), MOST_NAMES):
        ways, earlier = [], ways
        for before, start in earlier:
            for name, end in known.starting_at(text, start):
                after = gap.match(text, end)
                ways += [([*before, name], after.end())] if after else []
                found += [[*before, name]] * ((after.end() if after else end) == len(text))
            if len(ways) + len(found) > MOST_READINGS:
                raise FileFormatError(f"{text[:60]!r} can be split into names in too many ways.")
        if not ways:
            break
    return found


def families(text: str, nodes: KnownNames, first: Gap, others: Gap) -> list[list[str]]:
    """Return each way to read a text as different nodes."""
    found = readings(text, repeat(nodes), chain([first], repeat(others)))
    return [names for names in found if len({*names}) == len(names)]


def size_test(numbers: str, size_of: Callable[[list[str]], int]) -> Callable[[list[str]], bool]:
    """Return the test of whether a reading fits the numbers of its table."""
    count = cache(lambda: sum(1 for _ in re.finditer(r"[^\s()]+", numbers)))
    return lambda names: size_of(names) == count()


def the_only(
    found: Sequence[list[str]], text: str, *tests: Callable[[list[str]], bool]
) -> list[str] | None:
    """Return the one reading that there is, or that the tests leave; or None if there is none."""
    for test in tests:
        found = [*filter(test, found)] or found if len(found) > 1 else found
    if len(found) > 1:
        raise FileFormatError(
            f"{text.strip()[:80]!r} can be read as {listed(found[0])} or as {listed(found[1])}.",
            advice="Rename one of these in the program that wrote the file.",
        )
    return found[0] if found else None
