from dataclasses import replace

import numpy as np
import pytest

import pgmpy_requisite as rq
from pgmpy_requisite.decisions import induction, situations
from tests import ways
from tests.decisions.diagrams import Induction, guessing, random_parts, weather, wildcatter
from tests.networks import binary, cpd


@pytest.fixture(params=["cheap", "costly and split", "in logarithms", "terms at once"])
def each_way(request, monkeypatch):
    if request.param == "costly and split":
        ways.take("costly", monkeypatch)
        monkeypatch.setattr(situations, "OPERATIONS_WORTH_SPLITTING", 0)
    if request.param == "in logarithms":
        ways.take("in logarithms", monkeypatch)
    if request.param == "terms at once":
        monkeypatch.setattr(induction, "MANY_TERMS", 1)


@pytest.mark.usefixtures("each_way")
def test_policies_on_the_requisite_tables_alone_reach_the_best_value(generators):
    for rng in generators:
        parts = random_parts(rng)
        oracle, report = Induction(parts), parts.diagram().requisite(parts.evidence)
        solution = parts.diagram(only=report.now.probability_nodes).solve(parts.evidence)
        assert solution.expected_utility == pytest.approx(oracle.best(), abs=1e-9)
        assert oracle.worth_of(solution.policies) == pytest.approx(oracle.best(), abs=1e-9)
        for decision, frame in solution.policies.items():
            assert set(frame.index.names) - {None} == report[decision].policy_observations
            for row, mask in oracle.rows(frame):
                assert row.possible == (oracle.chances * mask).any() == (row.choice is not None)


def test_each_choice_and_margin_is_right_whatever_else_is_known(generators):
    """This covers the situations that only a worse earlier choice leads to."""
    for rng in generators:
        parts = random_parts(rng)
        oracle, policies = Induction(parts), parts.diagram().solve(parts.evidence).policies
        for at, (decision, scores) in enumerate(list(oracle.scores())[:-1]):
            axis, options = oracle.nodes.index(decision), parts.states[decision]
            later = np.prod([len(parts.states[each]) for each in parts.decisions[::-1][: at + 1]])
            chances = oracle.summed(oracle.chances, oracle.known_at(decision)) / later
            ranked = np.sort(scores, axis)
            best, second = (ranked.take([k], axis, mode="wrap") for k in (-1, -2))
            scale = best if parts.combine == "product" else chances
            for row, mask in oracle.rows(policies[decision]):
                cells = mask & (chances > 0) & (scale > 0)
                if cells.any():
                    assert np.allclose(
                        scores.take([options.index(row.choice)], axis)[cells], best[cells]
                    )
                if cells.any() and len(options) > 1:
                    assert np.allclose((best - second)[cells] / scale[cells], row.margin)


def test_each_steps_sets_are_enough_to_value_what_follows(generators):
    """The worth of the values still to come does not vary with what N_e^i leaves out."""
    for rng in generators:
        parts = random_parts(rng)
        report = parts.diagram().requisite(parts.evidence)
        for at, (decision, sets) in enumerate(report.items()):
            kept = {n: table for n, table in parts.utilities.items() if n in sets.probability_nodes}
            rest = replace(parts, utilities=kept)
            oracle = Induction(rest)
            scores = dict(oracle.scores())[decision]
            later = np.prod([len(parts.states[each]) for each in parts.decisions[at:]])
            chances = oracle.summed(oracle.chances, oracle.known_at(decision)) / later
            worth = np.ma.masked_invalid(scores / np.where(chances > 0, chances, np.nan))
            needed = {*sets.observations, *[decision] * sets.is_relevant}
            ignored = tuple(k for k, node in enumerate(oracle.nodes) if node not in needed)
            assert (worth.max(ignored) - worth.min(ignored) < 1e-9).all()


def test_a_pruned_diagram_is_worth_the_same_and_its_policies_serve_the_whole(generators):
    for rng in generators:
        parts = random_parts(rng)
        oracle, pruned = Induction(parts), parts.diagram().prune(parts.evidence)
        now = parts.diagram().requisite(parts.evidence).now
        assert {*pruned.nodes} - {*parts.decisions} == now.probability_nodes | now.observations
        solution = pruned.solve(parts.evidence)
        assert solution.expected_utility == pytest.approx(oracle.best(), abs=1e-9)
        assert oracle.worth_of(solution.policies) == pytest.approx(oracle.best(), abs=1e-9)


def test_plain_d_separation_gives_the_same_value(generators):
    for rng in generators[:15]:
        parts = random_parts(rng)
        solution = parts.diagram(deterministic=()).solve(parts.evidence)
        assert solution.expected_utility == pytest.approx(Induction(parts).best(), abs=1e-9)


