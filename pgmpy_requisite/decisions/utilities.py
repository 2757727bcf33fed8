"""The table of a value node."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..errors import InvalidModelError
from ..network import Array, State
from ..network.states import StateIndex
from ..network.unnamed import refuse_positions, would_turn_other_type
from ..support.labels import Axis, labelled_axes
from ..support.wording import listed, quoted

Labels = Sequence[Sequence[State] | None]


class Utility(NamedTuple):
    """A number for each combination of the parents' states, or NaN where it is blank.

    Attributes
    ----------
    states
        The states along each axis, or None where they were not known when the table was given.
        Such an axis is taken to be in the order of the parent's states, and so is one that has the
        range 0, 1, ... for labels.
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
            if isinstance(own, range):
                _require_labels_in_order(node, parent, names, values, axis)
            elif own is not None and names is not None and own != names:
                if would_turn_other_type(own, names):
                    advice = "Set the utility again, as a plain array."
                    refuse_positions(f"The utility of {quoted(node)}", parent, names, advice)
                values = values.take(_positions(node, parent, own, names), axis=axis)
        return values


def read_utility(
    node: Node, parents: Sequence[Node], table: Any, states: Labels, is_product: bool
) -> Utility:
    """Check a table as a caller gives it, against the `states` that are known so far."""
    _require_plain_rows(node, table)
    axes = labelled_axes(table)
    try:
        values = np.array(table, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InvalidModelError(
            f"The utility of {quoted(node)} must be an array of numbers, one axis for each parent."
        ) from None
    if values.ndim != len(parents) or values.size == 0:
        raise _wrong_shape(node, parents, states, values)
    order = _order_of_axes(node, parents, axes, states)
    values, axes = values.transpose(order), [axes[at] for at in order if axes]
    if not np.isfinite(values).all():
        raise InvalidModelError(
            f"The utility of {quoted(node)} holds {values[~np.isfinite(values)][0]}; each number "
            "must be finite.",
            advice="To forbid an option, give it a very bad one.",
        )
    if is_product and values.min() < 0:
        raise InvalidModelError(
            f"The utility of {quoted(node)} holds {values.min():.6g}, but the factors of a "
            "product must be 0 or more."
        )
    labels = [axis.labels for axis in axes] or states
    Utility(tuple(parents), values, labels).arranged(node, states)
    # An axis that goes by position belongs to the states as they are now, if those are known.
    own = [now if now and isinstance(its, range) else its for its, now in zip(labels, states)]
    return Utility(tuple(parents), values, own)


def _require_plain_rows(node: Node, table: Any) -> None:
    """Refuse what NumPy would take as numbers while it dropped their labels or their mask."""
    if isinstance(table, np.ndarray) and np.any(getattr(table, "mask", False)):
        raise InvalidModelError(f"The utility of {quoted(node)} has masked entries.")
    if isinstance(table, list | tuple):
        for row in table:
            if labelled_axes(row):
                raise InvalidModelError(
                    f"The rows of the utility of {quoted(node)} have labels of their own.",
                    advice="Make them one DataFrame, so that they are matched by those.",
                )
            if isinstance(row, list | tuple | np.ndarray):
                _require_plain_rows(node, row)


def _order_of_axes(
    node: Node, parents: Sequence[Node], axes: Sequence[Axis], states: Labels
) -> list[int]:
    """Return each parent's axis: by its name, or else as given unless the labels forbid that."""
    named = {axis.name: at for at, axis in enumerate(axes) if axis.name in parents}
    if len(named) < sum(axis.name in parents for axis in axes):
        raise InvalidModelError(f"Two axes of the utility of {quoted(node)} have the same name.")
    others = (at for at in range(len(parents)) if at not in named.values())
    order = [named[parent] if parent in named else next(others) for parent in parents]

    def fits(order: Sequence[int]) -> list[bool | None]:
        return [_fits(axes[at].labels, names) for at, names in zip(order, states)]

    if (
        len(axes) == 2
        and not named
        and True not in fits(order)
        and False not in (swapped := fits([1, 0]))
    ):
        return [1, 0] if True in swapped else order
    return order


def _fits(labels: Sequence[Any], names: Sequence[State] | None) -> bool | None:
    """Return whether these are the labels of these states, or None if that cannot be told."""
    if names is None or (isinstance(labels, range) and len(labels) == len(names)):
        return None
    return _positions_of(labels, names) is not None


def _positions_of(labels: Sequence[Any], names: Sequence[State]) -> list[int] | None:
    positions = [*map(StateIndex(None, names).code, labels)]
    return positions if sorted(positions) == [*range(len(names))] else None


def _require_labels_in_order(
    node: Node, parent: Node, names: Sequence[State] | None, values: Array, axis: int
) -> None:
    positions = _positions_of(range(len(names)), names) if names else None
    if names and positions and not np.array_equal(values, values.take(positions, axis)):
        advice = "Pass a plain array, or labels in the order of the states."
        refuse_positions(f"The utility of {quoted(node)}", parent, names, advice)


def _wrong_shape(
    node: Node, parents: Sequence[Node], states: Labels, values: Array
) -> InvalidModelError:
    sizes = ", ".join("any" if names is None else str(len(names)) for names in states)
    wanted = f"({sizes}), one axis for each of {listed(parents)}" if parents else "one number"
    return InvalidModelError(
        f"The utility of {quoted(node)} has shape {values.shape}, but it needs {wanted}."
    )


def _positions(node: Node, parent: Node, own: Sequence[State], names: Sequence[State]) -> Any:
    positions = _positions_of(own, names)
    if positions is None:
        raise InvalidModelError(
            f"The utility of {quoted(node)} is for the states {listed(own)} of {quoted(parent)}, "
            f"but {quoted(parent)} has {listed(names)}.",
            advice="Set the utility again.",
        )
    return np.argsort(positions)
