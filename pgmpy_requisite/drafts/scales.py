"""The order of states whose names tell it: numbers, intervals, and words such as low and high."""

import re
from collections.abc import Sequence
from math import inf
from typing import Any

from ..ball import Node
from ..errors import InvalidModelError
from ..network import State
from ..network.any_table import Family
from ..network.intervals import range_of
from ..network.states import measurement
from ..support.wording import listed, plain_text, quoted

_STEPS = (
    "none, no, absent, never, false, negative, off",
    "very low, very poor, very small",
    "low, poor, bad, mild, slight, minor, small, rarely, l",
    "medium, med, moderate, mid, middle, average, fair, sometimes, m",
    "high, good, major, large, often, yes, true, present, positive, on, h",
    "very high, very good, very large, always, severe",
    "excellent, extreme, critical, catastrophic",
)
_STEP_OF = {word: step for step, words in enumerate(_STEPS) for word in words.split(", ")}
# Such as <1, 1-5, 5 to 10 and 20+.
_BAND = re.compile(r"([<>]?)=? ?(-?\d{1,20}(?:\.\d{1,20})?)(?:[ +%a-z]*$| ?(?:-|\u2013|to) ?-?\d)")


def places_of(states: Sequence[State]) -> list[Any] | None:
    """Return something to sort each state by, if their names tell an order."""
    words = [plain_text(it).replace("_", " ").replace("-", " ") for it in states]
    # "Normal" is in the middle only between low and high.
    step_of = {**_STEP_OF, "normal": _STEP_OF["medium"]} if "low" in words else _STEP_OF
    for places in ([*map(_number_of, states)], [*map(step_of.get, words)]):
        if None not in places and len({*places}) == len(places):
            return [*places]
    return None


def _number_of(state: State) -> Any:
    if its := range_of(state):
        return its.low, its.high
    if (number := measurement(state)) is not None:
        return number, number
    if band := _BAND.match(plain_text(state)):
        return (-inf, float(band[2])) if band[1] == "<" else (float(band[2]), inf)
    return None


def require_order(node: Node, family: Family) -> None:
    """Refuse states of a ranked node's family that run neither up their known order nor down."""
    for each, states in family.items():
        places = places_of(states)
        if places and places not in (sorted(places), sorted(places, reverse=True)):
            in_order = [states[places.index(place)] for place in sorted(places)]
            raise InvalidModelError(
                f"The ranked node {quoted(node)} takes the states of {quoted(each)} as a scale, "
                f"but they are listed as {listed(states)}, and their names run {listed(in_order)}.",
                advice=f"Put them in order first, with set_states({quoted(each)}, {in_order}).",
                remedy="set_states",
            )


def is_only_alphabetical(states: Sequence[State]) -> bool:
    """Return whether states whose names tell no order are in the order of the alphabet."""
    texts = [*map(plain_text, states)]
    return (
        places_of(states) is None
        and len(texts) > 2
        and texts == sorted(texts)
        and all(len(it) > 1 and not it[-1].isdigit() for it in texts)
    )
