"""How the cells of a workbook look, and the one way in which text gets into them."""

from collections.abc import Iterable, Sequence
from typing import Any

from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.formatting.rule import Rule
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink

from ...support.sheets import Percentage
from .cell_text import printable

NARROWEST, WIDEST = 11, 45
WIDEST_PAGE = 180  # at which 11 points are printed as about 8
POINTS_IN_A_LINE, MOST_LINES = 16, 25  # a row is at most 409 points high

_LINE = Side("thin", color="BFC5CC")
_BOX = Border(_LINE, _LINE, _LINE, _LINE)
_CENTRED = Alignment("center", "center", wrap_text=True)
_LEVEL = Alignment(vertical="center")


def _fill(colour: str) -> PatternFill:
    return PatternFill("solid", start_color=colour, end_color=colour)


def _font(**options: Any) -> Font:
    return Font(**{"name": "Calibri", "size": 11, **options})


def add_styles(workbook: Any) -> None:
    """Register the styles that the sheets use, by name."""
    grey, wrapped = _font(color="666666"), Alignment(vertical="center", wrap_text=True)
    blue = _font(color="0B5CAD", underline="single")
    styles: dict[str, dict[str, Any]] = {
        "big": {"font": _font(size=15, bold=True, color="1F3A5F")},
        "bold": {"font": _font(bold=True, color="1F3A5F")},
        "plain": {},
        "wrapped": {"alignment": Alignment(vertical="top", wrap_text=True)},
        "small": {"font": _font(size=8, color="808080")},
        "link": {"font": blue},
        "head": {
            "font": _font(bold=True, color="FFFFFF"),
            "fill": _fill("1F3A5F"),
            "border": _BOX,
            "alignment": _CENTRED,
        },
        "label": {"border": _BOX, "alignment": wrapped, "number_format": "@"},
        "label link": {"font": blue, "border": _BOX, "alignment": wrapped},
        "label optional": {
            "font": grey,
            "border": _BOX,
            "alignment": wrapped,
            "number_format": "@",
        },
        "entry": {"fill": _fill("FFF6CC"), "border": _BOX, "alignment": _LEVEL},
        "entry first": {"fill": _fill("FFD699"), "border": _BOX, "alignment": _LEVEL},
        "question": {
            "font": _font(bold=True, color="1F3A5F"),
            "alignment": Alignment("left", "bottom", wrap_text=True, indent=1),
        },
        "entry optional": {
            "font": grey,
            "fill": _fill("EEEEEE"),
            "border": _BOX,
            "alignment": _LEVEL,
        },
        "figure": {"border": _BOX, "alignment": _CENTRED},
        "figure optional": {"font": grey, "border": _BOX, "alignment": _CENTRED},
    }
    for name, options in styles.items():
        if f"rq {name}" not in workbook.named_styles:
            workbook.add_named_style(NamedStyle(f"rq {name}", **{"font": _font(), **options}))


def put(sheet: Any, row: int, column: int, value: Any, style: str) -> Any:
    """Write a number, a blank, or one of our own formulas."""
    cell = sheet.cell(row, column, value)
    cell.style = f"rq {style}"
    return cell


def put_text(sheet: Any, row: int, column: int, text: str, style: str) -> Any:
    """Write text that stays text, however it begins and even after the cell is edited."""
    cell = put(sheet, row, column, printable(text), style)
    cell.data_type = "s"
    if text[:1] in "=+-@#":
        cell.quotePrefix = True
    return cell


def put_typed(sheet: Any, row: int, column: int, value: Any, style: str) -> Any:
    """Write what an expert typed, or a number."""
    if not isinstance(value, str):
        cell = put(sheet, row, column, value, style)
        if isinstance(value, Percentage):
            cell.number_format = "0.0#########%"
        return cell
    cell = put_text(sheet, row, column, value, style)
    cell.value, cell.data_type = ILLEGAL_CHARACTERS_RE.sub("", value), "s"  # with its line breaks
    return cell


def link(cell: Any, sheet_name: str) -> None:
    """Make a cell lead to another sheet."""
    cell.hyperlink = Hyperlink(cell.coordinate, location=f"'{sheet_name}'!A1", display=cell.value)


def colour_when(sheet: Any, cells: str, formula: str, is_good: bool) -> None:
    """Turn cells green, or red, while a formula holds."""
    ink, paper = ("0B5D1E", "CDEFD3") if is_good else ("FFFFFF", "C62828")
    look = DifferentialStyle(Font(color=ink, bold=not is_good), fill=_fill(paper))
    sheet.conditional_formatting.add(cells, Rule("expression", formula=[formula], dxf=look))


def fit_column(sheet: Any, column: int, texts: Iterable[str], least: int = NARROWEST) -> int:
    """Make a column as wide as its longest text, within bounds, and return that width."""
    longest = max(map(width_of, texts), default=0)
    width = min(WIDEST, max(least, longest + 5))  # with room for the filter's button
    sheet.column_dimensions[get_column_letter(column)].width = width
    return width


def fit_row(sheet: Any, row: int, lines: int, margin: int = 0) -> None:
    """Make a row as high as so many lines, as far as Excel allows."""
    sheet.row_dimensions[row].height = POINTS_IN_A_LINE * min(lines, MOST_LINES) + margin


def width_of(text: str) -> int:
    """Return about how many digits are as wide as a text."""
    return round(sum(2 if each >= "\u2e80" else 1.25 if each.isupper() else 1 for each in text))


def fit_page(sheet: Any, widths: Sequence[int] = (), labels: int = 0) -> None:
    """Hide the grid, make room for the title, and print the sheet no smaller than can be read.

    If columns of these `widths` take several pages, each repeats the first `labels` of them.
    """
    sheet.sheet_view.showGridLines = False
    sheet.row_dimensions[1].height = 24
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    if sum(widths) > WIDEST_PAGE:
        repeated = sum(widths[:labels]) if sum(widths[:labels]) < 0.7 * WIDEST_PAGE else 0
        pages, used = 1, 0
        for width in widths:
            is_full = used + width > WIDEST_PAGE
            pages, used = pages + is_full, width + (repeated if is_full else used)
        sheet.page_setup.fitToWidth = pages
        if repeated:
            sheet.print_title_cols = f"A:{get_column_letter(labels)}"
