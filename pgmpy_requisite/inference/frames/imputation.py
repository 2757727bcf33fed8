"""Filling the empty cells of a frame, with their most probable states."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...ball import Node
from ...network.states import Codes
from ...solving import Solver
from .filled_columns import with_states
from .prediction import cases_for
from .request import Request


def imputed(
    solver: Solver,
    request: Request,
    data: pd.DataFrame,
    lazy_types: Mapping[Node, Any] | None = None,
) -> pd.DataFrame:
    """Return a copy with the likeliest states in each row's empty cells, given its filled cells.

    `lazy_types` are the columns' types in a Dask frame. Ours then do not depend on the data.
    """
    network, cases = solver.network, cases_for(solver, request, data)
    before: dict[Node, list[Codes]] = defaultdict(list)
    after: dict[Node, list[Codes]] = defaultdict(list)
    width = sum(len(states or ()) for states in network.states_of(request.columns))
    for _, chunk in cases.chunks(width):
        filled = chunk.imputed(solver, request.answer == "joint states")
        for node, codes in chunk.codes.items():
            before[node].append(codes)
            after[node].append(filled.get(node, codes))
    result, for_any_state = data.copy(), lazy_types is not None
    for node, at in cases.positions.items():
        old, new = (np.concatenate(it[node] or [np.empty(0, int)]) for it in (before, after))
        gaps = np.flatnonzero(old != new)
        if (index := network.index(node)) and (len(gaps) or for_any_state):
            states = range(len(index.states)) if for_any_state else np.unique(new[gaps]).tolist()
            is_boolean = pd.api.types.is_bool_dtype((lazy_types or {}).get(node, object))
            result.isetitem(at, with_states(data.iloc[:, at], index, old, new, states, is_boolean))
    return result
