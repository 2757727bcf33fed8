"""The engine follows its model, pickles, and may be shared by threads."""

import copy
import pickle
import sys
from collections import OrderedDict
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import pgmpy_requisite as rq
from tests import straight
from tests.networks import (
    binary,
    chain,
    copies,
    cpd,
    grid,
    network,
    random_network,
    random_query,
    random_rows,
)
from tests.oracle import Joint, assert_close


def edit_at_random(rng, model):
    old = model.cpds[rng.integers(len(model.cpds))]
    node, *parents = old.variables
    size, height = len(old.values), old.values[0].size
    kind = rng.choice(["plain", "function"])
    rows = random_rows(rng, height, size, kind)
    way = rng.integers(6)
    if way in (2, 3) and any(0 in states for states in old.state_names.values()):
        way -= 2  # in another order, the states 0, 1, ... could be positions, and are refused
    if way == 0:
        old.values[...] = rows.T.reshape(old.values.shape)
    elif way == 1:
        old.values = rows.T.reshape(old.values.shape)
    elif way == 2:
        model.add_cpds(
            cpd(node, parents, rows, {**old.state_names, node: old.state_names[node][::-1]})
        )
    elif way == 3:
        old.state_names[old.variables[rng.integers(len(old.variables))]].reverse()
    elif way == 4 and parents:
        model.remove_edge(parents[0], node)
        old.marginalize([parents[0]])
    else:
        new, states = f"new {rng.integers(10**9)}", {node: old.state_names[node]}
        model.add_edge(node, new)
        model.add_cpds(cpd(new, [node], random_rows(rng, size, 2, kind), {**states, new: "ab"}))


def test_after_any_edit_the_answers_are_for_the_model_as_it_is(generators):
    for rng in generators:
        model = random_network(rng, 6)
        engine = rq.RequisiteInference(model)
        for _ in range(6):
            joint = Joint(model)
            targets, evidence, virtual = random_query(rng, joint)
            expected = joint.posterior(targets, evidence, virtual)
            assert_close(engine.query(targets, evidence, virtual).values, expected)
            for _ in range(rng.integers(1, 4)):
                edit_at_random(rng, model)


def test_a_function_that_is_edited_into_a_chance_node_brings_in_more_evidence():
    model = network(*copies().cpds, binary("D", "B", 0.2, 0.7), binary("E", "B", 0.1, 0.9))
    engine, evidence = rq.RequisiteInference(model), {"A": 1, "E": 0}
    assert_close(engine.query("D", evidence).values, [0.3, 0.7])
    model.get_cpds("B").values[:, 1] = 0.5
    assert_close(engine.query("D", evidence).values, [0.75, 0.25])


@pytest.mark.parametrize(
    ("edit", "error"),
    [
        (lambda model: model.get_cpds("B").values.fill(0.3), rq.InvalidModelError),
        (lambda model: model.add_edge("A", "C"), rq.InvalidModelError),
        (lambda model: model.get_cpds("A").state_names.update(A=["x", "y"]), rq.InvalidModelError),
        (lambda model: model.remove_cpds("A"), rq.MissingCPDError),
        (lambda model: model.remove_node("C"), rq.UnknownNodeError),
    ],
)
def test_an_edit_that_breaks_the_model_is_noticed(edit, error):
    model = chain()
    engine = rq.RequisiteInference(model)
    engine.query("C")
    edit(model)
    with pytest.raises(error):
        engine.query("C")


def test_an_engine_made_before_fitting_answers_after_it():
    model = chain()
    model.cpds = []
    engine = rq.RequisiteInference(model)
    for ones in (1, 3):
        model.fit(
            pd.DataFrame({"A": [1] * ones + [0] * (4 - ones), "B": [0, 1] * 2, "C": [0, 1] * 2})
        )
        assert_close(engine.query("A").values[1], ones / 4)
        assert_close(engine.predict_probability(pd.DataFrame(index=[0]), "A")["A_1"], [ones / 4])


def test_another_model_may_be_assigned():
    engine = rq.RequisiteInference(chain(), memory_limit=10**6)
    engine.model = chain("XYZ")
    assert_close(engine.query("Y").values, [0.59, 0.41])
    assert (list(engine.variables), engine.memory_limit) == (["X", "Y", "Z"], 10**6)


@pytest.mark.parametrize(
    "clone", [copy.deepcopy, lambda engine: pickle.loads(pickle.dumps(engine))]
)
def test_a_copy_keeps_its_settings_and_follows_its_own_model(clone):
    engine = rq.RequisiteInference(chain(), memory_limit=10**6, check_evidence=True)
    engine.query("C")
    engine.label = "mine"
    other = clone(engine)
    other.model.get_cpds("A").values[:] = [0, 1]
    assert (other.memory_limit, other.check_evidence, other.label) == (10**6, True, "mine")
    assert_close(other.query("B").values, [0.1, 0.9])
    assert_close(engine.query("B").values, [0.59, 0.41])


