"""The cases of a Dask DataFrame. They stay on the workers, but for a few for error bars."""

from collections.abc import Callable
from copy import copy
from functools import reduce
from typing import Any

from ..errors import RequisiteError
from ..inference.frames.lazy import shared_task
from ..network import Array
from ..support.progress import progress_shown
from .samples import Census, Expectation, Sample

# So many partitions' counts are added up in one task.
FAN_IN = 8
# It takes a partition, the threads to use and the words that say which it is.
Reader = Callable[[Any, int | None, str], Sample]


class Partitions:
    """A sample for each partition, which is read and coded once."""

    def __init__(self, data: Any, read: Reader) -> None:
        import dask

        parts, reader = data.to_delayed(), shared_task(read)
        self._samples = dask.persist(  # type: ignore[attr-defined,no-untyped-call]
            *(_task(_read)(reader, part, at, len(parts)) for at, part in enumerate(parts))
        )
        self.census = Census()
        for found in dask.compute(*map(_task(_census_of), self._samples)):  # type: ignore[attr-defined,no-untyped-call]
            if isinstance(found, RequisiteError):
                raise found
            self.census += found

    def expected(self, entries: Array) -> Expectation:
        """Return what the cases give under these entries."""
        shared = shared_task(entries)
        sums = [_task(_expected)(sample, shared) for sample in self._samples]
        while len(sums) > 1:
            sums = [_task(_added)(*sums[at : at + FAN_IN]) for at in range(0, len(sums), FAN_IN)]
        found: Expectation = sums[0].compute()
        return found

    def thinned(self, most: int) -> Sample:
        """Return cases like these in this process, with about `most` different ones with gaps."""
        import dask

        each = (_task(Sample.thinned)(it, -(-most // len(self._samples))) for it in self._samples)
        whole: Sample = reduce(Sample.joined, dask.compute(*each))  # type: ignore[attr-defined,no-untyped-call]
        whole = copy(whole)
        whole.census = self.census
        return whole


def _task(function: Callable[..., Any]) -> Any:
    from dask.delayed import delayed

    return delayed(function, pure=False, traverse=False)


def _read(read: Reader, part: Any, at: int, count: int) -> Sample | RequisiteError:
    """Return a fault too, so that the first of all is raised, and no worker logs it."""
    try:
        with progress_shown(False):
            return read(part, *((1, f" of partition {at}") if count > 1 else (None, "")))
    except RequisiteError as error:
        return error


def _census_of(sample: Sample | RequisiteError) -> Census | RequisiteError:
    return sample.census if isinstance(sample, Sample) else sample


def _expected(sample: Sample, entries: Array) -> Expectation:
    with progress_shown(False):
        return sample.expected(entries)


def _added(*some: Expectation) -> Expectation:
    return Expectation(*(sum(each[1:], each[0]) for each in zip(*some)))
