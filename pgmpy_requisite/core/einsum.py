"""einsum on numbered variables, without its overhead or its limit of 52 labels."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

LABELS = 52

einsum: Callable[..., Any]
try:
    # np.einsum ends in this function, after checks that take as long as a small product.
    einsum = import_module("numpy._core.multiarray").c_einsum
except (AttributeError, ImportError):
    einsum = np.einsum


def relabelled_einsum(*arguments: Any, order: str = "K") -> Any:
    """Call ``einsum(table, scope, ..., scope_of_result)`` with variables of any number."""
    labels: dict[int, int] = {}
    renamed = [*arguments]
    for at in range(1, len(arguments), 2):
        renamed[at] = axes = []
        for variable in arguments[at]:
            if variable not in labels:
                labels[variable] = len(labels)
            axes.append(labels[variable])
    renamed[-1] = axes = []
    for variable in arguments[-1]:
        axes.append(labels[variable])
    return einsum(*renamed) if order == "K" else einsum(*renamed, order=order)
