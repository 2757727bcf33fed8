"""EM against pyAgrum's and pgmpy's, and how it grows with the rows."""

import time
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyagrum as gum
from pgmpy.models import DiscreteBayesianNetwork
from pgmpy.parameter_estimator import DiscreteEM

import pgmpy_requisite as rq
from pgmpy_requisite.support.progress import progress_shown

from . import report
from .agrum import to_agrum
from .memory import FEWER_ROWS, MORE_ROWS, traced_peak
from .race import median_seconds
from .rows import SHARE_EMPTY
from .workloads import forward_sample, load

ROWS, HELD_OUT = 5000, 20_000
# pyAgrum's time is in proportion to the rows, and it is timed on so many. One iteration is taken
# from the time of so many more, which leaves out its start.
FOR_AGRUM = {"alarm": (500, 9), "hepar2": (100, 3), "andes": (25, 3)}
# Each of these makes one pass over the cases, as a peer's does.
ITERATIONS = 5
HIDDEN = ("LVEDVOLUME", "VENTLUNG")


def cases_of(model: Any, rows: int, share_empty: float, seed: int = 0) -> pd.DataFrame:
    generator = np.random.default_rng(1)
    return pd.DataFrame(
        {
            node: pd.Series(np.where(generator.random(rows) < share_empty, None, cells))
            for node, cells in forward_sample(model, rows, seed=seed).items()
        }
    )


def blank(model: Any) -> rq.Draft:
    draft = rq.Draft(model)
    for node in draft:
        draft.set_table(node, None)
    return draft


def ours(draft: rq.Draft, data: pd.DataFrame, **options: Any) -> Any:
    result = draft.learn(data, **options)
    draft.undo()
    return result


def our_iteration(model: Any, data: pd.DataFrame) -> float:
    """Return the seconds of a whole call, with its reading and planning, over its iterations."""
    call = partial(ours, blank(model), data, max_iterations=ITERATIONS, tolerance=0, restarts=0)
    return median_seconds(call)[0] / call().iterations


def agrum(model: Any, data: pd.DataFrame, iterations: int | None) -> tuple[float, int, Any]:
    """Return the seconds of its EM, without reading the cases; its iterations; and its network."""
    network = to_agrum(model)
    learner = gum.BNLearner(data.fillna("?"), network, ["?"])
    learner.useSmoothingPrior(1)  # as a blank row of ours has
    learner.useEM(1e-12 if iterations else 1e-6)
    if iterations:
        learner.EMsetMaxIter(iterations)
    start = time.perf_counter()
    learned = learner.learnParameters(network.dag(), False)
    return time.perf_counter() - start, learner.EMnbrIterations(), learned


def mean_log_likelihood(tables: dict[str, tuple[Sequence[str], Any]], model: Any) -> float:
    """Return that of fresh, whole cases. Each table comes with the node on each of its axes."""
    codes = {
        node: pd.Index(model.get_cpds(node).state_names[node]).get_indexer(cells)
        for node, cells in forward_sample(model, HELD_OUT, seed=1).items()
    }
    return sum(
        np.log(values[(*map(codes.get, nodes),)]).mean() for nodes, values in tables.values()
    )


def held_out(model: Any, data: pd.DataFrame) -> tuple[float, float, float, float]:
    """Return the seconds to converge and the held-out likelihood, ours and then pyAgrum's."""
    draft = blank(model)
    seconds = median_seconds(partial(ours, draft, data))[0]
    draft.learn(data)
    own = {it.variable: (it.variables, it.values) for it in draft.to_model().cpds}
    theirs, _, network = agrum(model, data, None)
    others = {node: (network.cpt(node).names[::-1], network.cpt(node).toarray()) for node in own}
    return seconds, mean_log_likelihood(own, model), theirs, mean_log_likelihood(others, model)


