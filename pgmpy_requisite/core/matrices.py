"""Two tables laid out as stacks of matrices, whose product sums out what they share."""

from collections.abc import Callable, Sequence
from math import prod

import numpy as np

from .steps import Array, Scope

AxisSum = Callable[[Array, tuple[int, ...]], Array]
MatrixProduct = Callable[[Array, Array], Array]


def _ordinary_product(left: Array, right: Array) -> Array:
    return left * right if left.shape[2] == 1 else left @ right


def pair_product(
    tables: Sequence[Array],
    scopes: Sequence[Scope],
    keep: Scope,
    product: MatrixProduct = _ordinary_product,
    total: AxisSum = np.add.reduce,
) -> Array:
    """Return the product of two tables over `keep`, given how to multiply matrices and to add."""
    (small, large), (small_scope, large_scope) = tables, scopes
    if small.size > large.size:
        small, large, small_scope, large_scope = large, small, large_scope, small_scope
    batch, summed, rest = [], [], []
    # Axes stay in the order that the large table has in memory, so that it is copied in long
    # runs or not at all.
    for _, variable in sorted(zip(large.strides, large_scope), reverse=True):
        if variable not in small_scope:
            rest.append(variable)
        elif variable in keep:
            batch.append(variable)
        else:
            summed.append(variable)
    new = [variable for variable in small_scope if variable not in large_scope]
    axes = batch + new + rest
    if len(axes) > len(keep):  # a variable to sum out is in one table only
        small, small_scope = _summed_to(small, small_scope, {*keep, *large_scope}, total)
        large, large_scope = _summed_to(large, large_scope, {*keep, *small_scope}, total)
        return pair_product([small, large], [small_scope, large_scope], keep, product, total)
    size_of = dict(zip((*small_scope, *large_scope), small.shape + large.shape)).__getitem__
    count, depth = prod(map(size_of, batch)), prod(map(size_of, summed))
    left = small.transpose([*map(small_scope.index, batch + new + summed)])
    right = large.transpose([*map(large_scope.index, batch + summed + rest)])
    result = product(left.reshape(count, -1, depth), right.reshape(count, depth, -1))
    return result.reshape([*map(size_of, axes)]).transpose([*map(axes.index, keep)])


def _summed_to(table: Array, scope: Scope, keep: set[int], total: AxisSum) -> tuple[Array, Scope]:
    axes = tuple(axis for axis, variable in enumerate(scope) if variable not in keep)
    return total(table, axes) if axes else table, [each for each in scope if each in keep]
