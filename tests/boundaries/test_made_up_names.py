"""pgmpy's made-up names 0, 1, ... are positions, though they equal False and True."""

import pickle
import warnings
from itertools import permutations

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pgmpy.factors.discrete import DiscreteFactor, TabularCPD
from pgmpy.models import DynamicBayesianNetwork

import pgmpy_requisite as rq
from tests.networks import cpd, network
from tests.oracle import assert_close

KINDS = [[False, True], [0, 1, 2], [0.0, 1.0], [np.False_, np.True_], [*np.arange(2)], [1, 2]]
KINDS += [["0", "1"], ["no", "yes"], [0, "x"], [pd.Interval(-1, 0), pd.Interval(0, 1)]]
ORDERS = [[*order] for kind in KINDS for order in permutations(kind)]
TURNED = [[True, False], [1, 0]]


def unnamed(node, parents, rows):
    rows = np.array(rows, ndmin=2)
    return TabularCPD(
        node, rows.shape[1], rows.T, parents or None, [len(rows)] if parents else None
    )


def chance_of_b(model, state):
    return rq.RequisiteInference(model).query(["B"], {"A": state}).values


def written(model, folder):
    rq.write_model(model, folder / "m.xmlbif")
    return rq.read_model(folder / "m.xmlbif")


def in_a_diagram(model, state):
    diagram = rq.InfluenceDiagram([("A", "B"), ("B", "U")], [], ["U"])
    diagram.add_cpds(*model.cpds)
    diagram.set_utility("U", ["B"], [1, 0])
    return diagram.solve({"A": state}).expected_utility


def through_a_draft(model, state, states):
    draft = rq.Draft(network(cpd("A", [], [model.cpds[0].values], {"A": states})))
    draft.add_node("B", ["n", "y"] if "n" in model.cpds[1].state_names["B"] else [0, 1])
    draft.add_arc("A", "B")
    draft.add_cpds(*model.cpds)
    return chance_of_b(draft, state)[0]


