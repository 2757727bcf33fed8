"""Random queries of every kind against the joint table: ``python -m tests.soak QUERIES SEED``.

Each network is asked in one of the core's ways, and is edited between rounds of questions. After
that, the error bars of learned networks are held to the truth of simulated data sets.
"""

import sys
import warnings
from collections import Counter
from multiprocessing import Pool

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from tqdm import tqdm

import pgmpy_requisite as rq
from pgmpy_requisite.core import native
from tests import ways
from tests.decisions.diagrams import Induction, random_parts
from tests.inference.test_live_model import edit_at_random
from tests.learning.coverage import SCENES, coverage
from tests.networks import random_network, random_query
from tests.oracle import Joint
from tests.straight import ask_in_other_forms, ask_of_other_kinds, ask_with_do, require_best

ROUNDS, QUESTIONS = 3, 4
STEP = 1e-6
FEWEST_TRIALS = 600  # with fewer, luck alone would often miss the band


def require_close(actual, expected, within=1e-11):
    assert np.shape(actual) == np.shape(expected)
    assert np.all(np.abs(np.subtract(actual, expected)) <= within), (actual, expected)


def ask_about_findings(rng, engine, joint):
    targets, evidence, virtual = random_query(rng, joint, most_targets=3, soft=rng.random() < 0.5)
    table = joint.posterior(targets, evidence, virtual)
    require_close(engine.query(targets, evidence, virtual or None).values, table)
    require_best(joint, table, engine.map_query(targets, evidence, virtual))
    for node, factor in engine.marginals(None, evidence, virtual).items():
        require_close(factor.values, joint.posterior([node], evidence, virtual))
    best = engine.map_query(None, evidence, virtual)
    require_best(joint, joint.posterior(list(best), evidence, virtual), best)
    require_close(
        engine.log_evidence(evidence, virtual), np.log(joint.weighted(evidence, virtual).sum())
    )
    return ["posterior", "marginal MAP", "marginals", "explanation", "evidence"]


def ask_max_marginal(rng, engine, joint):
    targets, evidence, _ = random_query(rng, joint, most_targets=3, soft=False)
    ancestors = {a for node in (*targets, *evidence) for a in nx.ancestors(engine.model, node)}
    table = joint.posterior([*targets, *(ancestors - set(targets))], evidence)
    table = table.max(axis=tuple(range(len(targets), table.ndim)))
    require_close(engine.max_marginal(targets, evidence), table.max() / table.sum())
    return ["max-marginal"]


def ask_blindly(rng, engine, joint):
    evidence = {
        n: its[rng.integers(len(its))] for n, its in joint.states.items() if rng.random() < 0.5
    }
    assert (engine.log_evidence(evidence) > -np.inf) == joint.weighted(evidence).any()
    return ["possibility"]


def ask_rows(rng, engine, joint):
    targets, columns = joint.nodes[:2], joint.nodes[2:]
    cases = [
        {n: s for n, s in joint.draw(rng).items() if n in columns and rng.random() < 0.7}
        for _ in range(6)
    ]
    labels = pd.Index(columns, tupleize_cols=False, dtype=object)
    data = pd.DataFrame([[case.get(node) for node in columns] for case in cases], columns=labels)
    chances = engine.predict_probability(data, targets, show_progress=False).to_numpy()
    best = engine.predict(data, targets, joint=True, show_progress=False).to_numpy()
    for case, row, states in zip(cases, chances, best, strict=True):
        require_close(row, np.concatenate([joint.posterior([node], case) for node in targets]))
        require_best(joint, joint.posterior(targets, case), dict(zip(targets, states)))
    return ["row", "row's MAP"] * len(cases)


def ask_sensitivity(rng, engine, joint):
    """Check the derivative of one entry against a difference of two joint tables."""
    (target,), evidence, virtual = random_query(rng, joint, most_targets=1)
    frame = rq.sensitivity(engine.model, target, joint.states[target][0], evidence, virtual)
    require_close(frame.attrs["probability"], joint.posterior([target], evidence, virtual)[0])
    inner = frame[(frame["value"] > 0.01) & (frame["value"] < 0.99)]
    if len(inner):
        node, state, given, value, derivative = inner.iloc[rng.integers(len(inner))]
        cpd = next(each for each in engine.model.cpds if each.variable == node)
        where = (cpd.state_names[parent].index(given[parent]) for parent in cpd.variables[1:])
        row, ends = cpd.values[(slice(None), *where)], []
        before = row.copy()
        for step in (STEP, -STEP):
            row[:] = before * (1 - value - step) / (1 - value)
            row[cpd.state_names[node].index(state)] = value + step
            ends.append(Joint(engine.model).posterior([target], evidence, virtual)[0])
        row[:] = before
        require_close(derivative, (ends[0] - ends[1]) / (2 * STEP), 1e-6)
    return ["sensitivity"]


def ask_decisions(rng):
    parts = random_parts(rng)
    require_close(
        parts.diagram().solve(parts.evidence).expected_utility, Induction(parts).best(), 1e-9
    )
    return ["decision problem"]


def soak(seed):
    """Return how many queries of each kind agreed on the network with this seed."""
    rng, asked = np.random.default_rng(seed), Counter()
    with pytest.MonkeyPatch.context() as monkeypatch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        ways.take(rng.choice([*ways.WAYS]), monkeypatch)
        if native:
            native.use_instruction_set(str(rng.choice(native.instruction_sets())))
        model = random_network(rng, 10)
        engine = rq.RequisiteInference(model, threads=int(rng.integers(1, 3)))
        try:
            for _ in range(ROUNDS):
                joint = Joint(model)
                for ask in (ask_about_findings, ask_max_marginal, ask_blindly) * QUESTIONS:
                    asked.update(ask(rng, engine, joint))
                asked.update(
                    ask_in_other_forms(rng, engine, joint) + ask_with_do(rng, engine, joint)
                )
                edit_at_random(rng, model)
            joint = Joint(model)
            asked.update(ask_rows(rng, engine, joint) + ask_sensitivity(rng, engine, joint))
            asked.update(ask_decisions(rng) + ask_of_other_kinds(rng, model))
        except Exception as error:
            raise AssertionError(f"soak({seed}) fails") from error
    return asked


def main(queries, seed):
    asked = Counter()
    with Pool() as pool, tqdm(total=queries, unit=" queries", mininterval=5) as bar:
        for each in pool.imap(soak, ([seed, at] for at in range(queries // 50 + 1)), chunksize=10):
            asked += each
            bar.update(each.total())
            if asked.total() >= queries:
                break
    print(f"{asked.total():,} queries on the {rq.backend()} back end agree with the joint table:")
    for kind, count in asked.most_common():
        print(f"{count:>12,}  {kind}")
    check_coverage(max(queries // 1000, FEWEST_TRIALS), seed)


def check_coverage(trials, seed):
    seeds = [[seed, at] for at in range(trials)]
    with Pool() as pool:
        shares = pool.starmap(coverage, ((scene, seeds) for scene in SCENES), chunksize=1)
    print(f"Of {trials:,} ranges of 90% for each of two questions, these hold the truth:")
    for scene, (first, second) in zip(SCENES, shares):
        print(f"{first:>8.1%}{second:>8.1%}  {scene}")
    assert np.min(shares) >= 0.85
    assert np.max(shares) <= 0.95


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
