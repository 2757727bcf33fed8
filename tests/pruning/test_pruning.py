import networkx as nx
import numpy as np
import pytest
from pgmpy.base import DAG
from pgmpy.factors.continuous import LinearGaussianCPD
from pgmpy.inference import BeliefPropagation, VariableElimination
from pgmpy.models import LinearGaussianBayesianNetwork, NaiveBayes

import pgmpy_requisite as rq
from tests.networks import (
    BayesianNetwork,
    binary,
    chain,
    random_network,
    random_query,
    shared_example,
    snapshot,
)
from tests.oracle import Joint, assert_close


@pytest.mark.parametrize("absorb", [False, True])
def test_a_pruned_model_has_the_posterior_of_the_whole_joint_table(generators, absorb):
    for rng in generators:
        model = random_network(rng)
        joint, before = Joint(model), snapshot(model)
        targets, evidence, virtual = random_query(rng, joint)
        pruned = rq.prune(model, targets, evidence, virtual, absorb_evidence=absorb)
        assert pruned.model.check_model()
        assert set(pruned.model) == pruned.sets.probability_nodes | pruned.placeholders
        assert not (absorb and pruned.placeholders)
        weights = {each.variable: each.values for each in pruned.virtual_evidence}
        assert_close(
            Joint(pruned.model).posterior(targets, pruned.evidence, weights),
            joint.posterior(targets, evidence, virtual),
        )
        assert snapshot(model) == before
        for new in pruned.model.cpds:
            old = model.get_cpds(new.variable)
            assert not np.shares_memory(new.values, old.values)
            assert new.state_names[new.variable] == old.state_names[old.variable]
            assert new.state_names[new.variable] is not old.state_names[old.variable]


def test_one_pruned_model_serves_all_values_of_the_same_nodes(generators):
    for rng in generators:
        model = random_network(rng)
        joint = Joint(model)
        targets, evidence, _ = random_query(rng, joint, soft=False)
        pruned, case = rq.prune(model, targets, list(evidence)), joint.draw(rng)
        assert_close(
            Joint(pruned.model).posterior(targets, {node: case[node] for node in pruned.evidence}),
            joint.posterior(targets, {node: case[node] for node in evidence}),
        )


@pytest.mark.parametrize("engine", [VariableElimination, BeliefPropagation])
def test_pgmpys_engines_take_the_pruned_model_and_its_evidence(engine):
    asia = shared_example("asia")
    pruned = rq.prune(asia, "lung", {"smoke": "YES", "asia": "no"}, [{"xray": [9, 2]}] * 2)
    answer = engine(pruned.model).query(["lung"], pruned.evidence, pruned.virtual_evidence)
    expected = Joint(asia).posterior(["lung"], {"smoke": "yes", "asia": "no"}, {"xray": [81, 4]})
    assert_close(answer.values, expected)


def test_a_placeholder_is_a_uniform_root_and_needs_no_cpd_of_its_own():
    model = chain(states=("no", "yes"))
    model.remove_cpds("A", "B")
    pruned = rq.prune(model, "C", {"A": "whatever", "B": "yes"})
    assert (pruned.placeholders, pruned.evidence) == ({"B"}, {"B": "yes"})
    assert pruned.model.get_cpds("B").values.tolist() == [0.5, 0.5]
    assert list(pruned.model.edges) == [("B", "C")]


def test_every_missing_requisite_cpd_is_listed():
    model = chain(extra=[binary("D", "C", 0.1, 0.2)])
    model.remove_cpds("A", "B", "D")
    with pytest.raises(rq.MissingCPDError, match="'A', 'B'") as caught:
        rq.prune(model, "C")
    assert caught.value.nodes == ("A", "B")


@pytest.mark.parametrize("kind", [nx.DiGraph, DAG, BayesianNetwork, LinearGaussianBayesianNetwork])
@pytest.mark.parametrize(
    ("absorb", "arcs"), [(False, [("B", "C"), ("C", "D")]), (True, [("C", "D")])]
)
def test_a_bare_structure_comes_back_as_its_own_class(kind, absorb, arcs):
    pruned = rq.prune(kind([*zip("ABCD", "BCDE")]), "D", ["B"], absorb_evidence=absorb)
    assert type(pruned.model) is kind
    assert list(pruned.model.edges) == arcs


def test_latents_and_attributes_are_kept_but_not_shared():
    model = chain()
    model.latents = {"A", "C"}
    model.nodes["A"]["tags"] = ["root"]
    model.edges["A", "B"]["weight"] = 3
    pruned = rq.prune(model, "B").model
    assert pruned.latents == {"A"}
    assert pruned.edges["A", "B"]["weight"] == 3
    assert pruned.nodes["A"]["tags"] == ["root"]
    pruned.latents = set()
    pruned.nodes["A"]["tags"].clear()
    assert (model.latents, model.nodes["A"]["tags"]) == ({"A", "C"}, ["root"])


