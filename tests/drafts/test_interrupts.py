"""An interrupt at any point of any edit, and what an edit costs."""

import copy
import sys
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest

import pgmpy_requisite as rq
from tests.drafts.any_edits import any_edit, whole
from tests.drafts.drafts import quietly
from tests.drafts.test_edits import assert_consistent


def traced(edit, draft, stop=None):
    """Make an edit, with a Ctrl-C before one of its lines. Return the file of each line."""
    files = []

    def trace(frame, event, _):
        if "pgmpy_requisite" not in frame.f_code.co_filename:
            return None
        if event == "line":
            files.append(frame.f_code.co_filename)
            if len(files) - 1 == stop:
                raise KeyboardInterrupt
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        with suppress(KeyboardInterrupt):
            edit(draft)
    finally:
        sys.settrace(before)
    return files


def small():
    draft = rq.Draft("A, B -> C -> D; A -> E")
    draft.set("A", [0.2, 0.8], experience=5)
    draft.set("C", [0.1, 0.9], {"A": "yes"})
    draft.set("C", [0.3, 0.7], {"A": "no"}, 8)
    draft.set_noisy_max("D", {"C": {"yes": [0.5, 0.5]}}, [0.9, 0.1])
    quietly(draft.remove_node, "B")
    draft.undo()
    return draft


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("part", range(4))
def test_an_interrupt_leaves_the_draft_as_it_was_or_one_step_from_that(part):
    rng, edits = np.random.default_rng(0), {}
    for _ in range(300):
        method, edit = any_edit(rng, small())
        with suppress(rq.RequisiteError):
            edit(done := small())
            if whole(done) != whole(small()):
                edits.setdefault(method, edit)
    assert len(edits) >= 16
    before, outcomes = whole(small()), Counter()
    for method in sorted(edits)[part::4]:
        edit = edits[method]
        files, after = traced(edit, done := small()), whole(done)
        # Nothing changes before the editable network is reached, so a few points there are enough.
        inside = [at for at, it in enumerate(files) if it.endswith(("editable.py", "records.py"))]
        stops = {*rng.permutation(inside)[:45], *rng.integers(len(files), size=12)}
        for stop in stops:
            traced(edit, draft := small(), stop)
            is_done = whole(draft) != before
            outcomes[is_done] += 1
            if is_done:
                assert whole(draft) == after, (method, stop)
                (draft.redo if method == "undo" else draft.undo)()
                assert whole(draft) == before, (method, stop)
            edit(draft)
            assert whole(draft) == after, (method, stop)
        assert_consistent(draft)
    assert outcomes[True] > 0 < outcomes[False]


def test_an_interrupt_at_each_line_of_the_writing_of_a_row():
    def edit(draft):
        draft.set("Silt", [0.5, 0.5], {"Storm": "no"}, 3)

    def start():
        draft = rq.Draft("Storm -> Silt")
        draft.set_table("Silt", [[0.9, 0.1], [0.2, 0.8]], 7)
        return draft

    before = whole(start())
    for stop in range(len(traced(edit, start()))):
        traced(edit, draft := start(), stop)
        if whole(draft) != before:
            draft.undo()
        assert whole(draft) == before


@pytest.mark.parametrize(
    "edit",
    [
        lambda it: it.rename("N5", "other"),
        lambda it: it.remove_node("N5"),
        lambda it: it.add_arc("N2", "N7"),
        lambda it: it.set_states("N5", ["a", "b", "c"]),
        lambda it: it.set("N5", [0.5, 0.5]),
        lambda it: it.move("N5", (1, 2)),
    ],
)
def test_an_edit_and_its_undoing_take_as_many_steps_in_a_large_model(edit):
    def there_and_back(draft):
        edit(draft)
        draft.undo()

    drafts = [rq.Draft([(f"N{at}", f"N{at + 1}") for at in range(size)]) for size in (10, 10, 500)]
    _, few, many = (len(traced(there_and_back, copy.copy(draft))) for draft in drafts)
    assert many == few
