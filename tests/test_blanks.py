"""No function answers from a number that nobody gave."""

import copy
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pgmpy.inference import VariableElimination

import pgmpy_requisite as rq
from tests.cli.commands import run
from tests.drafts.drafts import filled_at_random, flu, quietly, seen, with_blanks
from tests.networks import random_network, random_query
from tests.oracle import Joint, assert_close

WINTER, SUMMER = {"Season": "winter"}, {"Season": "summer"}
FORMATS = [".bif", ".xmlbif", ".net", ".xdsl", ".dne"]
NEEDS_SUMMER = r"still blank: 'Flu' \(where 'Season'='summer'\)"


def written(model, path):
    rq.write_model(model, path)
    return quietly(rq.read_model, path)


def through_a_workbook(model, path):
    rq.audit(model, rq.Query("Fever", WINTER)).to_excel(path)
    return quietly(rq.read_workbook, path)


CARRIERS = {
    "draft": lambda model, _: rq.Draft(model),
    "model": lambda model, _: model,
    "copy": lambda model, _: model.copy(),
    "deep copy": lambda model, _: copy.deepcopy(model),
    "pickle": lambda model, _: pickle.loads(pickle.dumps(model)),
    "pruned": lambda model, _: quietly(rq.prune, model, "Fever", ["Season"]).model,
    "absorbed": lambda model, _: (
        quietly(rq.prune, model, "Fever", ["Season"], absorb_hidden=True).model
    ),
    "workbook": lambda model, folder: through_a_workbook(model, folder / "flu.xlsx"),
    **{end: lambda model, folder, end=end: written(model, folder / f"flu{end}") for end in FORMATS},
}


@pytest.mark.parametrize("carrier", CARRIERS)
def test_the_mark_survives(carrier, tmp_path):
    with pytest.warns(UserWarning, match="blank.*'Flu'"):
        model = CARRIERS[carrier](flu().to_model(), tmp_path)
    engine = rq.RequisiteInference(model)
    for _ in range(2):
        assert_close(engine.query("Fever", WINTER).values, [0.78, 0.22])
        with pytest.raises(rq.MissingCPDError, match=NEEDS_SUMMER):
            engine.query("Fever", SUMMER)
    assert rq.audit(model, rq.Query("Fever", ["Season"])).missing == ["Flu"]
    assert rq.audit(model, rq.Query("Fever", WINTER)).missing == []


@pytest.mark.parametrize(
    "ask",
    [
        lambda engine, evidence: engine.marginals(evidence=evidence),
        lambda engine, evidence: engine.map_query("Fever", evidence),
        lambda engine, evidence: engine.max_marginal("Fever", evidence),
        lambda engine, evidence: engine.log_evidence({**evidence, "Fever": "yes"}),
        lambda engine, evidence: engine.predict(pd.DataFrame([WINTER, evidence])),
        lambda engine, evidence: engine.impute(pd.DataFrame([{**evidence, "Flu": None}])),
        lambda engine, evidence: rq.sensitivity(engine.model, "Fever", "yes", evidence),
        lambda engine, evidence: rq.prune(engine.model, "Fever", evidence, absorb_evidence=True),
    ],
)
def test_each_kind_of_question_needs_just_its_own_rows(ask):
    engine = rq.RequisiteInference(flu())
    assert ask(engine, WINTER) is not None
    with pytest.raises(rq.MissingCPDError, match=NEEDS_SUMMER) as caught:
        ask(engine, SUMMER)
    assert caught.value.nodes == ("Flu",)


def test_an_answer_never_depends_on_a_blank_and_the_audit_foretells_a_refusal(generators):
    for rng in generators[:20]:
        model = random_network(rng, 6)
        draft = with_blanks(rng, model, [node for node in model if rng.random() < 0.4], 0.3)
        targets, evidence, _ = random_query(rng, Joint(model), soft=False)
        missing = rq.audit(draft, rq.Query(targets, evidence)).missing
        engine = rq.RequisiteInference(draft)
        if missing:
            with pytest.raises(rq.MissingCPDError) as caught:
                engine.query(targets, evidence)
            assert set(caught.value.nodes) == set(missing)
        else:
            answer = engine.query(targets, evidence).values
            assert_close(answer, Joint(filled_at_random(rng, draft)).posterior(targets, evidence))


def test_pgmpy_sees_a_stand_in_if_asked_to_and_other_numbers_end_the_mark():
    model = flu().to_model(blanks="uniform")
    engine = rq.RequisiteInference(model)
    with rq.accelerate():
        assert_close(VariableElimination(model).query(["Flu"], SUMMER).values, [0.5, 0.5])
    with pytest.raises(rq.MissingCPDError):
        engine.query("Flu", SUMMER)
    model.get_cpds("Flu").values[:, 1] = [0.99, 0.01]
    assert_close(engine.query("Flu", SUMMER).values, [0.99, 0.01])


