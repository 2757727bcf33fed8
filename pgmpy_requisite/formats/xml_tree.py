"""XML as a small tree that knows its lines. Entities and external references are refused."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.parsers import expat

from ..errors import FileFormatError, TooLargeError
from .assembly import too_large
from .scanning import DEEPEST

MOST_ELEMENTS = 1_000_000

# The text is decoded already, and JavaBayes writes the declaration in capitals, which is not XML.
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>", re.IGNORECASE)
# pyAgrum 2.1 to 2.3 left a hyphen out at each end.
_AGRUM_COMMENT = re.compile(r"^[ \t]*<!- [^<>\n]*->", re.MULTILINE)
_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w.-]+)""", re.IGNORECASE)


class Element:
    """An element. Its tag and its attributes' names are in lower case, without a prefix."""

    __slots__ = ("attributes", "children", "line", "parts", "tag")

    def __init__(self, tag: str, attributes: dict[str, str], line: int) -> None:
        self.tag, self.line = _plain(tag), line
        self.attributes = {_plain(name): value for name, value in attributes.items()}
        self.children: list[Element] = []
        self.parts: list[str] = []

    @property
    def text(self) -> str:
        """The text directly inside, without outer space unless that is marked to be kept."""
        text = "".join(self.parts)
        return text if self.attributes.get("space") == "preserve" else text.strip()

    def all(self, *tags: str) -> list["Element"]:
        """Return the children that have one of these tags."""
        return [child for child in self.children if child.tag in tags]

    def one(self, tag: str) -> "Element | None":
        """Return the child with a tag that may not repeat."""
        found = self.all(tag)
        if len(found) > 1:
            raise FileFormatError(f"<{self.tag}> has more than one <{tag}>.")
        return found[0] if found else None

    def text_of(self, tag: str) -> str:
        """Return the text of `one` child, or nothing."""
        child = self.one(tag)
        return child.text if child else ""

    @contextmanager
    def located(self) -> Iterator[None]:
        """Add this element's line to an error."""
        try:
            yield
        except FileFormatError as error:
            raise FileFormatError(f"Line {self.line}: {error}") from None


def _plain(name: str) -> str:
    return name.rpartition(":")[2].lower()


def declared_encoding(data: bytes) -> str | None:
    """Return the encoding that an XML declaration names."""
    match = _ENCODING.match(data[:300])
    name = match[1].decode() if match else None
    # Windows programs say ISO-8859-1 and mean its superset.
    return None if name is None or name.lower() in ("iso-8859-1", "utf-8", "us-ascii") else name


def parse_xml(text: str) -> Element:
    """Return the root element, or raise `FileFormatError` with the line."""
    if text.count("<") > 3 * MOST_ELEMENTS:  # without the time to build a million
        raise too_large("XML elements", MOST_ELEMENTS)
    if "<!- " in text:
        text = _AGRUM_COMMENT.sub("", text)
    parser = expat.ParserCreate()
    stack, count = [Element("", {}, 0)], 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        if (count := count + 1) > MOST_ELEMENTS:
            raise too_large("XML elements", MOST_ELEMENTS)
        if len(stack) > DEEPEST:
            raise TooLargeError(
                f"Line {parser.CurrentLineNumber}: Elements are nested more than {DEEPEST} deep."
            )
        element = Element(tag, attributes, parser.CurrentLineNumber)
        stack[-1].children.append(element)
        stack.append(element)

    def refuse(*_: Any) -> Any:
        raise FileFormatError(
            f"Line {parser.CurrentLineNumber}: XML entity declarations and external references "
            "are refused."
        )

    parser.buffer_text = parser.specified_attributes = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = lambda data: stack[-1].parts.append(data)
    parser.EntityDeclHandler = parser.ExternalEntityRefHandler = refuse
    parser.SkippedEntityHandler = refuse
    parser.StartDoctypeDeclHandler = lambda _, system, public, __: (system or public) and refuse()
    declaration = _DECLARATION.match(text)
    try:
        if declaration:
            parser.Parse("\n" * declaration[0].count("\n"))
        parser.Parse(text[declaration.end() :] if declaration else text, True)
    except expat.ExpatError as error:
        hint = " Is the file cut?" if error.lineno > text.rstrip().count("\n") else ""
        raise FileFormatError(
            f"Line {error.lineno}: This is not valid XML ({expat.ErrorString(error.code)}).{hint}"
        ) from None
    return stack[0].children[0]


def xml_start(remark: str | None) -> Iterator[str]:
    """Yield the first lines of a file that we write."""
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    if remark:
        yield f"<!-- {remark} -->"
