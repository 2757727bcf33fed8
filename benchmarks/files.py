"""Reading files against pyAgrum, and the command line's start and memory."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyagrum as gum
from networkx import DiGraph
from pgmpy.factors.discrete import TabularCPD

from pgmpy_requisite import read_model, write_model

from . import report
from .diagrams import chain, filled
from .memory import traced_peak
from .race import median_seconds
from .workloads import bif_text, forward_sample, load

COMMAND = str(Path(sys.executable).with_name("pgmpy-requisite"))
FEWER_ROWS, MORE_ROWS = 100_000, 1_000_000
FEWER_DECISIONS, MORE_DECISIONS = 500, 5_000
# A child's peak counts the memory of the process that forked it, so a small one stands between.
PEAK_OF_A_COMMAND = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def require_same_tables(model: Any, theirs: Any) -> None:
    for cpd in model.cpds:
        table = theirs.cpt(cpd.variable)
        axes = [cpd.variables.index(name) for name in reversed(table.names)]
        if list(theirs.variable(cpd.variable).labels()) != cpd.state_names[cpd.variable]:
            raise AssertionError(f"pyAgrum gives {cpd.variable} other states.")
        # pyAgrum's BIF and NET readers keep only single precision.
        np.testing.assert_allclose(table.toarray(), cpd.values.transpose(axes), rtol=0, atol=1e-6)


def reading(folder: Path) -> None:
    report.heading("Reading", "file", "MB", "ours, ms", "pyAgrum, ms", "ours over pyAgrum's")
    ratios = []
    for name in ("munin", "diabetes"):
        original = folder / f"{name}.bif"
        original.write_bytes(bif_text(name).encode())
        paths = [original, *(folder / f"{name}-ours.{each}" for each in ("bif", "bifxml", "net"))]
        for path in paths:
            if path != original:
                write_model(load(name), path)
            require_same_tables(read_model(path), gum.loadBN(str(path)))
            ours, theirs = median_seconds(partial(read_model, path), partial(gum.loadBN, str(path)))
            ratios.append(ours / theirs)
            report.row(
                *(path.name, report.megabytes(path.stat().st_size)),
                *(f"{ours * 1e3:.0f}", f"{theirs * 1e3:.0f}", f"{ratios[-1]:.2f}"),
            )
    report.target("Our time to read over pyAgrum's, at worst", max(ratios), most=2)


def growth(folder: Path) -> None:
    report.heading("A file ten times as large", "format", "MB", "time, ratio", "memory, ratio")
    diagrams = [filled(chain(count), 0) for count in (FEWER_DECISIONS, MORE_DECISIONS)]
    networks = [tables_of(diagram) for diagram in diagrams]
    ratios = []
    for extension in ("bif", "xmlbif", "net", "xdsl"):
        paths = [folder / f"{at}.{extension}" for at in range(2)]
        for model, path in zip(networks if extension == "bif" else diagrams, paths):
            write_model(model, path)
        calls = [partial(read_model, path) for path in paths]
        seconds, peaks = median_seconds(*calls, rounds=3), [traced_peak(c)[0] for c in calls]
        ratios.append((seconds[1] / seconds[0], peaks[1] / peaks[0]))
        size = report.megabytes(paths[1].stat().st_size)
        report.row(extension, size, *(f"{ratio:.1f}" for ratio in ratios[-1]))
    times, memories = zip(*ratios)
    report.target("Time for ten times the file, at worst", max(times), most=20)
    report.target("Memory for ten times the file, at worst", max(memories), most=12)


def tables_of(diagram: Any) -> Any:
    """Return a diagram's chance nodes as a network, with a uniform root for each decision."""
    model, states = type(load("asia"))(), diagram.states
    model.cpds = list(diagram.cpds)
    for node in diagram.decisions:
        size = len(states[node])
        model.cpds.append(
            TabularCPD(node, size, [[1 / size]] * size, None, None, {node: states[node]})
        )
    DiGraph.add_edges_from(model, ((p, c.variable) for c in model.cpds for p in c.variables[1:]))
    return model


def start() -> None:
    commands = (
        [COMMAND, "query", "alarm", "-q", "BP"],
        [sys.executable, "-c", "import pgmpy.inference"],
    )
    ours, theirs = median_seconds(
        *(partial(subprocess.run, each, check=True, capture_output=True) for each in commands)
    )
    report.heading("A whole command", "command", "s")
    report.row("`pgmpy-requisite query alarm -q BP`", f"{ours:.2f}")
    report.row('`python -c "import pgmpy.inference"`', f"{theirs:.2f}")
    report.target("A query over importing pgmpy", ours / theirs, most=0.5)


def streaming(folder: Path) -> None:
    report.heading("`predict` on alarm, from 12 columns", "rows", "s", "peak resident MB")
    model, peaks = load("alarm"), []
    leaves = [node for node in model if not model.succ[node]]
    for rows in (FEWER_ROWS, MORE_ROWS):
        cases = forward_sample(model, rows, seed=0)
        pd.DataFrame({node: cases[node] for node in leaves}).to_csv(folder / "cases.csv")
        command = [COMMAND, "predict", "alarm", folder / "cases.csv", "-q", "HYPOVOLEMIA"]
        command = [sys.executable, "-c", PEAK_OF_A_COMMAND, *command, "-o", os.devnull]
        seconds, peak = map(float, subprocess.check_output(command).split())
        peaks.append(peak * (1 if sys.platform == "darwin" else 1024))
        report.row(f"{rows:,}", f"{seconds:.1f}", report.megabytes(peaks[-1]))
    report.target("Memory for ten times the rows of a file", peaks[1] / peaks[0], most=1.1)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        reading(Path(folder))
        growth(Path(folder))
        start()
        streaming(Path(folder))
