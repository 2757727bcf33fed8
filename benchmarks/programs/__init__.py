"""Three programs written for pgmpy alone, as whole processes with and without `run`."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from .. import report
from ..workloads import bif_text, forward_sample, load

ROUNDS, CASES = 3, 50_000
PROGRAMS = {
    "Read pigs, query, print": ("read_query_print.py", "pigs.bif"),
    "Fit, predict 2,000 rows one by one, score": ("fit_predict_score.py", "cases.csv", "arcs.csv"),
    "Simulate 20,000 cases, search, fit": ("simulate_search_fit.py", "insurance.bif"),
}
# A child's peak of memory starts at its parent's size, so a small process starts each program.
STARTER = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stderr=subprocess.DEVNULL)
_, status, used = os.wait4(child.pid, 0)
print(used.ru_maxrss * (1 if sys.platform == "darwin" else 1024), file=sys.stderr)
sys.exit(os.waitstatus_to_exitcode(status))"""


def measured(arguments: list[str], folder: Path) -> tuple[float, int, str]:
    """Return a process's seconds, its peak of resident bytes, and what it printed."""
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", STARTER, sys.executable, *arguments],
        cwd=folder,
        env={**os.environ, "PYTHONHASHSEED": "0"},
        capture_output=True,
        text=True,
        check=True,
    )
    return time.perf_counter() - start, int(done.stderr), done.stdout


def write_inputs(folder: Path) -> None:
    for name in ("pigs", "insurance"):
        (folder / f"{name}.bif").write_text(bif_text(name), encoding="utf-8")
    model = load("insurance")
    pd.DataFrame(forward_sample(model, CASES, seed=1)).to_csv(folder / "cases.csv", index=False)
    pd.DataFrame([*model.edges]).to_csv(folder / "arcs.csv", index=False)


def main() -> None:
    report.heading(
        "Whole programs", "program", "python, s", "run, s", "speed-up", "MB without and with"
    )
    shares = []
    with TemporaryDirectory() as name:
        write_inputs(folder := Path(name))
        for label, (script, *files) in PROGRAMS.items():
            plain = [str(Path(__file__).with_name(script)), *files]
            ways = plain, ["-m", "pgmpy_requisite", "run", *plain]
            runs = [[measured(way, folder) for way in ways] for _ in range(ROUNDS)]
            assert len({printed for both in runs for *_, printed in both}) == 1, label
            (slow, theirs), (fast, ours) = (
                [statistics.median(it[at] for it in its) for at in (0, 1)] for its in zip(*runs)
            )
            shares.append(ours / theirs)
            memory = f"{report.megabytes(theirs)} and {report.megabytes(ours)}"
            report.row(label, f"{slow:.1f}", f"{fast:.1f}", report.times(slow / fast), memory)
        importing = measured(["-c", "import pgmpy.inference"], folder)[0]
    print(f"\nImporting `pgmpy.inference` alone takes {importing:.1f} s.")
    report.target("A process's memory over pgmpy's, at most", max(shares), most=1)
