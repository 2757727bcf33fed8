"""The one rule for the labels 0, 1, ... that pgmpy and pandas give to what was not named.

They are positions. But they equal states such as ``True, False`` or ``1, 0``, so matching them by
name would turn a table round.
"""

from collections.abc import Sequence
from typing import Any, NoReturn

from ..ball import Node
from ..errors import InvalidModelError, RequisiteError
from ..support.wording import listed, plain_text, quoted
from ..warning import InputWarning, warn


def are_positions(labels: Sequence[Any]) -> bool:
    """Return whether labels are the plain integers 0, 1, ..."""
    return all(type(label) is int and label == at for at, label in enumerate(labels))


def would_turn(labels: Sequence[Any], states: Sequence[Any] | None) -> bool:
    """Return whether labels are positions, and are also these states in another order."""
    if not states or len(labels) != len(states) or not are_positions(labels):
        return False
    return {*states} == {*labels} and [*states] != [*labels]


def would_turn_other_type(labels: Sequence[Any], states: Sequence[Any]) -> bool:
    """Return the same where the states are no integers, as ``True, False`` are not."""
    return would_turn(labels, states) and not _are_integers(states)


def would_turn_text(labels: Sequence[Any], states: Sequence[Any] | None) -> bool:
    """Return the same for states such as ``"1", "0"``, which the findings 1 and True also mean."""
    if not states or not all(isinstance(state, str) for state in states):
        return False
    numbers = {"false": 0, "true": 1, **{str(at): at for at in range(len(states))}}
    return would_turn(labels, [numbers.get(plain_text(state)) for state in states])


def _are_integers(states: Sequence[Any]) -> bool:
    """Return whether someone who named these states would write integers."""
    return all(hasattr(state, "__index__") and not isinstance(state, bool) for state in states)


def in_doubt(subject: str, node: Node, states: Sequence[Any]) -> str:
    """Return the sentence for labels that `would_turn`."""
    return (
        f"{subject} is labelled {listed(range(len(states)))} for {quoted(node)}, which could be "
        f"positions or could be its states ({listed(states)}) in another order."
    )


def warn_read_as_states(subject: str, node: Node, states: Sequence[Any], advice: str) -> None:
    """Warn that labels which `would_turn`, and which somebody has typed, are matched by name."""
    warn(InputWarning(f"{in_doubt(subject, node, states)} It is read as states.", advice=advice))


def refuse_positions(
    subject: str,
    node: Node,
    states: Sequence[Any],
    advice: str,
    error: type[RequisiteError] = InvalidModelError,
) -> NoReturn:
    """Refuse labels that `would_turn`, where nothing tells whether they are names."""
    raise error(in_doubt(subject, node, states), advice=advice)
