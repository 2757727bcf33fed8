"""A tornado chart: the exact range of an answer as each of the numbers behind it moves."""

import textwrap
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from ..elicitation.derivatives import answer_at
from ..support.wording import shortened, visible
from .canvas import INK, width_of
from .card_chart import GREY, RANGE
from .chart import Chart

COLUMNS = ("node", "state", "given", "value", "derivative")
MOST_BARS, MOST_COMPARED = 12, 500
NUDGE = 0.05
TRACK, BAR, LINE, COLUMN, LETTERS_IN_A_LINE = 200, 12, 13, 92, 46
NEAR = "#2f7fd1"


class _Swing(NamedTuple):
    """An entry, and the answer's range if it is nudged and if it is anything."""

    entry: Any
    near: list[float]
    far: list[float]


def entry_name(entry: Any) -> str:
    """Return ``P(node = state | parent = state, ...)`` for a row of `sensitivity`."""
    given = shortened([f"{node} = {state}" for node, state in entry.given.items()], 8)
    return f"P({entry.node} = {entry.state}{' | ' * bool(given)}{given})"


def answer_name(frame: Any) -> str:
    """Return the probability that a frame from `sensitivity` is about."""
    about = frame.attrs
    if not {"variable", "state"} <= about.keys():
        return "the answer"
    return f"P({about['variable']} = {about['state']})"


def _largest(frame: Any) -> Iterator[Any]:
    """Yield the entry of each row of a CPD that matters most, since its others mirror it."""
    seen = set()
    ordered = frame.iloc[(-frame["derivative"].abs().to_numpy()).argsort(kind="stable")]
    for entry in ordered.itertuples():
        row = entry.node, *entry.given.items()
        if entry.derivative and row not in seen:
            seen.add(row)
            yield entry


def _swing(entry: Any, answer: float) -> _Swing:
    def between(low: float, high: float) -> list[float]:
        ends = max(0.0, low), min(1.0, high)
        found = [answer_at(entry, answer, end) for end in ends]
        straight = [answer + (end - entry.value) * entry.derivative for end in ends]
        return sorted(round(line if it is None else it, 13) for it, line in zip(found, straight))

    return _Swing(entry, between(entry.value - NUDGE, entry.value + NUDGE), between(0, 1))


def _label(entry: Any) -> list[str]:
    """Return an entry's name in lines. Nothing is cut, since rows may differ in any parent."""
    given = ", ".join(f"{node} = {state}" for node, state in entry.given.items())
    texts = [
        f"P({entry.node} = {entry.state}) is {entry.value:.3g}",
        f"given {given}" * bool(given),
    ]
    return [line for text in texts for line in textwrap.wrap(visible(text), LETTERS_IN_A_LINE)]


def tornado_chart(frame: Any) -> Chart:
    """Return the bars for the rows of CPDs that move the answer most when they are nudged."""
    answer = frame.attrs.get("probability", 0.0)
    swings = [_swing(entry, answer) for entry in islice(_largest(frame), MOST_COMPARED)]
    swings = sorted(swings, key=lambda it: round(it.near[0] - it.near[1], 12))[:MOST_BARS]
    chart = Chart(title := f"How far one number can move {answer_name(frame)}")
    chart.text(0, 7, title, 12, bold=True)
    if not swings:
        chart.text(0, 26, "No number of the model moves it.")
        return chart
    if any(answer_at(it.entry, answer, 0) is None for it in swings):
        chart.text(
            0,
            22,
            "These rows do not come from sensitivity(), so the ranges are first-order.",
            9,
            GREY,
        )
    labels = [_label(it.entry) for it in swings]
    left = max(width_of(line, 10) for lines in labels for line in lines) + 8
    least, most = (
        min(answer, *(it.far[0] for it in swings)),
        max(answer, *(it.far[1] for it in swings)),
    )

    def place(chance: float) -> float:
        return float(left + TRACK * (chance - least) / (most - least or 1))

    columns = left + TRACK + 14, left + TRACK + 14 + COLUMN
    for x, colour, words in zip(
        columns, (NEAR, RANGE), (f"if it is \u00b1{NUDGE}", "if it is 0 to 1")
    ):
        chart.box(x, 31, 10, 10, colour)
        chart.text(x + 14, 36, words, 10, GREY)
    y = top = 48.0
    for (entry, near, far), lines in zip(swings, labels):
        middle = y + LINE * len(lines) / 2
        with chart.hover(f"{entry_name(entry)}: the derivative is {entry.derivative:.4g}."):
            for at, line in enumerate(lines):
                chart.text(0, y + (at + 0.5) * LINE, line, 10, GREY if at and entry.given else INK)
            for (low, high), colour, x in ((far, RANGE, columns[1]), (near, NEAR, columns[0])):
                chart.box(
                    place(low), middle - BAR / 2, max(0.5, place(high) - place(low)), BAR, colour
                )
                chart.text(x, middle, f"{low:.3g} to {high:.3g}")
        y += LINE * len(lines) + 7
    chart.box(place(answer) - 0.5, top - 4, 1, y - top + 2, INK)
    words = f"now {answer:.3g}"
    chart.text(
        min(place(answer) - width_of(words, 10) / 2, left + TRACK - 46), 36, words, bold=True
    )
    chart.box(left, y - 2, TRACK, 0.6, GREY)
    chart.text(left, y + 6, f"{least:.3g}", 9, GREY)
    chart.text(left + TRACK, y + 6, f"{most:.3g}", 9, GREY, ends=True)
    return chart
