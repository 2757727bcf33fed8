"""Tables and JSON on standard output, and progress on standard error."""

import json
import shutil
import sys
import textwrap
import threading
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import click

from ..support.wording import visible

SECONDS_BEFORE_A_BAR = 1.0


def plain(name: object) -> Any:
    """Return a name as JSON holds it."""
    return name if name is None or isinstance(name, str | int) else str(name)


def plain_given(given: Mapping[Any, Any]) -> dict[str, Any]:
    """Return the parents' states of a row as JSON holds them."""
    return {str(parent): plain(state) for parent, state in given.items()}


def print_json(document: object) -> None:
    """Print one JSON document."""
    click.echo(json.dumps(document, indent=2, default=str))


def print_list(title: str, names: Iterable[object]) -> None:
    """Print a heading with a count, and the names below it."""
    texts = [visible(str(name)) for name in names]
    click.echo(click.style(f"{title} ({len(texts):,})", bold=True))
    print_text(", ".join(texts) or "none", indent="  ")


def print_text(text: str, indent: str = "") -> None:
    """Print a paragraph, wrapped to the terminal if there is one."""
    text = visible(text)
    if sys.stdout.isatty():
        width = shutil.get_terminal_size().columns - len(indent) - 1
        text = textwrap.fill(text, max(20, width), break_long_words=False, break_on_hyphens=False)
    click.echo(textwrap.indent(text, indent))


def print_table(
    headings: Sequence[object],
    rows: Iterable[Sequence[object]],
    figures: Sequence[int] = (),
    indent: str = "",
) -> None:
    """Print aligned columns. Those in `figures` are aligned to the right."""
    lines = [[visible(str(cell)) for cell in row] for row in (headings, *rows)]
    widths = [max(map(_width, column)) for column in zip(*lines)]
    for at, line in enumerate(lines):
        cells = [
            f"{gap}{cell}" if column in figures else f"{cell}{gap}"
            for column, (cell, width) in enumerate(zip(line, widths))
            for gap in [" " * (width - _width(cell))]
        ]
        text = indent + "  ".join(cells).rstrip()
        click.echo(text if at else click.style(text, bold=True))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(each) else 1 + (unicodedata.east_asian_width(each) in "WF")
        for each in text
    )


def progress_bar(**options: Any) -> Any:
    """Return a bar that shows only on a terminal, and only once the work has proved long."""
    from tqdm import tqdm

    return tqdm(delay=SECONDS_BEFORE_A_BAR, disable=None, leave=False, **options)


@contextmanager
def working(what: str) -> Iterator[None]:
    """Show on a terminal how long some work has taken, where its end cannot be foretold."""
    if not sys.stderr.isatty():
        yield
        return
    done = threading.Event()

    def tick() -> None:
        if not done.wait(SECONDS_BEFORE_A_BAR / 10):
            with progress_bar(desc=visible(what), bar_format="{desc} [{elapsed}]") as bar:
                while not done.wait(0.2):
                    bar.update(0)

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        done.set()
        ticker.join()
