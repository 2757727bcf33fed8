"""The compiled ball and the test for edits, against their Python forms."""

import gc
import threading
import weakref

import networkx as nx
import numpy as np
import pytest

import pgmpy_requisite as rq
from pgmpy_requisite import adapter
from pgmpy_requisite.ball import Ball
from pgmpy_requisite.core import Goal, Plan
from pgmpy_requisite.network.evidence import Findings, read_findings
from pgmpy_requisite.solving.gathering import gather
from pgmpy_requisite.solving.mirroring import mirror_of
from pgmpy_requisite.solving.solver import Solver
from tests.core.products import NATIVE_ONLY
from tests.inference.test_live_model import edit_at_random
from tests.networks import binary, chain, copies, cpd, network, random_network, random_query
from tests.oracle import Joint, assert_close
from tests.straight import ask_in_other_forms, ask_of_other_kinds, ask_with_do

pytestmark = [
    NATIVE_ONLY,
    pytest.mark.skipif(
        not hasattr(nx.DiGraph(), "__networkx_cache__"), reason="networkx before 3.3"
    ),
]


def straight(engine, *query):
    return engine._straight(Goal.JOINT, *query, None, None)


@pytest.mark.parametrize("whole", [False, True])
def test_the_compiled_ball_makes_the_marks_of_the_python_one(generators, whole):
    for rng in generators:
        view = adapter.discrete_view_of(random_network(rng, 25))
        role = {node: rng.choice(4, p=[0.55, 0.25, 0.1, 0.1]) for node in view.parents}
        _, observed, bouncing, targets = ([n for n in role if role[n] == k] for k in range(4))
        weights, done = {node: [] for node in bouncing}, observed[::3]
        findings = Findings(dict.fromkeys(observed), weights, intervened=frozenset(done))
        ball = Ball(
            view.parents, view.children, observed, view.is_function, bouncing, intervened=done
        )
        ball.roll(targets + bouncing * whole, observed * whole)
        _, cpds, columns, _ = mirror_of(view, threading.RLock).gather(
            targets, findings.observed, findings.weights, done, whole
        )
        assert set(cpds) == set(ball.top)
        assert set(columns) == {*ball.checked, *(node for node in bouncing if node in ball.top)}
        assert (cpds, columns) == gather(view, targets, findings, whole)[1:3]


def test_every_way_into_the_core_gives_the_same_bits(generators):
    for rng in generators:
        model = random_network(rng, 10)
        targets, evidence, _ = random_query(rng, Joint(model), most_targets=3, soft=False)
        engine, view = rq.RequisiteInference(model), adapter.discrete_view_of(model)
        first, again = engine.query(targets, evidence), straight(engine, targets, evidence)
        product = gather(view, targets, read_findings(view, evidence), False).product
        (in_python,) = Plan(product, Goal.JOINT).run(1, print)
        assert first.values.tobytes() == again.values.tobytes() == in_python.tobytes()
        assert repr(vars(first)) == repr(vars(again))


@pytest.mark.parametrize("layout", [np.ascontiguousarray, np.asfortranarray, np.float32])
def test_an_edit_of_any_entry_that_a_query_reads_is_noticed(layout):
    rng, states = np.random.default_rng(0), {"A": range(4), "B": range(500), "C": range(3)}
    roots = [cpd(n, [], rng.dirichlet(np.ones(len(states[n]))), states) for n in "AB"]
    model = network(*roots, cpd("C", "AB", rng.dirichlet(np.ones(3), 2000), states))
    values = model.cpds[2].values = layout(model.cpds[2].values)
    engine = rq.RequisiteInference(model)
    for _ in range(60):
        at = tuple(int(rng.choice([0, size - 1, rng.integers(size)])) for size in values.shape)
        evidence = {node: state for node, state in zip("CAB", at) if rng.random() < 0.4}
        if target := [node for node in "CAB" if node not in evidence][:1]:
            engine.query(target, evidence)
            assert straight(engine, target, evidence) is not None
            before, values[at] = values[at], 2
            assert straight(engine, target, evidence) is None
            values[at] = before


def test_a_graph_whose_edits_leave_no_trace_is_still_followed():
    model = chain()
    model.__networkx_cache__ = None
    engine = rq.RequisiteInference(model)
    assert_close(engine.query("A").values, [0.7, 0.3])
    model.add_edge("A", "D")
    model.add_cpds(binary("D", "A", 0, 1))
    assert_close(engine.query("A", {"D": 1}).values, [0, 1])


def test_an_engine_that_its_own_model_holds_is_collected():
    model = chain()
    model.engine = rq.RequisiteInference(model)
    model.engine.query("C")
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert alive() is None


