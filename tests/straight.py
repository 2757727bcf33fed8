"""Each question that the core answers in one call, against the joint table."""

import itertools
from copy import deepcopy

import numpy as np
import pandas as pd
import pytest
from pgmpy.factors.discrete import TabularCPD

import pgmpy_requisite as rq
from tests.networks import random_query, random_rows
from tests.oracle import Joint, assert_close

WITHIN = 1e-11


def require_best(joint, table, states):
    at = tuple(joint.states[node].index(state) for node, state in states.items())
    assert_close(table[at], table.max(), WITHIN)


def ask_each_goal(engine, joint, targets, findings, *arguments, **options):
    """`findings` are for the oracle, and the others for the engine."""
    table = joint.posterior(targets, *findings)
    assert_close(engine.query(targets, *arguments, **options).values, table, WITHIN)
    require_best(joint, table, engine.map_query(targets, *arguments, **options))
    each = engine.query(targets, *arguments, joint=False, **options)
    assert [*each] == targets
    for node, factor in each.items():
        assert_close(factor.values, joint.posterior([node], *findings), WITHIN)
    total = np.log(joint.weighted(*findings).sum())
    assert_close(engine.log_evidence(*arguments, **options), total, WITHIN)


def ask_in_other_forms(rng, engine, joint):
    targets, evidence, _ = random_query(rng, joint, most_targets=3, soft=False)
    nodes = [node for node in joint.nodes if node not in evidence]
    gaps = {node: np.nan for node in nodes if rng.random() < 0.3}
    cells = {**gaps, **{node: state.upper() for node, state in evidence.items()}}
    labels = pd.Index([*cells], tupleize_cols=False, dtype=object)
    ask_each_goal(engine, joint, targets, [evidence], pd.Series([*cells.values()], labels, object))

    weights = {n: rng.uniform(0.1, 3, len(joint.states[n])) for n in nodes if rng.random() < 0.4}
    virtual = [
        TabularCPD(node, len(its), its[:, None], state_names={node: joint.states[node]})
        if rng.random() < 0.5
        else {node: its if rng.random() < 0.5 else its.tolist()}
        for node, its in weights.items()
    ]
    ask_each_goal(engine, joint, targets, [evidence, weights], evidence, virtual)

    row = pd.DataFrame([[*cells.values()]], columns=labels, dtype=object)
    chances = engine.predict_probability(row, targets).to_numpy()[0]
    assert_close(chances, np.concatenate([joint.posterior([n], evidence) for n in targets]), WITHIN)
    best = engine.predict(row, targets, joint=True).to_numpy()[0]
    require_best(joint, joint.posterior(targets, evidence), dict(zip(targets, best)))
    return ["Series"] * 4 + ["virtual evidence"] * 4 + ["one row"] * 2


def ask_with_do(rng, engine, joint):
    targets, seen, _ = random_query(rng, joint, most_targets=3, soft=False)
    do = {node: seen.pop(node) for node in [*seen] if rng.random() < 0.5}
    ask_each_goal(engine, Joint(engine.model, without=do), targets, [seen | do], seen, do=do)
    return ["do"] * 4


def ask_of_other_kinds(rng, model):
    """Make some nodes noisy-MAX, and then a row blank. The oracle's tables are by definition."""
    draft, plain = rq.Draft(model), deepcopy(model)
    for cpd in plain.cpds:
        (node, *parents), size = cpd.variables, len(cpd.values)
        if rng.random() < 0.5:
            effects = {
                parent: {s: random_rows(rng, 1, size, "zeros")[0] for s in draft.states[parent][1:]}
                for parent in parents
            }
            leak = random_rows(rng, 1, size, "plain")[0]
            draft.set_noisy_max(node, effects, leak, absent="first")
            cpd.values = np.empty(cpd.values.shape)
            for at in itertools.product(*map(range, cpd.values.shape[1:])):
                rows = (effects[p].get(cpd.state_names[p][k]) for p, k in zip(parents, at))
                at_most = np.prod([np.cumsum(it) for it in (leak, *rows) if it is not None], axis=0)
                cpd.values[(slice(None), *at)] = np.diff(at_most, prepend=0).clip(0)
    joint = Joint(plain)
    joint.table[joint.table < 1e-14] = 0
    engine = rq.RequisiteInference(draft.to_model() if rng.random() < 0.7 else draft)
    for _ in range(2):
        targets, evidence, _ = random_query(rng, joint, most_targets=3, soft=False)
        ask_each_goal(engine, joint, targets, [evidence], evidence)
    return ["noisy-MAX"] * 8 + ask_around_a_blank_row(rng, model)


def ask_around_a_blank_row(rng, model):
    draft, joint = rq.Draft(model), Joint(model)
    arcs = [arc for arc in draft.edges if min(len(draft.states[node]) for node in arc) > 1]
    if not arcs:
        return []
    parent, node = arcs[rng.integers(len(arcs))]
    seen = joint.draw(rng)[parent]
    other = next(state for state in draft.states[parent] if state != seen)
    draft.set(node, None, {parent: other})
    engine = rq.RequisiteInference(draft.to_model())
    expected = joint.posterior([node], {parent: seen})
    assert_close(engine.query([node], {parent: seen}).values, expected, WITHIN)
    weights = {parent: [float(state == seen) for state in draft.states[parent]]}
    assert_close(engine.query([node], None, weights).values, expected, WITHIN)
    for evidence in ({parent: other}, {}):
        with pytest.raises(rq.MissingCPDError):
            engine.query([node], evidence)
    return ["blank rows"] * 4
