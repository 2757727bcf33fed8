"""The most probable state of every variable: maximise on the way up, and trace back."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .logspace import MAX, broadcast_sum, follow_in_logs
from .plan import Plan
from .steps import Array


def most_probable(plan: Plan, logs: Sequence[Array]) -> dict[int, int] | None:
    """Return the states that maximise the product of tables, or None if it is zero everywhere.

    The tables are given as logarithms, and the plan must eliminate every variable. All its
    messages are held until the end.
    """
    filled, _ = follow_in_logs(plan, logs, MAX, keep_all=True)
    if any(filled[slot] == -np.inf for slot in plan.results):
        return None
    chosen: dict[int, int] = {}
    for _, operands, _ in reversed(plan.steps):
        scopes = [[v for v in plan.scopes[slot] if v not in chosen] for slot in operands]
        variables = list(dict.fromkeys(variable for scope in scopes for variable in scope))
        if variables:
            rows: list[Any] = [
                filled[slot][tuple(chosen.get(v, slice(None)) for v in plan.scopes[slot])]
                for slot in operands
            ]
            scores, _ = broadcast_sum(rows, scopes, variables)
            best = np.unravel_index(scores.argmax(), scores.shape)
            chosen.update(zip(variables, map(int, best)))
    return chosen
