"""Values are held to the joint table, and the form of results and errors to pgmpy itself."""

from functools import partial

import pytest
from pgmpy import config, models
from pgmpy.factors.discrete import DiscreteFactor, TabularCPD
from pgmpy.inference import BeliefPropagation, VariableElimination

import pgmpy_requisite as rq
from tests.acceleration.comparing import assert_same, drawn_network, pick
from tests.networks import binary, chain, cpd, grid, network, random_network, random_query
from tests.oracle import Joint, assert_close

IMPOSSIBLE = "the evidence is impossible"
EXPECTED = {IMPOSSIBLE, "the axes follow the order of elimination", "another kind of model"}


@pytest.mark.parametrize("engine_class", [VariableElimination, BeliefPropagation])
def test_queries_agree_with_the_joint_table(generators, engine_class):
    for rng in generators[:15]:
        whole = random_network(rng)
        joint, model = Joint(whole), rq.prune(whole, list(whole)).model  # states in one order
        targets, evidence, _ = random_query(rng, joint, soft=False)
        expected = joint.posterior(targets, evidence)
        with rq.accelerate() as calls:
            engine = engine_class(model)
            assert_close(engine.query(targets, evidence).values, expected)
            best = engine.map_query(targets, evidence)
        at = tuple(joint.states[node].index(best[node]) for node in targets)
        assert expected[at] == pytest.approx(expected.max())
        assert (calls.accelerated, calls.passed_on) == (2, 0)


def drawn_question(rng, model):
    """Return variables, evidence that may be impossible, and any virtual evidence."""
    nodes, states, count = rng.permutation([*model]).tolist(), model.states, rng.integers(1, 4)
    evidence = {node: pick(rng, *states[node]) for node in nodes[count:] if rng.random() < 0.6}
    weighed = [cpd(node, [], rng.random(len(states[node])), states) for node in nodes[::3]]
    variables = pick(rng, list, tuple, set)(nodes[:count])
    return variables, evidence or pick(rng, None, {}), pick(rng, None, None, weighed)


def test_queries_are_pgmpys(generators):
    for rng in generators[:25]:
        model = drawn_network(rng, digits=pick(rng, None, 3, 7))
        question, joint = drawn_question(rng, model), pick(rng, True, False)
        order = pick(rng, "greedy", "greedy", "MinFill", None)

        call = lambda: VariableElimination(model).query(*question, order, joint, False)
        assert assert_same(call, 1e-12) <= EXPECTED


def test_propagation_is_pgmpys_with_rows_off_one(generators):
    for rng in generators[:10]:
        model = drawn_network(rng, (2, 3), digits=pick(rng, None, 3, 7), is_connected=True)
        question, joint = drawn_question(rng, model), pick(rng, True, False)
        call = lambda: BeliefPropagation(model).query(*question, joint, False)
        assert assert_same(call, 1e-12) <= EXPECTED


def test_maxima_are_pgmpys(generators):
    for rng in generators[:10]:
        model = drawn_network(rng, (2, 3), is_connected=True)
        variables, evidence, virtual = drawn_question(rng, model)

        def best(engine):
            found = engine(model).map_query(variables, evidence, virtual, show_progress=False)
            return type(found)(sorted(found.items()))

        def largest():
            return VariableElimination(model).max_marginal(variables, evidence, "MinFill", False)

        for call in (partial(best, VariableElimination), partial(best, BeliefPropagation), largest):
            assert assert_same(call, 1e-12) <= EXPECTED


@pytest.mark.parametrize("engine", [VariableElimination, BeliefPropagation])
def test_the_keys_of_a_most_probable_state_come_as_in_pgmpy(engine):
    model = chain(names=(2, 0, 1))
    assert not assert_same(lambda: engine(model).map_query([2, 1], {0: 1}, show_progress=False))


def test_an_impossible_finding_below_a_determined_node_is_pgmpys_nan():
    model = network(
        binary("A", [], 0.3),
        binary("Copy", "A", 0, 1),
        binary("Below", ["Copy"], 0, 0.5),
        binary("Target", ["Copy"], 0.2, 0.7),
    )

    def call(below):
        return VariableElimination(model).query(["Target"], {"A": 0, "Below": below})

    assert assert_same(partial(call, 1)) == {IMPOSSIBLE}
    assert not assert_same(partial(call, 0), 1e-12)


