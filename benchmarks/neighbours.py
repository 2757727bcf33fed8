"""The questions that programs are made of, as multiples of the plain warm query."""

import time
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pgmpy.factors.discrete import TabularCPD

import pgmpy_requisite as rq

from . import report
from .race import settle
from .workloads import Query, first_time_queries, load, one_case

NETWORKS = ("alarm", "hepar2", "andes")
SHARE_OBSERVED = 0.15
QUERIES = 200
# Those that need one table, or one of its parents observed, are picked from this many.
CANDIDATES = 3000

# It sets a query up for an engine, and returns the call that is timed.
Form = Callable[[Any, Query], Callable[[], Any]]


def plain(engine: Any, query: Query, **options: Any) -> Callable[[], Any]:
    return partial(engine.query, [query.target], query.evidence, **options)


def most_probable(engine: Any, query: Query) -> Callable[[], Any]:
    return partial(engine.map_query, [query.target], query.evidence)


def with_do(engine: Any, query: Query) -> Callable[[], Any]:
    first, *others = query.evidence.items()
    return plain(engine, query._replace(evidence=dict(others)), do=dict([first]))


def with_likelihood(engine: Any, query: Query) -> Callable[[], Any]:
    (node, _), *others = query.evidence.items()
    states = engine.model.get_cpds(node).state_names[node]
    weights = np.linspace(0.2, 0.9, len(states))[:, np.newaxis]
    factor = TabularCPD(node, len(states), weights, state_names={node: states})
    return plain(engine, query._replace(evidence=dict(others)), virtual_evidence=[factor])


def with_series(engine: Any, query: Query) -> Callable[[], Any]:
    return plain(engine, query._replace(evidence=pd.Series(query.evidence)))


def one_row(engine: Any, query: Query) -> Callable[[], Any]:
    return partial(engine.predict_probability, pd.DataFrame([query.evidence]), [query.target])


def after_an_edit(engine: Any, query: Query) -> Callable[[], Any]:
    """Write over the target's table, and ask. The edit is timed too."""
    values = engine.model.get_cpds(query.target).values
    other = values**1.001 / (values**1.001).sum(axis=0)

    def edit_and_ask() -> Any:
        values[...] = other
        return engine.query([query.target], query.evidence)

    return edit_and_ask


def seconds(model: Any, form: Form, queries: Sequence[Query]) -> np.ndarray:
    """Time each query once, on an engine that has read the model through another question."""
    engine, times = rq.RequisiteInference(model), []
    engine.log_evidence(one_case(load(model.name)))
    calls = [form(engine, query) for query in queries]
    settle()
    for call in calls:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return np.array(times)


def in_other_kinds(model: Any) -> dict[str, tuple[Any, list[Query]]]:
    """Return the model with one table changed, and queries that need that table.

    It is the table of several parents that the most queries need.
    """
    queries = first_time_queries(model, SHARE_OBSERVED, CANDIDATES)
    needs = [rq.requisite(model, it.target, it.evidence).probability_nodes for it in queries]
    uses = Counter(node for nodes in needs for node in nodes if len(model.get_parents(node)) > 1)
    node = max(sorted(uses), key=uses.__getitem__)
    queries = [query for query, nodes in zip(queries, needs) if node in nodes]

    noisy, blank = rq.Draft(model), rq.Draft(model)
    states, parents = noisy.states, model.get_parents(node)
    rows = np.random.default_rng(0).dirichlet(np.ones(len(states[node])), 50)
    effects = {parent: dict(zip(states[parent][1:], rows)) for parent in parents}
    noisy.set_noisy_max(node, effects, rows[-1], absent="first")
    seen = Counter(it.evidence.get(parents[0]) for it in queries)
    rarest = min(
        sorted({*states[parents[0]]} - {one_case(model)[parents[0]]}), key=seen.__getitem__
    )
    blank.set(node, None, {parents[0]: rarest})
    avoiding = [it for it in queries if it.evidence.get(parents[0], rarest) != rarest]
    return {
        "A noisy-MAX node": (noisy.to_model(), queries[:QUERIES]),
        "The given rows of a partly blank table": (blank.to_model(), avoiding[:QUERIES]),
    }


FORMS: dict[str, tuple[Form, float]] = {
    "`map_query` of a node": (most_probable, 2),
    "`joint=False`": (partial(plain, joint=False), 2),
    "`do`": (with_do, 2),
    "Virtual evidence": (with_likelihood, 2),
    "Evidence as a Series": (with_series, 3),
    "An edit in place, and a query": (after_an_edit, 6),
    "`predict_probability` of one row": (one_row, 20),
}


def main() -> None:
    microseconds, multiples = [], dict[tuple[str, float], list[float]]()
    for name in NETWORKS:
        model = load(name)
        queries = first_time_queries(model, SHARE_OBSERVED, QUERIES)
        microseconds.append(1e6 * report.geometric_mean(seconds(model, plain, queries)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # of the rows that are lost, or blank
            kinds = in_other_kinds(model)
        cases = {
            (label, most): (deepcopy(model), form, queries) for label, (form, most) in FORMS.items()
        }
        cases.update({(label, 2): (other, plain, its) for label, (other, its) in kinds.items()})
        for key, (other, form, its) in cases.items():
            ratios = seconds(other, form, its) / seconds(model, plain, its)
            multiples.setdefault(key, []).append(report.geometric_mean(ratios))
    report.heading("Multiples of the plain query", "question", *NETWORKS)
    report.row("The plain query, µs", *(f"{each:.1f}" for each in microseconds))
    for (label, _), its in multiples.items():
        report.row(label, *(f"{each:.1f}" for each in its))
    for (label, most), its in multiples.items():
        report.target(f"{label}, at worst", max(its), most=most)
