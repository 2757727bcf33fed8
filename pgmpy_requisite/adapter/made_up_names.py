"""Telling the names that pgmpy has made up for a CPD's states from those that someone gave."""

from collections.abc import Sequence
from typing import Any

from ..ball import Node
from ..network import State
from ..network.unnamed import (
    are_positions,
    refuse_positions,
    warn_read_as_states,
    would_turn,
    would_turn_other_type,
    would_turn_text,
)
from ..support.wording import quoted


def has_made_up_names(factor: Any, node: Node) -> bool:
    """Return whether pgmpy has numbered a node's states, because the caller named none."""
    # It shares these two maps just where it has.
    is_shared = getattr(factor, "no_to_name", {}).get(node, 0) is getattr(
        factor, "name_to_no", {}
    ).get(node)
    return is_shared and are_positions(factor.state_names[node])


def may_have_made_up_names(factor: Any, node: Node) -> bool:
    """Return the same of a copy, whose only sign of it is that no axis has other names."""
    names = getattr(factor, "state_names", {})
    return has_made_up_names(factor, node) or (
        node in names and all(are_positions(names.get(each, ())) for each in factor.variables)
    )


def require_names(cpd: Any, node: Node, states: Sequence[State] | None) -> None:
    """Refuse a CPD whose made-up names for a node would be matched with these states."""
    own = getattr(cpd, "state_names", {}).get(node) or ()
    if not (states and would_turn(own, states)):
        return
    subject, advice = f"The CPD of {quoted(cpd.variable)}", _advice(node, states)
    if may_have_made_up_names(cpd, node):
        refuse_positions(subject, node, states, advice)
    elif would_turn_other_type(own, states):
        warn_read_as_states(subject, node, states, advice)


def require_text_names(cpd: Any, node: Node, states: Sequence[State] | None) -> None:
    """Refuse a CPD that numbers states such as ``"1", "0"``."""
    if states and would_turn_text(getattr(cpd, "state_names", {}).get(node, ()), states):
        refuse_positions(f"The CPD of {quoted(cpd.variable)}", node, states, _advice(node, states))


def _advice(node: Node, states: Sequence[State]) -> str:
    return f"Give it state_names that hold {quoted(node)}: {[*states]!r:.200}."


def copy_of(cpd: Any) -> Any:
    """Return a copy of a CPD, which still shows whether its names were made up."""
    copy = cpd.copy()
    for node in cpd.variables:
        if has_made_up_names(cpd, node):
            copy.no_to_name[node] = copy.name_to_no[node]
    return copy
