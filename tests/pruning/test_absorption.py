import itertools

import networkx as nx
import numpy as np
import pytest
from pgmpy.factors.continuous import LinearGaussianCPD
from pgmpy.inference import VariableElimination
from pgmpy.models import LinearGaussianBayesianNetwork, NaiveBayes

import pgmpy_requisite as rq
from tests.cli.commands import run
from tests.networks import (
    IS_LEGACY,
    binary,
    chain,
    cpd,
    long_chain,
    network,
    random_network,
    random_query,
    shared_example,
    snapshot,
)
from tests.oracle import Joint, assert_close


@pytest.mark.parametrize("absorb_evidence", [False, True])
def test_the_posterior_is_the_joint_tables_and_no_table_is_too_large(generators, absorb_evidence):
    for rng in generators:
        model, limit = random_network(rng), int(rng.choice([1, 6, 20, 4096]))
        joint, before = Joint(model), snapshot(model)
        targets, evidence, virtual = random_query(rng, joint)
        plain = rq.prune(model, targets, evidence, virtual, None, absorb_evidence)
        pruned = rq.prune(model, targets, evidence, virtual, None, absorb_evidence, True, limit)
        assert pruned.model.check_model()
        assert nx.is_directed_acyclic_graph(pruned.model)
        assert pruned.absorbed == set(plain.model) - set(pruned.model)
        for each in pruned.model.cpds:
            assert each.values.size <= limit or each == plain.model.get_cpds(each.variable)
        weights = {each.variable: each.values for each in pruned.virtual_evidence}
        assert_close(
            Joint(pruned.model).posterior(targets, pruned.evidence, weights),
            joint.posterior(targets, evidence, virtual),
        )
        assert snapshot(model) == before


def test_pgmpy_answers_for_every_value_of_the_observed_nodes(generators):
    for rng in generators[:12]:
        joint = Joint(model := random_network(rng))
        targets, evidence, _ = random_query(rng, joint, soft=False)
        observed = [*evidence][:2]
        pruned = rq.prune(model, targets, observed, absorb_hidden=True)
        assert set(pruned.model) == {*targets, *pruned.evidence}
        engine = VariableElimination(pruned.model)
        for states in itertools.product(*map(joint.states.get, observed)):
            case = dict(zip(observed, states))
            if joint.weighted(case).any():
                answer = engine.query(targets, {node: case[node] for node in pruned.evidence})
                assert_close(answer.values, joint.posterior(targets, case))


def test_a_row_that_cannot_occur_is_uniform():
    model = network(binary("H", [], 0), binary("A", "H", 0, 1), binary("B", "H", 0.2, 0.9))
    table = rq.prune(model, ["A", "B"], absorb_hidden=True).model.get_cpds("B")
    assert_close(table.values, [[0.8, 0.5], [0.2, 0.5]])


def test_a_node_stays_if_a_number_would_underflow():
    model = network(binary("H", [], 1e-200), binary("A", "H", 0, 1e-200))
    assert not rq.prune(model, "A", absorb_hidden=True).absorbed


def test_rows_a_little_off_one_do_not_add_up_to_a_model_that_pgmpy_refuses():
    later = (cpd(k, [k - 1], [[0.5, 0.508], [0.3, 0.708]]) for k in range(1, 4))
    model = network(binary(0, [], 0.3), *later)
    pruned = rq.prune(model, 3, absorb_hidden=True).model
    assert pruned.check_model()
    assert_close(Joint(pruned).posterior([3]), Joint(model).posterior([3]))


def test_a_long_chain_becomes_one_arc():
    pruned = rq.prune(long_chain(3000), 2999, [0], absorb_hidden=True)
    assert_close(pruned.model.get_cpds(2999).values[1], [2 / 3, 2 / 3])
    assert list(pruned.model.edges) == [(0, 2999)]


def moments(model, nodes):
    """Return the mean and covariance of some nodes, from the equations."""
    at = {node: k for k, node in enumerate(model)}
    slopes, intercepts, variances = np.zeros((len(at), len(at))), *np.zeros((2, len(at)))
    for each in model.cpds:
        k, beta = at[each.variable], each.mean if IS_LEGACY else each.beta
        intercepts[k], variances[k] = beta[0], each.variance if IS_LEGACY else each.std**2
        slopes[k, [at[parent] for parent in each.evidence]] = beta[1:]
    effects = np.linalg.inv(np.eye(len(at)) - slopes)[[at[node] for node in nodes]]
    return effects @ intercepts, effects * variances @ effects.T


