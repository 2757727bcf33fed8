import json
import os
import re
import shlex
import subprocess
import sys

import pytest

import pgmpy_requisite as rq
from pgmpy_requisite.cli import main
from tests import processes
from tests.cli.commands import run
from tests.decisions.diagrams import wildcatter
from tests.elicitation.books import fill_needed_rows
from tests.networks import chain, shared_example
from tests.oracle import Joint, assert_close


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rq.write_model(wildcatter(), "oil.xdsl")
    rq.write_model(chain([10, "a=b", "C"], states=("<5", ">=5")), "chain.bif")
    (tmp_path / "sketch.csv").write_text("from,to\nAge,Flu\nFlu,Fever\n")
    return tmp_path


def json_of(line, status=0):
    return json.loads(run(*shlex.split(line), "--json", status=status)[0])


def test_sets_are_listed_with_their_reasons():
    assert json_of("sets asia -q bronc -e smoke=yes -e asia") == {
        "probability_nodes": ["bronc"],
        "observations": ["smoke"],
        "ignored_evidence": ["asia"],
    }
    out, err = run(*shlex.split("sets sketch.csv -q Flu -e Fever --why Age"))
    assert (out.splitlines()[:2], err) == (["Requisite CPDs (3)", "  Age, Flu, Fever"], "")
    assert "The CPD of 'Age' is requisite, because" in out


def test_without_a_query_every_unobserved_node_gets_its_posterior():
    answers, joint = json_of("query asia -e xray=YES"), Joint(shared_example("asia"))
    assert list(answers) == [node for node in joint.nodes if node != "xray"]
    for node, posterior in answers.items():
        assert_close([*posterior.values()], joint.posterior([node], {"xray": "yes"}))


def test_the_first_equals_sign_splits_and_names_need_not_be_text():
    assert json_of("query chain.bif -q 10 -e C=>=5")["10"][">=5"] == pytest.approx(0.540984, 1e-5)
    assert json_of("sets chain.bif -q C -e a=b")["observations"] == ["a=b"]
    assert re.search(r"10 +<5 +0.700000 +#{14}\n", run("query", "chain.bif", "-q", 10)[0])


@pytest.mark.parametrize(("flags", "count"), [([], 4), (["--absorb-evidence"], 2)])
def test_a_pruned_file_gives_the_same_posterior(flags, count):
    evidence = shlex.split("-e either=no -e smoke=yes")
    out, _ = run("prune", "asia", "-q", "dysp", *evidence, "-o", "small.net", *flags)
    assert out.startswith(f"Wrote {count} of 8 nodes")
    answer = json_of(f"query small.net -q dysp {'' if flags else shlex.join(evidence)}")
    assert answer["dysp"]["yes"] == pytest.approx(0.52)


def test_a_diagram_is_solved_analysed_and_pruned():
    answer = json_of("decide oil.xdsl")
    assert answer["expected_utility"] == pytest.approx(22.5)
    drill = answer["decisions"]["Drill"]
    assert drill["policy_observations"] == ["Result", "Test"]
    assert drill["policy"][3] == {
        "given": {"Test": "yes", "Result": "none"},
        **{"choice": None, "margin": None, "possible": False},
    }
    assert re.search(
        r"yes +diffuse +no +30.4878\n +no +none +yes +20\n +\(leaving out 4",
        run("decide", "oil.xdsl")[0],
    )
    assert json_of("sets oil.xdsl -e Oil")["decisions"]["Drill"]["observations"] == ["Oil"]
    run("prune", "oil.xdsl", "-e", "Oil", "-o", "small.xmlbif")
    assert json_of("decide small.xmlbif -e Oil=wet")["expected_utility"] == 50
    assert [each["node"] for each in json_of("audit oil.xdsl -e Oil") if each["needed"]] == [
        "Cost",
        "Reward",
    ]


