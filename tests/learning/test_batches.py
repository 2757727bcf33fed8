"""The same cases again, rows that no case reaches, exact rows, and `fit` with gaps."""

import math
import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import pgmpy_requisite as rq
from pgmpy_requisite.learning import outcome
from tests.cli.commands import run
from tests.drafts.drafts import quietly, seen
from tests.oracle import assert_close

AGAIN = "would count each case twice"


def cases_of(count, seed=0):
    cells = np.random.default_rng(seed).choice(["no", "yes"], (count, 2))
    return pd.DataFrame(cells, columns=["A", "B"])


@pytest.mark.parametrize("end", [".bif", ".xmlbif", ".net", ".xdsl", ".dne", ""])
def test_the_same_cases_are_refused_after_a_reload(end, tmp_path):
    draft = rq.Draft("A -> B")
    draft.learn(cases_of(100))
    if end:
        draft.save(tmp_path / f"m{end}")
    draft = rq.Draft.open(draft.path) if end else pickle.loads(pickle.dumps(draft))
    with pytest.raises(rq.RequisiteError, match=f"{AGAIN}.*allow_repeat=True"):
        draft.learn(cases_of(100))
    assert draft.experience("A").iloc[0] == 102
    draft.learn(cases_of(100), allow_repeat=True)
    assert draft.experience("A").iloc[0] == 202


@pytest.mark.parametrize("count", [20, 3000])
def test_a_batch_is_known_in_any_form(count, tmp_path):
    draft, cases = rq.Draft("A -> B"), cases_of(count)
    draft.fit(cases)
    draft.save(model := tmp_path / "m.xdsl")
    cases.to_csv(tmp_path / "cases.csv", index=False)
    _, error = run("learn", model, tmp_path / "cases.csv", "-o", tmp_path / "out.net", status=2)
    assert "pass --allow-repeat" in error
    draft.set_states("A", ["yes", "no"])
    draft.add_node("C")
    forms = cases.sample(frac=1), cases[["B", "A"]], cases.astype("category"), cases.assign(C="no")
    for form in (*forms, dd.from_pandas(cases, 3)):
        with pytest.raises(rq.RequisiteError, match=AGAIN):
            draft.learn(form)


def test_other_labels_other_tables_few_cases_and_a_fresh_start_are_no_repeat():
    draft, cases = rq.Draft("A -> B"), cases_of(40)
    draft.learn(cases, "A")
    draft.learn(cases, "B")
    draft.learn(cases.set_axis(cases.index + 40))
    draft.learn(cases_of(40, 1))
    draft.undo()
    draft.learn(cases_of(40, 1))
    for _ in range(2):
        draft.learn(cases[:19])
    assert draft.experience("A").iloc[0] == 2 + 3 * 40 + 2 * 19
    draft.set("A", [0.5, 0.5], experience=4)
    draft.set_table("B", None)
    draft.learn(cases)
    assert draft.experience("A").iloc[0] == 44


def test_a_row_that_no_case_reaches_gets_its_prior_unless_it_is_left_for_an_expert():
    cases = pd.DataFrame({"A": ["no", "no", "yes"], "B": ["no", "yes", "no"], "C": "yes"})
    draft = rq.Draft("A, B -> C")
    assert draft.learn(cases).tables.loc["C"].tolist()[:4] == [3, 0, 1, 0]
    assert (draft.table("C").iloc[3].tolist(), draft.experience("C").iloc[3]) == ([0.5, 0.5], 2)
    assert rq.RequisiteInference(draft).query("C").values[1] == pytest.approx(0.64)
    draft.undo()
    assert draft.learn(cases, unseen="blank").tables.loc["C"].tolist()[:4] == [3, 0, 1, 1]
    assert rq.audit(draft, rq.Query("C")).missing == ["C"]


def test_an_exact_row_stays():
    draft = rq.Draft("A -> B")
    draft.set("A", [0.9, 0.1], experience=math.inf)
    draft.set("B", [0.9, 0.1], {"A": "no"}, experience=math.inf)
    assert draft.learn(cases_of(50)).tables["reason"]["A"] == "its rows are exact"
    assert (draft.table("B").iloc[0].tolist(), draft.experience("B").iloc[0]) == (
        [0.9, 0.1],
        math.inf,
    )


