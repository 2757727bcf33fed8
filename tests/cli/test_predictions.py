import csv
import gzip
import io
import subprocess
import sys

import openpyxl
import pytest

import pgmpy_requisite as rq
from tests.cli.commands import run
from tests.networks import chain, copies
from tests.oracle import assert_close

ROWS = [
    ["id", "B", "C"],
    ["007", "2", "None"],
    [" é; x ", "", "2"],
    ['"q", 3', "?", "*"],
    ["", "NA", "na"],
]
ANSWERS = [0.658537, 0.540984, 0.3, 0.3]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rq.write_model(chain(states=("None", "2")), "m.bif")
    return tmp_path


def as_text(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def as_workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = "Read me"
    sheet = book.create_sheet("Cases")
    for row in [["Cases"], [], *rows]:
        sheet.append([2 if cell == "2" else cell or None for cell in row])
    book.save(file)
    return file.getvalue()


def predicted(folder, content, *options, status=0):
    (folder / "cases").write_bytes(content if isinstance(content, bytes) else content.encode())
    out, err = run("predict", "m.bif", "cases", "-q", "A", *options, status=status)
    return list(csv.reader(io.StringIO(out))), err


LOOSE = [["id", " b", "c "], *([key, f" {b.lower()} ", c.upper()] for key, b, c in ROWS[1:])]
WAYS = {
    "commas": as_text(ROWS),
    "semicolons and a mark": as_text(ROWS, ";").encode("utf-8-sig"),
    "tabs in utf-16": as_text(ROWS, "\t").encode("utf-16"),
    "windows-1252": as_text(ROWS, ";").encode("cp1252"),
    "old mac": as_text(ROWS).replace("\r\n", "\r"),
    "titles": "sep=;\nB\nCases, of 2026\n\n" + as_text(ROWS, ";"),
    "blank rows": as_text([[], *ROWS[:2], [], ["", " ", ""], *ROWS[2:], ["", "", ""]]),
    "case and spaces": as_text(LOOSE),
    "numbers from pandas": as_text(ROWS).replace(",2", ",2.0"),
    "trailing separators": as_text([[*row, ""] for row in ROWS]),
    "gzip": gzip.compress(as_text(ROWS).encode()),
    "xlsx": as_workbook(ROWS),
}


@pytest.mark.parametrize("way", WAYS)
def test_cases_give_the_same_answers_however_they_are_saved(way, folder, monkeypatch):
    monkeypatch.setattr("pgmpy_requisite.formats.cases.CELLS_AT_ONCE", 15)
    (header, *rows), err = predicted(folder, WAYS[way])
    assert (header, err) == (["id", "A_None", "A_2"], "")
    assert [row[0] for row in rows] == [row[0] for row in ROWS[1:]]
    assert_close([float(row[2]) for row in rows], ANSWERS, 1e-6)


def test_a_targets_own_column_is_passed_through_and_is_not_evidence(folder):
    assert predicted(folder, "A,B\nNone,2\n")[0][1][0] == "None"
    assert float(predicted(folder, "A,B\nNone,2\n")[0][1][2]) == pytest.approx(ANSWERS[0], 1e-5)


def test_a_header_alone_gives_a_header(folder):
    assert predicted(folder, "B\n")[0] == [["A_None", "A_2"]]


def test_blank_rows_that_shift_the_answers_get_a_warning(folder):
    rows, err = predicted(folder, "B,C\n2,2\n,\n2,2\n")
    assert (len(rows), err.split(". ")[0]) == (3, "Warning: Skipped 1 blank row")


def test_a_misspelt_node_gets_a_warning(folder):
    (folder / "cases").write_text("smoke,x-ray,id\nyes,no,1")
    assert "'x-ray' is not a node" in run("predict", "asia", "cases", "-q", "lung")[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('t\nid,B\n"a\nb",2\n2,maybe\n', "Line 5, column 2 (B): 'B' has no state 'maybe'"),
        (as_workbook([["B"], ["x"]]), "Sheet 'Cases', line 4, column 1 (B)"),
        (as_workbook([["B"], ["=1+1"]]), "lacks this formula's result"),
        ("id,B,C\n1,2,2\n2,2", "Line 3 has 2 cells, but the header has 3"),
        ("id,B\n1,2,2", "Line 2 has 3 cells"),
        ('B,id\n2,"one\n2,two\n', "Line 2: A quote is never closed"),
        ("B,b\n2,2", "more than one column for 'B'"),
        ("x,y\n1,2", "No header names a node"),
        ("", "No header names a node"),
        ("B\n2".encode("utf-16")[:-1], "not whole text"),
    ],
    ids=range(10),
)
def test_a_bad_file_is_refused_and_the_old_output_stays(content, message, folder):
    (folder / "out.csv").write_text("old")
    assert message in predicted(folder, content, "-o", "out.csv", status=2)[1]
    assert (folder / "out.csv").read_text() == "old"
    assert len(list(folder.iterdir())) == 3


