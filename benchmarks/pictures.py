"""How long a notebook waits for a result on munin, and how large its page is."""

import json
import time
from typing import Any

import pgmpy_requisite as rq

from . import report
from .workloads import SHARES_OBSERVED, Query, first_time_queries, load

QUERIES = 3


def widget_page(model: Any, query: Query) -> str:
    widget = rq.explore(model, *query)
    return json.dumps([widget.get_state(), widget._repr_mimebundle_()[0]], separators=(",", ":"))


PAGES = {
    "`requisite`": lambda model, query: rq.requisite(model, *query)._repr_html_(),
    "`marginals`": lambda model, query: (
        rq.RequisiteInference(model).marginals(None, query.evidence)._repr_html_()
    ),
    "the widget": widget_page,
}


def main() -> None:
    report.heading("Pages for munin", "page of", "slowest, s", "largest, MB")
    model, worst = load("munin"), []
    queries = [it for share in SHARES_OBSERVED for it in first_time_queries(model, share, QUERIES)]
    for name, page_for in PAGES.items():
        pages = []
        for query in queries:
            start = time.perf_counter()
            size = len(page_for(model, query).encode())
            pages.append((time.perf_counter() - start, size))
        worst.append([*map(max, zip(*pages))])
        report.row(name, f"{worst[-1][0]:.2f}", report.megabytes(worst[-1][1]))
    seconds, size = map(max, zip(*worst))
    report.target("Seconds for a page, at worst", seconds, most=5)
    report.target("Megabytes of a page, at worst", size / 1e6, most=1)