def test_a_uniform_row_that_was_given_is_not_blank(tmp_path):
    draft = flu()
    draft.set("Flu", [0.5, 0.5], SUMMER)
    model = written(draft.to_model(), tmp_path / "flu.bif")
    assert_close(rq.RequisiteInference(model).query("Flu", SUMMER).values, [0.5, 0.5])


def test_the_mark_survives_pgmpys_own_removal_of_a_parent():
    model = quietly(flu().to_model)
    model.remove_node("Season")
    with pytest.raises(rq.MissingCPDError, match="'Flu'"):
        rq.RequisiteInference(model).query("Flu")


def test_a_decision_needs_just_its_own_rows():
    diagram = rq.InfluenceDiagram([*flu().edges, ("Flu", "U"), ("Stay", "U")], ["Stay"], ["U"])
    diagram.add_cpds(*quietly(flu().to_model).cpds)
    diagram.set_options("Stay", ["no", "yes"])
    diagram.set_utility("U", ["Flu", "Stay"], [[0, -1], [-10, -1]])
    assert diagram.solve(WINTER).expected_utility == pytest.approx(-1)
    with pytest.raises(rq.MissingCPDError, match=NEEDS_SUMMER):
        diagram.solve()
    assert rq.audit(diagram).missing == ["Flu"]


def test_the_blank_rows_of_a_released_workbook_stay_blank():
    path = Path(__file__).parent / "elicitation" / "fixtures" / "network-v1.xlsx"
    for model in (quietly(rq.read_workbook, path), rq.Draft.read(path)):
        with pytest.raises(rq.MissingCPDError, match=r"'Flu' .where 'Season'='summer'"):
            rq.RequisiteInference(model).query("Flu", SUMMER)


def test_a_files_unfinished_table_keeps_its_given_rows(tmp_path):
    (path := tmp_path / "flu.bif").write_text(
        """network flu {}
        variable Season { type discrete [2] { winter, summer }; }
        variable Flu { type discrete [2] { no, yes }; }
        variable Fever { type discrete [2] { no, yes }; }
        probability (Season) { table 0.25, 0.75; }
        probability (Flu | Season) { (winter) 0.8, 0.2; }
        probability (Fever | Flu) { (no) 0.9, 0.1; (yes) 0.3, 0.7; }"""
    )
    assert seen(rq.Draft.read(path)) == seen(flu())
    with pytest.warns(UserWarning, match=r"'Flu'.*Draft\.read"):
        assert len(rq.read_model(path).cpds) == 2


def test_a_draft_with_no_numbers_goes_wherever_a_graph_does():
    draft = rq.Draft("A -> B -> C -> D")
    assert rq.requisite(draft, "C", ["B"]).probability_nodes == {"C"}
    assert rq.d_separated(draft, "A", "C", ["B"])
    assert rq.determined(draft, ["A"], deterministic=["B"]) == {"A", "B"}
    assert list(rq.prune(draft, "C", ["B"]).model.edges) == [("B", "C")]
    assert ">D<" in rq.draw(draft).svg
    assert rq.InfluenceDiagram(draft, ["B"], ["D"]).requisite().now.probability_nodes == {
        "C",
        "D",
    }


def test_the_commands_know_of_blanks(tmp_path):
    rq.write_model(flu(), path := tmp_path / "flu.xdsl")
    run("audit", path, "-q", "Flu", "-e", "Season=winter", "--check")
    run("audit", path, "-q", "Flu", "--check", status=1)
    assert "still blank" in run("query", path, "-q", "Flu", status=2)[1]
    rows = json.loads(run("audit", path, "-q", "Flu", "--rows", "--json")[0])
    chance = pytest.approx(0.75)
    assert rows == [{"node": "Flu", "given": SUMMER, "weight": chance, "influence": chance}]
    bounds = json.loads(run("bounds", path, "-q", "Flu", "--json")[0])["Flu"]
    assert [bounds["low"]["yes"], bounds["high"]["yes"]] == pytest.approx([0.05, 0.8])
    assert "0.050000  0.800000" in run("bounds", path, "-q", "Flu")[0]
    assert "Season=summer  0.7500" in run("audit", path, "-q", "Flu", "--rows")[0]


@pytest.mark.parametrize("end", FORMATS)
def test_remarks_of_version_3_still_open(end):
    draft = rq.Draft.read(Path(__file__).parent / "formats" / "fixtures" / f"partial-v3{end}")
    np.testing.assert_equal(draft.table("Flu").to_numpy(), [[0.8, 0.2], [np.nan, np.nan]])
    np.testing.assert_equal(draft.table("Fever")["yes"].tolist(), [0.75, np.nan, 0.125])
    assert draft.table("Cold").isna().all(axis=None)
