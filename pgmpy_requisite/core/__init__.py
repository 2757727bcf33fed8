"""Sums and maxima of products of tables over numbered variables. It uses NumPy only."""

from .contract import SMALLEST_SAFE_TOTAL, contract
from .logspace import COPIES_IN_LOGS, MAX, SUM, Reduction, contract_logs, logs_of
from .maxima import most_probable
from .plan import BYTES_PER_ENTRY, Plan
from .planner import Goal, Planner
from .problem import ROWS, Problem
from .quick import QUICK_BYTES, quick_sum
from .simplify import simplify
from .steps import Array

__all__ = [
    "BYTES_PER_ENTRY",
    "COPIES_IN_LOGS",
    "MAX",
    "QUICK_BYTES",
    "ROWS",
    "SMALLEST_SAFE_TOTAL",
    "SUM",
    "Array",
    "Goal",
    "Plan",
    "Planner",
    "Problem",
    "Reduction",
    "contract",
    "contract_logs",
    "logs_of",
    "most_probable",
    "quick_sum",
    "simplify",
]
