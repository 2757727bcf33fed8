"""The way that cheap queries take: a sweep, and a greedy plan for the core that it leaves."""

from .contract import contract
from .planner import plan_for_core
from .problem import Problem
from .steps import Array
from .sweep import sweep

# `quick_sum` follows no plan larger than this, so it can be relied on to fit in this much memory.
QUICK_OPERATIONS = 2_000_000
QUICK_BYTES = 64 << 20


def quick_sum(problem: Problem) -> Array | None:
    """Return the table over the kept variables, or None if it is worth a careful plan.

    As with `contract`, it may be a view of a given table, and may have underflowed.
    """
    left, core = sweep(problem)
    if len(left) == 2 and problem.kept == 1 and not core:
        table: Array = left[0]
        return table
    rest = Problem(left[::2], left[1::2], problem.sizes, problem.kept)
    plan = plan_for_core(rest, core)
    if plan is None or plan.operations > QUICK_OPERATIONS:
        return None
    return contract(plan, rest.tables)[0]
