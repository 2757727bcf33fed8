import dask.dataframe as dd
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import pgmpy_requisite as rq


@pytest.mark.parametrize(
    "text",
    [
        "A{x, y z} -> B -> C; D -> B",
        "A{x,y z}->B->C\r\nD->B;",
        "C <- B <- A{x, 'y z'}, D  # a comment; E",
        '"A"{"x", y z}, D \u2192\n  B --> C',
        "A -> B; A{x, y z}; B -> C; D -> B; A -> B",
    ],
)
def test_each_spelling_gives_the_same_draft(text):
    draft = rq.Draft(text)
    assert set(draft.edges) == {("A", "B"), ("B", "C"), ("D", "B")}
    assert draft.states == {"A": ["x", "y z"], **{node: ["no", "yes"] for node in "BCD"}}


def test_names_may_hold_spaces_hyphens_and_apostrophes_and_in_quotes_anything():
    draft = rq.Draft('X-ray result -> Crohn\'s disease -> "a -> b; (c)"{<5, >=5}')
    assert draft.nodes == ("X-ray result", "Crohn's disease", "a -> b; (c)")
    assert draft.states["a -> b; (c)"] == ["<5", ">=5"]


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("A -> ", "1, column 6", "name of a node"),
        ("A -> B\n-> C", "2, column 1", "name of a node"),
        ("A => B", "1, column 3", "an arc is '->'"),
        ("A -- B", "1, column 3", "an arc is '->'"),
        ("A - > B", "1, column 1", "needs quotes"),
        ("A{x, y -> B", "1, column 5", "'}'"),
        ("A{x, x}", "1, column 6", "'x' is given twice"),
        ("A{}", "1, column 3", "expected a state"),
        ("A{x, y} -> B; A{u, v}", "1, column 16", "has the states 'x', 'y'"),
        ("A{x, y} B", "1, column 9", "expected '->'"),
    ],
)
def test_a_fault_is_named_with_its_place(text, place, cause):
    with pytest.raises(rq.InvalidModelError, match=f"Line {place} .*{cause}"):
        rq.Draft(text)


def test_a_cycle_and_the_name_of_a_file_are_refused():
    with pytest.raises(rq.InvalidModelError, match=r"cycle.*'B'"):
        rq.Draft("A -> B -> C -> A")
    with pytest.raises(rq.InvalidModelError, match=r"Draft\.read"):
        rq.Draft("models/flu.bif")


@pytest.mark.parametrize("source", [nx.DiGraph([(1, 2)]), [(1, 2)]])
def test_a_graph_takes_its_states_from_the_argument(source):
    assert rq.Draft(source, {1: range(3)}).states == {1: [0, 1, 2], 2: ["no", "yes"]}
    with pytest.raises(rq.UnknownNodeError):
        rq.Draft(source, {3: ["ab"]})


def test_ends_in_brackets_are_intervals():
    draft = rq.Draft("N[0, 2,5.5, 1e2] -> T [-inf, -3, Inf]")
    assert draft.states == {
        "N": ["[0, 2)", "[2, 5.5)", "[5.5, 1e2]"],
        "T": ["[-inf, -3)", "[-3, inf]"],
    }
    draft.set_formula("T", "-N")
    engine = rq.RequisiteInference(draft)
    assert [engine.query("T", {"N": it}).values[0] for it in (0, 100)] == [0, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("N[0, 2, 2]", "column 9.*above the one before"),
        ("N[5]", "two ends"),
        ("N[low, high]", "column 3.*braces"),
        ("N[0, 1 -> B", "expected a number"),
        ("N[0, 1]{a}", "expected '->'"),
    ],
)
def test_bad_intervals_are_refused(text, message):
    with pytest.raises(rq.InvalidModelError, match=message):
        rq.Draft(text)


CASES = pd.DataFrame(
    {
        "Farm": ["dairy", "Dairy ", "arable", "dairy", ""],
        "Level": ["high", "low", "normal", None, "low"],
        "Count": [10, 2, np.nan, 2, 0],
        "Wet": [True, False, True, True, True],
        "Size": pd.Categorical(["s", "s", "l", "s", "s"], ["s", "m", "l"]),
        "Depth": pd.cut([1, 2, 3, 15, 9], [0, 2, 10, 20]),
        "N": [0.5, 1.25, 3.0, 4.0, 1.0],
    }
)


@pytest.mark.parametrize("frame", [CASES, dd.from_pandas(CASES, 2)])
def test_states_that_the_sketch_omits_come_from_the_columns(frame):
    draft = rq.Draft("Farm, Level, Count, Wet, Size, Depth -> N[0, 2, 5] -> Hidden", frame)
    assert draft.states == {
        "Farm": ["arable", "dairy"],
        "Level": ["low", "normal", "high"],
        "Count": [0, 2, 10],
        "Wet": [False, True],
        "Size": ["s", "m", "l"],
        "Depth": [*CASES["Depth"].cat.categories],
        "N": ["[0, 2)", "[2, 5]"],
        "Hidden": ["no", "yes"],
    }
    draft.fit(frame[["Farm"]], "Farm", prior=0)
    assert draft.table("Farm").values.round(2).tolist() == [[0.25, 0.75]]


@pytest.mark.parametrize(
    ("column", "message"),
    [(np.arange(40) / 8, r"40 different values.*N\[0, ..., 4.875\]"), ([None, " "], "is empty")],
)
def test_a_column_that_names_no_states_is_refused(column, message):
    with pytest.raises(rq.InvalidModelError, match=message):
        rq.Draft("N", pd.DataFrame({"N": column}))


@pytest.mark.parametrize(
    "states", ["low, moderate, high, severe", "L, M, H", "<1, 1-5, 5 to 10, 10-20, >20", "2, 10+"]
)
def test_a_columns_states_are_put_in_their_order(states):
    column = pd.DataFrame({"N": sorted(states.split(", "))})
    assert rq.Draft("N", column).states["N"] == states.split(", ")


def test_a_lone_state_is_warned_of_and_a_mark_for_unknown_is_refused():
    with pytest.warns(UserWarning, match="only state"):
        rq.Draft("N", pd.DataFrame({"N": [*"aa"]}))
    with pytest.raises(rq.InvalidModelError, match="could be a state, or could mark a cell"):
        rq.Draft("N", pd.DataFrame({"N": [*"a?"]}))
    assert {*rq.Draft("N", pd.DataFrame({"N": [*"a?"]}, dtype="category")).states["N"]} == {*"a?"}
    assert {*rq.Draft("N", pd.DataFrame({"N": [*"+-"]})).states["N"]} == {*"+-"}
