import json
from types import SimpleNamespace

import numpy as np
import pytest

import pgmpy_requisite as rq
from pgmpy_requisite.solving import diagnosis
from tests.cli.commands import run
from tests.networks import chain, random_network, random_query, shared_example
from tests.oracle import Joint, assert_close

ENGINE = rq.RequisiteInference(shared_example("asia"))


def as_if_costly(*_):
    return SimpleNamespace(plan=SimpleNamespace(operations=np.inf), peak_bytes=0, slices=1)


def entropy(joint, nodes, *findings):
    chances = joint.posterior(list(dict.fromkeys(nodes)), *findings)
    return -(chances[chances > 0] * np.log2(chances[chances > 0])).sum()


@pytest.mark.parametrize("in_one_pass", [True, False])
def test_information_is_as_defined(generators, in_one_pass, monkeypatch):
    if not in_one_pass:
        monkeypatch.setattr(diagnosis, "job_for_joints", as_if_costly)
    for rng in generators[:25]:
        joint = Joint(model := random_network(rng))
        targets, *findings = random_query(rng, joint)
        frame = rq.RequisiteInference(model).next_findings(
            targets, findings[0], list(model), virtual_evidence=findings[1]
        )
        expected = [
            entropy(joint, targets, *findings)
            + entropy(joint, [node], *findings)
            - entropy(joint, [*targets, node], *findings)
            for node in frame.index
        ]
        assert_close(frame["information"], expected, 1e-10)
        assert len(frame) == len(model)
        assert frame["information"].round(9).is_monotonic_decreasing


def test_an_irrelevant_node_is_0_and_needs_no_cpd():
    model = chain()
    model.remove_cpds("C")
    frame = rq.RequisiteInference(model).next_findings("A", {"B": 1})
    assert frame["information"].to_dict() == {"C": 0}


def test_costs_name_the_candidates_and_give_the_order():
    frame = ENGINE.next_findings("lung", costs={"xray": 100, "smoke": 1, "dysp": 0, "asia": 0})
    assert list(frame.index) == ["dysp", "smoke", "xray", "asia"]
    assert frame.loc["xray", "per_cost"] == frame.loc["xray", "information"] / 100
    with pytest.raises(rq.RequisiteError, match="no cost for 'tub'"):
        ENGINE.next_findings("lung", candidates=["xray", "tub"], costs={"xray": 1})
    with pytest.raises(rq.RequisiteError, match="'xray' must be 0 or more"):
        ENGINE.next_findings("lung", costs={"xray": -1})


def test_impact_is_the_distance_from_the_posterior_without_the_finding(generators):
    for rng in generators[:25]:
        joint = Joint(model := random_network(rng))
        (target,), evidence, _ = random_query(rng, joint, most_targets=1)
        frame = rq.RequisiteInference(model).evidence_impact(target, evidence)
        assert set(frame.index) == set(evidence)
        assert list(frame) == [*(f"{target}_{state}" for state in joint.states[target]), "impact"]
        for node, (*without, impact) in zip(frame.index, frame.to_numpy()):
            expected = joint.posterior([target], {n: s for n, s in evidence.items() if n != node})
            assert_close(without, expected)
            assert_close(impact, abs(expected - joint.posterior([target], evidence)).sum() / 2)


def test_the_command_prints_both():
    question = "diagnose", "asia", "-q", "lung", "-e", "smoke=yes"
    document = json.loads(run(*question, "--json")[0])
    assert document["next_findings"][0]["node"] == "either"
    assert document["evidence_impact"]["lung"][0]["impact"] == pytest.approx(0.045)
    text = run(*question, "--cost", "xray=2", "--cost", "dysp=1", "--top", "1")[0]
    assert all(part in text for part in ("per_cost", "1 more node", "0.0550", "0.0450"))
    assert "gives no number" in run(*question, "--cost", "xray", status=2)[1]
