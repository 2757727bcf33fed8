"""The limits on a query's memory and work, and the errors for a query that is past them."""

from collections.abc import Sequence
from math import isnan
from numbers import Real

from ..ball import Node
from ..errors import RequisiteError, TooLargeError
from ..support.wording import listed
from .memory import require_room, room_for

WORK_LIMIT = 1e11


def checked_work_limit(work_limit: object) -> float:
    """Return a ``work_limit`` argument as a number of operations."""
    is_number = isinstance(work_limit, Real) and not isinstance(work_limit, bool)
    limit = float(min(work_limit, 10**300)) if is_number else 0.0  # type: ignore[call-overload]
    if isnan(limit) or limit <= 0:
        raise RequisiteError(
            f"`work_limit` is a positive number of operations, not {work_limit!r}."
        )
    return limit


def _subject(targets: Sequence[Node]) -> str:
    return f"The query on {listed(targets, most=5)}" if targets else "The evidence"


def require_room_for(
    targets: Sequence[Node],
    memory_limit: int | None,
    needed: int,
    is_joint: bool = False,
    work: str = "",
) -> None:
    """Raise `TooLargeError` if a query on these targets may not use this many bytes.

    `work` is a sentence on the operations that it would take.
    """
    if needed > room_for(needed, memory_limit):
        fewer = "Ask about fewer nodes at once, " + "pass joint=False, " * is_joint
        advice = f"{fewer}observe more," if len(targets) > 1 else "Observe more,"
        limits = "memory_limit or work_limit" if "work_limit" in work else "memory_limit"
        require_room(needed, memory_limit, _subject(targets), f"{work}{advice} or raise {limits}.")


def too_much_work(targets: Sequence[Node], operations: int, work_limit: float) -> TooLargeError:
    """Return the error for a query that fits in memory."""
    return TooLargeError(
        f"{_subject(targets)} would take {operations:.2g} operations, but work_limit is "
        f"{work_limit:.2g}. Observe more, or raise it."
    )
