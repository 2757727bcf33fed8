import re
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from pgmpy.models import LinearGaussianBayesianNetwork

import pgmpy_requisite as rq
from tests.decisions.diagrams import Induction, random_parts, wildcatter
from tests.formats.files import UAI, loaded
from tests.networks import binary, chain, cpd, network, random_network
from tests.oracle import assert_close

FIXTURES = Path(__file__).parent / "fixtures"
EXTENSIONS = [".bif", ".xmlbif", ".net", ".xdsl", ".dne"]
AWKWARD = [
    *(
        "plain",
        "Two_2",
        "<5",
        ">=7.5",
        "a b",
        " padded ",
        "",
        "x//y",
        "/*",
        "50%",
        "a;b",
        "{a}",
        "(a)",
    ),
    *(
        "a,b",
        "a|b",
        'say "hi"',
        "it's",
        "a&b",
        "]]>",
        "-->",
        "back\\slash",
        "line\nbreak",
        "cr\r",
        "tab\t",
    ),
    *(
        "table",
        "default",
        "node",
        "property",
        "café",
        "\u4e2d",
        "\U0001f600",
        "007",
        "1e3",
        "=1+1",
        "\x85",
    ),
    *(7, -1, 2.5, ("t", 1), True, b"x"),
]


def described(model):
    """Return all that must come back."""
    tables = {repr(c.variable): (repr(c.variables), c.values.tolist()) for c in model.cpds}
    states = {repr(c.variable): repr(c.state_names[c.variable]) for c in model.cpds}
    return {*map(repr, model.nodes)}, {*map(repr, model.edges)}, tables, states


def renamed(model, rng, pool):
    def draw(count):
        return [pool[at] for at in rng.permutation(len(pool))[:count]]

    name = dict(zip(model, draw(len(model))))
    states = {name[c.variable]: draw(len(c.values)) for c in model.cpds}
    return network(
        *(
            cpd(name[c.variable], [name[p] for p in c.variables[1:]], c.get_values().T, states)
            for c in model.cpds
        )
    )


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_model_reads_back_exactly_or_its_names_are_refused(extension, generators, tmp_path):
    path, written = tmp_path / f"model{extension}", 0
    for rng in generators:
        awkward = [AWKWARD[at] for at in rng.permutation(len(AWKWARD))[: rng.integers(8)]]
        model = renamed(random_network(rng, most_nodes=4), rng, [*"abcd", *awkward])
        try:
            rq.write_model(model, path)
        except rq.FileFormatError as error:
            assert extension != ".xmlbif"
            assert "XMLBIF" in str(error)  # noqa: PT017
            continue
        assert described(rq.read_model(path)) == described(model)
        written += 1
    assert written >= 5


@pytest.mark.filterwarnings("ignore:The format has no product")
@pytest.mark.parametrize("extension", EXTENSIONS[1:])
def test_a_diagram_reads_back_with_its_order_and_its_worth(extension, generators, tmp_path):
    for rng in generators[:15]:
        parts = random_parts(rng)
        name = {node: f"n{at}" for at, node in enumerate(parts.graph)}
        before = Induction(parts).best()
        parts.graph = nx.relabel_nodes(parts.graph, name)
        parts.decisions = [*map(name.get, parts.decisions)]
        parts.states = {name[node]: states for node, states in parts.states.items()}
        parts.cpds = {
            name[n]: cpd(name[n], [*map(name.get, c.variables[1:])], c.get_values().T, parts.states)
            for n, c in parts.cpds.items()
        }
        parts.utilities = {
            name[n]: ([*map(name.get, p)], t) for n, (p, t) in parts.utilities.items()
        }
        rq.write_model(parts.diagram(), tmp_path / f"d{extension}")
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            read = rq.read_model(tmp_path / f"d{extension}")
        assert described(read) == described(parts.diagram())
        assert (list(read.decisions), read.combine) == (parts.decisions, parts.combine)
        evidence = {name[node]: value for node, value in parts.evidence.items()}
        assert read.solve(evidence).expected_utility == pytest.approx(before)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("extension", [*EXTENSIONS, ".uai", ".csv", ".bif.gz", ".xlsx"])
def test_a_damaged_copy_loads_or_raises_one_of_our_errors(extension, generators, tmp_path):
    path = tmp_path / f"model{extension}"
    if extension == ".uai":
        path.write_text(UAI)
    elif extension == ".xlsx":
        rq.audit(wildcatter()).to_excel(path)
    elif extension == ".csv":
        rq.write_model(nx.DiGraph(wildcatter().edges), path)
    else:
        rq.write_model(chain() if ".bif" in extension else wildcatter(), path)
    pieces, refused = re.findall(rb"[\w.]+|\W", path.read_bytes()), 0
    junk = [b"", b"-1", b"1e999", b"nan", b"9" * 30, *(bytes([each]) for each in b'"<&({};%\0\xff')]
    for rng in generators[: 10 if extension == ".xlsx" else None]:
        damaged = pieces[: rng.integers(1, len(pieces))] if rng.random() < 0.2 else pieces[:]
        for at in rng.integers(len(damaged), size=rng.integers(1, 4)):
            others = junk if rng.random() < 0.6 else pieces
            damaged[at] = others[rng.integers(len(others))]
        try:
            model = loaded(b"".join(damaged), path.name)
        except rq.RequisiteError:
            refused += 1
            continue
        tables = getattr(model, "network", model)
        for table in tables.tables([*filter(tables.has_cpd, tables.parents)]):
            assert np.allclose(table.values.sum(axis=0), 1)
    assert refused


