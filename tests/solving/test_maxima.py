import networkx as nx
import numpy as np
import pytest
from pgmpy.inference import VariableElimination

import pgmpy_requisite as rq
from tests.networks import (
    chain,
    cpd,
    long_chain,
    network,
    random_network,
    random_query,
    shared_example,
)
from tests.oracle import Joint, assert_close


@pytest.mark.usefixtures("every_way")
def test_a_map_query_attains_the_maximum_of_the_joint_table(generators):
    for rng in generators:
        model = random_network(rng, 9)
        joint, engine = Joint(model), rq.RequisiteInference(model)
        targets, evidence, virtual = random_query(rng, joint, most_targets=4)
        for variables in (targets, None):
            found = engine.map_query(variables, evidence, virtual)
            assert set(variables or set(model) - set(evidence)) <= set(found)
            table = joint.posterior(list(found), evidence, virtual)
            at = tuple(joint.states[node].index(state) for node, state in found.items())
            assert_close(table[at], table.max())


@pytest.mark.usefixtures("every_way")
def test_a_max_marginal_maximises_the_ancestors_and_sums_the_rest(generators):
    for rng in generators:
        model = random_network(rng, 9)
        joint, engine = Joint(model), rq.RequisiteInference(model)
        targets, evidence, _ = random_query(rng, joint, most_targets=3, soft=False)
        ancestors = {a for node in (*targets, *evidence) for a in nx.ancestors(model, node)}
        table = joint.posterior([*targets, *(ancestors - set(targets))], evidence)
        table = table.max(axis=tuple(range(len(targets), table.ndim)))
        assert_close(engine.max_marginal(targets, evidence), table.max() / table.sum())
        everything = joint.posterior(joint.nodes, evidence)
        assert_close(engine.max_marginal(evidence=evidence), everything.max())


@pytest.mark.parametrize(
    "query", [(), (["dysp"],), (["bronc", "tub"], {"dysp": "yes"}), (["xray"], {"smoke": "no"})]
)
def test_max_marginal_is_pgmpys_number(query):
    asia = shared_example("asia")
    expected = VariableElimination(asia).max_marginal(*query, show_progress=False)
    assert rq.RequisiteInference(asia).max_marginal(*query) == pytest.approx(expected)


def test_marginal_map_is_not_a_part_of_the_most_probable_explanation():
    states = {"B": range(3)}
    model = network(cpd("A", [], [0.4, 0.6]), cpd("B", "A", [[1, 0, 0], [0.4, 0.3, 0.3]], states))
    engine = rq.RequisiteInference(model)
    assert engine.map_query() == {"A": 0, "B": 0}
    assert engine.map_query("A") == {"A": 1}


def test_the_explanation_of_two_thousand_nodes_needs_no_joint():
    found = rq.RequisiteInference(long_chain(2000)).map_query()
    assert np.array_equal(list(found.values()), np.ones(2000))


@pytest.mark.parametrize("method", ["map_query", "max_marginal"])
def test_an_observed_target_is_a_value_error(method):
    with pytest.raises(ValueError, match="in both"):
        getattr(rq.RequisiteInference(chain()), method)(["B"], {"B": 1})
