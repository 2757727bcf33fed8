"""The states of nodes, from the values in their columns. Importing this module imports pandas."""

from collections.abc import Collection
from numbers import Real
from typing import Any

import pandas as pd

from ..ball import Node
from ..errors import InvalidModelError
from ..inference.frames import is_lazy
from ..inference.frames.request import column_positions, warn_of_strangers
from ..network import Network, State
from ..network.states import READ_AS_NAN, is_blank, measurement
from ..support.wording import listed, plain_text, quoted
from ..warning import InputWarning, warn
from .scales import places_of

MOST_STATES, MOST_NUMBERS = 1000, 30
_MARKS_FOR_UNKNOWN = {"?", "*", "-", *READ_AS_NAN} - {"None"}


def states_in(network: Network, frame: Any, nodes: Collection[Node]) -> dict[Node, list[State]]:
    """Return the states of those of these nodes that have a column."""
    positions = column_positions(network, frame.columns)
    warn_of_strangers(network, frame, positions)
    return {
        node: _states_of(node, frame[frame.columns[positions[node]]], is_lazy(frame))
        for node in nodes
        if node in positions
    }


def _states_of(node: Node, column: Any, is_dask: bool) -> list[State]:
    if isinstance(column.dtype, pd.CategoricalDtype):
        if is_dask:
            column = column.cat.as_known()
        values, is_ordered = column.cat.categories.tolist(), column.cat.ordered
        is_ordered = is_ordered or values != sorted(values, key=str)
    else:
        try:
            counts = column.value_counts()
        except TypeError:
            raise InvalidModelError(f"The column {quoted(node)} holds lists, not states.") from None
        counts = counts.compute() if is_dask else counts
        values, is_ordered = (
            counts.sort_values(ascending=False, kind="stable").index.tolist(),
            False,
        )
    # Of the ways in which one state is written, the commonest names it.
    by_text: dict[object, State] = {}
    for value in map(_plain, values):
        if not is_blank(value):
            number = measurement(value)
            by_text.setdefault(plain_text(value) if number is None else number, value)
    states = [*by_text.values()]
    if not states:
        raise InvalidModelError(f"The column {quoted(node)} is empty, so it names no state.")
    if len(states) == 1:
        warn(
            InputWarning(
                f"The column {quoted(node)} has one value, so its only state is {listed(states)}."
            )
        )
    marks = [it for it in states if it in _MARKS_FOR_UNKNOWN and not (it == "-" and "+" in states)]
    if marks and not isinstance(column.dtype, pd.CategoricalDtype):
        raise InvalidModelError(
            f"In the column {quoted(node)}, {listed(marks)} could be a state, or could mark a cell "
            "that is empty.",
            advice="If it marks an empty cell, replace it by NaN. If it is a state, make the "
            "column categorical, or name the states in the sketch.",
        )
    numbers = [it for it in by_text if isinstance(it, float)]
    is_measured = len(numbers) > (MOST_NUMBERS if all(map(float.is_integer, numbers)) else 10)
    if not is_ordered and (is_measured or len(states) > MOST_STATES):
        ends = f"[{min(numbers):.6g}, ..., {max(numbers):.6g}]" if numbers else "{a, b}"
        raise InvalidModelError(
            f"The column {quoted(node)} has {len(states):,} different values, too many for states.",
            advice=f"Give them in the sketch, as in {node}{ends}, or make the column categorical.",
        )
    if is_ordered:
        return states
    places: list[Any] = places_of(states) or [*map(plain_text, states)]
    return [states[at] for at in sorted(range(len(states)), key=places.__getitem__)]


def _plain(value: Any) -> Any:
    """Return a value without outer spaces, or the point that an empty cell has given a number."""
    if isinstance(value, Real) and not isinstance(value, int) and float(value).is_integer():
        return int(float(value))
    return value.strip() if isinstance(value, str) else value
