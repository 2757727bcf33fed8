"""Charts with a line for each item: a posterior, its bounds, what to observe, and a CPD."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..support.wording import counted, given_in_words, shortened
from .canvas import INK, width_of
from .card_chart import BAR, GREY, RANGE
from .cards import percent
from .chart import Chart, clipped

MOST_LINES, MOST_COLUMNS, MOST_SHARES, MOST_ITERATIONS = 30, 12, 5, 80
TEXT, LINE, TRACK, WIDEST_LABEL = 11, 19, 200, 330
TRACK_COLOUR, BLANK = "#f1f3f5", "#fdeec9"


class Line(NamedTuple):
    """A bar that is solid up to `low` and pale from there to `high`, both from 0 to 1."""

    label: str
    low: float
    high: float
    figure: str
    whiskers: tuple[float, float] | None = None


def _titled(title: str, remark: str) -> tuple[Chart, float]:
    chart = Chart(title)
    chart.text(0, 7, clipped(title, 12, 640), 12, bold=True)
    if remark:
        chart.text(0, 24, clipped(remark, 10, 640), 10, GREY)
    return chart, 36 if remark else 20


def lines_chart(title: str, lines: Sequence[Line], more: int = 0, remark: str = "") -> Chart:
    """Return labelled bars under a title, and say how many `more` there are."""
    chart, y = _titled(title, remark)
    _add_lines(chart, y, lines, more)
    return chart


def _add_lines(chart: Chart, y: float, lines: Sequence[Line], more: int) -> float:
    """Draw them from a height down, and return where they end."""
    labels = [clipped(line.label, TEXT, WIDEST_LABEL) for line in lines]
    left = max((width_of(label, TEXT) for label in labels), default=0) + 10
    for label, line in zip(labels, lines):
        with chart.hover(f"{line.label}: {line.figure}"):
            chart.text(0, y + LINE / 2, label, TEXT)
            for share, colour in ((1, TRACK_COLOUR), (line.high, RANGE), (line.low, BAR)):
                chart.box(left, y + 2, TRACK * min(1, max(0, share)), LINE - 4, colour)
            if line.whiskers:
                low, high = (left + TRACK * end for end in line.whiskers)
                chart.box(low, y + LINE / 2 - 0.6, high - low, 1.2, INK)
                for end in (low, high):
                    chart.box(end - 0.6, y + 5, 1.2, LINE - 10, INK)
            chart.text(left + TRACK + 8, y + LINE / 2, line.figure, TEXT)
        y += LINE
    if more:
        chart.text(0, y + LINE / 2, f"and {more:,} more", 10, GREY)
    return y + LINE * bool(more)


def likelihood_chart(title: str, log_likelihoods: Sequence[float]) -> Chart:
    """Return a column for each iteration, as high as its share of the whole gain."""
    chart, top = _titled("Log-likelihood by iteration", "")
    chart.description, last = title, len(log_likelihoods) - 1
    least, most = min(log_likelihoods), max(log_likelihoods)
    labels = [f"{it:,.2f}" for it in (most, least)]
    left, height = max(width_of(it, 10) for it in labels) + 8, 5 * LINE
    shown = np.unique(np.linspace(0, last, MOST_ITERATIONS).round().astype(int)).tolist()
    width = min(LINE, 2 * TRACK / len(shown))
    for place, at in enumerate(shown):
        own = 1 + (height - 1) * (log_likelihoods[at] - least) / (most - least or 1)
        with chart.hover(f"Iteration {at}: {log_likelihoods[at]:,.4f}"):
            chart.box(left + place * width, top + 4, width - 1, height, TRACK_COLOUR)
            chart.box(left + place * width, top + 4 + height - own, width - 1, own, BAR)
    for label, y in zip(labels, (top + 4, top + 4 + height)):
        chart.text(left - 8, y, label, 10, GREY, ends=True)
    chart.text(left + 2, top + height + 14, 0, 10, GREY)
    chart.text(left + width * len(shown) - 3, top + height + 14, last, 10, GREY, ends=True)
    return chart


def factor_chart(factor: Any) -> Chart:
    """Return a posterior's bars. Of many combinations of states, they are the likeliest."""
    nodes, values = factor.variables, np.asarray(factor.values, float)
    flat, is_posterior = values.ravel(), abs(values.sum() - 1) < 1e-6
    shown = (
        np.argsort(-flat, kind="stable")[:MOST_LINES]
        if flat.size > MOST_LINES
        else range(flat.size)
    )
    scale, lines = 1 if is_posterior else flat.max(initial=0) or 1, []
    for entry in shown:
        states = (
            factor.state_names[n][at] for n, at in zip(nodes, np.unravel_index(entry, values.shape))
        )
        value = float(flat[entry])
        is_plain = is_posterior and (value in (0, 1) or 0.0005 <= value < 0.9995)
        figure = percent(value) if is_plain else f"{value:.6g}"
        lines.append(Line(", ".join(map(str, states)), value / scale, value / scale, figure))
    title = (
        f"{'Probability of' if is_posterior else 'Factor over'} {shortened([*map(str, nodes)], 8)}"
    )
    return lines_chart(title, lines, flat.size - len(lines))


