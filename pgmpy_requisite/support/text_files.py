"""Reading a file that may be compressed, and telling its encoding."""

import codecs
import errno
import gzip
import os
import re
import shutil
import stat
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from typing import IO, cast

from ..errors import FileFormatError, InvalidModelError, TooLargeError
from .wording import in_bytes

FilePath = str | os.PathLike[str]

MOST_BYTES = 256 << 20  # of a model, a workbook or a query file, unpacked

# The longer marks come first, because UTF-32's begins as UTF-16's does.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Western words seldom have three accents in a row, or what UTF-8 makes of one.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]")
_GZIP_MARK = b"\x1f\x8b"
_AS_CSV = "Save its table as CSV."
_UNPACK = "Unpack it. If it is R's .rda or .rds, have R write it as text."
# Files that are no text in any encoding: how each starts, what it is, and what to do.
_BINARY = (
    (
        rb"(RD[XAB][23]\n)?(X\n\0{3}[\x02\x03]|B\n[\x02\x03]\0{3})|RDA[23]\nA\n",
        "in R's own format",
        "In R, save a table with write.csv, and a network with bnlearn's write.bif.",
    ),
    (rb"BZh\d1AY&SY", "compressed with bzip2", _UNPACK),
    (rb"\xfd7zXZ\0", "compressed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "compressed with zstd", _UNPACK),
    (rb"PAR1\x15", "in Parquet format", _AS_CSV),
    (rb"ARROW1\0", "in Arrow format", _AS_CSV),
    (rb"\$FL[23]@", "in SPSS's format", _AS_CSV),
    (rb"<stata_dta>", "in Stata's format", _AS_CSV),
    (rb"SQLite format 3\0", "an SQLite database", _AS_CSV),
    (rb"\x89HDF\r\n", "in HDF5 format", _AS_CSV),
    (rb"\x80[\x04\x05]\x95", "a Python pickle", "Load it in Python, and write it as text."),
)


@contextmanager
def about_file(path: FilePath) -> Iterator[None]:
    """Put the file's name before the message of an error in its contents."""
    try:
        yield
    except (FileFormatError, TooLargeError) as error:
        error.revise(place=os.fspath(path))
        raise
    except InvalidModelError as error:
        fault = FileFormatError(error.cause, advice=error.advice, remedy=error.remedy)
        fault.revise(place=os.fspath(path))
        raise fault from None


def open_file(path: FilePath | int, mode: str) -> IO[bytes]:
    """Open a file. For a folder Windows would only say that permission is denied."""
    if not isinstance(path, int) and os.path.isdir(path):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), os.fspath(path))
    return open(path, mode)


@contextmanager
def opened(path: FilePath | int) -> Iterator[IO[bytes]]:
    """Open a file so that it can be read more than once, unpacking it if it is gzip."""
    with ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(open_file(path, "rb"))
        if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):  # Windows calls a pipe seekable
            pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, file)
            file.seek(0)
        is_packed = file.read(len(_GZIP_MARK)) == _GZIP_MARK
        file.seek(0)
        try:
            yield cast("IO[bytes]", stack.enter_context(gzip.open(file))) if is_packed else file
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise FileFormatError(f"The compressed file is cut or damaged ({error}).") from None


def read_bytes(path: FilePath) -> bytes:
    """Return a file's contents, unpacked, if they are within the limit."""
    parts, size = [], 0
    require_size(os.path.getsize(path))
    with opened(path) as file:
        while size <= MOST_BYTES and (part := file.read(1 << 20)):
            parts.append(part)
            size += len(part)
    require_size(size)
    return b"".join(parts)


def require_size(unpacked: int, limit: int | None = None) -> None:
    """Raise `TooLargeError` if a file holds more than the limit, by default `MOST_BYTES`."""
    limit = limit or MOST_BYTES
    if unpacked > limit:
        raise TooLargeError(f"The file holds more than the limit of {in_bytes(limit)}, unpacked.")


def encoding_of(chunks: Iterable[bytes], declared: str | None = None) -> str:
    """Return the encoding that a text marks; else UTF-8 if it is that; else the declared one.

    Failing those it is Windows-1252, unless the text does not look it.
    """
    decoder, is_utf8, is_odd = codecs.getincrementaldecoder("utf-8")(), True, False
    for at, chunk in enumerate(chain(chunks, [b""])):
        if at == 0 and (marked := _marked_encoding(chunk[:200])):
            return marked
        if b"\0" in chunk:
            raise not_text()
        is_odd = is_odd or not (chunk.isascii() or _NOT_WESTERN.search(chunk) is None)
        try:
            decoder.decode(chunk if is_utf8 else b"", final=not chunk)
        except UnicodeDecodeError:
            is_utf8 = False
    if not is_utf8 and is_odd and not declared:
        raise FileFormatError(
            "The file is not UTF-8, and some of its letters do not look right in Windows-1252, so "
            "its encoding is not known.",
            advice="Save it as UTF-8.",
        )
    return "utf-8" if is_utf8 else declared or "cp1252"


def _marked_encoding(start: bytes) -> str | None:
    for pattern, kind, advice in _BINARY:
        if re.match(pattern, start):
            raise FileFormatError(f"The file is {kind}, which cannot be read.", advice=advice)
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    # Without its mark, UTF-16 shows by the zero in each Latin letter, digit and separator.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 8 and min(even, odd) * 4 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decoded(data: bytes, declared: str | None = None) -> str:
    """Return text with plain line ends. What it has `declared` counts if it is not Unicode."""
    try:
        text = data.decode(encoding_of([data], declared))
    except (LookupError, UnicodeError):
        raise not_text() from None
    if "\0" in text:
        raise not_text()
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def not_text() -> FileFormatError:
    """Return the error for a file that cannot be decoded."""
    return FileFormatError(
        "The file is not whole text in UTF-8, UTF-16 or Windows-1252.",
        advice="If it is text, save it as UTF-8.",
    )
