"""The posterior of every unobserved node, against junction trees and arithmetic circuits."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from . import circuits, report
from .agrum import ENGINES, to_agrum
from .race import Entrant, race
from .workloads import Query, first_time_queries, load, warm_engine

NETWORKS = (
    *("alarm", "insurance", "hailfinder", "hepar2", "win95pts"),
    *("andes", "pigs", "pathfinder", "munin2"),
)
PEERS = ("pyAgrum LP", "pyAgrum SS")
COMPILED = ("alarm", "hepar2", "pathfinder", "andes")
SHARE_OBSERVED = 0.1
QUERIES = 20


def ours(model: Any) -> Callable[[Query], Any]:
    engine = warm_engine(model)

    def ask(query: Query) -> Any:
        factors = engine.marginals(evidence=query.evidence).values()
        return np.concatenate([factor.values for factor in factors])

    return ask


def agrum(engine_class: Any, network: Any, nodes: list[str]) -> Callable[[Query], Any]:
    def ask(query: Query) -> Any:
        engine = engine_class(network)
        engine.setEvidence(query.evidence)
        engine.makeInference()
        unobserved = (node for node in nodes if node not in query.evidence)
        return np.concatenate([engine.posterior(node).toarray() for node in unobserved])

    return ask


def main() -> None:
    report.heading(
        "All marginals", "network", "ours, ms", "faster pyAgrum", "compiled-knowledge", "unanswered"
    )
    over_agrum, over_circuits = [], []
    for name in NETWORKS:
        model = load(name)
        network = to_agrum(model)
        peers: dict[str, Entrant] = {
            peer: partial(agrum, ENGINES[peer], network, list(model)) for peer in PEERS
        }
        compilers = circuits.COMPILERS if name in COMPILED and circuits.IS_INSTALLED else {}
        peers.update((peer, circuits.all_marginals(model, its)) for peer, its in compilers.items())
        queries = first_time_queries(model, SHARE_OBSERVED, QUERIES)
        result = race({"ours": partial(ours, model), **peers}, queries)
        over_agrum.append(result.speedup("ours", *PEERS))
        if compilers:
            over_circuits.append(result.speedup("ours", *compilers))
        report.row(
            *(name, result.milliseconds("ours"), report.times(over_agrum[-1])),
            report.times(over_circuits[-1]) if compilers else "",
            result.unanswered(),
        )
    report.target("All marginals, over pyAgrum", report.geometric_mean(over_agrum), least=30)
    report.target("All marginals, least speed-up", min(over_agrum), least=15)
    if over_circuits:
        report.target("Least speed-up over compiled-knowledge", min(over_circuits), least=1)
    else:
        print("\ncompiled-knowledge was left out, because it needs Python 3.12 or later.")
