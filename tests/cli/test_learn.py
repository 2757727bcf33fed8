import json
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest

import pgmpy_requisite as rq
from tests.learning.cases import assert_same

from .commands import run

pytestmark = pytest.mark.filterwarnings("ignore:Blank rows were written")

ROWS = [
    ["NumCases", "Age", "Flu", "Heat"],
    [2.5, "young", "no", 36.5],
    [1200, "old", None, 39],
    [3, None, "yes", 38.5],
    [1, "old", "yes", None],
]


def expert():
    draft = rq.Draft("Age{young, old} -> Flu -> Heat[35, 38, 42], Leave")
    draft.set("Flu", [0.8, 0.2], experience=50)
    draft.set("Heat", [0.9, 0.1], {"Flu": "no"})
    return draft


def text_of(separator=",", empty="", mark="."):
    cells = ([empty if it is None else str(it).replace(".", mark) for it in row] for row in ROWS)
    return "".join(f"{separator.join(row)}\n" for row in cells)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rq.write_model(expert(), "draft.xdsl")
    (tmp_path / "cases.csv").write_text(text_of())
    return tmp_path


def assert_learned(path, **options):
    draft = expert()
    draft.learn(pd.DataFrame(ROWS[1:], columns=ROWS[0]), weights="NumCases", **options)
    assert_same(rq.Draft.read(path), draft)


@pytest.mark.parametrize(
    "content",
    [
        text_of().encode(),
        text_of().replace("NumCases", "Num cases").encode(),
        f"Clinic cases\n\n{text_of(';', 'NA', ',')}".upper().encode("utf-16"),
        text_of(";", "", ",").replace("1200", "1.200").encode(),
        ("// ~->[CASE-1]->~\n\n" + text_of("\t", "*")).encode(),
        text_of("   ", "?").replace("NumCases", "IDnum NumCases").replace("\n", "\n7 ", 4).encode(),
    ],
)
def test_any_file_of_cases_gives_what_a_frame_does(folder, content):
    (folder / "cases.cas").write_bytes(content)
    out, err = run("learn", "draft.xdsl", "cases.cas", "-o", "out.xdsl")
    assert_learned("out.xdsl")
    assert "5 rows learned from 1,206.50 cases, 2 still blank; converged" in out
    assert "no case has it, or anything below it" in out
    assert "ignored" not in err
    assert "without a CPD" not in err


def test_a_workbook_of_cases_and_the_options(folder):
    book = openpyxl.Workbook()
    for row in [["n", *ROWS[0][1:], "Notes"], *ROWS[1:], [1, "odd"]]:
        book.active.append(row)
    book.save("cases.xlsx")
    options = "--weights", "N", "--experience", 3, "--max-iterations", 2, "--errors", "skip"
    out, err = run("learn", "draft.xdsl", "cases.xlsx", "-o", "out.net", *options, "--json")
    with pytest.warns(UserWarning, match="max_iterations"):
        assert_learned("out.net", experience=3, max_iterations=2)
    found = json.loads(out)
    assert (found["iterations"], found["converged"], found["skipped"]) == (2, False, 1)
    assert found["history"][-1]["log_likelihood"] == found["log_likelihood"]
    assert found["tables"][1] == {
        "node": "Flu",
        "learned": 2,
        "thin": 0,
        "unseen": 0,
        "blank": 0,
        "reason": "",
    }
    for warning in ("ignored: 'Notes'", "without --max-iterations", "Sheet 'Sheet', line 6"):
        assert warning in err


@pytest.mark.parametrize(
    ("old", "new", "options", "message"),
    [
        ("young", "yong", (), "Line 2, column 2 (Age): 'Age' has no state 'yong'"),
        ("3,", "-3,", (), "Line 4, column 'NumCases': This weight is '-3'"),
        ("1200", '"1,200"', (), None),
        ("3,", ",", ("--errors", "skip"), "Line 4, column 'NumCases': This weight is empty"),
        (
            "NumCases",
            "n",
            ("--weights", "count"),
            "--weights names 'count', but the columns that are no nodes are: 'n'",
        ),
        (text_of().partition("\n")[2], "", (), "The data has no rows"),
        ("", "", ("-n", "Flu"), "rows of 'Age', 'Heat' that are blank"),
        ("", "", ("-o", "out.csv"), "The extension names the format"),
        ("", "", ("-o", "draft.xdsl"), "is an input"),
        ("", "", ("-o", "no/out.xdsl"), "no folder"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(folder, old, new, options, message):
    text = text_of().replace(old, new, 1)
    if message is None:  # nothing else shows what the comma marks
        text, message = text.replace(".5", ""), "This weight is '1,200'"
    (folder / "cases.csv").write_text(text)
    _, err = run("learn", "draft.xdsl", "cases.csv", "-o", "out.xdsl", *options, status=2)
    assert message in err
    assert sorted(it.name for it in folder.iterdir()) == ["cases.csv", "draft.xdsl"]


def test_a_case_that_cannot_occur_is_named_by_its_line(folder):
    (folder / "cases.csv").write_text("lung,either\nno,no\nyes,no\n")
    _, err = run("learn", "asia", "cases.csv", "-o", "out.bif", status=2)
    assert "Line 3 cannot occur: 'either'='no' has a probability of 0 where 'lung'='yes'" in err
    assert "--errors skip" in err


def test_arcs_without_states_are_refused(folder):
    (folder / "arcs.csv").write_text("from,to\nAge,Flu\n")
    assert "names no states" in run("learn", "arcs.csv", "cases.csv", "-o", "o.bif", status=2)[1]


@pytest.mark.process
def test_it_reads_standard_input_and_imports_neither_pandas_nor_pgmpy(folder):
    command = [sys.executable, "-X", "importtime", "-m", "pgmpy_requisite", "learn", "draft.xdsl"]
    done = subprocess.run(
        [*command, "-", "-o", "out.xdsl"], input=text_of(), capture_output=True, text=True
    )
    assert_learned("out.xdsl")
    assert not {"pandas", "pgmpy"} & {it.split("|")[-1].strip() for it in done.stderr.splitlines()}
