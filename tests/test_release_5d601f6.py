"""What release 0.2.0 (5d601f6) stored, with pgmpy 1.1.2. The fixtures are never rewritten."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pgmpy
import pytest

import pgmpy_requisite as rq
from tests.drafts.drafts import river
from tests.oracle import Joint, assert_close

FOLDER = Path(__file__).parent / "fixtures" / "5d601f6"
FILES = ["river.bif", "river.xmlbif", "river.net", "river.xdsl", "river.dne", "river.xlsx"]
DAIRY = {"Farm": "dairy", "Storm": "no"}
holds_pgmpy = pytest.mark.skipif(
    pgmpy.__version__.startswith(("0.", "1.0")), reason="the pickle holds objects of pgmpy 1.1"
)


def as_it_was_built():
    draft = river()
    for parent, node in (("Farm", "Fine"), ("Fine", "Appeal")):
        draft.add_node(node)
        draft.add_arc(parent, node)
    draft.set("Fine", [0.625, 0.375], {"Farm": "dairy"}, experience=4)
    draft.describe("Fish", "How many trout are there?")
    for at, node in enumerate(draft):
        draft.move(node, (40 + 130 * at, 300 - 25 * at * (at % 3)))
    return draft


def assert_whole(draft, expected=None):
    expected = expected or as_it_was_built()
    assert ({*draft.edges}, draft.states) == ({*expected.edges}, expected.states)
    assert (draft.descriptions, draft.positions) == (expected.descriptions, expected.positions)
    for node in expected:
        assert draft.definition(node) == expected.definition(node)
        pd.testing.assert_frame_equal(draft.table(node), expected.table(node), atol=1e-12)
        pd.testing.assert_series_equal(draft.experience(node), expected.experience(node))


def stored(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


def fish_below_a_dairy():
    return Joint(river().to_model()).posterior(["Fish"], DAIRY)


@pytest.mark.parametrize("name", FILES)
def test_each_file_opens_whole(name):
    assert_whole(rq.Draft.read(FOLDER / name))


def test_a_workbook_that_has_come_back_gives_its_answer():
    draft, expected = as_it_was_built(), as_it_was_built()
    draft.merge(FOLDER / "answered.xlsx")
    expected.set("Appeal", [0.125, 0.875], {"Fine": "yes"}, experience=20)
    assert_whole(draft, expected)
    assert_whole(rq.Draft.read(FOLDER / "answered.xlsx"), expected)


def test_a_draft_keeps_its_tables_and_both_ways_of_its_history():
    assert_whole(draft := stored("draft"))
    draft.redo()
    assert_close(draft.table("Storm").to_numpy(), [[0.5, 0.5]])
    draft.undo()
    assert_whole(draft)
    while draft.positions:
        draft.undo()
    draft.undo()
    assert draft.descriptions == {}


@holds_pgmpy
def test_a_model_keeps_its_kinds_of_table_and_its_blank_rows():
    assert_whole(rq.Draft(model := stored("model")))
    with pytest.raises(rq.MissingCPDError, match="'Fine'"):
        rq.RequisiteInference(model).query("Fine")


@holds_pgmpy
def test_an_engine_and_a_pruned_model_answer():
    engine, pruned = stored("engine"), stored("pruned")
    assert_close(engine.query("Fish", DAIRY).values, fish_below_a_dairy())
    assert_close(Joint(pruned.model).posterior(["Fish"], pruned.evidence), fish_below_a_dairy())
    assert pruned.placeholders == {"Farm", "Storm"}
    assert "placeholder" in pruned._repr_html_()


def test_an_audit_and_error_bars_keep_their_rows():
    report, answer = stored("audit"), stored("uncertainty")
    assert [*report.missing] == ["Fine", "Appeal"]
    assert [*report.rows["node"]].count("Appeal") == 2
    assert_close(answer["probability"].to_numpy(), Joint(river().to_model()).posterior(["Fish"]))
    assert answer.attrs["rows"]["share"].sum() == pytest.approx(1)
    assert "<svg" in answer._repr_html_()


def test_a_fitted_classifier_predicts():
    classifier = stored("classifier")
    cases = pd.DataFrame({"Fever": ["yes", "no"], "Age": [np.nan, np.nan]})
    assert classifier.classes_.tolist() == ["no", "yes"]
    assert_close(classifier.predict_proba(cases), [[2 / 8, 6 / 8], [5 / 6, 1 / 6]])
    assert classifier.result_.cases == 10
    assert_close(classifier.draft_.experience("Flu").to_numpy(), [12])


def test_a_learning_result_keeps_its_figures_and_its_draft_learns_on():
    result, draft = stored("learning-result"), stored("learned")
    assert result.tables[["learned", "thin", "blank"]].to_numpy().tolist() == [
        [1, 0, 0],
        [1, 0, 1],
        [0, 0, 2],
    ]
    assert result.log_likelihood == pytest.approx(np.log(0.75 * 0.75 * 2 / 3))
    assert (len(result.history), result.converged) == (2, True)
    assert "2 rows learned" in repr(result)
    assert "Absent" in result._repr_html_()
    draft.learn(pd.DataFrame({"Flu": ["no"]}))
    assert_close(draft.table("Flu").to_numpy(), [[0.4, 0.6]])
