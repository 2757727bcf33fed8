"""A small audit, and a workbook handled as an expert would: by what its cells show."""

import shutil
import subprocess

import networkx as nx
import openpyxl
import pytest

import pgmpy_requisite as rq

STATES = {
    "Season": ["winter", "summer"],
    "Age": ["child", "adult", "senior"],
    "Flu": ["yes", "no"],
    "Fever": ["high", "mild", "none"],
}
SKETCH = nx.DiGraph([("Season", "Flu"), ("Age", "Flu"), ("Flu", "Fever"), ("Flu", "Absence")])
QUERY = rq.Query("Flu", {"Season": "winter"}, optional=["Age", "Fever"], name="Triage")
NUMBERS = {
    "Age": {"B7": 0.2, "C7": 0.6, "D7": 0.2},
    "Flu": {"C7": 0.3, "D7": 0.7, "C8": 0.1, "D8": 0.9, "C9": 0.25, "D9": 0.75},
    "Fever": {"B7": 0.5, "C7": 0.25, "D7": 0.25, "B8": 0, "C8": 0.125, "D8": 0.875},
}
# P(Flu) is 0.17 in winter.
FLU_GIVEN_MILD_FEVER = 0.17 * 0.25 / (0.17 * 0.25 + 0.83 * 0.125)


def blank(path):
    rq.audit(SKETCH, QUERY, STATES).to_excel(path)
    return path


def filled(path, edit=None, **changes):
    """Write the workbook with its needed rows filled in, and then these cells changed."""
    book = openpyxl.load_workbook(blank(path))
    for name, cells in NUMBERS.items():
        for place, value in {**cells, **changes.get(name, {})}.items():
            book[name][place] = value
    if edit:
        edit(book)
    book.save(path)
    return path


def edited(path, **sheets):
    book = openpyxl.load_workbook(path)
    for name, cells in sheets.items():
        sheet = book[name] if name in book else book.create_sheet(name)
        for place, value in cells.items():
            sheet[place] = value
    book.save(path)
    return path


def assert_reads_right(path):
    with pytest.warns(UserWarning, match="refuse the model: 3 rows of 'Flu'") as caught:
        model = rq.read_workbook(path)
    assert len([each for each in caught if "blank" in str(each.message)]) == 1
    answer = rq.RequisiteInference(model).query("Flu", {"Season": "winter", "Fever": "mild"})
    assert answer.values[0] == pytest.approx(FLU_GIVEN_MILD_FEVER, abs=1e-12)
    return model


def fill_needed_rows(path, row_for):
    """Fill each needed row with ``row_for(title, {heading: label}, headings to fill)``."""
    book = openpyxl.load_workbook(path)
    for sheet in book.worksheets[1:-1]:
        validation = sheet.data_validations.dataValidation[0]
        (cells,) = validation.sqref.ranges
        headings = [cell.value for cell in sheet[cells.min_row - 1]]
        first, last = cells.min_col - 1, cells.max_col
        for row in sheet.iter_rows(min_row=cells.min_row):
            if row[headings.index("Needed")].value == "needed":
                given = {heading: cell.value for heading, cell in zip(headings, row[:first])}
                numbers = row_for(sheet["A1"].value, given, headings[first:last])
                for cell, number in zip(row[first:last], numbers, strict=True):
                    cell.value = number
    book.save(path)


def saved_by_libreoffice(path):
    program = shutil.which("soffice") or shutil.which("libreoffice")
    if program is None:
        pytest.skip("LibreOffice is not installed")
    profile, folder = (path.parent / "profile").as_uri(), path.parent / "saved"
    command = [program, f"-env:UserInstallation={profile}", "--headless", "--convert-to", "xlsx"]
    subprocess.run([*command, "--outdir", folder, path], check=True, capture_output=True)
    return folder / path.name
