"""Small inputs with known answers, each after a kind of trouble that pgmpy users report."""

import numpy as np
import pandas as pd
import pytest

import pgmpy_requisite as rq
from tests.networks import binary, chain, copies, cpd, long_chain, network, snapshot
from tests.oracle import assert_close


def second_state(model, target, evidence=None, virtual=None):
    value = rq.RequisiteInference(model).query([target], evidence, virtual).values[1]
    return pytest.approx(value, abs=1e-6)


def test_forty_tiny_likelihoods_do_not_underflow():
    model = network(binary("H", [], 0.5), *(binary(k, "H", 1e-9, 1.02e-9) for k in range(40)))
    assert second_state(model, "H", dict.fromkeys(range(40), 1)) == 0.688283


ENGINE_CALLS = {
    "query": lambda engine, evidence: engine.query(["A"], evidence),
    "joint=False": lambda engine, evidence: engine.query(["A"], evidence, joint=False),
    "map_query": lambda engine, evidence: engine.map_query(["A"], evidence),
    "explanation": lambda engine, evidence: engine.map_query(evidence=evidence),
    "max_marginal": lambda engine, evidence: engine.max_marginal(["A"], evidence),
    "marginals": lambda engine, evidence: engine.marginals(evidence=evidence),
    "predict": lambda engine, evidence: engine.predict(pd.DataFrame([evidence])),
    "predict jointly": lambda engine, evidence: engine.predict(
        pd.DataFrame([evidence]), joint=True
    ),
    "predict_probability": lambda engine, evidence: engine.predict_probability(
        pd.DataFrame([evidence])
    ),
}


@pytest.mark.parametrize("call", ENGINE_CALLS)
def test_copies_that_disagree_are_impossible(call):
    with pytest.raises(rq.ImpossibleEvidenceError, match="'B'=0, 'C'=1"):
        ENGINE_CALLS[call](rq.RequisiteInference(copies()), {"B": 0, "C": 1})


def test_the_most_probable_explanation_covers_the_unobserved_nodes():
    assert rq.RequisiteInference(chain()).map_query(evidence={"C": 1}) == {"A": 1, "B": 1}


@pytest.mark.parametrize("names", ["ABC", (10, 20, 30)])
def test_empty_cells_are_unobserved_and_the_index_is_kept(names):
    a, b, c = names
    data = pd.DataFrame({b: [1, None, None], c: [0, 1, None]}, index=[7, 3, 3])
    result = rq.RequisiteInference(chain(names)).predict_probability(data)
    assert (list(result.index), list(result.columns)) == ([7, 3, 3], [f"{a}_0", f"{a}_1"])
    assert_close(result[f"{a}_1"], [0.658537, 0.540984, 0.3], 1e-6)


def test_sixty_marginals_of_a_chain_need_no_joint():
    result = rq.RequisiteInference(long_chain(61)).query(range(1, 61), {0: 1}, joint=False)
    assert list(result) == list(range(1, 61))
    assert_close([result[k].values[1] for k in result], [2 / 3 + 0.7**k / 3 for k in result])


@pytest.mark.parametrize("value", [2, 2.0, np.int64(2), "2"])
def test_states_named_by_numbers_are_not_positions(value):
    assert second_state(chain(states=(1, 2)), "A", {"B": value}) == 0.658537


@pytest.mark.parametrize(
    "call",
    [
        lambda model, evidence: rq.requisite(model, "A", evidence),
        lambda model, evidence: rq.prune(model, "A", evidence),
        lambda model, evidence: rq.RequisiteInference(model).log_evidence(evidence),
        lambda model, evidence: rq.RequisiteInference(model).cost("A", evidence),
        *(
            lambda m, e, call=call: call(rq.RequisiteInference(m), e)
            for call in ENGINE_CALLS.values()
        ),
    ],
)
def test_a_position_is_an_unknown_state_in_every_method(call):
    with pytest.raises(rq.UnknownStateError, match="'B' has no state 0; its states are 1, 2"):
        call(chain(states=(1, 2)), {"B": 0})


@pytest.mark.parametrize("names", ["ABC", (10, 20, 30)])
def test_virtual_evidence_multiplies_and_leaves_no_trace(names):
    model, (a, _, c) = chain(names), names
    engine, before = rq.RequisiteInference(model), snapshot(model)
    first, second = cpd(c, [], [0.2, 0.7]), cpd(c, [], [0.4, 0.9])
    for virtual, expected in (([first], 0.404255), ([first, second], 0.463169), (None, 0.3)):
        assert_close(engine.query([a], virtual_evidence=virtual).values[1], expected, 1e-6)
    assert engine.model is model
    assert snapshot(model) == before


def test_evidence_in_another_component_changes_nothing():
    model = chain(extra=[binary("X", [], 0.5), binary("Y", "X", 0.1, 0.7)])
    assert second_state(model, "A", {"B": 1, "Y": 1}) == 0.658537


def test_an_observed_parent_screens_off_the_rest_of_a_chain():
    sets = rq.requisite(chain(extra=[binary("D", "C", 0.1, 0.7)]), "D", dict.fromkeys("ABC", 1))
    assert (sets.probability_nodes, sets.observations) == ({"D"}, {"C"})


def test_one_of_these_states_is_evidence():
    states = {"W": range(3)}
    model = network(
        cpd("W", [], [0.5, 0.3, 0.2], states), binary("U", "W", 0.1, 0.6, 0.9, states=states)
    )
    assert second_state(model, "U", {"W": [1, 2]}) == 0.72
    assert second_state(model, "W", {"W": {1, 2}}) == 0.6


def test_a_missing_cpd_matters_only_when_it_is_requisite():
    model = chain()
    model.remove_cpds("A")
    assert second_state(model, "C", {"A": 1}) == 0.55
    with pytest.raises(rq.MissingCPDError, match="'A'"):
        rq.RequisiteInference(model).query(["C"])


def test_the_joint_of_45_independent_nodes_is_refused():
    model = network(*(binary(k, [], 0.5) for k in range(45)))
    with pytest.raises(rq.TooLargeError, match="TiB"):
        rq.RequisiteInference(model).query(list(model))
