"""Sums and maxima of products of tables over numbered variables.

There are two back ends with one interface: `native/` is C++, and `reference/` is plain NumPy and
describes that interface. `native` is the compiled module if that is in use, and otherwise None.
"""

from typing import TYPE_CHECKING

from .choice import backend, native
from .goals import Goal

if TYPE_CHECKING or native is None:
    from .reference import CasePlan, CountPlan, Plan, Product, Watch, fingerprint, survey
else:
    CasePlan, CountPlan = native.CasePlan, native.CountPlan
    Plan, Product = native.Plan, native.Product
    Watch, fingerprint, survey = native.Watch, native.fingerprint, native.survey

__all__ = [
    "CasePlan",
    "CountPlan",
    "Goal",
    "Plan",
    "Product",
    "Watch",
    "backend",
    "fingerprint",
    "native",
    "survey",
]
