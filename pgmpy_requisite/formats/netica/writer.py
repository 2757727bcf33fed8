"""A model as DNET text."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import isfinite

from ...network.intervals import Range
from ..contents import Contents, Variable, digits, one_line

_KINDS = {"chance": "NATURE", "decision": "DECISION", "value": "UTILITY"}
_NAME = r"[A-Za-z][A-Za-z0-9_]{0,29}"
_ESCAPED = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\t": "\\t"}


def dne_lines(contents: Contents) -> Iterator[str]:
    """Yield DNET, each node after its parents. A name that Netica forbids becomes a title."""
    legal = contents.with_ids(_NAME, _NAME)
    legal = legal.as_written(legal.identifier()[:30], one_line, rounds=True, sorts=True)
    yield "// ~->[DNET-1]->~\n"
    if legal.remark:
        yield f"// {legal.remark}\n"
    yield f"bnet {legal.name} {{\n\nvisual V1 {{\n\tnodelabeling = TITLE;\n\t}};"
    positions = dict(zip(legal.variables, legal.positions()))
    for variable in legal.parents_first():
        yield f"\nnode {variable.name} {{\n\tkind = {_KINDS[variable.role]};"
        yield from _fields(variable, contents.variables[legal.names[variable.name]].states)
        x, y = positions[variable.name]
        yield f"\tvisual V1 {{\n\t\tcenter = ({round(x)}, {round(y)});\n\t\t}};\n\t}};"
    yield "};"


def _fields(variable: Variable, titles: list[str]) -> Iterator[str]:
    is_value = variable.role == "value"
    levels = _levels(variable.ranges)
    yield f"\tdiscrete = {'FALSE' if is_value or len(levels) > len(titles) else 'TRUE'};"
    if not is_value:
        yield f"\tstates = ({', '.join(variable.states)});"
    if levels:
        yield f"\tlevels = ({', '.join(digits(it).replace('inf', 'INFINITY') for it in levels)});"
    if titles != variable.states:
        yield f"\tstatetitles = ({', '.join(map(_string, titles))});"
    yield f"\tparents = ({', '.join(variable.parents)});"
    if variable.rows is not None and variable.table:
        undefined = variable.table.blank_mask() & variable.may_be_undefined
        yield f"\tchance = {'DETERMIN' if is_value else 'CHANCE'};"
        yield "\tfunctable =" if is_value else "\tprobs ="
        start, end = ("", "") if is_value and not variable.parents else "()"
        for at, line in enumerate(variable.lines(), 1):
            if variable.table.is_expanded and undefined[at - 1]:
                line = " ".join("@undef" for _ in line.split())
            after = f"{end};" if at == len(variable.rows) else ","
            yield f"\t\t{start if at == 1 else ' '}{line.replace(' ', ', ')}{after}"
    if variable.experience is not None:
        cases = [repr(it) if isfinite(it) else "*" for it in variable.experience.tolist()]
        listed = ",\n\t\t ".join(cases)
        yield (
            f"\tnumcases = {cases[0]};" if len({*cases}) == 1 else f"\tnumcases =\n\t\t({listed});"
        )
    if variable.description:
        yield f"\ttitle = {_string(variable.description)};"


def _levels(ranges: Sequence[Range | None]) -> list[float]:
    """Return the value of each state, or the ends of intervals that follow on from each other."""
    ends = [its[:2] for its in ranges if its]
    if not ends or len(ends) < len(ranges):
        return []
    if all(low == high for low, high in ends):
        return [low for low, _ in ends]
    for way in (ends, [(high, low) for low, high in ends]):
        if all(first[1] == second[0] for first, second in pairwise(way)):
            return [way[0][0], *(end for _, end in way)]
    return []


def _string(text: str) -> str:
    """Return a text in quotes, in ASCII as the format is."""

    def escaped(match: re.Match[str]) -> str:
        units = match[0].encode("utf-16-be", "surrogatepass").hex(" ", 2).split()
        return _ESCAPED.get(match[0]) or "".join(f"\\u{unit}" for unit in units)

    return '"' + re.sub(r'[^ -~]|["\\]', escaped, text) + '"'
