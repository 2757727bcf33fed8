import copy
import pickle
import warnings

import networkx as nx
import numpy as np
import pytest

import pgmpy_requisite as rq
from tests.drafts.drafts import filled_at_random, flu, quietly, seen
from tests.networks import random_network, random_query, random_rows, shared_example, snapshot
from tests.oracle import Joint, assert_close

NAN = np.nan


def assert_rows(draft, node, rows):
    np.testing.assert_allclose(draft.table(node), rows, atol=1e-15)


def pick(rng, items):
    return list(items)[rng.integers(len(items))]


def random_edit(rng, draft):
    """Return a method's name and its arguments, which may well be refused."""
    name = f"n{rng.integers(12)}"
    if not len(draft):
        return "add_node", (name,)
    node, other = pick(rng, draft), pick(rng, draft)
    states, parents = draft.states, [a for a, b in draft.edges if b == node]
    row = random_rows(rng, 1, len(states[node]), pick(rng, ["plain", "zeros", "function"]))[0]
    given = {each: pick(rng, states[each]) for each in parents if rng.random() < 0.5}
    tail, head = pick(rng, draft.edges or [(node, other)])
    some = [*map(str, rng.permutation([f"s{k}" for k in range(4)])[: rng.integers(1, 5)])]
    return pick(
        rng,
        [
            ("add_node", (name, some)),
            ("remove_node", (node,)),
            ("rename", (node, name)),
            ("describe", (node, name)),
            *[("add_arc", (node, other))] * 3,
            ("remove_arc", (tail, head)),
            ("remove_arc", (tail, head, pick(rng, states[tail]))),
            ("set_states", (node, some)),
            ("set_states", (node, {states[node][0]: name})),
            *[("set", (node, row, given))] * 3,
            ("set", (node, None, given)),
            ("set", (node, row * 1.1)),
            ("set_table", (node, None)),
            ("set_noisy_max", (node, None, row)),
        ],
    )


def assert_consistent(draft):
    graph = nx.DiGraph(draft.edges)
    assert nx.is_directed_acyclic_graph(graph)
    assert set(graph) <= set(draft)
    for node, states in draft.states.items():
        table = draft.table(node)
        assert list(table.columns) == states
        assert_close(table.dropna(how="all").sum(axis=1), np.ones(len(table.dropna())))
    assert draft.to_model(blanks="uniform").check_model()


def test_any_edits_leave_a_consistent_draft_and_can_be_undone_and_redone(generators):
    for rng in generators[:8]:
        draft = rq.Draft(random_network(rng, 5))
        history, engine = [seen(draft)], rq.RequisiteInference(draft)
        for _ in range(25):
            method, arguments = random_edit(rng, draft)
            try:
                quietly(getattr(draft, method), *arguments)
                history.append(seen(draft))
            except rq.RequisiteError:
                assert seen(draft) == history[-1]
            if len(draft):
                assert_engine_follows(rng, engine, draft)
        assert_consistent(draft)
        for step, expected in (("undo", history[-2::-1]), ("redo", history[1:])):
            draft = pickle.loads(pickle.dumps(draft))
            for each in expected:
                getattr(draft, step)()
                assert seen(draft) == each
            with pytest.raises(rq.RequisiteError, match=f"no edit to {step}"):
                getattr(draft, step)()


@pytest.mark.parametrize("edit", [("add_node", "Age"), ("set", "Season", [0.5, 0.5])])
def test_a_new_edit_leaves_nothing_to_redo(edit):
    (draft := flu()).undo()
    getattr(draft, edit[0])(*edit[1:])
    with pytest.raises(rq.RequisiteError, match="no edit to redo"):
        draft.redo()


def assert_engine_follows(rng, engine, draft):
    node = pick(rng, draft)
    if rq.audit(draft, rq.Query([node])).missing:
        with pytest.raises(rq.MissingCPDError):
            engine.query([node])
    else:
        answer = engine.query([node]).values
        assert_close(answer, Joint(filled_at_random(rng, draft)).posterior([node]))


def test_edits_that_lose_nothing_change_no_posterior(generators):
    for rng in generators[:15]:
        model = random_network(rng, 6)
        joint, draft, before = Joint(model), rq.Draft(model), snapshot(model)
        order = list(nx.topological_sort(model))
        a, b = (order[at] for at in sorted(rng.choice(len(order), 2, replace=False)))
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            draft.add_arc(a, b)
            draft.add_node("new", ["a", "b", "c"])
            draft.add_arc("new", b)
            draft.rename(a, "other")
            draft.set_states(b, draft.states[b][::-1])
            draft.remove_node("new")
            draft.rename("other", a)
            draft.set_states(b, joint.states[b])
        targets, evidence, virtual = random_query(rng, joint)
        answer = rq.RequisiteInference(draft).query(targets, evidence, virtual)
        assert_close(answer.values, joint.posterior(targets, evidence, virtual))
        assert snapshot(model) == before


def test_an_arc_is_refused_just_if_it_closes_a_cycle(generators):
    for rng in generators[:5]:
        draft, graph = rq.Draft(nx.empty_graph(12, nx.DiGraph)), nx.empty_graph(12, nx.DiGraph)
        for a, b in rng.integers(12, size=(150, 2)).tolist():
            if graph.has_edge(a, b):
                draft.remove_arc(a, b)
                graph.remove_edge(a, b)
            elif nx.has_path(graph, b, a):
                with pytest.raises(rq.InvalidModelError, match="cycle"):
                    draft.add_arc(a, b)
            else:
                draft.add_arc(a, b)
                graph.add_edge(a, b)
        assert set(draft.edges) == set(graph.edges)


