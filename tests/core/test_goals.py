"""Each goal on each back end, against the whole product."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pgmpy_requisite.core import Goal
from tests.core.products import BOTH_BACK_ENDS, Tables, answers, random_tables, summed_to

pytestmark = [BOTH_BACK_ENDS, pytest.mark.usefixtures("every_way")]
DRAWS = 12


def drawn(generators):
    for rng in generators[:DRAWS]:
        tables = random_tables(rng, zeros=rng.choice([0, 0.05, 0.4]))
        yield rng, tables, tables.whole(), int(rng.integers(1, len(tables.sizes) + 1))


def test_a_joint_and_marginals_are_sums_of_the_whole_product(core, generators):
    for _, tables, whole, kept in drawn(generators):
        if not whole.any():
            continue
        (joint,) = answers(core, tables, Goal.JOINT, kept=kept)
        assert_allclose(joint, summed_to(whole, range(kept)) / whole.sum(), rtol=1e-10)
        marginals = answers(core, tables, Goal.MARGINALS, kept=kept)
        assert len(marginals) == kept
        for variable, found in enumerate(marginals):
            assert_allclose(found, summed_to(whole, [variable]) / whole.sum(), rtol=1e-10)


def test_totals_and_maxima_are_those_of_the_whole_product(core, generators):
    for _, tables, whole, kept in drawn(generators):
        for goal, expected in {
            Goal.TOTAL: whole.sum(),
            Goal.LARGEST: whole.max(),
            Goal.TOTAL_OF_LARGEST: whole.max(axis=tuple(range(kept, whole.ndim))).sum(),
        }.items():
            found = answers(core, tables, goal, kept=kept)
            assert_allclose(0 if found is None else np.exp(found[0]), expected, rtol=1e-10)


def test_the_most_probable_states_reach_the_maximum_of_the_joint(core, generators):
    for _, tables, whole, kept in drawn(generators):
        if whole.any():
            found, joint = (
                answers(core, tables, Goal.MOST_PROBABLE, kept=kept),
                summed_to(whole, range(kept)),
            )
            assert [(len(each), each.sum()) for each in found] == [
                (size, 1) for size in joint.shape
            ]
            assert_allclose(joint[tuple(each.argmax() for each in found)], joint.max(), rtol=1e-10)


@pytest.mark.parametrize("in_logs", [False, True])
def test_a_gradient_is_the_product_of_the_other_tables(core, generators, in_logs):
    for rng, tables, whole, _ in drawn(generators):
        probed = int(rng.integers(1, min(5, len(tables.arrays)) + 1))
        found = answers(
            core, logs_if(in_logs, tables), Goal.GRADIENTS, probed=probed, in_logs=in_logs
        )
        assert (found is None) == (not whole.any())
        for at, gradient in enumerate(found or (), len(tables.arrays) - probed):
            expected = summed_to(tables.whole(leaving_out=at), tables.scopes[at]) / whole.sum()
            assert gradient.shape == expected.shape
            assert_allclose(np.exp(gradient) if in_logs else gradient, expected, rtol=1e-10)


@pytest.mark.parametrize("in_logs", [False, True])
def test_an_expectation_is_each_layer_over_the_first(core, generators, in_logs):
    for _, tables, whole, kept in drawn(generators):
        layers = summed_to(whole, range(kept))
        found = answers(
            core, logs_if(in_logs, tables), Goal.EXPECTATION, kept=kept, in_logs=in_logs
        )
        ratios = 0 if found is None else np.exp(found[0]) if in_logs else found[0]
        assert_allclose(ratios, layers / np.where(layers[0] > 0, layers[0], np.inf), rtol=1e-10)


@pytest.mark.parametrize("goal", [Goal.MARGINALS, Goal.MOST_PROBABLE])
def test_each_case_gets_the_answer_of_its_own_slice(core, generators, goal):
    for rng, tables, whole, kept in drawn(generators):
        kept, count = min(kept, 2), int(rng.choice([1, 3, 40]))
        columns = [v for v in range(kept, whole.ndim) if rng.random() < 0.6]
        optional = int(rng.integers(len(columns) + 1))
        cells = np.empty((len(columns), count), np.int32)
        for at, variable in enumerate(columns):
            cells[at] = rng.integers(-(at >= len(columns) - optional), whole.shape[variable], count)
        product = core.Product(*tables[:2], kept=kept, columns=columns, optional=optional)
        found = core.CasePlan(product, goal, count).run(
            cells, rng.choice([1e4, 1e8]), 2, lambda _: None
        )
        for row, case in zip(found, cells.T, strict=True):
            index = [slice(None)] * whole.ndim
            for variable, state in zip(columns, case):
                index[variable] = slice(None) if state < 0 else slice(state, state + 1)
            joint = summed_to(whole[tuple(index)], range(kept))
            parts = np.split(row, np.cumsum(joint.shape)[:-1])
            if not joint.any():
                assert np.isnan(row).all()
            elif goal is Goal.MOST_PROBABLE:
                assert_allclose(joint[tuple(each.argmax() for each in parts)], joint.max(), 1e-10)
            else:
                for variable, part in enumerate(parts):
                    assert_allclose(part, summed_to(joint, [variable]) / joint.sum(), rtol=1e-10)


def logs_if(in_logs, tables):
    with np.errstate(divide="ignore"):
        return Tables([*map(np.log, tables.arrays)], *tables[1:]) if in_logs else tables
