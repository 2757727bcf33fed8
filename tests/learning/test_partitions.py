import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import pgmpy_requisite as rq
from tests.oracle import Joint

from .cases import assert_same, drawn, without

pytestmark = pytest.mark.filterwarnings("ignore:Neither the cells")


def draft_and_cases():
    draft = rq.Draft("A -> H -> B, C, D; B, C -> E, F; E -> G")
    draft.set_noisy_max("E", {"B": {"yes": [0.3, 0.7]}})
    draft.set_formula("F", "B or C")
    rng, whole = np.random.default_rng(0), rq.Draft(draft)
    for node in "AHBCDEG":
        whole.set_table(node, rng.dirichlet([0.7, 0.7], len(whole.table(node))))
    frame = without(drawn(Joint(whole.to_model()), rng, 900, 0.2), "H")
    frame.loc[:299, "G"] = None  # so the partitions differ in what they fill
    frame.loc[600:, "A"] = "yes"
    return draft, frame.assign(n=rng.integers(0, 4, len(frame)))


def test_a_cluster_gives_what_pandas_does_and_keeps_the_partitions(tmp_path):
    (draft, frame), (other, _) = draft_and_cases(), draft_and_cases()
    settings = {"weights": "n", "restarts": 1, "tolerance": 3e-4}
    expected = other.learn(frame, **settings)

    def noted(part):  # it comes to the workers by value
        import os

        with open(tmp_path / f"{os.getpid()}", "a") as file:
            file.write(".")
        return part

    lazy = dd.from_pandas(frame, npartitions=3)
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        result = draft.learn(lazy.map_partitions(noted, meta=lazy._meta), **settings)
        workers = client.run(lambda: __import__("os").getpid()).values()
        has_pgmpy = client.run(lambda: "pgmpy" in __import__("sys").modules).values()
        sent = client.run(lambda dask_worker: [*dask_worker.transfer_outgoing_log])
        wrong = dd.from_pandas(frame.assign(B=frame.B.mask(frame.index > 400, "x")), npartitions=3)
        with pytest.raises(rq.UnknownStateError, match="Row 401 of partition 1, column 'B'"):
            draft.learn(wrong, weights="n")
    assert not any(has_pgmpy)  # which takes seconds to import
    assert_same(draft, other, 1e-7)
    np.testing.assert_allclose(result.history, expected.history)
    pd.testing.assert_frame_equal(result.tables, expected.tables)
    # Each partition was read once, by a worker, and only counts and a few cases came here.
    assert {int(it.name) for it in tmp_path.iterdir()} <= {*workers}
    assert sum(it.stat().st_size for it in tmp_path.iterdir()) == 3
    fetched = {key for log in sent.values() for it in log if not it["who"] for key in it["keys"]}
    assert not [key for key in fetched if not key.startswith(("_added", "_census_of", "thinned"))]


def test_many_partitions_of_which_some_are_empty_or_skipped():
    (draft, frame), (other, _) = draft_and_cases(), draft_and_cases()
    frame.loc[[5, 700], "D"] = "x"
    frame.loc[100:300, "n"] = 9
    lazy, settings = dd.from_pandas(frame, npartitions=11), {"weights": "n", "errors": "skip"}
    settings |= {"restarts": 0, "tolerance": 1e-2}
    with pytest.warns(UserWarning, match="Left out 2 rows.*Row 5 of partition 0"):
        result = draft.learn(lazy[lazy.n < 9], **settings)
    with pytest.warns(UserWarning, match="Left out 2 rows"):
        expected = other.learn(frame[frame.n < 9], **settings)
    assert (result.cases, result.skipped) == (expected.cases, 2)
    assert_same(draft, other)
