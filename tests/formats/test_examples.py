import gzip
import re

import networkx as nx
import numpy as np
import pytest
from pgmpy.inference import VariableElimination
from pgmpy.models import LinearGaussianBayesianNetwork
from pgmpy.readwrite import BIFReader

import pgmpy_requisite as rq
from pgmpy_requisite import adapter
from pgmpy_requisite.formats.examples import BNLEARN_NETWORKS
from tests.networks import IS_LEGACY, BayesianNetwork, shared_example
from tests.oracle import assert_close

ROUNDING_IN_THE_FILES = 1e-6


def text_of(name):
    return gzip.decompress(adapter.bundled_example(name).read_bytes()).decode()


def sampled_case(model, rng):
    cpds, case = {cpd.variable: cpd for cpd in model.cpds}, {}
    for node in nx.topological_sort(model):
        row = cpds[node].values[(slice(None), *(case[p] for p in cpds[node].variables[1:]))]
        case[node] = rng.choice(len(row), p=row)
    return {node: cpds[node].state_names[node][at] for node, at in case.items()}


@pytest.mark.parametrize("name", BNLEARN_NETWORKS)
def test_each_row_of_the_file_is_in_its_place(name):
    model = shared_example(name)
    assert type(model) is BayesianNetwork
    cpds = {cpd.variable: cpd for cpd in model.cpds}
    blocks = re.findall(r"probability \( (.*) \) \{\n([^}]*)\}", text_of(name))
    assert len(blocks) == len(model)
    for head, body in blocks:
        node, *parents = re.split(r" \| |, ", head)
        assert cpds[node].variables == [node, *parents]
        assert list(model.pred[node]) == parents
        rows = re.findall(r"(?:\((.*)\)|table) (.*);", body)
        found = [
            cpds[node].values[
                (slice(None), *map(cpds[node].get_state_no, parents, key.split(", ")))
            ]
            for key, _ in rows
        ]
        written = np.array([numbers.split(", ") for _, numbers in rows], dtype=float)
        assert_close(found, written, ROUNDING_IN_THE_FILES)


def test_a_model_is_the_one_that_pgmpy_reads():
    theirs = BIFReader(string=text_of("child"), **({"n_jobs": 1} if IS_LEGACY else {})).get_model()
    ours = rq.example_model("child")
    assert (list(ours), set(ours.edges)) == (list(theirs), set(theirs.edges))
    assert all(ours.get_cpds(node) == theirs.get_cpds(node) for node in theirs)


@pytest.mark.parametrize("name", BNLEARN_NETWORKS)
def test_queries_and_pruned_models_agree_with_pgmpy(name):
    model, rng = shared_example(name), np.random.default_rng(0)
    pgmpy, ours = VariableElimination(model), rq.RequisiteInference(model)
    # pgmpy's plans follow the hash seed, and deep in the hard networks some take minutes.
    nodes = [node for node in model if len(nx.ancestors(model, node)) <= 25]
    for findings in (0, 2, 4):
        target, *observed = (nodes[at] for at in rng.permutation(len(nodes))[: 1 + findings])
        case = sampled_case(model, rng)
        evidence = {node: case[node] for node in observed}
        expected = pgmpy.query([target], evidence).values
        assert_close(ours.query([target], evidence).values, expected, 1e-9)
        pruned = rq.prune(model, target, evidence, absorb_evidence=findings > 2)
        answer = VariableElimination(pruned.model).query([target], pruned.evidence)
        assert_close(answer.values, expected, 1e-9)


def test_each_call_gives_a_new_model_whatever_the_letter_case():
    rq.example_model("asia").remove_node("asia")
    assert len(rq.example_model(" Asia ")) == 8


@pytest.mark.skipif(IS_LEGACY, reason="pgmpy 0.1.26 has only the discrete examples")
def test_other_examples_come_from_pgmpys_loader():
    assert isinstance(rq.example_model("ecoli70"), LinearGaussianBayesianNetwork)


def test_an_unknown_example_comes_with_the_known_ones():
    with pytest.raises(rq.RequisiteError, match=r"did you mean 'alarm'\? .*'win95pts'"):
        rq.example_model("alarms")