def test_float32_is_left_to_pgmpy(monkeypatch):
    model = chain()
    model.cpds[0].values = model.cpds[0].values.astype("float32")
    assert assert_same(lambda: VariableElimination(model).query(["A"])) == {
        "a table is not of float64"
    }
    monkeypatch.setattr(config, "DTYPE", "float32")
    assert assert_same(lambda: VariableElimination(chain()).query(["C"])) == {
        "pgmpy is set to torch or float32"
    }


def test_states_in_a_tuple_stay_one():
    model = network(TabularCPD("A", 2, [[0.4], [0.6]], state_names={"A": ("no", "yes")}))
    assert not assert_same(lambda: VariableElimination(model).query(["A"]), 1e-12)


def test_rounded_rows_do_not_make_a_small_question_too_large():
    model = grid(20, states=3)
    for each in model.cpds:
        each.values = each.values.round(6)
    root = model.get_cpds(model.get_roots()[0])
    with rq.accelerate():
        answer = BeliefPropagation(model).query([root.variable])
    assert_close(answer.values, root.values / root.values.sum())


@pytest.mark.parametrize("name", ["name_to_no", "no_to_name"])
def test_states_that_are_numbered_anew_count(name):
    def call():
        engine = VariableElimination(model := chain())
        getattr(model.get_cpds("C"), name)["C"].update({0: 1, 1: 0})
        return engine.query(["A"], {"C": 1}), engine.map_query(["C"], show_progress=False)

    assert assert_same(call, 1e-12)


def test_a_calibrated_tree_answers_for_itself_once():
    def call():
        engine = BeliefPropagation(chain())
        engine.calibrate()
        return engine.query(["A"], {"C": 1}), engine.get_clique_beliefs(), engine.query(["B"])

    assert "the junction tree has been calibrated" in assert_same(call, 1e-12)


STATES = {"C": ("no", "yes")}
CALLS = [
    (["A"], {"C": "YES"}),
    (["A"], {"C": None}),
    (["A"], {"C": ["yes"]}),
    (["A"], {"C": 1}),
    (["A"], {"Z": 1}),
    (["A"], {"A": "yes"}),
    (["A"], ["C"]),
    (["A", "A"],),
    (["Z"],),
    ([["A"]],),
    ([],),
    ("A",),
    (["A"], None, {"C": [0.2, 0.7]}),
    (["A"], None, [cpd("C", [], [2, 7], STATES)]),
    (["A"], None, [cpd("C", [], [0.2, 0.7], STATES)]),
    (["A"], None, [cpd("C", [], [0.2, 0.7], STATES)] * 2),
    (["A"], None, None, ["A"]),
    (["A"], None, None, None, True, True, "one too many"),
]


@pytest.mark.parametrize("method", ["query", "map_query"])
@pytest.mark.parametrize("arguments", CALLS, ids=range(len(CALLS)))
def test_an_odd_call_ends_as_it_does_in_pgmpy(method, arguments):
    def call():
        return getattr(VariableElimination(chain(states=STATES["C"])), method)(*arguments)

    assert_same(call, 1e-12)


def test_a_markov_network_is_passed_on():
    model = (getattr(models, "DiscreteMarkovNetwork", None) or models.MarkovNetwork)(["AB"])
    model.add_factors(DiscreteFactor(["A", "B"], [2, 2], [1, 2, 3, 4]))
    with rq.accelerate() as calls:
        assert_close(VariableElimination(model).query(["A"]).values, [3, 7])
    assert (calls.accelerated, calls.passed_on) == (0, 1)


def test_an_edit_is_seen():
    with rq.accelerate():
        engine = VariableElimination(model := chain())
        engine.query(["A"])
        model.get_cpds("A").values[:] = [0.1, 0.9]
        assert_close(engine.query(["A"]).values, [0.1, 0.9])
