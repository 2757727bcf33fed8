"""Exact answers on a network, free of pgmpy and pandas: the ball, a plan, the contraction."""

from .batch import BAD, EMPTY, Codes
from .marginals import marginals
from .maxima import max_marginal, most_probable_states
from .memory import checked_limit, require_room, room_for
from .posterior import Cost, cost, log_evidence, posterior
from .rows import RowSolver
from .solver import Solver

__all__ = [
    "BAD",
    "EMPTY",
    "Codes",
    "Cost",
    "RowSolver",
    "Solver",
    "checked_limit",
    "cost",
    "log_evidence",
    "marginals",
    "max_marginal",
    "most_probable_states",
    "posterior",
    "require_room",
    "room_for",
]
