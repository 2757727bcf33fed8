"""The language of formulas: from a text to tables. Nothing in it is ever run as Python."""

from .rewriting import with_lists_moved, with_literals, with_node_names, with_state_names
from .tabulation import Tabulated, tabulated

__all__ = [
    "Tabulated",
    "tabulated",
    "with_lists_moved",
    "with_literals",
    "with_node_names",
    "with_state_names",
]