def test_an_audit_goes_from_a_sketch_through_a_workbook_to_an_answer(folder):
    (folder / "q.toml").write_text('[[query]]\nname = "Q"\nvariables = "Flu"\nevidence = ["Age"]')
    states = "--states Flu=yes,no --states 'Age=young, old'"
    records = json_of(f"audit sketch.csv --queries q.toml {states} -o b.xlsx --check", status=1)
    assert records[1] == {
        **{"node": "Flu", "needed": True, "present": False, "needed_by": ["Q"]},
        **{"parameters": 2, "needed_parameters": 2},
    }
    assert "Missing, parents first: 'Flu'" in run("audit", "b.xlsx", "-q", "Flu", "-e", "Age")[0]
    fill_needed_rows("b.xlsx", lambda title, given, states: [0.25, 0.75])
    assert "--overwrite" in run("audit", "asia", "-q", "lung", "-o", "b.xlsx", status=2)[1]
    run("audit", "b.xlsx", "--queries", "q.toml", "--check")
    assert json_of("query b.xlsx -q Flu -e Age=old") == {"Flu": {"yes": 0.25, "no": 0.75}}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("query alrm", "no file or example named 'alrm'; did you mean 'alarm'"),
        ("query .", "Is a directory"),
        ("query asia -q Lung", "did you mean 'lung'"),
        ("query asia -e smoke", "write -e smoke=STATE, with one of 'yes', 'no'"),
        ("query asia -e smoke=y", "its states are 'yes', 'no'"),
        ("query asia -e smoke=yes -e smoke=no", "twice"),
        ("query asia -q smoke -e smoke=yes", "both queried"),
        ("query asia -q lung -e tub=yes -e either=no", "impossible"),
        ("query sketch.csv -q Flu", "lacks: 'Age', 'Flu'"),
        ("query oil.xdsl", "use the command `decide`"),
        ("decide asia", "no decisions"),
        ("decide oil.xdsl -e Result=open", "descends from 'Test'"),
        ("sets asia", "at least one queried node"),
        ("sets oil.xdsl -q Oil", "leave out -q"),
        ("prune asia -q lung -o nowhere/m.bif", "nowhere/m.bif: No such file"),
        ("prune chain.bif -q C -o chain.bif", "is an input"),
        ("prune asia -q lung -e smoke --absorb-evidence -o m.bif", "needs the observed state"),
        ("audit asia", "either -q"),
        ("audit asia --queries none.toml", "none.toml: " + "No such file" * (os.name != "nt")),
        ("audit sketch.csv -q Flu -o b.xlsx", "needs the states of 'Age', 'Flu'"),
    ],
)
def test_a_mistake_is_one_message_and_status_2(line, message):
    out, err = run(*shlex.split(line), status=2)
    assert (out, err.count("Error: ")) == ("", 1)
    assert message in err


def test_a_query_a_model_and_a_diagram_are_drawn(folder):
    run(*shlex.split("draw asia -q lung -e xray=yes -e smoke -o a.svg"))
    run("draw", "sketch.csv", "-o", "b.pdf")
    run("draw", "oil.xdsl", "-o", "c.PNG")
    assert "= yes</text>" in (folder / "a.svg").read_text()
    assert [(folder / name).read_bytes()[1:4] for name in ("b.pdf", "c.PNG")] == [b"PDF", b"PNG"]
    assert ".svg, .png or .pdf" in run("draw", "asia", "-o", "d.jpg", status=2)[1]


def test_normalize_reaches_the_reader(folder):
    (folder / "m.uai").write_text("BAYES\n1\n2\n1\n1 0\n2 1 3\n")
    assert "--normalize" in run("query", "m.uai", status=2)[1]
    assert json_of("query m.uai --normalize") == {"0": {"0": 0.25, "1": 0.75}}


@pytest.mark.parametrize("command", main.commands)
def test_each_command_has_examples_and_those_on_example_models_run(command):
    lines = re.findall(r"^ +pgmpy-requisite (.*)", run(command, "--help")[0], re.MULTILINE)
    assert lines
    for arguments in map(shlex.split, lines):
        if "." not in arguments[1] and command != "predict":
            run(*arguments)


def test_the_commands_import_nothing_large_that_they_do_not_need():
    code = """
import sys
from pgmpy_requisite.cli import main
open("cases.csv", "w").write("smoke\\nyes")
for line in ["query asia", "decide oil.xdsl", "prune asia -q tub -o m.net", "audit asia -q tub",
             "predict asia cases.csv", "--version"]:
    main(line.split(), standalone_mode=False)
print({"pgmpy", "pandas", "networkx", "pgmpy_requisite.drafts"} & set(sys.modules))"""
    assert processes.run(code).endswith(f" {rq.__version__}\nBack end: {rq.backend()}\nset()\n")


def test_a_closed_pipe_is_quiet(folder):
    (folder / "cases.csv").write_text("smoke\n" + "yes\n" * 50_000)
    command = [sys.executable, "-m", "pgmpy_requisite", "predict", "asia", "cases.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"asia_yes,")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
