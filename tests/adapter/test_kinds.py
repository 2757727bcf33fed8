import networkx as nx
import pytest
from pgmpy import models
from pgmpy.base import DAG, PDAG

import pgmpy_requisite as rq

MarkovNetwork = getattr(models, "DiscreteMarkovNetwork", models.MarkovNetwork)


@pytest.mark.parametrize(
    ("model", "advice"),
    [
        (MarkovNetwork([("A", "B")]), "needs directed arcs"),
        (models.JunctionTree(), "needs directed arcs"),
        (PDAG([("A", "B")], [("B", "C")]), "to_dag"),
        (nx.MultiDiGraph([("A", "B")]), "parallel arcs"),
        ("alarm", "example_model"),
        ([("A", "B")], "Pass a pgmpy Bayesian network"),
        (None, "Pass a pgmpy Bayesian network"),
    ],
    ids=lambda value: type(value).__name__,
)
@pytest.mark.parametrize(
    "call", [rq.requisite, rq.prune, rq.determined, lambda model, _: rq.RequisiteInference(model)]
)
def test_an_unsupported_model_gets_advice(call, model, advice):
    with pytest.raises(rq.InvalidModelError, match=advice):
        call(model, "A")


@pytest.mark.parametrize("call", [rq.requisite, rq.prune, rq.bounds])
def test_a_dynamic_network_is_pointed_to_unroll(call):
    with pytest.raises(rq.InvalidModelError, match=r"unroll\(dbn, slices\)"):
        call(models.DynamicBayesianNetwork([(("A", 0), ("A", 1))]), ("A", 1))


@pytest.mark.parametrize(
    ("kind", "advice"), [(DAG, "add CPDs"), (models.LinearGaussianBayesianNetwork, "Use prune")]
)
def test_inference_needs_a_discrete_network(kind, advice):
    with pytest.raises(rq.InvalidModelError, match=advice):
        rq.RequisiteInference(kind([("A", "B")]))
