"""The limits on a query's memory and work, and the errors for a query that is past them."""

from collections.abc import Sequence
from math import isnan
from numbers import Real
from typing import NamedTuple

from ..ball import Node
from ..errors import RequisiteError, TooLargeError
from ..support.wording import listed
from .memory import require_room

WORK_LIMIT = 1e11


def checked_work_limit(work_limit: object) -> float:
    """Return a ``work_limit`` argument as a number of operations."""
    if work_limit is WORK_LIMIT:
        return WORK_LIMIT
    is_number = isinstance(work_limit, Real) and not isinstance(work_limit, bool)
    limit = float(min(work_limit, 10**300)) if is_number else 0.0  # type: ignore[call-overload]
    if isnan(limit) or limit <= 0:
        raise RequisiteError(
            f"`work_limit` is a positive number of operations, not {work_limit!r}."
        )
    return limit


class Purpose(NamedTuple):
    """For a refusal: what is being worked out, how to ask for less, and any known cause."""

    subject: str
    advice: str
    why: str = ""

    @classmethod
    def of_query(cls, targets: Sequence[Node], is_joint: bool = False) -> "Purpose":
        """Return that of a query on these targets."""
        subject = f"The query on {listed(targets, most=5)}" if targets else "The evidence"
        fewer = "Ask about fewer nodes at once, " + "pass joint=False, " * is_joint
        return cls(subject, f"{fewer}observe more," if len(targets) > 1 else "Observe more,")

    def require_room(self, memory_limit: int | None, needed: int, work: str = "") -> None:
        """Raise `TooLargeError` if these bytes are too many. `work` is a sentence on operations."""
        limits = "memory_limit or work_limit" if "work_limit" in work else "memory_limit"
        require_room(
            needed, memory_limit, self.subject, f"{self.advice} or raise {limits}.", work + self.why
        )

    def too_much_work(self, operations: int, work_limit: float) -> TooLargeError:
        """Return the error for work that fits in memory."""
        return TooLargeError(
            f"{self.subject} would take {operations:.2g} operations, but work_limit is "
            f"{work_limit:.2g}.",
            advice="Observe more, or raise work_limit.",
            remedy="work_limit",
        )
