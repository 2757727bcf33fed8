import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from sklearn.calibration import CalibratedClassifierCV, CalibrationDisplay
from sklearn.model_selection import GridSearchCV, cross_val_predict, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils.estimator_checks import check_estimator

import pgmpy_requisite as rq
from tests.oracle import Joint, assert_close

from .cases import all_numbers


def expert():
    draft = rq.Draft("Flu{yes, no} -> Heat[30, 37.5, 39, 45], Cough{none, dry, wet}; Age -> Flu")
    draft.set_table("Heat", [[0.2, 0.4, 0.4], [0.8, 0.15, 0.05]])
    return draft


@pytest.fixture(scope="module")
def cases():
    rng = np.random.default_rng(0)
    is_ill = rng.random(300) < 0.4
    table = pd.DataFrame(
        {
            "Cough": np.where(rng.random(300) < 0.2 + 0.6 * is_ill, "dry", "none"),
            "Heat": rng.normal(36.8 + 2 * is_ill, 0.6),
            "Age": rng.choice(["no", "yes"], 300),
        }
    )
    return table.mask(rng.random(table.shape) < 0.2), pd.Series(np.where(is_ill, "yes", "no"))


def test_it_answers_from_a_learned_copy_in_the_order_of_its_classes(cases):
    (table, y), draft = cases, expert()
    before = all_numbers(draft)
    classifier = rq.NetworkClassifier(draft, "Flu", experience=5).fit(table, y)
    np.testing.assert_array_equal(all_numbers(draft), before)
    draft.learn(table.assign(Flu=y), experience=5)
    joint, heats = Joint(draft.to_model()), draft.states["Heat"]
    new = pd.DataFrame({"Cough": ["wet", None], "Heat": [38, np.nan], "Age": [None, "yes"]})
    findings = {"Cough": "wet", "Heat": heats[1]}, {"Age": "yes"}
    assert classifier.classes_.tolist() == ["no", "yes"]
    found = pickle.loads(pickle.dumps(classifier)).predict_proba(new)
    assert_close(found, [joint.posterior(["Flu"], it)[::-1] for it in findings])


@pytest.mark.filterwarnings("error::UserWarning")
def test_it_works_with_the_tools_of_scikit_learn(cases):
    table, y = cases
    celsius = FunctionTransformer(lambda it: it.assign(Heat=(it.Heat - 32) / 1.8))
    pipeline = make_pipeline(celsius, rq.NetworkClassifier(expert(), "Flu"))
    table = table.assign(Heat=table.Heat * 1.8 + 32)
    scores = cross_validate(pipeline, table, y, cv=3, scoring=["accuracy", "roc_auc"])
    assert scores["test_accuracy"].min() > 0.8
    assert scores["test_roc_auc"].min() > 0.9
    grid = {"networkclassifier__experience": [1e6, 10]}
    search = GridSearchCV(pipeline, grid, cv=3, scoring="neg_log_loss").fit(table, y)
    assert search.best_params_ == {"networkclassifier__experience": 10}
    axes = Figure().subplots()
    shown = CalibrationDisplay.from_estimator(search, table, y, n_bins=2, ax=axes)
    assert_close(shown.prob_true, shown.prob_pred, 0.1)
    # These two hand y over as numbers.
    chances = cross_val_predict(pipeline, table, y, cv=3, method="predict_proba")
    assert ((chances[:, 1] > 0.5) == (y == "yes")).mean() == pytest.approx(
        scores["test_accuracy"].mean()
    )
    assert (
        CalibratedClassifierCV(pipeline, cv=2, ensemble=False).fit(table, y).score(table, y) > 0.8
    )


def test_no_row_stays_blank_and_a_state_that_y_lacks_keeps_its_chance():
    draft = rq.Draft("Risk{low, mid, high} -> Sign; Other -> Sign")
    table = pd.DataFrame({"Sign": ["no", "yes"], "Other": "no"})
    classifier = rq.NetworkClassifier(draft, "Risk").fit(table, ["LOW", "mid"])
    assert classifier.classes_.tolist() == ["LOW", "high", "mid"]
    assert_close(classifier.predict_proba(table.assign(Other="yes")), [[0.4, 0.2, 0.4]] * 2)


