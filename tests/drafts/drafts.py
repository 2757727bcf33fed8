"""Drafts to test with, and all that a caller can see of one."""

import warnings

import numpy as np

import pgmpy_requisite as rq
from tests.networks import random_rows


def flu():
    """Return a draft in which only the row of Flu for summer is blank."""
    draft = rq.Draft("Season{winter, summer} -> Flu -> Fever")
    draft.set("Season", [0.25, 0.75])
    draft.set("Flu", [0.8, 0.2], given={"Season": "winter"})
    draft.set_table("Fever", [[0.9, 0.1], [0.3, 0.7]])
    return draft


def river():
    """Return a finished draft with each kind of table, intervals, and experience."""
    draft = rq.Draft(
        "Farm{arable, dairy} -> Nitrate[0, 2, 5, 50] -> Oxygen{low, medium, high}; Storm -> Silt; "
        "Oxygen, Silt -> Fish{few, some, many}; Oxygen, Nitrate -> Breach; Storm, Breach -> Alert"
    )
    draft.set("Farm", [0.6, 0.4], experience=50)
    draft.set("Storm", [0.75, 0.25])
    draft.set_formula("Nitrate", "lognormal(1.5, 0.6) if Farm == 'dairy' else uniform(0, 6)")
    draft.set_ranked("Oxygen", {"Nitrate": -1}, 0.04)
    draft.set("Silt", [0.9, 0.1], {"Storm": "no"}, experience=12.5)
    draft.set("Silt", [0.25, 0.75], {"Storm": "yes"})
    draft.set_ranked("Fish", {"Oxygen": 4, "Silt": -2}, 0.01, "min", experience=8)
    draft.set_formula("Breach", "Oxygen == 'low' or Nitrate >= 5")
    draft.set_noisy_max("Alert", {"Storm": {"yes": [0.5, 0.5]}}, [0.875, 0.125])
    draft.set("Alert", [0.25, 0.75], {"Breach": "yes"}, experience=30)
    return draft


def seen(draft):
    tables = [draft.table(node) for node in draft]
    numbers = [(list(it.index), list(it.columns), it.to_numpy().tolist()) for it in tables]
    more = [(draft.definition(node), draft.experience(node).tolist()) for node in draft]
    return repr((draft.nodes, draft.edges, draft.states, draft.descriptions, numbers, more))


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return function(*arguments, **options)


def with_blanks(rng, model, nodes, share=0.5):
    """Return a draft of a model in which some rows of these nodes are blank."""
    draft = rq.Draft(model)
    for node in nodes:
        rows = draft.table(node).to_numpy().copy()
        if rows.shape[1] > 1:
            rows[rng.random(len(rows)) < share] = np.nan
            draft.set_table(node, rows)
    return draft


def filled(draft, row_for):
    """Return a pgmpy model with ``row_for(number of states)`` in each blank row."""
    draft = rq.Draft(draft)
    for node in draft:
        rows = draft.table(node).to_numpy().copy()
        for at in np.flatnonzero(np.isnan(rows[:, 0])):
            rows[at] = row_for(rows.shape[1])
        draft.set_table(node, rows)
    return draft.to_model()


def filled_at_random(rng, draft, kind="plain"):
    return filled(draft, lambda size: random_rows(rng, 1, size, kind)[0])
