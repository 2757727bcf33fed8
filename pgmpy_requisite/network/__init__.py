"""Nodes, states, tables and evidence, and the ball rolled for a query. It is free of pgmpy."""

from .any_table import ROUNDING_THAT_SHOWS, Allowed, AnyTable, Array, Mask, State
from .network import Network, Sources
from .table import (
    MOST_ENTRIES,
    MOST_PARENTS,
    ROUNDING_IN_FILES,
    ROUNDING_IN_FLOATS,
    ROW_TOLERANCE,
    Table,
    bad_row,
    checked_states,
    row_named,
)

__all__ = [
    "MOST_ENTRIES",
    "MOST_PARENTS",
    "ROUNDING_IN_FILES",
    "ROUNDING_IN_FLOATS",
    "ROUNDING_THAT_SHOWS",
    "ROW_TOLERANCE",
    "Allowed",
    "AnyTable",
    "Array",
    "Mask",
    "Network",
    "Sources",
    "State",
    "Table",
    "bad_row",
    "checked_states",
    "row_named",
]
