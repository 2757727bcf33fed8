"""A missing value is no finding."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import pgmpy_requisite as rq
from tests.cli.commands import run
from tests.networks import chain, shared_example
from tests.oracle import Joint, assert_close

MISSING = [
    *(None, np.nan, np.float32("nan"), pd.NA, pd.NaT, np.datetime64("NaT", "s"), np.ma.masked),
    *(pa.scalar(None, pa.string()), Decimal("NaN"), np.array(np.nan), " "),
]


@pytest.mark.parametrize("missing", MISSING, ids=repr)
def test_every_entry_point_takes_it_as_unobserved(missing):
    model, evidence = chain(), {"B": missing, "C": 1}
    joint, engine = Joint(model), rq.RequisiteInference(model)
    expected = joint.posterior(["A"], {"C": 1})
    assert_close(engine.query("A", evidence).values, expected)
    assert_close(engine.marginals(evidence=evidence)["B"].values, joint.posterior(["B"], {"C": 1}))
    assert engine.map_query(evidence=evidence) == {"A": 1, "B": 1}
    assert engine.log_evidence(evidence) == pytest.approx(np.log(joint.weighted({"C": 1}).sum()))
    assert rq.requisite(model, "A", evidence).observations == {"C"}
    assert rq.prune(model, "A", evidence).evidence == {"C": 1}
    assert not rq.d_separated(model, "A", "C", {"B": missing})
    assert rq.determined(model, evidence) == {"C"}
    assert rq.audit(model, [rq.Query("C", {"B": missing})]).needed_parameters == 5


def test_a_state_with_its_text_could_be_meant_so_it_is_refused():
    engine = rq.RequisiteInference(shared_example("insurance"))
    with pytest.raises(rq.RequisiteError, match="unobserved, or could be its state 'None'"):
        engine.query("DrivQuality", {"Accident": None})
    assert_close(
        engine.query("DrivQuality", {"Accident": "None"}).values, [0.15, 0.594, 0.255], 1e-3
    )


def test_a_frames_row_with_an_empty_cell():
    row = pd.DataFrame({"smoke": [np.nan], "xray": ["no"]}).iloc[0]
    answer = rq.RequisiteInference(shared_example("asia")).query("lung", row)
    assert_close(answer.values, [0.001236, 0.998764], 1e-6)


def test_a_case_file_from_numpy(tmp_path):
    rq.write_model(chain(states=(1, 2)), tmp_path / "m.bif")
    (tmp_path / "cases.csv").write_text("B,C\nNaN,nan\n2.000000e+00,NaN\n")
    output, _ = run("predict", tmp_path / "m.bif", tmp_path / "cases.csv")
    chances = [float(line.split(",")[1]) for line in output.splitlines()[1:]]
    assert_close(chances, [0.3, 0.27 / 0.41])
