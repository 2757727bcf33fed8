import pickle
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import pytest
from pgmpy.factors import discrete

import pgmpy_requisite as rq
from tests.networks import IS_LEGACY, binary, cpd, network, random_query, random_rows
from tests.oracle import Joint, assert_close

NO_YES = ["no", "yes"]


def by_definition(node, effects, leak, states, absent):
    """Return the table in which each cause that acts draws a state, and the strongest wins."""
    rows, strongest = [], max if absent == "first" else min
    for case in product(*(states[parent] for parent in effects)):
        draws = [leak, *(effects[p][s] for p, s in zip(effects, case) if s in effects[p])]
        rows.append(np.zeros(len(leak)))
        for drawn in product(range(len(leak)), repeat=len(draws)):
            rows[-1][strongest(drawn)] += np.prod([row[at] for row, at in zip(draws, drawn)])
    return cpd(node, list(effects), rows, states)


def random_row(rng, size):
    return random_rows(rng, 1, size, rng.choice(["plain", "plain", "zeros", "function"]))[0]


def twins(rng):
    """Return a network with noisy-MAX nodes, and the same with plain tables."""
    states = {f"n{k}": [f"s{at}" for at in range(rng.choice([1, 2, 2, 3, 3]))] for k in range(6)}
    noisy, plain = [], []
    for at, (node, own) in enumerate(states.items()):
        row = partial(random_row, rng, len(own))
        parents = [f"n{k}" for k in rng.permutation(at) if rng.random() < 0.6][:3]
        effects = {p: {s: row() for s in states[p] if rng.random() < 0.6} for p in parents}
        arguments = node, effects, row(), states, rng.choice(["first", "last"]).item()
        plain.append(by_definition(*arguments))
        noisy.append(rq.NoisyMaxCPD(*arguments) if rng.random() < 0.7 else plain[-1])
    return network(*noisy), network(*plain)


def test_each_kind_of_query_agrees_with_the_expanded_table(generators):
    for rng in generators[:15]:
        model, plain = twins(rng)
        engine, joint = rq.RequisiteInference(model), Joint(plain)
        targets, evidence, virtual = random_query(rng, joint)
        expected = joint.posterior(targets, evidence, virtual)
        assert_close(engine.query(targets, evidence, virtual).values, expected)
        for node, factor in engine.marginals(None, evidence, virtual).items():
            assert_close(factor.values, joint.posterior([node], evidence, virtual))
        best = engine.map_query(targets, evidence, virtual)
        at = tuple(joint.states[node].index(best[node]) for node in targets)
        assert expected[at] == pytest.approx(expected.max())
        weighted = joint.weighted(evidence)
        assert engine.log_evidence(evidence) == pytest.approx(np.log(weighted.sum()), abs=1e-12)
        assert engine.max_marginal(None, evidence) == pytest.approx(weighted.max() / weighted.sum())
        cases = [joint.draw(rng) for _ in range(4)]
        cases = [{n: s for n, s in it.items() if n != "n1" and rng.random() < 0.6} for it in cases]
        rows = engine.predict_probability(pd.DataFrame(cases), "n1")
        assert_close(rows, [joint.posterior(["n1"], case) for case in cases])
        for options in ({}, {"absorb_evidence": True, "absorb_hidden": True}):
            pruned = rq.prune(model, targets, evidence, virtual, **options)
            answer = rq.RequisiteInference(pruned.model).query(
                targets, pruned.evidence, pruned.virtual_evidence
            )
            assert_close(answer.values, expected)
        assert_close(Joint(model).table, joint.table)


def test_sensitivity_and_decisions_agree_with_the_expanded_table(generators):
    for rng in generators[:5]:
        models = twins(rng)
        evidence = {"n5": Joint(models[1]).draw(rng)["n5"]}
        frames = [rq.sensitivity(model, "n1", "s0", evidence) for model in models]
        ours, plain = ({repr(row[:3]): row[-1] for row in it.itertuples(False)} for it in frames)
        # An expanded table can be a function, and so be left out, though its causes are not.
        assert_close([ours[entry] for entry in plain], list(plain.values()), 1e-9)
        joint = Joint(models[1])
        worth = rng.normal(size=(len(joint.states["n4"]), 2))
        diagram = rq.InfluenceDiagram([*models[0].edges, ("n4", "U"), ("D", "U")], ["D"], ["U"])
        diagram.add_cpds(*(each for each in models[0].cpds if each.variable in diagram.nodes))
        diagram.set_options("D", ["a", "b"])
        diagram.set_utility("U", ["n4", "D"], worth)
        best = (joint.posterior(["n4"]) @ worth).max()
        assert diagram.solve().expected_utility == pytest.approx(best)


def many_causes(count):
    states = dict.fromkeys(["sign", *range(count)], NO_YES)
    effects = {k: {"yes": [0.7, 0.3]} for k in range(count)}
    causes = [binary(k, [], 0.02, states=states) for k in range(count)]
    return network(rq.NoisyMaxCPD("sign", effects, [0.99, 0.01], states), *causes)


