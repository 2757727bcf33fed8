"""Random products of tables, and their sums by brute force."""

import numpy as np

from pgmpy_requisite.core import Problem


def random_problem(rng, most_entries=150_000, zeros=0.1):
    """Return a problem that is dense enough to need a core, pairs and matrix products."""
    sizes = [1]
    while np.prod(sizes) * 6 <= most_entries and rng.random() < 0.97:
        sizes.append(int(rng.integers(2, 7)))
    sizes += [2] * (len(sizes) == 1)
    variables, widest = np.arange(1, len(sizes)), rng.integers(1, 7)
    scopes = [(int(v),) for v in variables]
    for _ in range(rng.integers(1, 40 if rng.random() < 0.2 else 12)):
        scopes.append(tuple(rng.permutation(variables)[: rng.integers(0, widest + 1)].tolist()))
    scopes = [s for s in scopes if len(s) != 1 or rng.random() < 0.5]
    scopes += [(int(v),) for v in variables if not any(v in scope for scope in scopes)]
    tables = []
    for scope in scopes:
        table = np.array(rng.uniform(0.2, 1, [sizes[v] for v in scope]))
        if scope:
            table[rng.random(table.shape) < zeros] = 0
        tables.append(table)
    return Problem(tables, scopes, sizes, int(rng.integers(0, min(4, len(sizes)))))


def whole_product(problem):
    cells = (None, *np.indices(problem.sizes[1:], sparse=True))
    product = np.ones(problem.sizes[1:])
    for table, scope in zip(problem.tables, problem.scopes):
        product = product * table[tuple(cells[v] for v in scope)]
    return product


def whole_sum(problem):
    return whole_product(problem).sum(axis=tuple(range(problem.kept, len(problem.sizes) - 1)))
