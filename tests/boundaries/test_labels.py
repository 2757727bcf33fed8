"""Labels and positions are never mixed up."""

import dask.dataframe as dd
import pandas as pd
import pytest
from pgmpy.factors.discrete import TabularCPD

import pgmpy_requisite as rq
from tests.formats.files import XMLBIF, loaded
from tests.networks import binary, chain, cpd, network, shared_example
from tests.oracle import assert_close

STATES = {"n": (1, 2, 3), "m": ("a", "b")}
WORTHS = pd.DataFrame({"b": [100, 10, 0], "a": [0, 0, 0]}, index=[3, 2, 1])


@pytest.mark.parametrize("utility_first", [False, True])
@pytest.mark.parametrize(
    ("parents", "table"),
    [
        (["n"], pd.Series({3: 100, 2: 10, 1: 0})),
        (["n"], pd.Series({"3": 100, "2": 10, "1": 0})),
        (["n"], pd.Series([0, 10, 100])),
        (["n", "m"], WORTHS),
        (["m", "n"], WORTHS),
        (["m", "n"], WORTHS.rename_axis(index="n", columns="m")),
    ],
)
def test_a_utility_follows_its_labels(parents, table, utility_first):
    diagram = rq.InfluenceDiagram([(parent, "u") for parent in parents], values=["u"])
    tables = {"n": cpd("n", [], [0.7, 0.2, 0.1], STATES), "m": cpd("m", [], [0, 1], STATES)}
    is_early = utility_first and (parents[0] == "n" or table.index.name)
    if not is_early:
        diagram.add_cpds(*map(tables.get, parents))
    diagram.set_utility("u", parents, table)
    diagram.add_cpds(*map(tables.get, parents))
    assert diagram.solve().expected_utility == pytest.approx(12)


def test_a_utility_with_labels_that_are_no_states_is_refused():
    diagram = rq.InfluenceDiagram([("n", "u")], values=["u"])
    diagram.add_cpds(cpd("n", [], [0.7, 0.2, 0.1], STATES))
    with pytest.raises(rq.InvalidModelError, match="'u'"):
        diagram.set_utility("u", ["n"], pd.Series({4: 100, 2: 10, 1: 0}))


def test_weights_on_unnamed_states_that_equal_others_are_refused():
    engine = rq.RequisiteInference(network(binary("x", [], 0.5, states={"x": (True, False)})))
    with pytest.raises(rq.RequisiteError, match="could be positions"):
        engine.query("x", virtual_evidence=[TabularCPD("x", 2, [[0.9], [0.1]])])
    for weights in ([0.9, 0.1], {False: 0.1, True: 0.9}, pd.Series({False: 0.1, True: 0.9})):
        assert_close(engine.query("x", virtual_evidence={"x": weights}).values, [0.9, 0.1])


def test_weights_given_as_evidence_get_a_warning():
    with pytest.warns(UserWarning, match="virtual_evidence"):
        rq.RequisiteInference(chain()).query("A", {"B": [0.0, 1.0]})


def test_dask_partitions_are_matched_by_label(tmp_path):
    (tmp_path / "1.csv").write_text("smoke,xray\nyes,no\n")
    (tmp_path / "2.csv").write_text("xray,smoke\nno,yes\n")
    parts = [pd.read_csv(tmp_path / name) for name in ("1.csv", "2.csv")]
    frames = [dd.from_map(lambda at: parts[at], [0, 1], meta=parts[0], enforce_metadata=False)]
    frames.append(dd.read_csv(tmp_path / "*.csv"))
    for frame in frames:
        answers = rq.RequisiteInference(shared_example("asia")).predict_probability(frame, "lung")
        assert_close(answers.compute()["lung_yes"], [0.0024, 0.0024], 1e-4)


def test_a_file_whose_order_of_entries_is_in_doubt_is_refused():
    uai = "BAYES\n2\n3 3\n2\n1 0\n2 0 1\n\n3\n.2 .3 .5\n9\n.1 .2 .7 .7 .1 .2 .2 .7 .1"
    with pytest.raises(rq.FileFormatError, match=r"can be read two ways.*like pgmpy's"):
        loaded(uai)
    assert loaded(f"{uai}\n# child fastest").table("1").rows()[0].tolist() == [0.1, 0.2, 0.7]
    bare = XMLBIF.replace(' VERSION="0.3"', "")
    assert (
        loaded(bare).table("boils").rows().tolist() == loaded(XMLBIF).table("boils").rows().tolist()
    )
    states = "".join(f"<OUTCOME>{state}</OUTCOME>" for state in "xyz")
    nodes = "".join(f"<VARIABLE><NAME>{node}</NAME>{states}</VARIABLE>" for node in "AB")
    table = "<FOR>B</FOR><GIVEN>A</GIVEN><TABLE>.1 .2 .7 .7 .1 .2 .2 .7 .1</TABLE>"
    with pytest.raises(rq.FileFormatError, match="neither a version nor a DOCTYPE"):
        loaded(f"<BIF><NETWORK>{nodes}<DEFINITION>{table}</DEFINITION></NETWORK></BIF>")
