"""How long a click in the widget takes to show, against an empty round trip to the kernel."""

import statistics
import tempfile
from pathlib import Path

from tests.drawing.lab import BROWSER, notebook_page, run_cell, state

from . import report

CLICKS = 30
CELL = "import pgmpy_requisite as rq; rq.explore(rq.example_model('alarm'), 'HYPOVOLEMIA')"
ROUND_TRIP = """async () => {
    const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
    const start = performance.now();
    await kernel.requestExecute({ code: "", silent: true }).done;
    return performance.now() - start;
}"""
# From the release of the mouse to the frame that has the new bars.
WATCH = """widget => {
    window.shown = new Promise((resolve) => {
        let start;
        const begin = () => (start = performance.now());
        widget.addEventListener("pointerup", begin, { capture: true, once: true });
        const watcher = new MutationObserver(() => {
            watcher.disconnect();
            requestAnimationFrame(() => resolve(performance.now() - start));
        });
        watcher.observe(widget, { attributeFilter: ["data-view"] });
    });
}"""


def main() -> None:
    if BROWSER is None:
        print("\nThe widget is skipped: no Chromium was found.")
        return
    report.heading("A click on alarm", "click, ms", "empty round trip, ms")
    with tempfile.TemporaryDirectory() as folder, notebook_page(Path(folder), CELL) as page:
        widget, clicks, trips = run_cell(page, 0), [], []
        for turn in range(CLICKS):
            widget.evaluate(WATCH)
            state(widget, ("BP", "CVP", "HRBP")[turn % 3], turn // 3 % 3).click()
            clicks.append(page.evaluate("window.shown"))
            trips.append(page.evaluate(ROUND_TRIP))
    click, trip = map(statistics.median, (clicks, trips))
    report.row(f"{click:.1f}", f"{trip:.1f}")
    report.target("A click over a round trip", click / trip, most=20)
