"""A cell of a table of cases as the position of a state, by the one rule for findings."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..ball import Node
from ..errors import UnknownStateError
from .evidence import state_position
from .table import State

Codes = NDArray[np.signedinteger[Any]]
BAD = -2  # the code of a cell that is no state; its case is never solved
EMPTY = -1


def code_of(
    node: Node, states: Sequence[State] | None, readings: Iterable[object], is_blank: bool
) -> int:
    """Return the position of the first reading of a cell that is a state, else `EMPTY` or `BAD`.

    A state wins even where the cell `is_blank`. If nothing names the node's states, all that
    counts is whether it is observed.
    """
    for reading in readings if states else ():
        with suppress(UnknownStateError):
            return state_position(node, states or (), reading)
    if is_blank:
        return EMPTY
    return BAD if states else 0


def fault_of(node: Node, states: Sequence[State] | None, cell: object) -> str:
    """Return why a cell is `BAD`."""
    try:
        state_position(node, states or (), cell)
    except UnknownStateError as error:
        return str(error)
    return "The cell is not a state."
