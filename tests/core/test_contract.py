import numpy as np
from numpy.testing import assert_allclose

from pgmpy_requisite.core import (
    SUM,
    Goal,
    Planner,
    Problem,
    contract,
    contract_logs,
    logs_of,
    most_probable,
    quick_sum,
)
from tests.core.problems import random_problem, whole_product, whole_sum


def test_every_way_to_contract_gives_the_sum_of_the_whole_product(generators):
    for rng in generators:
        problem = random_problem(rng)
        expected, plan = whole_sum(problem), Planner().plan(problem, Goal.JOINT)
        assert_allclose(contract(plan, problem.tables)[0], expected, rtol=1e-10)
        ((logs, shift),) = contract_logs(plan, logs_of(problem.tables), SUM)
        assert_allclose(np.exp(logs + shift), expected, rtol=1e-10)
        quick = quick_sum(problem)
        if quick is not None:
            assert_allclose(quick, expected, rtol=1e-10)


def test_a_matrix_product_in_logarithms_keeps_terms_that_one_scale_would_lose():
    # Each row peaks where each column is tiny, so every scaled product underflows.
    tiny, size = 1e-200, 40
    peak_first = np.full((size, size), tiny)
    peak_first[:, 0], peak_first[:, 1] = 1, 0
    peak_second = peak_first[:, [1, 0, *range(2, size)]]
    problem = Problem([peak_first, peak_second], [(1, 3), (2, 3)], [1, size, size, size], 2)
    ((logs, shift),) = contract_logs(
        Planner().plan(problem, Goal.JOINT), logs_of(problem.tables), SUM
    )
    assert_allclose(logs + shift, np.log(size - 2) + 2 * np.log(tiny), rtol=1e-13)


def test_one_pass_down_gives_each_marginal_of_the_whole_product(generators):
    for rng in generators:
        problem = random_problem(rng, zeros=0)
        problem.kept = int(rng.integers(len(problem.sizes)))
        product = whole_product(problem)
        results = contract(Planner().plan(problem, Goal.MARGINALS), problem.tables)
        for axis, found in enumerate(results[: problem.kept]):
            expected = np.einsum(product, range(product.ndim), [axis])
            assert_allclose(found / found.sum(), expected / expected.sum(), rtol=1e-10)
        assert_allclose(np.prod(results[problem.kept :]), product.sum(), rtol=1e-10)


def test_tracing_back_finds_the_largest_entry_of_the_whole_product(generators):
    for rng in generators:
        problem = random_problem(rng)
        problem.kept = 0
        product = whole_product(problem)
        found = most_probable(Planner().plan(problem, Goal.FACTORS), logs_of(problem.tables))
        largest = 0 if found is None else product[tuple(found[v] for v in sorted(found))]
        assert_allclose(largest, product.max(), rtol=1e-10)
