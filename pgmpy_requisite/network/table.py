"""A node's table of probabilities, and the rules for its states and rows."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..ball import Node
from ..core import survey
from ..errors import InvalidModelError
from ..support.wording import assignments, listed, quoted

Array = NDArray[np.float64]
State: TypeAlias = Hashable

# What pgmpy's check_model allows: an absolute 0.01, plus the relative part of np.allclose.
ROW_TOLERANCE = 0.01 + 1e-5
# A row of a file or a workbook that is this close to 1 is rescaled.
ROUNDING_IN_FILES = 0.001
# A row this close to 1 is left as it is, so that numbers written in full come back unchanged.
ROUNDING_IN_FLOATS = 1e-13
# More than the rounding of seven digits, or of a float32.
ROUNDING_THAT_SHOWS = 1e-6
MOST_PARENTS = 31  # in a file or a workbook; NumPy 1 allows an array 32 axes


class Table:
    """P(node | parents).

    Attributes
    ----------
    nodes
        The node and then its parents, one for each axis of `values`.
    values
        Each axis is in the order of ``Network.states``. It may be the caller's own array, so it
        is never written to.
    size
        The number of the node's states.
    is_function
        Whether every entry is 0 or 1.
    row_error
        How far from 1 a row's sum is, at most. It is infinite if an entry is no probability.
    """

    __slots__ = ("is_function", "nodes", "row_error", "size", "values")

    def __init__(self, nodes: tuple[Node, ...], values: Array) -> None:
        self.nodes = nodes
        self.values = values
        self.size = len(values)
        self.row_error, self.is_function = survey(values)

    @property
    def is_loose(self) -> bool:
        """Whether a row is so far from 1 that summing the node out would show in an answer."""
        return self.row_error > ROUNDING_THAT_SHOWS

    @classmethod
    def from_rows(cls, nodes: tuple[Node, ...], rows: Array, sizes: Sequence[int]) -> "Table":
        """Return the table with a row for each combination of parent states, the last fastest."""
        return cls(nodes, np.ascontiguousarray(rows.T).reshape(-1, *sizes))

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self.nodes, self.values)


def bad_row(nodes: Sequence[Node], states: Sequence[Sequence[State]], values: Array) -> Exception:
    """Return the error that names a row of a CPD which is no distribution."""
    rows = values.reshape(len(values), -1)
    if rows.min() >= 0:  # which NaN is not
        sums = rows.sum(axis=0)
        row = int(np.abs(sums - 1).argmax())
        fault, rule = f"sums to {sums[row]:.6g}", "it must sum to 1"
    else:
        row, state = np.argwhere(~(rows >= 0).T)[0]
        fault, rule = f"holds {rows[state, row]:.6g}", "a probability lies between 0 and 1"
    return InvalidModelError(
        f"The CPD of {quoted(nodes[0])} {fault}{row_named(nodes, states, row)}; {rule}."
    )


def row_named(nodes: Sequence[Node], states: Sequence[Sequence[State]], row: int) -> str:
    """Return `` where 'A'='yes', ...`` for a row of a CPD, or nothing if it has no parents."""
    if len(nodes) == 1:
        return ""
    positions = np.unravel_index(row, [len(names) for names in states[1:]])
    given = {node: names[int(at)] for node, names, at in zip(nodes[1:], states[1:], positions)}
    return f" where {assignments(given)}"


def checked_states(node: Node, states: Any) -> list[State]:
    """Return a node's states as a list, or say what is wrong with them."""
    if isinstance(states, str | bytes | set | frozenset) or not isinstance(states, Iterable):
        raise InvalidModelError(
            f"Give the states of {quoted(node)} as a list of names, not as {states!r}."
        )
    names = states.tolist() if hasattr(states, "tolist") else list(states)
    try:
        if names and len(set(names)) == len(names):
            return list(names)
    except TypeError:
        pass
    raise InvalidModelError(
        f"{quoted(node)} needs states with different, hashable names; it has {listed(names)}."
    )
