"""Nothing is dropped or ignored without a word."""

import warnings
from contextlib import suppress
from itertools import product

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pgmpy.models import DynamicBayesianNetwork

import pgmpy_requisite as rq
from tests.cli.commands import run
from tests.elicitation.books import filled
from tests.networks import binary, cpd, network, shared_example
from tests.oracle import Joint, assert_close


@pytest.fixture
def no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        yield


@pytest.mark.usefixtures("no_warning")
def test_a_second_fit_fills_only_what_is_still_blank():
    draft, one = rq.Draft("A -> B"), pd.DataFrame({"A": ["yes"], "B": ["yes"]})
    many = pd.DataFrame({"A": ["yes"] * 7 + ["no"] * 3, "B": "no"})
    draft.fit(one)
    draft.fit(many)
    assert_close(draft.table("B").values, [[4 / 5, 1 / 5], [1 / 3, 2 / 3]])
    with pytest.warns(rq.LearningWarning, match="inform none of the tables"):
        draft.fit(many)
    draft.set_table("B", None)
    draft.fit(pd.concat([one, many]), nodes="B", prior=0)
    assert_close(draft.table("B").values, [[1, 0], [7 / 8, 1 / 8]])


@pytest.mark.parametrize("cells", [(33, 33, 33), (0, 0, 0), (1e307, 1e307, 1e307)])
def test_normalize_reaches_a_workbook(cells, tmp_path):
    path = filled(tmp_path / "book.xlsx", Age=dict(zip(["B7", "C7", "D7"], cells)))
    with pytest.raises(rq.FileFormatError, match="the sum is"):
        rq.Draft.read(path)
    assert_close(rq.Draft.read(path, normalize=True).table("Age").values, [[1 / 3] * 3])
    with pytest.warns(UserWarning, match="blank"):
        assert_close(rq.read_model(path, normalize=True).get_cpds("Age").values, [1 / 3] * 3)
    assert run("query", path, "--normalize", "-q", "Age")[0].count("0.333333") == 3


def test_normalize_does_not_take_a_blank_cell_for_0(tmp_path):
    path = filled(tmp_path / "book.xlsx", Age={"B7": 33, "C7": 33, "D7": None})
    with pytest.raises(rq.FileFormatError, match="the sum is 66"):
        rq.Draft.read(path, normalize=True)


def unfinished():
    draft = rq.Draft("A -> B -> C; B -> D")
    draft.set("A", [0.5, 0.5])
    draft.set("B", [0.8, 0.2], {"A": "no"})
    draft.set_table("C", [[0.9, 0.1], [0.3, 0.7]])
    return draft


@pytest.mark.parametrize("copies", [1, 3])
def test_a_case_that_needs_a_blank_row_is_a_bad_row_like_any_other(copies):
    engine, cells = rq.RequisiteInference(unfinished()), ["no", "yes", None]
    every = pd.DataFrame([*product(cells, repeat=4)] * copies, columns=[*"ABCD"], dtype=object)
    data = every if copies > 1 else every.iloc[[26, 53, 80]]

    def alone(ask, row):
        try:
            return ask({node: state for node, state in row.items() if state})
        except rq.MissingCPDError:
            return np.nan

    rows = data.to_dict("records")
    expected = [
        alone(lambda it: engine.query("C", {**it, "C": None}).values[1], row) for row in rows
    ]
    found = engine.predict_probability(data, "C", errors="nan")["C_yes"]
    np.testing.assert_allclose(found, expected)
    for joint in (False, True):
        assert engine.predict(data, "C", joint=joint, errors="nan")["C"].isna().equals(found.isna())
    np.testing.assert_allclose(
        engine.log_likelihood(data, errors="nan"),
        [alone(engine.log_evidence, row) for row in rows],
        atol=1e-12,
    )


def test_such_a_case_is_named_and_the_advice_works(tmp_path):
    engine = rq.RequisiteInference(draft := unfinished())
    data = pd.DataFrame({"A": ["no", "yes"], "C": [None, "no"], "B": [None, None]}, ["p", "q"])
    for ask in (engine.impute, engine.log_likelihood, lambda it: engine.predict(it, "B")):
        with pytest.raises(rq.MissingCPDError, match=r"Row 'q': .*'A'='yes'.*nan") as caught:
            ask(data)
        assert caught.value.nodes == ("B",)
    assert engine.impute(data, errors="nan")["B"].tolist() == ["no", None]
    with_gap = pd.DataFrame({"B": [None, "no"], "D": ["no", None], "A": "no"})
    assert engine.impute(with_gap, errors="nan").equals(with_gap)
    with pytest.warns(UserWarning, match="These are blank"):
        rq.write_model(draft, model := tmp_path / "m.bif")
    (cases := tmp_path / "cases.csv").write_text("A\nno\nyes\n")
    assert "Line 3: The answer needs rows" in run("predict", model, cases, "-q", "B", status=2)[1]
    out, err = run("predict", model, cases, "-q", "B", "--errors", "nan")
    assert (out.split()[1:], "left empty" in err) == (["0.8,0.2", ","], True)


