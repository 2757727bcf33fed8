import pytest

import pgmpy_requisite as rq
from pgmpy_requisite.decisions import solve
from pgmpy_requisite.network.evidence import Findings
from tests.formats.files import DNE, DSC, UMBRELLA_DNE, loaded
from tests.oracle import assert_close


def with_node(fields, before=""):
    return DNE.removesuffix("};\n") + f"{before} node x {{ {fields} }};\n}};\n"


def test_a_decision_net_is_solved_whatever_policy_it_holds():
    diagram = loaded(UMBRELLA_DNE)
    assert diagram.network.states("rain") == ["Dry day", "Wet day"]
    blue, grey = 0.7 * 100 + 0.3 * 0.25 * 0, 0.3 * 0.75 * 70
    assert solve(diagram, Findings()).expected_utility == pytest.approx(blue + grey)


def test_notes_are_no_nodes_and_titles_are_descriptions():
    network = loaded(DNE)
    assert list(network.parents) == ["power", "level", "boils"]
    assert network.descriptions == {"level": "How é full"}
    assert loaded(DSC).descriptions == {"power": "café"}


@pytest.mark.parametrize(
    ("fields", "states"),
    [
        ("states = (a, b); levels = (1, 2);", ["a", "b"]),
        ("discrete = TRUE; levels = (1, 2.5);", ["1", "2.5"]),
        ("discrete = FALSE; levels = (-INFINITY, 0, INFINITY);", ["< 0", ">= 0"]),
        ("discrete = FALSE; levels = (0, 0, 5);", ["0", "0 to 5"]),
        ('statetitles = ("A b", "C");', ["A b", "C"]),
        ("numstates = 2;", ["s0", "s1"]),
    ],
)
def test_the_names_of_states(fields, states):
    assert loaded(with_node(f"{fields} probs = (0.5, 0.5);")).states("x") == states


@pytest.mark.parametrize(
    "table",
    [
        "functable = (b, a)",
        "functable = (#1, #0)",
        "functable = (7, 0)",
        "functable = (10, 4.9)",
        "probs = (#1, #0)",
        "probs = ((0, 1), (#0))",
        "probs = ((0), (1))",
        "probs = ((@imposs, 1), (1, 0))",
    ],
)
def test_each_way_to_write_a_function(table):
    fields = f"discrete = FALSE; states = (a, b); levels = (0, 5, 10); parents = (power); {table};"
    assert_close(loaded(with_node(fields)).table("x").values, [[0, 1], [1, 0]])


@pytest.mark.parametrize(
    "rest",
    [
        "",
        "probs = ((0.5, 0.5), (@undef, @undef));",
        "probs = (0.5, 0.5, *, *);",
        "functable = (a, @undef);",
        "kind = DISCONNECTED;",
    ],
)
def test_a_node_that_is_not_yet_elicited_can_be_audited(rest, tmp_path):
    (tmp_path / "m.dne").write_text(
        with_node(f"states = (a, b); parents = (power); {rest}"), "utf-8"
    )
    with pytest.warns(UserWarning, match="without a CPD"):
        model = rq.read_model(tmp_path / "m.dne")
    assert list(rq.audit(model, [rq.Query("x")]).missing) == ["x"]


def test_an_impossible_row_is_uniform_unless_it_can_occur():
    text = with_node(
        "states = (a, b); parents = (power); probs = ((0.2, 0.8), (@imposs, @imposs));"
    )
    with pytest.warns(UserWarning, match="'x' mark some rows as impossible"):
        assert loaded(text).table("x").blank_rows({}) == [1]
    never = "bnet n { node p { states = (y, n); probs = (1, 0); }; node x { states = (a, b); "
    with pytest.warns(UserWarning, match="'x' mark some rows as impossible"):
        network = loaded(never + "parents = (p); probs = ((0.2, 0.8), (@imposs, @imposs)); }; };")
    assert_close(network.table("x").rows(), [[0.2, 0.8], [0.5, 0.5]])


@pytest.mark.parametrize("kind", ["CONSTANT", "ASSUME"])
def test_a_constant_that_is_a_parent_is_certain(kind):
    constant = f"node k {{ kind = {kind}; states = (u, v); value = v; }};"
    network = loaded(with_node("states = (a, b); parents = (k); functable = (a, b);", constant))
    assert_close(network.table("k").values, [0, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_node("discrete = FALSE;"), "'x' is continuous"),
        (with_node('states = (a, b); equation = "x () = a";'), "Equation to Table"),
        (with_node("states = (a, b); parents = (power); delays = ((1));"), "dynamic"),
        (with_node("states = (a, b); numstates = 3;"), "do not agree"),
        (with_node("states = (a, b); functable = (c);"), "Line 25: 'x' has no state for 'c'"),
        (with_node("states = (a, b); parents = (power); probs = (1, 0, 1);"), "needs 2 rows of 2"),
        (with_node("states = (a, b); probs = (0.5, 0.6);"), r"sums to 1\.1"),
        (with_node("states = (a, b); parents = (nobody);"), "nobody"),
        (DNE[: DNE.index("0.8")], "cut"),
        (DSC.replace("(0, 2)", "(0, 3)"), "'level' has no state 3; they are 0 to 2"),
    ],
    ids=lambda each: each[-30:],
)
def test_what_cannot_be_read_is_named(text, message):
    with pytest.raises(rq.FileFormatError, match=message):
        loaded(text)
