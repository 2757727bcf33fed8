import pickle

import networkx as nx
import pytest
from pgmpy.base import DAG

import pgmpy_requisite as rq
from tests import oracle
from tests.networks import (
    BayesianNetwork,
    binary,
    chain,
    coins,
    cpd,
    network,
    random_network,
    random_query,
    random_rows,
    shared_example,
)
from tests.oracle import Joint, assert_close

FIGURE_3 = [(1, 2), (3, 2), (3, 6), (4, 5), (5, 6)]
COINS = ["Coin 1", "Coin 2"]


@pytest.mark.parametrize("kind", [nx.DiGraph, DAG, BayesianNetwork])
def test_figure_3_on_every_kind_of_structure(kind):
    sets = rq.requisite(kind(FIGURE_3), 6, [2, 5, 4])
    assert sets.probability_nodes == {1, 2, 3, 6}
    assert sets.observations == {2, 5}
    assert sets.ignored_evidence == {4}
    assert sets.irrelevant == {2, 4, 5}
    assert {type(sets.probability_nodes), type(sets.irrelevant)} == {frozenset}


def test_the_coins_are_irrelevant_to_each_other_until_the_prize_is_known():
    assert rq.d_separated(coins(), *COINS)
    assert not rq.d_separated(coins(), *COINS, given="Win Prize")


def test_both_coins_determine_the_prize():
    assert rq.determined(coins(), COINS) == {*COINS, "Win Prize"}
    assert rq.determined(coins(), "Coin 1") == {"Coin 1"}
    assert rq.determined(coins(), COINS, deterministic=()) == set(COINS)
    sets = rq.requisite(coins(), "Win Prize", COINS)
    assert (sets.probability_nodes, sets.observations) == ({"Win Prize"}, set(COINS))
    assert sets.irrelevant == {*COINS, "Win Prize"}


def test_a_determined_node_separates_its_children_unless_determinism_is_turned_off():
    children = [binary(name, ["Win Prize"], 0.2, 0.7) for name in ("smile", "party")]
    model = network(*coins().cpds, *children)
    assert rq.d_separated(model, "smile", "party", COINS)
    assert not rq.d_separated(model, "smile", "party", COINS, deterministic=())
    assert rq.d_separated(nx.DiGraph(model.edges), "smile", "party", COINS, ["Win Prize"])


def test_naming_a_chance_node_as_deterministic_is_an_error():
    with pytest.raises(rq.InvalidModelError, match=r"'Coin 1'.* not a function"):
        rq.requisite(coins(), "Win Prize", deterministic=["Coin 1"])


def test_a_function_of_other_parents_than_the_graph_has_is_not_trusted():
    model = coins()
    model.add_edge("Wind", "Win Prize")
    assert rq.determined(model, [*COINS, "Wind"]) == {*COINS, "Wind"}


def test_irrelevant_nodes_are_those_without_an_active_path(generators):
    for rng in generators:
        model = random_network(rng, 7)
        targets, evidence, _ = random_query(rng, Joint(model), soft=False)
        functions = [c.variable for c in model.cpds if set(c.values.ravel()) <= {0, 1}]
        expected = {
            node
            for node in model
            if not any(oracle.has_active_path(model, j, node, evidence, functions) for j in targets)
        }
        assert rq.requisite(model, targets, evidence).irrelevant == expected
        assert {n for n in model if rq.d_separated(model, targets, n, evidence)} == expected


def test_nothing_outside_the_requisite_sets_changes_the_posterior(generators):
    for rng in generators:
        model = random_network(rng)
        joint = Joint(model)
        targets, evidence, virtual = random_query(rng, joint)
        sets = rq.requisite(model, targets, evidence, virtual)
        expected = joint.posterior(targets, evidence, virtual)
        for each in model.cpds:
            if each.variable not in sets.probability_nodes:
                rows = random_rows(rng, each.values[0].size, len(each.values), "plain")
                each.values = rows.T.reshape(each.values.shape)
        for node in sets.ignored_evidence:
            states = joint.states[node]
            if node in virtual:
                virtual[node] = rng.uniform(0.1, 1, len(states))
            if isinstance(evidence.get(node), str):
                evidence[node] = states[rng.integers(len(states))]
        assert_close(Joint(model).posterior(targets, evidence, virtual), expected)


def test_virtual_evidence_opens_a_collider_and_does_not_block_a_chain():
    sets = rq.requisite(coins(), "Coin 1", virtual_evidence={"Win Prize": [0.2, 0.7]})
    assert (len(sets.probability_nodes), sets.observations) == (3, {"Win Prize"})
    assert rq.requisite(chain(), "C", {"B": [0, 1]}).probability_nodes == {"A", "B", "C"}
    assert rq.requisite(chain(), "A", {"B": 1}, {"C": [1, 2]}).ignored_evidence == {"C"}