def test_names_that_edit_the_model_while_they_are_compared_do_no_harm():
    class Meddler(str):
        __hash__ = str.__hash__

        def __eq__(self, other):
            evidence.clear()
            variables.clear()
            for each in model.cpds:
                each.values.resize(5000, refcheck=False)
            return str.__eq__(self, other)

    model = chain(states=("no", "yes"))
    for each in model.cpds:
        each.values = each.values.copy()
    engine = rq.RequisiteInference(model)
    engine.query("A", {"C": "no"})
    variables, evidence = ["A"], {Meddler("C"): Meddler("no")}
    assert straight(engine, variables, evidence) is None
    with pytest.raises(rq.InvalidModelError, match="shape"):
        engine.query("A")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_neighbours_of_a_query_need_no_plan_from_python(generators, monkeypatch):
    def refuse(*_):
        raise rq.MissingCPDError("Python has planned.", [])

    monkeypatch.setattr(Solver, "gather", refuse)
    for rng in generators[:15]:
        engine = rq.RequisiteInference(model := random_network(rng, 8))
        for _ in range(2):
            joint = Joint(model)
            ask_in_other_forms(rng, engine, joint), ask_with_do(rng, engine, joint)
            edit_at_random(rng, model)
        ask_of_other_kinds(rng, model)


def test_an_edit_of_a_plain_tables_numbers_keeps_the_mirror():
    engine = rq.RequisiteInference(model := copies())
    assert_close(engine.query("B", {"A": 1, "C": 1}).values, [0, 1])
    mirror = engine._solver._mirror
    model.add_edge("B", "D"), model.add_cpds(binary("D", "B", 0.1, 0.7))
    assert_close(engine.query("B", {"A": 1, "D": 1}).values, [0, 1])
    assert engine._solver._mirror is not mirror
    mirror = engine._solver._mirror
    model.get_cpds("B").values[...] = 0.5  # no longer a function, so D now bears on it
    assert_close(engine.query("B", {"A": 1, "D": 1}).values, [1 / 8, 7 / 8])
    assert engine._solver._mirror is mirror


def test_a_list_of_cpds_that_is_put_back_is_followed():
    engine = rq.RequisiteInference(model := chain())
    model.cpds[2].values = model.cpds[2].values.astype(np.float32)  # which Python must read
    engine.query("A")
    before, model.cpds[2] = model.cpds[2], binary("C", "B", 0.5, 0.5)
    engine.sample(1)
    model.cpds[2] = before
    assert_close(engine.query("C", {"B": 1}).values, [0.4, 0.6], 1e-7)


@pytest.mark.parametrize("edit", ["dict", "deleted and set", "class"])
def test_attributes_are_followed_however_they_are_replaced(edit):
    engine, other = rq.RequisiteInference(model := chain()), binary("A", [], 0.9)
    first = model.cpds[0]
    for _ in range(20):  # Python specialises its instructions
        first.values = first.values
        engine.query("A")
    if edit == "dict":
        first.__dict__ = vars(other)
    elif edit == "class":
        first.__class__ = type(
            "Fixed", (type(first),), {"values": property(lambda _: other.values)}
        )
    else:
        del first.values
        first.values = other.values
    assert_close(engine.query("A").values, [0.1, 0.9])


def test_a_new_engine_is_freed_without_the_collector():
    engine = rq.RequisiteInference(chain())
    engine.query("C")
    alive = weakref.ref(engine._solver.network)
    gc.disable()
    del engine
    is_freed = alive() is None
    gc.enable()
    assert is_freed


def all_marginals_agree(engine, evidence, virtual=None):
    joint = Joint(engine.model)
    for node, factor in engine.marginals(None, evidence, virtual).items():
        assert_close(factor.values, joint.posterior([node], evidence, virtual or {}), 1e-13)


def test_a_barren_node_is_read_from_its_parents_only_while_its_rows_sum_to_one():
    model = chain(extra=[binary("D", "AB", 0.1, 0.4, 0.5, 0.8)])
    engine = rq.RequisiteInference(model)

    def operations():
        solver, targets, findings = engine._read(None, None, None, None).or_all()
        return solver.first_plan(targets, findings, Goal.MARGINALS).plan.operations

    all_marginals_agree(engine, {})
    # Each table once, and B's again for the parents of D.
    assert operations() == sum(it.values.size for it in model.cpds) + 4
    model.get_cpds("C").values[0, 0] += 5e-7
    all_marginals_agree(engine, {})
    assert operations() > sum(it.values.size for it in model.cpds) + 4


def test_a_node_whose_states_a_finding_rules_out_is_not_barren(every_way):
    rows = [[0.1, 0.2, 0.7], [0.6, 0.3, 0.1]]
    model = network(binary("A", [], 0.7), cpd("B", "A", rows, {"B": range(3)}))
    all_marginals_agree(rq.RequisiteInference(model), {}, {"B": np.array([1.0, 1.0, 0.0])})
