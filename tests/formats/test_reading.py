import gzip
import json
import warnings
from itertools import product

import numpy as np
import pytest

import pgmpy_requisite as rq
from pgmpy_requisite.decisions import solve
from pgmpy_requisite.network.evidence import Findings
from tests.elicitation.books import filled
from tests.formats.files import BOILS, DNE, DSC, NET, UAI, XDSL, XMLBIF, loaded
from tests.formats.test_bif import KEYED
from tests.networks import SHARED
from tests.oracle import assert_close

REAL_FILES = {
    f"{listing.parent.name}/{name}": expected
    for listing in sorted(
        (*SHARED.glob("*models/expected.json"), *SHARED.glob("published/expected.json"))
    )
    for name, expected in json.loads(listing.read_text()).items()
}

OLD_XMLBIF = (
    XMLBIF.replace('<?xml version="1.0"?>', '\n<?XML VERSION="1.0"?>')
    .replace(' VERSION="0.3"', "")
    .replace("OUTCOME", "VALUE")
    .replace("DEFINITION", "PROBABILITY")
    .replace(BOILS, "0.9 0.8 0.7 0 0 0 0.1 0.2 0.3 1 1 1")
)
DIALECTS = {
    "bif": KEYED,
    "xmlbif": XMLBIF,
    "xmlbif 0.2": OLD_XMLBIF,
    "doctype": XMLBIF.replace("<BIF", "<!DOCTYPE BIF [<!ELEMENT BIF (NETWORK)*>]><BIF"),
    "xmlns": XMLBIF.replace("<BIF", '<BIF xmlns="urn:bif"').replace("0.9 0.1", "0.9, 0.1"),
    "lower-case tags": XMLBIF.lower(),
    "net": NET,
    "net without quotes": NET.replace('"low" "half" "full"', "[0;1[ [1;2[ [2;3]"),
    "xdsl": XDSL,
    "netica": DNE,
    "netica, flat": DNE.replace("(((0.9, 0.1),", "(0.9, 0.1,")
    .replace("(0.8, 0.2), (0.7, 0.3))", "0.8 0.2 0.7 0.3")
    .replace("((0, 1), (0, 1), (0, 1)))", "0, 1, 0, 1, 0, 1)"),
    "netica, short rows": DNE.replace(", 0.1)", ")")
    .replace(", 0.2)", ")")
    .replace("7, 0.3)", "7)")
    .replace("(0, 1)", "(0)"),
    "dsc": DSC,
    "xmlbif of pyAgrum 2": XMLBIF.replace("<VARIABLE>", "<!- the variables -><VARIABLE>", 1),
    "uai": UAI,
    "uai with comments": "# a kettle\n" + UAI.replace("\n12", "\n12 # boils"),
}
WAYS_TO_SAVE = {
    "plain": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "crlf and a mark": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    **{each: lambda text, e=each: text.encode(e) for each in ("utf-16", "utf-16-be", "cp1252")},
}


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
@pytest.mark.parametrize("dialect", DIALECTS)
def test_each_dialect_is_known_by_its_content_however_it_is_saved(dialect, way):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        network = loaded(WAYS_TO_SAVE[way](DIALECTS[dialect]), "MODEL.NET")
    power, level, boils = network.parents
    assert network.table(boils).nodes == (boils, power, level)
    assert_close(network.table(boils).values[0], [[0.9, 0.8, 0.7], [0, 0, 0]])
    assert_close(network.table(power).values, [0.9, 0.1])


@pytest.mark.parametrize(("encoding", "name"), [("cp1252", "€é"), ("iso-8859-2", "łódź")])
def test_an_encoding_that_xml_declares_is_used(encoding, name):
    text = XDSL.replace("café", "").replace("half", name)
    text = text if encoding == "cp1252" else text.replace("8859-1", "8859-2")
    assert loaded(text.encode(encoding)).states("level")[1] == name


