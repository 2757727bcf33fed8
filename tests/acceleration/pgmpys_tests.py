"""A pytest plugin that runs pgmpy's own tests under `accelerate`, without a network."""

import gzip
import sys
from pathlib import Path
from unittest import mock

import pandas as pd
import pgmpy.utils
import pytest
from pgmpy.readwrite import BIFReader

import pgmpy_requisite as rq
from tests.acceleration.comparing import make_each_grammar_once

EXAMPLES = Path(pgmpy.__file__).parent / "utils" / "example_models"
NEEDS_THE_TITANIC = (
    "test_predict",
    "test_predict_stochastic",
    "test_all_scores",
    "test_estimate_mixed",
)
# These hold DBNInference to numbers that the joint table contradicts.
ASSERT_A_WRONG_ANSWER = (
    "test_backward_inf_multiple_variables_with_evidence",
    "test_initialize_and_infer2",
)
_from_a_file = pd.read_csv


def _shipped(name):
    path = EXAMPLES / f"{name.removeprefix('bnlearn/')}.bif.gz"
    return path if path.exists() else pytest.skip(f"{name} would be downloaded")


def shipped_example(name, *_, **__):
    return BIFReader(string=gzip.decompress(_shipped(name).read_bytes()).decode()).get_model()


# pgmpy's loaders go to a hub. Its test modules import them after this has run.
if pgmpy.__version__.startswith("1.1"):
    import pgmpy.datasets
    import pgmpy.example_models

    pgmpy.example_models.load_model = pgmpy.datasets.load_dataset = shipped_example
elif pgmpy.__version__.startswith("0."):
    pgmpy.utils.get_example_model = shipped_example
sys.modules.setdefault("mock", mock)
make_each_grammar_once(setattr)
calls = rq.accelerate()


@pytest.fixture(autouse=True)
def without_the_data(request, monkeypatch, tmp_path):
    """pgmpy's wheel lacks its tests' data. Some classes read the Titanic's before each test."""
    name = request.node.originalname
    if name == "test_get_random_cpds" and pgmpy.__version__.startswith("0."):
        pytest.skip("its unseeded graph lacks a node in three runs of ten")
    titanic = name in NEEDS_THE_TITANIC or "titanic" in name

    def read_csv(path, *arguments, **options):
        if not isinstance(path, str | Path) or Path(path).exists():
            return _from_a_file(path, *arguments, **options)
        if titanic or "titanic" not in str(path):
            pytest.skip(f"needs {path}")
        return pd.DataFrame(0, [0], ["Survived", "Sex", "Pclass", "Age", "Embarked"])

    def open_model(path, *arguments):
        if str(path).endswith("testdata/water.bif") and not Path(path).exists():
            return gzip.open(_shipped("water"), "rt")
        return open(path, *arguments)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(pd, "read_csv", read_csv)
    monkeypatch.setattr(sys.modules[BIFReader.__module__], "open", open_model, raising=False)
    if name in ASSERT_A_WRONG_ANSWER:
        request.applymarker(pytest.mark.xfail(raises=AssertionError, strict=True))


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(repr(calls))
