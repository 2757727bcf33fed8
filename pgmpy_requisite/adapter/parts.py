"""The parts that all of pgmpy's networks have: arcs, a list of CPDs, and arrays."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from .. import core
from ..ball import Node
from ..network import Array, State, checked_states
from ..network.unnamed import (
    are_integers,
    are_positions,
    doubt_positions,
    in_doubt,
    would_turn,
    would_turn_text,
)
from ..support.warning import warn
from ..support.wording import listed, quoted

# The node attribute that names the states of a node which has no CPD yet.
STATES_ATTRIBUTE = "state_names"
# The one that holds its title or label.
DESCRIPTION_ATTRIBUTE = "description"


class DeclaredStates(Mapping[Node, Sequence[State]]):
    """The states that a graph's node attributes name, as they are now."""

    def __init__(self, graph: Any) -> None:
        self._attributes = graph._node

    def __getitem__(self, node: Node) -> Sequence[State]:
        return checked_states(node, self._attributes[node][STATES_ATTRIBUTE])

    def __iter__(self) -> Iterator[Node]:
        return (node for node, its in self._attributes.items() if STATES_ATTRIBUTE in its)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def descriptions_in(graph: Any) -> dict[Node, str]:
    """Return the description of each node that has one."""
    texts = ((node, its.get(DESCRIPTION_ATTRIBUTE)) for node, its in graph._node.items())
    return {node: text for node, text in texts if isinstance(text, str) and text}


def arcs_of(graph: Any) -> tuple[Any, Any]:
    """Return each node's parents and children, as the graph's own live mappings."""
    # networkx's own algorithms read these two dicts; its public views are several times slower.
    return graph._pred, graph._succ


def by_node(cpds: Sequence[Any]) -> dict[Node, Any]:
    """Return each node's CPD. Of two for one node it is the first, as in pgmpy's ``get_cpds``."""
    return {cpd.variable: cpd for cpd in reversed(cpds)}


def as_array(values: Any) -> Array:
    """Return the values of a factor, under pgmpy's NumPy or torch backend."""
    if hasattr(values, "detach"):
        values = values.detach().cpu().numpy()
    return np.asarray(values, dtype=np.float64)


def fingerprint(values: Any) -> tuple[Any, ...]:
    """Return what changes with any edit of an array in place."""
    is_plain = isinstance(values, np.ndarray) and not values.dtype.hasobject
    array = values if is_plain else as_array(values)
    return array.shape, array.strides * is_plain, array.dtype, core.fingerprint(array)


def same_parents(in_cpd: Sequence[Node], in_graph: Collection[Node]) -> bool:
    """Return whether a CPD has the parents that the graph gives its node."""
    return len(in_cpd) == len(in_graph) and set(in_cpd) == set(in_graph)


def misfit(node: Node, in_cpd: Sequence[Node], in_graph: Collection[Node]) -> str:
    """Return the sentence for a CPD that has not."""
    return (
        f"The CPD of {quoted(node)} disagrees with the graph: its parents are "
        f"{listed(in_cpd)} in the CPD and {listed(in_graph)} in the graph."
    )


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
    own = getattr(cpd, "state_names", {}).get(node)
    if not (own and states):
        return
    subject = f"The CPD of {quoted(cpd.variable)}"
    advice = f"Give it state_names that hold {quoted(node)}: {[*states]!r:.200}."
    if would_turn(own, states) and may_have_made_up_names(cpd, node):
        doubt_positions(subject, node, states, advice, has_made_up_names(cpd, node))
    elif would_turn(own, states) and not are_integers(states):
        warn(f"{in_doubt(subject, node, states)} It is read as states. {advice}")


def warn_of_text(cpd: Any, node: Node, states: Sequence[State] | None) -> None:
    """Warn of a CPD that numbers states such as ``"1", "0"``."""
    if states and would_turn_text(getattr(cpd, "state_names", {}).get(node, ()), states):
        warn(
            f"{in_doubt(f'The CPD of {quoted(cpd.variable)}', node, states)} They are taken as "
            f"positions. Give it state_names that hold {quoted(node)}: {[*states]!r:.200}."
        )


def copy_of(cpd: Any) -> Any:
    """Return a copy of a CPD, which still shows whether its names were made up."""
    copy = cpd.copy()
    for node in cpd.variables:
        if has_made_up_names(cpd, node):
            copy.no_to_name[node] = copy.name_to_no[node]
    return copy
