"""Following a schedule, in ordinary numbers or in logarithms."""

from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np

from .product import Array, Scope, Tensor
from .schedule import Schedule

# Above this, einsum's search for a matrix product pays.
OPERATIONS_WORTH_BLAS = 20_000
TERMS_AT_ONCE = 100_000


def follow(
    schedule: Schedule, given: Sequence[Tensor], in_logs: bool
) -> tuple[dict[int, Tensor], list[float]]:
    """Return the slots that are still needed at the end, and a number to add to each slot.

    In logarithms each slot is shifted by a whole number, which keeps the digits that tell its
    entries apart. Maxima are taken only in logarithms.
    """
    slots = dict(enumerate([*given, Tensor((), np.array(0.0 if in_logs else 1.0))]))
    shifts = [0.0] * len(slots)
    for step, finished in zip(schedule.steps, schedule.finished_by()):
        left, right, scope = slots[step.left], slots[step.right], schedule.scopes[len(shifts)]
        shift = 0.0
        if in_logs:
            values = _product_in_logs(left, right, scope, step.maximises)
            shift = float(np.round(_finite(values.max())))
            values -= shift
        else:
            values = _product(left, right, scope, step.operations > OPERATIONS_WORTH_BLAS)
        slots[len(shifts)] = Tensor(scope, values)
        shifts.append(shift + shifts[step.left] + shifts[step.right])
        for slot in finished:
            del slots[slot]
    return slots, shifts


def trace_back(schedule: Schedule, slots: dict[int, Tensor]) -> dict[int, int]:
    """Return the states at which the maximised variables reach the maximum."""
    chosen: dict[int, int] = {}
    for step in reversed(schedule.steps):
        if step.maximises:
            left, right = slots[step.left].at(chosen), slots[step.right].at(chosen)
            open_ = [*dict.fromkeys(left.scope + right.scope)]
            scores = left.along(open_) + right.along(open_)
            chosen.update(zip(open_, map(int, np.unravel_index(scores.argmax(), scores.shape))))
    return chosen


def draw_back(
    schedule: Schedule, slots: dict[int, Tensor], in_logs: bool, draws: int, seed: int
) -> dict[int, Any]:
    """Return each variable's states in some draws. Each step picks a term of its sum."""
    generator, drawn = np.random.default_rng(seed), dict[int, Any]()
    for step, kept in zip(schedule.steps[::-1], schedule.scopes[::-1]):
        tables = slots[step.left], slots[step.right]
        summed = [v for v in dict.fromkeys(tables[0].scope + tables[1].scope) if v not in kept]
        if not summed:
            continue
        shape = [schedule.sizes[variable] for variable in summed]
        both = np.broadcast_arrays(*(it.along([*kept, *summed]) for it in tables))
        chosen, at_once = np.empty(draws, int), max(1, TERMS_AT_ONCE // prod(shape))
        for start in range(0, draws, at_once):
            part = chosen[start : start + at_once]
            index = tuple(drawn[variable][start : start + at_once] for variable in kept)
            left, right = (each[index].reshape(-1, prod(shape)) for each in both)
            with np.errstate(divide="ignore"):
                logs = left + right if in_logs else np.log(left) + np.log(right)
            # With Gumbel noise on the logarithms, each term is the largest with just its chance.
            part[:] = (logs + generator.gumbel(size=(len(part), prod(shape)))).argmax(axis=1)
        drawn.update(zip(summed, np.unravel_index(chosen, shape)))
    return drawn


def _product(left: Tensor, right: Tensor, scope: Scope, optimize: bool) -> Array:
    label = {variable: at for at, variable in enumerate(dict.fromkeys(left.scope + right.scope))}
    first, second, result = ([label[v] for v in its] for its in (left.scope, right.scope, scope))
    operands: list[Any] = [left.values, first, right.values, second, result]
    return np.asarray(np.einsum(*operands, optimize=optimize))


def _product_in_logs(left: Tensor, right: Tensor, scope: Scope, maximises: bool) -> Array:
    union = [*dict.fromkeys(scope + left.scope + right.scope)]
    whole = np.asarray(left.along(union) + right.along(union))
    axes = tuple(range(len(scope), len(union)))
    if maximises or not axes:
        return np.asarray(whole.max(axes))
    largest = _finite(whole.max(axes, keepdims=True))
    whole -= largest
    return np.asarray(np.log(np.exp(whole, out=whole).sum(axes)) + largest.squeeze(axes))


def _finite(logs: Any) -> Array:
    return np.where(logs > -np.inf, logs, 0.0)