def test_the_value_of_information_is_that_of_one_more_arc(generators):
    tried = 0
    for rng in generators:
        parts = random_parts(rng)
        for decision in parts.decisions[:1]:
            for node in list(parts.states)[: list(parts.states).index(decision)][-1:]:
                informed = replace(parts, graph=parts.graph.copy())
                informed.graph.add_edge(node, decision)
                gain = Induction(informed).best() - Induction(parts).best()
                found = parts.diagram().value_of_information(node, decision, parts.evidence)
                assert found == pytest.approx(gain, abs=1e-9)
                tried += 1
    assert tried > 10


def test_the_oil_wildcatter():
    diagram = wildcatter()
    solution = diagram.solve()
    assert solution.expected_utility == pytest.approx(22.5)
    assert diagram.value_of_information("Oil", before="Drill") == pytest.approx(32.5)
    assert diagram.value_of_information(["Result", "Test"], before="Drill") == 0
    assert solution.policies["Test"].values.tolist() == [["yes", pytest.approx(2.5), True]]
    drill = solution.policies["Drill"]
    assert drill.index.names == ["Test", "Result"]
    assert list(drill["choice"]) == ["yes", "yes", "no", None, None, None, None, "yes"]
    assert drill.loc[("no", "none"), "margin"] == pytest.approx(20)
    assert drill.loc[~drill["possible"], "margin"].isna().all()


def test_a_prohibitive_number_does_not_swamp_the_others():
    diagram = wildcatter()
    diagram.set_options("Drill", ["yes", "no", "never"])
    diagram.set_utility("Reward", ["Drill", "Oil"], [[-70, 50, 200], [0, 0, 0], [-1e300] * 3])
    assert diagram.solve().expected_utility == pytest.approx(22.5)


@pytest.mark.parametrize("combine", ["sum", "product"])
def test_two_thousand_findings_do_not_underflow(combine):
    readings = [binary(k, ["S"], *(0.0009, 0.81)[:: 1 if k < 1000 else -1]) for k in range(2000)]
    cpds = [binary("S", [], 0.3), binary("O", "S", 0.1, 0.9), *readings]
    diagram = guessing(cpds, {"D": "O"}, {"V": ["S", "D"]}, combine)
    solution = diagram.solve(dict.fromkeys(range(2000), 1))
    assert solution.expected_utility == pytest.approx(0.9)
    assert list(solution.policies["D"]["choice"]) == [0, 1]


def test_a_product_too_small_for_a_float_still_has_the_right_policies():
    diagram = weather(120, combine="product")
    for value in diagram.values:
        parents, table = diagram.get_utility(value)
        diagram.set_utility(value, parents, table * 1e-5)
    solution = diagram.solve()
    assert solution.expected_utility == 0
    assert all(list(policy["choice"]) == [0, 1] for policy in solution.policies.values())


def test_a_hidden_cause_of_many_observations_makes_no_table_over_them_all():
    cpds = [binary("S", [], 0.5), *(binary(k, "S", 0.2, 0.7) for k in range(80))]
    seen = {f"D{k}": [k] for k in range(80)}
    diagram = guessing(cpds, seen, {f"V{k}": [k, f"D{k}"] for k in range(80)})
    assert diagram.solve(memory_limit=100_000).expected_utility == pytest.approx(80)


def test_a_policy_that_would_not_fit_is_refused_by_name():
    cpds = [binary("S", [], 0.5), *(binary(k, "S", 0.2, 0.7) for k in range(80))]
    with pytest.raises(rq.TooLargeError, match="The policy for 'D', over 80 observations"):
        guessing(cpds, {"D": range(80)}, {"V": ["S", "D"]}).solve()
    with pytest.raises(rq.TooLargeError, match="memory_limit"):
        wildcatter().solve(memory_limit=100)


@pytest.mark.parametrize("combine", ["sum", "product"])
@pytest.mark.parametrize("evidence", [{"B": 0, "C": 1}, {"B": 0, "T": ["y", "z"]}])
def test_impossible_evidence_is_refused(combine, evidence):
    cpds = [binary("A", [], 0.3), binary("B", "A", 0, 1), binary("C", "A", 0, 1)]
    cpds.append(cpd("T", "A", [[1, 0, 0], [0, 0.5, 0.5]], {"T": "xyz"}))
    with pytest.raises(rq.ImpossibleEvidenceError, match="'B'=0"):
        guessing(cpds, {"D": []}, {"V": ["A", "D"]}, combine).solve(evidence)


def test_a_total_beyond_floats_is_an_error():
    diagram = wildcatter()
    diagram.set_utility("Cost", ["Test"], [1.7e308] * 2)
    diagram.set_utility("Reward", ["Drill", "Oil"], np.full((2, 3), 1.7e308))
    with pytest.raises(rq.InvalidModelError, match="too large for a float"):
        diagram.solve()
