"""The table of a value node."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..errors import InvalidModelError, UnknownStateError
from ..network import Array, State
from ..network.evidence import state_position
from ..support.wording import listed, quoted

Labels = Sequence[Sequence[State] | None]


class Utility(NamedTuple):
    """A number for each combination of the parents' states.

    Attributes
    ----------
    states
        The states along each axis, or None where they were not known when the table was given.
        Such an axis is taken to be in the order of the parent's states.
    """

    parents: tuple[Node, ...]
    values: Array
    states: Labels

    def arranged(self, node: Node, states: Labels) -> Array:
        """Return the values with each axis in the order of these states, where they are known."""
        values = self.values
        shape = tuple(len(names or range(size)) for names, size in zip(states, values.shape))
        if values.shape != shape:
            raise _wrong_shape(node, self.parents, states, values)
        for axis, (parent, own, names) in enumerate(zip(self.parents, self.states, states)):
            if own is not None and names is not None and own != names:
                values = values.take(_positions(node, parent, own, names), axis=axis)
        return values


def read_utility(
    node: Node, parents: Sequence[Node], table: Any, states: Labels, is_product: bool
) -> Utility:
    """Check a table as a caller gives it, against the `states` that are known so far."""
    if [index.name for index in getattr(table, "axes", ())] == [*parents][::-1] != []:
        table = table.T  # its axes are named, the other way round
    try:
        values = np.array(table, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InvalidModelError(
            f"The utility of {quoted(node)} must be an array of numbers, one axis for each parent."
        ) from None
    if values.ndim != len(parents) or values.size == 0:
        raise _wrong_shape(node, parents, states, values)
    if not np.isfinite(values).all():
        raise InvalidModelError(
            f"The utility of {quoted(node)} holds {values[~np.isfinite(values)][0]}; each number "
            "must be finite. To forbid an option, give it a very bad one."
        )
    if is_product and values.min() < 0:
        raise InvalidModelError(
            f"The utility of {quoted(node)} holds {values.min():.6g}, but the factors of a "
            "product must be 0 or more."
        )
    labels = list(states)
    for axis, index in enumerate(getattr(table, "axes", ())):  # pandas objects name their states
        if type(index).__name__ != "RangeIndex":
            labels[axis] = index.tolist()
    utility = Utility(tuple(parents), values, labels)
    utility.arranged(node, states)
    return utility


def _wrong_shape(
    node: Node, parents: Sequence[Node], states: Labels, values: Array
) -> InvalidModelError:
    sizes = ", ".join("any" if names is None else str(len(names)) for names in states)
    wanted = f"({sizes}), one axis for each of {listed(parents)}" if parents else "one number"
    return InvalidModelError(
        f"The utility of {quoted(node)} has shape {values.shape}, but it needs {wanted}."
    )


def _positions(node: Node, parent: Node, own: Sequence[State], names: Sequence[State]) -> Any:
    try:
        positions = [state_position(parent, names, state) for state in own]
    except UnknownStateError:
        positions = []
    if len(set(positions)) < len(names):
        raise InvalidModelError(
            f"The utility of {quoted(node)} is for the states {listed(own)} of {quoted(parent)}, "
            f"but {quoted(parent)} has {listed(names)}. Set the utility again."
        )
    return np.argsort(positions)
