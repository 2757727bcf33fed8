"""A tornado chart of the numbers that move an answer most."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from ..support.wording import shortened
from .canvas import INK, PAPER, Canvas

COLUMNS = ("node", "state", "given", "value", "derivative")
MOST_BARS = 12
NUDGE = 0.01
HALF_WIDTH, BAR, LINE = 130, 14, 22
LONGEST_LABEL = 64
_RAISED = {"fillcolor": "#0b5cad", "color": "#0b5cad"}
_LOWERED = {"fillcolor": PAPER, "color": INK}


def entry_name(entry: Any) -> str:
    """Return ``P(node = state | parent = state, ...)`` for a row of `sensitivity`."""
    given = shortened([f"{node} = {state}" for node, state in entry.given.items()], 8)
    return f"P({entry.node} = {entry.state}{' | ' * bool(given)}{given})"


def answer_name(frame: Any) -> str:
    """Return the probability that a frame from `sensitivity` is about."""
    about = frame.attrs
    if not {"variable", "state", "probability"} <= about.keys():
        return "the answer"
    return f"P({about['variable']} = {about['state']}) = {about['probability']:.4g}"


def _largest(frame: Any) -> Iterator[Any]:
    """Yield the entry of each row of a CPD that matters most, since its others mirror it."""
    seen = set()
    ordered = frame.iloc[(-frame["derivative"].abs().to_numpy()).argsort(kind="stable")]
    for entry in ordered.itertuples():
        row = entry.node, *entry.given.items()
        if entry.derivative and row not in seen:
            seen.add(row)
            yield entry


def tornado_canvas(frame: Any) -> Canvas:
    """Return bars for how far the answer moves, to first order, as each number is nudged."""
    entries = list(islice(_largest(frame), MOST_BARS))
    canvas = Canvas(f"The numbers that move {answer_name(frame)} most")
    canvas.text(-HALF_WIDTH, 2 * LINE, f"Change in {answer_name(frame)}", 12, bold=True)
    if not entries:
        canvas.text(-HALF_WIDTH, LINE, "No number of the model moves it.", 10)
        return canvas
    scale = HALF_WIDTH / (abs(entries[0].derivative) * NUDGE)
    for at, entry in enumerate(entries):
        name, y = entry_name(entry), -at * LINE
        hover = f"{name} is {entry.value:.4g}, and the derivative for it is {entry.derivative:.4g}."
        label = name if len(name) <= LONGEST_LABEL else f"{name[: LONGEST_LABEL - 4]}...)"
        canvas.hover(
            canvas.text(-HALF_WIDTH - 10, y, f"{label} = {entry.value:.3g}", 10, "RIGHT"), hover
        )
        # A probability can be nudged only as far as 0 or 1.
        for nudge, style in (
            (min(NUDGE, 1 - entry.value), _RAISED),
            (-min(NUDGE, entry.value), _LOWERED),
        ):
            length = nudge * entry.derivative * scale
            if nudge:
                bar = canvas.shape(
                    length / 2, y, (max(1, abs(length)), BAR), shape="box", style="filled", **style
                )
                canvas.hover(bar, hover)
        canvas.text(HALF_WIDTH + 10, y, f"{entry.derivative * NUDGE:+.2g}", 10)
    bottom = -len(entries) * LINE
    canvas.shape(0, (bottom + LINE) / 2, (1, -bottom + 6), shape="box", style="filled", color=INK)
    canvas.text(-8, LINE - 2, "lower", 10, "RIGHT")
    canvas.text(8, LINE - 2, "higher", 10)
    for x, style, words in ((-HALF_WIDTH, _RAISED, "raised"), (20, _LOWERED, "lowered")):
        canvas.shape(x + 8, bottom - 6, (16, 10), shape="box", style="filled", **style)
        canvas.text(x + 22, bottom - 6, f"number {words} by {NUDGE}", 10)
    return canvas
