"""Files from bnlearn and pgmpy, whose writers put any text down as it is."""

import logging
import warnings

import numpy as np
import pytest
from pgmpy import readwrite

import pgmpy_requisite as rq
from tests.formats.files import loaded
from tests.formats.test_bif import KEYED
from tests.networks import IS_LEGACY, cpd, network
from tests.oracle import assert_close

WORDS = ["a", "b", "Very", "high", "1.", "0", "table", "type", "node", "é", "property", "default"]
SIGNS = [*" ;|=%#\\/'<>:*&", "//", "/*", " - ", "(x)", "{", "}", "[", ")", '"', ","]


def as_bnlearn_writes(model, kind):
    """Return the layout of bnlearn 5.1's files. Its first parent runs fastest, except in NET."""
    start = {"bif": "network unknown {\n}", "dsc": 'belief network "unknown"', "net": "net \n{ \n}"}
    nodes, tables = [], []
    for each in model.cpds:
        (node, *parents), values = each.variables, each.values
        own, *others = (each.state_names[it] for it in each.variables)
        given = f" | {(' ' if kind == 'net' else ', ').join(parents)}" * bool(parents)
        in_quotes = [f'"{state}"' for state in own]
        if kind == "net":
            data = str(np.moveaxis(values, 0, -1).tolist()).translate(
                str.maketrans("[]", "()", ",")
            )
            nodes.append(f"node {node} \n{{\n  states = ( {' '.join(in_quotes)} );\n}}")
            tables.append(f"potential ( {node}{given} ) \n{{\n  data = {data} ;\n}}")
            continue
        count = f"discrete [ {len(own)} ]"
        nodes.append(
            f"variable {node} {{\n  type {count} {{ {', '.join(own)} }};\n}}"
            if kind == "bif"
            else f"node {node} {{\n  type : {count} = {{ {', '.join(in_quotes)} }};\n}}"
        )
        tables.append(f"probability ( {node}{given} ) {{")
        for at in (it[::-1] for it in np.ndindex(values.shape[:0:-1])):
            key = ", ".join(its[k] if kind == "bif" else str(k) for its, k in zip(others, at))
            key = f"({key}){' :' * (kind == 'dsc')}" if parents else "table" * (kind == "bif")
            tables.append(f"  {key} {', '.join(map(str, values[(slice(None), *at)]))};")
        tables.append("}")
    return "\n".join([start[kind], *nodes, *tables, ""])


def as_pgmpy_writes(model, kind):
    logging.disable(logging.WARNING)
    try:
        writer = getattr(readwrite, f"{kind.upper()}Writer")(model)
    finally:
        logging.disable(logging.NOTSET)
    if kind != "xdsl":
        return str(writer)
    from xml.etree.ElementTree import tostring

    return tostring(writer.root, "unicode")


WRITERS = [(as_bnlearn_writes, kind) for kind in ("bif", "dsc", "net")]
WRITERS += [(as_pgmpy_writes, kind) for kind in ("bif", "net", "xdsl") if not IS_LEGACY]


def model_with(names, states, rng):
    states, cpds = dict(zip(names, states)), []
    for at, node in enumerate(names):
        height = int(np.prod([len(states[parent]) for parent in names[:at]]))
        cpds.append(cpd(node, names[:at], rng.dirichlet([1] * len(states[node]), height), states))
    return network(*cpds)


def assert_same(read, model):
    assert sorted(read.parents) == sorted(model)
    for each in model.cpds:
        assert read.states(each.variable) == each.state_names[each.variable]
        assert read.table(each.variable).nodes == tuple(each.variables)
        assert_close(read.table(each.variable).values, each.values, 1e-7)


def texts(rng, count, signs):
    found = {}
    while len(found) < count:
        parts = [
            rng.choice(signs if rng.random() < 0.45 else WORDS) for _ in range(rng.integers(1, 5))
        ]
        text = "".join(parts).lstrip(", ").strip() or "x"
        # In BIF, quotes around a name and commas beside it are no part of it.
        found[text + "x" * text.endswith(('"', ","))] = None
    return [*found]


@pytest.mark.parametrize(("write", "kind"), WRITERS)
def test_any_text_is_read_as_it_was_written_or_refused_with_its_line(write, kind):
    rng, read = np.random.default_rng(21), 0
    # bnlearn replaces these in states.
    in_states = [it for it in SIGNS if write is as_pgmpy_writes or not {*it} & {*",{}()#%"}]
    for _ in range(120):
        states = [texts(rng, rng.integers(1, 4), in_states) for _ in range(3)]
        model = model_with(texts(rng, 3, SIGNS), states, rng)
        try:
            assert_same(loaded(write(model, kind), f"m.{kind}"), model)
            read += 1
        except rq.FileFormatError as error:
            assert "Line " in str(error)  # noqa: PT017
    assert read >= 112


