import re
import subprocess
import sys
from pathlib import Path

import pgmpy
import pytest

from tests.networks import IS_LEGACY

THEIRS = Path(pgmpy.__file__).parent / "tests"
CHOSEN = [
    "test_inference/test_ExactInference.py",
    "test_inference/test_CausalInference.py::TestDoQuery",
    "test_models/test_DiscreteBayesianNetwork.py::TestBayesianNetworkFitPredict",
]


@pytest.mark.process
@pytest.mark.skipif(IS_LEGACY or not THEIRS.is_dir(), reason="this pgmpy does not ship these tests")
def test_pgmpys_own_tests_pass_under_accelerate():
    command = [sys.executable, "-m", "pytest", "-q", "-p", "tests.acceleration.pgmpys_tests"]
    options = ["-p", "no:cacheprovider", "--noconftest", "--override-ini=addopts="]
    done = subprocess.run(
        [*command, *options, *(f"{THEIRS}/{each}" for each in CHOSEN)],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    assert int(re.search(r"(\d+) calls accelerated", done.stdout)[1]) > 100
