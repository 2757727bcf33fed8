"""A new engine's first query, the NumPy reference, and one thread against two."""

import multiprocessing
import os
import warnings
from functools import partial
from typing import Any
from unittest.mock import patch

from pgmpy.inference import VariableElimination

import pgmpy_requisite as rq

from . import report
from .queries import ours, warm_pgmpy
from .race import median_seconds, race
from .rows import SHARE_EMPTY, cases_for
from .workloads import HARD_NETWORKS, NETWORKS, Query, first_time_queries, load, warm_engine

SHARE_OBSERVED = 0.1
QUERIES = 20
ROWS = 200_000


def from_cold(engine_class: Any, model: Any, query: Query) -> Any:
    return engine_class(model).query([query.target], query.evidence).values


def first_queries() -> None:
    report.heading("A new engine's first query", "network", "ours, ms", "pgmpy")
    ratios = []
    for name in NETWORKS:
        classes = {"ours": rq.RequisiteInference, "pgmpy": VariableElimination}
        entrants = {
            who: partial(partial, from_cold, its, load(name)) for who, its in classes.items()
        }
        result = race(entrants, first_time_queries(load(name), SHARE_OBSERVED, QUERIES))
        ratios.append(result.speedup("ours", "pgmpy"))
        report.row(name, result.milliseconds("ours"), report.times(ratios[-1]))
    report.target("A new engine and its first query", report.geometric_mean(ratios), least=40)


def print_reference() -> None:
    assert rq.backend() == "numpy"
    report.heading("The NumPy reference", "network", "ours, ms", "pgmpy", "unanswered")
    ratios = []
    for name in NETWORKS + HARD_NETWORKS:
        entrants = {"ours": partial(ours, load(name)), "pgmpy": warm_pgmpy(load(name))}
        result = race(entrants, first_time_queries(load(name), SHARE_OBSERVED, QUERIES), seconds=5)
        ratios.append(result.speedup("ours", "pgmpy"))
        report.row(name, result.milliseconds("ours"), report.times(ratios[-1]), result.unanswered())
    report.row("geometric mean", "", report.times(report.geometric_mean(ratios)), "")


def reference() -> None:
    """Run in a new process, since a back end is chosen on import."""
    with patch.dict(os.environ, PGMPY_REQUISITE_BACKEND="numpy", PYTHONWARNINGS="ignore"):
        child = multiprocessing.get_context("spawn").Process(target=print_reference)
        child.start()
    child.join()
    if child.exitcode:
        raise RuntimeError("The reference's benchmark failed.")


def ask_all(engine: Any, queries: list[Query]) -> None:
    for query in queries:
        engine.query([query.target], query.evidence)


def threads() -> None:
    report.heading("One thread against two", "work", "one, ms", "two, ms", "speed-up")
    targets, data = cases_for(load("insurance"), ROWS, SHARE_EMPTY)
    works = {
        f"{QUERIES} queries on diabetes": (
            "diabetes",
            partial(ask_all, queries=first_time_queries(load("diabetes"), 0.02, QUERIES)),
        ),
        f"{QUERIES} queries on link": (
            "link",
            partial(ask_all, queries=first_time_queries(load("link"), 0.1, QUERIES)),
        ),
        "all marginals of diabetes": ("diabetes", lambda engine: engine.marginals()),
        "all marginals of barley": ("barley", lambda engine: engine.marginals()),
        f"{ROWS:,} rows of insurance, a fifth empty": (
            "insurance",
            lambda engine: engine.predict_probability(data, targets, show_progress=False),
        ),
    }
    for label, (name, work) in works.items():
        one, two = median_seconds(*(partial(work, warm_engine(load(name), n)) for n in (1, 2)))
        report.row(label, f"{one * 1e3:.3g}", f"{two * 1e3:.3g}", report.times(one / two))
    report.target("Rows with gaps, two threads over one", one / two, least=1.5)


def main() -> None:
    first_queries()
    reference()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # insurance has a state "None"
        threads()
