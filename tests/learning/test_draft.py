"""`Draft.learn` as a caller meets it: its cells, its errors, its result and its undo."""

import pickle
import tracemalloc
from copy import copy

import numpy as np
import pandas as pd
import pytest

import pgmpy_requisite as rq
from pgmpy_requisite.learning import batches, samples
from pgmpy_requisite.solving.solver import Solver
from pgmpy_requisite.support import progress
from tests.oracle import assert_close

from .cases import all_numbers, assert_same

CASES = pd.DataFrame(
    {
        "Age": ["young", "old", None, "old", "young"],
        "Flu": ["no", None, "yes", "yes", "no"],
        "Heat": [36.5, 39.0, 38.0, None, 37.0],
    },
    index=[*"abcde"],
)


@pytest.fixture
def draft():
    draft = rq.Draft("Age{young, old} -> Flu -> Heat[35, 38, 42], Leave")
    draft.set("Flu", [0.8, 0.2])
    return draft


def refused(draft, frame, error, message, **options):
    before, steps = all_numbers(draft), draft._network.steps
    with pytest.raises(error, match=message):
        draft.learn(frame, **options)
    np.testing.assert_array_equal(all_numbers(draft), before)
    assert draft._network.steps == steps


def test_cells_follow_the_rule_for_frames(draft):
    other = copy(draft)
    written = CASES.assign(
        Age=pd.Categorical([" Young", "OLD", None, "old", "young"]),
        Flu=["no", "", "Yes", "yes", "no"],
        Heat=["36.5", "[38, 42]", "38", pd.NA, 37],
    )
    draft.learn(CASES)
    other.learn(written[["Heat", "Flu", "Age"]])
    assert_same(draft, other)


def test_it_is_one_edit_which_an_engine_follows(draft):
    before, engine = copy(draft), rq.RequisiteInference(draft)
    draft.learn(CASES)
    assert_close(engine.query("Heat", {"Flu": "yes"}).values, draft.table("Heat").loc["yes"])
    assert (rq.uncertainty(draft, "Flu").low < rq.uncertainty(draft, "Flu").high).all()
    draft.undo()
    assert_same(draft, before, 0)


def test_the_result_says_what_was_and_was_not_learned(draft):
    draft.add_node("One", ["only"])
    result = draft.learn(CASES[:1], nodes=["Flu", "Heat", "Leave"])
    assert result.tables.reset_index().to_numpy().tolist() == [
        ["Age", 0, 0, 0, 1, "it was not asked for"],
        ["Flu", 1, 0, 1, 0, ""],
        ["Heat", 1, 0, 1, 0, ""],
        ["Leave", 0, 0, 0, 2, "no case has it, or anything below it"],
        ["One", 0, 0, 0, 0, "it has one state"],
    ]
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    assert draft.learn(CASES[1:2], nodes=["Heat"]).tables.thin["Heat"] == 2


def test_a_notebook_shows_the_likelihood_by_iteration_and_the_tables(draft):
    draft.rename("Leave", "<b>Leave")
    page = (result := draft.learn(CASES))._repr_html_()
    for at, value in enumerate(result.history.log_likelihood):
        assert f"Iteration {at}: {value:,.4f}" in page
    assert "no case has it" in page
    assert "<b>Leave" not in page


