"""A reader of BIF has pgmpy's attributes, and gives the very model that pgmpy would."""

import gzip
import pickle
import re
from functools import partial
from pathlib import Path

import pgmpy
import pytest
from pgmpy.readwrite import BIFReader, BIFWriter

import pgmpy_requisite as rq
from tests.acceleration.comparing import (
    RELEASE,
    assert_same,
    drawn_network,
    make_each_grammar_once,
    pick,
)
from tests.formats.test_reading import SHARED
from tests.networks import BayesianNetwork

ALONE = {} if RELEASE == "1.1" else {"n_jobs": 1}
EXAMPLES = Path(pgmpy.__file__).parent / "utils" / "example_models"
REAL_FILES = sorted(SHARED.glob("*/*.bif"))
TEXT = """network unknown {
}
variable Rain {
  type discrete [ 2 ] { yes, no };
}
variable Hose {
  type discrete [ 3 ] { 1, 2, 3 };
  property position = (1, 2) ;
}
variable Grass {
  type discrete [ 2 ] { wet, dry };
}
probability ( Rain ) {
  table 0.2, 0.8;
}
probability ( Grass | Rain, Hose ) {
  (yes, 1) 0.9, 0.1;
  (no, 1) 1e-1, 9E-1;
  (yes, 2) 0.8, 0.2;
  (no, 2) 0.3, 0.7;
  (yes, 3) 0.333, 0.666;
  (no, 3) 0.0, 1.0;
}
probability ( Hose ) {
  table 0.33, 0.33, 0.33;
}
"""
PLAIN = [
    ("", ""),
    ("network", "// a remark\nnetwork"),
    ("table 0.2,", "table /* a remark */ 0.2"),
    ("Rain", '"Rain"'),
    ("yes, no", "yes no"),
    ("yes", "<=5.5"),
    ("Rain", "default"),
    ("0.2, 0.8", "2, 8"),
    ("table 0.2,", "default 0.2\n"),
    ("Grass | Rain, Hose", "Grass Rain Hose"),
    (
        TEXT[TEXT.index("  (yes, 1)") : TEXT.rindex("}\nprob")],
        f"  table {'0.1 ' * 6}{'0.9 ' * 6};\n",
    ),
]
ODD = [
    ("\n", "\r\n"),
    ("}\n", "} \n"),
    ("0.33;\n}\n", "0.33;\n}"),
    ("  (no, 3) 0.0, 1.0;\n", ""),
    ("(no, 3)", "(no, 2)"),
    ("(no, 3)", "default"),
    ("(no, 3)", "(no 3)"),
    ("(no, 3)", "(maybe, 3)"),
    ("0.0, 1.0", "-0.5, 1.5"),
    ("0.0, 1.0", "0.0,, 1.0"),
    ("0.0, 1.0", "nan, 1.0"),
    ("0.0, 1.0", "0.0, 1.0, 0.0"),
    ("{\n  table 0.2", "{ table 0.2"),
    ("  table", "\ttable"),
    ("Rain, Hose", "Rain Hose"),
    ("Rain, Hose", "rain, Hose"),
    ("Rain", "hose"),
    ("Rain", "Rain.fall"),
    ("Rain", "Heavy rain"),
    ("Rain", "Pluie_é"),
    ("Rain", "variable"),
    ("Rain", "the_probability"),
    ("Rain", "table1"),
    ("yes", "a little"),
    ("yes", "é"),
    ("yes", "table"),
    ("yes", "a(1)"),
    ("yes", "no"),
    ("[ 2 ]", "[ 3 ]"),
    ("1, 2, 3", "1 2, 3"),
    ("unknown", "a.b"),
    ("( Hose ) {\n  table 0.33, 0.33, 0.33;", "( Hose | Grass ) {\n (wet) 1 0 0;\n (dry) 0 1 0;"),
    (TEXT[TEXT.rindex("probability") :], ""),
    (TEXT, "nothing"),
    (TEXT, ""),
]


