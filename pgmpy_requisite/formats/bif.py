"""The Bayesian Interchange Format, as bnlearn, JavaBayes and aGrUM write it.

Nearly all of a large file is rows of numbers. So the text is cut into blocks and rows by regular
expressions, and the numbers of a table are converted in one call.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product
from math import prod

import numpy as np

from ..errors import FileFormatError
from ..network import Array
from ..support.wording import listed, quoted
from .assembly import MOST_NODES, ModelBuilder, too_large
from .contents import NO_CONTROLS, Contents
from .scanning import DEEPEST, REPEATED, Scanner, table_in, without_comments, words_in

# The other BIF readers take these without quotes, as in bnlearn's own files.
_BARE_IN_BIF = re.compile(r"(?!.*/[/*])[\w.<>=+/-]+")


def _run_without(stops: str) -> str:
    """Return a pattern for text up to one of these characters outside quotes."""
    return rf'[^"{stops}]*(?:{_STRING}[^"{stops}]*){REPEATED}'


_STRING = r'"[^"\n]*"'
_STRING_OR_COMMENT = re.compile(rf"{_STRING}|//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_NAME = re.compile(r'"([^"\n]*)"|([^\s,|"]+)')
_BLOCK_START = re.compile(rf"\s*(network|variable|probability)\b({_run_without('{};')})\{{")
_BRACE_OR_STRING = re.compile(rf"{_STRING}|[{{}}]")
_PROPERTY = re.compile(rf"\s*property\b{_run_without(';')}(?:;|\Z)")
_TYPE = re.compile(
    rf"\s*type\s+discrete\s*\[\s*(\d{{1,9}})\s*\]\s*\{{({_run_without('}')})\}}\s*;?"
)
# The key of a row ends at its last bracket, because a state may hold one.
_ENTRY = re.compile(rf"\s*(?:\(({_run_without(';')})\)|(table|default)\b)([^;)]*);")


def parse_bif(text: str, builder: ModelBuilder) -> None:
    """Give the builder what BIF text describes, or raise `FileFormatError` with the line."""
    _Parser(text, builder).parse()


def _names(text: str) -> list[str]:
    return [in_quotes or bare for in_quotes, bare in words_in(text, _NAME)]


class _Parser(Scanner):
    def __init__(self, text: str, builder: ModelBuilder) -> None:
        has_comments = "//" in text or "/*" in text
        super().__init__(without_comments(text, _STRING_OR_COMMENT) if has_comments else text)
        self.builder = builder

    def parse(self) -> None:
        blocks = list(islice(self.blocks(), 2 * MOST_NODES + 2))
        if len(blocks) > 2 * MOST_NODES + 1:
            raise too_large("nodes", MOST_NODES)
        # A table may come before the variables that it uses.
        for head, end in blocks:
            if head[1] == "network":
                self.builder.name = " ".join(_names(head[2]))
            elif head[1] == "variable":
                self.read_variable(head, end)
        for head, end in blocks:
            if head[1] == "probability":
                self.read_table(head, end)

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
            if depth > DEEPEST:
                raise self.error(match.start(), f"Braces are nested more than {DEEPEST} deep.")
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
            height, width = self.builder.add_parents(node, parents)
        expected = f"a row of the table of {quoted(node)} that ends in ';'"
        # One more than a full set of rows and a default is enough to show that one repeats.
        entries = list(islice(self.statements(_ENTRY, head.end(), end, expected), height + 2))
        rows = self.rows(node, parents, (height, width), entries)
        if rows is not None:
            with self.at(head.start()):
                self.builder.add_table(node, rows)

    def rows(
        self, node: str, parents: list[str], shape: tuple[int, int], entries: list[re.Match[str]]
    ) -> Array | None:
        """Return a row for each combination of parent states, or None if some are left out."""
        height, width = shape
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
        texts = [entry[3].replace(",", " ") for entry in entries]
        if len(texts) != 1 and all(len(text.split()) == count for text in texts):
            with suppress(FileFormatError):  # the rows are then read one by one, to find the line
                return table_in(" ".join(texts), node, len(texts), count)
        rows = []
        for entry, text in zip(entries, texts):
            with self.at(entry.start()):
                rows.append(table_in(text, node, 1, count))
        return np.concatenate(rows)


def bif_lines(contents: Contents) -> Iterator[str]:
    """Yield BIF, with a row for each combination of parent states."""
    variables = contents.variables
    if any(variable.role != "chance" for variable in variables.values()):
        raise FileFormatError(
            "BIF cannot hold decisions or utilities. Write XMLBIF (.xmlbif), .net or .xdsl instead."
        )
    holdable = rf'[^"{NO_CONTROLS}]+'
    contents.require_names("BIF", holdable, holdable)
    if contents.remark:
        yield f"// {contents.remark}"
    yield f"network {contents.identifier()} {{\n}}"
    for name, _, states, _, _ in variables.values():
        yield f"variable {_in_bif(name)} {{"
        yield f"  type discrete [ {len(states)} ] {{ {', '.join(map(_in_bif, states))} }};\n}}"
    for name, variable in variables.items():
        given = f" | {', '.join(map(_in_bif, variable.parents))}" if variable.parents else ""
        yield f"probability ( {_in_bif(name)}{given} ) {{"
        keys = product(*([*map(_in_bif, variables[each].states)] for each in variable.parents))
        for key, line in zip(keys, variable.lines()):
            start = f"({', '.join(key)})" if key else "table"
            yield f"  {start} {line.replace(' ', ', ')};"
        yield "}"


def _in_bif(name: str) -> str:
    return name if _BARE_IN_BIF.fullmatch(name) else f'"{name}"'