@pytest.mark.filterwarnings("ignore:The arcs do not fix")
@pytest.mark.parametrize("name", REAL_FILES)
def test_real_files_give_what_is_expected_of_them(name):
    expected, path = REAL_FILES[name], SHARED / name
    if "marginals" in expected:
        marginals = rq.RequisiteInference(rq.read_model(path)).marginals()
        assert marginals.keys() == expected["marginals"].keys()
        for node, marginal in expected["marginals"].items():
            assert_close(marginals[node].values, marginal, 1e-6)
    elif "expected_utility" in expected:
        worth = rq.read_model(path).solve().expected_utility
        assert worth == pytest.approx(expected["expected_utility"], abs=1e-3)
    elif "refused_naming" in expected:
        with pytest.raises(rq.FileFormatError, match=expected["refused_naming"]):
            rq.read_model(path)
        assert "more-" in name or rq.read_model(path, normalize=True).cpds
    else:
        with pytest.warns(UserWarning, match="without a CPD"):
            present = {cpd.variable for cpd in rq.read_model(path).cpds}
        assert present.isdisjoint(expected["loads_without_cpd"])


def xdsl(*nodes):
    return XDSL.replace("</nodes>", "\n".join(nodes) + "</nodes>")


def element(tag, name, states="", **parts):
    inside = "".join(f'<state id="{state}"/>' for state in states)
    inside += "".join(f"<{key}>{text}</{key}>" for key, text in parts.items())
    return f'<{tag} id="{name}">{inside}</{tag}>'


def test_the_noisy_max_of_the_formats_description():
    node = element(
        "noisymax", "N", "ab", parents="power", strengths="1 0", parameters=".8 .2 0 1 .1 .9"
    )
    assert_close(loaded(xdsl(node)).table("N").expanded().values[0], [0.1, 0.82])


def test_a_noisy_max_takes_the_strongest_of_independent_draws():
    draws, strengths = np.random.default_rng(0).dirichlet([1] * 4, 6), [1, 0, 2, 0, 1]
    parts = {
        "strengths": " ".join(map(str, strengths)),
        "parameters": " ".join(map(str, draws.flat)),
    }
    table = loaded(xdsl(element("noisymax", "N", "abcd", parents="power level", **parts))).table(
        "N"
    )
    expected = np.zeros((4, 2, 3))
    for first, second, a, b, leak in product(range(2), range(2, 5), *[range(4)] * 3):
        chance = draws[first, a] * draws[second, b] * draws[5, leak]
        expected[min(a, b, leak), strengths[first], strengths[second]] += chance
    assert_close(table.expanded().values, expected)


DECIDING = (
    element("deterministic", "tea", "ny", parents="boils", resultingstates="y n"),
    element("decision", "D", "ab"),
    element("utility", "U", parents="tea D", utilities="0 1 10 2"),
    element("utility", "W", parents="D", utilities="-1 0"),
)


def test_weights_reach_utilities_through_any_number_of_sums():
    sums = (
        element("mau", "inner", parents="U W", weights="2 1"),
        element("mau", "total", parents="inner W", weights="0.5 3"),
    )
    worth = solve(loaded(xdsl(*DECIDING, *sums)), Findings()).expected_utility
    assert worth == pytest.approx(10 * 0.9 * 0.77 - 3.5)


def test_decisions_follow_the_arcs_and_an_open_order_that_matters_is_refused():
    first, last = element("decision", "A", "ab"), element("decision", "Z", "ab", parents="A")
    assert loaded(xdsl(last, *DECIDING, first)).timeline.decisions == ("D", "A", "Z")
    text = xdsl(*DECIDING, element("decision", "A", "ab", parents="tea"))
    with pytest.raises(rq.FileFormatError, match="whether 'D' is decided before 'A'"):
        loaded(text)
    remark = '\n<!-- pgmpy-requisite remarks 1: {"decisions": ["A", "D"]} -->\n'
    assert loaded(text + remark).timeline.decisions == ("A", "D")


@pytest.mark.parametrize(
    ("attributes", "states"),
    [
        (
            'states = ("" ""); subtype = interval; state_values = (0 5 infinity);',
            ["0 - 5", "5 - infinity"],
        ),
        ('states = ("" ""); subtype = number; state_values = (1 2.5);', ["1", "2.5"]),
        ('states = ("" ""); subtype = boolean;', ["false", "true"]),
        ('states = ("50% (or so)" "a \\"b\\"");', ["50% (or so)", 'a "b"']),
    ],
)
def test_hugins_kinds_of_states(attributes, states):
    assert loaded(NET.replace('states = ("on" "off");', attributes)).states("power") == states


