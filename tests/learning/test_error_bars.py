"""Error bars after learning. `make soak` runs the same trials many more times."""

import copy
import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pgmpy_requisite as rq
from pgmpy_requisite.learning import refits
from tests.drafts.drafts import quietly
from tests.learning.coverage import ON_H, SCENES, coverage, trial
from tests.oracle import assert_close

TRIALS = 80


def range_of(model):
    return rq.uncertainty(model, *ON_H, draws=2000).loc["yes", ["low", "high"]].to_numpy()


@pytest.mark.parametrize("scene", SCENES)
def test_the_range_holds_the_truth_about_nine_times_in_ten(scene):
    assert_close(coverage(scene, range(TRIALS)), [0.9, 0.9], 0.08)


@pytest.mark.parametrize("way", [".xmlbif", ".net", ".xlsx", "pickle", "model", "pool"])
def test_after_a_reload_the_range_is_never_narrower(way, tmp_path):
    draft, _ = trial("a hidden node", 1)
    low, high = range_of(draft)
    if way == ".xlsx":
        rq.audit(draft, rq.Query([*draft])).to_excel(tmp_path / "m.xlsx")
    elif way[0] == ".":
        draft.save(tmp_path / f"m{way}")
    back = {
        "pickle": lambda: pickle.loads(pickle.dumps(draft)),
        "model": lambda: pickle.loads(pickle.dumps(draft.to_model())),
        "pool": lambda: rq.pool([draft, draft]),
    }.get(way, lambda: rq.Draft.read(tmp_path / f"m{way}"))()
    assert range_of(back)[0] <= low < high <= range_of(back)[1]
    assert b"Sample" not in pickle.dumps(draft)


def test_the_refits_go_wherever_the_tables_go():
    draft, _ = trial("a hidden node", 1)
    expected = range_of(draft)
    pruned = rq.prune(draft, *ON_H).model
    for other in (
        copy.copy(draft),
        copy.deepcopy(draft),
        rq.Draft(draft),
        draft.to_model(),
        pruned,
    ):
        assert_close(range_of(other), expected, 0.01)


@pytest.mark.parametrize("is_lazy", [False, True])
def test_thinned_cases_give_the_range_of_them_all(is_lazy, monkeypatch):
    monkeypatch.setattr("pgmpy_requisite.learning.outcome.MOST_CASES_KEPT", 500)
    rng, names = np.random.default_rng(0), [f"C{at}" for at in range(10)]
    cases = pd.DataFrame(rng.choice(["no", "yes", None], (6000, 11)), columns=["A", *names])
    draft = rq.Draft(f"A -> {', '.join(names)}")
    draft.learn(dd.from_pandas(cases, 3) if is_lazy else cases)
    found = rq.uncertainty(draft, "A").loc["yes"]
    # The children say nothing of A, so only the cases that have it count.
    law = stats.beta(*(1 + cases["A"].value_counts()[["yes", "no"]]))
    assert_close(found[["low", "high"]], law.ppf([0.05, 0.95]), 0.006)


def test_refits_past_the_work_limit_leave_the_wider_range(monkeypatch):
    draft, _ = quietly(trial, "a hidden node", 1)
    wide = range_of(pickle.loads(pickle.dumps(draft)))
    monkeypatch.setattr(refits, "USUAL_ITERATIONS", 1e12)
    assert_close(range_of(draft), wide)
