"""Tables that tie fewer variables together: copies are merged, and products are factored."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from ...network import Array
from .pruned_product import Parts, Scope

MOST_AXES_FACTORED, MOST_ENTRIES_COMPARED = 6, 4096
# Products that should be equal differ by rounding.
_ROUNDING = 1e-14


def simplified(parts: Parts) -> Parts | None:
    """Return the same product in simpler tables, or None if there are none. It has no order."""
    factors, seen = [], dict[Any, list[tuple[Scope, Array]]]()
    for scope, table in _without_copies(parts):
        # Large networks repeat a few small tables many times.
        key = (table.shape, table.tobytes()) if table.size <= MOST_ENTRIES_COMPARED else id(table)
        if key not in seen:
            seen[key] = [*_factors(tuple(range(table.ndim)), table)]
        factors += [(tuple(scope[at] for at in axes), factor) for axes, factor in seen[key]]
    if [scope for scope, _ in factors] == [*parts.scopes]:
        return None
    return Parts([table for _, table in factors], [scope for scope, _ in factors], parts.states, ())


def _without_copies(parts: Parts) -> list[tuple[Scope, Array]]:
    """Where a table pairs two variables' states off, put the one variable in the other's place."""
    tables, holders = [*zip(parts.scopes, parts.tables)], defaultdict[int, set[int]](set)
    for slot, scope in enumerate(parts.scopes):
        for variable in scope:
            holders[variable].add(slot)
    for slot in range(len(tables)):
        scope, table = tables[slot]
        if len(scope) != 2 or max(scope) < parts.kept or np.count_nonzero(table) != len(table):
            continue
        (stays, goes), has_weight = sorted(scope), (table if scope[0] < scope[1] else table.T) > 0
        if (has_weight.sum(axis=0) == 1).all() and (has_weight.sum(axis=1) == 1).all():
            for holder in holders.pop(goes):
                tables[holder] = _replaced(*tables[holder], goes, stays, has_weight.argmax(axis=1))
                holders[stays].add(holder)
    return tables


def _replaced(scope: Scope, table: Array, old: int, new: int, states: Array) -> tuple[Scope, Array]:
    table = np.take(table, states.astype(int), scope.index(old))
    renamed = [new if variable == old else variable for variable in scope]
    distinct = tuple(dict.fromkeys(renamed))
    operands: list[Any] = [table, [*map(distinct.index, renamed)], [*range(len(distinct))]]
    return distinct, np.einsum(*operands)


def _factors(scope: Scope, table: Array) -> Iterator[tuple[Scope, Array]]:
    """Yield the tables over parts of the scope whose product this one is."""
    axes = range(len(scope))
    if 1 < len(scope) <= MOST_AXES_FACTORED and (largest := table.max()) > 0:
        peak = np.unravel_index(table.argmax(), table.shape)
        for apart in (it for count in axes[1:] for it in combinations(axes[1:], count)):
            first, second = (
                table[
                    tuple(
                        slice(at, at + 1) if (k in apart) == is_first else slice(None)
                        for k, at in enumerate(peak)
                    )
                ]
                for is_first in (True, False)
            )
            with np.errstate(under="ignore"):
                is_product = (abs(first * (second / largest) - table) <= _ROUNDING * table).all()
            if is_product and np.count_nonzero(first) * np.count_nonzero(
                second
            ) == np.count_nonzero(table):
                yield from _factors(
                    tuple(scope[k] for k in axes if k not in apart), first.squeeze()
                )
                yield from _factors(tuple(scope[k] for k in apart), second.squeeze() / largest)
                return
    yield scope, table
