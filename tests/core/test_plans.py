"""Orders, pruning by value, underflow and limits, on each back end."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pgmpy_requisite.core import Goal
from tests import ways
from tests.core.products import BOTH_BACK_ENDS, Tables, answers, grid_tables

pytestmark = BOTH_BACK_ENDS


def plan_for(core, tables, goal=Goal.JOINT, kept=1):
    return core.Plan(core.Product(tables.arrays, tables.scopes, kept), goal)


def test_a_grid_is_eliminated_along_a_front_as_wide_as_its_side(core):
    assert plan_for(core, grid_tables(20)).operations < 400 * 2**22


def test_zeros_rule_states_out_along_a_chain_and_cut_off_what_lies_beyond(core, monkeypatch):
    ways.take("costly", monkeypatch)
    copy, noisy = np.eye(2), np.array([[0.9, 0.2], [0.1, 0.8]])
    arrays = [noisy, noisy, copy, np.array([0.5, 0.5]), np.array([0.0, 1.0]), copy, noisy[0]]
    tables = Tables(arrays, [(0, 1), (4, 1), (1, 2), (2,), (3,), (3, 2), (4,)], [2] * 5)
    assert plan_for(core, tables).operations == 0
    assert_allclose(answers(core, tables, Goal.JOINT, kept=1)[0], [0.2, 0.8])


def test_terms_that_one_scale_for_a_table_would_lose_are_kept(core):
    # Each row peaks where each column is tiny, so every product underflows however it is scaled.
    tiny, size = 1e-200, 40
    peak_first = np.full((size, size), tiny)
    peak_first[:, 0], peak_first[:, 1] = 1, 0
    tables = Tables([peak_first, peak_first[:, [1, 0, *range(2, size)]]], [(0, 2), (1, 2)], [])
    (total,) = answers(core, tables, Goal.TOTAL)
    assert_allclose(total, np.log(size * size * (size - 2)) + 2 * np.log(tiny), rtol=1e-13)


def test_logarithms_ask_for_their_room_first(core):
    tables = Tables([np.array([1, 1e-200])] * 2 + [np.array([0.0, 1.0])] * 2, [(0,)] * 4, [2])
    tables.arrays.append(np.array([1e-200, 1e-200]))
    tables.scopes.append((0,))
    plan, asked = plan_for(core, tables), []
    assert_allclose(plan.run(1, asked.append)[0], [0, 1])
    assert len(asked) == 1
    assert asked[0] > plan.peak_bytes
    with pytest.raises(ZeroDivisionError):
        plan.run(1, lambda needed: needed / 0)


def test_an_unlikely_situation_keeps_its_expectation_beside_a_likely_one(core):
    layers, rare = np.array([[1.0, 1.0], [3.0, 5.0]]), np.array([1, 1e-170])
    tables = Tables([layers, rare, rare], [(0, 1), (1,), (1,)], [2, 2])
    assert_allclose(answers(core, tables, Goal.EXPECTATION, kept=2)[0], layers, rtol=1e-12)


def test_thousands_of_variables_on_a_tree_and_a_ladder_stay_cheap(core):
    count, link = 3000, np.array([[0.9, 0.1], [0.1, 0.9]])
    star = Tables([link] * count, [(k + 1, 0) for k in range(count)], [])
    assert_allclose(answers(core, star, Goal.MARGINALS, kept=count + 1), 0.5)
    scopes = [(k, k + step) for k in range(count) for step in (1, 2)]
    ladder = Tables([link] * len(scopes), scopes, [])
    assert plan_for(core, ladder).operations < 30 * count


@pytest.mark.parametrize("goal", [Goal.JOINT, Goal.MOST_PROBABLE])
def test_a_hopeless_plan_has_a_size_and_cannot_be_run(core, goal):
    count, link = 3000, np.array([[0.9, 0.2], [0.1, 0.8]])
    plan = plan_for(
        core, Tables([link] * count, [(k, count) for k in range(count)], []), goal, count
    )
    assert plan.peak_bytes > 10**17
    with pytest.raises(MemoryError):
        plan.run(1, lambda needed: None)


def test_no_tables_make_one(core):
    assert answers(core, Tables([], [], []), Goal.TOTAL) == [0]
    assert answers(core, Tables([], [], []), Goal.MARGINALS) == []