@pytest.mark.filterwarnings("ignore:The list for")
def test_threads_share_an_engine_also_just_after_an_edit():
    model, rng = grid(3), np.random.default_rng(0)
    engine, interval = rq.RequisiteInference(model), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(8) as pool:
            for _ in range(10):
                joint = Joint(model)
                queries = [random_query(rng, joint) for _ in range(40)]
                for query, answer in zip(queries, pool.map(lambda q: engine.query(*q), queries)):
                    assert_close(answer.values, joint.posterior(*query))
                edit_at_random(rng, model)
    finally:
        sys.setswitchinterval(interval)


def test_an_edit_is_noticed_when_a_parent_was_replaced_at_the_same_time():
    names = {"states": {"A": "ab"}}
    model = network(binary("A", [], 1, **names), binary("B", "A", 0, 1, **names))
    engine = rq.RequisiteInference(model)
    engine.query("B")
    model.add_cpds(binary("A", [], 0, states={"A": "ba"}))
    model.get_cpds("B").values[:, 1] = [0.25, 0.75]
    assert_close(engine.query("B").values, [0.25, 0.75])


def set_attribute(name, value):
    return lambda values: setattr(values, name, value)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "edit",
    [
        lambda values: values.resize(10**6, refcheck=False),
        lambda values: values.resize(0, refcheck=False),
        lambda values: values.__setstate__(np.ones(3).__reduce__()[2]),
        set_attribute("shape", (4, 1)),
        set_attribute("dtype", np.int64),
    ],
)
def test_an_array_that_changes_its_memory_or_form_in_place_is_noticed(edit):
    model = chain()
    values = model.get_cpds("B").values = model.get_cpds("B").values.copy()
    engine = rq.RequisiteInference(model)
    engine.query("C")
    edit(values)
    with pytest.raises(rq.InvalidModelError, match="CPD of 'B'"):
        engine.query("C")


def test_the_memory_under_a_cpds_view_cannot_be_freed_under_an_engine():
    model, owner = chain(), np.array([0.5, 0.5])
    model.get_cpds("A").values = owner[:]
    engine = rq.RequisiteInference(model)
    engine.query("A")
    with pytest.raises(ValueError, match="cannot resize"):
        owner.resize(10**6, refcheck=False)
    assert_close(engine.query("A").values, [0.5, 0.5])


@pytest.mark.parametrize("declared", [False, True])
def test_the_states_of_an_observed_node_without_a_cpd_are_followed(declared):
    model = chain(states="ab")
    model.remove_cpds("A")
    states = model.get_cpds("B").state_names["A"]
    if declared:
        states = model.nodes["A"]["state_names"] = ["a", "b"]
    engine = rq.RequisiteInference(model)
    for _ in range(2):
        assert_close(engine.query("B", {"A": "b"}).values, [0.1, 0.9])
    states.reverse()
    assert_close(engine.query("B", {"A": "b"}).values, [0.1, 0.9] if declared else [0.8, 0.2])


def test_states_that_cannot_be_watched_are_read_each_time():
    engine = rq.RequisiteInference(model := chain(states="ab"))
    for each in model.cpds:
        each.state_names = OrderedDict(each.state_names)
    assert_close(engine.query("B", {"A": "b"}).values, [0.1, 0.9])
    model.cpds[1].values[...] = np.eye(2)
    model.cpds[0].state_names["A"].reverse()
    assert_close(engine.query("B", {"A": "b", "C": "a"}).values, [0, 1])


@pytest.mark.usefixtures("every_way")
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_form_of_a_question_follows_edits(generators):
    for rng in generators[:4]:
        engine = rq.RequisiteInference(model := random_network(rng, 7))
        for _ in range(2):
            joint = Joint(model)
            (
                straight.ask_in_other_forms(rng, engine, joint),
                straight.ask_with_do(rng, engine, joint),
            )
            edit_at_random(rng, model)
        straight.ask_of_other_kinds(rng, model)


def test_a_long_frame_follows_an_edit_that_leaves_rows_off_one():
    model = network(binary("A", [], 0.5), binary("B", "A", 0.1, 0.8))
    engine, data = rq.RequisiteInference(model), pd.DataFrame({"B": [None, 1] * 25})
    engine.predict_probability(data, "A")
    model.get_cpds("B").values[:, 1] *= 1.005
    assert_close(engine.predict_probability(data, "A").to_numpy()[0], np.array([0.5, 0.5]))


def test_a_long_frame_follows_a_blank_row_that_is_filled_in_place():
    draft = rq.Draft(chain(states=("no", "yes")))
    draft.set("B", None, {"A": "no"})
    draft.set("C", None, {"B": "no"})
    model = draft.to_model()
    engine, data = rq.RequisiteInference(model), pd.DataFrame({"A": ["no", "yes"] * 25})
    with pytest.raises(rq.MissingCPDError):
        engine.predict_probability(data.assign(C="yes"), "B")
    model.get_cpds("C").values[:, 0] = 0.9, 0.1
    data = pd.DataFrame({"A": ["yes"] * 50, "C": "yes"})
    expected = np.array([0.1 * 0.1, 0.9 * 0.6])
    assert_close(engine.predict_probability(data, "B").to_numpy()[0], expected / expected.sum())
