"""How time and memory grow with the rows, and how well `cost` foretells a query's memory."""

import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

from pgmpy_requisite import RequisiteInference

from . import report
from .race import median_seconds
from .rows import SHARE_EMPTY, cases_for, ours
from .workloads import HARD_NETWORKS, first_time_queries, load

FEWER_ROWS, MORE_ROWS = 100_000, 1_000_000
QUERIES_SEARCHED = 60
TARGETS = 4
LARGE_BYTES = range(10_000_000, 3_000_000_000)


def traced_peak(call: Callable[[], Any]) -> tuple[int, Any]:
    tracemalloc.start()
    try:
        result = call()
        return tracemalloc.get_traced_memory()[1], result
    finally:
        tracemalloc.stop()


def growth_with_rows() -> None:
    report.heading(
        "Ten times the rows",
        *("network", "cells empty", "100,000 rows, s", "a million, s", "ratio", "extra MB"),
    )
    ratios, extras = [], []
    for name in ("alarm", "insurance"):
        for share in (0, SHARE_EMPTY):
            targets, data = cases_for(load(name), MORE_ROWS, share)
            predict = partial(ours, load(name), targets)
            fewer, more = median_seconds(
                partial(predict, data.iloc[:FEWER_ROWS]), partial(predict, data), rounds=3
            )
            peak, result = traced_peak(partial(predict, data))
            ratios.append(more / fewer)
            extras.append(peak - result.nbytes)
            report.row(
                *(name, f"{share:.0%}", f"{fewer:.3f}", f"{more:.2f}", f"{ratios[-1]:.1f}"),
                report.megabytes(extras[-1]),
            )
    report.target("Cost of ten times the rows, at worst", max(ratios), most=12)
    report.target(
        "Megabytes beyond the input and the result, at worst", max(extras) / 1e6, most=300
    )


def accuracy_of_cost() -> None:
    report.heading("Large queries", "network", "cost().peak_bytes, MB", "measured, MB", "ratio")
    ratios = []
    for name in HARD_NETWORKS:
        engine = RequisiteInference(load(name))
        singles = first_time_queries(load(name), 0.1, QUERIES_SEARCHED)
        queries = [  # hardly a query on one node is large enough
            (
                [it.target for it in singles[at : at + TARGETS] if it.target not in evidence],
                evidence,
            )
            for at, (_, evidence) in enumerate(singles)
        ]
        sized = [(engine.cost(*query).peak_bytes, query) for query in queries]
        large = sorted((each for each in sized if each[0] in LARGE_BYTES), key=lambda e: -e[0])
        for foretold, query in large[:2]:
            measured, _ = traced_peak(partial(engine.query, *query))
            ratios.append(measured / foretold)
            report.row(name, *map(report.megabytes, (foretold, measured)), f"{ratios[-1]:.2f}")
    report.target("Measured over foretold, at most", max(ratios), most=2)
    report.target("Measured over foretold, at least", min(ratios), least=0.5)


def main() -> None:
    growth_with_rows()
    accuracy_of_cost()
