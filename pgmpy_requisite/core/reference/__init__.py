"""The core in plain NumPy: right, but not tuned. It serves where there is no compiler."""

from .case_plan import CasePlan
from .count_plan import CountPlan
from .plan import Plan
from .product import Product
from .survey import survey
from .watch import Watch, fingerprint

__all__ = ["CasePlan", "CountPlan", "Plan", "Product", "Watch", "fingerprint", "survey"]