@pytest.mark.parametrize("extension", [".bif", ".xmlbif", ".net", ".xdsl"])
def test_models_of_format_version_1_still_open(extension):
    model = rq.read_model(FIXTURES / f"chain-v1{extension}")
    assert (described(model), model.latents) == (described(chain()), {"B"})


def test_a_product_of_format_version_1_still_opens():
    diagram = rq.read_model(FIXTURES / "product-v1.xmlbif")
    assert (diagram.decisions, diagram.solve().expected_utility) == ((2, 1), pytest.approx(15))


@pytest.mark.parametrize("extension", [*EXTENSIONS, ".NET.gz"])
def test_a_partly_filled_model_keeps_its_arcs_and_states(extension, tmp_path):
    model = chain(states=("no", "yes"))
    model.remove_cpds("B")
    rq.write_model(model, tmp_path / f"m{extension}")
    with pytest.warns(UserWarning, match="without a CPD.*'B'"):
        assert described(rq.read_model(tmp_path / f"m{extension}")) == described(model)


def test_a_bare_structure_goes_to_a_csv_of_arcs(tmp_path):
    graph = nx.DiGraph([("to", "from"), ("a, b", "c;d")])
    graph.add_node("alone")
    rq.write_model(graph, tmp_path / "arcs.csv")
    read = rq.read_model(tmp_path / "arcs.csv")
    assert (set(read), set(read.edges), read.cpds) == (set(graph), set(graph.edges), [])


def test_a_row_that_a_file_may_not_hold_is_rescaled_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="Rows of 'A' .* rescaled"):
        rq.write_model(network(cpd("A", [], [0.5, 0.505])), tmp_path / "m.bif")
    assert_close(rq.read_model(tmp_path / "m.bif").cpds[0].values, np.array([0.5, 0.505]) / 1.005)


@pytest.mark.parametrize(
    ("model", "name", "message"),
    [
        (wildcatter(), "m.bif", "BIF cannot hold decisions"),
        (chain(['a"b', "B", "C"]), "m.bif", "cannot hold the names 'a\"b'. Write XMLBIF"),
        (chain(states=('5"', "x")), "m.bif", r"\(a state of 'A'\)"),
        (chain(["\x01", "B", "C"]), "m.xmlbif", "Rename them"),
        (chain([1, "1", "C"]), "m.xmlbif", "cannot tell 1 from '1'"),
        (chain(), "m.uai", "The extension names the format"),
        (chain(), "m.csv", "A CSV holds only arcs"),
        (nx.DiGraph([("=1+1", "B")]), "m.csv", "cannot hold the names '=1"),
        (nx.DiGraph([("A", "B")]), "m.bif", "nothing names those of 'A', 'B'"),
        (network(binary("A", [], 0.5), cpd("B", "A", [[1, 1]] * 2)), "m.bif", "'B' sums to 2"),
        (LinearGaussianBayesianNetwork([("A", "B")]), "m.bif", "Only discrete models"),
    ],
)
def test_what_cannot_be_written_is_refused_and_the_old_file_stays(model, name, message, tmp_path):
    (tmp_path / name).write_text("old")
    with pytest.raises(rq.RequisiteError, match=message):
        rq.write_model(model, tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_description_reads_back_and_stays_text(extension, tmp_path):
    model, text = chain(), "Chance of <rain> & snow, café = 5% // or so"
    model.nodes["B"]["description"] = text
    rq.write_model(model, tmp_path / f"m{extension}")
    read = rq.read_model(tmp_path / f"m{extension}")
    assert dict(read.nodes(data="description")) == {"A": None, "B": text, "C": None}


@pytest.mark.parametrize("extension", [".net", ".xdsl", ".dne"])
def test_a_file_with_version_2_of_our_comment_opens(extension):
    expected = chain(["a b", 2, "C"], states=("<5", 7))
    assert described(rq.read_model(FIXTURES / f"names-v2{extension}")) == described(expected)


def test_each_id_in_xdsl_begins_with_a_letter(tmp_path):
    model, path = chain(["_a", 1, "C"], states=(0, "_1")), tmp_path / "m.xdsl"
    rq.write_model(model, path)
    assert all(start.isalpha() for start in re.findall(r' id="(.)', path.read_text()))
    assert rq.read_model(path).get_cpds(1).state_names == {1: [0, "_1"], "_a": [0, "_1"]}
