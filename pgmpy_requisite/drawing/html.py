"""The pieces of a page. All text is escaped here, and colours are left to the notebook's theme."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice

from ..support.wording import counted, visible

MOST_ROWS = 60
MOST_ROWS_SHOWN_OPEN = 16
_CELL = "text-align:left;vertical-align:top;padding:2px 10px;white-space:pre-wrap"


def text(words: object) -> str:
    """Return words as HTML in which they show as typed."""
    return escape(visible(str(words)))


def line(words: object, bold: bool = False) -> str:
    """Return a paragraph."""
    return f'<p style="margin:6px 0;{"font-weight:600" * bold}">{text(words)}</p>'


def table(
    title: str,
    headings: Sequence[object],
    rows: Iterable[Sequence[object]],
    count: int,
    may_be_open: bool = True,
) -> str:
    """Return the first of `count` rows under a title. A long table starts folded."""

    def row(tag: str, cells: Sequence[object]) -> str:
        return f"<tr>{''.join(f'<{tag} style={_CELL!r}>{text(c)}</{tag}>' for c in cells)}</tr>"

    body = "".join(row("td", cells) for cells in islice(rows, MOST_ROWS))
    more = line(f"... and {counted(count - MOST_ROWS, 'more row')}.") if count > MOST_ROWS else ""
    content = (
        '<table style="margin:0;table-layout:auto;border-collapse:collapse">'
        f"<thead>{row('th', headings)}</thead><tbody>{body}</tbody></table>{more}"
    )
    return folded(title, content, may_be_open and count <= MOST_ROWS_SHOWN_OPEN)


def folded(title: str, content: str, is_open: bool = False) -> str:
    """Return HTML that its reader can fold away under a title."""
    summary = f'<summary style="cursor:pointer;margin:6px 0">{text(title)}</summary>'
    return f"<details{' open' * is_open}>{summary}{content}</details>"


def page(*parts: str) -> str:
    """Return the parts as one block, in which dollar signs do not start mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
