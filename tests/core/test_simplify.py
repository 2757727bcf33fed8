import numpy as np
from numpy.testing import assert_allclose

from pgmpy_requisite.core import Problem, simplify
from tests.core.problems import random_problem, whole_sum


def test_a_simplified_problem_has_the_same_sums_up_to_a_constant(generators):
    for rng in generators:
        problem = random_problem(rng, most_entries=5000, zeros=rng.uniform(0, 0.5))
        for at, table in enumerate(problem.tables):
            if table.ndim and rng.random() < 0.3:
                problem.tables[at] = np.broadcast_to(table[..., :1], table.shape)
        expected, simpler = whole_sum(problem), simplify(problem)
        if simpler is None:
            assert not expected.any()
        elif not problem.kept:
            assert_allclose(whole_sum(simpler.problem), expected, rtol=1e-10)
        elif expected.any():
            found = np.zeros(expected.shape)
            found[np.ix_(*simpler.states.values())] = whole_sum(simpler.problem)
            assert_allclose(found / found.sum(), expected / expected.sum(), rtol=1e-10)


def test_zeros_rule_states_out_along_a_chain_and_cut_off_what_lies_beyond():
    copy, noisy = np.eye(2), np.array([[0.9, 0.2], [0.1, 0.8]])
    tables = [noisy, noisy, copy, np.array([0.5, 0.5]), np.array([0.0, 1.0]), copy, noisy[0]]
    scopes = [(1, 2), (5, 2), (2, 3), (3,), (4,), (4, 3), (5,)]
    simpler = simplify(Problem(tables, scopes, [1, 2, 2, 2, 2, 2], 1)).problem
    assert simpler.scopes == [(1,)]
    assert_allclose(simpler.tables[0], [0.2, 0.8])
