"""Random edits of every kind, most of which a draft accepts."""

import math

import pandas as pd

import pgmpy_requisite as rq
from tests.drafts.drafts import quietly, seen
from tests.drafts.test_edits import pick, random_edit
from tests.networks import random_rows

TEXTS = [
    "two\nlines",
    '2" bore; {old}',
    "S:\\lab\\",
    "  spaced \t out ",
    " ",
    "<b> & 100% // /* --> node",
    "\u6c34 \x07 \u2028 caf\xe9",
    "// pgmpy-requisite remarks 9: {}",
]


def any_edit(rng, draft):
    """Return the name of a method, and a function that calls it."""
    method, arguments = random_edit(rng, draft)
    options = {}
    if len(draft) and rng.random() < 0.55:
        node = pick(rng, draft)
        states, parents = draft.states[node], [a for a, b in draft.edges if b == node]
        row = random_rows(rng, 1, len(states), "plain")[0]
        given = {each: pick(rng, draft.states[each]) for each in parents[:1]}
        weights = {each: float(rng.integers(1, 5)) for each in parents}
        cases = pd.DataFrame([[pick(rng, [*its, None]) for its in draft.states.values()]] * 21)
        cases.columns = pd.Index(draft.nodes, tupleize_cols=False)
        source = rq.Draft(draft)
        quietly(source.set_table, node, None)
        quietly(source.set, node, row)
        method, arguments, options = pick(
            rng,
            [
                *[("describe", (node, pick(rng, [*TEXTS, str(node)])), {})] * 2,
                ("rename", (node, pick(rng, ["Age (years)", "it's", "9 lives", "net"])), {}),
                ("move", (node, pick(rng, [None, (90, 60), (*rng.normal(0, 99, 2),)])), {}),
                *[("set", (node, row, given, pick(rng, [0.3, 12, math.inf])), {})] * 2,
                ("set_ranked", (node, weights, 0.02), {"experience": pick(rng, [None, 7])}),
                ("set_formula", (node, repr(row.tolist())), {}),
                (
                    "learn",
                    (cases.astype(object),),
                    {"errors": "skip", "max_iterations": 1, "restarts": 0},
                ),
                ("merge", (source,), {"conflicts": "source"}),
                ("undo", (), {}),
                ("redo", (), {}),
            ],
        )
    return method, lambda draft: quietly(getattr(draft, method), *arguments, **options)


def whole(draft):
    """Return all that a draft holds."""
    network = draft._network
    return seen(draft), draft.positions, [network.provenance_of(it).stored() for it in draft]
