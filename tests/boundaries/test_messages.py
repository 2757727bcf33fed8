"""Messages fit the call."""

import inspect
import re

import pandas as pd
import pytest
from pgmpy.inference import CausalInference

import pgmpy_requisite as rq
from tests.networks import IS_LEGACY, binary, chain, grid, network
from tests.oracle import assert_close

NODES = [(0, 0), (3, 3), (6, 6), (0, 6), (6, 0)]
CALLS = {
    "query": (NODES,),
    "marginals": (),
    "map_query": (NODES,),
    "max_marginal": (NODES,),
    "log_evidence": ({(6, 6): 0},),
    "predict_probability": (pd.DataFrame(index=[0]), NODES),
    "predict": (pd.DataFrame(index=[0]), NODES),
}


@pytest.mark.parametrize("name", CALLS)
def test_advice_on_size_names_only_arguments_that_there_are(name):
    method = getattr(rq.RequisiteInference(grid(7, 3), memory_limit=1000), name)
    with pytest.raises(rq.TooLargeError) as caught:
        method(*CALLS[name])
    advised = set(re.findall(r"(\w+)=", str(caught.value)))
    assert advised <= {*inspect.signature(method).parameters, "memory_limit"}
    assert ("joint" in advised) == (name == "query")


def test_a_result_of_bnlearn_is_told_to_pass_its_model():
    with pytest.raises(rq.InvalidModelError, match=r'pass its \["model"\]'):
        rq.RequisiteInference({"model": chain(), "adjmat": None})


@pytest.mark.skipif(IS_LEGACY, reason="pgmpy 0.1.26 refuses an instance")
def test_causal_inference_takes_an_engine():
    model = network(
        binary("Z", [], 0.3), binary("X", "Z", 0.2, 0.9), binary("Y", "ZX", 0.1, 0.5, 0.4, 0.8)
    )
    engine = rq.RequisiteInference(model)
    answer = CausalInference(model).query(
        ["Y"], {"X": 1}, inference_algo=engine, show_progress=False
    )
    assert_close(answer.values[1], 0.7 * 0.5 + 0.3 * 0.8)