@pytest.mark.parametrize(
    "text",
    [
        XMLBIF.replace("<TABLE>0.2 0.3 0.5</TABLE>", ""),
        NET.replace("data = (0.2 0.3 0.5);", ""),
        XDSL.replace("0.2 0.3 0.5", ""),
    ],
    ids=["xmlbif", "net", "xdsl"],
)
def test_a_node_without_a_table_keeps_its_states_for_an_audit(text, tmp_path):
    (tmp_path / "m").write_text(text, "utf-8")
    with pytest.warns(UserWarning, match="without a CPD.*'level'"):
        model = rq.read_model(tmp_path / "m")
    model.remove_cpds("boils")
    assert rq.audit(model, rq.Query("level")).needed_parameters == 2


def test_normalize_rescales_any_row_and_makes_zeros_uniform():
    network = loaded(
        XMLBIF.replace("0.2 0.3 0.5", "0 0 0").replace(">0.9 0.1<", ">3 1<"), normalize=True
    )
    assert_close(network.table("level").values, [1 / 3] * 3)
    assert_close(network.table("power").values, [0.75, 0.25])


def test_files_that_pyagrum_writes_in_another_order_are_read_as_meant_or_refused():
    rows = loaded(XDSL).table("boils").rows()
    turned = loaded(XDSL.replace("GeNIe", "aGrUM 3.3.1")).table("boils").rows()
    assert turned.tolist() == rows[[0, 2, 4, 1, 3, 5]].tolist()  # power was the faster
    for text in (XDSL.replace("GeNIe", "aGrUM 4.0"), UAI.replace("0 1 2\n", "0 1 2   # boils\n")):
        with pytest.raises(rq.FileFormatError, match=r"can be read two ways.*pyAgrum"):
            loaded(text)


