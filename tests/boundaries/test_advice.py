"""The advice in a message can be followed, and leads to the same question."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from pgmpy.models import DynamicBayesianNetwork

import pgmpy_requisite as rq
from tests.decisions.diagrams import wildcatter
from tests.networks import binary, chain, network
from tests.oracle import Joint, assert_close


@pytest.mark.parametrize(
    "value", [[0.2, 0.8], np.array([0.2, 0.8]), (0.2, 0.8), {0: 0.2, 1: 0.8}, [0, 1], []]
)
def test_do_takes_one_state(value):
    model, do = chain(), {"B": value}
    for ask in (
        lambda: rq.RequisiteInference(model).query("C", do=do),
        lambda: rq.requisite(model, "C", do=do),
        lambda: rq.prune(model, "C", do=do),
        lambda: rq.bounds(model, "C", do=do),
        lambda: rq.sensitivity(model, "C", 1, do=do),
        lambda: rq.audit(model, rq.Query("C", do=do)),
    ):
        with pytest.raises(rq.RequisiteError, match="`do` must set 'B' to exactly one state") as it:
            ask()
        assert "virtual" not in str(it.value)


def test_only_what_takes_virtual_evidence_points_to_it():
    model, weights = chain(), {"A": [0.2, 0.8]}
    with pytest.raises(rq.UnknownStateError, match="`virtual_evidence`"):
        rq.RequisiteInference(model).query("B", weights)
    answer = rq.RequisiteInference(model).query("B", virtual_evidence=weights)
    assert_close(answer.values, Joint(model).posterior(["B"], None, weights))
    for ask in (
        lambda: rq.Draft(model).set("B", [0.5, 0.5], weights),
        lambda: rq.audit(model, rq.Query("B", weights)),
        lambda: rq.d_separated(model, "B", "C", weights),
        lambda: rq.InfluenceDiagram(model).solve(weights),
    ):
        with pytest.raises(rq.UnknownStateError, match="never weights"):
            ask()


def test_a_slice_with_the_wrong_parents():
    dbn, wrong = DynamicBayesianNetwork([(("A", 0), ("A", 1))]), binary(("A", 1), [], 0.5)
    dbn.add_cpds(binary(("A", 0), [], 0.5), wrong)
    for ask in (lambda: rq.RequisiteInference(dbn).query([("A", 2)]), lambda: rq.unroll(dbn, 2)):
        with pytest.raises(rq.InvalidModelError, match="remove_cpds") as caught:
            ask()
        assert "Draft" not in str(caught.value)
    dbn.remove_cpds(wrong)
    dbn.add_cpds(binary(("A", 1), [("A", 0)], 0.2, 0.6))
    assert_close(rq.RequisiteInference(dbn).query([("A", 1)]).values, [0.6, 0.4])


def test_a_diagrams_cpd_with_the_wrong_parents():
    diagram = rq.InfluenceDiagram([("A", "B"), ("B", "U")], [], ["U"])
    diagram.add_cpds(binary("A", [], 0.5), binary("B", [], 0.5))
    diagram.set_utility("U", ["B"], [0, 10])
    with pytest.raises(rq.InvalidModelError, match=r"graph\. Give add_cpds"):
        diagram.solve()
    diagram.add_cpds(binary("B", "A", 0.2, 0.6))
    assert diagram.solve().expected_utility == pytest.approx(4)


def test_a_model_whose_states_are_not_all_known_is_not_sent_to_a_csv(tmp_path):
    model = network(binary("A", [], 0.3))
    model.add_edge("A", "B")
    with pytest.raises(rq.InvalidModelError, match=r"Draft\(model, states="):
        rq.write_model(model, tmp_path / "m.bif")
    rq.write_model(rq.Draft(model, states={"B": ["n", "y"]}), tmp_path / "m.bif")
    assert rq.Draft.read(tmp_path / "m.bif").states == {"A": [0, 1], "B": ["n", "y"]}
    with pytest.raises(rq.InvalidModelError, match=r"\.csv"):
        rq.write_model(nx.DiGraph(model.edges), tmp_path / "m.bif")
    rq.write_model(nx.DiGraph(model.edges), tmp_path / "m.csv")


def test_an_unfinished_diagram_is_not_sent_to_a_draft(tmp_path):
    rq.write_model(wildcatter(), path := tmp_path / "m.xmlbif")
    text = path.read_text()
    path.write_text(text[: text.index("<TABLE>")] + text[text.index("</TABLE>") + 8 :])
    with pytest.warns(UserWarning, match="without a CPD") as caught:
        rq.read_model(path)
    assert not any("Draft" in str(each.message) for each in caught)


def sign_of(count):
    causes = [f"c{at}" for at in range(count)]
    draft = rq.Draft(f"{', '.join(causes)} -> Sign")
    for cause in causes:
        draft.set(cause, [0.9, 0.1])
    draft.set_noisy_max("Sign", {cause: {"yes": [0.5, 0.5]} for cause in causes}, [0.99, 0.01])
    return draft, causes


def test_an_explanation_of_a_sign_with_many_causes_says_why_it_is_refused():
    draft, causes = sign_of(40)
    engine, seen = rq.RequisiteInference(draft), {"Sign": "yes"}
    with pytest.raises(rq.TooLargeError, match=r"40 causes of 'Sign'.*not in a maximum.*marginals"):
        engine.map_query(evidence=seen)
    expected = 0.1 * (1 - 0.99 * 0.5 * 0.95**39) / (1 - 0.99 * 0.95**40)
    assert engine.marginals(evidence=seen)["c0"].values[1] == pytest.approx(expected)
    assert engine.map_query(causes[:3], seen) == dict.fromkeys(causes[:3], "no")
    assert engine.map_query(evidence={"Sign": "no"}) == dict.fromkeys(causes, "no")


@pytest.mark.parametrize(
    "evidence", [{"Sign": "mild"}, {"Sign": "none"}, {"Test": "yes", "B": "yes"}, {}]
)
def test_bounds_are_exact_for_the_blank_causes_of_one_node(evidence):
    draft = rq.Draft("A, B, C -> Sign{none, mild, bad} -> Test")
    for node, chance in zip("ABC", (0.3, 0.6, 0.2)):
        draft.set(node, [1 - chance, chance])
    draft.set_table("Test", [[0.9, 0.1], [0.5, 0.5], [0.2, 0.8]])
    draft.set_noisy_max("Sign", {"C": {"yes": [0.2, 0.5, 0.3]}}, [0.9, 0.08, 0.02])
    target = "A" if evidence else "Test"
    found, answers = rq.bounds(draft, target, evidence), []
    for rows in product([*np.eye(3), [0.2, 0.3, 0.5]], repeat=2):
        for cause, row in zip("AB", rows):
            draft.set("Sign", row, {cause: "yes"})
        answers.append(Joint(draft.to_model()).posterior([target], evidence))
    assert found.attrs["exact"]
    assert_close(found.values.T, [np.min(answers, axis=0), np.max(answers, axis=0)])


def test_with_too_many_blank_causes_they_say_that_they_are_not():
    draft, _ = sign_of(13)
    draft.set_table("Sign", None)
    draft.set_noisy_max("Sign", leak=[0.99, 0.01])
    found = rq.bounds(draft, "Sign")
    assert not found.attrs["exact"]
    assert found.at["yes", "low"] <= 0.01
    assert found.at["yes", "high"] >= 1 - 0.99 * 0.9**13
