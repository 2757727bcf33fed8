"""Asking for few numbers: the audit's order and advice, and the sheets of each kind."""

import numpy as np
import openpyxl
import pytest

import pgmpy_requisite as rq
from tests.cli.commands import run
from tests.drafts.drafts import filled, quietly, river, with_blanks
from tests.elicitation.books import edited, saved_by_libreoffice
from tests.networks import random_network
from tests.oracle import Joint

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
QUERY = rq.Query(["Fish", "Breach"])


def test_influence_is_the_weight_times_how_far_the_answer_moves(generators):
    moved = 0
    for rng in generators[:20]:
        model = random_network(rng, 6, kinds=["plain"])
        draft, target = with_blanks(rng, model, model, 0.3), [*model][rng.integers(len(model))]
        joint = Joint(filled(draft, lambda size: np.full(size, 1 / size)))
        for node, given, weight, influence in rq.audit(draft, rq.Query(target)).rows.to_numpy():
            answers = [joint.posterior([target], {**given, node: it}) for it in draft.states[node]]
            assert influence == pytest.approx(weight * np.ptp(answers, axis=0).max(), abs=1e-11)
            moved += 0 < influence < weight
    assert moved


def test_while_the_way_is_blank_the_nearest_rows_come_first():
    draft = rq.Draft("A -> B -> C -> D; E -> C")
    assert [*rq.audit(draft, rq.Query("D")).rows["node"]] == [*"DDCCCCEBBA"]
    draft.set_table("D", [[0.9, 0.1], [0.1, 0.9]])
    draft.set_formula("C", "[0.1, 0.9] if B else [0.9, 0.1] if E else [0.8, 0.2]")
    assert [*rq.audit(draft, rq.Query("D")).rows["node"]] == [*"BBEA"]


def test_the_audit_says_what_other_kinds_would_take(tmp_path):
    draft = rq.Draft("A{a, b, c}, B{a, b, c}, C -> D{a, b, c}; A, C -> E; A, B -> F, G")
    draft.set("F", [0.5, 0.5])
    report = rq.audit(draft, rq.Query(["D", "E", "F", "G"]))
    assert report.shortcuts.T.to_dict("list") == {"D": [36, 12, 4, 0], "G": [9, 5, 3, 0]}
    assert "as ranked" in report._repr_html_()
    quietly(rq.write_model, draft, path := tmp_path / "model.bif")
    assert run("audit", path, "-q", "D")[0].split()[-5:] == ["D", "36", "12", "4", "0"]
    assert rq.audit(draft, rq.Query("A")).shortcuts.empty


@pytest.fixture
def path(tmp_path):
    draft = river()
    quietly(draft.set_ranked, "Fish")
    draft.set_formula("Breach", "+Nitrate >= 5 or\nOxygen == 'low'")
    rq.audit(draft, QUERY).to_excel(tmp_path / "river.xlsx")
    return tmp_path / "river.xlsx"


def test_a_ranked_node_is_asked_for_in_words_and_a_formula_is_shown(path):
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[:2] + book.sheetnames[-2:] == [
        "Start here",
        "Fish",
        "Formulas",
        "Structure",
    ]
    labels, questions, cells = ([it.value for it in book["Fish"][column][6:]] for column in "ABC")
    assert (labels, cells) == (["Weight of Oxygen", "Weight of Silt", "Spread"], [None] * 3)
    assert "from 'low' to 'high', how strongly does that push Fish towards 'many'" in questions[0]
    assert "(few, some, many)" in questions[2]
    assert [it.value for it in book["Oxygen"]["C"][6:]] == [-1, pytest.approx(0.6)]
    shown = book["Formulas"]["B8"]
    assert (shown.value, shown.data_type, shown.quotePrefix) == (
        "+Nitrate >= 5 or Oxygen == 'low'",
        "s",
        True,
    )


