"""Seeded draws are pgmpy's, cell for cell, and leave NumPy's stream where pgmpy does."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from pgmpy.inference import ApproxInference
from pgmpy.sampling import BayesianModelSampling

from tests.acceleration.comparing import RELEASE, assert_same, drawn_network, pick
from tests.networks import binary, chain, cpd, network
from tests.oracle import Joint

ALLOWED = {"a root's row is off 1"}


def test_draws_are_pgmpys(generators):
    answered = 0
    for rng in generators[:10]:
        model = drawn_network(rng, pick(rng, (1, 2, 3, 4), (2, 9, 17)), pick(rng, None, 3, 5))
        first, second, *_ = nodes = [*model]
        model.latents = {*nodes[2 : rng.integers(2, 4)]}
        options = {
            "size": pick(rng, 1, 7, np.int64(150)),
            "include_latents": pick(rng, False, True),
            "seed": pick(rng, None, 0, 5),
            "show_progress": False,
        }
        evidence = [(node, model.states[node][-1]) for node in (first, second)][: rng.integers(3)]
        sampler = BayesianModelSampling(model)
        reasons = assert_same(lambda: sampler.forward_sample(**options))
        reasons |= assert_same(lambda: sampler.likelihood_weighted_sample(evidence, **options))
        assert reasons <= ALLOWED
        answered += not reasons
    assert answered


def test_what_builds_on_the_draws_is_the_same(generators):
    for rng in generators[:3]:
        model = drawn_network(rng, (2, 3))
        joint, (first, second, third, *_) = Joint(model), model
        likeliest = joint.states[first][joint.posterior([first]).argmax()]
        weights = cpd(second, [], np.linspace(0.5, 1, len(joint.states[second])), joint.states)
        options = {"seed": 3, "show_progress": False}
        calls = [
            lambda: model.simulate(30, **options),
            lambda: model.simulate(30, None, {first: likeliest}, [weights], **options),
            lambda: model.simulate(30, virtual_intervention=[weights], **options),
            lambda: BayesianModelSampling(model).rejection_sample(
                [(first, likeliest)], 30, **options
            ),
            lambda: ApproxInference(model).query(
                [third], 30, evidence={first: likeliest}, **options
            ),
        ]
        for call in calls:
            assert assert_same(call) <= ALLOWED


@pytest.mark.parametrize(
    "states", [("a", 1), (1, 0), (None, "a"), (1, 2.5), ((1, 2), (3, 4)), ("", " ")]
)
@pytest.mark.parametrize("size", [1, 40])
def test_odd_states_have_pgmpys_types(states, size):
    sampler = BayesianModelSampling(chain(states=states))
    assert_same(lambda: sampler.forward_sample(size, seed=2, show_progress=False))


def test_an_intervention_and_missing_cells():
    options = {"missing_prob": binary("A*", "C", 0.2, 0.6)} if RELEASE != "0.1" else {}
    call = partial(chain().simulate, 50, do={"B": 1}, seed=1, show_progress=False, **options)
    assert not assert_same(call)


@pytest.mark.parametrize(
    "options",
    [
        {"size": 0},
        {"size": 3.0},
        {"size": -1},
        {"seed": -1},
        {"seed": "text"},
        {"size": 2, "partial_samples": pd.DataFrame({"A": [1, 0]})},
        {"evidence": [("A", "no such state")]},
        {"evidence": [("Z", 0)]},
        {"evidence": {"A": 0}},
        {"evidence": [("A", 0), ("A", 1)], "size": 3},
    ],
    ids=str,
)
@pytest.mark.parametrize("method", ["forward_sample", "likelihood_weighted_sample"])
def test_an_odd_call_ends_as_it_does_in_pgmpy(method, options):
    sampler = BayesianModelSampling(chain())
    assert_same(lambda: getattr(sampler, method)(show_progress=False, **options))


def test_a_sampler_that_is_older_than_an_edit():
    sampler = BayesianModelSampling(model := network(binary("A", [], 0.3), binary("B", [], 0.5)))
    call = lambda: sampler.forward_sample(20, show_progress=False)
    model.get_cpds("A").values[:] = [0.1, 0.9]
    assert not assert_same(call)
    model.add_edge("B", "A")
    model.cpds[0] = binary("A", "B", 0.1, 0.9)
    assert assert_same(call) == {"the model has been edited since the sampler was made"}
