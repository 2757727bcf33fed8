"""Counts are pgmpy's frames, so that fitted CPDs and scores are the same to the bit."""

from functools import partial

import numpy as np
import pandas as pd
import pgmpy.utils
import pytest
from pgmpy import estimators

import pgmpy_requisite as rq
from pgmpy_requisite.acceleration import counts
from tests.acceleration.comparing import RELEASE, assert_same, pick
from tests.networks import IS_LEGACY, BayesianNetwork

SCORES = [f"{name}Score" for name in ("Bic", "K2", "BDeu", "BDs", "AIC")]
SCORES = SCORES if IS_LEGACY else ["BIC", "K2", "BDeu", "BDs", "AIC"]
TEXTS = np.array(["b", "a", "é", "", "B"], object)
COLUMNS = [
    lambda codes: pd.Series(TEXTS[codes], dtype=object),
    lambda codes: pd.Series(TEXTS[codes].tolist(), dtype=object if RELEASE == "1.0" else None),
    lambda codes: pd.Series(pd.Categorical(TEXTS[codes], ["unused", *TEXTS])),
    lambda codes: pd.Series(pd.Categorical(codes, [4, 2, 0, 1, 3], ordered=True)),
    lambda codes: pd.Series(codes * 2 - 3),
    lambda codes: pd.Series(codes * 1000),
    lambda codes: pd.Series(codes, dtype="uint8"),
    lambda codes: pd.Series(codes * 60 - 120, dtype="int8"),
    lambda codes: pd.Series(codes / 2),
    lambda codes: pd.Series(codes > 0),
    lambda codes: pd.cut(pd.Series(codes), [-1, 0, 1.5, 3, 9]),
]


def drawn_frame(rng, kinds=COLUMNS, gaps=True):
    length, columns = pick(rng, 3, 12, 60, 400), {}
    codes = rng.integers(3, size=length)
    for name in "DACB":
        size = rng.integers(1, 6)
        codes = np.where(rng.random(length) < 0.6, codes, rng.integers(5, size=length)) % size
        column = pick(rng, *kinds)(codes)
        if gaps and column.dtype != bool and rng.random() < 0.25:
            column = column.mask((rng.random(length) < 0.2) & (column.index > 0))
        columns[name] = column
    return pd.DataFrame(columns).set_axis(rng.integers(length, size=length))


def family(rng):
    node, *parents = rng.permutation([*"ABCD"])[: rng.integers(1, 5)].tolist()
    return node, parents


def some_states(rng, data):
    """Return states for one column, in another order and with one that never occurs."""
    seen = data["A"].dropna().unique().tolist()
    extra = (
        []
        if isinstance(seen[0], bool | pd.Interval)
        else ["other" if isinstance(seen[0], str) else 77]
    )
    return pick(rng, None, {"A": [*seen[::-1], *extra]})


def test_counts_are_pgmpys_frames(generators):
    for rng in generators[:30]:
        data, (node, parents) = drawn_frame(rng), family(rng)
        states, reindex = some_states(rng, data), pick(rng, False, True)

        def call():
            estimator = estimators.BaseEstimator(data, state_names=states)
            frame = estimator.state_counts(node, parents, reindex=reindex)
            return frame, estimator.data, estimator.state_names, getattr(estimator, "dtypes", 0)

        assert not assert_same(call)


@pytest.mark.skipif(pgmpy.__version__ < "1.1.2", reason="the weights were a column")
def test_counts_of_a_frame_as_it_is_given_with_any_weights(generators):
    for rng in generators[:20]:
        data, (node, parents) = drawn_frame(rng), family(rng)
        states = pgmpy.utils.build_state_names(data, some_states(rng, data))
        weights = pick(rng, None, rng.random(len(data)) * (rng.random(len(data)) < 0.8))
        arguments = data, states, node, parents, weights, pick(rng, False, True)
        assert not assert_same(lambda: pgmpy.utils.get_state_counts(*arguments))


def test_scores_are_the_same_to_the_bit(generators):
    scores = [getattr(estimators, name) for name in SCORES]
    if RELEASE == "1.1":
        from pgmpy import structure_score

        scores += [getattr(structure_score, name) for name in SCORES]
    for rng in generators[:12]:
        data, families = drawn_frame(rng), [family(rng) for _ in range(3)]

        def call(score):
            return [score(data).local_score(node, (*its,)) for node, its in families]

        assert not assert_same(partial(call, pick(rng, *scores)))


