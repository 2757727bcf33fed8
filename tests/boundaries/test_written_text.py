"""What we write stays text, within the other program's rules."""

import csv
import datetime
import io
import re

import openpyxl
import pytest

import pgmpy_requisite as rq
from tests.cli.commands import run
from tests.networks import chain
from tests.oracle import Joint, assert_close

FORMULAS = ["=5+5", "@SUM(A1)", "+cmd|x", "-2+3", "\t=1"]
HARMLESS = ["-5", "-5 to 0", ">=7.5", "+1.5e3", "-"]


def predicted(folder, name, *options):
    rq.write_model(chain(["=A", "B", "C"]), folder / "m.xmlbif")
    output, said = run("predict", folder / "m.xmlbif", folder / name, "-q", "=A", *options)
    return [*csv.reader(io.StringIO(output))], said


def test_predict_keeps_cells_from_being_formulas_unless_told(tmp_path):
    with open(tmp_path / "c.csv", "w", newline="") as file:
        csv.writer(file).writerows([["@id", "B"], *([cell, 1] for cell in FORMULAS + HARMLESS)])
    (header, *rows), said = predicted(tmp_path, "c.csv")
    assert header == ["'@id", "'=A_0", "'=A_1"]
    assert [row[0] for row in rows] == [f"'{cell}" for cell in FORMULAS] + HARMLESS
    assert said.count("--verbatim") == 1
    rows, said = predicted(tmp_path, "c.csv", "--verbatim")
    assert ([row[0] for row in rows], said) == (["@id", *FORMULAS, *HARMLESS], "")


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        (501, "00000", "00501"),
        (12, '"P"000', "P012"),
        (0.25, "0%", "25%"),
        (0.256, "0%", "0.256"),
        (datetime.datetime(2020, 3, 4), "yyyy-mm-dd", "2020-03-04"),
        (datetime.datetime(2020, 3, 4), "dd/mm/yyyy", "04/03/2020"),
        (datetime.datetime(2020, 3, 4, 5, 6), "d mmm yyyy h:mm", "4 Mar 2020 5:06"),
        (datetime.datetime(2020, 3, 4, 5, 6), "yyyy-mm-dd", "2020-03-04 05:06:00"),
    ],
)
def test_a_cell_is_passed_on_as_shown_unless_that_hides_something(
    value, number_format, shown, tmp_path
):
    book = openpyxl.Workbook()
    book.active.append(["id", "B"])
    book.active.append([value, 1])
    book.active["A2"].number_format, book.active["B2"].number_format = number_format, "000"
    book.save(tmp_path / "c.xlsx")
    (_, row), _ = predicted(tmp_path, "c.xlsx")
    assert (row[0], float(row[2])) == (shown, pytest.approx(0.27 / 0.41))


def test_a_workbook_lets_an_expert_type_percentages(tmp_path):
    model = chain()
    model.remove_cpds("A")
    rq.audit(model, [rq.Query("A")]).to_excel(tmp_path / "b.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "b.xlsx")
    rules = [rule for sheet in sheets for rule in sheet.data_validations.dataValidation]
    assert {(rule.formula1, rule.formula2) for rule in rules if "B7" in rule.sqref} == {
        ("0", "100")
    }


@pytest.mark.parametrize("extension", ["net", "xdsl", "dne"])
@pytest.mark.parametrize(
    "names", [["a b", "a_b", "a-b"], [1, "é", ("x", 2)], ["node", "2nd", "x" * 40]]
)
def test_a_name_that_a_format_forbids_becomes_an_id_and_comes_back(names, extension, tmp_path):
    model, path = chain(names, states=("<5", ">= 5")), tmp_path / f"m.{extension}"
    rq.write_model(model, path)
    again = rq.read_model(path)
    assert (list(again), Joint(again).states) == (names, Joint(model).states)
    assert_close(Joint(again).table, Joint(model).table)

    # Another program drops our comment, and sees the ids with the names as their labels.
    path.write_bytes(re.sub(rb"pgmpy-requisite remarks", b"", path.read_bytes()))
    for name, (id_, label) in zip(names, rq.read_model(path).nodes(data="description")):
        assert id_.isidentifier()
        assert (label or id_) == str(name)
