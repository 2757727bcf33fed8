"""The Bayesian Interchange Format, as bnlearn, JavaBayes and aGrUM write it.

Nearly all of a large file is rows of numbers. So the text is cut into blocks and rows by regular
expressions, and the numbers of a table are converted in one call.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from math import prod

import numpy as np

from ..errors import FileFormatError
from ..network import Array, Network
from ..wording import listed, quoted
from .assembly import NetworkBuilder

_STRING = r'"[^"\n]*"'
_STRING_OR_COMMENT = re.compile(rf"{_STRING}|//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_NAME = re.compile(r'"([^"\n]*)"|([^\s,|"]+)')
_BLOCK_START = re.compile(rf'\s*(network|variable|probability)\b((?:{_STRING}|[^"{{}};])*)\{{')
_BRACE_OR_STRING = re.compile(rf"{_STRING}|[{{}}]")
_PROPERTY = re.compile(rf'\s*property\b(?:{_STRING}|[^;"])*(?:;|\Z)')
_TYPE = re.compile(
    rf'\s*type\s+discrete\s*\[\s*(\d{{1,9}})\s*\]\s*\{{((?:{_STRING}|[^"}}])*)\}}\s*;?'
)
_ENTRY = re.compile(rf'\s*(?:\(([^")]*(?:{_STRING}[^")]*)*)\)|(table|default)\b)([^;]*);')
_SPACE = re.compile(r"\s*")


def parse_bif(text: str) -> Network:
    """Return the network that BIF text describes, or raise `FileFormatError` with the line."""
    return _Parser(text).parse()


def _without_comment(match: re.Match[str]) -> str:
    found = match[0]
    return found if found[0] == '"' else " " + "\n" * found.count("\n")


def _names(text: str) -> list[str]:
    return [in_quotes or bare for in_quotes, bare in _NAME.findall(text)]


class _Parser:
    def __init__(self, text: str) -> None:
        has_comments = "//" in text or "/*" in text
        self.text = _STRING_OR_COMMENT.sub(_without_comment, text) if has_comments else text
        self.builder = NetworkBuilder()

    def parse(self) -> Network:
        blocks = list(self.blocks())
        # A table may come before the variables that it uses.
        for keyword, read in (("variable", self.read_variable), ("probability", self.read_table)):
            for head, end in blocks:
                if head[1] == keyword:
                    read(head, end)
        return self.builder.finish()

    def error(self, position: int, message: str) -> FileFormatError:
        line = self.text.count("\n", 0, self.skip_space(position)) + 1
        return FileFormatError(f"Line {line}: {message}")

    def unexpected(self, position: int, expected: str) -> FileFormatError:
        start = self.skip_space(position)
        found = self.text[start : start + 40].partition("\n")[0].strip()
        return self.error(position, f"Expected {expected}, but found {found!r}.")

    @contextmanager
    def at(self, position: int) -> Iterator[None]:
        """Add the line to an error of the builder's."""
        try:
            yield
        except FileFormatError as error:
            raise self.error(position, str(error)) from None

    def skip_space(self, position: int) -> int:
        space = _SPACE.match(self.text, position)
        return space.end() if space else position

    def blocks(self) -> Iterator[tuple[re.Match[str], int]]:
        """Yield the head of each block and the position of its closing brace."""
        position = 0
        while self.skip_space(position) < len(self.text):
            head = _BLOCK_START.match(self.text, position)
            if head is None:
                raise self.unexpected(position, "a network, variable or probability block")
            end = self.closing_brace(head)
            yield head, end
            position = end + 1

    def closing_brace(self, head: re.Match[str]) -> int:
        text, start = self.text, head.end()
        end = text.find("}", start)
        if end >= 0 and text.find("{", start, end) < 0 and text.find('"', start, end) < 0:
            return end
        depth = 1
        for match in _BRACE_OR_STRING.finditer(text, start):
            depth += (match[0] == "{") - (match[0] == "}")
            if depth == 0:
                return match.start()
        raise self.error(head.start(), f"This {head[1]} block is never closed; is the file cut?")

    def statements(
        self, pattern: re.Pattern[str], position: int, end: int, expected: str
    ) -> Iterator[re.Match[str]]:
        """Yield the statements of a block, leaving out its properties."""
        while True:
            if match := pattern.match(self.text, position, end):
                yield match
            elif not (match := _PROPERTY.match(self.text, position, end)):
                break
            position = match.end()
        if self.skip_space(position) < end:
            raise self.unexpected(position, expected)

    def read_variable(self, head: re.Match[str], end: int) -> None:
        names = _names(head[2])
        if len(names) != 1:
            raise self.unexpected(head.start(), "one name after 'variable'")
        expected = f"'type discrete [n] {{...}}' for {quoted(names[0])}"
        types = list(self.statements(_TYPE, head.end(), end, expected))
        if len(types) != 1:
            raise self.error(head.start(), f"Expected one {expected}.")
        count, states = int(types[0][1]), _names(types[0][2])
        with self.at(types[0].start()):
            if count != len(states):
                raise FileFormatError(
                    f"{quoted(names[0])} is said to have {count} states but lists {len(states)}."
                )
            self.builder.add_node(names[0], states)

    def read_table(self, head: re.Match[str], end: int) -> None:
        inside = head[2].strip()
        names = _names(inside[1:-1])
        if inside[:1] != "(" or inside[-1:] != ")" or not names:
            raise self.unexpected(head.start(), "'probability (node | parents)'")
        node, *parents = names
        with self.at(head.start()):
            shape = self.builder.add_parents(node, parents)
        expected = f"a row of the table of {quoted(node)} that ends in ';'"
        entries = list(self.statements(_ENTRY, head.end(), end, expected))
        rows = self.rows(node, parents, shape, entries)
        if rows is not None:
            with self.at(head.start()):
                self.builder.add_table(node, rows)

    def rows(
        self, node: str, parents: list[str], shape: tuple[int, ...], entries: list[re.Match[str]]
    ) -> Array | None:
        """Return a row for each combination of parent states, or None if some are left out."""
        width, height = shape[0], prod(shape[1:])
        keyed = [entry for entry in entries if entry[2] is None]
        whole = [entry for entry in entries if entry[2] is not None]
        if len(whole) > 1:
            raise self.error(
                whole[1].start(), f"{quoted(node)} has more than one table or default."
            )
        positions = self.row_positions(node, parents, keyed)
        given = self.numbers(node, keyed, width)
        if not whole and len(keyed) < height:
            return None
        rows = np.empty((height, width))
        if whole and whole[0][2] == "table":
            rows[:] = self.numbers(node, whole, width * height).reshape(width, height).T
        elif whole:
            rows[:] = self.numbers(node, whole, width)
        rows[positions] = given
        return rows

    def row_positions(self, node: str, parents: list[str], keyed: list[re.Match[str]]) -> list[int]:
        states = [self.builder.states[parent] for parent in parents]
        # With every row present, a look-up by the key as bnlearn and aGrUM write it is quickest.
        plain = all(_names(" ".join(names)) == names for names in states)
        complete = plain and len(keyed) == prod(map(len, states))
        known = {", ".join(key): at for at, key in enumerate(product(*states))} if complete else {}
        positions = [
            known[entry[1]] if entry[1] in known else self.row_position(parents, states, entry)
            for entry in keyed
        ]
        if len(set(positions)) < len(positions):
            seen = set()
            for position, entry in zip(positions, keyed):
                if position in seen:
                    raise self.error(
                        entry.start(), f"{quoted(node)} has the row ({entry[1]}) twice."
                    )
                seen.add(position)
        return positions

    def row_position(
        self, parents: list[str], states: Sequence[list[str]], entry: re.Match[str]
    ) -> int:
        key = _names(entry[1])
        if len(key) != len(parents):
            raise self.unexpected(entry.start(), f"a state for each parent ({listed(parents)})")
        position = 0
        for parent, names, state in zip(parents, states, key):
            if state not in names:
                raise self.error(
                    entry.start(),
                    f"{quoted(parent)} has no state {quoted(state)}; "
                    f"its states are {listed(names)}.",
                )
            position = position * len(names) + names.index(state)
        return position

    def numbers(self, node: str, entries: list[re.Match[str]], count: int) -> Array:
        """Return the numbers of these entries, `count` from each, as the rows of an array."""
        words = [entry[3].replace(",", " ").split() for entry in entries]
        try:
            return np.array(words, dtype=np.float64).reshape(len(entries), count)
        except ValueError:
            pass
        for entry, row in zip(entries, words):
            for word in row:
                try:
                    float(word)
                except ValueError:
                    message = f"{word[:40]!r} in the table of {quoted(node)} is not a number."
                    raise self.error(entry.start(), message) from None
        entry, row = next((entry, row) for entry, row in zip(entries, words) if len(row) != count)
        raise self.error(
            entry.start(), f"{quoted(node)} needs {count} numbers here, but has {len(row)}."
        )
