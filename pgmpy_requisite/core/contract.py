"""Following a plan in ordinary floating point."""

from collections.abc import Sequence
from typing import Any

from .einsum import LABELS, einsum, relabelled_einsum
from .matrices import pair_product
from .plan import LARGEST_KEPT, Plan
from .problem import ROWS
from .steps import Array, Scope

# Every entry is a probability, and so is whatever multiplies it on its way to the result. So an
# underflow changes the result by less than 1e-307, which cannot show in a total above this.
SMALLEST_SAFE_TOTAL = 1e-200

# Above this many entries, a matrix product is quicker than einsum.
LARGEST_EINSUM_PAIR = 3000


def contract(plan: Plan, tables: Sequence[Array]) -> list[Array]:
    """Return the plan's results. They may be views of the tables, and may have underflowed."""
    scopes = plan.scopes
    combine = einsum if len(plan.sizes) <= LABELS else relabelled_einsum
    values: list[Any] = [*tables, *[None] * (len(scopes) - len(tables))]
    for target, operands, entries in plan.steps:
        arguments: list[Any] = []
        if entries > LARGEST_EINSUM_PAIR and _suits_blas(scopes, operands):
            first, second = operands
            values[target] = pair_product(
                (values[first], values[second]),
                (scopes[first], scopes[second]),
                scopes[target],
            )
        else:
            for slot in operands:
                arguments += values[slot], scopes[slot]
            values[target] = combine(*arguments, scopes[target])
        if entries > LARGEST_KEPT:
            for slot in operands:
                if plan.last_use[slot] == target:
                    values[slot] = None
    return [values[slot] for slot in plan.results]


def _suits_blas(scopes: Sequence[Scope], operands: Sequence[int]) -> bool:
    # With cases on both sides there would be a tiny product for each; einsum runs along them.
    return len(operands) == 2 and not all(ROWS in scopes[slot] for slot in operands)
