"""Values are held to the joint table, and the form of results and errors to pgmpy itself."""

import numpy as np
import pandas as pd
import pytest
from pgmpy import models
from pgmpy.factors.discrete import DiscreteFactor
from pgmpy.inference import BeliefPropagation, CausalInference, VariableElimination

import pgmpy_requisite as rq
from tests.networks import IS_LEGACY, binary, chain, cpd, network, random_network, random_query
from tests.oracle import Joint, assert_close


@pytest.mark.parametrize("engine_class", [VariableElimination, BeliefPropagation])
def test_queries_agree_with_the_joint_table(generators, engine_class):
    for rng in generators[:15]:
        whole = random_network(rng)
        joint, model = Joint(whole), rq.prune(whole, list(whole)).model  # states in one order
        targets, evidence, _ = random_query(rng, joint, soft=False)
        expected = joint.posterior(targets, evidence)
        with rq.accelerate() as calls:
            engine = engine_class(model)
            assert_close(engine.query(targets, evidence).values, expected)
            best = engine.map_query(targets, evidence)
        at = tuple(joint.states[node].index(best[node]) for node in targets)
        assert expected[at] == pytest.approx(expected.max())
        assert (calls.accelerated, calls.passed_on) == (2, 0)


def outcome(call):
    try:
        with np.errstate(all="ignore"):
            answer = call()
    except Exception as error:
        return type(error)
    return repr(
        (answer.variables, answer.values.round(9))
        if hasattr(answer, "values") and not isinstance(answer, dict)
        else answer
    )


STATES = {"C": ("no", "yes")}
CALLS = [
    (["A"], {"C": "YES"}),
    (["A"], {"C": None}),
    (["A"], {"C": ["yes"]}),
    (["A"], {"C": 1}),
    (["A"], {"Z": 1}),
    (["A"], {"A": "yes"}),
    (["A"], ["C"]),
    (["A", "A"],),
    (["Z"],),
    ([["A"]],),
    ([],),
    ("A",),
    (["A"], None, {"C": [0.2, 0.7]}),
    (["A"], None, [cpd("C", [], [2, 7], STATES)]),
    (["A"], None, [cpd("C", [], [0.2, 0.7], STATES)]),
    (["A"], None, [cpd("C", [], [0.2, 0.7], STATES)] * 2),
    (["A"], None, None, ["A"]),
    (["A"], None, None, None, True, True, "one too many"),
]


@pytest.mark.parametrize("method", ["query", "map_query"])
@pytest.mark.parametrize("arguments", CALLS, ids=range(len(CALLS)))
def test_an_odd_call_ends_as_it_does_in_pgmpy(method, arguments):
    def call():
        return getattr(VariableElimination(chain(states=STATES["C"])), method)(*arguments)

    expected = outcome(call)
    with rq.accelerate():
        assert outcome(call) == expected


def test_a_markov_network_is_passed_on():
    model = (models.MarkovNetwork if IS_LEGACY else models.DiscreteMarkovNetwork)(["AB"])
    model.add_factors(DiscreteFactor(["A", "B"], [2, 2], [1, 2, 3, 4]))
    with rq.accelerate() as calls:
        assert_close(VariableElimination(model).query(["A"]).values, [3, 7])
    assert (calls.accelerated, calls.passed_on) == (0, 1)


def test_an_edit_is_seen():
    with rq.accelerate():
        engine = VariableElimination(model := chain())
        engine.query(["A"])
        model.get_cpds("A").values[:] = [0.1, 0.9]
        assert_close(engine.query(["A"]).values, [0.1, 0.9])


def test_a_causal_query():
    model = network(
        binary("Z", [], 0.3), binary("X", "Z", 0.2, 0.9), binary("Y", "ZX", 0.1, 0.5, 0.4, 0.8)
    )
    with rq.accelerate() as calls:
        answer = CausalInference(model).query(["Y"], {"X": 1}, show_progress=False)
    assert_close(answer.values[1], 0.7 * 0.5 + 0.3 * 0.8)
    assert (calls.accelerated, calls.passed_on) == (3, 0)


@pytest.mark.skipif(IS_LEGACY, reason="pgmpy 0.1.26 makes its predictions itself")
@pytest.mark.parametrize("states", [(0, 1), ("no", "yes"), (False, True)])
@pytest.mark.parametrize("dtype", [None, object, "category"])
@pytest.mark.parametrize("has_gaps", [False, True])
def test_predictions_are_pgmpys_frames(states, dtype, has_gaps):
    model, (no, yes) = (
        chain(states=states, extra=[binary("D", "C", 0.3, 0.8, states={"C": states})]),
        states,
    )
    cells = {"C": [yes, no, yes, None if has_gaps else no], "A": [no, yes, yes, no]}
    data = pd.DataFrame(cells, index=pd.Index([7, 3, 5, 1], name="id"), dtype=dtype)
    for method in ["predict"] + ["predict_probability"] * (not has_gaps):
        expected = getattr(model, method)(data)
        with rq.accelerate() as calls:
            answer = getattr(model, method)(data)
        pd.testing.assert_frame_equal(answer, expected, check_dtype=not has_gaps)
        assert (calls.accelerated, calls.passed_on) == (1, 0)
