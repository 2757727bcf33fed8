"""Predictions are pgmpy's frames: its values, types, columns, index and order of rows."""

import numpy as np
import pandas as pd
import pytest

import pgmpy_requisite as rq
from tests.acceleration.comparing import assert_same, drawn_network, pick
from tests.networks import IS_LEGACY, binary, chain, network
from tests.oracle import Joint


def drawn_cases(rng, model, has_gaps):
    joint, length = Joint(model), pick(rng, 1, 6, 25)
    columns = rng.permutation([*model])[: rng.integers(1, len(model))].tolist()
    data = pd.DataFrame([joint.draw(rng) for _ in range(length)])[columns]
    if has_gaps:
        data = data.astype(object).mask(rng.random(data.shape) < 0.2).infer_objects()
    data = data.astype(pick(rng, {}, {}, object, "category"))
    labels = pick(rng, rng.permutation(length), rng.integers(3, size=length), data.index)
    return data.set_axis(pick(rng, labels, pd.Index([f"case {it}" for it in labels], name="id")))


@pytest.mark.parametrize("has_gaps", [False, True])
def test_predictions_are_pgmpys(generators, has_gaps):
    for rng in generators[:4]:
        model = drawn_network(rng, (2, 3), pick(rng, None, 3, 7))
        data = drawn_cases(rng, model, has_gaps)
        reasons = assert_same(lambda: model.predict(data, n_jobs=1))
        if not has_gaps:
            reasons |= assert_same(lambda: model.predict_probability(data), 1e-12)
        assert not reasons or (IS_LEGACY and has_gaps)


@pytest.mark.parametrize("states", [(0, 1), ("no", "yes"), (False, True)])
@pytest.mark.parametrize("dtype", [None, object, "category"])
@pytest.mark.parametrize("has_gaps", [False, True])
def test_each_type_of_column(states, dtype, has_gaps):
    no, yes = states
    model = chain(states=states, extra=[binary("D", "C", 0.3, 0.8, states={"C": states})])
    cells = {"C": [yes, no, yes, None if has_gaps else no], "A": [no, yes, yes, no]}
    data = pd.DataFrame(cells, index=pd.Index([7, 3, 5, 1], name="id"), dtype=dtype)
    reasons = assert_same(lambda: model.predict(data, n_jobs=1))
    assert not reasons or (IS_LEGACY and has_gaps)
    reasons = assert_same(lambda: model.predict_probability(data), 1e-12)
    assert bool(reasons) == has_gaps
    for method in ["predict"] * (not (IS_LEGACY and has_gaps)) + ["predict_probability"] * (
        not has_gaps
    ):
        with rq.accelerate() as calls:
            getattr(model, method)(data)
        assert (calls.accelerated, calls.passed_on) == (1, 0)


def test_an_impossible_row_below_a_determined_node():
    model = network(binary("A", [], 0.3), binary("B", "A", 0, 1), binary("C", "B", 0, 0.5))
    data = pd.DataFrame({"A": [0, 1], "C": [1, 1]})
    assert "the evidence is impossible" in assert_same(lambda: model.predict_probability(data))


@pytest.mark.parametrize(
    "data",
    [
        pd.DataFrame({"A": [0], "B": [0], "C": [0]}),
        pd.DataFrame({"A": [0], "Z": [0]}),
        pd.DataFrame({"A": [2]}),
        pd.DataFrame({"A": ["0"]}),
        pd.DataFrame({"A": [1.0, 0.0]}),
        pd.DataFrame({"A": [True]}),
        pd.DataFrame({"A": [[0]]}),
        pd.DataFrame({"A": []}),
        pd.DataFrame({"A": [0, 1]}, pd.MultiIndex.from_tuples([(2, 1), (1, 1)])),
        pd.DataFrame({"A": [0, 1]}, pd.to_datetime(["2021-01-01", "2020-01-01"])),
        np.zeros((1, 1)),
    ],
    ids=range(11),
)
def test_an_odd_frame_ends_as_it_does_in_pgmpy(data):
    assert_same(lambda: chain().predict(data, n_jobs=1))
    assert_same(lambda: chain().predict_probability(data), 1e-12)
