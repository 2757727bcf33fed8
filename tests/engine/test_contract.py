import numpy as np
from numpy.testing import assert_allclose

from pgmpy_requisite.engine import (
    SUM,
    Goal,
    Planner,
    Problem,
    contract,
    contract_logs,
    logs_of,
    quick_sum,
)
from tests.engine.problems import random_problem, whole_sum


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