def test_fit_is_unbiased_where_gaps_depend_on_a_child():
    kinds = [("no", "no", 450), ("yes", "no", 50), ("no", "yes", 10), ("yes", "yes", 90)]
    cases = pd.DataFrame([(a, b) for a, b, n in (*kinds, (None, "yes", 400)) for _ in range(n)])
    for nodes in (None, "A"):
        draft = rq.Draft("A -> B")
        draft.fit(cases.set_axis(["A", "B"], axis=1), nodes)
        assert_close(draft.table("A"), [[0.5, 0.5]], 0.005)
        assert draft.table("B").isna().all(axis=None) == bool(nodes)


def test_the_best_start_goes_on_until_it_has_converged(monkeypatch):
    draft, cases = rq.Draft("H -> A, B"), cases_of(200)
    monkeypatch.setattr(outcome, "USUAL_ITERATIONS", 2)
    result = quietly(draft.learn, cases)
    assert (result.converged, result.iterations > 2) == (True, True)
    draft.undo()
    before = seen(draft)
    monkeypatch.setattr(outcome, "MOST_ITERATIONS", 3)
    with pytest.raises(rq.RequisiteError, match="has not converged in 3 iterations"):
        draft.learn(cases)
    assert seen(draft) == before


def test_impute_gives_a_case_that_can_occur(tmp_path):
    draft = rq.Draft("A{a, b, c} -> B")
    draft.set("A", [0.4, 0.3, 0.3])
    draft.set_formula("B", "A != 'a'")
    engine, empty = rq.RequisiteInference(draft), pd.DataFrame({"A": [None], "B": [None]})
    assert engine.impute(empty).iloc[0].tolist() == ["a", "no"]
    assert engine.impute(empty, joint=False).iloc[0].tolist() == ["a", "yes"]
    draft.save(tmp_path / "m.bif")
    (tmp_path / "cases.csv").write_text("A,B\n?,?\n")
    assert "a,no" in run("predict", tmp_path / "m.bif", tmp_path / "cases.csv", "--impute")[0]


def test_a_batch_is_known_when_it_has_lost_a_column():
    cases, draft = cases_of(100).assign(C=cases_of(100, 1)["A"]), rq.Draft("A -> B -> C")
    draft.learn(cases)
    draft.learn(cases.assign(C=cases_of(100, 2)["A"]))  # the same design, with new outcomes
    with pytest.raises(rq.RequisiteError, match=AGAIN):
        draft.learn(cases[["A", "C"]])
    draft.set_states("A", {"no": "n", "yes": "y"})
    cases["A"] = cases["A"].str[0]
    for constant in ("no", "yes"):
        draft.learn(cases.assign(C=constant))
    quietly(draft.remove_node, "C")
    with pytest.raises(rq.RequisiteError, match=AGAIN):
        quietly(draft.learn, cases)


@pytest.mark.filterwarnings("error")
def test_fit_of_named_tables_reads_other_columns_only_for_gaps():
    draft = rq.Draft("Z -> A -> B")
    draft.fit(cases_of(30).assign(Z="no state"), "B")
    assert draft.experience("B").sum() == 34


def test_fit_works_beside_an_unfinished_ranked_node():
    draft = rq.Draft("A -> B")
    draft.set_ranked("B")
    draft.fit(cases_of(400).assign(A=lambda it: it["A"].mask(it.index < 100)))
    assert (draft.definition("B")["variance"], round(draft.experience("A").iloc[0])) == (None, 402)


def test_a_completion_that_is_too_much_work_names_the_way_out(tmp_path):
    causes = [f"C{at}" for at in range(45)]
    draft = rq.Draft(f"{', '.join(causes)} -> Y")
    draft.set_noisy_max("Y", {it: {"yes": [0.5, 0.5]} for it in causes}, [0.9, 0.1])
    for cause in causes:
        draft.set(cause, [0.9, 0.1])
    draft.save(model := tmp_path / "m.xdsl")
    (cases := tmp_path / "cases.csv").write_text(f"Y,{','.join(causes)}\nyes{',' * 45}\n")
    assert "Pass --cell-by-cell" in run("predict", model, cases, "--impute", status=2)[1]
    assert run("predict", model, cases, "--impute", "--cell-by-cell")[0].count("no") == 45
