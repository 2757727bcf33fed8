"""Following a plan in logarithms: several times slower, but nothing underflows."""

from collections.abc import Callable, Iterable, Sequence
from math import fsum, inf
from typing import NamedTuple

import numpy as np

from .matrices import pair_product
from .plan import Plan
from .steps import Array, Scope

# How many times over a step holds its operands and result, for `Plan.peak_bytes`.
COPIES_IN_LOGS = 3
LARGEST_BROADCAST = 4000
# A scaled sum below this may have lost digits to underflow.
SMALLEST_SAFE_SUM = 1e-280
ENTRIES_AT_ONCE = 1 << 16


class Reduction(NamedTuple):
    """How variables are eliminated from logarithms: along axes, and in a matrix product."""

    along: Callable[[Array, tuple[int, ...]], Array]
    product: Callable[[Array, Array], Array]


def logs_of(tables: Iterable[Array]) -> list[Array]:
    """Return the logarithm of each table."""
    with np.errstate(divide="ignore"):
        return [np.log(table) for table in tables]


def contract_logs(
    plan: Plan, logs: Sequence[Array], reduction: Reduction
) -> list[tuple[Array, float]]:
    """Return the logarithm of each result, as a table and a number to add to all its entries."""
    filled, shifts = follow_in_logs(plan, logs, reduction)
    return [(filled[slot], shifts[slot]) for slot in plan.results]


def follow_in_logs(
    plan: Plan, logs: Sequence[Array], reduction: Reduction, keep_all: bool = False
) -> tuple[dict[int, Array], dict[int, float]]:
    """Return the table in each slot that is kept, and the number to add to all its entries.

    Each message is shifted to a largest entry of 0, which keeps the digits that tell entries apart.
    """
    scopes, filled = plan.scopes, dict(enumerate(logs))
    shifts = dict.fromkeys(filled, 0.0)
    with np.errstate(divide="ignore", under="ignore"):
        for target, operands, entries in plan.steps:
            parts, their_scopes = [filled[s] for s in operands], [scopes[s] for s in operands]
            if entries > LARGEST_BROADCAST and len(operands) == 2:
                table = pair_product(
                    parts, their_scopes, scopes[target], reduction.product, reduction.along
                )
            else:
                table, axes = broadcast_sum(parts, their_scopes, scopes[target])
                table = reduction.along(table, axes) if axes else table
            largest = float(table.max())
            shift = largest if largest > -inf else 0.0
            filled[target] = table - shift
            shifts[target] = fsum([shift, *(shifts[slot] for slot in operands)])
            del parts, table
            for slot in operands:
                if not keep_all and plan.last_use[slot] == target:
                    del filled[slot]
    return filled, shifts


def broadcast_sum(
    tables: Sequence[Array], scopes: Sequence[Scope], first: Scope
) -> tuple[Array, tuple[int, ...]]:
    """Return the sum of tables over all their variables, and the axes that follow `first`."""
    union = dict.fromkeys(variable for scope in (first, *scopes) for variable in scope)
    total = np.zeros(())
    for table, scope in zip(tables, scopes):
        order = [scope.index(variable) for variable in union if variable in scope]
        spread = tuple(slice(None) if variable in scope else None for variable in union)
        total = total + table.transpose(order)[spread]
    return total, tuple(range(len(first), len(union)))


def _log_sum(logs: Array, axes: tuple[int, ...]) -> Array:
    shift = _finite(logs.max(axis=axes, keepdims=True))
    total: Array = np.log(np.exp(logs - shift).sum(axis=axes)) + shift.squeeze(axes)
    return total


def _finite(shift: Array) -> Array:
    return np.where(shift > -np.inf, shift, 0.0)


def _log_matrix_product(left: Array, right: Array) -> Array:
    """Multiply through BLAS with a scale for each row and column, and redo what that loses."""
    if left.shape[2] == 1:
        return left + right
    row_shift = _finite(left.max(axis=2, keepdims=True))
    column_shift = _finite(right.max(axis=1, keepdims=True))
    result = _scaled(left, row_shift) @ _scaled(right, column_shift)
    doubtful = result < SMALLEST_SAFE_SUM
    np.log(result, out=result)
    result += row_shift
    result += column_shift
    if doubtful.any():  # most of these are true zeros, with no term at all
        doubtful &= (left > -np.inf).astype(np.float32) @ (right > -np.inf).astype(np.float32) > 0
        places = np.flatnonzero(doubtful)
        at_once = max(1, ENTRIES_AT_ONCE // left.shape[2])
        for start in range(0, len(places), at_once):
            matrix, row, column = np.unravel_index(places[start : start + at_once], result.shape)
            result[matrix, row, column] = _log_sum(
                left[matrix, row] + right[matrix, :, column], (1,)
            )
    return result


def _scaled(logs: Array, shift: Array) -> Array:
    scaled = logs - shift
    return np.exp(scaled, out=scaled)


def _max_matrix_product(left: Array, right: Array) -> Array:
    """Return the matrix product in which sums are maxima and products are sums."""
    count, height, depth = left.shape
    result = np.full((count, height, right.shape[2]), -np.inf)
    at_once = max(1, ENTRIES_AT_ONCE // result.size)
    for start in range(0, depth, at_once):
        part = slice(start, start + at_once)
        sums = left[:, :, part, np.newaxis] + right[:, np.newaxis, part, :]
        np.maximum(result, sums.max(axis=2) if at_once > 1 else sums[:, :, 0], out=result)
    return result


SUM = Reduction(_log_sum, _log_matrix_product)
MAX = Reduction(np.maximum.reduce, _max_matrix_product)
