"""Filling the empty cells of a frame, each with its most probable state."""

from collections import defaultdict

import numpy as np
import pandas as pd

from ...ball import Node
from ...network.states import Codes
from ...solving import Solver
from .filled_columns import with_states
from .prediction import cases_for
from .request import Request


def imputed(
    solver: Solver, request: Request, data: pd.DataFrame, for_any_state: bool = False
) -> pd.DataFrame:
    """Return a copy with each empty cell's likeliest state, given its row's filled cells.

    With `for_any_state` the types do not depend on the data, as Dask needs.
    """
    network, cases = solver.network, cases_for(solver, request, data)
    before: dict[Node, list[Codes]] = defaultdict(list)
    after: dict[Node, list[Codes]] = defaultdict(list)
    width = sum(len(states or ()) for states in network.states_of(request.columns))
    for _, chunk in cases.chunks(width):
        filled = chunk.imputed(solver)
        for node, codes in chunk.codes.items():
            before[node].append(codes)
            after[node].append(filled.get(node, codes))
    result = data.copy()
    for node, at in cases.positions.items():
        old, new = (np.concatenate(it[node] or [np.empty(0, int)]) for it in (before, after))
        gaps = np.flatnonzero(old != new)
        if (index := network.index(node)) and (len(gaps) or for_any_state):
            states = range(len(index.states)) if for_any_state else np.unique(new[gaps]).tolist()
            result.isetitem(at, with_states(data.iloc[:, at], index, old, new, states))
    return result