def test_an_impossible_row_is_named_or_left_empty(folder):
    rq.write_model(copies(), "m.bif")
    text = "B,C\n1,1\n0,1\n7,1\n"
    assert "Line 3: The evidence is impossible" in predicted(folder, text[:-4], status=2)[1]
    rows, err = predicted(folder, text, "--errors", "nan")
    assert rows[1:] == [["0.0", "1.0"], ["", ""], ["", ""]]
    assert "2 bad or impossible rows" in err


def test_cases_may_come_through_a_pipe():
    command = [sys.executable, "-m", "pgmpy_requisite", "predict", "asia", "-", "-q", "lung"]
    done = subprocess.run(command, input=b"smoke\nyes\n", capture_output=True, check=True)
    assert done.stdout == b"lung_yes,lung_no\n0.1,0.9\n"


@pytest.mark.parametrize(
    "text",
    [
        "Cases of B\nid,B\n1,2\n2,None",
        "Cases of B and C\n\nid,B\n1,2\n2,None",
        "B,2024\nid,B\n1,2\n2,None",
        "# B in the clinic\nid,B\n1,2\n# a note\n2,None",
        '// ~->[CASE-1]->~\nid\tB\n// a 5" note, "of B\n1\t2\t// sure\n//\n2\tNone',
        '"B"\n"1" "2"\n"2" "None"',
        '"id" "B"\n"3" 7 "2"\n"9" 8 "None"',
        "id\tB\n1\t7\t2\n2\t8\tNone",
        "id,B\n1,2,\n2,None,",
    ],
    ids=range(9),
)
def test_titles_comments_and_row_names_change_nothing(text, folder):
    (folder / "cases").write_text(text)
    out, err = run("predict", "m.bif", "cases", "-q", "A")
    assert_close([float(row.split(",")[-1]) for row in out.split()[1:]], [27 / 41, 3 / 59])
    assert not err


def test_row_names_that_are_in_doubt_get_a_warning(folder):
    assert "taken as the row's name" in predicted(folder, "id,B\n1,7,2\n2,8,None")[1]


def test_a_case_that_only_starts_like_a_comment_stays(folder):
    rows, _ = predicted(folder, "id,B\n// check,2\n# 7,2\n")
    assert [row[0] for row in rows[1:]] == ["// check", "# 7"]
    assert "Line 2 has 3 cells" in predicted(folder, "id,B\n# 7,2,x\n8,2", status=2)[1]


def test_two_visible_sheets_with_the_same_header_are_refused(folder):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for sheet, count in ((book.active, 1), (book.create_sheet("Longer"), 3)):
        for cell in ["B", *["None"] * count]:
            sheet.append([cell])
    book.save(file)
    assert "or those of 'Longer'" in predicted(folder, file.getvalue(), status=2)[1]
    book["Longer"].sheet_state, file = "hidden", io.BytesIO()
    book.save(file)
    assert len(predicted(folder, file.getvalue())[0]) == 2


def test_a_header_that_repeats_does_not_hide_the_rows_above_it(folder):
    assert "Line 3, column 2" in predicted(folder, "id,B\n1,2\nid,B\n2,2\n3,2", status=2)[1]


@pytest.mark.parametrize(
    ("content", "named"),
    [(b"PAR1\x15\x04\x15", "Parquet"), (gzip.compress(b"RDX3\nX\n\0\0\0\3\0\4"), "write.csv")],
    ids=range(2),
)
def test_a_binary_table_is_named_with_no_word_of_encodings(content, named, folder):
    err = predicted(folder, content, status=2)[1]
    assert named in err
    assert "UTF" not in err
