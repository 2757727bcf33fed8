"""The layout of BIF that pgmpy's reader and ours are sure to read alike.

pgmpy searches its text for patterns, so elsewhere it may skip a block, or find one in a name. The
text here is as pgmpy has prepared it, without comments and quotes. Nothing is read from it.
"""

import re
from functools import lru_cache

from ..adapter import Release
from ..network import MOST_PARENTS

_GAP = r"[ \t]*"
_PROPERTIES = r"(?:\s*property [^;{}\n]*;)*"
_NUMBERS = r"[-+.0-9eE][-+.0-9eE, \t\n]*;"
_END = r"\s*\}\n"
_NETWORK = re.compile(rf"\s*network +[A-Za-z0-9_-]+ *\{{{_PROPERTIES}{_END}", re.ASCII)
_LIKE_A_TABLE = re.compile(r"(?:table|default)\s*[-+.0-9eE]")
_NO_NUMBER = re.compile(r",\s*,")


class _Layout:
    def __init__(self, release: Release) -> None:
        name = r"[A-Za-z0-9_-]+"
        self._state = word = r"[!#-'*+\--:<-z~]+"  # ASCII, without brackets and separators
        self._whole = " *{} "
        if release == "1.1":
            self._whole = r"[ \t]*{}[ \t\n]"
            name, word = r"[\w.-]+", r"[^\s,(){};|]+"
            self._state = rf"{word}(?: {word})*"
        states = rf"{self._state}(?: *, *{self._state})+|{word}(?: +{word})*"
        self.variable = re.compile(
            rf"\s*variable +{name} *\{{{_PROPERTIES}\s*type +discrete *\[ *([0-9]{{1,9}}) *\] *"
            rf"\{{ *({states}) *\}} *;{_PROPERTIES}{_END}"
        )
        family = rf"{name}(?: *\| *{name}(?: *, *{name})*|(?: +{name})*)"
        self.head = re.compile(rf"\s*probability *\( *({family}) *\) *\{{{_GAP}(?=\n)")
        self.body = lru_cache(maxsize=64)(self._body)

    def _body(self, parents: int) -> re.Pattern[str]:
        key = " *, *".join([self._state] * parents)
        rows = rf"|(?:\s*\( *{key} *\){_GAP}{_NUMBERS})+" if parents else ""
        whole = self._whole.format("table" if parents else "(?:table|default)")
        return re.compile(rf"(?:\s*\n{whole}[ \t\n]*{_NUMBERS}{_GAP}(?=\n){rows}){_END}")


_layout_for = lru_cache(maxsize=1)(_Layout)


def is_plain_bif(text: str, release: Release) -> bool:
    """Return whether a text is a network, then variables, then tables, all in that layout."""
    if (found := _NETWORK.match(text)) is None or _NO_NUMBER.search(text):
        return False
    layout, position, variables, tables = _layout_for(release), found.end(), 0, 0
    while found := layout.variable.match(text, position):
        if int(found[1]) != len(found[2].split("," if "," in found[2] else None)):
            return False
        position, variables = found.end(), variables + 1
    while head := layout.head.match(text, position):
        parents = len(re.split(r"[ ,|]+", head[1])) - 1
        if parents > MOST_PARENTS or _LIKE_A_TABLE.search(head[1]):
            return False
        if (found := layout.body(parents).match(text, head.end())) is None:
            return False
        position, tables = found.end(), tables + 1
    keywords = text.count("variable"), text.count("probability")
    return keywords == (variables, tables) and not text[position:].strip()