def random_gaussian(rng, spreads):
    model = LinearGaussianBayesianNetwork()
    for node in "abcdefg":
        parents = [each for each in model if rng.random() < 0.45]
        model.add_node(node)
        model.add_edges_from((parent, node) for parent in parents)
        beta = rng.normal(size=len(parents) + 1).tolist()
        model.add_cpds(LinearGaussianCPD(node, beta, float(rng.choice(spreads)), parents))
    return model


def test_a_linear_gaussian_network_keeps_its_marginal(generators):
    for rng in generators[:20]:
        model = random_gaussian(rng, [0, 0.5, 2])
        kept = rng.permutation(list(model))[:3].tolist()
        pruned = rq.prune(model, kept, absorb_hidden=True).model
        assert set(pruned) == set(kept)
        for actual, expected in zip(moments(pruned, kept), moments(model, kept)):
            assert_close(actual, expected, 1e-8)


@pytest.mark.parametrize("absorb_evidence", [False, True])
def test_and_its_posterior(generators, absorb_evidence):
    def posterior(model, target, evidence):
        mean, covariance = moments(model, [target, *evidence])
        gains = np.linalg.solve(covariance[1:, 1:], covariance[0, 1:])
        shift = gains @ ([*evidence.values()] - mean[1:])
        return mean[0] + shift, covariance[0, 0] - gains @ covariance[0, 1:]

    for rng in generators[:20]:
        model = random_gaussian(rng, [0.5, 2])
        target, *observed = rng.permutation(list(model))[:3].tolist()
        evidence = dict(zip(observed, rng.normal(size=2)))
        pruned = rq.prune(model, target, evidence, None, None, absorb_evidence, True)
        expected = posterior(model, target, evidence)
        assert_close(posterior(pruned.model, target, pruned.evidence), expected, 1e-8)


def test_a_structure_gets_the_arcs_that_its_numbers_would_need():
    pruned = rq.prune(nx.DiGraph(["HA", "HB", "GH"]), ["A", "B", "G"], absorb_hidden=True)
    assert set(pruned.model.edges) == {("G", "A"), ("G", "B"), ("A", "B")}
    with pytest.raises(rq.InvalidModelError, match="cycle"):
        rq.prune(nx.DiGraph(["AB", "BC", "CA"]), "A", absorb_hidden=True)


def test_naive_bayes_without_its_class_is_an_ordinary_network():
    model = NaiveBayes(["a", "b"], "c")
    model.add_cpds(binary("c", [], 0.3), binary("a", "c", 0.2, 0.9), binary("b", "c", 0.1, 0.6))
    pruned = rq.prune(model, "a", ["b"], absorb_hidden=True).model
    assert not isinstance(pruned, NaiveBayes)
    assert_close(
        VariableElimination(pruned).query(["a"], {"b": 1}).values,
        Joint(model).posterior("a", {"b": 1}),
    )


@pytest.mark.parametrize("limit", [0, -1, 2.5, "9", None, True])
def test_max_entries_is_checked(limit):
    with pytest.raises(rq.RequisiteError, match="`max_entries` is a whole number"):
        rq.prune(chain(), "C", absorb_hidden=True, max_entries=limit)


def test_the_reasons_and_the_picture_say_what_was_absorbed():
    pruned = rq.prune(chain(), "C", ["A"], absorb_hidden=True)
    assert ["absorbed" in str(pruned.explain(node)) for node in "ABC"] == [False, True, False]
    assert pruned.sets.to_frame()["reason"].str.contains("absorbed").tolist() == [
        False,
        True,
        False,
    ]
    assert ">absorbed<" in rq.draw(pruned).svg


@pytest.mark.parametrize("extension", ["bif", "xmlbif", "net", "xdsl", "dne"])
def test_the_command_writes_a_model_over_the_inputs_and_outputs(extension, tmp_path):
    path = tmp_path / f"small.{extension}"
    run("prune", "asia", "-q", "lung", "-e", "xray", "-e", "dysp", "--absorb-hidden", "-o", path)
    small, evidence = rq.read_model(path), {"xray": "yes", "dysp": "no"}
    assert set(small) == {"lung", "xray", "dysp"}
    expected = Joint(shared_example("asia")).posterior(["lung"], evidence)
    assert_close(Joint(small).posterior(["lung"], evidence), expected)
