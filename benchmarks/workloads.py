"""Seeded cases and queries on the example networks."""

import gzip
import random
from functools import cache
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

import pgmpy_requisite as rq
from pgmpy_requisite.adapter import bundled_example

NETWORKS = (
    *("alarm", "insurance", "hailfinder", "hepar2", "win95pts"),
    *("andes", "pigs", "pathfinder", "water", "munin"),
)
HARD_NETWORKS = ("link", "barley", "mildew", "diabetes", "munin1")
SHARES_OBSERVED = (0.02, 0.10, 0.30)


class Query(NamedTuple):
    """P(target | evidence)."""

    target: str
    evidence: dict[str, str]


load = cache(rq.example_model)


def bif_text(name: str) -> str:
    """Return an example network as bnlearn wrote it."""
    return gzip.decompress(bundled_example(name).read_bytes()).decode()


def forward_sample(model: Any, rows: int, seed: int) -> dict[str, np.ndarray]:
    """Return each node's state name in `rows` independent draws from the model."""
    generator = np.random.default_rng(seed)
    cpds = {cpd.variable: cpd for cpd in model.cpds}
    drawn: dict[str, np.ndarray] = {}
    for node in nx.topological_sort(model):
        cpd = cpds[node]
        given = tuple(drawn[parent] for parent in cpd.variables[1:])
        bounds = cpd.values.cumsum(axis=0)[(slice(None), *given)].reshape(len(cpd.values), -1)
        drawn[node] = (bounds <= generator.random(rows) * bounds[-1]).sum(axis=0)
    return {node: np.array(cpds[node].state_names[node], object)[drawn[node]] for node in model}


def first_time_queries(model: Any, share: float, count: int, seed: int = 0) -> list[Query]:
    """Return queries of which no two have the same target and observed nodes."""
    chooser = random.Random(f"{model.name} {share} {seed}")
    cases = forward_sample(model, count, chooser.getrandbits(32))
    nodes = list(model)
    queries: dict[tuple[str, frozenset[str]], Query] = {}
    while len(queries) < count:
        target, *observed = chooser.sample(nodes, 1 + max(1, round(share * len(nodes))))
        evidence = {node: cases[node][len(queries)] for node in observed}
        queries.setdefault((target, frozenset(observed)), Query(target, evidence))
    return list(queries.values())


def one_case(model: Any) -> dict[str, str]:
    return {node: drawn[0] for node, drawn in forward_sample(model, 1, 0).items()}


def warm_engine(model: Any, threads: int | None = None) -> rq.RequisiteInference:
    """Return a new engine that has read the model, through a question that is never timed."""
    engine = rq.RequisiteInference(model, threads=threads)
    engine.log_evidence(one_case(model))
    return engine