@pytest.mark.usefixtures("no_warning")
@pytest.mark.parametrize("given", [0, 1])
def test_a_copy_with_swapped_parents_gets_an_error_whose_advice_works(given):
    dbn = DynamicBayesianNetwork([(("A", 0), ("C", 0)), (("B", 0), ("C", 0))])
    dbn.add_nodes_from(["A", "B"])
    child = binary(("C", given), [("B", given), ("A", given)], 0.1, 0.2, 0.7, 0.9)
    dbn.add_cpds(binary(("A", given), [], 0.5), binary(("B", given), [], 0.5), child)
    dbn.initialize_initial_state()
    target, seen = ("C", 1 - given), {("A", 1 - given): 0, ("B", 1 - given): 1}
    for ask in (
        lambda: rq.RequisiteInference(dbn).query([target], seen),
        lambda: rq.unroll(dbn, 3),
    ):
        with pytest.raises(rq.InvalidModelError, match=r"The CPDs of 'C' .* another order"):
            ask()
    dbn.remove_cpds(dbn.get_cpds(target))
    assert_close(rq.RequisiteInference(dbn).query([target], seen).values, [0.3, 0.7])


@pytest.mark.parametrize("absorb", [False, True])
@pytest.mark.parametrize("weight", [1e-200, 1e-160])
def test_tiny_likelihoods_survive_pruning_or_are_refused(absorb, weight):
    model = network(binary("A", [], 0.5), binary("E", "A", 0, 1), binary("T", "A", 0.2, 0.9))
    with pytest.raises(rq.RequisiteError, match="which one CPD cannot hold"):
        rq.prune(model, "T", {"E": 1}, [{"A": [1, weight]}] * 2, absorb_hidden=absorb)
    pruned = rq.prune(model, "T", {"E": 1}, [{"A": [1, weight**0.5]}] * 2, absorb_hidden=absorb)
    answer = rq.RequisiteInference(pruned.model).query(
        "T", pruned.evidence, pruned.virtual_evidence
    )
    assert_close(answer.values, [0.1, 0.9])


def test_no_row_of_a_workbook_is_higher_than_excel_allows(tmp_path):
    states = [f"A rather long name for the state number {at} of this node" for at in range(91)]
    model = network(cpd("A", [], [[1 / 91] * 91], {"A": states}))
    rq.audit(model, rq.Query("A", {"A": states[:90]})).to_excel(tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert max(it.height or 0 for sheet in book for it in sheet.row_dimensions.values()) <= 409
    text = " ".join(str(cell.value) for cell in book.worksheets[0]["B"])
    assert all(state in text for state in states[:90])


def test_findings_in_the_place_of_variables_get_a_warning():
    engine = rq.RequisiteInference(shared_example("asia"))
    for ask in (engine.map_query, engine.marginals):
        with pytest.warns(UserWarning, match="Only the keys.*`evidence`"):
            ask({"xray": "yes"})
    expected = Joint(shared_example("asia")).posterior(["lung"], {"xray": "yes"})
    assert_close(engine.marginals(evidence={"xray": "yes"})["lung"].values, expected)


def test_a_copy_whose_swapped_parents_differ_in_size_is_refused_with_the_cause():
    dbn, states = (
        DynamicBayesianNetwork([(("A", 0), ("C", 0)), (("B", 0), ("C", 0))]),
        {("B", 0): range(3)},
    )
    dbn.add_cpds(
        binary(("A", 0), [], 0.5),
        *(cpd(("B", at), [], [[0.2, 0.3, 0.5]], {("B", at): range(3)}) for at in (0, 1)),
        binary(("C", 0), [("B", 0), ("A", 0)], *np.arange(6) / 6, states=states),
    )
    with suppress(ValueError):  # pgmpy may notice, but only once it has added the copy
        dbn.initialize_initial_state()
    with pytest.raises(rq.InvalidModelError, match=r"initialize_initial_state.*remove_cpds"):
        rq.RequisiteInference(dbn).query([("C", 1)])