def with_gaps() -> None:
    report.heading(
        f"An iteration of EM on {ROWS:,} rows with a fifth of the cells empty",
        *("network", "ours, ms", "pyAgrum, s", "timed on rows", "speed-up", "ours to converge, s"),
    )
    ratios = {}
    for name, (rows, iterations) in FOR_AGRUM.items():
        data = cases_of(model := load(name), ROWS, SHARE_EMPTY)
        own = our_iteration(model, data)
        (whole,) = median_seconds(partial(ours, blank(model), data), rounds=3)
        fewer, more = (agrum(model, data[:rows], count) for count in (1, iterations))
        theirs = (more[0] - fewer[0]) / (more[1] - fewer[1]) * ROWS / rows
        ratios[name] = theirs / own
        figures = f"{1000 * own:.1f}", f"{theirs:.1f}", rows, report.times(ratios[name])
        report.row(name, *figures, f"{whole:.2f}")
    report.target("Speed-up over pyAgrum on alarm", ratios["alarm"], least=300)
    rows, _ = FOR_AGRUM["alarm"]
    report.heading(
        f"Both run to convergence on {rows} of those rows of alarm",
        *("", "seconds", "mean log-likelihood of fresh cases"),
    )
    found = held_out(load("alarm"), cases_of(load("alarm"), ROWS, SHARE_EMPTY)[:rows])
    report.row("ours", f"{found[0]:.3f}", f"{found[1]:.4f}")
    report.row("pyAgrum", f"{found[2]:.1f}", f"{found[3]:.4f}")
    report.target("Our loss on fresh cases over pyAgrum's", round(found[1] / found[3], 3), most=1)


def pgmpy_seconds(model: Any, data: pd.DataFrame, iterations: int) -> float:
    graph = DiscreteBayesianNetwork(model.edges, latents={*HIDDEN})
    sizes = {node: int(model.get_cardinality(node)) for node in HIDDEN}
    estimator = DiscreteEM(latent_card=sizes, max_iter=iterations, seed=0, show_progress=False)
    start = time.perf_counter()
    estimator.fit(graph, data)
    return time.perf_counter() - start


def with_hidden_nodes() -> None:
    report.heading(
        f"An iteration on {ROWS:,} whole rows of alarm with two hidden nodes",
        *("ours, ms", "pgmpy, s", "speed-up", "ours with ten starts to converge, s"),
    )
    data = cases_of(model := load("alarm"), ROWS, 0).drop(columns=[*HIDDEN])
    own = our_iteration(model, data)
    theirs = pgmpy_seconds(model, data, 2) - pgmpy_seconds(model, data, 1)
    (whole,) = median_seconds(partial(ours, blank(model), data), rounds=3)
    report.row(f"{1000 * own:.1f}", f"{theirs:.1f}", report.times(theirs / own), f"{whole:.2f}")
    report.target("Speed-up over pgmpy", theirs / own, least=300)


def growth_with_rows() -> None:
    report.heading(
        f"Ten times the rows of alarm, for {ITERATIONS} iterations",
        *("100,000 rows, s", "a million, s", "ratio", "MB beyond a byte for each cell"),
    )
    data = cases_of(load("alarm"), MORE_ROWS, SHARE_EMPTY)
    learn = partial(ours, blank(load("alarm")), max_iterations=ITERATIONS, tolerance=0)
    fewer, more = median_seconds(partial(learn, data[:FEWER_ROWS]), partial(learn, data), rounds=3)
    extra = traced_peak(partial(learn, data))[0] - data.size
    report.row(f"{fewer:.2f}", f"{more:.2f}", f"{more / fewer:.1f}", report.megabytes(extra))
    report.target("Cost of learning from ten times the rows", more / fewer, most=12)
    report.target("Megabytes beyond the frame and a byte for each cell", extra / 1e6, most=100)


def error_bars() -> None:
    report.heading("`uncertainty` after learning alarm, a fifth empty", "first, s", "next, s")
    draft = blank(model := load("alarm"))
    draft.learn(cases_of(model, ROWS, SHARE_EMPTY))
    seconds = []
    for question in (("HYPOVOLEMIA", {"CVP": "HIGH"}), ("INTUBATION", {"BP": "LOW"})):
        start = time.perf_counter()
        rq.uncertainty(draft, *question)
        seconds.append(time.perf_counter() - start)
    report.row(*(f"{it:.2f}" for it in seconds))
    report.target("Seconds for the first error bars after learning", seconds[0], most=10)


def main() -> None:
    with warnings.catch_warnings(), progress_shown(False):
        warnings.simplefilter("ignore", UserWarning)  # of hidden nodes, and of stopping early
        with_gaps()
        with_hidden_nodes()
        growth_with_rows()
        error_bars()
