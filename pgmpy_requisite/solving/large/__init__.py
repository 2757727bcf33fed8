"""Queries that are too costly for the first plan: simpler tables, a better tree, and slices."""

from .planning import MOST_TABLES, OPERATIONS_WORTH_A_TREE, Limits, Search, TreePlan, improved

__all__ = ["MOST_TABLES", "OPERATIONS_WORTH_A_TREE", "Limits", "Search", "TreePlan", "improved"]
