"""Nodes, states, tables and evidence, and the ball rolled for a query. It is free of pgmpy."""

from .network import Network, Sources
from .noisy_max import NoisyMax
from .table import (
    MOST_ENTRIES,
    MOST_PARENTS,
    ROUNDING_IN_FILES,
    ROUNDING_IN_FLOATS,
    ROUNDING_THAT_SHOWS,
    ROW_TOLERANCE,
    Allowed,
    Array,
    Mask,
    State,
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
    "Array",
    "Mask",
    "Network",
    "NoisyMax",
    "Sources",
    "State",
    "Table",
    "bad_row",
    "checked_states",
    "row_named",
]