def test_a_subclass_that_builds_itself_comes_back_pruned():
    class Plant(BayesianNetwork):
        def __init__(self, site):
            super().__init__([("A", "B"), ("B", "C")])
            self.add_cpds(*chain().cpds)
            self.site = site

    model = Plant("north")
    assert len(model.nodes) == 3  # networkx now keeps this view on the model
    pruned = rq.prune(model, "B").model
    assert (type(pruned), pruned.site, list(pruned.nodes)) == (Plant, "north", ["A", "B"])


def test_naive_bayes_keeps_track_of_its_features():
    model = NaiveBayes(["X", "Y"], "H")
    model.add_cpds(binary("H", [], 0.5), binary("X", "H", 0.1, 0.8), binary("Y", "H", 0.3, 0.4))
    pruned = rq.prune(model, "H", {"X": 1}).model
    assert (type(pruned), pruned.dependent, pruned.features) == (NaiveBayes, "H", {"X"})


def test_a_subgraph_view_gives_a_graph_of_its_own():
    pruned = rq.prune(nx.path_graph(5, nx.DiGraph).subgraph([1, 2, 3]), 2).model
    pruned.add_edge(2, 9)
    assert list(pruned.edges) == [(1, 2), (2, 9)]


def test_absorbing_needs_values():
    with pytest.raises(rq.RequisiteError, match="absorb_evidence=True needs the observed values"):
        rq.prune(chain(), "C", ["B"], absorb_evidence=True)


def test_an_observed_target_is_refused():
    with pytest.raises(ValueError, match="in both"):
        rq.prune(chain(), "B", {"B": 1})


def gaussian(equations):
    """Return a model from ``{node: (intercept, {parent: slope}, noise)}``."""
    model = LinearGaussianBayesianNetwork()
    model.add_nodes_from(equations)
    for node, (intercept, slopes, noise) in equations.items():
        model.add_edges_from((parent, node) for parent in slopes)
        model.add_cpds(LinearGaussianCPD(node, [intercept, *slopes.values()], noise, list(slopes)))
    return model


def conditional(model, target, evidence):
    """Return the mean and variance of a target, from the whole covariance matrix."""
    at = {node: k for k, node in enumerate(model)}
    slopes, intercepts, noise = np.zeros((len(at), len(at))), np.zeros(len(at)), np.zeros(len(at))
    for cpd in model.cpds:
        beta, variance = (cpd.beta, cpd.std**2) if hasattr(cpd, "std") else (cpd.mean, cpd.variance)
        row = at[cpd.variable]
        intercepts[row], noise[row] = beta[0], variance
        slopes[row, [at[parent] for parent in cpd.evidence]] = beta[1:]
    mixing = np.linalg.inv(np.eye(len(at)) - slopes)
    mean, cov = mixing @ intercepts, mixing @ np.diag(noise) @ mixing.T
    seen, t = [at[node] for node in evidence], at[target]
    gain = np.linalg.solve(cov[np.ix_(seen, seen)], cov[seen, t])
    return mean[t] + gain @ ([*evidence.values()] - mean[seen]), cov[t, t] - gain @ cov[seen, t]


@pytest.mark.parametrize("absorb", [False, True])
def test_a_pruned_gaussian_model_has_the_same_conditional(generators, absorb):
    for rng in generators[:15]:
        nodes = "abcdefg"
        slopes = [{p: rng.normal() for p in nodes[:k] if rng.random() < 0.3} for k in range(7)]
        model = gaussian({n: (rng.normal(), s, rng.uniform(0.5, 2)) for n, s in zip(nodes, slopes)})
        target, *seen = (nodes[k] for k in rng.permutation(7)[:4])
        evidence = {node: rng.normal() for node in seen}
        pruned = rq.prune(model, target, evidence, absorb_evidence=absorb)
        assert type(pruned.model) is LinearGaussianBayesianNetwork
        assert pruned.model.check_model()
        assert len(pruned.model) == len(pruned.sets.probability_nodes | pruned.placeholders)
        expected = conditional(model, target, evidence)
        assert_close(conditional(pruned.model, target, pruned.evidence), expected, 1e-9)


def test_a_gaussian_node_without_noise_is_deterministic():
    model = gaussian({"x": (0, {}, 1), "y": (1, {"x": 2}, 0), "z": (0, {"y": 1}, 1)})
    assert rq.determined(model, "x") == {"x", "y"}


def test_bad_gaussian_input_is_named():
    model = gaussian({"x": (0, {}, 1), "y": (1, {"x": np.nan}, 1), "z": (0, {"y": 1}, 1)})
    with pytest.raises(rq.InvalidModelError, match="'y' needs a finite"):
        rq.prune(model, "z")
    with pytest.raises(rq.RequisiteError, match="finite number, not 'high'"):
        rq.prune(model, "z", {"y": "high"})
    with pytest.raises(rq.RequisiteError, match="need discrete states"):
        rq.prune(model, "z", {"y": [1, 2]})
    model.add_edge("w", "z")
    with pytest.raises(rq.MissingCPDError, match="'w'"):
        rq.prune(model, "z", {"y": 1})
