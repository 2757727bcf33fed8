"""What the parsers share: lines in messages, and long runs of numbers."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import numpy as np

from ..ball import Node
from ..errors import FileFormatError, TooLargeError
from ..network import Array
from ..support.wording import quoted
from .unquoted_names import revealed

CHARACTERS_AT_ONCE = 1 << 20
DEEPEST = 100
MOST_NAMES = 100_000  # in one list
# For a group in a pattern, whose every repeat takes memory until the match ends.
REPEATED = f"{{0,{MOST_NAMES}}}"
_SPACE = re.compile(r"\s*")
_WORD = re.compile(r"\S*")


class Scanner:
    """A text whose errors name the line of a position in it."""

    def __init__(self, text: str) -> None:
        self.text = text

    def skip_space(self, position: int) -> int:
        """Return the position of the next character that is not white space."""
        space = _SPACE.match(self.text, position)
        return space.end() if space else position

    def error(self, position: int, message: str) -> FileFormatError:
        """Return an error at the first word from a position."""
        line = self.text.count("\n", 0, self.skip_space(position)) + 1
        return FileFormatError(f"Line {line}: {message}")

    def unexpected(self, position: int, expected: str) -> FileFormatError:
        """Return an error that quotes what stands at a position."""
        start = self.skip_space(position)
        found = revealed(self.text[start : start + 40]).partition("\n")[0].strip()
        what = repr(found) if found else "the end of the file; is it cut?"
        return self.error(position, f"Expected {expected}, but found {what}{'.' * bool(found)}")

    @contextmanager
    def at(self, position: int) -> Iterator[None]:
        """Add the line to an error that lacks one."""
        try:
            yield
        except FileFormatError as error:
            raise self.error(position, str(error)) from None


def without_comments(text: str, string_or_comment: re.Pattern[str]) -> str:
    """Return a text with its comments blanked and its lines kept. A string starts with a quote."""
    return string_or_comment.sub(
        lambda match: match[0] if match[0][0] == '"' else " " + "\n" * match[0].count("\n"), text
    )


def words_in(text: str, word: re.Pattern[str]) -> list[Any]:
    """Return ``word.findall(text)``, unless that is more names than a list may have."""
    if len(text) > MOST_NAMES and next(islice(word.finditer(text), MOST_NAMES, None), None):
        raise TooLargeError(f"The list {text.strip()[:40]!r}... has over {MOST_NAMES:,} names.")
    return word.findall(text)


class NotANumberError(FileFormatError):
    """A word among numbers is not one. `before` is how many words come before it."""

    before = 0


def numbers_in(text: str, most: int, subject: str) -> Array:
    """Return the numbers between white space, stopping soon after there are more than `most`."""
    parts, count, start = [np.empty(0)], 0, 0
    while start < len(text) and count <= most:
        rest_of_word = _WORD.match(text, start + CHARACTERS_AT_ONCE)
        end = rest_of_word.end() if rest_of_word else len(text)
        piece = text[start:end]
        words = piece.split()
        try:
            if "_" in piece:  # which Python allows in a number
                raise ValueError
            parts.append(np.array(words, dtype=np.float64))
        except ValueError:
            at = next(at for at, word in enumerate(words) if not _is_number(word))
            error = NotANumberError(f"{words[at][:40]!r} in {subject} is not a number.")
            error.before = count + at
            raise error from None
        count, start = count + len(words), end
    return parts[1] if len(parts) == 2 else np.concatenate(parts)


def _is_number(word: str) -> bool:
    try:
        np.array([word], dtype=np.float64)
    except ValueError:
        return False
    return "_" not in word


def table_in(text: str, node: Node, height: int, width: int) -> Array:
    """Return a node's numbers as rows, if there are just enough."""
    count = height * width
    numbers = numbers_in(text, count, f"the table of {quoted(node)}")
    if len(numbers) != count:
        found = "more" if len(numbers) > count and len(text) > CHARACTERS_AT_ONCE else len(numbers)
        raise FileFormatError(f"{quoted(node)} needs {count} numbers here, but has {found}.")
    return numbers.reshape(height, width)
