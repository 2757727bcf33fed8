"""The one test for edits: whether some objects, and an array's bytes, are still as they were."""

from operator import is_
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_64_intdigest

_ABSENT = object()


class Watch:
    """Which objects some attributes, entries of dicts and lists hold: see ``network.Sources``."""

    def __init__(self, sources: Any) -> None:
        self._sources = sources
        self._seen = self._now()

    def holds(self) -> bool:
        """Return whether they hold the same ones."""
        now = self._now()
        return len(now) == len(self._seen) and all(map(is_, now, self._seen))

    def _now(self) -> list[object]:
        attributes, entries, lists = self._sources
        seen = [getattr(owner, name, _ABSENT) for owner, name in attributes]
        seen += [mapping.get(key, _ABSENT) for mapping, key in entries]
        for items in lists:
            seen += items
            seen.append(_ABSENT)
        return seen


def fingerprint(array: NDArray[Any]) -> int:
    """Return a hash of an array's bytes, which means nothing to another process."""
    return xxh3_64_intdigest(np.ascontiguousarray(array))  # type: ignore[arg-type]
