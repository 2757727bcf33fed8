import datetime
import enum
import warnings
import zipfile
from decimal import Decimal
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import pgmpy_requisite as rq
from tests.decisions.diagrams import Induction, random_parts
from tests.elicitation.books import (
    QUERY,
    SKETCH,
    STATES,
    assert_reads_right,
    blank,
    fill_needed_rows,
    filled,
    saved_by_libreoffice,
)
from tests.networks import binary, chain, cpd, network, random_network, random_query
from tests.oracle import Joint, assert_close

FIXTURES = Path(__file__).parent / "fixtures"
pytestmark = pytest.mark.filterwarnings("ignore:Blank optional rows")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


def problems_of(path, **options):
    with pytest.raises(rq.FileFormatError, match=r"book\.xlsx") as caught:
        rq.read_workbook(path, **options)
    assert all(each in str(caught.value) for each in caught.value.problems)
    return caught.value.problems


def test_from_a_sketch_through_a_workbook_to_the_original_posteriors(generators, tmp_path):
    for at, rng in enumerate(generators[:10]):
        model = random_network(rng)
        joint, path = Joint(model), tmp_path / f"{at}.xlsx"
        asked = [random_query(rng, joint)[:2] for _ in range(2)]
        functions = [c.variable for c in model.cpds if set(c.values.flat) <= {0, 1}]
        queries = [rq.Query(*each) for each in asked]
        rq.audit(nx.DiGraph(model), queries, joint.states, functions).to_excel(path)

        def row_for(title, given, states, model=model):
            table = next(c for c in model.cpds if str(c.variable) == title)
            row = [table.state_names[p].index(given[str(p)]) for p in table.variables[1:]]
            return table.values[(slice(None), *row)]

        fill_needed_rows(path, row_for)
        read = rq.read_workbook(path)
        assert (list(read), set(read.edges)) == (list(model), set(model.edges))
        for targets, evidence in asked:
            answer = rq.RequisiteInference(read).query(targets, evidence)
            assert_close(answer.values, joint.posterior(targets, evidence))


def test_a_diagram_comes_back_with_its_worth(generators, tmp_path):
    for at, rng in enumerate(generators[:10]):
        parts = random_parts(rng)
        rq.audit(parts.diagram(), evidence=parts.evidence).to_excel(tmp_path / f"{at}.xlsx")
        solution = rq.read_workbook(tmp_path / f"{at}.xlsx").solve(parts.evidence)
        assert solution.expected_utility == pytest.approx(Induction(parts).best(), abs=1e-9)


def test_workbooks_of_format_version_1_still_open():
    model = assert_reads_right(FIXTURES / "network-v1.xlsx")
    assert set(model.edges) == set(SKETCH.edges)
    solution = rq.read_workbook(FIXTURES / "diagram-v1.xlsx").solve()
    assert solution.expected_utility == pytest.approx(22.5)


def test_a_sheet_has_what_an_expert_needs(path):
    book = openpyxl.load_workbook(blank(path))
    assert book.sheetnames == ["Start here", "Flu", "Fever", "Age", "Structure"]
    links = [cell.hyperlink.location for cell in book["Start here"]["A"] if cell.hyperlink]
    assert links == ["'Flu'!A1", "'Fever'!A1", "'Age'!A1"]
    sheet = book["Flu"]
    assert [cell.value for cell in sheet[6]] == [
        *("Season", "Age", "yes", "no", "Sum", "Check", "Needed", "Order"),
        *("Experience (cases)", "Notes"),
    ]
    assert [cell.value for cell in sheet["G"][6:]] == ["needed"] * 3 + ["optional"] * 3
    assert sheet.freeze_panes == "C7"
    assert str(sheet.data_validations.dataValidation[0].sqref) == "C7:D12"


def test_what_is_known_is_filled_in_as_it_was_when_audited(path):
    model = chain()
    model.get_cpds("A").values[:] = [0.7, 0.305]  # as far off as pgmpy allows
    report = rq.audit(model, rq.Query("B"))
    model.get_cpds("B").values[:] = 0.5
    report.to_excel(path)
    read = rq.read_workbook(path)
    assert_close(read.get_cpds("B").values, chain().get_cpds("B").values)
    assert_close(read.get_cpds("A").values, np.array([0.7, 0.305]) / 1.005)


def rearrange(book):
    sheet = book["Flu"]
    rows = [[cell.value for cell in row] for row in sheet["A7:D12"]]
    for row, values in zip(sheet["A7:D12"], sorted(rows, key=lambda values: values[1])):
        for cell, value in zip(row, values):
            cell.value = value
    sheet.move_range("C6:C12", cols=9)  # the column for "yes"
    sheet["A7"], sheet["L6"], sheet["J8"], sheet["A15"] = " Winter", "YES", 0.5, "checked twice"
    sheet["A16"], sheet["D16"] = "mean", 0.78
    sheet.insert_rows(8)
    sheet.insert_rows(1, 3)
    sheet.insert_cols(1)
    book["Age"].title = "Ages"
    sheet.title = "Age"
    book["Structure"].title = "x"
    book.move_sheet("Fever", -3)
    book.create_sheet("Notes", 0)["A1"] = "ours"
    del book["Start here"]


