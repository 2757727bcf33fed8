"""How many threads a query may use."""

import os
from numbers import Integral

from ..errors import RequisiteError

MOST_THREADS = 1024


def checked_threads(threads: object) -> int | None:
    """Return a ``threads`` argument as a whole number, or None for `usable_cores`."""
    if threads is None:
        return None
    if isinstance(threads, Integral) and not isinstance(threads, bool) and int(threads) > 0:
        return min(int(threads), MOST_THREADS)
    raise RequisiteError(f"`threads` is a whole number of 1 or more, or None; not {threads!r}.")


def usable_cores() -> int:
    """Return ``OMP_NUM_THREADS``, which Dask and joblib set, or the cores open to this process."""
    wanted = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if wanted.isdecimal() and int(wanted) > 0:
        return min(int(wanted), MOST_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
