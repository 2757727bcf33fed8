"""Thresholds that send small networks, which the joint table can check, the way of large ones."""

from importlib import import_module

import numpy as np

from pgmpy_requisite.core import native
from pgmpy_requisite.core.reference import contraction, plan
from pgmpy_requisite.solving import solver

MARGINALS = import_module("pgmpy_requisite.solving.marginals")
NATIVE = native.tuning if native else None

AS_IF_COSTLY = [
    (NATIVE, "operations_worth_pruning", 0),
    (NATIVE, "operations_for_an_effort", 0.01),
    (NATIVE, "operations_worth_vectors", 0),
    (NATIVE, "operations_worth_threads", 4),
    (NATIVE, "operations_of_long_work", 0),
    (NATIVE, "entries_worth_reusing", 2),
    (plan, "OPERATIONS_WORTH_EFFORT", 0),
    (contraction, "OPERATIONS_WORTH_BLAS", 30),
    (solver, "OPERATIONS_WORTH_SPLITTING", 50),
    (MARGINALS, "OPERATIONS_FOR_A_CPD", -10),
    (MARGINALS, "MOST_TABLES", 5),
]
AS_IF_TINY = [(NATIVE, "smallest_safe_total", np.inf), (plan, "SMALLEST_SAFE_TOTAL", np.inf)]
IN_LOGARITHMS = [*AS_IF_TINY, (NATIVE, "tries_scaling", False)]
WAYS = {
    "cheap": [],
    "costly": AS_IF_COSTLY,
    "in logarithms": IN_LOGARITHMS,
    "costly in logarithms": AS_IF_COSTLY + IN_LOGARITHMS,
    **({"scaled": AS_IF_TINY} if native else {}),
}


def take(way, monkeypatch):
    for owner, name, value in WAYS[way]:
        if owner is not None:
            monkeypatch.setattr(owner, name, value)
