"""The requisite and irrelevant sets of a query, and why a node is in them."""

from .explanation import Explanation
from .requisite_sets import RequisiteSets, d_separated, determined, marks_of, requisite

__all__ = ["Explanation", "RequisiteSets", "d_separated", "determined", "marks_of", "requisite"]
