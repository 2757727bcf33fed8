"""pgmpy's own engines after `prune(absorb_hidden=True)`, against the same on the whole model."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from pgmpy.factors.discrete import State
from pgmpy.inference import BeliefPropagation, VariableElimination
from pgmpy.sampling import BayesianModelSampling

from pgmpy_requisite import prune

from . import report
from .queries import warm_pgmpy
from .race import race
from .workloads import NETWORKS, Query, first_time_queries, forward_sample, load

SHARE_OBSERVED = 0.1
QUERIES = 10
CASES_FOR_ONE_MODEL = 20
SAMPLES = 1000
SMALL_NETWORKS = ("asia", "child", "alarm", "hepar2")

Method = Callable[[Any, Query], Any]


def exactly(engine_class: Any, model: Any, query: Query) -> Any:
    return engine_class(model).query([query.target], query.evidence, show_progress=False).values


def by_sampling(model: Any, query: Query) -> None:
    """Draw weighted samples. They are random, so there is no answer to compare."""
    findings = [State(*finding) for finding in query.evidence.items()]
    BayesianModelSampling(model).likelihood_weighted_sample(
        findings, SAMPLES, seed=0, show_progress=False, n_jobs=1
    )


def after_pruning(method: Method, model: Any, query: Query) -> Any:
    pruned = prune(model, query.target, query.evidence, absorb_hidden=True)
    return method(pruned.model, Query(query.target, pruned.evidence))


def compare(method: Method, model: Any, queries: list[Query], **others: Any) -> Any:
    entrants = {
        "pruned": lambda: partial(after_pruning, method, model),
        "whole": lambda: partial(method, model),
    }
    return race({**entrants, **others}, queries)


def one_model_for_many(model: Any, queries: list[Query]) -> list[float]:
    """Return the speed-up when each query is pruned for once: on the clock, and beforehand."""
    cases = forward_sample(model, CASES_FOR_ONE_MODEL, seed=1)
    many = [
        Query(target, {node: cases[node][case] for node in evidence})
        for target, evidence in queries[:3]
        for case in range(CASES_FOR_ONE_MODEL)
    ]

    def reusing(is_ready: bool = False) -> Callable[[Query], Any]:
        @cache
        def engine_for(target: str, observed: tuple[str, ...]) -> tuple[Any, list[str]]:
            pruned = prune(model, target, list(observed), absorb_hidden=True)
            return VariableElimination(pruned.model), pruned.evidence

        def ask(query: Query) -> Any:
            engine, needed = engine_for(query.target, tuple(query.evidence))
            return engine.query([query.target], {n: query.evidence[n] for n in needed}).values

        for query in many[::CASES_FOR_ONE_MODEL] if is_ready else ():
            engine_for(query.target, tuple(query.evidence))
        return ask

    entrants = {"pruned": reusing, "ready": partial(reusing, True), "whole": warm_pgmpy(model)}
    result = race(entrants, many)
    return [result.speedup(name, "whole") for name in ("pruned", "ready")]


def main() -> None:
    report.heading(
        "Pruning, then VariableElimination",
        *("network", "cold", "warm", "one model, many cases", "each further case"),
    )
    rows = []
    for name in NETWORKS:
        model = load(name)
        queries = first_time_queries(model, SHARE_OBSERVED, QUERIES)
        method = partial(exactly, VariableElimination)
        result = compare(method, model, queries, warm=warm_pgmpy(model))
        cold, warm = (result.speedup("pruned", other) for other in ("whole", "warm"))
        rows.append((cold, warm, *one_model_for_many(model, queries)))
        report.row(name, *map(report.times, rows[-1]))
    report.row("geometric mean", *(report.times(report.geometric_mean(c)) for c in zip(*rows)))
    cold, warm, many, _ = map(report.geometric_mean, zip(*rows))
    report.target("Pruning, when both sides start cold", cold, least=3)
    report.target("Pruning for a single query, against a warm engine", warm, least=1.3)
    report.target("One pruned model for many cases", many, least=4)

    report.heading(
        "Pruning, then engines that do not prune",
        *("network", "BeliefPropagation", "likelihood weighting", "unanswered"),
    )
    for name in SMALL_NETWORKS:
        queries = first_time_queries(load(name), SHARE_OBSERVED, 3)
        methods = (partial(exactly, BeliefPropagation), by_sampling)
        results = [compare(method, load(name), queries) for method in methods]
        ratios = [report.times(result.speedup("pruned", "whole")) for result in results]
        report.row(name, *ratios, " ".join(result.unanswered() for result in results))
