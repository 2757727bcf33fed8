"""XMLBIF 0.3 and 0.2, as JavaBayes, Weka, AIspace, aGrUM and pgmpy write it."""

import re
from collections.abc import Iterator
from html import escape

from ..errors import FileFormatError
from ..support.wording import listed, quoted
from .assembly import ModelBuilder, Role, read_otherwise
from .contents import Contents, digits, one_line
from .scanning import table_in
from .xml_tree import Element, xml_start

_ROLES: dict[str, Role] = {
    **dict.fromkeys(("nature", "chance", "discrete"), "chance"),
    "decision": "decision",
    "utility": "value",
}
# A comma between two digits could be a decimal comma, so it is left to be refused.
_COMMA = re.compile(r",(?!\d)|,(?=\d+\.)")
_LABEL = re.compile(r"(?:description|label|title) ?= ?(.*)", re.IGNORECASE | re.DOTALL)
_POSITION = re.compile(r"position ?= ?(.*)", re.IGNORECASE | re.DOTALL)
_IN_XML = r"[^\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]*"
_XMLBIF_TYPES = {"chance": "nature", "decision": "decision", "value": "utility"}


def read_xmlbif(root: Element, builder: ModelBuilder, has_doctype: bool) -> None:
    """Give the builder what a ``BIF`` element describes."""
    with root.located():
        network = root.one("network") or root
        builder.name = network.text_of("name")
    for element in network.children:
        with element.located():
            if element.tag == "variable":
                _read_variable(element, builder)
            elif element.tag not in ("name", "property", "definition", "probability"):
                raise FileFormatError(f"<{element.tag}> is not part of XMLBIF.")
    version = root.attributes.get("version", "").strip()
    for element in network.all("definition", "probability"):
        is_old = version in ("0.1", "0.2") if version else element.tag == "probability"
        with element.located():
            _read_table(element, builder, is_old)
    if not version and not has_doctype:
        _require_one_order(builder, is_old=not network.all("definition"))


def _require_one_order(builder: ModelBuilder, is_old: bool) -> None:
    """Refuse tables that fit both versions. Otherwise the tags tell which version a file is."""
    tables = {n: rows for n, rows in builder.rows.items() if min(rows.shape) > 1}
    others = {
        node: rows.T.reshape(rows.shape) if is_old else rows.reshape(rows.shape[::-1]).T
        for node, rows in tables.items()
    }
    if nodes := read_otherwise(builder, others):
        raise FileFormatError(
            f"The file has neither a version nor a DOCTYPE, so the tables of {listed(nodes, 5)} "
            "can be read two ways: with the child fastest as in XMLBIF 0.3, or slowest as in 0.2.",
            advice='Say which, with <BIF VERSION="0.3"> or <BIF VERSION="0.2">.',
        )


def _name_in(element: Element, tag: str) -> str:
    child = element.one(tag)
    if child is None or not (child.text or "space" in child.attributes):
        raise FileFormatError(f"This <{element.tag}> has no <{tag}>.")
    return child.text


def _read_variable(element: Element, builder: ModelBuilder) -> None:
    node = _name_in(element, "name")
    kind = (element.attributes.get("type") or element.text_of("type") or "nature").lower()
    if kind not in _ROLES:
        raise FileFormatError(f"{quoted(node)} is of type {kind!r}, which cannot be represented.")
    builder.add_node(node, [each.text for each in element.all("outcome", "value")], _ROLES[kind])
    properties = [each.text for each in element.all("property")]
    labelled = [match[1] for text in properties if (match := _LABEL.fullmatch(text))]
    # aGrUM writes the description of a diagram's node bare, and pgmpy writes None for no property.
    bare = [text for text in properties if "=" not in text and text != "None"]
    builder.describe(node, next(filter(None, labelled + bare), ""))
    for match in filter(None, map(_POSITION.fullmatch, properties)):
        builder.place(node, match[1])


def _read_table(element: Element, builder: ModelBuilder, child_is_slowest: bool) -> None:
    node = _name_in(element, "for")
    height, width = builder.add_parents(node, [each.text for each in element.all("given")])
    if element.all("entry", "default"):
        raise FileFormatError(f"The table of {quoted(node)} must be one <table>, not entries.")
    text = element.text_of("table")
    if height and text:  # a decision's table would be a policy
        rows = table_in(_COMMA.sub(" ", text) if "," in text else text, node, height, width)
        builder.add_table(node, rows.reshape(width, height).T if child_is_slowest else rows)


def xmlbif_lines(contents: Contents) -> Iterator[str]:
    """Yield XMLBIF 0.3."""
    contents.require_names("XMLBIF", _IN_XML, _IN_XML)
    name = contents.name if contents.name.isprintable() else ""
    contents = contents.as_written(name or contents.identifier(), one_line)
    yield from xml_start(contents.remark)
    yield f'<BIF VERSION="0.3">\n<NETWORK>\n{_element("NAME", contents.name)}'
    for (name, role, states, _, _, description, *_), (x, y) in zip(
        contents.variables.values(), contents.positions()
    ):
        yield f'<VARIABLE TYPE="{_XMLBIF_TYPES[role]}">\n  {_element("NAME", name)}'
        # aGrUM expects a utility to have one outcome.
        yield from (f"  {_element('OUTCOME', state)}" for state in states or ["0"])
        if description:
            yield f"  {_element('PROPERTY', f'description = {description}')}"
        yield f"  <PROPERTY>position = ({digits(x)}, {digits(y)})</PROPERTY>\n</VARIABLE>"
    for name, variable in contents.variables.items():
        if variable.parents or variable.rows is not None:
            yield f"<DEFINITION>\n  {_element('FOR', name)}"
            yield from (f"  {_element('GIVEN', parent)}" for parent in variable.parents)
            if variable.rows is not None:
                yield "  <TABLE>"
                yield from (f"    {line}" for line in variable.lines())
                yield "  </TABLE>"
            yield "</DEFINITION>"
    yield "</NETWORK>\n</BIF>"


def _element(tag: str, text: str) -> str:
    keep = "" if text and text == text.strip() else ' xml:space="preserve"'
    escaped = escape(text, quote=False).replace("\r", "&#13;").replace("\n", "&#10;")
    return f"<{tag}{keep}>{escaped}</{tag}>"
