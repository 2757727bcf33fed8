"""A pytest plugin that runs pgmpy's own tests under `accelerate`, on the examples that it ships."""

import pandas as pd
import pgmpy.example_models
import pgmpy.utils
import pytest

import pgmpy_requisite as rq

# pgmpy's loaders go to a hub. Its test modules import them after this has run.
pgmpy.utils.get_example_model = rq.example_model
pgmpy.example_models.load_model = lambda name: rq.example_model(name.removeprefix("bnlearn/"))
calls = rq.accelerate()


@pytest.fixture(autouse=True)
def without_the_titanic(request, monkeypatch):
    """pgmpy's wheel lacks a file that one class reads before each test, and that two tests use."""
    if request.node.name in ("test_predict", "test_predict_stochastic"):
        pytest.skip("needs titanic_train.csv")
    if request.cls.__name__ == "TestBayesianNetworkFitPredict":
        nobody = pd.DataFrame(columns=["Survived", "Sex", "Pclass"])
        monkeypatch.setattr(pd, "read_csv", lambda *_, **__: nobody)


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(repr(calls))
