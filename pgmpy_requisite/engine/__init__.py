"""Sums of products of tables over numbered variables. This package uses NumPy only."""

from .contract import SMALLEST_SAFE_TOTAL, contract
from .logspace import COPIES_IN_LOGS, contract_logs
from .plan import BYTES_PER_ENTRY, Plan
from .planner import Planner
from .problem import Problem
from .quick import QUICK_BYTES, quick_sum
from .steps import Array

__all__ = [
    "BYTES_PER_ENTRY",
    "COPIES_IN_LOGS",
    "QUICK_BYTES",
    "SMALLEST_SAFE_TOTAL",
    "Array",
    "Plan",
    "Planner",
    "Problem",
    "contract",
    "contract_logs",
    "quick_sum",
]