def test_rows_columns_and_sheets_may_be_moved_and_notes_added(path):
    assert_reads_right(filled(path, rearrange))


def test_numbers_may_be_typed_in_any_usual_way(path):
    ages = {"B7": 20, "C7": "60", "D7": 20}
    flu = {"C7": "0,3", "D7": " 70\u00a0% ", "C8": ",1", "D8": "9E-1", "C9": "1/4", "D9": "0.75"}
    assert_reads_right(filled(path, Age=ages, Flu=flu, Fever={"B8": None, "C8": "12,5%"}))


def test_libreoffice_works_out_the_sums_and_saves_a_book_that_reads(path):
    formulas = {"D7": "=1-C7", "C9": "=1/4", "C10": '=""'}
    filled(path, Flu=formulas)
    assert "cell D7 holds the formula =1-C7 but not its result" in problems_of(path)[0]
    saved = saved_by_libreoffice(path)
    assert_reads_right(saved)
    book = openpyxl.load_workbook(saved, data_only=True)
    assert book["Start here"]["A10"].value == "Progress: 6 of 6 rows done"
    assert [cell.value for cell in book["Flu"][7][4:6]] == [1, "ok"]


def test_every_problem_is_reported_at_once_by_sheet_and_cell(path):
    flu = {
        "C7": "about 0.3",
        "D7": True,
        "C8": None,
        "D8": None,
        "D9": None,
        "C10": 0.7,
        "D10": 0.7,
    }
    fever = {"B7": -0.5, "C7": datetime.date(2026, 1, 4), "D7": "#DIV/0!", "A8": "maybe"}
    assert problems_of(filled(path, Age={"D7": 0.1}, Flu=flu, Fever=fever)) == (
        "Sheet 'Flu', cell C7 holds 'about 0.3', which is not a number.",
        "Sheet 'Flu', cell D7 holds 'True', which is not a number.",
        "Sheet 'Flu', cells C10:D10: the sum is 1.4, not 1.",
        "Sheet 'Flu', cells C8:D8: blank (Season = winter, Age = adult).",
        "Sheet 'Flu', cell D9 is blank, and the rest of its row sums to 0.25.",
        "Sheet 'Fever', cell B7 holds -0.5, which is below 0.",
        "Sheet 'Fever', cell C7 holds a date or a time, which is what 1/4 or 0.1 can turn into.",
        "Sheet 'Fever', cell D7 holds '#DIV/0!', which is not a number.",
        "Sheet 'Fever', cell A8 holds 'maybe', but Flu is one of 'yes', 'no'.",
        "Sheet 'Fever' has no row for Flu = no.",
        "Sheet 'Age', cells B7:D7: the sum is 0.9, not 1.",
    )


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda book: book.copy_worksheet(book["Flu"]), "'Flu', 'Flu Copy' are all for 'Flu'"),
        (lambda book: book.remove(book["Flu"]), "no sheet for 'Flu'"),
        (lambda book: book["Flu"].delete_cols(2), "lost the headings 'Age'"),
        (lambda book: book["Flu"].append(["winter", "child", 1, 0]), "other numbers in row 7"),
        (lambda book: book.remove(book["Structure"]), "has lost the sheet that holds"),
        (lambda book: book["Structure"].cell(2, 1, "|{}|"), "structure has been changed"),
        (lambda book: book["Structure"].cell(1, 2, 5), "format version 5.*Upgrade"),
    ],
)
def test_a_broken_workbook_is_refused_with_its_cause(edit, message, path):
    with pytest.raises(rq.FileFormatError, match=message):
        rq.read_workbook(filled(path, edit))