def test_labels_keep_their_type_and_name_the_states_that_the_model_does_not():
    table = pd.DataFrame({"Sign": ["a", "b", "b"]})
    for y in ([True, False, False], [7, 3, 3]):
        found = rq.NetworkClassifier("Y -> Sign", "Y").fit(table, y, [5, 2, 3]).predict(table)
        assert (found.tolist(), found.dtype) == (y, np.array(y).dtype)


def test_columns_without_names_and_numbered_classes_are_warned_of():
    classifier = rq.NetworkClassifier("Y{low, mid, high} -> A, B[0, 1, 2]", "Y")
    rows = [["yes", 0.5], [np.nan, 1.5], ["no", 0.5]]
    with pytest.warns(UserWarning, match="taken") as found:
        classifier.fit(rows, [0, 1, 2])
    columns, numbers = (str(it.message) for it in found)
    assert "taken to be 'A', 'B'" in columns
    assert "0='high', 1='low', 2='mid'" in numbers
    assert classifier.predict(rows).tolist() == [0, 1, 2]
    assert classifier.draft_.table("B").loc["low"].idxmax() == classifier.draft_.states["B"][1]


@pytest.mark.parametrize("target", ["Y{sick, well}", "Y[0, 2, 5]"])
def test_numbered_classes_need_no_warning_if_each_order_gives_the_same(target, recwarn):
    table = pd.DataFrame({"A": ["no", "yes"]})
    classifier = rq.NetworkClassifier(f"{target} -> A", "Y").fit(table, [1, 0])
    assert (classifier.predict(table).tolist(), len(recwarn)) == ([1, 0], 0)


def test_the_targets_own_column_gives_nothing_away(cases):
    table, y = cases
    classifier = rq.NetworkClassifier(expert(), "Flu")
    honest = classifier.fit(table, y).predict_proba(table)
    assert_close(classifier.fit(table.assign(Flu=y), y).predict_proba(table.assign(Flu=y)), honest)


@pytest.mark.parametrize(
    ("target", "table", "y", "message"),
    [
        ("Flue", {"Age": ["no"]}, ["no"], "Flue"),
        ("Flu", {"Years": ["no"]}, ["no"], "No column of X"),
        ("Flu", {0: ["no"]}, ["no"], "No column of X|without names"),
        ("Flu", {"Age": ["no"]}, ["maybe"], "In y: 'Flu' has no state 'maybe'"),
        ("Flu", {"Age": ["no", "no"]}, ["no", None], "y is empty in row 1"),
        ("Flu", {"Age": ["no"]}, ["no", "no"], "1 rows, but y has 2"),
        ("Flu", {"Age": ["odd"]}, ["no"], "Row 0, column 'Age'.*leave them out"),
        ("Heat", {"Age": ["no", "no"]}, [36, 37], "all mean the state"),
        ("Heat", {"Age": ["no", "no"]}, [36.1, 38.2], "y is continuous"),
    ],
)
def test_bad_input_is_named(target, table, y, message):
    with pytest.raises(rq.RequisiteError, match=message):
        rq.NetworkClassifier(expert(), target).fit(pd.DataFrame(table), y)


class NaiveBayes(rq.NetworkClassifier):
    """The checks make up numbers in any number of columns, so this has a node for each."""

    def _model_for(self, frame, labels):
        edges = "-inf, -1, -0.5, 0, 0.5, 1, 2, 3, inf"
        return f"y -> {', '.join(f'x{at}[{edges}]' for at in range(frame.shape[1]))}"


@pytest.mark.filterwarnings("ignore")
def test_it_passes_the_checks_of_scikit_learn():
    results = check_estimator(NaiveBayes(None, "y"), on_skip=None, on_fail=None)
    assert {it["check_name"]: it["exception"] for it in results if it["status"] == "failed"} == {}
    assert sum(it["status"] == "passed" for it in results) > 50
