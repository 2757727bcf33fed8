import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from pgmpy.inference import VariableElimination

import pgmpy_requisite as rq
from tests.cli.commands import run
from tests.networks import binary, cpd, network, random_network, random_query, shared_example
from tests.oracle import Joint, assert_close

ASIA = shared_example("asia")


def truncated(model, do):
    """Return the model in which each intervened node is a root that is certain of its state."""
    roots = {
        node: cpd(node, [], [state == do[node] for state in states], {node: states})
        for node in do
        for states in [model.get_cpds(node).state_names[node]]
    }
    return network(*(roots.get(each.variable, each) for each in model.cpds))


def experiment(rng):
    model = random_network(rng)
    states = Joint(model).states
    done = [list(model)[at] for at in rng.permutation(len(model))[: rng.integers(1, 3)]]
    do = {node: states[node][rng.integers(len(states[node]))] for node in done}
    cut = truncated(model, do)
    targets, evidence, virtual = random_query(rng, Joint(cut))
    return model, cut, [node for node in targets if node not in do], evidence, virtual, do


def test_each_answer_is_that_of_the_truncated_product(generators):
    for rng in generators:
        model, cut, targets, evidence, virtual, do = experiment(rng)
        engine, joint = rq.RequisiteInference(model), Joint(cut)
        for node, factor in engine.marginals(list(model), evidence, virtual, do=do).items():
            assert_close(factor.values, joint.posterior([node], evidence, virtual))
        chance = joint.weighted(evidence, virtual).sum()
        assert engine.log_evidence(evidence, virtual, do=do) == pytest.approx(
            np.log(chance), abs=1e-9
        )
        if not targets:
            continue
        expected = joint.posterior(targets, evidence, virtual)
        assert_close(engine.query(targets, evidence, virtual, do=do).values, expected)
        best = engine.map_query(targets, evidence, virtual, do=do)
        at = tuple(joint.states[node].index(best[node]) for node in targets)
        assert expected[at] == pytest.approx(expected.max())
        pruned = rq.prune(model, targets, evidence, virtual, absorb_hidden=True, do=do)
        weights = {it.variable: it.values for it in pruned.virtual_evidence}
        assert_close(Joint(pruned.model).posterior(targets, pruned.evidence, weights), expected)


def test_the_sets_are_those_of_the_graph_without_the_arcs_into_the_intervened(generators):
    for rng in generators:
        model, cut, targets, evidence, _, do = experiment(rng)
        if not targets:
            continue
        observed = [node for node in evidence if node not in targets]
        sets = rq.requisite(model, targets, observed, deterministic=(), do=do)
        graph, given = nx.DiGraph(cut.edges), {*observed, *do}
        graph.add_nodes_from(model)
        graph.add_edges_from((("CPD", node), node) for node in model if node not in do)
        assert sets.probability_nodes == {
            node
            for node in model
            if node not in do and not nx.is_d_separator(graph, {("CPD", node)}, {*targets}, given)
        }
        assert sets.observations == {
            n for n in given if not nx.is_d_separator(graph, {n}, {*targets}, given - {n})
        }


def test_setting_is_not_seeing():
    engine = rq.RequisiteInference(ASIA)
    assert_close(engine.query("smoke", do={"bronc": "yes"}).values, [0.5, 0.5])
    assert_close(engine.query("smoke", {"bronc": "yes"}).values, [2 / 3, 1 / 3])
    pruned = rq.prune(ASIA, "dysp", do={"bronc": "yes"})
    answer = VariableElimination(pruned.model).query(["dysp"], pruned.evidence, show_progress=False)
    assert_close(answer.values, Joint(truncated(ASIA, {"bronc": "yes"})).posterior(["dysp"]))
    assert "intervention on 'bronc' is requisite" in str(pruned.explain("bronc"))
    assert "set to yes" in rq.draw(pruned.sets).svg


def test_an_intervened_nodes_cpd_is_never_needed():
    model = network(binary("A", [], 0.3), binary("C", "AB", 0.1, 0.2, 0.3, 0.4))
    model.add_edge("A", "B")
    assert_close(rq.RequisiteInference(model).query("C", do={"B": 1}).values, [0.74, 0.26])
    assert_close(rq.bounds(model, "C", do={"B": 1}).loc[1], [0.26, 0.26])
    assert set(rq.sensitivity(model, "C", 1, do={"B": 1})["node"]) == {"A", "C"}
    report = rq.audit(model, rq.Query("C", do={"B": 1}))
    assert (report.missing, report.needed_parameters) == ([], 3)


def test_rows_are_weighed_as_if_a_node_that_is_set_to_any_state_had_no_causes():
    draft = rq.Draft("A -> B -> C; A -> C")
    draft.set("A", [0.75, 0.25])
    draft.set_table("B", [[1, 0], [0, 1]])
    assert_close(rq.audit(draft, rq.Query("C", do=["B"])).rows["weight"], [3 / 8] * 2 + [1 / 8] * 2)


@pytest.mark.parametrize(
    ("evidence", "do", "message"),
    [
        ({"smoke": "no"}, {"smoke": "yes"}, "'smoke' is set to 'yes' by `do`, but the evidence"),
        (None, {"smoke": ["yes", "no"]}, "exactly one state"),
        (None, {"smoke": None}, "exactly one state"),
        (None, {"smoke": "often"}, "no state 'often'"),
        (None, ["smoke"], "pass `do` as"),
        (None, {"lung": "yes"}, "both `variables` and `do`"),
    ],
)
def test_a_bad_intervention_is_named(evidence, do, message):
    with pytest.raises(rq.RequisiteError, match=message):
        rq.RequisiteInference(ASIA).query("lung", evidence, do=do)


def test_query_files_and_commands_take_interventions(tmp_path):
    path = Path(__file__).parents[1] / "elicitation" / "fixtures" / "queries-v2.toml"
    assert rq.audit(ASIA, path).needed_parameters == 1
    question = "asia", "-q", "xray", "--do", "either=yes"
    assert json.loads(run("query", *question, "--json")[0])["xray"]["yes"] == pytest.approx(0.98)
    assert json.loads(run("sets", *question, "--json")[0])["probability_nodes"] == ["xray"]
    assert "1 of 18 parameters" in run("audit", *question)[0]
    assert "2 of 8 nodes" in run("prune", *question, "-o", tmp_path / "small.bif")[0]
    run("draw", *question, "-o", tmp_path / "do.svg")
    assert "set to yes" in (tmp_path / "do.svg").read_text()
    assert "Leave out one" in run("query", *question, "-e", "either=no", status=2)[1]
