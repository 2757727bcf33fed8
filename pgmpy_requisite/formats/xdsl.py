"""GeNIe's XDSL. Ids are the names, and captions are the descriptions."""

import re
from collections.abc import Iterator
from html import escape
from itertools import chain
from math import ceil, floor

import numpy as np

from ..errors import FileFormatError
from ..network import AnyTable, Array
from ..network.noisy_max import Cause, NoisyMax, noisy_max
from ..network.positions import Point, position_in
from ..support.wording import listed, quoted
from .assembly import BadRowError, ModelBuilder, Role, with_parents_reversed
from .contents import Contents, one_line
from .scanning import table_in
from .unquoted_names import SPACE, KnownNames, families, size_test, the_only
from .xdsl_utilities import TOTALS, join_utilities
from .xml_tree import Element, xml_start

_ROLES: dict[str, Role] = {
    **dict.fromkeys(("cpt", "deterministic", "noisymax"), "chance"),
    "decision": "decision",
    "utility": "value",
}
_IDENTIFIER = r"[^\W\d_]\w*"  # SMILE's rule, for nodes and states alike
_TURNS_PARENTS = re.compile(r"aGrUM (?:2|3\.[0-3])\b")
_XDSL_TAGS = {"chance": "cpt", "decision": "decision", "value": "utility"}


def read_xdsl(root: Element, builder: ModelBuilder) -> None:
    """Give the builder what a ``smile`` element describes."""
    builder.name = root.attributes.get("id", "")
    elements = [element for nodes in root.all("nodes") for element in nodes.children]
    for element in elements:
        with element.located():
            _declare(element, builder)
    for element in root.all("dynamic"):
        with element.located():
            raise FileFormatError(
                "The network is dynamic, which cannot be represented.", advice="Unroll it."
            )
    ids = [*map(str, builder.roles)]  # those of pgmpy may hold spaces
    known = KnownNames(ids) if " ".join(ids).split() != ids else None
    for element in elements:
        if element.tag not in TOTALS:
            with element.located():
                _read_table(element, builder, known)
    join_utilities([element for element in elements if element.tag in TOTALS], builder)
    extensions = [each for element in root.all("extensions") for each in element.children]
    for program in (each.attributes.get("app", "") for each in extensions):
        if program.startswith("aGrUM"):
            _turn_parents(program, builder)
            break
    while extensions:  # captions stand in submodels too
        element = extensions.pop()
        extensions += element.all("node", "submodel")
        if element.tag == "node" and element.attributes.get("id") in builder.roles:
            builder.describe(_id(element), "".join(each.text for each in element.all("name")[:1]))
            builder.place(_id(element), _middle(element))


def _turn_parents(program: str, builder: ModelBuilder) -> None:
    """Read the tables as pyAgrum means them, or refuse them if its version is not a known one."""
    turned = with_parents_reversed(builder)
    if turned and not _TURNS_PARENTS.match(program):
        raise FileFormatError(
            f"The tables of {listed(turned, 5)} can be read two ways. The format has the last "
            "parent fastest, but versions 2.0 to 3.3 of pyAgrum write the first fastest, and this "
            f"file is from {program[:40]!r}.",
            advice="In pyAgrum, save it as BIF or BIFXML instead.",
        )
    builder.rows.update(turned)


def _middle(element: Element) -> Point | None:
    """Return the middle of the box that a node has by its left, top, right and bottom."""
    sides = "".join(each.text for each in element.all("position")[:1]).split(None, 4)
    first, last = position_in(sides[:2]), position_in(sides[2:])
    return first and last and ((first[0] + last[0]) / 2, (first[1] + last[1]) / 2)


def _id(element: Element) -> str:
    if not element.attributes.get("id"):
        raise FileFormatError(f"This <{element.tag}> has no id.")
    return element.attributes["id"]


def _declare(element: Element, builder: ModelBuilder) -> None:
    node = _id(element)
    kind = "dynamic" if "dynamic" in element.attributes else element.tag
    if kind in _ROLES:
        builder.add_node(node, [*map(_id, element.all("state"))], _ROLES[kind])
    elif kind not in TOTALS:
        raise FileFormatError(
            f"{quoted(node)} is of the kind {kind!r}, which cannot be represented."
        )


def _parents(element: Element, builder: ModelBuilder, known: KnownNames | None) -> list[str]:
    text = element.text_of("parents")
    if known is None:
        return text.split()
    has_the_size = size_test(
        element.text_of("probabilities"), lambda its: builder.entries_of([_id(element), *its])
    )
    found = [it for it in families(text, known, SPACE, SPACE) if _id(element) not in it]
    return the_only(found, text, has_the_size) or text.split()


def _read_table(element: Element, builder: ModelBuilder, known: KnownNames | None) -> None:
    node, parents = _id(element), _parents(element, builder, known)
    is_noisy = element.tag == "noisymax" and bool(element.text_of("parameters"))
    height, width = builder.add_parents(node, parents, is_noisy)
    if is_noisy:
        builder.compact[node] = _noisy_max(element, builder)
    elif (
        height
        and element.tag == "deterministic"
        and (results := element.text_of("resultingstates").split())
    ):
        builder.add_table(node, _function(node, results, builder.states[node], height))
    elif height and (text := element.text_of("probabilities") or element.text_of("utilities")):
        builder.add_table(node, table_in(text, node, height, width))