@pytest.fixture(autouse=True)
def _one_grammar(monkeypatch):
    make_each_grammar_once(monkeypatch.setattr)


def seen_of(model):
    return type(model), model.graph, [*model.nodes.items()], [*model.edges(data=True)], model.cpds


def read(*arguments, state_name_type=str, **options):
    reader = BIFReader(*arguments, **options, **ALONE)
    attributes = {name: it for name, it in sorted(vars(reader).items()) if "_expr" not in name}
    model = reader.get_model(state_name_type)
    return sorted(vars(reader)), attributes, seen_of(model), {**model._pred}


@pytest.mark.filterwarnings("ignore:Rows of")
def test_what_pgmpy_writes_is_read_alike(generators, tmp_path):
    for rng in generators[:5]:
        model, path = drawn_network(rng, digits=pick(rng, None, 3)), tmp_path / "model.bif"
        path.write_text(str(BIFWriter(model)))
        assert not assert_same(partial(read, path))
        assert not assert_same(lambda: seen_of(BayesianNetwork.load(str(path), **ALONE)))
        rq.write_model(model, path)
        assert not assert_same(partial(read, str(path)))


@pytest.mark.skipif(not EXAMPLES.is_dir(), reason="this pgmpy ships no examples")
@pytest.mark.parametrize("name", ["asia", "child", "sachs"])
def test_the_examples(name):
    text = gzip.decompress((EXAMPLES / f"{name}.bif.gz").read_bytes()).decode()
    assert not assert_same(partial(read, string=text, include_properties=True))
    assert not assert_same(lambda: seen_of(pgmpy.utils.get_example_model(name)))


@pytest.mark.parametrize(("old", "new"), PLAIN, ids=range(len(PLAIN)))
def test_a_plain_file_is_ours_and_no_row_is_rescaled(old, new):
    assert not assert_same(partial(read, string=TEXT.replace(old, new)))


@pytest.mark.parametrize(("old", "new"), ODD, ids=range(len(ODD)))
def test_an_odd_file_ends_as_it_does_in_pgmpy(old, new):
    assert old in TEXT
    assert_same(partial(read, string=TEXT.replace(old, new)))


def test_damaged_files_end_as_they_do_in_pgmpy(generators):
    for rng in generators[:25]:
        pieces = re.findall(r"\w+|.", TEXT, re.DOTALL)
        for _ in range(rng.integers(1, 3)):
            at = rng.integers(len(pieces))
            other = pick(rng, "", "", " ", "\n", "\t", ",", '"', "e", pick(rng, *pieces))
            pieces[at] = pick(rng, other, pieces[at] + other)
        assert_same(partial(read, string="".join(pieces)))


@pytest.mark.parametrize(
    "options",
    [
        {"string": TEXT, "include_properties": True},
        {"string": TEXT, "state_name_type": int},
        {"string": TEXT, "state_name_type": str.upper},
        {
            "string": re.sub("yes|wet", "1", re.sub(r"\bno\b|dry", "0", TEXT)),
            "state_name_type": int,
        },
        {"string": TEXT, "no_such_option": 1},
        {"path": "no such file.bif"},
        {},
    ],
    ids=range(7),
)
def test_the_other_arguments(options):
    assert_same(partial(read, **options))


@pytest.mark.skipif(not REAL_FILES, reason="the sample of real model files is not there")
@pytest.mark.parametrize("path", REAL_FILES, ids=lambda path: path.stem)
def test_real_files(path):
    assert_same(partial(read, path))


def test_a_reader_is_whole_after_the_block_and_its_edits_count():
    with rq.accelerate():
        reader = BIFReader(string=TEXT, **ALONE)
        reader.variable_cpds["Rain"][:, 0] = [0.5, 0.5]
        assert reader.get_model().get_cpds("Rain").values.tolist() == [0.5, 0.5]
    if RELEASE == "1.1":
        reader = pickle.loads(pickle.dumps(reader))
    else:
        assert reader.get_states() == reader.variable_states
    assert reader.get_model().get_cpds("Rain").values.tolist() == [0.5, 0.5]
