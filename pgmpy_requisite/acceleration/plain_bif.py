"""The layout of BIF that pgmpy's reader and ours are sure to read alike.

pgmpy searches its text for patterns, so elsewhere it may skip a block, or find one in a name. The
text here is as pgmpy has prepared it, without comments and quotes. Nothing is read from it.
"""

import re
from functools import cache

from ..adapter import Release

_GAP = r"[ \t]*"
_PROPERTIES = r"(?:\s*property [^;{}\n]*;)*"
_NUMBERS = r"[-+.0-9eE][-+.0-9eE, \t]*;"
_END = r"\s*\}\n"
_NETWORK = re.compile(rf"\s*network +[A-Za-z0-9_-]+ *\{{{_PROPERTIES}{_END}")
# Numbers after a keyword in a name would be taken for a table's, and no number may be left out.
_MISLEADING = re.compile(r"(?:table|default)\s*[-+.0-9eE]")
_BETWEEN_NUMBERS = re.compile(r",[ \t]*,")


@cache
def _blocks(release: Release) -> tuple[re.Pattern[str], re.Pattern[str]]:
    name = r"[A-Za-z0-9_-]+"
    state = word = r"[!#-'*+\--:<-z~]+"  # ASCII, without brackets and separators
    if release == "1.1":
        name, word = r"[\w.-]+", r"[^\s,(){};|]+"
        state = rf"{word}(?: {word})*"
    states = rf"(?:{state}(?: *, *{state})+|{word}(?: +{word})*)"
    variable = (
        rf"\s*variable +{name} *\{{{_PROPERTIES}\s*type +discrete *\[ *[0-9]+ *\] *"
        rf"\{{ *{states} *\}} *;{_PROPERTIES}{_END}"
    )
    family = rf"{name}(?: *\| *{name}(?: *, *{name})*|(?: +{name})*)"
    row = rf"\s*\( *{state}(?: *, *{state})* *\){_GAP}{_NUMBERS}"
    table = (
        rf"\s*probability *\( *({family}) *\) *\{{{_GAP}(?=\n)"
        rf"(?:\s*\n *table +{_NUMBERS}{_GAP}(?=\n)|(?:{row})+){_END}"
    )
    return re.compile(variable), re.compile(table)


def is_plain_bif(text: str, release: Release) -> bool:
    """Return whether a text is a network, then variables, then tables, all in that layout."""
    if (found := _NETWORK.match(text)) is None or _BETWEEN_NUMBERS.search(text):
        return False
    position = found.end()
    for keyword, block in zip(("variable", "probability"), _blocks(release)):
        count = 0
        while found := block.match(text, position):
            if found.lastindex and _MISLEADING.search(found[1]):
                return False
            position, count = found.end(), count + 1
        if text.count(keyword) != count:
            return False
    return not text[position:].strip()
