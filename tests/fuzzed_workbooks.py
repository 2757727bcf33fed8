"""Workbooks in forms that a fuzzer can change without only breaking the archive or a checksum.

In one, the parts of the archive stand end to end. In the other, the sheets are lines of cells.
"""

import io
import json
import zipfile
import zlib
from contextlib import nullcontext
from unittest.mock import patch

import openpyxl

from pgmpy_requisite.formats.workbook import filled_book
from pgmpy_requisite.formats.workbook.manifest import FORMAT_VERSION, MARK

BETWEEN = b"\x1e"


def as_parts(workbook):
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        names = [name for name in archive.namelist() if "theme" not in name]
        return BETWEEN.join(name.encode() + b"\n" + archive.read(name) for name in names)


def from_parts(data):
    if data.startswith(b"PK"):
        return data
    parts, file = dict(part.partition(b"\n")[::2] for part in data.split(BETWEEN)), io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name[:200].decode("latin-1").replace("\0", "") or "x", content)
    return file.getvalue()


def as_cells(workbook):
    """Return each sheet after the first: the structure's JSON, and the others' lines."""
    *tables, hidden = openpyxl.load_workbook(io.BytesIO(workbook), data_only=True).worksheets[1:]
    sheets = ["".join(row[0][1:-1] for row in hidden.values if str(row[0])[0] == "|")]
    for sheet in tables:
        lines = ("\t".join("" if it is None else str(it) for it in row) for row in sheet.values)
        sheets.append("\n".join([*lines][3:]))
    return BETWEEN.join(map(str.encode, sheets))


def _cell(text):
    try:
        value = json.loads(text)
    except (RecursionError, ValueError):
        return text or None
    return value if isinstance(value, int | float) else text


class _Sheets:
    def __init__(self, data):
        document, *tables = (part.decode(errors="replace") for part in data.split(BETWEEN))
        hidden = [
            [MARK, FORMAT_VERSION, f"crc {zlib.crc32(document.encode()):08x}"],
            [f"|{document}|"],
        ]
        rows = ([[*map(_cell, line.split("\t"))] for line in it.split("\n")] for it in tables)
        self._sheets = dict(enumerate([hidden, *rows]))
        self.names = [*self._sheets]

    def rows(self, name, check_formulas=True):
        return iter(self._sheets[name])

    whole_rows = rows


def model_in_cells(data, unfinished):
    with patch.object(filled_book, "open_sheets", lambda _: nullcontext(_Sheets(data))):
        return filled_book.model_in_workbook(b"", unfinished, len(data) % 2 == 0)[0]
