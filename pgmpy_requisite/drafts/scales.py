"""The order of states whose names tell it: numbers, intervals, and words such as low and high."""

from collections.abc import Sequence

from ..network import State
from ..network.intervals import range_of
from ..network.states import measurement
from ..support.wording import plain_text

_STEPS = (
    "none, no, absent, never, false, negative, off",
    "very low, very poor, very small",
    "low, poor, bad, mild, slight, minor, small, rarely",
    "medium, med, moderate, mid, middle, average, fair, sometimes",
    "high, good, severe, major, large, often, yes, true, present, positive, on",
    "very high, very good, very large, always",
    "excellent, extreme, critical",
)
_STEP_OF = {word: step for step, words in enumerate(_STEPS) for word in words.split(", ")}


def places_of(states: Sequence[State]) -> list[float] | None:
    """Return a number for each state that puts them in order, if their names tell one."""
    numbers = [sum(its[:2]) / 2 if (its := range_of(it)) else measurement(it) for it in states]
    words = [plain_text(it).replace("_", " ").replace("-", " ") for it in states]
    # "Normal" is in the middle only between low and high.
    step_of = {**_STEP_OF, "normal": _STEP_OF["medium"]} if "low" in words else _STEP_OF
    for places in (numbers, [*map(step_of.get, words)]):
        if None not in places and len({*places}) == len(places):
            return [float(it or 0) for it in places]
    return None


def is_out_of_order(states: Sequence[State]) -> bool:
    """Return whether states have an order, and run neither up it nor down."""
    places = places_of(states) or []
    return places not in (sorted(places), sorted(places, reverse=True))
