"""Hugin's NET language, as Hugin, SamIam, GeNIe, UnBBayes, bnlearn, pgmpy and aGrUM write it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import accumulate, pairwise
from operator import mul
from typing import NamedTuple

import numpy as np

from ..errors import FileFormatError
from ..network.intervals import ranges_between
from ..support.comma_lists import unquoted
from ..support.wording import quoted
from .assembly import MOST_NODES, ModelBuilder, Role, too_large
from .contents import NO_CONTROLS, Contents, one_line
from .scanning import MOST_NAMES, REPEATED, Scanner, table_in, without_comments, words_in
from .unquoted_names import (
    ANY_GAP,
    BAR,
    SPACE,
    KnownNames,
    families,
    hidden,
    outside_quotes,
    revealed,
    size_test,
    the_only,
    with_names_hidden,
)

# Older files have no escapes, so a backslash before the quote that ends a line's value is itself.
_STRING = rf'"[^"\\]*(?:(?:\\(?!"\s*;[ \t]*\n)[\s\S]|\\(?="\s*;[ \t]*\n))[^"\\]*){REPEATED}"'
_STRING_OR_COMMENT = re.compile(rf'{_STRING}|"[\s\S]*|%[^\n]*')
_NAME = re.compile(rf'{_STRING}|[^\s,"]+')
_HEAD = re.compile(r"\s*(?:(discrete|continuous)\s+)?([a-z]+)\b([^{};=]*)\{", re.IGNORECASE)
_CLOSE = re.compile(r"\s*\}\s*;?")
# aGrUM writes states without quotes, and its intervals hold a semicolon.
_ATTRIBUTE = re.compile(
    rf'\s*(?:(states)\s*=\s*\(([^")]*(?:{_STRING}[^")]*){REPEATED})\)\s*'
    rf'|([\w.-]+)\s*=([^";{{}}]*(?:{_STRING}[^";{{}}]*){REPEATED}));'
)
# The places for names in the lines of bnlearn and of pgmpy, and for pgmpy's attributes of a node.
_IN_NODES = re.compile(r'\nnode (.+)(?= \n\{\n  states = \( "|\{\n    states = \(")')
_IN_POTENTIALS = re.compile(r"\npotential \((.+)(?=\) \n\{\n  data |\)\{\n data )")
_IN_STATES = {  # by what stands between two states
    '" "': re.compile(r' \n\{\n  states = \( "(.*)(?=" \);\n)'),
    '"  "': re.compile(r'\{\n    states = \("(.*)(?="\);\n)'),
}
_IN_ATTRIBUTES = re.compile(rf'\{{\n    states = \(".*"\);\n((?:    .*;\n){REPEATED})(?=\}}\n)')
_IN_ATTRIBUTE = re.compile(r"(?m)^    \w+ = (.*)(?=;$)")
_MORE_THAN_A_STATE = re.compile(r'"(?:\s*,\s*|\s+)"|"\s*\)\s*;')
_SIGN = re.compile(r'["{};%=]')
_ROLES: dict[str, Role] = {"node": "chance", "decision": "decision", "utility": "value"}
_NO_BRACKETS = str.maketrans("()", "  ")
_IN_LABEL = str.maketrans('"\\', "'/")  # older readers know no escapes
_NET_KEYWORDS = {"chance": "node", "decision": "decision", "value": "utility"}
_RESERVED_IN_NET = "net|node|potential|decision|utility|function|class|instance|discrete|continuous"


class _Block(NamedTuple):
    keyword: str
    head: str
    start: int
    attributes: dict[str, tuple[int, str]]  # where each starts, and its value

    def value(self, name: str) -> str:
        return self.attributes.get(name, (0, ""))[1].strip()


def parse_net(text: str, builder: ModelBuilder) -> None:
    """Give the builder what NET text describes, or raise `FileFormatError` with the line."""
    text = _with_odd_names_hidden(text)
    scanner = Scanner(without_comments(text, _STRING_OR_COMMENT) if "%" in text else text)
    blocks = list(_blocks(scanner))
    # The language has y upwards, but UnBBayes writes it downwards.
    is_upwards = not any(key.startswith("UnBBayes") for it in blocks[:1] for key in it.attributes)
    for block in blocks:
        if block.keyword == "net":
            builder.name = "".join(_names(block.value("name"))[:1])
        elif block.keyword != "potential":
            with scanner.at(block.start):
                _read_node(block, builder, is_upwards)
    heads = (block.head for block in blocks if block.keyword in _ROLES)
    is_plain = all(
        _names(head) == [name] and "|" not in head for head, name in zip(heads, builder.roles)
    )
    nodes = None if is_plain else KnownNames(map(str, builder.roles))
    for block in blocks:
        if block.keyword == "potential":
            _read_potential(scanner, block, builder, nodes)


def _with_odd_names_hidden(text: str) -> str:
    if (declared := with_names_hidden(text, _IN_NODES, _hidden_name)) != text:
        text = with_names_hidden(declared, _IN_POTENTIALS, hidden)
    text = with_names_hidden(
        text, _IN_ATTRIBUTES, lambda it: with_names_hidden(it, _IN_ATTRIBUTE, _hidden_value)
    )
    for gap, place in _IN_STATES.items():
        text = with_names_hidden(text, place, partial(_hidden_states, gap))
    return text


def _hidden_name(name: str) -> str:
    return hidden(name) if _SIGN.search(outside_quotes(name)) else name


def _hidden_value(value: str) -> str:
    is_sound = re.fullmatch(_STRING, value) or re.search(r";\s*(?:%|\w+\s*=)", value)
    return value if is_sound else hidden(value)


def _hidden_states(gap: str, text: str) -> str:
    states = text.split(gap, MOST_NAMES)
    return text if any(map(_MORE_THAN_A_STATE.search, states)) else gap.join(map(hidden, states))


def _names(text: str) -> list[str]:
    if text.isascii() and "\\" not in text:
        return [name[1:-1] if name[0] == '"' else name for name in words_in(text, _NAME)]
    return [
        revealed(re.sub(r'\\([\\"])', r"\1", name[1:-1]) if name[0] == '"' else name)
        for name in words_in(text, _NAME)
    ]


def _blocks(scanner: Scanner) -> Iterator[_Block]:
    text, position, count = scanner.text, 0, 0
    while scanner.skip_space(position) < len(text):
        head = _HEAD.match(text, position)
        keyword = head[2].lower() if head else ""
        if head and (keyword in ("class", "function") or (head[1] or "").lower() == "continuous"):
            kind = {"class": "a class", "function": "a function node"}.get(keyword, "continuous")
            raise scanner.error(
                position,
                f"{quoted(revealed(head[3]).strip()[:80])} is {kind}, which cannot be "
                "represented. Only a plain net of discrete nodes can be read.",
            )
        if head is None or keyword not in ("net", "potential", *_ROLES):
            raise scanner.unexpected(position, "a net, node, decision, utility or potential block")
        block, position = _Block(keyword, head[3].strip(), position, {}), head.end()
        while match := _ATTRIBUTE.match(text, position):
            name = match[1] or match[3]
            if name in ("states", "data") and name in block.attributes:
                raise scanner.error(position, f"This block has `{name}` twice.")
            block.attributes[name] = position, match[2] or match[4] or ""
            position = match.end()
        close = _CLOSE.match(text, position)
        if close is None:
            raise scanner.unexpected(position, "'name = value;' or '}'")
        if (count := count + 1) > 2 * MOST_NODES + 1:
            raise too_large("nodes", MOST_NODES)
        yield block
        position = close.end()


def _read_node(block: _Block, builder: ModelBuilder, is_upwards: bool) -> None:
    node = (
        _names(block.head)[0]
        if re.fullmatch(_STRING, block.head)
        else unquoted(revealed(block.head))
    )
    if not block.head or "\n" in block.head:
        raise FileFormatError(f"Expected one name after '{block.keyword}'.")
    states = _names(block.value("states"))
    numbers = block.value("state_values").translate(_NO_BRACKETS).split()
    if not any(states):  # the labels of numbered, interval and Boolean nodes may be blank
        by_subtype = {
            "number": numbers,
            "interval": [f"{low} - {high}" for low, high in pairwise(numbers)],
            "boolean": ["false", "true"],
        }
        states = by_subtype.get(block.value("subtype")) or [*map(str, range(len(states)))]
    builder.add_node(node, states, _ROLES[block.keyword])
    if block.value("subtype") == "interval" and len(numbers) == len(states) + 1:
        with suppress(ValueError):  # without numbers, the states are no more than their names
            builder.ranges[node] = ranges_between([*map(float, numbers)])
    label = block.value("label") or block.value("description")
    builder.describe(node, "".join(_names(label)[:1]) if label[:1] == '"' else revealed(label))
    builder.place(node, revealed(block.value("position")), is_upwards)


def _family(block: _Block, builder: ModelBuilder, nodes: KnownNames | None) -> list[str]:
    """Return the node and the parents of a potential. Its numbers and brackets settle a doubt."""
    text, data = block.head[1:-1], block.value("data")
    own, _, given = text.partition("|")
    if nodes is None:
        return _names(own) + _names(given) if len(_names(own)) == 1 else []

    has_the_size = size_test(data, builder.entries_of)

    def has_the_depth(family: list[str]) -> bool:
        return data[: len(data) - len(data.lstrip("( \t\n"))].count("(") == len(family)

    text = revealed(text)
    found = families(text, nodes, BAR, SPACE) or families(text, nodes, BAR, ANY_GAP)
    return the_only(found, text, has_the_size, has_the_depth) or [
        revealed(own).strip(),
        *_names(given),
    ]


def _read_potential(
    scanner: Scanner, block: _Block, builder: ModelBuilder, nodes: KnownNames | None
) -> None:
    with scanner.at(block.start):
        family = _family(block, builder, nodes) if block.head[:1] + block.head[-1:] == "()" else []
    if not family:
        raise scanner.unexpected(block.start, "'potential (node | parents)'")
    node, *parents = family
    with scanner.at(block.start):
        height, width = builder.add_parents(node, parents)
    data = block.value("data")
    if not height:  # a decision's data would be a policy
        return
    start = block.attributes.get("data", (block.start,))[0]
    if data.count("(") != data.count(")"):
        raise scanner.error(start, f"The brackets in the table of {quoted(node)} do not match.")
    if data.strip("() \t\n"):
        with scanner.at(start):
            rows = table_in(data.translate(_NO_BRACKETS), node, height, width)
            builder.add_table(node, rows, are_weights=True)
        builder.add_experience(node, block.value("experience"))
    elif block.value("model_data").strip("(), \t\n"):
        raise scanner.error(
            block.start,
            f"{quoted(node)} is given by an equation, which cannot be represented. Have Hugin "
            "generate its table and save that.",
        )


def net_lines(contents: Contents) -> Iterator[str]:
    """Yield NET, with brackets around each parent's part of a table."""
    contents.require_names("Hugin NET", r"[\s\S]*", rf'[^"\\{NO_CONTROLS}]+')
    contents = contents.with_ids(rf"(?!(?:{_RESERVED_IN_NET})$)[A-Za-z_][A-Za-z0-9_]*", ".+")
    contents.require_lists("Hugin NET", MOST_NAMES)
    contents = contents.as_written(
        contents.identifier(), lambda text: one_line(text).translate(_IN_LABEL), rounds=True
    )
    variables = contents.variables
    if contents.remark:
        yield f"% {contents.remark}"
    yield f'net\n{{\n  name = "{contents.name}";\n  node_size = (80 40);\n}}'
    for (name, role, states, _, _, description, *_), (x, y) in zip(
        variables.values(), contents.positions()
    ):
        yield f'{_NET_KEYWORDS[role]} {name}\n{{\n  label = "{description or name}";'
        if states:
            yield f"""  states = ("{'" "'.join(states)}");"""
        yield f"  position = ({round(x)} {round(-y)});\n}}"
    # pgmpy gives a potential without data the data of the next one.
    for name, variable in sorted(variables.items(), key=lambda it: it[1].rows is None):
        given = f" | {' '.join(variable.parents)}" if variable.parents else ""
        yield f"potential ({name}{given})\n{{"
        sizes = [len(variables[parent].states) for parent in variable.parents]
        if variable.rows is not None:
            yield "  data ="
            # A row of one utility has no brackets of its own.
            yield from _bracketed(variable.lines(), sizes, variable.role != "value" or not sizes)
        if variable.experience is not None:
            yield "  experience ="
            cases = map(repr, np.nan_to_num(variable.experience, posinf=0).tolist())
            yield from _bracketed(cases, sizes, not sizes)
        yield "}"


def _bracketed(lines: Iterator[str], sizes: list[int], around_each: bool) -> Iterator[str]:
    runs = [1] * around_each + [*accumulate(reversed(sizes), mul)]
    for at, line in enumerate(lines):
        opened, closed = (sum(row % run == 0 for run in runs) for row in (at, at + 1))
        end = ";" if at + 1 == runs[-1] else ""
        yield f"    {'(' * opened:>{len(runs)}} {line} {')' * closed}{end}"
