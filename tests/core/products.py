"""Random products of tables, and the whole table that each stands for."""

from typing import NamedTuple

import numpy as np
import pytest

from pgmpy_requisite.core import native, reference

BOTH_BACK_ENDS = pytest.mark.parametrize(
    "core", [reference, *filter(None, [native])], ids=lambda core: core.__name__.split(".")[-1]
)
NATIVE_ONLY = pytest.mark.skipif(native is None, reason="it is about the compiled core")


class Tables(NamedTuple):
    arrays: list
    scopes: list
    sizes: list

    def whole(self, leaving_out=None):
        cells = np.indices(self.sizes, sparse=True)
        product = np.ones(self.sizes)
        for at, (array, scope) in enumerate(zip(self.arrays, self.scopes)):
            if at != leaving_out:
                product = product * array[tuple(cells[v] for v in scope)]
        return product


def summed_to(table, variables):
    return np.einsum(table, range(table.ndim), list(variables))


def in_any_layout(rng, array):
    """Return the same numbers with the axes in any order in memory, reversed or spaced out."""
    order = rng.permutation(array.ndim)
    steps = [int(rng.choice([1, 1, 1, 1, -1, 2])) for _ in order]
    room = np.full([array.shape[at] * abs(step) for at, step in zip(order, steps)], np.nan)
    view = room[(*(slice(None, None, step) for step in steps), ...)].transpose(np.argsort(order))
    view[...] = array
    return view


def random_tables(rng, most_entries=30_000, zeros=0.1):
    """Return tables that are dense enough to need every kernel, some of them flat on an axis."""
    sizes = [int(rng.integers(2, 5))]
    while rng.random() < 0.95:
        size = int(rng.choice([1, 2, 2, 2, 3, 3, 4, 5, 7, 11, 21, 70, 300]))
        if np.prod(sizes) * size <= most_entries:
            sizes.append(size)
    widest, count = rng.integers(1, 7), rng.integers(1, 40 if rng.random() < 0.2 else 10)
    scopes = [
        rng.permutation(len(sizes))[: rng.integers(widest + 1)].tolist() for _ in range(count)
    ]
    scopes += [[v] for v in range(len(sizes)) if not any(v in scope for scope in scopes)]
    arrays = []
    for scope in scopes:
        array = np.array(rng.uniform(0.2, 1, [sizes[v] for v in scope]))
        if scope:
            array[rng.random(array.shape) < zeros] = 0
        if len(scope) > 1 and rng.random() < 0.15:
            arrays.append(np.broadcast_to(array[..., :1], array.shape))
        else:
            arrays.append(in_any_layout(rng, array) if rng.random() < 0.3 else array)
    return Tables(arrays, scopes, sizes)


def grid_tables(side, states=2, seed=0):
    rng = np.random.default_rng(seed)
    scopes = [(k, k + 1) for k in range(side * side) if (k + 1) % side]
    scopes += [(k, k + side) for k in range(side * side - side)]
    arrays = [rng.uniform(0.2, 1, (states, states)) for _ in scopes]
    return Tables(arrays, scopes, [states] * side * side)


def answers(core, tables, goal, threads=2, **options):
    plan = core.Plan(core.Product(tables.arrays, tables.scopes, **options), goal)
    return plan.run(threads, lambda needed: None)