@pytest.mark.parametrize("saved", [lambda path: path, saved_by_libreoffice])
def test_judgements_and_experience_come_back(path, saved):
    edited(
        path, Fish={"C7": 4, "C8": "\u22122", "C9": "0,3", "G7": 20, "G9": "10"}, Storm={"H7": 7}
    )
    draft = rq.Draft(rq.read_workbook(saved(path)))
    assert draft.definition("Fish") == {
        **river().definition("Fish"),
        "combine": "mean",
        "experience": 10,
    }
    assert ({*draft.experience("Fish")}, [*draft.experience("Storm")]) == ({10}, [7])
    assert draft.definition("Breach")["formula"] == "+Nitrate >= 5 or\nOxygen == 'low'"


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"C8": None}, r"cell C8: blank \(Judgement = Weight of Silt\)"),
        ({"C8": "a lot"}, "cell C8 holds 'a lot'"),
        ({"C9": -0.5}, "cell C9 holds -0.5, but it must be above 0"),
        ({"C7": 0, "C8": 0}, "'Fish': The weights of 'Fish' are all 0"),
        ({"G7": 0}, "cell G7 holds 0, but a number of cases is above 0"),
        ({"G7": "80%"}, "cell G7 holds a percentage"),
        ({"G7": "1,000"}, "cell G7 holds the text '1,000'"),
    ],
)
def test_a_bad_judgement_is_named_by_its_cell(path, cells, message):
    with pytest.raises(rq.FileFormatError, match=message):
        rq.read_workbook(edited(path, Fish={"C7": 4, "C8": -2, "C9": 0.3, **cells}))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (
            {"Storm": {"B7": None}},
            "B7 is blank, and the rest of its row sums to 0.25, so the row is",
        ),
        ({"Fish": {"C9": 5}}, "variance of 'Fish' is 2.78.*hardly count"),
        ({"Formulas": {"C8": "should be AND"}}, "note on the formula of 'Breach': 'should be AND'"),
    ],
)
def test_what_an_expert_typed_is_not_passed_over_in_silence(path, cells, message):
    with pytest.warns(UserWarning, match=message):
        rq.pool([edited(path, **cells)])


def test_libreoffices_empty_drawings_are_no_charts(path):
    draft = rq.Draft.read(saved := saved_by_libreoffice(path))
    rq.audit(draft, QUERY).to_excel(saved, update=True)
    assert [*saved.parent.iterdir()] == [saved]


def test_a_changed_formula_is_not_read_or_lost_in_silence(path):
    draft = rq.Draft.read(path)
    with pytest.warns(UserWarning, match="formula of 'Breach' has been changed"):
        assert rq.Draft.read(edited(path, Formulas={"B8": "True"})).table("Breach")["no"].any()
    with pytest.warns(UserWarning, match=r"stay in 'Formulas \(earlier\)'"):
        rq.audit(draft, QUERY).to_excel(path, update=True)
    assert rq.Draft.read(path).definition("Breach") == draft.definition("Breach")


def test_the_next_round_keeps_the_judgements_that_still_hold(path):
    draft = rq.Draft.read(path)
    edited(path, Fish={"C7": 4, "C8": -2, "G7": 6, "H7": "from the survey"})
    draft.set_states("Silt", ["yes", "no"])
    with pytest.warns(UserWarning, match=r"stay in 'Fish \(earlier\)'"):
        rq.audit(draft, QUERY).to_excel(path, update=True)
    assert rq.Draft.read(path).definition("Fish")["weights"] == {"Oxygen": 4, "Silt": None}
    assert [it.value for it in openpyxl.load_workbook(path)["Fish"][7][6:]] == [
        6,
        "from the survey",
    ]


def test_a_lost_heading_of_the_experience_is_a_mistake(path):
    with pytest.raises(rq.FileFormatError, match="'Storm' has lost the heading 'Experience"):
        rq.pool([edited(path, Storm={"H6": "Years"})])


def test_a_table_that_has_become_a_formula_is_set_aside(path):
    draft = rq.Draft.read(edited(path, Silt={"B7": 0.5, "C7": 0.5}))
    quietly(draft.set_formula, "Silt", "Storm")
    with pytest.warns(UserWarning, match=r"stay in 'Silt \(earlier\)'"):
        rq.audit(draft, QUERY).to_excel(path, update=True)
    assert rq.Draft.read(path).definition("Silt") == {"formula": "Storm"}


def test_a_wide_sheet_prints_on_several_pages_with_its_parents(tmp_path):
    draft = rq.Draft("A, B -> C -> D", {"C": range(30)})
    rq.audit(draft, rq.Query("D")).to_excel(path := tmp_path / "wide.xlsx")
    book = openpyxl.load_workbook(path)
    assert (book["C"].page_setup.fitToWidth, book["C"].print_title_cols) == (3, "$A:$B")
    assert book["D"].page_setup.fitToWidth in (None, 1)
