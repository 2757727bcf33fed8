"""The labels in y, as users give them and as scikit-learn hands them on."""

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import BaggingClassifier, VotingClassifier
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import KFold, cross_val_predict

import pgmpy_requisite as rq

pytestmark = pytest.mark.filterwarnings("ignore:y holds numbers", "ignore:The columns of X")
IS_HIGH = np.arange(200) % 2 == 1
TABLE = pd.DataFrame({"A": np.where(IS_HIGH ^ (np.arange(200) % 11 == 0), "yes", "no")})


def expert(states):
    draft = rq.Draft("Y -> A", {"Y": states})
    draft.set_table("A", [[0.9, 0.1], [0.1, 0.9]], experience=1e4)
    return draft


def chances(model, y):
    """Yield the chance of the last class, from each of the tools that renumber y."""
    classifier = rq.NetworkClassifier(model, "Y")
    yield cross_val_predict(classifier, TABLE, y, method="predict_proba")[:, 1]
    yield (
        VotingClassifier([("n", classifier)], voting="soft")
        .fit(TABLE, y)
        .predict_proba(TABLE)[:, 1]
    )


@pytest.mark.parametrize(
    ("model", "labels"),
    [
        ("Y{5, 10} -> A", (5, 10)),
        (expert([5, 10]), (5, 10)),
        (expert(["05", "10"]), (5, 10)),
        (expert(["1", "2"]), (1, 2)),
        (expert(["well", "ill"]), ("well", "ill")),
    ],
)
def test_renumbered_classes_are_not_swapped(model, labels):
    y = np.where(IS_HIGH, labels[1], labels[0])
    for found in chances(model, y):
        assert roc_auc_score(y == max(labels), found) > 0.88


def test_numbers_that_could_be_in_two_orders_are_refused_if_that_matters():
    with pytest.raises(ValueError, match="could stand for 0='5', 1='10', or for 0='10', 1='5'"):
        next(chances(expert(["5", "10"]), np.where(IS_HIGH, 10, 5)))
    with pytest.raises(rq.RequisiteError, match="Give y as the states themselves"):
        rq.NetworkClassifier(expert(["well", "ill"]), "Y").fit(TABLE, IS_HIGH.astype(int))


def test_bagging_renumbers_them_too():
    draft = expert(["well", "ill"])
    draft.set_states("A", {"no": 0, "yes": 1})
    table, y = (TABLE == "yes").astype(int), np.where(IS_HIGH, "ill", "well")
    bag = BaggingClassifier(rq.NetworkClassifier(draft, "Y"), 2, random_state=0)
    assert bag.fit(table, y).score(table, y) > 0.88


@pytest.mark.parametrize("dtype", ["int64", "Int64"])
def test_a_class_that_y_lacks_is_spelled_as_the_others(dtype):
    y = pd.Series(IS_HIGH.astype(int), dtype=dtype)
    classifier = rq.NetworkClassifier("Y{0, 1, 2} -> A", "Y").fit(TABLE, y)
    assert (classifier.classes_.tolist(), classifier.classes_.dtype.kind) == ([0, 1, 2], "i")
    assert classifier.score(TABLE, y) > 0.88


@pytest.mark.parametrize("states", [["low", "mid", "top"], [1, 2, 3]])
def test_a_fold_may_lack_a_class(states):
    y = np.array(states)[np.where(np.arange(200) == 0, 0, 1 + IS_HIGH)]
    classifier = rq.NetworkClassifier(rq.Draft("Y -> A", {"Y": states}), "Y")
    found = cross_val_predict(classifier, TABLE, y, cv=KFold(4), method="predict_proba")
    assert (np.array(states)[found.argmax(axis=1)] == y)[:50].mean() > 0.85
