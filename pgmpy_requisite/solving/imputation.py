"""Which empty cells of some cases are to be filled."""

from collections.abc import Mapping

import numpy as np

from ..ball import Node
from ..network import Mask
from ..network.states import EMPTY, Codes
from .rows import RowSolver
from .solver import Solver


def imputer_for(
    solver: Solver, codes: Mapping[Node, Codes], is_bad: Mask
) -> tuple[RowSolver, Mask]:
    """Return a solver for the columns that have empty cells, and the rows that it should skip."""
    targets, has_gaps = [], np.zeros(len(is_bad), bool)
    for node, cells in codes.items():
        if (is_empty := (cells == EMPTY) & ~is_bad).any():
            targets.append(node)
            has_gaps |= is_empty
    return RowSolver(solver, targets), ~has_gaps
