"""The one rule for which state a value means, be it a finding, a cell of a frame or of a file."""

import datetime
import re
import sys
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..ball import Node
from ..errors import UnknownStateError
from ..support.caching import cached_property
from ..support.wording import listed, plain_text, quoted
from ..warning import InputWarning, warn
from .any_table import State
from .intervals import SEVERAL, Intervals, RangedName, range_of

# A code is the position of a state, or one of these two.
Codes = NDArray[np.signedinteger[Any]]
EMPTY = -1  # the node is not observed
BAD = -2  # the value is no state

# The texts that pandas.read_csv turns into NaN unless it is told otherwise.
READ_AS_NAN = frozenset(
    (
        *(
            "",
            "#N/A",
            "#N/A N/A",
            "#NA",
            "-1.#IND",
            "-1.#QNAN",
            "-NaN",
            "-nan",
            "1.#IND",
            "1.#QNAN",
        ),
        *("<NA>", "N/A", "NA", "NULL", "NaN", "None", "n/a", "nan", "null"),
    )
)
_WORDS_FOR_ABSENT = {
    *("0", "absent", "f", "false", "n", "negative", "never", "no", "none", "normal", "off", "ok")
}
_REPLACED_BY_BNLEARN = re.compile(r"[,{}()#%]")  # with _, in the states of its files
_NUMBER = re.compile(r"[+-]?(\d{1,400}(\.\d{0,400})?|\.\d{1,400})(e[+-]?\d{1,3})?", re.ASCII)


def is_missing(value: Any) -> bool:
    """Return whether a value is None, NaN, NaT, ``pd.NA``, an Arrow null or a masked entry."""
    if value is None or isinstance(value, str | int):
        return value is None
    if isinstance(value, float | np.floating | Decimal | np.datetime64 | np.timedelta64):
        return bool(value.is_nan() if isinstance(value, Decimal) else value != value)
    pandas, masked = sys.modules.get("pandas"), sys.modules.get("numpy.ma")
    if (pandas and (value is pandas.NA or value is pandas.NaT)) or (
        masked and value is masked.masked
    ):
        return True
    bare = _unwrapped(value)
    return bare is not value and is_missing(bare)


def is_blank(value: object) -> bool:
    """Return whether a value is missing, or is text with nothing in it."""
    return not value.strip() if isinstance(value, str) else is_missing(value)


def named_absent(states: Sequence[State]) -> int | None:
    """Return the position of the one state with a name such as "no" or "absent", if any."""
    found = [at for at, state in enumerate(states) if plain_text(state) in _WORDS_FOR_ABSENT]
    return found[0] if len(found) == 1 else None


