"""The arguments of learning, checked."""

from dataclasses import dataclass
from math import inf
from numbers import Integral, Real
from typing import Any

from ..errors import RequisiteError

# No weight or experience is larger, so that a single case still shows in a sum.
MOST_CASES = 1e15


@dataclass(frozen=True)
class Settings:
    """As in `Draft.learn`.

    Attributes
    ----------
    prior
        What each state of a blank row is worth, in cases.
    holds_given_rows
        Whether only blank rows are learned, as in `Draft.fit`.
    """

    nodes: Any = None
    experience: float = 10
    restarts: int | None = None
    max_iterations: int | None = None
    tolerance: float = 1e-6
    seed: int = 0
    unseen: str = "prior"
    allow_repeat: bool = False
    prior: float = 1
    holds_given_rows: bool = False

    def __post_init__(self) -> None:
        if not (isinstance(self.experience, Real) and self.experience == inf):
            _require(Real, "experience", self.experience, "a number of cases, from 0 to 1e15")
        _require(Real, "prior", self.prior, "a count of 0 or more for each state")
        _require(Real, "tolerance", self.tolerance, "a small number, 0 or more")
        if self.restarts is not None:
            _require(Integral, "restarts", self.restarts, "a whole number of 0 or more")
        if (most := self.max_iterations) is not None:
            _require(Integral, "max_iterations", most, "a whole number of 1 or more", 1)
        if not isinstance(self.unseen, str) or self.unseen not in ("prior", "blank"):
            raise RequisiteError(f'`unseen` is "prior" or "blank", not {self.unseen!r:.60}.')
        _require(Integral, "seed", self.seed, "a whole number of 0 or more")


def _require(kind: type, name: str, value: Any, rule: str, least: int = 0) -> None:
    is_number = isinstance(value, kind) and not isinstance(value, bool)
    if not (is_number and value >= least and (kind is Integral or value <= MOST_CASES)):
        raise RequisiteError(f"`{name}` is {rule}, not {value!r:.60}.")