@pytest.mark.parametrize(
    ("frame", "options", "error", "message"),
    [
        (
            CASES.replace("old", "odd"),
            {},
            rq.UnknownStateError,
            "Row 'b', column 'Age'.*'odd'.*skip",
        ),
        (
            CASES.assign(Heat=50),
            {},
            rq.UnknownStateError,
            "Row 'a', column 'Heat': 50 lies in none",
        ),
        (CASES.assign(n=[1, 1, -2, 1, 1]), {"weights": "n"}, None, "Row 'c', column 'n'.* is -2"),
        (CASES.assign(n=[1, None, 1, 1, 1]), {"weights": "n"}, None, "Row 'b'.* is empty"),
        (CASES.assign(n=np.inf), {"weights": "n", "errors": "skip"}, None, "is inf"),
        (CASES.assign(n="many"), {"weights": "n"}, None, "is 'many'"),
        (CASES.assign(n=0), {"weights": "n"}, None, "Every weight is zero"),
        (CASES, {"weights": "n"}, None, "'n', which is no column"),
        (CASES, {"weights": "Flu"}, None, "which is a node"),
        (CASES, {"weights": [1] * 5}, None, "name of a column"),
        (CASES[:0], {}, None, "no rows"),
        (pd.DataFrame(), {}, None, "no rows|No column"),
        (CASES.map(lambda cell: None), {}, None, "Every cell .* is empty"),
        (CASES.assign(Age="odd"), {"errors": "skip"}, None, "Left out 5 rows.*nothing to learn"),
        ("cases.csv", {}, None, "pandas or Dask.*read_csv"),
        (CASES, {"nodes": ["Flue"]}, rq.UnknownNodeError, "Flue"),
        (CASES, {"nodes": ["Flu"]}, rq.MissingCPDError, "rows of 'Age', 'Heat' that are blank"),
        (CASES, {"errors": "nan"}, None, "`errors`"),
        (CASES, {"experience": -1}, None, "`experience`"),
        (CASES, {"experience": np.nan}, None, "`experience`"),
        (CASES, {"max_iterations": 0}, None, "`max_iterations`"),
        (CASES, {"restarts": 1.5}, None, "`restarts`"),
        (CASES, {"tolerance": "small"}, None, "`tolerance`"),
        (CASES, {"seed": -1}, None, "`seed`"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(draft, frame, options, error, message):
    refused(draft, frame, error or rq.RequisiteError, message, **options)


def with_zeros():
    draft = rq.Draft("A -> B -> C; A, B -> Both, Max")
    draft.set_table("B", [[1, 0], [0.5, 0.5]])
    draft.set_table("C", [[1, 0], [0.5, 0.5]])
    draft.set_formula("Both", "A and B")
    draft.set_noisy_max("Max", {"A": {"yes": [0, 1]}, "B": {"yes": [0.5, 0.5]}}, [1, 0])
    return draft


@pytest.mark.parametrize(
    ("case", "zero"),
    [
        ({"A": "no", "B": "yes"}, "'B'='yes' has a probability of 0 where 'A'='no'. "),
        ({"A": "no", "C": "yes"}, "'[BC]'='yes' has a probability of 0 where .*no other way"),
        ({"A": "no", "B": "no", "Both": "yes"}, "'Both'='yes' gets no chance from its formula"),
        ({"A": "yes", "Max": "no"}, "'Max'='no' has a probability of 0 where 'A'='yes'"),
        ({"A": "no", "B": "no", "Max": "yes"}, "'Max'='yes' has a probability of 0 in its leak"),
    ],
)
def test_a_case_that_cannot_occur_is_named_with_its_zero_or_skipped(case, zero):
    draft, clean = with_zeros(), with_zeros()
    frame = pd.DataFrame([{"A": "yes", "B": "no"}, case, {"A": "no", "C": "no"}, case])
    refused(draft, frame, rq.ImpossibleEvidenceError, f"^Row 1 cannot occur: .*{zero}")
    with pytest.warns(UserWarning, match=r"Left out 2 rows that cannot occur \(the first: Row 1"):
        result = draft.learn(frame, errors="skip")
    assert (result.skipped, result.cases) == (2, 2)
    assert result.log_likelihood == pytest.approx(clean.learn(frame[::2]).log_likelihood)
    assert_same(draft, clean)


def test_rows_with_unknown_states_can_be_skipped_too(draft):
    clean = copy(draft)
    with pytest.warns(UserWarning, match="2 rows with a cell that is no state.*'b', column 'Age'"):
        assert draft.learn(CASES.replace("old", "odd"), errors="skip").skipped == 2
    clean.learn(CASES[CASES.Age != "old"])
    assert_same(draft, clean)


def test_stopping_early_warns(draft):
    with pytest.warns(UserWarning, match="stopped after 2 iterations"):
        result = draft.learn(CASES, max_iterations=2)
    assert (result.iterations, result.converged) == (2, False)


def test_neticas_counts_are_weights_and_other_columns_are_warned_of(draft):
    with pytest.warns(UserWarning, match="ignored: 'Leave_days'"):
        assert draft.learn(CASES.assign(NumCases=3, Leave_days="no")).cases == 3 * len(CASES)


def test_with_no_experience_the_given_rows_are_only_the_start(draft):
    draft.learn(CASES[:1], experience=0)
    assert_close(draft.table("Flu"), [[1, 0], [0.8, 0.2]])
    np.testing.assert_array_equal(draft.experience("Flu"), [1, np.nan])


def test_ctrl_c_leaves_the_draft_as_it_was(draft, monkeypatch):
    expected, calls = samples.Sample.expected, []

    def interrupted(*arguments):
        if len(calls) == 2:
            raise KeyboardInterrupt
        calls.append(None)
        return expected(*arguments)

    monkeypatch.setattr(samples.Sample, "expected", interrupted)
    refused(draft, CASES, KeyboardInterrupt, None)


def test_a_long_run_shows_a_bar(draft, monkeypatch, capsys):
    monkeypatch.setattr(progress, "SECONDS_BEFORE_A_BAR", 0)
    result = draft.learn(CASES)
    shown = capsys.readouterr().err
    assert f"Learning: {result.iterations} iterations" in shown
    assert f"log-likelihood {result.log_likelihood:.2f}" in shown


def test_one_plan_serves_all_iterations_and_equal_cases_are_worked_out_once(draft, monkeypatch):
    plan_for, counted, plans, sizes = Solver.plan_for_counts, batches.CaseBatch.counted, [], set()
    monkeypatch.setattr(Solver, "plan_for_counts", lambda *it: plans.append(None) or plan_for(*it))
    monkeypatch.setattr(
        batches.CaseBatch, "counted", lambda it, of: sizes.add(len(it.weights)) or counted(it, of)
    )
    many = CASES.astype("category").iloc[np.tile(range(5), 200_000)]
    tracemalloc.start()
    try:
        assert draft.learn(many).iterations > 1
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (len(plans), sizes) == (1, {4})
    assert peak < 20e6
