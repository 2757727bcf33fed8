"""A graph typed as text: ``Season{winter, summer} -> Flu -> Fever; Age[0, 18, 99] -> Flu``."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ..errors import InvalidModelError
from ..support.comma_lists import BRACKETED, warn_of_odd_commas
from ..support.wording import listed, pointing_at, quoted

_QUOTED = r""""[^"\n]*"|'[^'\n]*'(?!\w)|\u201c[^\u201d\n]*\u201d"""
_TOKEN = re.compile(
    rf"""(?P<space>[^\S\n]+|\#[^\n]*)|(?P<end>[;\n])|(?P<comma>,)|(?P<states>[{{\[])
    |(?P<right>--?>|\u2192)|(?P<left><--?|\u2190)|(?P<quoted>{_QUOTED})
    |(?P<bare>(?:[^-;,\n{{}}<>=|:()\[\]"\#\u201c\u2190\u2192]|-(?![->]))+)""",
    re.VERBOSE,
)
_IN_STATE = rf'{BRACKETED}|(?!{BRACKETED})[^,{{}};"\n]'
_STATE = re.compile(rf"\s*(?:({_QUOTED})|(?!\s)((?:{_IN_STATE})*?))\s*([,}}])")
_END = re.compile(r"\s*([+-]?(?:inf|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?))\s*([,\]])", re.A | re.I)
_FILE_NAME = re.compile(
    r"[^\n{};>]*\.(bif|bifxml|xml|xmlbif|net|xdsl|dnet?|dsc|uai|csv|xlsx|gz)", re.I
)


class Sketch(NamedTuple):
    """Each node's parents, and the states that the text gives."""

    parents: dict[str, dict[str, None]]
    states: dict[str, list[str]]


class _Token(NamedTuple):
    kind: str
    start: int
    name: str = ""
    states: list[str] | None = None


def read_sketch(text: str) -> Sketch:
    """Return what a text describes, or raise `InvalidModelError` with the place of a fault."""
    if _FILE_NAME.fullmatch(text.strip()):
        raise InvalidModelError(
            f"{quoted(text)} looks like a file.", advice="Open it with Draft.read."
        )
    sketch = Sketch({}, {})
    before: list[str] = []
    group: list[str] = []
    last, arrow = _Token("end", 0), ""
    for token in _tokens(text):
        if token.kind == "end" and last.kind in ("right", "left", "comma") and token.name == "\n":
            continue
        if token.kind == "name" and last.kind not in ("name", "states"):
            sketch.parents.setdefault(token.name, {})
            group.append(token.name)
        elif token.kind == "states" and last.kind == "name":
            if sketch.states.setdefault(last.name, token.states or []) != token.states:
                earlier = listed(sketch.states[last.name])
                raise _fault(text, token.start, f"{quoted(last.name)} has the states {earlier}")
        elif token.kind == "name" or (token.kind == last.kind == "states"):
            raise _fault(text, token.start, "expected '->', ',' or ';'")
        elif last.kind not in ("name", "states") and not token.kind == last.kind == "end":
            raise _fault(text, token.start, "expected the name of a node")
        elif token.kind != "comma":
            tails, heads = (before, group) if arrow == "right" else (group, before)
            for head in heads:
                sketch.parents[head].update(dict.fromkeys(tails))
            before, group, arrow = [] if token.kind == "end" else group, [], token.kind
        last = token
    return sketch


def _tokens(text: str) -> Iterator[_Token]:
    position = 0
    while position < len(text):
        match = _TOKEN.match(text, position)
        if match is None:
            raise _fault(text, position, "an arc is '->', and a name with this sign needs quotes")
        kind, position = match.lastgroup or "", match.end()
        if kind == "states":
            states, position = (_states if match[0] == "{" else _intervals)(text, position)
            yield _Token(kind, match.start(), states=states)
        elif kind == "bare" and (match[0].rstrip().endswith("-") or match[0][0] in "-'"):
            raise _fault(text, match.start(), "a name that starts or ends so needs quotes")
        elif kind in ("bare", "quoted"):
            yield _Token(
                "name", match.start(), match[0].strip() if kind == "bare" else match[0][1:-1]
            )
        elif kind != "space":
            yield _Token(kind, match.start(), match[0])
    yield _Token("end", len(text))


def _states(text: str, position: int) -> tuple[list[str], int]:
    """Return the states that follow an opening brace, and where the closing one ends."""
    states, start = dict[str, None](), position
    while match := _STATE.match(text, position):
        state = match[1][1:-1] if match[1] else match[2]
        if not state or state in states:
            problem = f"the state {quoted(state)} is given twice" if state else "expected a state"
            raise _fault(text, match.start(1 if match[1] else 2), problem)
        states[state], position = None, match.end()
        if match[3] == "}":
            warn_of_odd_commas(text[start : position - 1])
            return [*states], position
    raise _fault(text, position, "expected a state, and then ',' or '}'")


def _intervals(text: str, position: int) -> tuple[list[str], int]:
    """Return the states between the ends that follow an opening bracket, and where those end."""
    ends: list[str] = []
    while match := _END.match(text, position):
        if ends and not float(match[1]) > float(ends[-1]):
            raise _fault(text, match.start(1), "each end must be above the one before it")
        ends, position = [*ends, match[1].lower()], match.end()
        if match[2] == "]":
            if len(ends) < 2:
                raise _fault(text, match.start(2), "an interval needs two ends, as in [0, 5]")
            states = [f"[{low}, {high})" for low, high in pairwise(ends)]
            return [*states[:-1], f"{states[-1][:-1]}]"], position
    problem = "expected a number, and then ',' or ']'. Names of states go in {braces}"
    raise _fault(text, position, f"{problem}, and a node's name with a bracket in quotes")


def _fault(text: str, position: int, problem: str) -> InvalidModelError:
    return InvalidModelError(pointing_at(text, position, "the sketch", f"{problem}."))
