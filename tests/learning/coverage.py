"""How often the range from `uncertainty` holds the truth, over simulated data sets.

Each trial draws the true tables from the prior that the learner is given, draws cases from them,
hides cells, learns, and compares the range with the answer from the true joint table.
"""

import warnings
from itertools import product

import numpy as np
import pandas as pd

import pgmpy_requisite as rq

STATES = np.array(["no", "yes"], object)
CASES = 1000


def _hidden_cause():
    draft = rq.Draft("H -> A, B, C")
    draft.set_table("A", [[0.8, 0.2], [0.2, 0.8]], experience=10)
    return draft


def _chain():
    return rq.Draft("H -> A -> B; H -> C")


def _noisy_or():
    draft = rq.Draft("H, B, C -> A")
    effects = {cause: {"yes": [0.4, 0.6]} for cause in "HBC"}
    draft.set_noisy_max("A", effects, leak=[0.8, 0.2])
    return draft


def _without_h(cases, rng):
    return cases.drop(columns="H")


def _mostly_without_h(cases, rng):
    chance = np.where(cases["A"] == "yes", 0.95, 0.85)
    return cases.assign(H=cases["H"].mask(rng.random(len(cases)) < chance))


def _whole(cases, rng):
    return cases


ON_H, ON_OBSERVED = ("H", {"B": "yes"}), ("C", {"A": "yes"})
# The draft, what is left of its cases, the number of batches, and the questions.
SCENES = {
    "a hidden node": (_hidden_cause, _without_h, 1, [ON_H, ON_OBSERVED]),
    "a hidden node, in two batches": (_hidden_cause, _without_h, 2, [ON_H, ON_OBSERVED]),
    "a mostly empty column": (_chain, _mostly_without_h, 1, [ON_H, ON_OBSERVED]),
    "noisy-MAX": (_noisy_or, _whole, 1, [("A", dict.fromkeys("HBC", "yes")), ("H", {"A": "yes"})]),
    "complete cases": (_chain, _whole, 1, [ON_H, ON_OBSERVED]),
}


def _true_joint(draft, rng):
    """Return the joint table of tables that are drawn from the draft's prior."""
    cases = pd.DataFrame(product([0, 1], repeat=len(draft)), columns=draft.nodes)
    joint = np.ones(len(cases))
    for node in draft:
        table, parents = draft.table(node), [a for a, b in draft.edges if b == node]
        rows = np.array([rng.dirichlet(np.nan_to_num(10 * row, nan=1)) for row in table.values])
        if "cause" in table.index.names:
            acts = cases[[cause for cause, _ in table.index[:-1]]].to_numpy()
            absent = rows[-1, 0] * (rows[:-1, 0] ** acts).prod(axis=1)
            joint *= np.where(cases[node], 1 - absent, absent)
        else:
            joint *= rows[cases[parents[0]] if parents else 0, cases[node]]
    return pd.DataFrame(STATES[cases.to_numpy()], columns=cases.columns), joint


def trial(scene, seed):
    """Return the learned draft, and each question with its true answer."""
    start, hide, batches, questions = SCENES[scene]
    draft, rng = start(), np.random.default_rng(seed)
    every, joint = _true_joint(draft, rng)
    cases = hide(every.iloc[rng.choice(len(every), CASES, p=joint)].reset_index(drop=True), rng)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rq.LearningWarning)
        for batch in range(batches):
            draft.learn(cases.iloc[batch::batches])
    truths = []
    for node, evidence in questions:
        agrees = (every[[*evidence]] == pd.Series(evidence)).all(axis=1).to_numpy()
        truths.append(joint[agrees & (every[node] == "yes")].sum() / joint[agrees].sum())
    return draft, zip(questions, truths)


def coverage(scene, seeds):
    """Return for each question the share of the trials whose 90% range holds the truth."""
    held = []
    for seed in seeds:
        draft, truths = trial(scene, seed)
        ranges = ((rq.uncertainty(draft, *it, draws=1000).loc["yes"], p) for it, p in truths)
        held.append([its["low"] <= truth <= its["high"] for its, truth in ranges])
    return np.mean(held, axis=0)
