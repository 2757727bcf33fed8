import numpy as np
import pytest

import pgmpy_requisite as rq
from tests import ways
from tests.networks import binary, chain, copies, cpd, grid, network, random_network, random_query
from tests.oracle import Joint

STEP = 1e-6


def finite_difference(model, row, answer):
    """Move one entry both ways, with the rest of its row in proportion."""
    table = model.get_cpds(row.node)
    given = [table.state_names[parent].index(row.given[parent]) for parent in table.variables[1:]]
    entries = table.values[(slice(None), *given)]
    before, own = entries.copy(), table.state_names[row.node].index(row.state)
    assert before[own] == row.value
    rest = np.where(np.arange(len(before)) == own, 0, before if before[own] < 1 else 1)
    direction = (np.arange(len(before)) == own) - rest / rest.sum()
    ends = []
    for step in (STEP, -STEP):
        entries[:] = before + step * direction
        ends.append(answer())
    entries[:] = before
    return (ends[0] - ends[1]) / (2 * STEP)


@pytest.mark.parametrize("way", ways.WAYS)
def test_derivatives_are_those_of_finite_differences(generators, way, monkeypatch):
    ways.take(way, monkeypatch)
    if way != "cheap":
        monkeypatch.setattr("pgmpy_requisite.elicitation.derivatives.MOST_STATES_FOR_A_PRODUCT", 0)
    for rng in generators[:25]:
        model = random_network(rng, most_nodes=7)
        joint = Joint(model)
        (target,), evidence, virtual = random_query(rng, joint, most_targets=1)
        at = rng.integers(len(joint.states[target]))
        frame = rq.sensitivity(model, target, joint.states[target][at], evidence, virtual)

        def answer(model=model, query=([target], evidence, virtual), at=at):
            return Joint(model).posterior(*query)[at]

        assert frame.attrs["probability"] == pytest.approx(answer())
        requisite = rq.requisite(model, [target], evidence, virtual).probability_nodes
        tables = [c for c in model.cpds if c.variable in requisite]
        assert len(frame) == sum(c.values.size for c in tables if set(c.values.flat) - {0, 1})
        assert frame["derivative"].abs().is_monotonic_decreasing
        for row in frame.iloc[rng.permutation(len(frame))[:15]].itertuples():
            expected = finite_difference(model, row, answer)
            assert row.derivative == pytest.approx(expected, rel=1e-4, abs=1e-7)


def test_a_tiny_rest_beside_an_entry_near_one_keeps_its_proportions():
    model = network(
        cpd("A", [], [1 - 4e-16, 1e-16, 3e-16], {"A": "xyz"}),
        binary("B", "A", 0.5, 0.1, 0.9, states={"A": "xyz"}),
    )
    frame = rq.sensitivity(model, "B", 1)
    assert frame.loc[frame["state"] == "x", "derivative"].item() == pytest.approx(0.5 - 0.7)


def test_two_thousand_findings_do_not_underflow():
    readings = [binary(k, ["H"], *(0.0009, 0.81)[:: 1 if k < 1000 else -1]) for k in range(2000)]
    frame = rq.sensitivity(
        network(binary("H", [], 0.3), *readings), "H", 1, dict.fromkeys(range(2000), 1)
    )
    assert frame.loc[frame["node"] == "H", "derivative"].tolist() == pytest.approx([-1, 1])
    assert frame["derivative"].abs().max() == pytest.approx(0.3 * 0.7 / 0.0009)


def test_a_determined_answer_has_no_rows():
    frame = rq.sensitivity(copies(), "B", 1, {"A": 1})
    assert (len(frame), frame.attrs["probability"]) == (0, 1)
    assert list(frame) == ["node", "state", "given", "value", "derivative"]


def test_bad_questions_are_refused():
    with pytest.raises(rq.ImpossibleEvidenceError):
        rq.sensitivity(copies(), "A", 1, {"B": 0, "C": 1})
    with pytest.raises(rq.UnknownStateError):
        rq.sensitivity(chain(), "A", 2)
    with pytest.raises(rq.RequisiteError, match="both"):
        rq.sensitivity(chain(), "A", 1, {"A": 1})
    with pytest.raises(rq.TooLargeError):
        rq.sensitivity(grid(12), (11, 11), 0, memory_limit=10_000)
    model = chain()
    model.remove_cpds("A", "C")
    with pytest.raises(rq.MissingCPDError, match="'A', 'C'"):
        rq.sensitivity(model, "C", 1)