@pytest.mark.parametrize("end", ["pickle", "copy", "bif", "xmlbif", "net", "xdsl", "dne"])
def test_a_hundred_parents_need_no_table(end, tmp_path):
    model = many_causes(100)
    if end in ("pickle", "copy"):
        model = model.copy() if end == "copy" else pickle.loads(pickle.dumps(model))
    elif end == "xdsl":
        rq.write_model(model, path := tmp_path / f"model.{end}")
        model = rq.read_model(path)
    else:
        with pytest.warns(UserWarning, match="'sign'"):
            rq.write_model(model, path := tmp_path / f"model.{end}")
        model = rq.read_model(path)
    silent = 0.99 * (1 - 0.02 * 0.3) ** 99
    chance = 0.02 * (1 - silent * 0.7) / (1 - silent * (1 - 0.02 * 0.3))
    answers = rq.RequisiteInference(model).marginals(evidence={"sign": "yes"})
    assert_close([each.values[1] for each in answers.values()], [chance] * 100)
    assert rq.audit(model, rq.Query("sign")).cpds.loc["sign", "parameters"] == 101
    assert len(rq.sensitivity(model, 0, "yes", {"sign": "yes"})) > 400
    assert len(rq.prune(model, 0, {"sign": "yes"}, absorb_hidden=True).model) == 101
    with pytest.raises(rq.TooLargeError, match="'sign', with 100 parents"):
        model.get_cpds("sign").values.sum()


def test_chains_that_share_their_causes_are_followed_side_by_side():
    rng, states = np.random.default_rng(0), dict.fromkeys([*range(300), *"abcdefgh"], ("no", "yes"))
    signs = [
        rq.NoisyMaxCPD(sign, {k: {"yes": [0.5, 0.5]} for k in causes}, [0.9, 0.1], states)
        for sign in "abcdefgh"
        for causes in [rng.permutation(300)[:150].tolist()]
    ]
    model = network(*signs, *(binary(k, [], 0.02, states=states) for k in range(300)))
    cost = rq.RequisiteInference(model).cost(0, dict.fromkeys("abcdefgh", "yes"))
    assert cost.operations < 2**8 * 8 * 150 * 30


def test_once_the_table_is_edited_it_is_the_cpd():
    model = many_causes(2)
    engine = rq.RequisiteInference(model)
    assert_close(engine.query("sign", {0: "no", 1: "no"}).values, [0.99, 0.01])
    model.get_cpds("sign").values[:, 0, 0] = [0.6, 0.4]
    assert_close(engine.query("sign", {0: "no", 1: "no"}).values, [0.6, 0.4])


@pytest.mark.skipif(IS_LEGACY, reason="pgmpy 0.1.26 has no NoisyORCPD")
def test_pgmpys_noisy_or_is_read_by_its_causes():
    states = dict.fromkeys("ABC", ("True", "False"))
    sign = discrete.NoisyORCPD("sign", [0.6, 0.3, 0.9], list("ABC"))
    model = network(sign, *(binary(each, [], 0.7, states=states) for each in "ABC"))
    answer = rq.RequisiteInference(model).query("A", {"sign": "True"})
    assert_close(answer.values, Joint(model).posterior(["A"], {"sign": "True"}))
    assert rq.audit(model, rq.Query("sign")).cpds.loc["sign", "parameters"] == 4


def test_the_audit_says_what_it_would_save():
    draft = rq.Draft("A{x, y, z}, B{x, y, z}, C{x, y, z}, D, E -> F{none, mild, bad}")
    assert rq.audit(draft, rq.Query("F")).noisy_max_savings == {"F": 216 - 18}
    draft.set_noisy_max("F")
    report = rq.audit(draft, rq.Query("F"))
    assert (report.cpds.loc["F", "parameters"], report.noisy_max_savings) == (18, {})


def test_a_weakest_state_that_looks_wrong_is_refused():
    with pytest.raises(rq.InvalidModelError, match='absent="last"'):
        rq.NoisyMaxCPD("sign", {}, [0.1, 0.9], {"sign": ["present", "absent"]})


@pytest.mark.parametrize(
    ("effects", "message"),
    [
        ({"A": {"yes": [0.5, 0.6]}}, "'A'='yes' sums to 1.1"),
        ({"A": {"often": [0.5, 0.5]}}, "no state 'often'"),
        ({"A": [0.5, 0.5]}, "state: row"),
        ({"B": {}}, "lacks the states of 'B'"),
    ],
)
def test_bad_effects_are_named(effects, message):
    with pytest.raises(rq.RequisiteError, match=message):
        rq.NoisyMaxCPD("sign", effects, [1, 0], dict.fromkeys(["sign", "A"], NO_YES))
