"""Workbooks that a fuzzer has made, or that reach to the far end of a sheet."""

import re

import pytest

import pgmpy_requisite as rq
from tests.elicitation.books import QUERY, SKETCH, STATES, assert_reads_right, filled
from tests.fuzzed_workbooks import as_cells, as_parts, from_parts, model_in_cells


@pytest.fixture(scope="module")
def workbook(tmp_path_factory):
    return filled(tmp_path_factory.mktemp("books") / "book.xlsx").read_bytes()


def changed(workbook, folder, old, new):
    """Return the path of the workbook with a change to its second sheet."""
    before, mark, rest = as_parts(workbook).partition(b"xl/worksheets/sheet2.xml\n")
    (path := folder / "book.xlsx").write_bytes(
        from_parts(before + mark + re.sub(old, new, rest, count=1))
    )
    return path


def update(path):
    rq.audit(SKETCH, QUERY, STATES).to_excel(path, update=True)


def test_a_format_on_the_last_cell_of_a_sheet_changes_nothing(workbook, tmp_path):
    row = b'<row r="1048576"><c r="XFD1048576" s="1"/></row>'
    update(path := changed(workbook, tmp_path, b"(?=</sheetData>)", row))
    assert_reads_right(path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"(?=</sheetData>)", b'<row r="2000000000"><c r="A2000000000"/></row>', "rows at most"),
        (
            b"(?=</sheetData>)",
            b"".join(
                b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % (n, n) for n in range(50, 250)
            ),
            "too far apart",
        ),
        (b'(<hyperlink [^>]*?ref=)"A3"', rb'\1"A20:XFD1048576"', "merged or linked"),
        (b'<mergeCell ref="[^"]*"', b'<mergeCell ref="A9:A1048576"', "merged or linked"),
    ],
    ids=range(4),
)
def test_a_small_file_that_stands_for_very_many_cells_is_refused(
    old, new, message, workbook, tmp_path
):
    with pytest.raises(rq.RequisiteError, match=message):
        update(changed(workbook, tmp_path, old, new))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'"node":2', b'"node":1'),
        (b'"columns":["child",', b'"columns":['),
        (b'"given":["Case"]', b'"given":[1]'),
        (b"[0,2]", b"[0,0]"),
    ],
)
def test_a_structure_whose_parts_do_not_fit_is_refused(old, new, workbook):
    cells = as_cells(workbook)
    with pytest.raises(rq.FileFormatError, match="has been changed"):
        model_in_cells(cells.replace(old, new), "keep")
