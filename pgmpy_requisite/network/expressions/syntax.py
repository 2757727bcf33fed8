"""The grammar of a formula: a part of Python's expressions, with names in backticks."""

import re
from collections.abc import Callable, Iterator
from math import isfinite
from typing import Any, NamedTuple

from ...support.wording import quoted

LONGEST, DEEPEST = 20_000, 32

_TOKEN = re.compile(
    r"""(?P<space>\s+|\#[^\n]*)
    |(?P<number>(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    |(?P<word>[^\W\d][\w\u0300-\u036f]*)|(?P<name>`(?:[^`]|``)*`)
    |(?P<text>'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")
    |(?P<sign>\*\*|//|[=!<>]=|[-+*/%<>()\[\]{},])""",
    re.VERBOSE | re.DOTALL,
)
_KEYWORDS = ("and", "or", "not", "in", "if", "else", "True", "False")
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=", "in", "not")
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_ESCAPES = {"n": "\n", "t": "\t", "\\": "\\", "'": "'", '"': '"'}
_NO_ASSIGNMENT = (
    "a formula has no =. Write just the expression, compare with == or >=, and give arguments "
    "without names"
)
# What people write for our words, by its lower case.
INSTEAD = {
    **{word: f"write `{word}`" for word in ("and", "or", "not", "in", "else")},
    **dict.fromkeys(("if", "then", "ifelse", "where"), "write `a if c else b`"),
    **{"is": "write == or !=", "ln": "write log", "true": "write True", "false": "write False"},
}
_ADVICE = {
    **{"&": "write `and`", "|": "write `or`", "^": "a power is **", "?": "write `a if c else b`"},
    **dict.fromkeys("!~", "write `not`"),
    **dict.fromkeys("'\"`", "this quote is never closed"),
    **dict.fromkeys("\u2018\u2019\u201c\u201d", "use straight quotes"),
    **{"=": _NO_ASSIGNMENT, "\u2264": "write <=", "\u2265": "write >="},
}


class Term(NamedTuple):
    """A part of a formula, and where it is in the text.

    Attributes
    ----------
    form
        ``number``, ``text`` or ``name``, with that `value`; ``call``, with the function's name;
        ``comparison``, ``sum`` or ``product``, with the signs between the `parts`; ``choice``,
        whose parts are a result, its condition, and so on to a last result; or ``list``, ``and``,
        ``or``, ``not``, ``minus`` or ``power``.
    """

    form: str
    start: int
    end: int
    parts: tuple["Term", ...] = ()
    value: Any = None


class FormulaError(Exception):
    """What is wrong at a position in the text, and for which of the cases, if not for all."""

    def __init__(self, position: int, problem: str, case: Any = None, advice: str = "") -> None:
        self.position, self.problem, self.case, self.advice = position, problem, case, advice


class LimitError(FormulaError):
    """A formula is past one of the limits on its text."""


def parsed(text: str) -> Term:
    """Return a formula's terms, or raise `FormulaError`."""
    if len(text) > LONGEST:
        raise LimitError(LONGEST, f"a formula may have at most {LONGEST:,} characters")
    parser = _Parser(text)
    term = parser.choice()
    parser.expect("end", "an operator, or the end")
    return term


def written_name(name: str) -> str:
    """Return a node's name as a formula has it."""
    match = _TOKEN.fullmatch(name)
    is_bare = match and match.lastgroup == "word" and name not in _KEYWORDS
    return name if is_bare else "`" + name.replace("`", "``") + "`"


def written_text(text: str) -> str:
    """Return the same for a state."""
    return "'" + re.sub(r"['\\]", r"\\\g<0>", text) + "'"


def _tokens(text: str) -> Iterator[Term]:
    position = 0
    while position < len(text):
        if not (match := _TOKEN.match(text, position)):
            sign = text[position]
            other = f"a formula has no {quoted(sign)}, except in a name within backticks"
            raise FormulaError(position, _ADVICE.get(sign, other))
        form, found, position = match.lastgroup or "", match[0], match.end()
        value: Any = found
        if form == "number" and not isfinite(value := float(found)):
            raise FormulaError(match.start(), "this number is too large")
        if form == "number" and re.match("0[0-9]", found):
            raise FormulaError(match.start(), "a number has no comma for thousands, or leading 0")
        if found == "<" and text.startswith(">", position):
            raise FormulaError(match.start(), "write !=")
        if form == "text":
            value = re.sub(r"\\(.)", lambda it: _ESCAPES.get(it[1], it[0]), found[1:-1])
        elif form == "name":
            value = found[1:-1].replace("``", "`")
        elif found in ("True", "False"):
            form, value = "number", found == "True"
        elif form == "sign" or found in _KEYWORDS:
            form = found
        if form != "space":
            yield Term(form, match.start(), position, (), value)
    yield Term("end", len(text), len(text))


