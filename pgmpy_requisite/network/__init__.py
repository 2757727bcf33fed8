"""Nodes, states, tables and evidence, and the ball rolled for a query. It is free of pgmpy."""

from .network import Network, Sources
from .table import (
    MOST_PARENTS,
    ROUNDING_IN_FILES,
    ROUNDING_IN_FLOATS,
    ROUNDING_THAT_SHOWS,
    ROW_TOLERANCE,
    Array,
    State,
    Table,
    bad_row,
    checked_states,
    row_named,
)

__all__ = [
    "MOST_PARENTS",
    "ROUNDING_IN_FILES",
    "ROUNDING_IN_FLOATS",
    "ROUNDING_THAT_SHOWS",
    "ROW_TOLERANCE",
    "Array",
    "Network",
    "Sources",
    "State",
    "Table",
    "bad_row",
    "checked_states",
    "row_named",
]
