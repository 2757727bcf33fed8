import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import pgmpy_requisite as rq
from tests.networks import binary, chain, cpd, grid, network
from tests.oracle import assert_close
from tests.processes import run


def peak_of(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_plan_above_the_memory_limit_is_refused_with_its_size():
    with pytest.raises(rq.TooLargeError, match=r"needs .* KiB .* limit is 1000 bytes") as caught:
        rq.RequisiteInference(grid(8), memory_limit=1000).query([(7, 7)])
    enough = rq.RequisiteInference(grid(8), memory_limit=caught.value.needed_bytes)
    assert enough.query([(7, 7)]).values.sum() == pytest.approx(1)


def test_a_hopeless_query_is_refused():
    with pytest.raises(rq.TooLargeError, match="half of what is free"):
        rq.RequisiteInference(grid(45)).query([(44, 44)])


def test_a_joint_with_more_axes_than_an_array_can_have_is_refused():
    model = network(*(cpd(k, [], [1], {k: ["only"]}) for k in range(70)))
    with pytest.raises(rq.TooLargeError, match="joint=False"):
        rq.RequisiteInference(model).query(list(model))


@pytest.mark.parametrize("limit", [0, -1, "1GB", True, float("nan")])
def test_a_memory_limit_is_a_positive_number(limit):
    with pytest.raises(rq.RequisiteError, match="positive number of bytes"):
        rq.RequisiteInference(chain(), memory_limit=limit)


@pytest.mark.parametrize("targets", [[(8, 8)], [(8, k) for k in range(9)]])
def test_cost_foretells_the_memory_that_a_refusal_names(targets):
    engine = rq.RequisiteInference(grid(9, states=4))
    cost = engine.cost(targets)
    assert cost.cpds == 81
    assert cost.peak_bytes > 4_000_000
    assert cost.peak_bytes / 2 < peak_of(lambda: engine.query(targets)) < cost.peak_bytes * 2
    engine.memory_limit = cost.peak_bytes
    engine.query(targets)
    assert engine.cost(targets) == cost
    engine.memory_limit = 1000
    with pytest.raises(rq.TooLargeError) as caught:
        engine.query(targets)
    assert (caught.value.needed_bytes, caught.value.limit_bytes) == (cost.peak_bytes, 1000)


@pytest.mark.parametrize(
    "call",
    [
        lambda engine: engine.query([(9, 9)]),
        lambda engine: engine.marginals([(9, 9), (9, 8)]),
        lambda engine: engine.marginals(),
        lambda engine: engine.map_query(),
        lambda engine: engine.map_query([(9, 9)]),
        lambda engine: engine.max_marginal([(9, 9)]),
        lambda engine: engine.log_evidence({(9, 9): 0}),
        lambda engine: engine.predict(pd.DataFrame({(9, 9): [0, 1]}), [(0, 0)]),
    ],
)
def test_every_method_refuses_before_it_allocates(call, monkeypatch):
    monkeypatch.setattr("pgmpy_requisite.solving.large.search.find_spec", lambda _: None)
    engine = rq.RequisiteInference(grid(10, states=4), memory_limit=1_000_000, work_limit=1e6)

    def refused():
        with pytest.raises(rq.TooLargeError):
            call(engine)

    assert peak_of(refused) < 2_000_000


def test_a_joint_of_known_states_still_needs_room_for_its_zeros():
    model = network(*(binary(k, [], 1) for k in range(45)))
    with pytest.raises(rq.TooLargeError, match=r"256\.0 TiB"):
        rq.RequisiteInference(model).query(list(model))


def test_marginals_split_their_targets_when_only_the_parts_fit():
    # Each pair of 24 roots has a child: the whole has a clique of them all, each child only two.
    pairs = [(a, b) for a in range(24) for b in range(a)]
    roots = [binary(k, [], k / 30 + 0.1) for k in range(24)]
    model = network(*roots, *(binary(pair, pair, 0.1, 0.1, 0.1, 0.9) for pair in pairs))
    engine = rq.RequisiteInference(model, memory_limit=1_000_000)
    found = {}
    assert peak_of(lambda: found.update(engine.marginals())) < 20_000_000
    expected = [0.1 + 0.8 * (a / 30 + 0.1) * (b / 30 + 0.1) for a, b in pairs]
    assert_close([found[pair].values[1] for pair in pairs], expected)


def test_rows_are_taken_in_blocks_that_fit_the_limit():
    model, rng = grid(5), np.random.default_rng(0)
    data = pd.DataFrame({(4, k): rng.choice([0, 1, np.nan], 3000) for k in range(5)})
    roomy, tight = (rq.RequisiteInference(model, limit) for limit in (None, 100_000))
    assert_close(
        tight.predict_probability(data, [(0, 0)]), roomy.predict_probability(data, [(0, 0)])
    )


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this cap")
@pytest.mark.process
def test_a_query_too_large_for_a_capped_process_is_refused_with_its_size():
    code = """
import psutil, resource, pgmpy_requisite as rq
from tests.networks import binary, network
engine = rq.RequisiteInference(network(*(binary(k, [], 0.5) for k in range(27))))
cap = psutil.Process().memory_info().vms + 500_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
try:
    engine.query(range(27))
except rq.TooLargeError as error:
    print(error.needed_bytes, error.limit_bytes)"""
    needed, limit = map(int, run(code).split())
    assert limit <= 250_000_000 < 8 * 2**27 <= needed
