"""The posterior of every unobserved node, against pyAgrum's junction trees."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from pgmpy_requisite import RequisiteInference

from . import report
from .agrum import ENGINES, to_agrum
from .race import race
from .workloads import Query, first_time_queries, load

NETWORKS = (
    *("alarm", "insurance", "hailfinder", "hepar2", "win95pts"),
    *("andes", "pigs", "pathfinder", "munin2"),
)
PEERS = ("pyAgrum LP", "pyAgrum SS")
SHARE_OBSERVED = 0.1
QUERIES = 20


def ours(model: Any) -> Callable[[Query], Any]:
    engine = cache(partial(RequisiteInference, model))

    def ask(query: Query) -> Any:
        factors = engine().marginals(evidence=query.evidence).values()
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
    report.heading("All marginals", "network", "ours, ms", "faster pyAgrum", "unanswered")
    ratios = []
    for name in NETWORKS:
        model = load(name)
        network = to_agrum(model)
        peers = {peer: partial(agrum, ENGINES[peer], network, list(model)) for peer in PEERS}
        queries = first_time_queries(model, SHARE_OBSERVED, QUERIES)
        result = race({"ours": partial(ours, model), **peers}, queries)
        ratios.append(result.speedup("ours", *PEERS))
        report.row(name, result.milliseconds("ours"), report.times(ratios[-1]), result.unanswered())
    report.target("All marginals, over pyAgrum", report.geometric_mean(ratios), least=2)
    report.target("All marginals, least speed-up", min(ratios), least=1)
