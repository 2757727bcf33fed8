"""Setting a row writes into the draft's own table, which nothing else may see."""

import copy
import pickle
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import pgmpy_requisite as rq
from tests.oracle import assert_close

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ROWS = ([1, 0], [0, 1], [0.25, 0.75], None)


def test_one_row_takes_no_copy_of_its_table():
    parents = [f"P{k}" for k in range(17)]
    draft = rq.Draft([(parent, "C") for parent in parents])
    draft.set("C", [0.5, 0.5])
    given = dict.fromkeys(parents, draft.states["P0"][0])
    tracemalloc.start()
    for row in ROWS:
        draft.set("C", row, given)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**17 * 2 * 8 / 10


def test_any_sets_copies_and_undos_give_the_rows_that_were_typed(generators):
    for rng in generators[:15]:
        draft = rq.Draft("A{0, 1} -> C{0, 1}; B{0, 1, 2} -> C")
        draft.set("A", [0.5, 0.5]), draft.set("B", [0.2, 0.3, 0.5])
        drafts = [(draft, [np.full((2, 3, 2), np.nan)])]
        for _ in range(40):
            (draft, past), luck = drafts[rng.integers(len(drafts))], rng.random()
            if luck < 0.6:
                row, place = ROWS[rng.integers(4)], [slice(None)] * 2
                given = {}
                for at, node in enumerate("AB"):
                    if rng.random() < 0.7:
                        place[at] = int(rng.integers(2 + at))
                        given[node] = draft.states[node][place[at]]
                draft.set("C", row, given)
                past.append(past[-1].copy())
                past[-1][tuple(place)] = np.nan if row is None else row
            elif luck < 0.7:
                draft.describe("C", str(luck))
                past.append(past[-1])
            elif luck < 0.8:
                way = copy.copy if luck < 0.76 else lambda it: pickle.loads(pickle.dumps(it))
                drafts.append((way(draft), [*past]))
            elif len(past) > 1:
                draft.undo()
                past.pop()
            for each, (*_, rows) in drafts:
                assert_array_equal(each.table("C").to_numpy(), rows.reshape(6, 2))
            is_function = np.isin(past[-1], (0, 1)).all()
            assert draft._network.is_function("C") == is_function
            if not np.isnan(past[-1]).any():
                expected = np.einsum("abc,a,b->c", past[-1], [0.5, 0.5], [0.2, 0.3, 0.5])
                assert_close(rq.RequisiteInference(draft).query("C").values, expected)


def test_what_was_made_of_a_draft_does_not_follow_a_later_row():
    draft = rq.Draft("A{x, y, z} -> B")
    draft.set("A", [0.5, 0.5, 0])
    draft.set("B", [0.1, 0.9], {"A": "x"}), draft.set("B", [0.2, 0.8], {"A": "y"})
    before, engine = draft.table("B"), rq.RequisiteInference(draft)
    assert_close(engine.query("B", {"A": "x"}).values, [0.1, 0.9])
    other, model, pruned = (
        rq.Draft(draft),
        draft.to_model(),
        rq.prune(draft, "B", {"A": ["x", "y"]}),
    )
    report = rq.audit(draft, rq.Query("B"))
    draft.set("B", [0.7, 0.3], {"A": ["x", "z"]})
    for made in (other, rq.Draft(model), rq.Draft(pruned.model)):
        assert_array_equal(made.table("B"), before)
    assert [*report.rows["given"]] == [{"A": "z"}]
    assert_close(engine.query("B", {"A": "x"}).values, [0.7, 0.3])