@pytest.mark.parametrize(("write", "kind"), WRITERS)
@pytest.mark.parametrize(
    ("name", "states"),
    [
        ("sampling place", ["Suspect 1", "Suspect 2"]),
        ("Forest cover (%)", ["1. 0", "2. 1"]),
        ("% of a|b", ["a|b", "x; y"]),
        ("Size, in inches", ['5"', '6"']),
        ("http://x", ["a//b", "c\\"]),
        ("k = {1}", ["", "Self employed"]),
        ("Job", ["Self employed", ""]),
        ("Nitrate", ["(0, 2]", "(2, 5]", "[5, inf)"]),
        ("Income", ["< 1,000", "1,000 or more"]),
        ("Mood", ["low (1, 2)", "high (3, 4)"]),
    ],
)
def test_names_that_people_use(write, kind, name, states):
    if kind == "xdsl" and "" in states:
        states = ["blank", "yes"]  # an id cannot be empty
    model = model_with(
        ["A", name, "Z z"], [["no", "yes"], states, states], np.random.default_rng(0)
    )
    assert_same(loaded(write(model, kind), f"m.{kind}"), model)


@pytest.mark.parametrize("sizes", [(2, 2, 3), (2, 2, 4)])
@pytest.mark.parametrize("parents", [["Age", "Group"], ["Age Group"]])
def test_the_numbers_and_their_brackets_tell_one_parent_from_two(sizes, parents):
    states = {n: [*"abcd"[:size]] for n, size in zip(["Age", "Group", "Age Group"], sizes)}
    roots = [cpd(n, [], [np.full(len(its), 1 / len(its))], states) for n, its in states.items()]
    rows = [[0.3, 0.7]] * int(np.prod([len(states[n]) for n in parents]))
    model = network(*roots, cpd("X", parents, rows, {**states, "X": "ny"}))
    assert_same(loaded(as_bnlearn_writes(model, "net")), model)


def test_what_reads_two_ways_is_refused_with_its_line():
    rng, names = np.random.default_rng(0), ["a", "a b", "b c", "c"]
    roots = [cpd(name, [], [[0.5, 0.5]], {name: "ny"}) for name in names]
    child = cpd("X", ["a b", "c"], [[0.5, 0.5]] * 4, dict.fromkeys([*names, "X"], "ny"))
    with pytest.raises(rq.FileFormatError, match=r"Line 40: .* read as 'X', 'a', 'b c' or as"):
        loaded(as_bnlearn_writes(network(*roots, child), "net"))
    text = as_bnlearn_writes(model_with(["A"], [["low, wet", "high"]], rng), "bif")
    with pytest.raises(rq.FileFormatError, match=r"Line 4: .* 2 states but lists 3.*quotes"):
        loaded(text)
    assert loaded(text.replace("low, wet", '"low, wet"')).states("A") == ["low, wet", "high"]


@pytest.mark.parametrize(
    ("old", "new", "states"),
    [
        ("on, off };", "on off };", ["on", "off"]),
        ("on, off };", "on, off, };", ["on", "off"]),
        ("on, off };", "on off,\n };", ["on", "off"]),
        ("on, off };", "on,, off };", ["on", "off"]),
        ("on, off };", "on, off // was { x };\n };", ["on", "off"]),
        ("on, off };", "on, /* half, */ off };", ["on", "off"]),
        ("on, off };", "on, off }; // was { on, half, off };", ["on", "off"]),
        ("variable power {", "variable power /* mains */ {", ["on", "off"]),
        ("on,", "switched on,", ["switched on", "off"]),
    ],
)
def test_a_file_that_was_edited_by_hand_keeps_its_comments_and_lists(old, new, states):
    assert loaded(KEYED.replace(old, new)).states("power") == states


@pytest.mark.skipif(IS_LEGACY, reason="Its writers differ.")
@pytest.mark.parametrize("kind", ["bif", "net"])
@pytest.mark.parametrize("text", ["Over 50%; see http://x {1}", 'A 5" pipe', "Is it wet?"])
def test_pgmpys_attributes_hold_any_text(kind, text):
    model = model_with(["A", "B"], ["ny", "ny"], np.random.default_rng(0))
    model.nodes["A"]["description"] = text
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        read = loaded(as_pgmpy_writes(model, kind))
    assert_same(read, model)
    assert read.descriptions == {"A": text}
