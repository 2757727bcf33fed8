import numpy as np
import pytest

import pgmpy_requisite as rq
from tests.inference.test_interventions import experiment
from tests.inference.test_noisy_max import many_causes, twins
from tests.networks import binary, grid, network, random_network, random_query, shared_example
from tests.oracle import Joint

DRAWS = 2000


def assert_drawn_from(frame, joint, expected):
    """No draw is impossible, and each count is as near its mean as Bernstein's inequality says."""
    codes = [[*map(joint.states[node].index, column)] for node, column in frame.items()]
    counts = np.zeros(expected.shape)
    np.add.at(counts, tuple(codes), 1)
    assert not counts[expected == 0].any()
    mean = len(frame) * expected
    assert (abs(counts - mean) <= 6 * np.sqrt(mean * (1 - expected).clip(0)) + 6).all()


@pytest.mark.usefixtures("every_way")
def test_samples_have_the_posteriors_joint_frequencies(generators):
    for rng in generators[:12]:
        joint = Joint(model := random_network(rng, 7))
        targets, evidence, virtual = random_query(rng, joint, most_targets=4)
        frame = rq.RequisiteInference(model).sample(DRAWS, targets, evidence, virtual, seed=rng)
        assert_drawn_from(frame, joint, joint.posterior(targets, evidence, virtual))


def test_they_do_with_interventions_and_noisy_max(generators):
    for rng in generators[:6]:
        model, cut, _, evidence, virtual, do = experiment(rng)
        frame = rq.RequisiteInference(model).sample(DRAWS, model, evidence, virtual, 0, do=do)
        assert_drawn_from(frame, Joint(cut), Joint(cut).posterior(model, evidence, virtual))
        model, joint = (pair := twins(rng))[0], Joint(pair[1])
        evidence = {"n3": joint.draw(rng)["n3"]}
        frame = rq.RequisiteInference(model).sample(DRAWS, evidence=evidence, seed=0)
        assert_drawn_from(frame, joint, joint.posterior(list(frame), evidence))


def test_draws_are_independent_and_follow_just_the_seed():
    model, evidence = shared_example("alarm"), {"BP": "LOW", "CVP": "HIGH", "EXPCO2": "HIGH"}
    one, other = (
        rq.RequisiteInference(model, threads=threads).sample(20_000, evidence=evidence, seed=3)
        for threads in (1, 3)
    )
    assert one.equals(other)
    assert list(one) == [node for node in model if node not in evidence]
    assert not one.equals(rq.RequisiteInference(model).sample(20_000, evidence=evidence, seed=4))
    series = (one["HYPOVOLEMIA"] == "TRUE").astype(float)
    assert max(abs(series.autocorr(lag)) for lag in (1, 2, 16)) < 0.035


def test_evidence_that_underflows_is_no_obstacle():
    signs = [
        binary(k, ["A"], 1e-3, 2e-3) if k % 2 else binary(k, ["A"], 2e-3, 1e-3) for k in range(400)
    ]
    engine = rq.RequisiteInference(network(binary("A", [], 0.25), *signs))
    frame = engine.sample(DRAWS, evidence=dict.fromkeys(range(400), 1), seed=0)
    assert (frame["A"] == 1).mean() == pytest.approx(0.25, abs=0.05)


@pytest.mark.parametrize("model", [grid(40), many_causes(100)])
def test_without_evidence_no_large_table_is_made(model):
    frame = rq.RequisiteInference(model, memory_limit=10**6).sample(10, seed=0)
    assert frame.shape == (10, len(model))


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"n": -1}, rq.RequisiteError, "whole number of draws"),
        ({"n": 5, "seed": "x"}, rq.RequisiteError, "`seed`"),
        ({"n": 10**15}, rq.TooLargeError, "Draw fewer"),
        ({"n": 5, "evidence": {"tub": "yes", "either": "no"}}, rq.ImpossibleEvidenceError, "tub"),
    ],
)
def test_bad_input_is_named(arguments, error, message):
    with pytest.raises(error, match=message):
        rq.RequisiteInference(shared_example("asia")).sample(**arguments)


def test_no_draws_give_an_empty_frame():
    frame = rq.RequisiteInference(shared_example("asia")).sample(0, evidence={"xray": "yes"})
    assert frame.shape == (0, 7)
