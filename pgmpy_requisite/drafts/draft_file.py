"""The file in which a draft is kept. It is never replaced behind anybody's back."""

import os
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from hashlib import sha256
from pathlib import Path
from stat import S_IWUSR
from weakref import WeakValueDictionary

from ..errors import RequisiteError
from ..formats.saving import lines_of, require_format_for_tables, write_lines
from ..support.safe_writing import WorkExistsError, copy_kept, replacing
from ..support.text_files import FilePath, about_file, read_bytes
from ..warning import FileWarning, warn
from .editable import EditableNetwork

LONGEST_WAIT = 60  # seconds, for another process to finish saving
_OPENED_LAST: "WeakValueDictionary[Path, DraftFile]" = WeakValueDictionary()
_WORD = re.compile(rb"\w+|\S")


class DraftFile:
    """A path, and what was there when the draft last read or wrote it.

    Attributes
    ----------
    revision
        That of the draft which the file holds.
    """

    def __init__(self, path: FilePath) -> None:
        require_format_for_tables(path)
        self.path = Path(os.path.abspath(os.path.expanduser(path)))
        if not self.path.parent.is_dir():
            raise RequisiteError(f"There is no folder {self.path.parent} to keep the draft in.")
        self.revision: object = None
        self._digest: bytes | None = None
        self._as_read: EditableNetwork | None = None

    def _contents(self) -> bytes:
        with about_file(self.path):
            return read_bytes(self.path)

    def _digest_now(self) -> bytes | None:
        return sha256(self._contents()).digest() if self.path.exists() else None

    def look(self) -> bool:
        """Note what the file holds before it is read, and return whether it exists."""
        self._digest, _OPENED_LAST[self.path] = self._digest_now(), self
        return self._digest is not None

    def note_read(self, network: EditableNetwork) -> None:
        """Note the draft that it gave."""
        self.revision, self._as_read = network.revision, copy(network)

    def write(self, network: EditableNetwork, overwrite: bool) -> None:
        """Replace the file, unless it is no longer the one that was read or written."""
        name, revision = self.path.name, network.revision
        lines, warnings = lines_of(network, name, is_own=True)
        data = b"".join(lines)
        with self._locked():
            if not overwrite and self.path.exists() and not self.path.stat().st_mode & S_IWUSR:
                raise self._not_replaced("is read-only")
            is_foreign = not overwrite and self._is_there() and self._holds_more()
            earlier = self.path.read_bytes() if is_foreign else None
            reason = "Another program's colours, notes and the like are not saved. The file"
            with copy_kept(self.path, earlier, reason), replacing(self.path) as file:
                write_lines([data], name, file)
                if not overwrite:  # other programs take no lock
                    self._is_there()
        self._digest, self.revision, self._as_read = sha256(data).digest(), revision, None
        for warning in warnings:
            warn(warning)
        if _OPENED_LAST.get(self.path, self) is not self:
            warn(
                FileWarning(
                    f"Saved, but a draft that has opened {self.path.name} since does not have "
                    "this.",
                    advice="Run the cells from Draft.open on again.",
                )
            )

    def _is_there(self) -> bool:
        """Return whether the file exists, or refuse if it is someone else's."""
        if (digest := self._digest_now()) in (None, self._digest):
            return digest is not None
        cause = "has been changed since this draft read or saved it" if self._digest else "exists"
        raise self._not_replaced(cause)

    def _not_replaced(self, cause: str) -> WorkExistsError:
        return WorkExistsError(
            f"{self.path.name} {cause}, so it was not replaced.",
            advice="Save under another name, or pass overwrite=True.",
            remedy="overwrite",
        )

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Keep other drafts from saving between our look at the file and our replacing it."""
        from filelock import SoftFileLock, Timeout

        target = Path(os.path.realpath(self.path))
        lock = target.with_name(f".{sha256(os.fsencode(target.name)).hexdigest()[:16]}.lock")
        try:
            with SoftFileLock(lock).acquire(LONGEST_WAIT, 0.005):
                yield
        except Timeout:
            raise WorkExistsError(
                f"Another process is still saving {self.path.name}, so it was not replaced.",
                advice=f"Try again. If no other process is running, delete {lock}.",
            ) from None
        except OSError as error:
            if error.filename == str(lock):
                error.filename = str(self.path)
            raise

    def _holds_more(self) -> bool:
        """Return whether the file that was read has anything that we would not write."""
        if self._as_read is None:
            return False
        try:
            ours = b"".join(lines_of(self._as_read, self.path.name, is_own=True)[0])
        except RequisiteError:
            return True
        # Some formats give the nodes back in another order, and Git may change the ends of lines.
        return bool(Counter(_WORD.findall(self._contents())) - Counter(_WORD.findall(ours)))