def _function(node: str, results: list[str], states: list[str], height: int) -> Array:
    position = {state: at for at, state in enumerate(states)}
    if len(results) != height or not position.keys() >= set(results):
        raise FileFormatError(
            f"{quoted(node)} needs {height} resulting states, each one of {listed(states)}."
        )
    rows = np.zeros((height, len(states)))
    rows[np.arange(height), [position[state] for state in results]] = 1.0
    return rows


def _noisy_max(element: Element, builder: ModelBuilder) -> AnyTable:
    """Return the table of a ``noisymax``, whose last state is the absent one."""
    node = _id(element)
    sizes, width = (
        [len(builder.states[p]) for p in builder.parents[node]],
        len(builder.states[node]),
    )
    try:
        draws = builder.distributions(
            table_in(element.text_of("parameters"), node, sum(sizes) + 1, width)
        )
    except BadRowError as error:
        row, fault, advice = error.args
        raise FileFormatError(
            f"Row {row + 1} of the parameters of {quoted(node)} {fault}.", advice=advice
        ) from None
    strengths = element.text_of("strengths").split() or [
        str(at) for size in sizes for at in range(size)
    ]
    rows: dict[Cause, Array] = {}
    start = 0
    for parent, size in zip(builder.parents[node], sizes):
        row_of = {state: at for at, state in enumerate(strengths[start : start + size], start)}
        if row_of.keys() != {*map(str, range(size))} or len(strengths) != sum(sizes):
            raise FileFormatError(
                f"The strengths of {quoted(node)} must list each parent's states once, by number."
            )
        acting = (state for state, at in row_of.items() if draws[at, :-1].any())
        rows.update(((parent, int(state)), draws[row_of[state]]) for state in acting)
        start += size
    return noisy_max(node, dict(zip(builder.parents[node], sizes)), rows, draws[-1], width - 1)


def _cause_lines(table: AnyTable) -> Iterator[str]:
    """Yield a ``noisymax``, if GeNIe can hold it: it has the absent state of each node last."""
    pieces = {piece.table.nodes[1:]: piece.table for piece in table.factors().pieces}
    leak, effects = pieces[()], [pieces[parent,] for parent in table.nodes[1:]]
    orders = [(~effect.values[:-1].any(axis=0)).argsort(kind="stable") for effect in effects]
    rows = [row for it, order in zip(effects, orders) for row in it.values.T[order].tolist()]
    are_inert = (not it.values[:-1, order[-1]].any() for it, order in zip(effects, orders))
    if table.stored(str)["absent"] == table.size - 1 and not table.has_blanks and all(are_inert):
        numbers = chain(*rows, leak.values.tolist())
        yield f"      <strengths>{' '.join(map(str, chain(*orders)))}</strengths>"
        yield f"      <parameters>{' '.join(map(repr, numbers))}</parameters>"


# The kinds of table that GeNIe has: the tag, and what yields its lines.
XDSL_KINDS = {NoisyMax.kind: ("noisymax", _cause_lines)}


def xdsl_lines(contents: Contents) -> Iterator[str]:
    """Yield XDSL, each node after its parents as GeNIe requires."""
    contents = contents.with_ids(_IDENTIFIER, _IDENTIFIER)
    contents = contents.as_written(contents.identifier(), one_line, rounds=True, sorts=True)
    variables, name = contents.variables, contents.name
    yield from xml_start(contents.remark)
    yield f'<smile version="1.0" id="{name}" numsamples="10000">\n  <nodes>'
    for variable in contents.parents_first():
        node = variable.name
        tag, parameters = _XDSL_TAGS[variable.role], []
        if variable.table and (own := XDSL_KINDS.get(variable.table.kind)):
            parameters = [*own[1](variable.table)]
            tag = own[0] if parameters else tag
        yield f'    <{tag} id="{node}">'
        yield from (f'      <state id="{state}" />' for state in variable.states)
        if variable.parents:
            yield f"      <parents>{' '.join(variable.parents)}</parents>"
        yield from parameters
        if variable.rows is not None and not parameters:
            table = "probabilities" if variable.role == "chance" else "utilities"
            yield f"      <{table}>{' '.join(variable.lines())}</{table}>"
        yield f"    </{tag}>"
    yield "  </nodes>\n  <extensions>"
    yield f'    <genie version="1.0" app="pgmpy-requisite" name="{name}">'
    for node, (x, y) in zip(variables, contents.positions()):
        caption = escape(variables[node].description or node, quote=False)
        yield f'      <node id="{node}">\n        <name>{caption}</name>'
        yield '        <interior color="e5f6f7" />\n        <outline color="000080" />'
        yield '        <font color="000000" name="Arial" size="8" />'
        sides = floor(x) - 45, floor(y) - 22, ceil(x) + 45, ceil(y) + 22
        yield f"        <position>{' '.join(map(str, sides))}</position>\n      </node>"
    yield "    </genie>\n  </extensions>\n</smile>"
