"""A pytest plugin that runs pgmpy's own tests under `accelerate`, without a network."""

import gzip
import os
from pathlib import Path

import pandas as pd
import pgmpy.utils
import pytest
from pgmpy.readwrite import BIFReader

import pgmpy_requisite as rq

EXAMPLES = Path(pgmpy.__file__).parent / "utils" / "example_models"
NEEDS_THE_TITANIC = ("test_predict", "test_predict_stochastic")
_from_a_file = pd.read_csv


def shipped_example(name, *_, **__):
    path = EXAMPLES / f"{name.removeprefix('bnlearn/')}.bif.gz"
    if not path.exists():
        pytest.skip(f"{name} would be downloaded")
    return BIFReader(string=gzip.decompress(path.read_bytes()).decode()).get_model()


# pgmpy's loaders go to a hub. Its test modules import them after this has run.
if pgmpy.__version__.startswith("1.1"):
    import pgmpy.datasets
    import pgmpy.example_models

    pgmpy.example_models.load_model = pgmpy.datasets.load_dataset = shipped_example
elif pgmpy.__version__.startswith("0."):
    pgmpy.utils.get_example_model = shipped_example
calls = None if os.environ.get("PLAIN") else rq.accelerate()


@pytest.fixture(autouse=True)
def without_the_data(request, monkeypatch):
    """pgmpy's wheel lacks its tests' data. Some classes read the Titanic's before each test."""
    titanic = request.node.name in NEEDS_THE_TITANIC or "titanic" in request.node.name.lower()

    def read_csv(path, *arguments, **options):
        if not isinstance(path, str | Path) or Path(path).exists():
            return _from_a_file(path, *arguments, **options)
        if titanic or "titanic" not in str(path):
            pytest.skip(f"needs {path}")
        return pd.DataFrame(0, [0], ["Survived", "Sex", "Pclass", "Age", "Embarked"])

    monkeypatch.setattr(pd, "read_csv", read_csv)


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(repr(calls))
