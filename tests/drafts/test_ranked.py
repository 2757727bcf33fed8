"""Ranked nodes against their definition, and against the tables that AgenaRisk builds."""

import json
from itertools import product

import numpy as np
import pytest
from scipy.stats import norm

import pgmpy_requisite as rq
from tests.drafts.drafts import river, seen
from tests.networks import SHARED
from tests.oracle import assert_close

PUBLISHED = SHARED / "published" / "ranked-tables.json"


def test_the_definition_gives_the_same_node_again():
    draft = river()
    draft.set_ranked("Fish", **draft.definition("Fish"))
    assert seen(draft) == seen(river())


def ranked_rows(size, sizes, weights, variance, combine):
    states = {"Y": range(size), **{at: range(each) for at, each in enumerate(sizes)}}
    draft = rq.Draft([(at, "Y") for at in range(len(sizes))], states)
    draft.set_ranked("Y", dict(enumerate(weights)), variance, combine)
    return draft.table("Y").to_numpy()


def by_definition(size, sizes, weights, variance, combine):
    rows, w = [], np.abs(weights)
    for states in product(*map(range, sizes)):
        x = np.array(
            [*product(*(np.linspace(k / m, (k + 1) / m, 5) for k, m in zip(states, sizes)))]
        )
        x = np.where(np.less(weights, 0), 1 - x, x)
        if combine == "mean":
            means = x @ w / w.sum()
        else:
            terms = (w * x + x.sum(axis=1, keepdims=True) - x) / (w + len(w) - 1)
            means = getattr(terms, combine)(axis=1)
        masses = np.diff(norm.cdf(np.linspace(0, 1, size + 1), means[:, np.newaxis], variance**0.5))
        rows.append((masses / masses.sum(axis=1, keepdims=True)).mean(axis=0))
    return np.array(rows)


def test_a_ranked_table_is_its_definition(generators):
    for rng in generators[:12]:
        sizes = rng.integers(1, 5, rng.integers(1, 5)).tolist()
        weights = rng.uniform(0.2, 5, len(sizes)) * rng.choice([-1, 1], len(sizes))
        case = rng.integers(2, 7), sizes, weights, 10 ** rng.uniform(-5, 1)
        case += (str(rng.choice(["mean", "mean", "min", "max"])),)
        assert_close(ranked_rows(*case), by_definition(*case), 1e-8)


def test_the_published_tables_are_matched():
    if not PUBLISHED.exists():
        pytest.skip("the published tables are not there")
    for it in json.loads(PUBLISHED.read_text()):
        case = len(it["rows"][0]), it["parent_sizes"], it["weights"], it["variance"], it["combine"]
        assert_close(ranked_rows(*case), np.array(it["rows"]), 1e-6)


def test_blank_judgements_are_asked_for_and_never_answered_from():
    draft = river()
    draft.set_ranked("Fish", {"Oxygen": 4})
    report = rq.audit(draft, rq.Query("Fish"))
    assert report.cpds.loc["Fish", ["present", "parameters"]].tolist() == [False, 3]
    assert report.rows["given"].tolist() == [{"Silt": "(weight)"}, {}]
    assert draft.table("Fish").isna().all(axis=None)
    engine = rq.RequisiteInference(draft)
    for ask in (engine.query, engine.marginals, lambda *it: rq.uncertainty(draft, *it)):
        with pytest.raises(rq.MissingCPDError, match="the weight of 'Silt'; its variance"):
            ask("Fish", {"Oxygen": "low", "Silt": "no"})
    found = rq.bounds(draft, "Fish")
    assert not found.attrs["exact"]
    assert_close(found.to_numpy(), np.array([[0.0, 1.0]] * 3))


@pytest.mark.parametrize(
    ("node", "arguments", "message"),
    [
        ("Farm", (), "needs a parent"),
        ("Fish", ({"Farm": 1},), "'Farm' is not a parent"),
        ("Fish", ([4, 2],), "`weights` is {parent: number}"),
        ("Fish", ({"Silt": "2"},), "The weight of 'Silt' must be a number"),
        ("Fish", ({"Silt": np.inf},), "The weight of 'Silt' must be a number"),
        ("Fish", ({"Silt": 0, "Oxygen": 0},), "all 0"),
        ("Fish", (None, 0), "must be above 0"),
        ("Fish", (None, 0.1, "median"), "`combine` is 'mean', 'min', 'max'"),
    ],
)
def test_bad_judgements_are_refused(node, arguments, message):
    draft = river()
    with pytest.raises(rq.InvalidModelError, match=message):
        draft.set_ranked(node, *arguments)
    assert seen(draft) == seen(river())


@pytest.mark.parametrize(("count", "combine"), [(8, "min"), (12, "mean")])
def test_too_many_parents_are_refused(count, combine):
    with pytest.raises(rq.TooLargeError, match="Group its parents"):
        ranked_rows(5, [5] * count, [1] * count, 0.01, combine)


def test_states_in_the_order_of_the_alphabet_are_warned_of():
    draft = rq.Draft("A{clay, loam, sand} -> B{good, fair, poor}")
    with pytest.warns(UserWarning, match="states of 'A' as a scale") as caught:
        draft.set_ranked("B", {"A": 1}, 0.01)
    assert len(caught) == 1


@pytest.mark.parametrize("states", [["high", "low", "medium"], ["1-5", "<1", ">5"]])
def test_states_that_are_out_of_their_known_order_are_refused(states):
    draft = rq.Draft("A -> B{good, fair, poor}; C -> D, E", {"A": states, "E": states})
    draft.set_ranked("D", {"C": 1}, 0.01)
    for edit in (
        lambda: draft.set_ranked("B", {"A": 1}, 0.01),
        lambda: draft.set_ranked("E", {"C": 1}, 0.01),
        lambda: draft.add_arc("A", "D"),
        lambda: draft.set_states("C", states),
    ):
        with pytest.raises(rq.InvalidModelError, match="as a scale, but they are listed as"):
            edit()