def bounds_chart(frame: Any) -> Chart:
    """Return what each state's probability can still be."""
    lines = [
        Line(str(state), low, high, f"{percent(low)} to {percent(high)}")
        for state, low, high in frame[["low", "high"]][:MOST_LINES].itertuples()
    ]
    remark = "Solid is certain, and pale depends on the blank rows."
    remark += " The true range may be narrower." * (not frame.attrs.get("exact"))
    return lines_chart(
        f"What {frame.index.name} can still be", lines, len(frame) - len(lines), remark
    )


def uncertainty_chart(frame: Any) -> Chart:
    """Return a posterior's bars with whiskers, and the rows that make them longest."""
    lines = [
        Line(str(state), it, it, f"{percent(it)} ({percent(low)} to {percent(high)})", (low, high))
        for state, it, low, high in frame[["probability", "low", "high"]][:MOST_LINES].itertuples()
    ]
    level, rows = frame.attrs.get("level"), frame.attrs.get("rows")
    remark = f"Whiskers hold {100 * level:g}% of the answers that the rows allow." if level else ""
    chart, y = _titled(f"Probability of {frame.index.name}, and how sure it is", remark)
    y = _add_lines(chart, y, lines, len(frame) - len(lines))
    if rows is not None and len(rows := rows[rows["share"] >= 0.005][:MOST_SHARES]):
        chart.text(0, y + 18, "Where a second opinion or more data helps most", TEXT, bold=True)
        shares = [
            Line(
                f"{node}{' | ' * bool(given)}{given_in_words(given)}",
                0,
                share,
                f"{share:.0%} of the variance",
            )
            for node, given, share in rows.to_numpy().tolist()
        ]
        _add_lines(chart, y + 29, shares, 0)
    return chart


def ranking_chart(frame: Any) -> Chart:
    """Return the rows of `next_findings`, with the best as a whole bar."""
    some = frame[: MOST_LINES // 2]
    worths = some["per_cost" if "per_cost" in some else "information"].to_numpy()
    shares = np.minimum(worths / (worths[np.isfinite(worths)].max(initial=0) or 1), 1)
    lines = []
    for node, (_, row), share in zip(some.index, some.iterrows(), shares):
        price = f" for a cost of {row['cost']:g}" if "cost" in row else ""
        lines.append(Line(str(node), share, share, f"{row['information']:.3f} bits{price}"))
    about = shortened([*map(str, frame.attrs.get("variables", ["the answer"]))], 8)
    remark = f"What each would tell about {about}{', for its cost' * ('per_cost' in some)}."
    return lines_chart("What to observe next", lines, len(frame) - len(lines), remark)


def impact_chart(frame: Any) -> Chart:
    """Return the rows of `evidence_impact`, each with the state that its finding moves most."""
    posterior, lines = frame.attrs.get("posterior", {}), []
    for node, (*without, impact) in zip(frame.index, frame[:MOST_LINES].to_numpy().tolist()):
        figure = f"{impact:.3f}"
        if len(posterior) == len(without) and impact > 0:
            state, before = max(zip(posterior, without), key=lambda it: posterior[it[0]] - it[1])
            change = f"from {percent(before)} to {percent(posterior[state])}"
            figure += f" ({clipped(state, TEXT, 120)}: {change})"
        lines.append(Line(str(node), impact, impact, figure))
    title = f"How far each finding moves {frame.attrs.get('variable', 'the answer')}"
    remark = "From the answer without it to the answer with all the findings."
    return lines_chart(title, lines, len(frame) - len(lines), remark)


def table_chart(frame: Any) -> Chart:
    """Return a node's table, as `Draft.table` gives it, with a bar in each cell."""
    chart, top = _titled(f"The table of {frame.columns.name}", "")
    some, x = frame.iloc[: 2 * MOST_LINES, :MOST_COLUMNS], 0.0
    cases = [it if some.index.nlevels > 1 else [it] for it in some.index]
    for name, labels in zip(some.index.names, zip(*cases)):
        texts = [clipped("" if it is None else it, TEXT, 150) for it in (name, *labels)]
        for at, text in enumerate(texts):
            chart.text(x, top + (at + 0.5) * LINE, text, TEXT, bold=not at)
        x += max(width_of(text, TEXT) for text in texts) + 12 * any(texts)
    for state, numbers in zip(some.columns, some.to_numpy(float).T):
        heading = clipped(state, TEXT, 110)
        width = max(64, width_of(heading, TEXT) + 10)
        chart.text(x + width - 4, top + LINE / 2, heading, TEXT, bold=True, ends=True)
        for at, number in enumerate(numbers, 1):
            is_blank, y = np.isnan(number), top + at * LINE
            chart.box(x, y + 1, width, LINE - 2, BLANK if is_blank else TRACK_COLOUR)
            chart.box(x, y + 1, 0 if is_blank else width * number, LINE - 2, BAR)
            text = "blank" if is_blank else f"{number:.4g}"
            chart.text(
                x + width - 4, y + LINE / 2, text, TEXT, GREY if is_blank else INK, ends=True
            )
        x += width + 3
    rest = zip(np.subtract(frame.shape, some.shape).tolist(), ("more row", "more state"))
    if more := " and ".join(counted(count, noun) for count, noun in rest if count):
        chart.text(0, top + (len(some) + 1.5) * LINE, f"and {more}", 10, GREY)
    return chart
