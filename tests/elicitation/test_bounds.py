from itertools import product

import numpy as np
import pytest

import pgmpy_requisite as rq
from tests.drafts.drafts import filled, filled_at_random, flu, quietly, with_blanks
from tests.networks import random_network, random_query
from tests.oracle import Joint, assert_close


def question(rng, blank_tables):
    model = random_network(rng, 5)
    (target,), evidence, virtual = random_query(rng, Joint(model), most_targets=1)
    nodes = [list(model)[at] for at in rng.permutation(len(model))[:blank_tables]]
    return with_blanks(rng, model, nodes, 0.4), target, evidence, virtual


def posterior(model, target, evidence, virtual):
    joint = Joint(model)
    is_possible = joint.weighted(evidence, virtual).sum() > 0
    return joint.posterior([target], evidence, virtual) if is_possible else None


def test_the_bounds_hold_however_the_blanks_are_filled(generators):
    for rng in generators[:20]:
        draft, target, evidence, virtual = question(rng, rng.integers(5))
        found = quietly(rq.bounds, draft, target, evidence, virtual_evidence=virtual)
        for kind in ("plain", "zeros", "function", "function", "function"):
            answer = posterior(filled_at_random(rng, draft, kind), target, evidence, virtual)
            if answer is not None:
                assert (found["low"] - 1e-10 <= answer).all()
                assert (answer <= found["high"] + 1e-10).all()


def test_with_one_table_they_are_attained(generators):
    checked = 0
    for rng in generators[:25]:
        draft, target, evidence, virtual = question(rng, 1)
        tables = [draft.table(node) for node in draft]
        sizes = [it.shape[1] for it in tables for _ in range(it.isna().all(axis=1).sum())]
        if np.prod(sizes, dtype=float) > 32:
            continue
        answers = []
        for corner in map(iter, product(*map(range, sizes))):
            model = filled(draft, lambda size, corner=corner: np.eye(size)[next(corner)])
            answers.append(posterior(model, target, evidence, virtual))
        answers = [each for each in answers if each is not None]
        found = quietly(rq.bounds, draft, target, evidence, virtual_evidence=virtual)
        assert found.attrs["exact"]
        assert_close(found["low"], np.min(answers, axis=0), 1e-9)
        assert_close(found["high"], np.max(answers, axis=0), 1e-9)
        checked += 1
    assert checked > 10


def test_several_tables_are_not_called_exact_and_no_numbers_allow_anything():
    found = rq.bounds(rq.Draft("A -> B"), "A", {"B": "yes"})
    assert not found.attrs["exact"]
    assert found.to_numpy().tolist() == [[0, 1], [0, 1]]


def test_evidence_that_no_filling_allows_is_refused():
    draft = flu()
    draft.set("Fever", [1, 0])
    with pytest.raises(rq.ImpossibleEvidenceError):
        rq.bounds(draft, "Flu", {"Fever": "yes"})


def test_blank_causes_of_a_noisy_max_node_are_bounded():
    draft = rq.Draft("A, B -> C")
    draft.set("A", [0.5, 0.5])
    draft.set("B", [0.75, 0.25])
    draft.set_noisy_max("C", {"A": {"yes": [0.2, 0.8]}}, [1, 0])
    assert_close(rq.bounds(draft, "C").loc["yes"], [0.4, 1 - 0.6 * 0.75])


def test_a_rows_weight_is_the_chance_of_its_parents_states(generators):
    weighed = 0
    for rng in generators[:20]:
        model = random_network(rng, 6, kinds=["plain"])
        targets, evidence, _ = random_query(rng, Joint(model), soft=False)
        draft = with_blanks(rng, model, model)
        joint = Joint(filled(draft, lambda size: np.full(size, 1 / size)))
        rows = rq.audit(draft, rq.Query(targets, evidence)).rows
        assert rows["influence"].round(11).is_monotonic_decreasing
        for _, given, weight, _ in rows.itertuples(index=False):
            assert given.items() >= {n: s for n, s in evidence.items() if n in given}.items()
            chance = joint.weighted({**evidence, **given}).sum() / joint.weighted(evidence).sum()
            assert weight == pytest.approx(chance)
            weighed += 1
        for node, given, *_ in rows.itertuples(index=False):
            draft.set(node, np.full(size := len(draft.states[node]), 1 / size), given)
        answer = rq.RequisiteInference(draft).query(targets, evidence)
        assert_close(answer.values, joint.posterior(targets, evidence))
    assert weighed > 20
