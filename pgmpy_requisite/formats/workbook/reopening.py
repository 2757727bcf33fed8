"""Opening a workbook with openpyxl in order to save it again."""

import io
import warnings
import zipfile
from typing import Any

from openpyxl import load_workbook
from openpyxl.styles import NamedStyle
from openpyxl.styles.named_styles import NamedStyleList
from openpyxl.styles.stylesheet import Stylesheet
from openpyxl.xml.constants import ARC_STYLE
from openpyxl.xml.functions import fromstring


def has_drawings(data: bytes) -> bool:
    """Return whether a workbook has parts that openpyxl does not write back whole."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = ("xl/pivot", "xl/threadedComments", "xl/embeddings")
        # LibreOffice writes drawings with nothing in them.
        drawings = (it for it in archive.namelist() if it.startswith("xl/drawings/drawing"))
        return any(name.startswith(parts) for name in archive.namelist()) or any(
            b"Anchor" in archive.read(name) for name in drawings
        )


def opened(data: bytes) -> Any:
    """Return the workbook, with each cell's named style still its own."""
    with warnings.catch_warnings(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        warnings.filterwarnings("ignore", module="openpyxl")
        workbook: Any = load_workbook(io.BytesIO(data), rich_text=True)
        if ARC_STYLE not in archive.namelist():
            return workbook
        tree: Any = fromstring(archive.read(ARC_STYLE))
    sheet: Any = Stylesheet.from_tree(tree)
    # LibreOffice leaves gaps in the styles' numbers. openpyxl closes them, but not in the cells.
    named = {style.name: style for style in workbook._named_styles}
    numbered = {
        it.xfId: named.pop(it.name) for it in sheet.cellStyles.cellStyle if it.name in named
    }
    styles = [
        numbered.get(number) or NamedStyle(f"Unused {number}", hidden=True)
        for number in range(len(sheet.cellStyleXfs.xf))
    ]
    workbook._named_styles = NamedStyleList([*styles, *named.values()])
    for style in workbook._named_styles:
        style.bind(workbook)
    return workbook