def test_fitted_cpds_are_the_same_to_the_bit(generators):
    for rng in generators[:4]:
        data = drawn_frame(rng)

        def call(data):
            model = BayesianNetwork(["AB", "CB", "BD"])
            bayesian = estimators.BayesianEstimator(model, data).get_parameters(n_jobs=1)
            model.fit(data, **{"n_jobs": 1} if IS_LEGACY else {})
            return bayesian, model.cpds

        assert not assert_same(partial(call, data))


def test_a_search_breaks_its_ties_as_pgmpy_does(generators):
    data = drawn_frame(generators[0], COLUMNS[:3], gaps=False)

    def call():
        score = getattr(estimators, SCORES[0])(data)
        return [*estimators.HillClimbSearch(data).estimate(score, show_progress=False).edges]

    assert not assert_same(call)


@pytest.mark.parametrize("dtype", ["int64", "category", object])
def test_a_frame_that_is_edited_between_two_calls_is_counted_afresh(dtype):
    cells = [*"aab"] if dtype is object else [0, 0, 1]
    with rq.accelerate() as calls:
        estimator = estimators.BaseEstimator(pd.DataFrame({"A": cells, "B": cells}, dtype=dtype))
        before = estimator.state_counts("A", ["B"]).values.tolist()
        estimator.data.iloc[0, 0] = cells[2]
        after = estimator.state_counts("A", ["B"]).values.tolist()
    assert (before, after) == ([[2, 0], [0, 1]], [[1, 0], [1, 1]])
    assert (calls.accelerated, calls.passed_on) == (2, 0)


@pytest.mark.parametrize(
    "cells",
    [
        pd.array([1, None, 2], "Int64"),
        pd.array(["a", None, "b"], "string"),
        pd.array([True, None, False], "boolean"),
        pd.array([1, "a", 2.5], object),
        pd.array([True, False, True], object),
        pd.array([(1, 2), (1, 2), (0, 1)], object),
        pd.to_datetime(["2020-01-01"] * 3),
        pd.cut([1, 2, 9], 2),
        pd.Categorical([None] * 3, ["a"]),
        np.array([0.0, -0.0, np.inf]),
        np.array([0.1, 0.2, 0.1], "float32"),
        np.array([-(2**63), 2**63 - 1, 0]),
    ],
    ids=lambda cells: str(cells.dtype),
)
@pytest.mark.parametrize("reindex", [False, True])
def test_an_odd_column_is_counted_as_in_pgmpy(cells, reindex):
    data = pd.DataFrame({"A": cells, "B": [0, 1, 1], 7: [0, 0, 1]})
    for node, parents in [("A", []), ("A", ["B"]), ("B", "A"), ("B", ["A"]), ("A", [7]), ("Z", [])]:

        def call():
            return estimators.BaseEstimator(data).state_counts(node, parents, reindex=reindex)

        assert_same(call, is_counted=False)  # pgmpy refuses some before it counts


def test_a_value_that_is_only_seen_beside_a_gap_changes_the_order_of_columns():
    data = pd.DataFrame({"A": [0, 1, None], "B": [2, 0, 1]})
    assert not assert_same(
        lambda: estimators.BaseEstimator(data).state_counts("A", ["B"], reindex=False)
    )


@pytest.mark.parametrize("states", [[0, 1], [1, 0]])
def test_a_state_that_never_occurs_makes_floats_where_pandas_does(states):
    data, names = pd.DataFrame({"A": [0, 1], "B": [0, 0]}), {"A": states, "B": [0, 1]}
    assert not assert_same(lambda: estimators.BaseEstimator(data, names).state_counts("A", ["B"]))


def test_a_pandas_that_lays_counts_out_otherwise_is_noticed():
    def get_state_counts(data, states, node, parents, reindex):
        table = pd.crosstab(data[node], [data[parent] for parent in parents])
        return np.ascontiguousarray(table, float)

    assert not counts._order_in_memory(get_state_counts, True)
