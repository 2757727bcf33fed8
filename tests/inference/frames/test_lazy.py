import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import pgmpy_requisite as rq
from tests.networks import chain
from tests.oracle import Joint, assert_close

STATES = ("no", "yes")


class CountingEngine(rq.RequisiteInference):
    arrivals = 0  # in this process

    def __setstate__(self, state):
        CountingEngine.arrivals += 1
        super().__setstate__(state)


def arrivals():
    return CountingEngine.arrivals


def cases(count):
    rng = np.random.default_rng(0)
    return pd.DataFrame({node: rng.choice([*STATES, None], count) for node in "BC"})


def expected_for(model, data):
    joint = Joint(model)
    return [joint.posterior(["A"], row.dropna().to_dict()) for _, row in data.iterrows()]


@pytest.mark.process
def test_a_cluster_gets_the_model_once_for_each_worker():
    model, data = chain(states=STATES), cases(400)
    lazy = CountingEngine(model).predict_probability(dd.from_pandas(data, npartitions=20))
    assert isinstance(lazy, dd.DataFrame)
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with (
        LocalCluster(n_workers=2, threads_per_worker=2, **options) as cluster,
        Client(cluster) as client,
    ):
        result = lazy.compute()
        counts = list(client.run(arrivals).values())
    assert max(counts) == 1
    assert list(result.index) == list(data.index)
    assert_close(result, expected_for(model, data))


def test_a_lazy_answer_is_for_the_model_as_it_was_when_asked():
    model, data = chain(states=STATES), cases(20)
    lazy = rq.RequisiteInference(model).predict_probability(dd.from_pandas(data, npartitions=3))
    expected = expected_for(model, data)
    model.get_cpds("A").values[:] = 0.5
    assert_close(lazy.compute(), expected)


@pytest.mark.parametrize("states", [STATES, (0, 1)])
@pytest.mark.parametrize("errors", ["raise", "nan"])
def test_lazy_states_have_the_types_that_were_promised(states, errors):
    data = dd.from_pandas(pd.DataFrame({"B": list(states) * 3}), npartitions=3)
    lazy = rq.RequisiteInference(chain(states=states)).predict(data, errors=errors)
    result = lazy.compute()
    assert result["A"].tolist() == list(states) * 3
    assert result.dtypes.tolist() == lazy.dtypes.tolist()


def test_a_bad_request_fails_at_once_and_a_bad_cell_when_it_is_reached():
    engine = rq.RequisiteInference(chain())
    data = dd.from_pandas(pd.DataFrame({"B": [0, 1, 7]}), npartitions=2)
    with pytest.raises(rq.UnknownNodeError):
        engine.predict(data, "Z")
    lazy = engine.predict(data)
    with pytest.raises(rq.UnknownStateError, match="Row 2, column 'B'"):
        lazy.compute()


def test_a_dask_that_is_too_old_is_named(monkeypatch):
    monkeypatch.setattr("pgmpy_requisite.inference.frames.lazy.version", lambda name: "2025.4.1")
    data = dd.from_pandas(pd.DataFrame({"B": [0]}), npartitions=1)
    with pytest.raises(rq.RequisiteError, match=r"2025\.5\.1 or later, not 2025\.4\.1"):
        rq.RequisiteInference(chain()).predict(data)
