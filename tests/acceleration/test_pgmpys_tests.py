import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pgmpy
import pytest

from tests.acceleration.comparing import RELEASE

THEIRS = Path(pgmpy.__file__).parent / "tests"
# Those of all that we patch, under the names that any release has for them.
CHOSEN = """
inference/test_Inference inference/test_ExactInference inference/test_CausalInference
inference/test_dbn_inference inference/test_ApproxInference
models/test_*BayesianNetwork models/test_NaiveBayes readwrite/test_BIF
sampling/test_BayesianModelSampling sampling/test_Sampling utils/test_tabular_utils
*estimator*/test_*Estimator estimators/test_StructureScore estimators/test_ScoreCache
structure_score/test_* */test_HillClimbSearch"""
OTHERS = re.compile("Gauss|gauss|Functional|Marginal|Mirror|Mmhc|SEM")


@pytest.mark.process
@pytest.mark.skipif(not THEIRS.is_dir(), reason="this pgmpy does not ship its tests")
@pytest.mark.skipif(RELEASE != "1.1" and pd.__version__ >= "3", reason="they need pandas 2")
def test_pgmpys_own_tests_pass_under_accelerate():
    paths = [path for each in CHOSEN.split() for path in sorted(THEIRS.glob(f"test_{each}.py"))]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "tests.acceleration.pgmpys_tests"]
    options = ["-p", "no:cacheprovider", "-c", os.devnull, "--import-mode=importlib"]
    options += [f"--rootdir={THEIRS}", f"--confcutdir={THEIRS}"]
    done = subprocess.run(
        [*command, *options, *(path for path in paths if not OTHERS.search(path.name))],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    assert int(re.search(r"(\d+) calls accelerated", done.stdout)[1]) > 500
    assert int(re.search(r"(\d+) passed,", done.stdout)[1]) > 250
