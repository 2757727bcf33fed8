"""The rows in a DNET node's ``probs`` or ``functable``, flat or in nested brackets."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import islice
from math import isnan
from typing import NamedTuple

import numpy as np

from ...errors import FileFormatError
from ...network import Array
from ...support.caching import cached_property
from ...support.wording import listed, quoted
from ..scanning import numbers_in

IMPOSSIBLE = "@imposs"
_UNDEFINED = ("@undef", "*")
_WORD = re.compile(r"[^\s,()]+")
_INNERMOST = re.compile(r"\(([^()]*)\)")
_POSITION = re.compile(r"#(\d{1,9})", re.ASCII)
_SEPARATORS = str.maketrans("(),", "   ")


class Outcomes(NamedTuple):
    """A node's states, and its levels: their values, or if it is continuous, their bounds."""

    states: list[str]
    levels: list[float]
    is_continuous: bool


def level_of(node: str, word: str) -> float:
    """Return a number that may be ``INFINITY``."""
    numbers = numbers_in(word, 1, f"the levels or the table of {quoted(node)}")
    if len(numbers) != 1 or isnan(numbers[0]):
        raise FileFormatError(f"{word[:40]!r} is not a number, as {quoted(node)} needs.")
    return float(numbers[0])


class TableReader:
    """Reads one table. Each method gives rows, and notes which are `undefined` or `impossible`."""

    def __init__(self, node: str, outcomes: Outcomes, height: int) -> None:
        self.node, self.outcomes, self.height = node, outcomes, height
        self.width = len(outcomes.states)
        self.impossible = np.zeros(height, bool)
        self.undefined = np.zeros(height, bool)

    def worths(self, text: str) -> Array:
        """Read a utility. One that is discrete names its states, and is worth their levels."""
        words, levels = self._one_for_each_row(text), self.outcomes.levels
        worths = {IMPOSSIBLE: 0.0}
        for word in set(words) - {IMPOSSIBLE}:
            is_state = word in self._position_of or word[0] == "#"
            by_level = is_state and levels and not self.outcomes.is_continuous
            worths[word] = levels[self._state(word)] if by_level else level_of(self.node, word)
        return np.array([worths[word] for word in words]).reshape(-1, 1)

    def function(self, text: str) -> Array:
        """Read a deterministic node: a state by its name, as ``#0``, or by a number."""
        words = self._one_for_each_row(text)
        rows = np.zeros((self.height, self.width))
        position = {word: self._state(word) for word in dict.fromkeys(words) if word != IMPOSSIBLE}
        # An impossible row takes the first state, so that the node stays a function.
        rows[np.arange(self.height), [position.get(word, 0) for word in words]] = 1
        return rows

    def chances(self, text: str) -> Array:
        """Read a CPD. Old files leave out a row's last entry; new ones write ``#0`` for a row."""
        self._require_brackets(text)
        if not any(mark in text for mark in "@#*"):
            numbers = self._numbers(text.translate(_SEPARATORS), self.height * self.width)
            if len(numbers) % self.height == 0 and self._has_even_rows(text):
                return self._whole(numbers.reshape(self.height, -1))
        rows = np.empty((self.height, self.width))
        for at, (row, words) in enumerate(zip(rows, self._rows_of_words(text))):
            if any(word in _UNDEFINED for word in words):
                self.undefined[at] = True
            elif {*words} == {IMPOSSIBLE}:
                row[:], self.impossible[at] = 1 / self.width, True
            elif len(words) == 1 and words[0][0] == "#":
                row[:] = np.arange(self.width) == self._state(words[0])
            else:
                numbers = self._numbers(" ".join(words).replace(IMPOSSIBLE, "0"), self.width)
                row[:] = self._whole(numbers.reshape(1, -1))
        return rows

    def _numbers(self, text: str, most: int) -> Array:
        return numbers_in(text, most, f"the table of {quoted(self.node)}")

    def _whole(self, rows: Array) -> Array:
        if rows.shape[1] == self.width - 1 > 0:
            with np.errstate(all="ignore"):
                return np.column_stack([rows, np.maximum(1 - rows.sum(axis=1), 0)])
        if rows.shape[1] != self.width:
            raise self._wrong_count(f"a row has {rows.shape[1]}")
        return rows

    def _wrong_count(self, found: str) -> FileFormatError:
        return FileFormatError(
            f"{quoted(self.node)} needs {self.height} rows of {self.width} numbers, but {found}."
        )

    def _require_brackets(self, text: str) -> None:
        if text.count("(") != text.count(")"):
            raise FileFormatError(f"The brackets in the table of {quoted(self.node)} do not match.")

    def _has_even_rows(self, text: str) -> bool:
        return len({len(it[1].replace(",", " ").split()) for it in _INNERMOST.finditer(text)}) < 2

    def _words(self, text: str, most: int) -> list[str]:
        """Return the words, or one more than `most` of them."""
        return [match[0] for match in islice(_WORD.finditer(text), most + 1)]

    def _rows_of_words(self, text: str) -> list[Sequence[str]]:
        words = self._words(text, self.height * self.width)
        groups = islice(_INNERMOST.finditer(text), self.height + 1)
        rows: list[Sequence[str]] = [self._words(group[1], self.width) for group in groups]
        if len(rows) == self.height and sum(map(len, rows)) == len(words) and all(rows):
            return rows
        for width in (self.width, self.width - 1, 1) if len(rows) < 2 or "#" in text else ():
            rows = [*islice(_cut(words, width), self.height + 1)] if width else []
            if len(rows) == self.height and (len(rows[-1]) == width or rows[-1][0][0] == "#"):
                return rows
        for width in (self.width, self.width - 1):
            if len(words) == self.height * width:
                return [words[at : at + width] for at in range(0, len(words), width)]
        raise self._wrong_count("its table has another count")

    def _one_for_each_row(self, text: str) -> list[str]:
        """Return a word for each row. One that is undefined is read as impossible."""
        self._require_brackets(text)
        words = self._words(text, self.height)
        if len(words) != self.height:
            found = "more" if len(words) > self.height else len(words)
            raise FileFormatError(
                f"{quoted(self.node)} needs {self.height} entries, but has {found}."
            )
        self.impossible[:] = [word == IMPOSSIBLE for word in words]
        self.undefined[:] = [word in _UNDEFINED for word in words]
        return [IMPOSSIBLE if word in _UNDEFINED else word for word in words]

    @cached_property
    def _position_of(self) -> dict[str, int]:
        return {state: at for at, state in enumerate(self.outcomes.states)}

    def _state(self, word: str) -> int:
        states, levels, is_continuous = self.outcomes
        position = self._position_of.get(word, -1)
        if numbered := _POSITION.fullmatch(word):
            position = int(numbered[1])
        elif position < 0 and levels and not word[0].isalpha():
            number = level_of(self.node, word)
            position = (
                self._interval_of(number) if is_continuous else self._by_level.get(number, -1)
            )
        if not 0 <= position < len(states):
            raise FileFormatError(
                f"{quoted(self.node)} has no state for {word[:40]!r}; its states are "
                f"{listed(states)}."
            )
        return position

    @cached_property
    def _by_level(self) -> dict[float, int]:
        return {level: at for at, level in reversed(list(enumerate(self.outcomes.levels)))}

    @cached_property
    def _rising(self) -> list[float]:
        return sorted(self.outcomes.levels)

    def _interval_of(self, number: float) -> int:
        """Return which interval holds a number.

        Each holds its lower end, the last also its upper, and one of no width its point.
        """
        rising = self._rising
        at = bisect_right(rising, number) - 1
        if at > 0 and (
            rising[at - 1] == number or (at == len(rising) - 1 and rising[at] == number)
        ):
            at -= 1
        is_falling = self.outcomes.levels[0] > self.outcomes.levels[-1]
        return len(rising) - 2 - at if is_falling else at


def _cut(words: Sequence[str], width: int) -> Iterator[Sequence[str]]:
    at = 0
    while at < len(words):
        end = at + (1 if words[at][0] == "#" else width)
        yield words[at:end]
        at = end
