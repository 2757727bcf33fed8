"""How many threads a query may use, and tasks that are shared among them."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from numbers import Integral

from ..errors import RequisiteError
from . import cgroups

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
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_quotas()])


@cache  # reading them takes as long as a query that is just worth threads
def _quotas() -> tuple[int, ...]:
    return (*cgroups.cores_allowed(),)


class SharedTasks:
    """Short tasks that other threads start on, while this one goes on to find more.

    Leaving the block does those that are left, and waits for all. No thread outlives it.
    """

    def __init__(self, threads: int) -> None:
        self._pool = ThreadPoolExecutor(threads - 1) if threads > 1 else None  # it starts none yet
        self._tasks: list[tuple[Future[None], Callable[[], None]]] = []

    def __enter__(self) -> "SharedTasks":
        return self

    def add(self, task: Callable[[], None]) -> None:
        """Have a task done, now or later."""
        if self._pool:
            with suppress(RuntimeError):  # the system allows no more threads, or Python is exiting
                return self._tasks.append((self._pool.submit(task), task))
        return task()

    def __exit__(self, error: object, *details: object) -> None:
        try:
            if not error:
                for future, task in reversed(self._tasks):
                    if future.cancel():
                        task()
                for future, _ in self._tasks:
                    if not future.cancelled():
                        future.result()
        finally:
            if self._pool:
                self._pool.shutdown(cancel_futures=True)
