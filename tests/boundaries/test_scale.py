"""Numbers survive their scale, and limits hold at any size."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from pgmpy.factors.continuous import LinearGaussianCPD
from pgmpy.factors.discrete import DiscreteFactor
from pgmpy.models import LinearGaussianBayesianNetwork

import pgmpy_requisite as rq
from tests.formats.files import XMLBIF, loaded
from tests.networks import IS_LEGACY, binary, cpd, network
from tests.oracle import assert_close


def test_weights_that_span_more_than_a_float():
    weights = [(1e170, 1e-170), (1e-200, 1), (1e-200, 1)]
    virtual = [DiscreteFactor(["a"], [2], each) for each in weights]
    engine = rq.RequisiteInference(network(binary("a", [], 0.5)))
    assert_close(engine.query("a", virtual_evidence=virtual).values, [0, 1])
    assert engine.map_query("a", virtual_evidence=virtual) == {"a": 1}
    assert engine.log_evidence({}, virtual) == pytest.approx(np.log(0.5e-170))


@pytest.mark.skipif(IS_LEGACY, reason="pgmpy 0.1.26 has another predict")
def test_pgmpy_predicts_from_a_pruned_gaussian_on_a_large_scale():
    model = LinearGaussianBayesianNetwork([("gdp", "y")])
    model.add_cpds(
        LinearGaussianCPD("gdp", [2e9], 1e9), LinearGaussianCPD("y", [1, 4e-9], 1, ["gdp"])
    )
    predicted = rq.prune(model, "y", ["gdp"]).model.predict(pd.DataFrame({"gdp": [3e9]}))
    mean = predicted[1] if isinstance(predicted, tuple) else predicted["y"]
    assert np.ravel(mean)[0] == pytest.approx(13)


def test_rounding_below_zero_in_a_file_is_zero():
    network = loaded(XMLBIF.replace("0.2 0.3 0.5", "-1.2e-7 0.5 0.5"))
    assert network.table("level").values.tolist() == [0, 0.5, 0.5]
    with pytest.raises(rq.FileFormatError, match=r"holds -0\.01"):
        loaded(XMLBIF.replace("0.2 0.3 0.5", "-0.01 0.51 0.5"))


def test_an_empty_cell_of_a_node_with_many_states_stays_within_the_limit():
    states = {"x": range(10_000)}
    chances = np.linspace(0, 1, 10_000)
    model = network(
        cpd("x", [], [1e-4] * 10_000, states), binary("y", "x", *chances, states=states)
    )
    engine = rq.RequisiteInference(model, memory_limit=10_000_000)
    tracemalloc.start()
    answers = engine.predict_probability(pd.DataFrame({"x": [9999, None]}), "y")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert_close(answers["y_1"], [1, 0.5])
    assert peak < 10_000_000
