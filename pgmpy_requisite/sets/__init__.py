"""The requisite and irrelevant sets of a query, and why a node is in them."""

from .explanation import Explanation
from .requisite_sets import RequisiteSets, d_separated, determined, requisite

__all__ = ["Explanation", "RequisiteSets", "d_separated", "determined", "requisite"]
