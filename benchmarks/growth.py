"""Whether cost follows the job: ten times the size, memory under a limit, and refusals."""

from collections.abc import Callable
from functools import partial
from math import isqrt
from typing import Any

import numpy as np
import pandas as pd
from pgmpy.factors.discrete import TabularCPD
from pgmpy.models import DiscreteBayesianNetwork

import pgmpy_requisite as rq

from . import report
from .memory import traced_peak
from .race import median_seconds

# Given a size, it sets the job up and returns the part that is timed.
Job = Callable[[int], Callable[[], Any]]

LIMIT = 10_000_000
MEMORY_FOR_REFUSALS = 4 << 30
# The first is just past the limits.
HOPELESS_GRIDS = (850, 950, 1400, 2000, 3000, 6000, 20_000, 50_000)
NOISY = [[0.8, 0.3], [0.2, 0.7]]


def network(*cpds: TabularCPD) -> DiscreteBayesianNetwork:
    model = DiscreteBayesianNetwork()
    model.add_nodes_from(cpd.variable for cpd in cpds)
    for cpd in cpds:  # pgmpy looks for a cycle at each arc, which is quick while the head is a leaf
        model.add_edges_from((parent, cpd.variable) for parent in cpd.variables[1:])
    model.cpds.extend(cpds)  # add_cpds takes quadratic time
    return model


def binary(node: Any, parents: list[Any], values: Any) -> TabularCPD:
    return TabularCPD(node, 2, values, parents or None, [2] * len(parents) or None)


def fair(node: Any) -> TabularCPD:
    return binary(node, [], [[0.5], [0.5]])


def naive_bayes(features: int) -> DiscreteBayesianNetwork:
    return network(fair("class"), *(binary(k, ["class"], NOISY) for k in range(features)))


def many_states(count: int) -> DiscreteBayesianNetwork:
    names, chances = {"x": [*map(str, range(count))], "y": [0, 1]}, np.linspace(0, 1, count)
    return network(
        TabularCPD("x", count, np.full((count, 1), 1 / count), state_names=names),
        TabularCPD("y", 2, [chances, 1 - chances], ["x"], [count], state_names=names),
    )


def on_a_new_engine(model: Any, method: str, *arguments: Any) -> Callable[[], Any]:
    return lambda: getattr(rq.RequisiteInference(model), method)(*arguments)


def integers_for_text(states: int) -> Callable[[], Any]:
    data = pd.DataFrame({"x": np.arange(states)})
    return on_a_new_engine(many_states(states), "predict_probability", data)


def deterministic_chain(length: int) -> Callable[[], Any]:
    links = (binary(k, [k - 1], np.eye(2)) for k in range(1, length))
    signs = [binary(f"sign {k}", [k, "target"], np.tile(NOISY, 2)) for k in range(length)]
    evidence = {0: 1, **{sign.variable: k % 2 for k, sign in enumerate(signs)}}
    model = network(fair("target"), fair(0), *links, *signs)
    return on_a_new_engine(model, "query", ["target"], evidence)


def all_marginals(features: int) -> Callable[[], Any]:
    return on_a_new_engine(naive_bayes(features), "marginals")


def renaming(features: int) -> Callable[[], Any]:
    model = naive_bayes(features)
    engine = rq.RequisiteInference(model)
    engine.marginals()

    def rename_and_ask() -> Any:
        for cpd in model.cpds:
            cpd.state_names = {n: [s + 2 for s in its] for n, its in cpd.state_names.items()}
        return engine.marginals()

    return rename_and_ask


def grid(nodes: int) -> DiscreteBayesianNetwork:
    side, cpds = isqrt(nodes), []
    for k in range(nodes):
        parents = [k - 1] * (k % side > 0) + [k - side] * (k >= side)
        chances = np.linspace(0.1, 0.8, 2 ** len(parents))
        cpds.append(binary(k, parents, [chances, 1 - chances]))
    return network(*cpds)


def refusing(method: str, model_of: Callable[[int], Any], nodes: int) -> Callable[[], Any]:
    model = model_of(nodes)

    def refusal() -> Any:
        try:
            getattr(rq.RequisiteInference(model, MEMORY_FOR_REFUSALS), method)(range(nodes))
        except rq.TooLargeError as error:
            return error
        raise RuntimeError(f"{method} was not refused.")

    return refusal


JOBS: dict[str, tuple[Job, int]] = {
    "a column of integers, for so many states that are text": (integers_for_text, 200),
    "a deterministic chain with observed children": (deterministic_chain, 400),
    "all marginals of a naive Bayes": (all_marginals, 1000),
    "the same after renaming every state": (renaming, 1000),
    "refusing the MAP of its features": (partial(refusing, "map_query", naive_bayes), 100),
    "refusing that MAP": (partial(refusing, "map_query", naive_bayes), 1000),
    "refusing their joint table": (partial(refusing, "query", naive_bayes), 1000),
    "refusing all marginals of a grid": (partial(refusing, "marginals", grid), 1100),
}


def main() -> None:
    report.heading("Ten times the size", "job", "size", "ms", "ten times the size, ms", "ratio")
    ratios, refusals = [], []
    for name, (job, size) in JOBS.items():
        small, large = median_seconds(job(size), job(10 * size))
        ratios.append(large / small)
        refusals += [small, large] * name.startswith("refusing")
        report.row(
            name, f"{size:,}", f"{small * 1e3:.3g}", f"{large * 1e3:.3g}", f"{ratios[-1]:.1f}"
        )
    report.target("Cost of ten times the size, at worst", max(ratios), most=15)
    report.heading("Refusing all marginals of a grid", "nodes", "s")
    for nodes in HOPELESS_GRIDS:
        refusals += median_seconds(refusing("marginals", grid, nodes), rounds=3)
        report.row(f"{nodes:,}", f"{refusals[-1]:.2f}")
    report.target("Seconds for a refusal, at worst", max(refusals), most=2)
    engine = rq.RequisiteInference(many_states(10_000), memory_limit=LIMIT)
    peak, _ = traced_peak(partial(engine.predict_probability, pd.DataFrame({"x": ["7", None]})))
    report.target(
        "Peak over `memory_limit`, for an empty cell of 10,000 states", peak / LIMIT, most=1
    )
