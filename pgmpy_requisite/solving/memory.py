"""How much memory a query may use."""

import sys
from numbers import Real

import psutil

from ..core.goals import BYTES_PER_ENTRY as BYTES_PER_ENTRY
from ..errors import RequisiteError, TooLargeError
from ..support.wording import in_bytes
from . import cgroups

# Asking what is free takes longer than work of this size.
BYTES_THAT_ALWAYS_FIT = 16 << 20


def checked_limit(memory_limit: object) -> int | None:
    """Return a ``memory_limit`` argument as a whole number of bytes."""
    if memory_limit is None:
        return None
    if isinstance(memory_limit, Real) and not isinstance(memory_limit, bool):
        limit = float(memory_limit)
        if limit > 0:
            return int(min(limit, sys.maxsize))
    raise RequisiteError(f"`memory_limit` is a positive number of bytes, not {memory_limit!r}.")


def free_bytes() -> int:
    """Return what this process can still allocate: on the machine, in its cgroups, by ulimit."""
    free = [psutil.virtual_memory().available, *cgroups.bytes_left()]
    if sys.platform == "linux":
        import resource

        used = psutil.Process().memory_info()
        for kind, use in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            cap = resource.getrlimit(kind)[0]
            if cap != resource.RLIM_INFINITY:
                free.append(cap - use)
    return max(0, min(free))


def room_for(wanted: int, memory_limit: int | None) -> int:
    """Return the limit that applies to work which would like this many bytes."""
    if memory_limit is not None:
        return memory_limit
    return BYTES_THAT_ALWAYS_FIT if wanted <= BYTES_THAT_ALWAYS_FIT else free_bytes() // 2


def require_room(
    needed: int, memory_limit: int | None, work: str, advice: str, why: str = ""
) -> None:
    """Raise `TooLargeError` if `work` needs more than the limit, or than half of what is free.

    `why` holds further sentences on the cause.
    """
    limit = room_for(needed, memory_limit)
    if needed > limit:
        source = "half of what is free" if memory_limit is None else "memory_limit"
        raise TooLargeError(
            f"{work} needs {in_bytes(needed)} of memory, but the limit is {in_bytes(limit)} "
            f"({source}). {why}".strip(),
            needed,
            limit,
            advice=advice,
            remedy="memory_limit",
        )
