"""Each kind of question on a `Network`, free of pgmpy and pandas: the ball, a plan, the core."""

from .filtering import filtered
from .limits import WORK_LIMIT, checked_work_limit
from .marginals import marginals
from .maxima import max_marginal, most_probable_states
from .memory import BYTES_PER_ENTRY, checked_limit
from .posterior import Cost, cost, log_evidence, posterior
from .rows import RowSolver
from .solver import Solver, solver_within
from .threads import checked_threads

__all__ = [
    "BYTES_PER_ENTRY",
    "WORK_LIMIT",
    "Cost",
    "RowSolver",
    "Solver",
    "checked_limit",
    "checked_threads",
    "checked_work_limit",
    "cost",
    "filtered",
    "log_evidence",
    "marginals",
    "max_marginal",
    "most_probable_states",
    "posterior",
    "solver_within",
]
