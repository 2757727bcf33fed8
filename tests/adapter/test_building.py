import numpy as np
import pytest
from pgmpy import config
from pgmpy.factors.discrete import DiscreteFactor

import pgmpy_requisite as rq
from tests.networks import chain
from tests.oracle import assert_close


def test_a_result_is_the_factor_that_pgmpy_would_have_built():
    result = rq.RequisiteInference(chain(states="ny")).query(["C", "A"])
    names = {"C": ["n", "y"], "A": ["n", "y"]}
    built = DiscreteFactor(["C", "A"], [2, 2], result.values, names)
    assert type(result) is DiscreteFactor
    assert repr(vars(result)) == repr(vars(built))
    assert result.marginalize(["C"], inplace=False).get_value(A="y") == pytest.approx(0.3)


def test_results_follow_pgmpys_precision():
    config.set_dtype(np.dtype("float32"))
    try:
        assert rq.RequisiteInference(chain()).query(["B"]).values.dtype == np.float32
    finally:
        config.set_dtype()


def test_the_torch_backend_gets_tensors_back():
    torch = pytest.importorskip("torch", reason="pgmpy 1.x does not bring torch")
    config.set_backend("torch")
    try:
        model = chain()
        values = rq.RequisiteInference(model).query(["B"]).values
        assert rq.prune(model, "C", {"B": 1}).model.check_model()
    finally:
        config.set_backend("numpy")
    assert isinstance(values, torch.Tensor)
    assert_close(values.numpy(), [0.59, 0.41], 1e-6)