def test_without_a_parent_the_rows_that_agreed_stay():
    draft = rq.Draft("A, B -> C")
    draft.set("C", [0.9, 0.1])
    draft.set("C", [0.4, 0.6], given={"A": "yes", "B": "yes"})
    with pytest.warns(UserWarning, match=r"loses 2 rows of 'C'\. undo.*keep="):
        draft.remove_arc("A", "C")
    assert_rows(draft, "C", [[0.9, 0.1], [NAN, NAN]])
    draft.undo()
    with pytest.warns(UserWarning, match="loses 1 row of 'C'"):
        draft.remove_arc("A", "C", keep="yes")
    assert_rows(draft, "C", [[0.9, 0.1], [0.4, 0.6]])


def test_a_new_state_is_blank_in_the_children_and_blanks_the_nodes_own_rows():
    draft = flu()
    with pytest.warns(UserWarning, match="loses 1 row of 'Flu'"):
        draft.set_states("Flu", ["yes", "severe", "no"])
    assert_rows(draft, "Fever", [[0.3, 0.7], [NAN, NAN], [0.9, 0.1]])
    assert draft.table("Flu").isna().all(axis=None)


def test_a_state_that_had_no_chance_can_go():
    draft = rq.Draft("A -> B{x, y, z}")
    draft.set_table("B", [[0.5, 0, 0.5], [0.2, 0.2, 0.6]])
    with pytest.warns(UserWarning, match="loses 1 row of 'B'"):
        draft.set_states("B", ["z", "x"])
    assert_rows(draft, "B", [[0.5, 0.5], [NAN, NAN]])


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("add_arc", ("Fever", "Season"), "cycle: .*'Season'.*'Flu'.*'Fever'"),
        ("add_arc", ("Flue", "Fever"), "no node 'Flue'.*'Flu'"),
        ("add_node", ("Flu",), "already has a node 'Flu'"),
        ("add_node", ("New", "ab"), "list of names"),
        ("add_node", ([],), "hashable"),
        ("rename", ("Flu", "Fever"), "already has"),
        ("remove_arc", ("Season", "Fever"), "no arc from 'Season' to 'Fever'"),
        ("remove_arc", ("Season", "Flu", "spring"), "no state 'spring'"),
        ("set_states", ("Flu", ["a", "a"]), "different"),
        ("set_states", ("Flu", {"no": "yes"}), "different"),
        ("set", ("Flu", [0.5, 0.6], {"Season": "summer"}), "'Flu' where .*'summer' sums to 1.1"),
        ("set", ("Flu", [1.5, -0.5]), "below 0"),
        ("set", ("Flu", [0.5, 0.25, 0.25]), "one number for each"),
        ("set", ("Flu", {"yes": 0.2}), "other states too"),
        ("set", ("Flu", {"maybe": 1}), "no state 'maybe'"),
        ("set", ("Flu", [0.5, 0.5], {"Fever": "no"}), "'Fever' is not a parent"),
        ("set", ("Flu", [0.5, 0.5], {"Season": None}), "no state for 'Season'"),
        ("set_table", ("Flu", [[0.5, 0.5], [0.5, 0.6]]), "'summer' sums to 1.1"),
        ("set_table", ("Flu", [[0.5, 0.5]]), "2 rows of 2 numbers"),
        ("set_table", ("Flu", 0.5), "2 rows of 2 numbers"),
        ("set_noisy_max", ("Fever", {"Season": {}}), "'Season' is not a parent"),
        ("add_cpds", (shared_example("asia").get_cpds("lung"),), "no node 'lung'"),
    ],
)
def test_a_refused_edit_names_its_cause_and_changes_nothing(method, arguments, message):
    draft = flu()
    with pytest.raises(rq.RequisiteError, match=message):
        getattr(draft, method)(*arguments)
    assert seen(draft) == seen(flu())
    draft.undo()
    assert draft.table("Fever").isna().all(axis=None)


def test_a_model_whose_arcs_changed_under_its_tables_is_named_whole_and_mended():
    model = rq.example_model("asia")
    model.add_edge("asia", "lung")
    model.remove_edge("bronc", "dysp")
    with pytest.raises(rq.InvalidModelError, match=r"'lung'.*'dysp'.*Draft\(model\)"):
        rq.RequisiteInference(model).query("lung")
    with pytest.warns(UserWarning, match="4 rows of 'dysp'"):
        draft = rq.Draft(model)
    assert_close(rq.RequisiteInference(draft).query("lung").values, [0.055, 0.945])
    assert rq.audit(draft, rq.Query("dysp")).missing == ["dysp"]


@pytest.mark.parametrize("copy_of", [rq.Draft, copy.copy, copy.deepcopy])
def test_a_copy_is_edited_apart(copy_of):
    draft = flu()
    other = copy_of(draft)
    assert seen(other) == seen(draft)
    other.set("Flu", [0.5, 0.5])
    other.rename("Fever", "Chill")
    assert seen(draft) == seen(flu())
