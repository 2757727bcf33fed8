import pickle

import numpy as np
import pandas as pd
import pytest

import pgmpy_requisite as rq
from tests.cli.commands import run
from tests.drafts.drafts import quietly
from tests.networks import cpd, network
from tests.oracle import assert_close

EDGES = [-np.inf, 0.1, 18, 65]
NETICA = """// ~->[DNET-1]->~
bnet ages {
node Age { kind = NATURE; discrete = FALSE; %s levels = (0, 18, 65, 120); parents = ();
    probs = (0.2, 0.6, 0.2); };
node Which { kind = NATURE; discrete = TRUE; states = (a, b, c); levels = (10, 20, 30);
    parents = (Age); probs = ((1, 0, 0), (0, 1, 0), (0, 0, 1)); };
};"""
HUGIN = """net {}
node Age { states = (%s); subtype = interval; state_values = (0 18 65 120); }
node Which { states = ("a" "b" "c"); }
potential (Age) { data = (0.2 0.6 0.2); }
potential (Which | Age) { data = ((1 0 0) (0 1 0) (0 0 1)); }"""


def telling(states):
    """Return an engine in which the state of Which is the position of that of Age."""
    named = {"Age": states, "Which": range(len(states))}
    prior = cpd("Age", [], np.full(len(states), 1 / len(states)), named)
    return rq.RequisiteInference(network(prior, cpd("Which", ["Age"], np.eye(len(states)), named)))


@pytest.mark.parametrize("closed", ["left", "right"])
@pytest.mark.parametrize("form", [lambda interval: interval, str])
def test_a_number_means_the_interval_that_pandas_puts_it_in(closed, form):
    intervals = pd.IntervalIndex.from_breaks(EDGES, closed)
    engine, numbers = telling([*map(form, intervals)]), [-1e9, 0, 0.1, 0.2, 17.999, 18, 40]
    expected = pd.cut(numbers, intervals).codes.tolist()
    for spelt in (float, str, np.float32):
        found = [engine.map_query("Which", {"Age": spelt(number)})["Which"] for number in numbers]
        assert found == expected
    for dtype in (float, "Float64", "float32", object, "category", "double[pyarrow]", str):
        data = pd.DataFrame({"Age": pd.Series(numbers).astype(dtype)})
        assert engine.predict(data)["Which"].tolist() == expected


def test_a_number_in_no_interval_or_in_two_is_refused_with_the_range():
    engine = telling(["(0, 5]", "[5, 10)", "[20, 30]"])
    for number in (0, 15, 31, np.inf):
        with pytest.raises(rq.UnknownStateError, match=r"none of the intervals.*span \(0, 30\]"):
            engine.query("Which", {"Age": number})
    with pytest.raises(rq.UnknownStateError, match="more than one"):
        engine.query("Which", {"Age": 5})
    with pytest.raises(rq.UnknownStateError, match="has no state True"):
        engine.query("Which", {"Age": True})
    with pytest.raises(rq.UnknownStateError, match=r"Row 2, column 'Age': 15 lies in none"):
        engine.predict(pd.DataFrame({"Age": [1, None, 15]}))


def test_a_state_that_is_a_number_goes_before_an_interval():
    engine = telling(["[0, 10)", "0", "unknown"])
    assert engine.predict(pd.DataFrame({"Age": [0.0, 1.0]}))["Which"].tolist() == [1, 0]


def test_a_column_of_numbers_is_imputed_with_a_number():
    data = pd.DataFrame({"Age": [3.0, None, None], "Which": [0, 0, 1]})
    assert telling(["[0, 10)", "[10, inf)"]).impute(data)["Age"].tolist() == [3, 5, 10]


@pytest.fixture(
    params=[
        NETICA % "",
        NETICA % "states = (child, adult, old);",
        HUGIN % '"" "" ""',
        HUGIN % '"x" "y" "z"',
    ]
)
def path(request, tmp_path):
    (tmp_path / "ages").write_text(request.param)
    return tmp_path / "ages"


def test_a_files_levels_go_wherever_its_model_does(path):
    model = rq.read_model(path)
    models = [model, model.copy(), pickle.loads(pickle.dumps(model)), rq.Draft(model)]
    models.append(rq.prune(model, "Which", ["Age"]).model)
    for end in (".bif", ".xmlbif", ".net", ".xdsl", ".dne"):
        rq.write_model(model, path.with_suffix(end))
        models.append(rq.read_model(path.with_suffix(end)))
    rq.audit(model, rq.Query("Which")).to_excel(path.with_suffix(".xlsx"))
    for each in (*models, quietly(rq.read_workbook, path.with_suffix(".xlsx"))):
        found = rq.RequisiteInference(each).predict(pd.DataFrame({"Age": [0, 17.9, 18, 65, 120]}))
        assert "".join(found["Which"]) == "aabcc"


def test_the_commands_take_numbers(path):
    path.with_name("cases.csv").write_text("Age;id\n17,5;1\n70;2\n")
    lines = run("predict", path, path.with_name("cases.csv"))[0].split()
    assert lines[1:] == ["1,1.0,0.0,0.0", "2,0.0,0.0,1.0"]
    assert "span [0, 120]" in run("query", path, "-e", "Age=130", status=2)[1]


def test_a_discrete_netica_state_is_known_by_its_level(tmp_path):
    (path := tmp_path / "ages.dne").write_text(NETICA % "")
    assert_close(
        rq.RequisiteInference(rq.read_model(path)).query("Age", {"Which": 20}).values, [0, 1, 0]
    )