NOISY = {"parents": "power", "parameters": ".8 .2 0 1 .1 .9"}
FAULTS = [
    (XMLBIF.replace("0.8 0.2", "0.8 0.3"), "Line 10: .*'boils' sums to 1.1, .*'level'='half'"),
    (
        XMLBIF.replace("0.8 0.2", "0,8 0,2"),
        "Line 10: '0,8' in the table of 'boils' is not a number",
    ),
    (XMLBIF.replace("0.8 0.2", "0.8"), "'boils' needs 12 numbers here, but has 11"),
    (XMLBIF.replace("nature", "gaussian"), "Line 4: 'power' is of type 'gaussian'"),
    (XMLBIF.replace("<FOR>level</FOR>", ""), "Line 9: .* has no <for>"),
    (XMLBIF.replace("DEFINITION", "DEFINITON"), "Line 8: <definiton> is not part of XMLBIF"),
    (XMLBIF[:400], r"Line 8: This is not valid XML .* Is the file cut\?"),
    (XMLBIF.replace("<BIF", '<!DOCTYPE BIF [<!ENTITY a "b">]><BIF'), "Line 2: XML entity"),
    (XMLBIF.replace("<BIF", '<!DOCTYPE BIF SYSTEM "bif.dtd"><BIF'), "external references"),
    ("<html><body/></html>", "The XML is a <html>"),
    (NET.replace("(90 10)", "(0 0)"), "Line 7: .*'power' sums to 0, not 1"),
    (NET.replace("(90 10)", "(9_0 10)"), "Line 7: '9_0' .* not a number"),
    (NET.replace("(0 1)));", "(0 1));"), "Line 11: The brackets in the table of 'boils'"),
    (NET.replace("discrete node", "continuous node"), "Line 5: 'level' is continuous"),
    (NET.replace("node boils", "function boils"), "'boils' is a function node"),
    (f"class Kettle {{\n{NET}}}", "Line 1: 'Kettle' is a class"),
    (NET.replace("data = (90 10)", "model_data = (Binomial (1, 0.1))"), "'power' .* an equation"),
    (NET.replace("(power)", "(power | boils)").replace("90 10", "1 1 1 1"), "cycle: .*'boils'"),
    (NET[:-4], "Line 11: Expected 'name = value;'"),
    (xdsl(element("equation", "E")), "Line 8: 'E' is of the kind 'equation'"),
    (XDSL.replace('id="level"', 'id="level" dynamic="plate"'), "'level' is of the kind 'dynamic'"),
    (xdsl(*DECIDING).replace("y n", "y x"), "'tea' needs 2 resulting states"),
    (xdsl(*DECIDING).replace("-1 0", "inf 0"), "'W' holds inf where 'D'='a'"),
    (xdsl(*DECIDING, element("mau", "M", parents="U D", weights="1 1")), "only utilities, not 'D'"),
    (xdsl(*DECIDING, element("mau", "M", parents="U", expression="U^2")), "'M' is an equation"),
    (xdsl(*DECIDING, element("mau", "M", parents="M", weights="1")), "cycle"),
    (xdsl(*DECIDING, element("utility", "X", parents="U")), "value node 'U' has a child"),
    (xdsl(element("noisymax", "N", "ab", strengths="1 1", **NOISY)), "strengths of 'N'"),
    (
        xdsl(element("noisymax", "N", "ab", **NOISY))
        .replace("> 0 1", "")
        .replace(".1 .9", ".1 .8"),
        "Row 3 of",
    ),
    (UAI.replace("BAYES", "MARKOV"), "MARKOV network cannot be represented"),
    (UAI.replace("0.3 0.5", "0.3 x"), "Line 11: 'x' in the file is not a number"),
    (UAI.replace("\n1 1\n", "\n1 7\n"), "Line 6: 7 cannot be a variable"),
    (UAI.replace("\n12", "\n11"), "Line 9: '2' needs 12 numbers, not 11"),
    (UAI[:-4], "Line 12: The file ends before"),
    (UAI.replace(BOILS, ".9 .8 .7 0 0 0 .1 .2 .3 1 1 1"), "sum to 1 in another order"),
    (UAI + "1", "Line 13: Expected nothing after the last table"),
    ("from,to\nA,B\nB,A", "cycle"),
    ("from,to\nA,B,C", "Line 2: An arc is two names"),
    ('"from","to"\n"A","B",0.5\n"B","C",0.7', "Line 2: An arc is two names"),
    ('from,to\nA,"B\nB,C', "Line 2: A quote is never closed"),
    (" \n", "empty"),
    ('{"nodes": ["a", "b"]}', "is not BIF, XMLBIF"),
    (b"\x89PNG\r\n\x1a\n\x00\x00\x00\r", "not whole text"),
    (gzip.compress(NET.encode())[:-20], "cut or damaged"),
]


@pytest.mark.parametrize(("content", "message"), FAULTS, ids=range(len(FAULTS)))
def test_a_fault_is_reported_with_its_file_and_place(content, message):
    with pytest.raises(rq.FileFormatError, match=rf"model\.txt: .*{message}"):
        loaded(content)


WIDE = [element("cpt", f"p{k}", "ab") for k in range(30)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("BAYES\n1\n19000000\n", "2,000,000 states"),
        (
            xdsl(
                *WIDE, element("noisymax", "N", "ab", parents=" ".join(f"p{k}" for k in range(30)))
            ),
            "'N'",
        ),
        ("variable a { type discrete [2] {" + "x, " * 200_000 + "}; }", "over 100,000 names"),
        ("a,b\n" * 1_000_001, "1,000,000 rows"),
        ("<BIF>" + "<a>" * 5000, "nested more than 100 deep"),
        (gzip.compress(bytes(1 << 20)) * 300, "256.0 MiB, unpacked"),
    ],
    ids=["states", "entries", "names", "rows", "nesting", "bytes"],
)
def test_a_file_beyond_a_limit_is_refused(content, message):
    with pytest.raises(rq.TooLargeError, match=message):
        loaded(content)


@pytest.mark.parametrize(
    "text",
    [
        "a b,C\nC,D\nE\n",
        "a b\tC\r\n\r\n C \tD\r\nE\t\r\n",
        'Our sketch\n\n"From";"To"\na b;C\nC;D\nC;D\n;\nE;\n',
        '"","from","to"\n"1","a b","C"\n"2","C","D"\n"3","E",""',
        "weight,source,target\n1,a b,C\n2,C,D\n3,E",
        "sep=;\nChild;Parent\nC;a b\nD;C\n;E",
    ],
)
def test_a_csv_of_arcs_is_a_bare_structure(text):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        network = loaded(text, "arcs.CSV")
    assert {n: [*its] for n, its in network.parents.items()} == {
        "a b": [],
        "C": ["a b"],
        "D": ["C"],
        "E": [],
    }


