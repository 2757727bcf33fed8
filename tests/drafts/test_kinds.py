"""Each kind of table, and experience, in every question, after every edit and in every format."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pgmpy.factors import factor_divide, factor_product
from pgmpy.factors.discrete import TabularCPD
from pgmpy.inference import VariableElimination

import pgmpy_requisite as rq
from tests.drafts.drafts import quietly, river, seen
from tests.networks import random_query
from tests.oracle import Joint, assert_close

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
FORMATS = [".bif", ".xmlbif", ".net", ".xdsl", ".dne"]
FIXTURES = Path(__file__).parents[1]


def same_order(draft):
    """Return all that can be seen of each node, whatever the order of nodes and of parents."""
    found = {}
    for node in draft:
        rows = draft.table(node).round(11).assign(cases=draft.experience(node).fillna(0))
        records = rows.reset_index().to_dict("records")
        found[node] = draft.definition(node), {frozenset(it.items()) for it in records}
    return found


def test_every_question_is_answered_as_by_the_joint_table(generators):
    draft = river()
    joint = Joint(draft.to_model())
    for rng in generators[:10]:
        model = draft if rng.random() < 0.5 else draft.to_model()
        engine, (targets, evidence, _) = (
            rq.RequisiteInference(model),
            random_query(rng, joint, 1, False),
        )
        (target,), expected = targets, joint.posterior(targets, evidence)
        assert_close(engine.query(targets, evidence).values, expected)
        assert_close(engine.marginals(targets, evidence)[target].values, expected)
        best = engine.map_query(targets, evidence)[target]
        assert expected[joint.states[target].index(best)] == pytest.approx(expected.max())
        assert_close(rq.bounds(model, target, evidence)["high"].to_numpy(), expected)
        found = rq.sensitivity(model, target, joint.states[target][0], evidence)
        assert found.attrs["probability"] == pytest.approx(expected[0])
        for options in ({}, {"absorb_evidence": True}, {"absorb_hidden": True}):
            pruned = quietly(rq.prune, model, targets, evidence, **options)
            assert_close(Joint(pruned.model).posterior(targets, pruned.evidence), expected)
            answer = VariableElimination(pruned.model).query(
                targets, pruned.evidence, show_progress=False
            )
            assert_close(answer.values, expected)


def test_cases_and_samples_go_through_each_kind():
    draft = river()
    engine, joint = rq.RequisiteInference(draft), Joint(draft.to_model())
    cases = pd.DataFrame({"Nitrate": [1.5, None, 20], "Alert": ["yes", "no", None]})
    found = engine.predict_probability(cases, ["Fish"]).to_numpy()
    findings = [{"Nitrate": "[0, 2)", "Alert": "yes"}, {"Alert": "no"}, {"Nitrate": "[5, 50]"}]
    assert_close(found, np.array([joint.posterior(["Fish"], it) for it in findings]))
    drawn = engine.sample(20_000, seed=0)
    for node, states in joint.states.items():
        shares = drawn[node].value_counts(normalize=True)[states].to_numpy()
        assert_close(shares, joint.posterior([node]), 0.015)


def test_each_kind_is_drawn():
    draft = river()
    assert "Oxygen == &#x27;low&#x27; or" in draft._repr_html_()
    for node in draft:
        assert node in rq.draw(draft.to_model().get_cpds(node)).svg
    assert "Breach" in rq.draw(rq.audit(draft, rq.Query("Alert"))).svg


def in_a_file(end):
    def way(draft, folder):
        rq.write_model(draft, folder / f"river{end}")
        return rq.Draft(rq.read_model(folder / f"river{end}"))

    return way


def in_a_workbook(target):
    def way(draft, folder):
        for update in (False, True):
            rq.audit(draft, rq.Query(target)).to_excel(folder / "river.xlsx", update=update)
        return rq.Draft.read(folder / "river.xlsx")

    return way


@pytest.mark.parametrize(
    "way",
    [
        *map(in_a_file, FORMATS),
        in_a_workbook(["Fish", "Alert"]),
        lambda draft, _: copy.copy(draft),
        lambda draft, _: pickle.loads(pickle.dumps(draft)),
        lambda draft, _: rq.Draft(draft.to_model().copy()),
        lambda draft, _: rq.Draft(pickle.loads(pickle.dumps(draft.to_model()))),
        lambda draft, _: rq.Draft(rq.prune(draft, ["Fish", "Alert"]).model),
    ],
)
@pytest.mark.parametrize("name", ["Oxygen", "O\u2082 `--` in %"])
def test_definitions_and_experience_are_kept(way, name, tmp_path):
    draft = river()
    draft.rename("Oxygen", name)
    assert same_order(way(draft, tmp_path)) == same_order(draft)


@pytest.mark.parametrize(
    "name",
    [*(f"formats/fixtures/river-v4{end}" for end in FORMATS), "elicitation/fixtures/river-v3.xlsx"],
)
def test_the_stored_forms_of_them_still_open(name):
    assert same_order(rq.Draft.read(FIXTURES / name)) == same_order(river())


@pytest.mark.parametrize("end", FORMATS)
def test_other_programs_get_the_tables_and_blank_judgements_stay_blank(end, tmp_path):
    draft, path = river(), tmp_path / f"river{end}"
    rq.write_model(draft, path)
    path.write_text(path.read_text("utf-8").replace("pgmpy-requisite remarks", "other"), "utf-8")
    plain = rq.Draft.read(path)
    assert_close(plain.table("Fish").to_numpy(), draft.table("Fish").to_numpy())
    if end in (".net", ".dne"):
        np.testing.assert_equal(plain.experience("Silt").tolist(), [12.5, np.nan])
    quietly(draft.set_ranked, "Fish", {"Silt": -2})
    quietly(rq.write_model, draft, path)
    assert rq.Draft.read(path).definition("Fish") == draft.definition("Fish")


@pytest.mark.parametrize("end", FORMATS)
@pytest.mark.parametrize("respaced", [lambda it: f"\t {it}  ", lambda it: it.replace(" ", "\xa0")])
def test_the_comment_is_found_however_an_editor_has_spaced_it(end, respaced, tmp_path):
    rq.write_model(river(), path := tmp_path / f"river{end}")
    lines = path.read_text("utf-8").split("\n")
    path.write_text("\n".join(respaced(it) if "remarks" in it else it for it in lines), "utf-8")
    assert same_order(rq.Draft.read(path)) == same_order(river())


def by_name(draft, new_names=()):
    """Return the joint table with its nodes and states sorted, under the names that they had."""
    joint, old = Joint(draft.to_model()), dict(new_names)
    table = joint.table
    for axis, node in enumerate(joint.nodes):
        table = table.take(np.argsort([old.get(it, it) for it in joint.states[node]]), axis)
    return table.transpose(np.argsort([old.get(it, it) for it in joint.nodes]))


def kinds_in(draft):
    return [[*draft.definition(node)] for node in draft]


@pytest.mark.parametrize("node", river().nodes)
@pytest.mark.parametrize("edit", ["name", "names of states", "turned", "shuffled"])
def test_an_edit_that_changes_no_meaning_changes_no_number(node, edit):
    draft, names = river(), {}
    states = draft.states[node]
    if edit == "name":
        draft.rename(node, "if")
        names = {"if": node}
    elif edit == "names of states":
        names = {f"it's {'abcdef'[at]}": state for at, state in enumerate(states)}
        draft.set_states(node, {old: new for new, old in names.items()})
    elif edit == "turned":
        draft.set_states(node, states[::-1])
    else:
        quietly(draft.set_states, node, states[1:] + states[:1])
    assert_close(by_name(draft, names), by_name(river()), 1e-9)
    assert kinds_in(draft) == kinds_in(river()) or (edit == "shuffled" and len(states) > 2)
    draft.undo()
    assert seen(draft) == seen(river())


def test_a_formula_is_rewritten_as_its_nodes_change():
    draft = rq.Draft("A, B{low, high}, N{0, 1, 2} -> Y")
    draft.set_formula("Y", "[0.25, 0.75] if N == 2 else (A and B in ['high'])  # why")
    draft.set_states("A", {"yes": "on", "no": "off"})
    draft.set_states("B", {"high": "low", "low": "high"})
    draft.set_states("Y", ["yes", "no"])
    draft.set_states("Y", {"yes": "fails"})
    draft.rename("N", "n.b.")
    assert draft.definition("Y")["formula"] == (
        "[0.75, 0.25] if `n.b.` == 2 else 'fails' if ((A == 'on') and B in ['low']) else 'no'"
        "  # why"
    )
    draft.add_node("N")
    draft.add_arc("N", "Y")
    draft.remove_arc("n.b.", "Y", keep=1)
    draft.remove_node("N")
    assert draft.table("Y")["fails"].tolist() == [0, 0, 0, 1]
    assert "1 == 2" in draft.definition("Y")["formula"]


def test_a_formula_is_worked_out_for_new_states():
    draft = rq.Draft("X[0, 4, 10] -> Y")
    draft.set_formula("Y", "X >= 5")
    draft.set_states("X", ["[0, 5)", "[5, 8)", "[8, 10]"])
    assert draft.table("Y")["yes"].tolist() == [0, 1, 1]


def test_a_ranked_node_keeps_the_judgements_that_hold():
    draft = river()
    draft.add_arc("Farm", "Fish")
    assert draft.definition("Fish")["weights"] == {"Oxygen": 4, "Silt": -2, "Farm": None}
    draft.remove_arc("Farm", "Fish")
    draft.set_states("Fish", ["none", "few", "some", "many"])
    assert draft.definition("Fish") == river().definition("Fish")
    with pytest.warns(UserWarning, match="loses 1 row of 'Fish'"):
        draft.remove_arc("Silt", "Fish")
    assert draft.definition("Fish")["weights"] == {"Oxygen": 4}
    quietly(draft.set_states, "Oxygen", ["a", "b"])
    assert draft.definition("Fish")["weights"] == {"Oxygen": None}


@pytest.mark.parametrize(
    ("edit", "node", "rows"),
    [
        (lambda it: it.set("Fish", [1, 0, 0], {"Silt": "yes"}), "Fish", 6),
        (lambda it: it.set_table("Breach", it.table("Breach")), "Breach", 9),
        (lambda it: it.remove_arc("Silt", "Fish", keep="no"), "Fish", 3),
        (lambda it: it.remove_arc("Oxygen", "Breach"), "Breach", 1),
        (lambda it: it.set_states("Farm", ["arable", "sheep"]), "Nitrate", 1),
        (lambda it: it.set_states("Nitrate", {"[0, 2)": "[0, 1)"}), "Nitrate", 2),
        (lambda it: it.remove_arc("Nitrate", "Oxygen"), "Oxygen", 0),
    ],
)
def test_an_edit_that_loses_a_definition_says_so_and_keeps_the_rows_that_hold(edit, node, rows):
    draft = river()
    with pytest.warns(UserWarning, match="undo") as caught:
        edit(draft)
    assert f"'{node}' is no longer a" in str(caught[0].message)
    assert (draft.definition(node), len(draft.table(node).dropna())) == ({}, rows)
    draft.undo()
    assert seen(draft) == seen(river())


def test_experience_goes_with_its_row():
    draft = river()

    def cases():
        return draft.experience("Silt").fillna(0).tolist()

    steps = [
        (lambda: draft.add_arc("Farm", "Silt"), [12.5, 12.5, 0, 0]),
        (
            lambda: draft.set("Silt", [0.5, 0.5], {"Storm": "yes", "Farm": "dairy"}, 3),
            [12.5, 12.5, 0, 3],
        ),
        (lambda: draft.set("Silt", [0.9, 0.1], {"Storm": "no", "Farm": "dairy"}), [12.5, 0, 0, 3]),
        (lambda: draft.set_states("Farm", ["dairy", "arable"]), [0, 12.5, 3, 0]),
        (lambda: draft.set_table("Silt", [[0.9, 0.1]] * 4), [0, 12.5, 0, 0]),
        (lambda: draft.set_table("Silt", draft.table("Silt")[2:], 7), [0, 12.5, 7, 7]),
        (
            lambda: draft.set_table(
                "Silt", draft.table("Silt"), 2 * draft.experience("Silt")[::-1]
            ),
            [0, 25, 14, 14],
        ),
        (lambda: draft.set("Silt", None, {"Storm": "yes"}, 5), [0, 25, 0, 0]),
        (lambda: draft.remove_arc("Farm", "Silt"), [25, 0]),
    ]
    before = []
    for step, expected in steps:
        before.append(seen(draft))
        step()
        assert cases() == expected
    while before:
        draft.undo()
        assert seen(draft) == before.pop()


@pytest.mark.parametrize("experience", [0, -1, -np.inf, "20", True, [1, 2]])
def test_experience_is_a_number_of_cases(experience):
    draft = river()
    with pytest.raises(rq.InvalidModelError, match="`experience`"):
        draft.set("Farm", [0.5, 0.5], experience=experience)
    assert seen(draft) == seen(river())


def test_fitted_rows_are_worth_their_cases_and_pgmpy_takes_them_as_before():
    draft = rq.Draft("A, B -> C")
    draft.set("B", [0.5, 0.5])
    draft.fit(pd.DataFrame({"A": ["no", "yes", "yes"], "B": "no", "C": "yes"}), ["A", "C"], 0.5)
    assert draft.experience("A").tolist() == [4]
    model = quietly(draft.to_model)
    fitted, plain = map(model.get_cpds, "AB")
    assert factor_product(fitted, plain).values.sum() == pytest.approx(1)
    assert factor_divide(fitted, TabularCPD("A", 2, [[0.5], [0.5]])).values.sum() == 2
    assert b"requisite" not in pickle.dumps(fitted)
    assert rq.Draft(copy.deepcopy(model).copy()).experience("A").tolist() == [4]
    (turned := model.copy()).get_cpds("C").reorder_parents(["B", "A"])
    np.testing.assert_equal(rq.Draft(turned).experience("C").tolist(), [2, np.nan, 3, np.nan])
    model.get_cpds("C").values[:, 0, 0] = [0.5, 0.5]
    assert rq.Draft(model).experience("C").dropna().tolist() == [3]


def test_a_table_that_summing_out_has_made_gives_no_error_bars(tmp_path):
    pruned = rq.prune(river(), "Silt", absorb_hidden=True).model
    rq.write_model(pruned, path := tmp_path / "pruned.bif")
    for model in (pruned, rq.read_model(path)):
        with pytest.raises(rq.RequisiteError, match="'Silt' were made by summing"):
            rq.uncertainty(model, "Silt")


NET = """node A { states = ("a" "b"); } node B { states = ("a" "b"); }
potential (A) { data = (1 1); %s } potential (B | A) { data = ((1 3) (1 1)); %s }"""
DNE = """bnet N { node A { states = (a, b); probs = (0.5, 0.5); %s };
node B { states = (a, b); parents = (A); probs = ((0.25, 0.75), (0.5, 0.5)); %s }; };"""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (NET % ("experience = 12;", "experience = ( 8 % A=a\n 0 );"), [12, 8, 0]),
        (DNE % ("numcases = 1;", "numcases = 4.5;"), [1, 4.5, 4.5]),
        (DNE % ("", "numcases =\n // A\n (*, // a\n 7);"), [0, 0, 7]),
    ],
)
def test_hugins_and_neticas_experience_is_read(text, expected, tmp_path):
    (path := tmp_path / "model").write_text(text)
    draft = rq.Draft.read(path)
    assert [*draft.experience("A").fillna(0), *draft.experience("B").fillna(0)] == expected


@pytest.mark.parametrize("cases", ["(1 2 3)", "many"])
def test_experience_that_fits_no_rows_is_left_out_with_a_warning(cases, tmp_path):
    (path := tmp_path / "model.net").write_text(NET % ("", f"experience = {cases};"))
    with pytest.warns(UserWarning, match="experience for 'B' fits no rows"):
        assert rq.Draft.read(path).experience("B").isna().all()
