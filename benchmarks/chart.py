"""Draws the first table of docs/performance.md as its chart: python -m benchmarks.chart."""

import re
from math import log10
from pathlib import Path

from pgmpy_requisite.drawing.canvas import width_of
from pgmpy_requisite.drawing.chart import Chart

DOCS = Path(__file__).parents[1] / "docs"
DECADE, LINE = 70, 20
COLOURS = {"pgmpy": "#2f7fd1", "pyAgrum": "#e89a10"}


def main() -> None:
    summary = (DOCS / "performance.md").read_text(encoding="utf-8").partition("\n## ")[0]
    rows = re.findall(r"(?m)^\| (.+?) \| (pgmpy|pyAgrum).*? \| ([\d,.]+)x \|$", summary)
    labels = [re.sub(r"\[(.*)\].*", r"\1", work).replace("`", "") for work, _, _ in rows]
    chart, left = Chart("How many times faster"), max(width_of(it, 11) for it in labels)
    bottom = 22 + LINE * len(rows)
    for power in range(5):
        chart.box(left + power * DECADE, 20, 0.6, bottom - 18, "#d5d9de")
        chart.text(left + power * DECADE - 5, bottom + 12, f"{10**power:,}x", 9, "#59636e")
    for at, (peer, colour) in enumerate(COLOURS.items()):
        chart.box(left + at * 150, 2, 14, 10, colour)
        chart.text(left + at * 150 + 19, 7, f"faster than {peer}")
    for at, (label, (_, peer, ratio)) in enumerate(zip(labels, rows)):
        y, length = 22 + (at + 0.5) * LINE, DECADE * log10(float(ratio.replace(",", "")))
        chart.text(left - 8, y, label, 11, ends=True)
        chart.box(left, y - 7, length, 14, COLOURS[peer])
        chart.text(left + length + 5, y, f"{ratio}x", 11, bold=True)
    (DOCS / "pictures" / "speed.svg").write_bytes(chart.render("svg"))


if __name__ == "__main__":
    main()
