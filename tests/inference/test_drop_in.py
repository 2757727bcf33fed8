"""What programs written for VariableElimination rely on."""

import inspect
from itertools import combinations

import networkx as nx
import pandas as pd
import pytest
from pgmpy.inference import VariableElimination

import pgmpy_requisite as rq
from tests.networks import IS_LEGACY, chain, random_network, shared_example

METHODS = [name for name in vars(VariableElimination) if not name.startswith("_")]
needs_algo = pytest.mark.skipif(IS_LEGACY, reason="pgmpy 0.1.26 has no predict(algo=...)")


@pytest.mark.parametrize("name", METHODS)
def test_each_method_has_pgmpys_arguments_and_defaults(name):
    ours, theirs = (
        [(p.name, p.default) for p in inspect.signature(getattr(cls, name)).parameters.values()]
        for cls in (rq.RequisiteInference, VariableElimination)
    )
    assert ours in (theirs, [*theirs, ("do", None)])


@needs_algo
def test_a_model_predicts_with_the_engine_as_its_algorithm():
    asia = shared_example("asia")
    data = pd.DataFrame({"smoke": ["yes", "no", "yes"], "xray": ["yes", None, "no"]})
    ours, theirs = (asia.predict(data, algo=algo) for algo in (rq.RequisiteInference, None))
    pd.testing.assert_frame_equal(ours, theirs, check_like=True)


@needs_algo
def test_a_model_draws_predictions_with_the_engine():
    data = pd.DataFrame({"B": [1] * 2000})
    drawn = chain().predict(data, algo=rq.RequisiteInference, stochastic=True, seed=0)
    assert drawn["A"].mean() == pytest.approx(0.658537, abs=0.05)


def test_the_induced_graph_is_the_moral_graph_filled_in(generators):
    for rng in generators:
        model = random_network(rng)
        order = [list(model)[at] for at in rng.permutation(len(model))]
        expected = nx.moral_graph(nx.DiGraph(model))
        for at, node in enumerate(order):
            expected.add_edges_from(combinations(set(expected[node]) - set(order[:at]), 2))
        engine = rq.RequisiteInference(model)
        graph = engine.induced_graph(order)
        assert set(graph) == set(model)
        assert set(map(frozenset, graph.edges)) == set(map(frozenset, expected.edges))
        assert engine.induced_width(order) == max(map(len, nx.find_cliques(expected))) - 1


def test_the_induced_width_is_pgmpys():
    alarm = shared_example("alarm")
    ours, theirs = rq.RequisiteInference(alarm), VariableElimination(alarm)
    assert ours.induced_width(list(alarm)) == theirs.induced_width(list(alarm))


def test_an_order_must_hold_every_node():
    with pytest.raises(ValueError, match="leaves out 'B'"):
        rq.RequisiteInference(chain()).induced_graph(["A", "C"])
