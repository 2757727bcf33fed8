"""The Bayesian Interchange Format, as bnlearn, pgmpy, JavaBayes and aGrUM write it.

Nearly all of a large file is rows of numbers. So the text is cut into blocks and rows by regular
expressions, and the numbers of a table are converted in one call.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice, product, repeat
from math import prod

import numpy as np

from ..errors import FileFormatError
from ..network import Array, Mask
from ..support.caching import cached_property
from ..support.comma_lists import items_in, unquoted
from ..support.wording import listed, quoted
from .assembly import MOST_NODES, ModelBuilder, too_large
from .contents import NO_CONTROLS, Contents, digits, one_line
from .scanning import DEEPEST, MOST_NAMES, REPEATED, Scanner, table_in, without_comments, words_in
from .unquoted_names import (
    ANY_GAP,
    BAR,
    COMMA,
    KnownNames,
    families,
    hidden,
    outside_quotes,
    readings,
    revealed,
    the_only,
    with_names_hidden,
)

# The other BIF readers take these without quotes, as in bnlearn's own files.
_BARE_IN_BIF = re.compile(r"(?!.*/[/*])[\w.<>=+/-]+")
_IN_PROPERTY = str.maketrans('";{}', "',()")


def run_without(stops: str) -> str:
    """Return a pattern for text up to one of these characters outside quotes."""
    return rf'[^"{stops}]*(?:{STRING}[^"{stops}]*){REPEATED}'


STRING = r'"[^"\n]*"'
_STRING_OR_COMMENT = re.compile(rf"{STRING}|//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_NAME = re.compile(r'"([^"\n]*)"|([^\s,|"]+)')
_BLOCK_START = re.compile(rf"\s*(network|variable|probability)\b({run_without('{};')})\{{")
_BRACE_OR_STRING = re.compile(rf"{STRING}|[{{}}]")
_PROPERTY = re.compile(rf"\s*property\b{run_without(';')}(?:;|\Z)")
_TYPE = re.compile(rf"\s*type\s+discrete\s*\[\s*(\d{{1,9}})\s*\]\s*\{{({run_without('}')})\}}\s*;?")
_LABEL_KEY = r"(?:label|title|description)\s*="
_LABEL = re.compile(
    rf'\bproperty\s+(?:{_LABEL_KEY}\s*(?:"([^"\n]*)"|([^";]*))|"{_LABEL_KEY}([^"\n]*)")',
    re.IGNORECASE,
)
_POSITION = re.compile(r'\bproperty\s+"?position\s*=\s*"?([^";]*)', re.IGNORECASE)
# The key of a row ends at its last bracket, because a state may hold one.
_ENTRY = re.compile(rf"\s*(?:\(([^;\")]*|{run_without(';')})\)|(table|default)\b)([^;)]*);")
# The places for names in the lines of bnlearn and pgmpy, in BIF and in DSC.
_IN_DECLARATIONS = re.compile(
    r"\n(?:(?:variable|node) (.+)(?= \{\n +type )|network (.+)(?= \{\n\})"
    r"| {1,8}type (?:: )?discrete \[ \d+ \] (?:= )?\{ (.*)(?= \};\n(?!\s*\};))"
    r'|    property [^"=\n]+ = (.*)(?= ;\n))'
)
_IN_TABLES = re.compile(r"\n(?:probability \( (.+)(?= \) \{\n)| +\((.*)(?=\) [^();\n]*;\n))")
_BLANK_NAME = re.compile(r"^ , |, , |,  $")
_SIGN = re.compile(r'["{};]|/[/*]')
_MORE_THAN_NAMES = re.compile(r"[;{]\s*/[/*]|\};\s|;\s+(?:\}|property\b|type\b)")


def parse_bif(text: str, builder: ModelBuilder) -> None:
    """Give the builder what BIF text describes, or raise `FileFormatError` with the line."""
    BifParser(text, builder).parse()


def names_in(text: str) -> list[str]:
    """Return the names in a list, without their quotes."""
    return [in_quotes or bare for in_quotes, bare in words_in(text, _NAME)]


def states_in(text: str, count: int) -> list[str] | None:
    """Return the names in a list, if there is a way to find so many. The likelier ways go first."""
    words, has_blank_name = names_in(text), _BLANK_NAME.search(text)
    if count > MOST_NAMES or (len(words) == count and not (has_blank_name or {*'"|'} & {*text})):
        return words if len(words) == count else None
    text = text.strip()
    ways = (
        text[1:-1].split('", "', count) if len(text) > 1 and text[0] == text[-1] == '"' else None,
        [*islice(items_in(text, heeds_brackets=False), count + 1)],
        words if text.endswith(",") else None,
        [*map(unquoted, text.split(", ", count))],
        [*islice(items_in(text), count + 1)],
        words,
    )
    return next((way for way in ways if way is not None and len(way) == count), None)


def _hidden_if_odd(names: str) -> str:
    """Hide names that hold signs, unless those are comments or statements that someone added."""
    if not _SIGN.search(outside := outside_quotes(names)):
        return names
    return (
        names
        if "*/" in outside.partition("/*")[2] or _MORE_THAN_NAMES.search(outside)
        else hidden(names)
    )


class BifParser(Scanner):
    """Reads BIF. The parser of DSC changes the patterns, the variables and the keys of rows."""

    variable_keyword, block_start, entry = "variable", _BLOCK_START, _ENTRY

    def __init__(self, text: str, builder: ModelBuilder) -> None:
        declared = with_names_hidden(f"\n{text}", _IN_DECLARATIONS, _hidden_if_odd)[1:]
        if declared != text:
            text = with_names_hidden(declared, _IN_TABLES, _hidden_if_odd)
        del declared
        has_comments = "//" in text or "/*" in text
        super().__init__(without_comments(text, _STRING_OR_COMMENT) if has_comments else text)
        self.builder = builder
        self._keys: dict[str, Mapping[str, int]] = {}
        # Where names are not quoted and are not single words, only knowing them can split a list.
        self._has_odd_names = False
        self._with_odd_states = set[str]()
        self._known_states = cache(lambda node: KnownNames(self._keys[node]))

    def parse(self) -> None:
        blocks = list(islice(self.blocks(), 2 * MOST_NODES + 2))
        if len(blocks) > 2 * MOST_NODES + 1:
            raise too_large("nodes", MOST_NODES)
        # A table may come before the variables that it uses.
        for head, end in blocks:
            if head[1] == "network":
                self.builder.name = unquoted(revealed(head[2]))
            elif head[1] == self.variable_keyword:
                self.read_variable(head, end)
        for head, end in blocks:
            if head[1] == "probability":
                self.read_table(head, end)

    def blocks(self) -> Iterator[tuple[re.Match[str], int]]:
        """Yield the head of each block and the position of its closing brace."""
        position = 0
        while self.skip_space(position) < len(self.text):
            head = self.block_start.match(self.text, position)
            if head is None:
                raise self.unexpected(
                    position, f"a network, {self.variable_keyword} or probability block"
                )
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

    def name_in(self, head: re.Match[str]) -> str:
        text = revealed(head[2]).strip()
        if not text or "\n" in text:
            raise self.unexpected(head.start(), f"one name after '{head[1]}'")
        self._has_odd_names |= names_in(text) != [name := unquoted(text)]
        return name

    def read_variable(self, head: re.Match[str], end: int) -> None:
        node = self.name_in(head)
        expected = f"'type discrete [n] {{...}}' for {quoted(node)}"
        types = list(self.statements(_TYPE, head.end(), end, expected))
        if len(types) != 1:
            raise self.error(head.start(), f"Expected one {expected}.")
        self.add_node(node, types[0], types[0][2])
        if label := _LABEL.search(self.text, head.end(), end):
            self.builder.describe(node, revealed(label[1] or label[2] or label[3] or "").strip())
        if position := _POSITION.search(self.text, head.end(), end):
            self.builder.place(node, position[1])

    def add_node(self, node: str, statement: re.Match[str], text: str) -> None:
        """Declare a node, given the statement that begins with the count of its states."""
        text, count = revealed(text), int(statement[1])
        with self.at(statement.start()):
            if (states := states_in(text, count)) is None:
                items = sum(1 for _ in islice(items_in(text), MOST_NAMES))
                raise FileFormatError(
                    f"{quoted(node)} is said to have {count} states but lists "
                    f"{items if items > 1 else len(names_in(text))}."
                    + ' If a state holds a comma, put it in "quotes", here and in the tables.'
                    * (items > count)
                )
            self.builder.add_node(node, states)
        self._keys[node] = self.keys_of(states)
        if states != names_in(text):
            self._with_odd_states.add(node)

    def keys_of(self, states: Sequence[str]) -> Mapping[str, int]:
        """Return the position of each state, by how a row's key names it."""
        return {state: at for at, state in enumerate(states)}

    def unknown_key(self, parent: str, key: str) -> FileFormatError:
        return FileFormatError(
            f"{quoted(parent)} has no state {quoted(key)}; "
            f"its states are {listed(self.builder.states[parent])}."
        )

    @cached_property
    def _nodes(self) -> KnownNames:
        return KnownNames(self._keys)

    def family_in(self, text: str) -> list[str]:
        """Return the node and the parents that the head of a table names."""
        if not self._has_odd_names:
            return names_in(text)
        found = families(text, self._nodes, BAR, COMMA)
        family = the_only(found or families(text, self._nodes, ANY_GAP, ANY_GAP), text)
        return family or [*islice(filter(None, items_in(text.replace("|", ",", 1))), MOST_NAMES)]

    def read_table(self, head: re.Match[str], end: int) -> None:
        inside = revealed(head[2]).strip()
        with self.at(head.start()):
            names = self.family_in(inside[1:-1])
        if inside[:1] != "(" or inside[-1:] != ")" or not names:
            raise self.unexpected(head.start(), "'probability (node | parents)'")
        node, *parents = names
        with self.at(head.start()):
            height, width = self.builder.add_parents(node, parents)
        if not height:
            return
        expected = f"a row of the table of {quoted(node)} that ends in ';'"
        # One more than a full set of rows and a default is enough to show that one repeats.
        entries = list(islice(self.statements(self.entry, head.end(), end, expected), height + 2))
        rows, blank = self.rows(node, parents, (height, width), entries)
        with self.at(head.start()):
            if blank is None:
                self.builder.add_table(node, rows)
            else:
                self.builder.add_unfinished(node, rows, blank)

    def rows(
        self, node: str, parents: list[str], shape: tuple[int, int], entries: list[re.Match[str]]
    ) -> tuple[Array, Mask | None]:
        """Return a row for each combination of parent states, and any that are left out."""
        height, width = shape
        keyed = [entry for entry in entries if entry[2] is None]
        whole = [entry for entry in entries if entry[2] is not None]
        if len(whole) > 1:
            raise self.error(
                whole[1].start(), f"{quoted(node)} has more than one table or default."
            )
        positions = self.row_positions(node, parents, keyed)
        given = self.numbers(node, keyed, width)
        rows, blank = np.empty((height, width)), None
        if not whole and len(keyed) < height:
            blank = np.ones(height, bool)
            blank[positions] = False
        if whole and whole[0][2] == "table":
            rows[:] = self.numbers(node, whole, width * height).reshape(width, height).T
        elif whole:
            rows[:] = self.numbers(node, whole, width)
        rows[positions] = given
        return rows, blank

    def row_positions(self, node: str, parents: list[str], keyed: list[re.Match[str]]) -> list[int]:
        states = [self._keys[parent] for parent in parents]
        # With every row present, a look-up by the key as the usual programs write it is quickest.
        known = {}
        if len(keyed) == prod(map(len, states)) and all(
            it == it.strip() for its in states for it in its
        ):
            known = {", ".join(key): at for at, key in enumerate(product(*states))}
        if len(known) < len(keyed):  # two rows are written alike
            known = {}
        positions = [
            self.row_position(parents, states, entry) if at is None else at
            for entry in keyed
            for at in [known.get((entry[1] or "").strip())]
        ]
        if len(set(positions)) < len(positions):
            seen = set()
            for position, entry in zip(positions, keyed):
                if position in seen:
                    raise self.error(
                        entry.start(),
                        f"{quoted(node)} has the row ({revealed(entry[1] or '')}) twice.",
                    )
                seen.add(position)
        return positions

    def row_position(
        self, parents: list[str], states: Sequence[Mapping[str, int]], entry: re.Match[str]
    ) -> int:
        key: list[str] | None = names_in(text := revealed(entry[1] or ""))
        if not self._with_odd_states.isdisjoint(parents):
            with self.at(entry.start()):
                key = self.odd_key(parents, text)
        if key is None or len(key) != len(parents):
            raise self.unexpected(entry.start(), f"a state for each parent ({listed(parents)})")
        position = 0
        for parent, names, state in zip(parents, states, key):
            if state not in names:
                raise self.error(entry.start(), str(self.unknown_key(parent, state)))
            position = position * len(names) + names[state]
        return position

    def odd_key(self, parents: list[str], text: str) -> list[str] | None:
        """Return the states of a row, or if they are not known, what seems to be meant."""
        known = [*map(self._known_states, parents)]
        for gap in (COMMA, ANY_GAP):
            if found := [it for it in readings(text, known, repeat(gap)) if len(it) == len(known)]:
                return the_only(found, text)
        return states_in(text, len(parents))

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
    if any(variable.role != "chance" for variable in contents.variables.values()):
        raise FileFormatError(
            "BIF cannot hold decisions or utilities.",
            advice="Write XMLBIF (.xmlbif), .net or .xdsl instead.",
        )
    holdable = rf'[^"{NO_CONTROLS}]+'
    contents.require_names("BIF", holdable, holdable)
    contents.require_lists("BIF", MOST_NAMES)
    # Other readers end a property at any semicolon or brace.
    contents = contents.as_written(
        contents.identifier(), lambda text: one_line(text).translate(_IN_PROPERTY)
    )
    variables = contents.variables
    if contents.remark:
        yield f"// {contents.remark}"
    yield f"network {contents.name} {{\n}}"
    for name, variable in variables.items():
        states = ", ".join(map(_in_bif, variable.states))
        yield f"variable {_in_bif(name)} {{"
        yield f"  type discrete [ {len(variable.states)} ] {{ {states} }};"
        if variable.description:
            yield f'  property label = "{variable.description}";'
        if variable.position:
            yield f"  property position = ({', '.join(map(digits, variable.position))});"
        yield "}"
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