def test_other_files_are_refused_with_their_cause(path, monkeypatch):
    whole = filled(path).read_bytes()
    for content, message in [
        (whole[: len(whole) // 2], "not a whole .xlsx"),
        (b"Flu,yes,no", "not a whole .xlsx"),
        (b"\xd0\xcf\x11\xe0" + bytes(50), "old .xls workbook, or has a password"),
    ]:
        path.write_bytes(content)
        with pytest.raises(rq.FileFormatError, match=message):
            rq.read_workbook(path)
    openpyxl.Workbook().save(path)
    with pytest.raises(rq.FileFormatError, match="not written by an audit"):
        rq.read_workbook(path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(200_000))
    monkeypatch.setattr("pgmpy_requisite.support.text_files.MOST_BYTES", 100_000)
    with pytest.raises(rq.TooLargeError, match="unpacked"):
        rq.read_workbook(path)


def test_a_partial_reading_leaves_out_unfinished_tables_and_can_be_audited_again(path):
    filled(path, lambda book: book.remove(book["Age"]), Flu={"D8": None})
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Blank")
        report = rq.audit(rq.read_workbook(path, partial=True), QUERY)
    assert (report.missing, report.needed_parameters) == (["Age", "Flu"], 9)
    report.to_excel(path, overwrite=True)
    assert openpyxl.load_workbook(path)["Fever"]["D8"].value == 0.875
    path.unlink()
    assert len(problems_of(filled(path, Flu={"D8": None, "C7": "x"}), partial=True)) == 1


def test_a_node_audited_as_deterministic_must_stay_so(path):
    rq.audit(SKETCH, QUERY, STATES, deterministic=["Flu"]).to_excel(path)
    fill_needed_rows(path, lambda title, given, states: [1 / len(states)] * len(states))
    assert "cells C7:D7: 'Flu' was audited as deterministic" in problems_of(path)[0]


@pytest.mark.parametrize(
    ("combine", "typed", "message"),
    [("sum", "1,250", "can be read two ways"), ("product", "\u22123", "-3, which is below 0")],
)
def test_a_doubtful_utility_is_refused(combine, typed, message, path):
    diagram = rq.InfluenceDiagram([("D", "V")], "D", "V", combine)
    rq.audit(diagram, states={"D": ["a"]}).to_excel(path)
    fill_needed_rows(path, lambda *_: [typed])
    assert message in problems_of(path)[0]


AWKWARD = [
    *(
        "=1+1",
        "007",
        "+1",
        "@x",
        "#N/A",
        "a/b:[c]*?\\",
        "'quoted'",
        "x" * 40,
        "x" * 41,
        "y" * 40_000,
    ),
    *(
        "History",
        "Start here",
        "sum",
        "Sum",
        " padded ",
        "",
        "two\nlines\x01",
        "_x0041_",
        "\U0001f600" * 20,
    ),
    *("1", 1, 2.5, ("t", (1, None)), frozenset([1]), b"\xff", Decimal("1.10"), pd.Interval(0, 1.5)),
    *(datetime.date(2026, 1, 2), pd.Timestamp("2026-01-03 04:05"), False),
]


@pytest.mark.parametrize("save_again", [lambda path: path, saved_by_libreoffice])
def test_awkward_names_come_back_as_they_were_and_never_become_formulas(save_again, path):
    rng, states = np.random.default_rng(0), dict.fromkeys(["P", *AWKWARD], AWKWARD)
    states.update(dict.fromkeys(AWKWARD[1:], ("yes", None)))
    tables = [cpd("P", [], rng.dirichlet([1] * len(AWKWARD)), states)]
    for parent, node in zip(["P", *AWKWARD], AWKWARD):
        rows = rng.dirichlet([1] * len(states[node]), len(states[parent]))
        tables.append(cpd(node, [parent], rows, states))
    model = network(*tables)
    model.name, model.latents = "=2+2", {"007"}
    rq.audit(model, rq.Query(list(model), name="=3+3")).to_excel(path)
    path = save_again(path)
    book = openpyxl.load_workbook(path)
    formulas = [c.value for s in book for row in s.iter_rows() for c in row if c.data_type == "f"]
    assert all(each.startswith(("=IF(", "=COUNTIFS(", '="Progress')) for each in formulas)
    read = rq.read_workbook(path)
    assert (repr(list(read)), read.name, read.latents) == (repr(list(model)), "=2+2", {"007"})
    for ours, theirs in zip(read.cpds, model.cpds, strict=True):
        assert repr(ours.state_names) == repr(theirs.state_names)
        assert_close(ours.values, theirs.values)


def test_a_workbook_is_never_overwritten_unless_asked(path):
    before = filled(path).read_bytes()
    with pytest.raises(FileExistsError, match="overwrite=True") as caught:
        blank(path)
    assert isinstance(caught.value, rq.RequisiteError)
    assert path.read_bytes() == before


WIDE = nx.DiGraph((k, "Wide") for k in range(14))
Colour = enum.Enum("Colour", "RED")


@pytest.mark.parametrize(
    ("model", "query", "states", "message"),
    [
        (
            WIDE,
            "Wide",
            dict.fromkeys(WIDE, (0, 1)),
            r"'Wide' has 16,384 rows \(the limit is 10,000",
        ),
        (SKETCH, "Absence", {"Flu": [0, 1]}, "the states of 'Season', 'Age', 'Absence'"),
        (nx.DiGraph([(1, 2), (2, 1)]), 1, {1: [0], 2: [0]}, "cycle"),
        (network(binary(Colour.RED, [], 0.5)), Colour.RED, {}, "cannot hold the name <Colour.RED"),
    ],
)
def test_what_a_workbook_cannot_hold_is_refused_before_writing(model, query, states, message, path):
    with pytest.raises(rq.RequisiteError, match=message):
        rq.audit(model, rq.Query(query), states).to_excel(path)
    assert not list(path.parent.iterdir())