class StateIndex:
    """A node's states, for looking values up in a time that does not grow with their number.

    A value means the state that it equals. Failing that, it means the one state with the same
    text, whatever its case and outer spaces; or else the one that is the same number, however it is
    written; or else the interval that holds that number, or that interval. A missing value has
    no text, so it is never taken for a state such as ``"None"``.
    """

    def __init__(self, node: Node, states: Sequence[State]) -> None:
        self.node, self.states = node, states[:]

    def is_for(self, states: Sequence[State]) -> bool:
        """Return whether these are the same states. Equal names may have other ranges."""
        is_ranged = bool(states) and isinstance(states[0], RangedName)
        return states == self.states and (states[0] is self.states[0] or not is_ranged)

    def code(self, value: object) -> int:
        """Return the position of the state that a value means, or else `EMPTY` or `BAD`."""
        found = self._candidates(value)
        if len(found) == 1:
            return found[0]
        if not found and self.intervals and (number := measurement(value)) is not None:
            return int(self.codes_of_measurements(np.array(number)))
        return EMPTY if is_blank(value) else BAD

    def is_name(self, value: object) -> bool:
        """Return whether a value means a state other than by lying in its interval."""
        return len(self._candidates(value)) == 1

    @cached_property
    def intervals(self) -> Intervals | None:
        """The ranges of the states, if they have any."""
        return Intervals.of(self.states)

    @property
    def takes_only_measurements(self) -> bool:
        """Whether any number is coded by `codes_of_measurements`, since no state is a number."""
        return self.intervals is not None and not self._by_number

    def codes_of_measurements(self, numbers: NDArray[np.float64]) -> Codes:
        """Return the position of the interval that holds each number, or else `EMPTY` or `BAD`."""
        holders = self.intervals.holding(numbers) if self.intervals else BAD
        if self.intervals and (end := self.intervals.rounded_end_near(numbers)) is not None:
            warn(
                InputWarning(
                    f"A number for {quoted(self.node)} is within the rounding of the end "
                    f"{end:.15g} in its states' labels, so it may belong to the other interval.",
                    advice="If pandas or R rounded them, give such a number's label instead, or "
                    "cut at round numbers.",
                )
            )
        return np.where(np.isnan(numbers), EMPTY, np.where(np.less(holders, 0), BAD, holders))

    def measurements_for(self, state: int) -> list[float]:
        """Return numbers that mean a state, its middle first, if it is an interval."""
        intervals = self.intervals
        return [
            number
            for number in (intervals.numbers_in(state) if intervals else ())
            if intervals
            and [*self._candidates(number)] in ([], [state])
            and intervals.holding(number) == state
        ]

    def position(self, value: object, hint: str = "") -> int:
        """Return the position of the state that a value means, or raise `UnknownStateError`."""
        if (code := self.code(value)) < 0:
            raise UnknownStateError(self.fault(value) + hint)
        return code

    def fault(self, value: object) -> str:
        """Return the sentence that says why a value is no state."""
        shown = quoted(value[:60] if isinstance(value, str) else value)
        message = f"{quoted(self.node)} has no state {shown}; its states are {listed(self.states)}."
        number = measurement(value)
        if self.intervals and number is not None and not self._candidates(value):
            several = self.intervals.holding(number) == SEVERAL
            is_near = self.intervals.rounded_end_near(number, inner=False) is not None
            return (
                f"{number:.12g} lies in {'more than one' if several else 'none'} of the intervals "
                f"of {quoted(self.node)}, which span {self.intervals.in_words()}: "
                f"{listed(self.states)}."
                + " The ends may be rounded; if so, give the number's label instead."
                * is_near
            )
        if alike := [self.states[at] for at in self._candidates(value)]:
            message += f" It could mean any of {listed(alike)}: give it exactly."
        elif self.intervals and isinstance(value, str) and re.fullmatch(r"[+-]?\d[\d.,' ]*", value):
            message += " Write a number with a decimal point, and no mark for thousands."
        return message

    def named_like_missing(self, value: object = None) -> list[State]:
        """Return the states that ``read_csv`` turns into NaN, or that have this value's text."""
        same_text = () if value is None else self._by_text.get(plain_text(value), ())
        return [s for at, s in enumerate(self.states) if str(s) in READ_AS_NAN or at in same_text]

    def _candidates(self, value: Any) -> Sequence[int]:
        value = _unwrapped(value)
        try:
            return [self._by_equality[value]]
        except (KeyError, TypeError, ValueError):  # such as pandas.NA, which has no truth
            if is_missing(value):
                return []
        alike = {at for text in _texts(value) for at in self._by_text.get(text, ())}
        found = sorted(alike) or self._by_number.get(_number(value)) or self._equal_to(value)
        if not found and isinstance(value, str) and _REPLACED_BY_BNLEARN.search(value):
            found = self._by_text.get(plain_text(_REPLACED_BY_BNLEARN.sub("_", value)), [])
        if not found and self.intervals and (its := range_of(value)):
            return self.intervals.containing(its)
        return found

    def _equal_to(self, value: Any) -> list[int]:
        """Find a state that is equal though its hash is not, as a datetime is to NumPy's."""
        if isinstance(value, str | int) or not isinstance(value, Hashable):
            return []
        try:
            return [at for at, state in enumerate(self.states) if state == value][:1]
        except (TypeError, ValueError):
            return []

    @cached_property
    def _by_equality(self) -> dict[State, int]:
        return {state: at for at, state in reversed(list(enumerate(self.states)))}

    @cached_property
    def _by_text(self) -> dict[object, list[int]]:
        return self._positions_by(_texts)

    @cached_property
    def _by_number(self) -> dict[object, list[int]]:
        return self._positions_by(lambda state: {_number(state)} - {None})

    def _positions_by(self, keys_of: Callable[[Any], Iterable[object]]) -> dict[object, list[int]]:
        positions: dict[object, list[int]] = {}
        for at, state in enumerate(self.states):
            for key in keys_of(state):
                positions.setdefault(key, []).append(at)
        return positions


def _unwrapped(value: Any) -> Any:
    """Return what an Arrow scalar or an array with no axes holds."""
    if type(value) is np.ndarray and value.ndim == 0:
        return value[()]
    return value.as_py() if hasattr(value, "as_py") else value


def _texts(value: object) -> set[str]:
    """Return the ways to write a value: ``2`` is ``2.0`` too, and midnight is its date."""
    texts = {plain_text(value)}
    if isinstance(value, Real) and not isinstance(value, bool):
        if isinstance(value, Integral) or float(value).is_integer():
            digits = str(int(value))  # type: ignore[call-overload]
            texts |= {digits, f"{digits}.0"}
    elif isinstance(value, datetime.date):
        texts.add(plain_text(value).removesuffix(" 00:00:00"))
    return texts


def measurement(value: object) -> float | None:
    """Return a number as it is written, so that a float32 does not slip past an interval's end."""
    text = plain_text(value := _unwrapped(value))
    if _NUMBER.fullmatch(text) or text.lstrip("+-") in ("inf", "infinity"):
        return float(text)
    return float(value) if isinstance(value, Fraction) and abs(value) < 1e308 else None


def _number(value: object) -> Decimal | None:
    text = plain_text(value)
    return Decimal(text) if _NUMBER.fullmatch(text) else None
