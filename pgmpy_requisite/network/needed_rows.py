"""Which rows of a table are needed, when queries fix the states of some of its parents."""

from collections.abc import Iterable, Sequence
from math import prod

import numpy as np

from ..ball import Node
from .any_table import AnyTable, Mask
from .table import rows_agreeing

# For each parent, the positions of the states that one query allows, or None for all of them.
Pattern = tuple[tuple[int, ...] | None, ...]

# Counting a union of patterns can take exponential time, but only on tables too large to fill.
MOST_PATTERNS_HELD = 1_000_000


def count_rows(patterns: set[Pattern], sizes: Sequence[int]) -> int | None:
    """Return how many rows some pattern allows, or None if that is too hard to count."""
    if len(patterns) == 1:
        (only,) = patterns
        return prod(size if some is None else len(some) for some, size in zip(only, sizes))
    # Rows that agree so far in which patterns they can still match are counted together.
    groups = {frozenset(patterns): 1} if patterns else {}
    for size in sizes:
        later: dict[frozenset[Pattern], int] = {}
        for group, count in groups.items():
            rests: list[list[Pattern]] = [[] for _ in range(size)]
            for pattern in group:
                for state in pattern[0] or range(size):
                    rests[state].append(pattern[1:])
            for rest in map(frozenset, filter(None, rests)):
                later[rest] = later.get(rest, 0) + count
            if len(later) * len(patterns) > MOST_PATTERNS_HELD:
                return None
        groups = later
    return sum(groups.values())


def needed_rows(patterns: set[Pattern], sizes: Sequence[int]) -> Mask:
    """Return whether each row is needed, the last parent fastest."""
    needed = np.zeros(prod(sizes), bool)
    for pattern in patterns:
        needed |= rows_agreeing(pattern, sizes)
    return needed


def own_rows(table: AnyTable, parents: Iterable[Node], patterns: Iterable[Pattern]) -> Mask:
    """Return which of a table's own rows are needed, by patterns over these parents."""
    needed = np.zeros(table.height, bool)
    for pattern in patterns:
        needed |= table.agreeing({parent: some for parent, some in zip(parents, pattern) if some})
    return needed
