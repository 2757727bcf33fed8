"""A node's table with each cell shaded by its probability, and blank rows marked."""

from numbers import Real
from typing import Any

from ..network.states import is_missing
from ..support.wording import counted
from . import html

MOST_ROWS = 128
_CELL = "padding:3px 12px;text-align:right;font-variant-numeric:tabular-nums"
_LABEL = "padding:3px 12px;text-align:left;font-weight:normal"
_HEAD = "padding:3px 12px;border-bottom:1px solid #888"


def shaded_table(frame: Any) -> str:
    """Return a frame from `Draft.table` as HTML."""
    names = ["" if name is None else name for name in frame.index.names]
    node = "" if frame.columns.name is None else frame.columns.name
    labels = [frame.index.get_level_values(at)[:MOST_ROWS] for at in range(len(names))]
    head = (
        f'<tr><th colspan="{len(names)}"></th><th colspan="{frame.shape[1]}" '
        f'style="text-align:center">{html.text(node)}</th></tr><tr>'
        + "".join(f'<th style="{_HEAD};text-align:left">{html.text(n)}</th>' for n in names)
        + "".join(f'<th style="{_HEAD};text-align:right">{html.text(s)}</th>' for s in frame)
        + "</tr>"
    )
    body = "".join(
        '<tr style="background:none">'
        + "".join(f'<th style="{_LABEL}">{html.text(label)}</th>' for label in given)
        + f"{''.join(map(_cell, row))}</tr>"
        for given, row in zip(zip(*labels), frame.iloc[:MOST_ROWS].to_numpy(object))
    )
    more = len(frame) - MOST_ROWS
    return html.page(
        '<table style="margin:0;table-layout:auto;border-collapse:collapse">'
        f"<thead>{head}</thead><tbody>{body}</tbody></table>",
        html.line(f"... and {counted(more, 'more row')}.") if more > 0 else "",
    )


def _cell(value: Any) -> str:
    if is_missing(value):
        return f'<td style="{_CELL};font-style:italic;background:rgba(255,190,40,.25)">blank</td>'
    if not isinstance(value, Real):
        return f'<td style="{_CELL}">{html.text(value)}</td>'
    number = float(value)
    text = (
        f"{number:.3f}" if number == round(number) or 0.001 <= number <= 0.999 else f"{number:.6g}"
    )
    shade = 0.55 * min(1.0, max(0.0, number))
    return f'<td style="{_CELL};background:rgba(40,125,220,{shade:.2f})">{text}</td>'
