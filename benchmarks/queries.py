"""First-time queries of one target, against pgmpy and pyAgrum."""

import tracemalloc
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from pgmpy.inference import VariableElimination

from pgmpy_requisite import RequisiteInference

from . import report
from .agrum import ENGINES, to_agrum
from .capped import run_capped
from .race import Entrant, race
from .workloads import NETWORKS, SHARES_OBSERVED, Query, first_time_queries, load, warm_engine

QUERIES = 100
QUERIES_TRACED = 20


def ours(model: Any, threads: int | None = None) -> Callable[[Query], Any]:
    engine = warm_engine(model, threads)
    return lambda query: engine.query([query.target], query.evidence).values


def ours_from_cold(model: Any) -> Callable[[Query], Any]:
    engine = cache(partial(RequisiteInference, model))
    return lambda query: engine().query([query.target], query.evidence).values


def warm_pgmpy(model: Any) -> Entrant:
    engine = VariableElimination(model)
    engine.query([model.cpds[0].variable], show_progress=False)
    return lambda: lambda query: engine.query([query.target], query.evidence).values


def agrum(engine_class: Any, network: Any) -> Callable[[Query], Any]:
    def ask(query: Query) -> Any:
        engine = engine_class(network)
        engine.addTarget(query.target)
        engine.setEvidence(query.evidence)
        engine.makeInference()
        return engine.posterior(query.target).toarray()

    return ask


def entrants_for(model: Any) -> dict[str, Entrant]:
    network = to_agrum(model)
    return {
        "ours": partial(ours, model),
        "pgmpy": warm_pgmpy(model),
        **{name: partial(agrum, engine, network) for name, engine in ENGINES.items()},
    }


def peak_bytes(entrant: Entrant, queries: Sequence[Query]) -> float:
    """Return the most that an engine holds while it answers these queries, its caches included."""

    def prepare() -> Callable[[Query], int]:
        tracemalloc.start()
        ask = entrant()

        def peak_so_far(query: Query) -> int:
            ask(query)
            return tracemalloc.get_traced_memory()[1]

        return peak_so_far

    return max(outcome.answer or 0 for outcome in run_capped(prepare, queries, seconds=30))


def main() -> None:
    report.heading(
        "First-time queries",
        *("network", "observed", "ours, ms", "pgmpy", "fastest pyAgrum"),
        *("peak MB, ours", "peak MB, pgmpy", "unanswered"),
    )
    over_pgmpy, over_agrum, memory = [], [], []
    for name in NETWORKS:
        entrants = entrants_for(load(name))
        for share in SHARES_OBSERVED:
            queries = first_time_queries(load(name), share, QUERIES)
            result = race(entrants, queries)
            peaks = [
                peak_bytes(entrant, queries[:QUERIES_TRACED])
                for entrant in (partial(ours_from_cold, load(name)), entrants["pgmpy"])
            ]
            over_pgmpy.append(result.speedup("ours", "pgmpy"))
            over_agrum.append(result.speedup("ours", *ENGINES))
            memory.append(peaks[0] / peaks[1])
            report.row(
                *(name, f"{share:.0%}", result.milliseconds("ours")),
                *map(report.times, (over_pgmpy[-1], over_agrum[-1])),
                *map(report.megabytes, peaks),
                result.unanswered(),
            )
    report.target("Speed-up over pgmpy", report.geometric_mean(over_pgmpy), least=125)
    report.target("Speed-up over pyAgrum", report.geometric_mean(over_agrum), least=35)
    report.target("Least speed-up over pyAgrum", min(over_agrum), least=15)
    report.target("Peak memory over pgmpy's", report.geometric_mean(memory), most=1)