def test_a_bare_name_may_be_zero_or_a_tuple():
    graph = nx.DiGraph([(0, (0, 1)), (1, "two words")])
    assert rq.requisite(graph, 0).variables == (0,)
    assert rq.requisite(graph, (0, 1), 0).variables == ((0, 1),)
    assert rq.requisite(graph, (0, 1), 0).observations == {0}
    assert rq.requisite(graph, (1, 0)).variables == (1, 0)
    assert rq.requisite(graph, "two words").probability_nodes == {1, "two words"}


def test_a_cyclic_graph_is_taken_as_it_is():
    graph = nx.DiGraph(["ab", "bc", "ca", "cd"])
    assert rq.requisite(graph, "a").probability_nodes == set("abc")


@pytest.mark.parametrize(
    "call",
    [
        lambda model: rq.requisite(model, "Smoke"),
        lambda model: rq.requisite(model, "lung", ["smok"]),
        lambda model: rq.requisite(model, "lung", {"smok": "yes"}),
        lambda model: rq.requisite(model, "lung", virtual_evidence={"smok": [1, 2]}),
        lambda model: rq.requisite(model, "lung", deterministic="smok"),
        lambda model: rq.requisite(model, "lung").explain("smok"),
        lambda model: rq.d_separated(model, "lung", "smok"),
        lambda model: rq.determined(model, "smok"),
        lambda model: rq.prune(model, ["smok"]),
        lambda model: rq.RequisiteInference(model).query(["lung"], {"smok": "yes"}),
    ],
)
def test_an_unknown_node_comes_with_close_matches(call):
    with pytest.raises(rq.UnknownNodeError, match="did you mean 'smoke'"):
        call(shared_example("asia"))


def test_a_name_without_a_hash_is_an_unknown_node():
    with pytest.raises(rq.UnknownNodeError, match=r"\['A'\]"):
        rq.requisite(chain(), [["A"]])


@pytest.mark.parametrize(
    ("node", "trail", "words"),
    [
        (6, (6,), "CPD of 6 is requisite, because it is queried."),
        (1, (6, 3, 2, 1), "from its child 2 (6 <- 3 -> 2 <- 1)."),
        (2, (6, 3, 2), "observation and the CPD of 2 are requisite"),
        (5, (6, 5), "observation of 5 is requisite but its CPD is not"),
        (7, (6, 7), "neither it nor any descendant is observed"),
        (4, (), "observation of 4 is ignored"),
        (8, (), "8 is not needed, because no queried node depends on it, given the evidence."),
    ],
)
def test_each_kind_of_node_is_explained(node, trail, words):
    why = rq.requisite(nx.DiGraph([*FIGURE_3, (6, 7), (8, 7)]), 6, [2, 4, 5]).explain(node)
    assert why.trail == trail
    assert words in str(why)


def test_determined_nodes_and_likelihoods_are_explained():
    assert "is fixed by" in str(rq.requisite(coins(), "Win Prize", COINS).explain("Win Prize"))
    assert "evidence on it are" in str(rq.requisite(chain(), "A", {"C": [0, 1]}).explain("C"))
    assert "is ignored" in str(rq.requisite(chain(), "A", ["B"], {"C": [1, 2]}).explain("C"))


def test_a_long_trail_is_whole_but_its_sentence_is_short():
    why = rq.requisite(nx.path_graph(500, nx.DiGraph), 499).explain(0)
    assert len(why.trail) == 500
    assert len(str(why)) < 200


def test_the_frame_has_a_row_for_each_node_even_with_tuples_for_names():
    model = network(cpd((0, 0), [], [0.5, 0.5]), binary((0, 1), [(0, 0)], 0.2, 0.9))
    frame = rq.requisite(model, (0, 1), [(0, 0)]).to_frame()
    assert list(frame.index) == [(0, 0), (0, 1)]
    assert frame.drop(columns="reason").to_dict("list") == {
        "queried": [False, True],
        "probability_node": [False, True],
        "observation": [True, False],
        "ignored_evidence": [False, False],
        "irrelevant": [True, False],
    }
    assert "is queried" in frame["reason"].iloc[1]


def test_the_sets_pickle_and_have_a_short_repr():
    sets = pickle.loads(pickle.dumps(rq.requisite(chain(), "C", {"A": 0, "B": 1})))
    assert sets.explain("B").trail == ("C", "B")
    assert repr(sets) == "<RequisiteSets for 'C': 1 of 3 CPDs, 1 of 2 findings>"
