"""How the ball's cost grows with the graph."""

import random

import networkx as nx

from pgmpy_requisite import requisite

from . import report
from .race import median_seconds

SMALL, LARGE = 20_000, 200_000
FENCED_CALLS = 100


def banded_graph(count: int) -> nx.DiGraph:
    """Return a DAG in which a node's parents are the one before it and one of the last 50."""
    chooser = random.Random(0)
    return nx.DiGraph(
        (parent, node)
        for node in range(1, count)
        for parent in (node - 1, chooser.randrange(max(0, node - 50), node))
    )


def main() -> None:
    small, large = banded_graph(SMALL), banded_graph(LARGE)
    middle = LARGE // 2
    family = {*large.pred[middle], *large.succ[middle]}
    fence = sorted(family.union(*(large.pred[child] for child in large.succ[middle])) - {middle})
    if len(requisite(large, LARGE - 1).probability_nodes) != LARGE:
        raise AssertionError("The query on the last node must visit the whole graph.")
    on_small, on_large, fenced = median_seconds(
        lambda: requisite(small, SMALL - 1),
        lambda: requisite(large, LARGE - 1),
        lambda: [requisite(large, middle, fence) for _ in range(FENCED_CALLS)],
    )
    fenced /= FENCED_CALLS
    report.heading("The ball", "query", "ms")
    report.row(f"all of {SMALL:,} nodes", f"{on_small * 1e3:.1f}")
    report.row(f"all of {LARGE:,} nodes", f"{on_large * 1e3:.1f}")
    report.row(f"fenced in, among {LARGE:,} nodes", f"{fenced * 1e3:.3f}")
    report.target("Cost of ten times the nodes", on_large / on_small, most=20)
    report.target("Whole graph over fenced query", on_large / fenced, least=500)
