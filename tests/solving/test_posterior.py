import numpy as np
import pytest

import pgmpy_requisite as rq
from tests.networks import (
    binary,
    chain,
    copies,
    long_chain,
    network,
    random_network,
    random_query,
    shared_example,
)
from tests.oracle import Joint, assert_close


@pytest.mark.usefixtures("every_way")
def test_marginals_and_the_evidence_have_the_probabilities_of_the_joint_table(generators):
    for rng in generators:
        model = random_network(rng, 10)
        joint, engine = Joint(model), rq.RequisiteInference(model)
        _, evidence, virtual = random_query(rng, joint)
        named = [node for node in model if rng.random() < 0.5]
        for variables in (None, named or None):
            found = engine.marginals(variables, evidence, virtual)
            if variables:
                assert list(found) == variables
            else:
                assert set(model) - set(evidence) <= set(found)
                assert not any(isinstance(evidence.get(node), str) for node in found)
            for node, factor in found.items():
                assert factor.state_names == {node: joint.states[node]}
                assert_close(factor.values, joint.posterior([node], evidence, virtual))
        expected = np.log(joint.weighted(evidence, virtual).sum())
        assert_close(engine.log_evidence(evidence, virtual), expected)


@pytest.mark.usefixtures("every_way")
def test_checked_evidence_is_impossible_exactly_when_the_joint_table_says_so(generators):
    outcomes = set()
    for rng in generators:
        model = random_network(rng, kinds=("function", "zeros"))
        joint, (target, *others) = Joint(model), list(model)
        evidence = {n: str(rng.choice(joint.states[n])) for n in others if rng.random() < 0.5}
        engine = rq.RequisiteInference(model, check_evidence=True)
        possible = joint.weighted(evidence).sum() > 0
        outcomes.add(possible)
        assert (engine.log_evidence(evidence) > -np.inf) == possible
        for method in (engine.query, engine.marginals, engine.map_query, engine.max_marginal):
            if possible:
                method([target], evidence)
            else:
                with pytest.raises(rq.ImpossibleEvidenceError):
                    method([target], evidence)
    assert outcomes == {False, True}


def test_evidence_that_is_impossible_only_where_it_is_ignored_needs_the_check():
    engine, evidence = rq.RequisiteInference(copies()), {"A": 0, "B": 1}
    assert_close(engine.query("C", evidence).values, [1, 0])
    engine.check_evidence = True
    with pytest.raises(rq.ImpossibleEvidenceError, match="'A'=0, 'B'=1"):
        engine.query("C", evidence)


def test_no_evidence_has_probability_one_and_no_weight_has_none():
    engine = rq.RequisiteInference(chain())
    assert engine.log_evidence({}) == 0
    assert engine.log_evidence({"B": []}) == -np.inf
    assert engine.log_evidence({"B": 1}, {"B": [1, 0]}) == -np.inf


def test_the_logarithm_of_very_unlikely_evidence_is_exact():
    engine = rq.RequisiteInference(long_chain(2001))
    expected = np.log(0.7) + 1000 * np.log(0.2) + 1000 * np.log(0.1)
    assert engine.log_evidence({k: k % 2 for k in range(2001)}) == pytest.approx(expected, 1e-13)


def test_all_marginals_survive_findings_that_underflow():
    first = [binary(k, "H", 0.9, 0.001) for k in range(1000)]
    second = [binary(k, ["copy"], 0.001, 0.9) for k in range(1000, 2000)]
    model = network(binary("H", [], 0.3), binary("copy", "H", 0, 1), *first, *second)
    engine, evidence = rq.RequisiteInference(model), dict.fromkeys(range(2000), 1)
    assert_close(
        [f.values for f in engine.marginals(None, evidence).values()], [[0.7, 0.3]] * 2, 1e-10
    )
    assert engine.map_query(evidence=evidence) == {"H": 0, "copy": 0}
    assert engine.max_marginal(evidence=evidence) == pytest.approx(0.7, abs=1e-10)


def test_with_every_node_observed_there_is_nothing_to_answer():
    engine, evidence = rq.RequisiteInference(chain()), dict.fromkeys("ABC", 1)
    assert engine.marginals(evidence=evidence) == engine.map_query(evidence=evidence) == {}


@pytest.mark.parametrize("name", ["link", "munin1"])
def test_all_marginals_of_a_hard_network_fit_in_little_memory(name):
    from pgmpy.inference import VariableElimination

    model = shared_example(name)
    found = rq.RequisiteInference(model, memory_limit=100_000_000).marginals()
    assert list(found) == list(model)
    pgmpy = VariableElimination(model)
    for node in list(model)[:20]:
        assert_close(found[node].values, pgmpy.query([node]).values, 1e-9)
