"""Writing a file so that a failure leaves what was there."""

import errno
import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO

from ..errors import RequisiteError
from ..warning import FileWarning, warn
from .text_files import FilePath, open_file

_PAUSES = (0.01, 0.05, 0.2, 0.7, 0.0)  # seconds


class WorkExistsError(RequisiteError, FileExistsError):
    """A file that would be replaced may hold days of someone's work."""


@contextmanager
def replacing(path: FilePath) -> Iterator[IO[bytes]]:
    """Open a new file that takes the place of `path` once the block has ended without error."""
    if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe
        with open_file(path, "wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(8)}.part")  # whether or not the name is legal
    try:
        with open(draft, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, target)
    except OSError as error:
        if error.filename == str(draft):
            raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
        raise
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def copy_kept(path: Path, data: bytes | None, reason: str) -> Iterator[None]:
    """Write what a file held, if anything, beside it; unless the block fails to replace it.

    A warning gives the `reason`, and then the copy's name.
    """
    if data is None:
        yield
        return
    ending = "".join(path.suffixes[-2 if path.suffix.lower() == ".gz" else -1 :])
    stem = path.name.removesuffix(ending)
    names = (path.with_name(f"{stem}-earlier-{number}{ending}") for number in count(1))
    copy = next(name for name in names if not name.exists())
    with replacing(copy) as file:
        file.write(data)
    try:
        yield
    except (OSError, RequisiteError):
        copy.unlink()
        raise
    warn(FileWarning(f"{reason} as it was is {copy}."))


def _replace(draft: Path, target: Path) -> None:
    if sys.platform != "win32":
        if target.exists():
            shutil.copymode(target, draft)
        return os.replace(draft, target)
    # Windows replaces no file that is open, and a virus scanner opens each new one for a moment.
    for pause in _PAUSES:
        with suppress(PermissionError):
            return os.replace(draft, target)
        time.sleep(pause)
    raise PermissionError(
        errno.EACCES,
        "The file is open in another program, such as Excel, or is read-only. It has not been "
        "changed. Close it and try again, or choose another name",
        str(draft),
    )