class _Parser:
    """A method for each level of precedence, the loosest first. A run of one level is one term."""

    def __init__(self, text: str) -> None:
        self._tokens, self._depth = _tokens(text), 0
        self._next = next(self._tokens)

    def _take(self, *forms: str) -> Term | None:
        token = self._next
        if token.form not in forms:
            return None
        self._next = next(self._tokens, token)
        return token

    def expect(self, form: str, what: str) -> Term:
        if token := self._take(form):
            return token
        is_word = self._next.form in ("word", "number")
        hint = ". A name with spaces or signs goes in backticks, and a state in quotes" * is_word
        if self._next.form in ("word", "if") and (word := self._next.value.lower()) in INSTEAD:
            hint = f"; {INSTEAD[word]}"
        raise FormulaError(self._next.start, f"expected {what}{hint}")

    def _nested(self, read: Callable[[], Term]) -> Term:
        self._depth += 1
        if self._depth > DEEPEST:
            raise LimitError(self._next.start, f"a formula may be nested at most {DEEPEST} deep")
        term = read()
        self._depth -= 1
        return term

    def _run(self, form: str, signs: tuple[str, ...], read: Callable[[], Term]) -> Term:
        parts, between = [read()], []
        while token := self._take(*signs):
            between.append("not in" if token.form == "not" else token.form)
            if token.form == "not":
                self.expect("in", "`in`")
            parts.append(read())
        return (
            Term(form, parts[0].start, parts[-1].end, (*parts,), between) if between else parts[0]
        )

    def choice(self) -> Term:
        parts = [self._either()]
        while self._take("if"):
            parts.append(self._either())
            self.expect("else", "`else`")
            parts.append(self._either())
        return Term("choice", parts[0].start, parts[-1].end, (*parts,)) if parts[1:] else parts[0]

    def _either(self) -> Term:
        return self._run("or", ("or",), lambda: self._run("and", ("and",), self._negation))

    def _negation(self) -> Term:
        if token := self._take("not"):
            part = self._nested(self._negation)
            return Term("not", token.start, part.end, (part,))
        return self._run("comparison", _COMPARISONS, self._sum)

    def _sum(self) -> Term:
        return self._run("sum", ("+", "-"), self._product)

    def _product(self) -> Term:
        return self._run("product", ("*", "/", "//", "%"), self._signed)

    def _signed(self) -> Term:
        if token := self._take("+", "-"):
            part = self._nested(self._signed)
            if token.form == "+":
                return part._replace(start=token.start)
            if part.form == "number":
                return Term("number", token.start, part.end, (), -part.value)
            return Term("minus", token.start, part.end, (part,))
        base = self._atom()
        if not self._take("**"):
            return base
        exponent = self._nested(self._signed)
        return Term("power", base.start, exponent.end, (base, exponent))

    def _atom(self) -> Term:
        if word := self._take("word"):
            if not (opening := self._take("(")):
                return word._replace(form="name")
            arguments, _ = self._items(opening)
            return Term("call", word.start, arguments.end, arguments.parts, word.value)
        if opening := self._take(*_CLOSING):
            items, has_comma = self._items(opening)
            if opening.form != "(" or has_comma or not items.parts:
                return items
            return items.parts[0]._replace(start=items.start, end=items.end)
        return self._take("number", "text") or self.expect("name", "a parent, a state or a number")

    def _items(self, opening: Term) -> tuple[Term, bool]:
        """Read up to the closing bracket, and tell whether there was a comma."""
        closing, has_comma = _CLOSING[opening.form], False
        parts = []
        while self._next.form != closing:
            parts.append(self._nested(self.choice))
            if not self._take(","):
                break
            has_comma = True
        end = self.expect(closing, f"',' or '{closing}'").end
        return Term("list", opening.start, end, (*parts,), opening.form), has_comma
