import networkx as nx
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