def test_a_header_that_is_not_known_gets_a_warning():
    with pytest.warns(UserWarning, match="'Von' -> 'Nach', was taken as part of the graph"):
        loaded("Von;Nach\nA;B\nB;C\n")


def test_names_that_may_be_one_node_are_refused_unless_each_is_listed(tmp_path):
    with pytest.raises(rq.FileFormatError, match="or two nodes: 'Flu' and 'FLU'"):
        loaded("from,to\nAge,Flu\nFLU,Fever\n")
    rq.write_model(rq.Draft("Age -> Flu; FLU -> Fever"), tmp_path / "arcs.csv")
    assert len(rq.read_model(tmp_path / "arcs.csv")) == 4


def test_another_code_page_is_refused():
    with pytest.raises(rq.FileFormatError, match="its encoding is not known"):
        loaded(KEYED.replace("power", "\u0441\u0435\u0442\u044c").encode("cp1251"))


def test_a_workbook_is_read_as_far_as_it_is_filled(tmp_path):
    with pytest.warns(UserWarning, match="without a CPD.*: 'Flu'"):
        model = rq.read_model(filled(tmp_path / "book.xlsx", Flu={"C7": None, "D7": None}))
    assert {cpd.variable for cpd in model.cpds} == {"Age", "Fever"}


def with_total(expression, gains="2 1"):
    return xdsl(
        element("cpt", "C", "ab", probabilities="0.25 0.75"),
        element("decision", "D", "ab"),
        element("utility", "U", parents="D", utilities=gains),
        element("utility", "V", parents="C", utilities="4 8"),
        element("utility", "in", parents="C D", utilities="1 2 3 5"),
        element("mau", "M", parents="in", weights="2"),
        element("maux", "T", parents="U V in M", expression=expression),
    )


def test_an_expression_that_multiplies_the_utilities_makes_a_product():
    text = xdsl(
        element("cpt", "C", "ab", probabilities="0.25 0.75"),
        element("decision", "D", "ab"),
        element("utility", "U", parents="D", utilities="2 1"),
        element("utility", "V", parents="C", utilities="4 8"),
        element("maux", "T", parents="U V", expression="U*V"),
    )
    assert loaded(text).timeline.is_product
    assert solve(loaded(text), Findings()).expected_utility == pytest.approx(14)


@pytest.mark.parametrize("gains", [(2, 1), (-2, 1)])
@pytest.mark.parametrize(
    "expression",
    ["U + V", "0.5*U - V/4 + 1e1", "3*U*V*in", "U*V", "-(U + 1)*(V - M) + in*in", "in*V + U", "7"],
)
def test_any_sum_of_products_is_worth_what_it_says(expression, gains):
    u, v, w = np.array([gains]), np.array([[4], [8]]), np.array([[1, 2], [3, 5]])
    totals = eval(expression.replace("in", "W"), {"U": u, "V": v, "W": w, "M": 2 * w}) + 0 * w
    diagram = loaded(with_total(expression, " ".join(map(str, gains))))
    assert solve(diagram, Findings()).expected_utility == pytest.approx(max([0.25, 0.75] @ totals))


@pytest.mark.parametrize(
    "expression", ["U/V", "U**2", "Max(U, V)", "U/0", "X", "(" * 900 + "U", ""]
)
def test_any_other_expression_is_refused_with_its_line(expression):
    with pytest.raises(rq.FileFormatError, match=r"Line \d+: 'T' is an equation"):
        loaded(with_total(expression))


@pytest.mark.parametrize(
    "text", ['"from" "to"\n"1" "A a" "B"\n', "// arcs\nfrom,to\n# note\nA a,B"]
)
def test_arcs_may_have_row_names_and_comments(text):
    assert loaded(text).parents == {"A a": {}, "B": {"A a": None}}