# Each gives P(B is in its first state | A = state).
WAYS = {
    "query": lambda model, state, **_: chance_of_b(model, state)[0],
    "do": lambda model, state, **_: (
        rq.RequisiteInference(model).query("B", do={"A": state}).values[0]
    ),
    "frame": lambda model, state, **_: (
        rq.RequisiteInference(model)
        .predict_probability(pd.DataFrame({"A": pd.Series([state] * 9, dtype=object)}))
        .iat[0, 0]
    ),
    "prune": lambda model, state, **_: chance_of_b(rq.prune(model, "B", ["A"]).model, state)[0],
    "bounds": lambda model, state, **_: rq.bounds(model, "B", {"A": state}).iat[0, 0],
    "pickle": lambda model, state, **_: chance_of_b(pickle.loads(pickle.dumps(model)), state)[0],
    "file": lambda model, state, folder, **_: chance_of_b(written(model, folder), state)[0],
    "diagram": lambda model, state, **_: in_a_diagram(model, state),
    "Draft": lambda model, state, **_: chance_of_b(rq.Draft(model), state)[0],
    "add_cpds": lambda model, state, states, **_: through_a_draft(model, state, states),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_cpd_with_or_without_names_is_read_as_it_was_meant_or_refused(way, tmp_path):
    rng = np.random.default_rng(21)
    for states in ORDERS:
        prior, rows = rng.dirichlet([1] * len(states)), rng.dirichlet([1, 1], len(states))
        order, at = rng.permutation(len(states)), int(rng.integers(len(states)))
        root = cpd("A", [], [prior], {"A": states})
        child = cpd("B", ["A"], rows[order], {"A": [states[k] for k in order], "B": "ny"})
        same = cpd("B", ["A"], rows, {"A": states, "B": "ny"})
        models = {
            "named": network(root, same),
            "in another order": network(root, child),
            "child unnamed": network(root, unnamed("B", ["A"], rows)),
            "parent unnamed": network(unnamed("A", [], prior), same),
        }
        for name, model in models.items():
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                try:
                    found = WAYS[way](model, states[at], folder=tmp_path, states=states)
                except rq.RequisiteError:
                    if name == "in another order":  # a copy of an unnamed root looks just so
                        assert states == [*range(len(states))]
                        continue
                    assert "unnamed" in name, states
                    assert way not in ("Draft", "add_cpds"), (name, states)
                    assert states != [*range(len(states))]
                    continue
            assert found == pytest.approx(rows[at, 0]), (name, states)


def child_and_root(states):
    return unnamed("B", ["A"], [[0.9, 0.1], [0.2, 0.8]]), cpd("A", [], [[0.5, 0.5]], {"A": states})


@pytest.mark.parametrize("states", TURNED)
def test_the_refusal_gives_the_names_to_pass(states):
    child, root = child_and_root(states)
    with pytest.raises(rq.InvalidModelError, match="'B' is labelled 0, 1 for 'A'") as caught:
        chance_of_b(network(root, child), states[0])
    assert f"state_names that hold 'A': {states}" in str(caught.value)
    mended = cpd("B", ["A"], child.values.T, {"A": states})
    assert_close(chance_of_b(network(root, mended), states[0]), [0.9, 0.1])


def test_a_copy_has_lost_pgmpys_mark_and_is_still_not_turned_round_in_silence():
    for use in (lambda it: it, rq.Draft):
        child, root = child_and_root([True, False])
        with pytest.raises(rq.InvalidModelError, match="could be positions"):
            chance_of_b(use(network(root, child.copy())), True)
        child, root = child_and_root([1, 0])  # it could have been named so
        with pytest.raises(rq.InvalidModelError, match="could be positions"):
            chance_of_b(use(network(root, child.copy())), 1)


@pytest.mark.parametrize("states", TURNED)
def test_states_that_are_declared_elsewhere_count_too(states):
    model = network(unnamed("A", [], [0.9, 0.1]), child_and_root(states)[0])
    assert_close(chance_of_b(rq.Draft(model, {"A": states}), states[0]), [0.9, 0.1])
    with pytest.raises(rq.InvalidModelError, match="could be positions"):
        rq.audit(model, rq.Query("B"), {"A": states})
    model.nodes["A"]["state_names"] = states
    assert_close(chance_of_b(rq.Draft(model), states[0]), [0.9, 0.1])
    for ask in (lambda: chance_of_b(model, states[0]), rq.RequisiteInference(model).marginals):
        with pytest.raises(rq.InvalidModelError, match="could be positions"):
            ask()


@pytest.mark.parametrize("states", TURNED)
def test_so_do_those_that_only_another_child_names(states):
    model = network(child_and_root(states)[0], cpd("C", ["A"], np.eye(2), {"A": states}))
    with pytest.raises(rq.InvalidModelError, match="'B' is labelled"):
        chance_of_b(model, states[0])
    assert_close(chance_of_b(rq.Draft(model), states[0]), [0.9, 0.1])


@pytest.mark.parametrize("states", TURNED)
def test_a_diagram_keeps_to_the_rule(states, tmp_path):
    child, root = child_and_root(states)
    with pytest.raises(rq.InvalidModelError, match="could be positions"):
        written(rq.InfluenceDiagram(network(root, child)), tmp_path)
    diagram = rq.InfluenceDiagram([("A", "B"), ("B", "U")], ["A"], ["U"])
    diagram.set_options("A", states)
    diagram.add_cpds(child)
    diagram.set_utility("U", ["B"], [1, 0])
    with pytest.raises(rq.InvalidModelError, match="could be positions"):
        diagram.solve()
    diagram = rq.InfluenceDiagram([("A", "U")], [], ["U"])
    diagram.add_cpds(unnamed("A", [], [0.9, 0.1]))
    diagram.set_utility("U", ["A"], [10, 0])
    diagram.add_cpds(cpd("A", [], [[0.9, 0.1]], {"A": states}))
    assert diagram.solve().expected_utility == pytest.approx(9)


@pytest.mark.parametrize("states", TURNED)
def test_so_does_a_slice_that_numbers_what_the_other_names(states):
    first, second, dbn = ("A", 0), ("A", 1), DynamicBayesianNetwork()
    dbn.add_edges_from([(first, ("B", 0)), (("B", 0), ("B", 1))])
    dbn.add_cpds(cpd(first, [], [[0.9, 0.1]], {first: states}), unnamed(second, [], [0.9, 0.1]))
    with pytest.raises(rq.InvalidModelError, match="could be positions"):
        rq.RequisiteInference(dbn).query([second])


def test_virtual_evidence_keeps_to_the_rule():
    engine = rq.RequisiteInference(network(child_and_root([True, False])[1]))
    likelihood = unnamed("A", [], [0.9, 0.1])
    for each in (likelihood, likelihood.copy(), DiscreteFactor(["A"], [2], [0.9, 0.1])):
        with pytest.raises(rq.RequisiteError, match="could be positions"):
            engine.query(["A"], virtual_evidence=[each])


def test_so_do_the_numbers_that_pandas_makes_up():
    draft = rq.Draft()
    draft.add_node("A", [True, False])
    for give in (
        lambda: draft.set("A", pd.Series([0.9, 0.1])),
        lambda: draft.set_table("A", pd.DataFrame([[0.9, 0.1]])),
        lambda: rq.NoisyMaxCPD("A", {}, pd.Series([0.9, 0.1]), draft.states, "last"),
    ):
        with pytest.raises(rq.InvalidModelError, match=r"could be positions.*plain list"):
            give()
    draft.set("A", pd.Series({False: 0.1, True: 0.9}))
    assert_close(draft.table("A").values, [[0.9, 0.1]])


def test_naming_numbered_states_by_a_list_is_refused_and_by_a_mapping_keeps_their_order():
    draft = rq.Draft(network(unnamed("A", [], [0.9, 0.1])))
    with pytest.raises(rq.InvalidModelError, match=r"could name them.*{old: new}"):
        draft.set_states("A", [True, False])
    draft.set_states("A", {0: True, 1: False})
    assert (draft.states["A"], draft.table("A").iat[0, 0]) == ([True, False], 0.9)


def test_a_later_round_does_not_turn_the_numbers_of_states_that_have_been_named(tmp_path):
    draft, path = rq.Draft(network(unnamed("A", [], [0.9, 0.1]))), tmp_path / "book.xlsx"
    rq.audit(draft, rq.Query("A")).to_excel(path)
    book = openpyxl.load_workbook(path)
    book["A"]["B7"], book["A"]["C7"] = 0.7, 0.3
    book.save(path)
    draft.set_states("A", {0: True, 1: False})
    with pytest.warns(UserWarning, match="stay in 'A .earlier.'"):
        rq.audit(draft, rq.Query("A")).to_excel(path, update=True)
    assert "A (earlier)" in openpyxl.load_workbook(path).sheetnames
    assert_close(rq.Draft.read(path).table("A").values, [[0.9, 0.1]])


def test_the_rows_of_a_frame_keep_to_the_rule():
    draft = rq.Draft("A -> B")
    draft.set_states("A", [True, False])
    with pytest.raises(rq.InvalidModelError, match="could be positions"):
        draft.set_table("B", pd.DataFrame({"no": [0.9, 0.2], "yes": [0.1, 0.8]}).rename_axis("A"))


@pytest.mark.parametrize("states", [["1", "0"], ["True", "False"]])
def test_so_do_declared_states_that_are_the_text_of_those(states):
    model = network(unnamed("A", [], [0.9, 0.1]), child_and_root(states)[0])
    model.nodes["A"]["state_names"] = states
    with pytest.raises(rq.InvalidModelError, match="could be positions"):
        chance_of_b(model, True)
    assert_close(chance_of_b(draft := rq.Draft(model), states[0]), [0.9, 0.1])
    with pytest.raises(rq.InvalidModelError, match="could be positions"):
        draft.add_cpds(cpd("A", [], [[0.2, 0.8]]))
