"""Predictions for a table of cases, against a loop over one pyAgrum engine."""

import random
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pgmpy_requisite import RequisiteInference

from . import report
from .agrum import ENGINES, to_agrum
from .capped import run_capped
from .race import race
from .workloads import forward_sample, load

NETWORKS = ("alarm", "insurance", "hepar2", "win95pts")
ROWS = 20_000
ROWS_TO_CHOOSE_A_PEER = 300
SHARE_EMPTY = 0.2


def cases_for(model: Any, rows: int, share_empty: float) -> tuple[list[str], pd.DataFrame]:
    """Return three targets, and a frame of text with a column for every other node."""
    targets = random.Random(model.name).sample(list(model), 3)
    generator = np.random.default_rng(1)
    columns = {
        node: pd.Series(np.where(generator.random(rows) < share_empty, None, cells))
        for node, cells in forward_sample(model, rows, seed=0).items()
        if node not in targets
    }
    return targets, pd.DataFrame(columns)


def ours(model: Any, targets: list[str], data: pd.DataFrame) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # some networks have a state "None"
        engine = RequisiteInference(model)
        return engine.predict_probability(data, targets, show_progress=False).to_numpy()


def agrum(engine_class: Any, network: Any, targets: list[str], cases: list[dict[str, str]]) -> Any:
    engine = engine_class(network)
    engine.setTargets(set(targets))
    answers = []
    for case in cases:
        engine.setEvidence(case)
        engine.makeInference()
        answers.append([p for target in targets for p in engine.posterior(target).tolist()])
    return np.array(answers)


def entrant(call: Callable[..., Any], *arguments: Any) -> Any:
    return lambda: lambda _: call(*arguments)


def compare(model: Any, share_empty: float) -> tuple[float, str, str]:
    """Return the speed-up over the pyAgrum engine that is fastest on the first rows."""
    targets, data = cases_for(model, ROWS, share_empty)
    # pyAgrum's rows are made into dicts before the clock starts; we are given the frame.
    cases = [
        {n: s for n, s in row.items() if isinstance(s, str)} for row in data.to_dict("records")
    ]
    loops = {name: partial(agrum, cls, to_agrum(model), targets) for name, cls in ENGINES.items()}
    trials = {
        name: run_capped(entrant(loop, cases[:ROWS_TO_CHOOSE_A_PEER]), [None])[0]
        for name, loop in loops.items()
    }
    peer = min(
        (name for name in trials if not trials[name].failure), key=lambda n: trials[n].seconds
    )
    entrants = {"ours": entrant(ours, model, targets, data), peer: entrant(loops[peer], cases)}
    result = race(entrants, [None], seconds=300)
    return result.speedup("ours", peer), result.milliseconds("ours"), peer


def main() -> None:
    report.heading(f"{ROWS:,} rows", "network", "cells empty", "ours, ms", "speed-up", "over")
    ratios: dict[float, list[float]] = {0: [], SHARE_EMPTY: []}
    for share, so_far in ratios.items():
        for name in NETWORKS:
            ratio, milliseconds, peer = compare(load(name), share)
            so_far.append(ratio)
            report.row(name, f"{share:.0%}", milliseconds, report.times(ratio), peer)
    report.target("Full rows", report.geometric_mean(ratios[0]), least=800)
    report.target("Rows with empty cells", report.geometric_mean(ratios[SHARE_EMPTY]), least=250)
    report.target("Rows with empty cells, least speed-up", min(ratios[SHARE_EMPTY]), least=1)
