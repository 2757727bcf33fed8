"""The UAI competition's format. Nodes and states are named by their numbers."""

import re
from itertools import islice

from ..ball import Node
from ..errors import FileFormatError
from ..network import MOST_ENTRIES, Array
from ..support.wording import listed
from .assembly import ModelBuilder, read_otherwise, too_large, with_parents_reversed
from .scanning import NotANumberError, Scanner, numbers_in

_KIND = re.compile(r"\s*(BAYES|MARKOV)\b", re.IGNORECASE)
_COMMENT = re.compile(r"#[^\n]*")
# aGrUM names each scope's child in a comment.
_AGRUM_SCOPE = re.compile(r"\d   # \S")


def parse_uai(text: str, builder: ModelBuilder) -> None:
    """Give the builder what UAI text describes, or raise `FileFormatError` with the line."""
    builder.advice_on_sums = (
        "If the file has evidence folded into its tables, as many UAI files do, rescaling them "
        "with normalize=True (or --normalize) would lose that evidence."
    )
    _Parser(_COMMENT.sub("", text)).parse(builder)
    if _AGRUM_SCOPE.search(text) and (nodes := [*with_parents_reversed(builder)]):
        raise FileFormatError(
            f"The tables of {listed(nodes, 5)} can be read two ways. The format has the last "
            "parent fastest, but this file is from pyAgrum, which up to version 3.3 has the first.",
            advice="In pyAgrum, save it as BIF or BIFXML instead.",
        )
    # pgmpy writes no comment and no indent, and its only blank line stands before the tables.
    is_as_pgmpys = "#" not in text and "\n " not in text and text.rstrip().count("\n\n") == 1
    if is_as_pgmpys and (
        nodes := read_otherwise(builder, {n: _as_pgmpy_means(n, builder) for n in builder.rows})
    ):
        raise FileFormatError(
            f"The tables of {listed(nodes, 5)} can be read two ways. The format has the child "
            "fastest, but this file is laid out like pgmpy's, which has the child slowest.",
            advice="If pgmpy saved it, save the model as BIF instead. If not, add a comment line "
            "such as '# child fastest' to the file.",
        )


def _as_pgmpy_means(node: Node, builder: ModelBuilder) -> Array:
    """Return a table as read with the child slowest and the first parent fastest."""
    rows, sizes = builder.rows[node], [len(builder.states[each]) for each in builder.parents[node]]
    return rows.reshape(-1, *reversed(sizes)).T.reshape(rows.shape)


class _Parser(Scanner):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        kind = _KIND.match(text)
        if kind is None:
            raise self.unexpected(0, "BAYES")
        if kind[1].upper() == "MARKOV":
            raise self.error(0, "A MARKOV network cannot be represented; only BAYES can be read.")
        self.start, self.taken = kind.end(), 0
        try:
            self.numbers = numbers_in(text[self.start :], 2 * MOST_ENTRIES, "the file")
        except NotANumberError as error:
            raise self.error(self.position(error.before), str(error)) from None
        if len(self.numbers) > 2 * MOST_ENTRIES:
            raise too_large("entries", MOST_ENTRIES)

    def position(self, count: int) -> int:
        """Return where the number after the first `count` stands."""
        word = next(islice(re.compile(r"\S+").finditer(self.text, self.start), count, None), None)
        return word.start() if word else len(self.text.rstrip())

    def take(self, count: int, what: str) -> Array:
        if self.taken + count > len(self.numbers):
            raise FileFormatError(f"The file ends before {what}; is it cut?")
        self.taken += count
        return self.numbers[self.taken - count : self.taken]

    def whole(self, what: str, least: int, most: int = MOST_ENTRIES) -> int:
        number = float(self.take(1, what)[0])
        if not (least <= number <= most and number.is_integer()):
            raise FileFormatError(f"{number:g} cannot be {what}: it is {least} to {most:,}.")
        return int(number)

    def parse(self, builder: ModelBuilder) -> None:
        try:
            self.read(builder)
        except FileFormatError as error:
            raise self.error(self.position(max(0, self.taken - 1)), str(error)) from None
        if self.taken < len(self.numbers):
            raise self.unexpected(self.position(self.taken), "nothing after the last table")

    def read(self, builder: ModelBuilder) -> None:
        count = self.whole("the number of variables", 1)
        for node in range(count):
            builder.add_node(str(node), range(self.whole(f"the number of states of '{node}'", 1)))
        shapes = {}
        for _ in range(self.whole("the number of tables", 0, count)):
            size = self.whole("the size of a scope", 1, count)
            *parents, child = (str(self.whole("a variable", 0, count - 1)) for _ in range(size))
            shapes[child] = builder.add_parents(child, parents)
        for child, (height, width) in shapes.items():
            if (size := self.whole(f"the size of the table of '{child}'", 0)) != height * width:
                raise FileFormatError(f"'{child}' needs {height * width} numbers, not {size}.")
            rows = self.take(size, f"the end of the table of '{child}'")
            builder.add_table(child, rows.reshape(height, width))
