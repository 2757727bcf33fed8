"""A node's states as one line that can be edited, and the edit that another line means."""

import re
from collections.abc import Sequence
from contextlib import suppress

from ...drafts.scales import places_of
from ...drafts.sketch import read_sketch
from ...errors import InvalidModelError
from ...network import State
from ...network.intervals import range_of
from ...support.comma_lists import items_in, typed_states, unquoted
from ...support.wording import listed, plain_text

_ENDS = re.compile(r"\[[^\[\]()]*\]")
_AS_IN_A_SKETCH = re.compile(r"(.*?\S)\s*(\{.*\}|\[[-+\d., einf]*,[-+\d., einf]*\])")


def name_and_states(name: str, states: str) -> tuple[str, str]:
    """Return the two texts. The states may stand after the name, as in a sketch."""
    found = not states.strip() and _AS_IN_A_SKETCH.fullmatch(name.strip())
    return (found[1], found[2]) if found else (name.strip(), states.strip())


def states_typed(text: str) -> list[str]:
    """Return the states in ``low, high``, or the intervals in ``[0, 2, 5]``."""
    if _ENDS.fullmatch(text):
        try:
            return read_sketch(f"x{text}").states["x"]
        except InvalidModelError:
            raise InvalidModelError(
                "In brackets go the ends of intervals, each above the last: [0, 2, 5]. Names of "
                "states need none."
            ) from None
    return typed_states(text[1:-1] if text[:1] + text[-1:] == "{}" else text)


def states_line(states: Sequence[State]) -> str:
    """Return the text that `states_typed` reads as these."""
    texts = [*map(str, states)]
    if all(re.fullmatch(r"\[\S+, \S+[\])]", text) for text in texts):
        ends = [text[1:].partition(",")[0] for text in texts] + [texts[-1].partition(" ")[2][:-1]]
        with suppress(InvalidModelError):
            if states_typed(line := f"[{', '.join(ends)}]") == texts:
                return line
    return ", ".join(map(_as_typed, texts))


def _as_typed(text: str) -> str:
    return text if [*items_in(text)] == [text] else f'"{text}"'


def states_edits(old: Sequence[State], text: str) -> list[list[State] | dict[State, State]]:
    """Return the arguments for `Draft.set_states`, one call after the other.

    A state keeps its numbers if only its letter case changes, wherever it now stands. Other new
    names in place of old ones only rename.
    """
    known = {name: state for state in old for name in (unquoted(_as_typed(str(state))), str(state))}
    new = [known.get(name, name) for name in states_typed(text)]
    if {*map(type, old)} == {int} and all(re.fullmatch(r"-?\d{1,18}", str(it)) for it in new):
        new = [int(str(it)) for it in new]
    alike = {plain_text(it): it for it in new if it not in old}
    respelled = {
        it: alike.pop(plain_text(it)) for it in old if it not in new and plain_text(it) in alike
    }
    old = [respelled.get(it, it) for it in old]
    changed = {before: after for before, after in zip(old, new) if before != after}
    if len(new) != len(old) or any(it in old or range_of(it) for it in changed.values()):
        return [*[respelled] * bool(respelled), new]
    before, after = places_of(old), places_of(new)
    if before and after and (before[0] < before[-1]) != (after[0] < after[-1]):
        raise InvalidModelError(
            f"{listed(new)} run the other way from {listed(old)}, so the numbers could follow "
            "their places or their meanings.",
            advice="First rename the states in their present order, and then reorder them.",
        )
    return [*[respelled] * bool(respelled), changed]
