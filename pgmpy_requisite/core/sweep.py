"""Summing out, at once, the variables that are too cheap to be worth a plan.

Most queries are done in under a millisecond, and their time goes into calls, not arithmetic. So
this is one loop with its common cases written out, and the commonest buckets go to ``dot``,
which starts three times faster than ``einsum``.
"""

from collections.abc import Callable
from typing import Any

from .einsum import LABELS, einsum, relabelled_einsum
from .matrices import pair_product
from .problem import Problem
from .steps import LARGEST_EINSUM, MOST_OPERANDS, Array, Scope

# The sweep takes a bucket with up to this many variables, and this many entries times tables.
WIDEST_BUCKET = 8
LARGEST_BUCKET = 100_000
# Below this, the order in which einsum loops makes no difference.
SMALL_BUCKET = 400
# Beyond two axes dot is slow for each entry that it makes, so it wins only up to this many.
LARGEST_DOT = 500


def sweep(problem: Problem) -> tuple[list[Any], list[int]]:
    """Eliminate the cheap variables that are not kept, from the highest number down.

    When numbers grow with the distance from the query, this finishes most queries without any
    search for an order, and leaves the others a small core.

    Returns what is left, as einsum takes it (table, scope, table, scope, ...), and the variables
    of the core.
    """
    sizes = problem.sizes
    # A table waits in the bucket of its highest variable that has not had its turn. Those with
    # one axis are multiplied together as they come.
    buckets: list[list[Any]] = [[] for _ in sizes]
    vectors: list[Any] = [None] * len(sizes)
    scope: Any
    for table, scope in zip(problem.tables, problem.scopes):
        if len(scope) == 1:
            vector = vectors[scope[0]]
            vectors[scope[0]] = table if vector is None else vector * table
        else:
            highest = 0
            for other in scope:
                if other > highest:
                    highest = other
            buckets[highest] += table, scope

    core: list[int] = []
    for variable in range(len(sizes) - 1, problem.kept, -1):
        bucket, vector = buckets.pop(), vectors.pop()
        count = len(bucket)
        if (
            count == 2
            and vector is not None
            and (len(bucket[1]) == 2 or bucket[0].size <= LARGEST_BUCKET)
        ):
            table, scope = bucket  # a table and a vector
            if scope[-1] == variable:
                table, scope = table.dot(vector), scope[:-1]
            else:
                scope = [*scope]
                axis = scope.index(variable)
                scope[axis] = scope[-1]
                table = table.swapaxes(axis, -1).dot(vector)
                scope.pop()
        elif (
            count == 4
            and len(link := bucket[1]) == 2
            and (other := link[0] + link[1] - variable) not in bucket[3]
            and bucket[2].size * sizes[other] <= LARGEST_DOT * sizes[variable]
        ):
            # A table and a matrix, which puts its other variable in this one's place.
            matrix = bucket[0] if link[1] == variable else bucket[0].T
            if vector is not None:
                matrix = matrix * vector
            scope = [*bucket[3]]
            axis = scope.index(variable)
            scope[axis] = scope[-1]
            scope[-1] = other
            table = bucket[2].swapaxes(axis, -1).dot(matrix.T)
        else:
            union = {*bucket[1], *bucket[3]} if count == 4 else set().union(*bucket[1::2])
            if vector is not None:
                bucket += vector, (variable,)
                union.add(variable)
            work = len(bucket) // 2
            for other in union:
                work *= sizes[other]
            if work > LARGEST_BUCKET or len(union) > WIDEST_BUCKET or count >= 2 * MOST_OPERANDS:
                core.append(variable)
                for table, scope in zip(bucket[::2], bucket[1::2]):
                    buckets[_highest_below(variable, scope)] += table, scope
                continue
            union.remove(variable)
            combine = einsum if (core[0] if core else variable) < LABELS else relabelled_einsum
            if work < SMALL_BUCKET:
                scope = [*union]
                table = combine(*bucket, scope)
            elif work > LARGEST_EINSUM and len(bucket) > 2:
                scope = [*union]
                table = _through_blas(bucket, scope, combine)
            else:  # make the longest axis the one that einsum's inner loop runs along
                scope = sorted(union, key=sizes.__getitem__, reverse=True)
                table = combine(*bucket, scope, order="F")

        if len(scope) == 1 and scope[0] < variable:
            vector = vectors[scope[0]]
            vectors[scope[0]] = table if vector is None else vector * table
        else:
            highest = 0
            for other in scope:
                if highest < other < variable:
                    highest = other
            buckets[highest] += table, scope

    left: list[Any] = []
    for variable, vector in enumerate(vectors):
        left += buckets[variable]
        if vector is not None:
            left += vector, (variable,)
    return left, core


def _through_blas(bucket: list[Any], keep: Scope, combine: Callable[..., Any]) -> Array:
    """Multiply all the tables but the largest, and then take one matrix product."""
    at = max(range(0, len(bucket), 2), key=lambda at: bucket[at].size)
    rest = bucket[:at] + bucket[at + 2 :]
    if len(rest) > 2:
        scope = [*set().union(*rest[1::2])]
        rest = [combine(*rest, scope), scope]
    return pair_product((bucket[at], rest[0]), (bucket[at + 1], rest[1]), keep)


def _highest_below(variable: int, scope: Scope) -> int:
    highest = 0
    for other in scope:
        if highest < other < variable:
            highest = other
    return highest
