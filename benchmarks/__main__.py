"""Run the parts named on the command line, or all. The exit status is 1 if a target is missed."""

import argparse
import platform
import sys
import warnings
from importlib import import_module
from importlib.metadata import version

import psutil

import pgmpy_requisite as rq

from . import report

PARTS = (
    "queries",
    "neighbours",
    "hard",
    "competition",
    "marginals",
    "rows",
    "core",
    "memory",
    "growth",
    "pruning",
    "acceleration",
    "programs",
    "ball",
    "decisions",
    "elicitation",
    "building",
    "judgements",
    "learning",
    "replay",
    "questions",
    "files",
    "pictures",
    "widget",
)

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
parts = parser.parse_args().parts or PARTS
if not set(parts) <= set(PARTS):
    parser.error(f"the parts are {', '.join(PARTS)}")

warnings.filterwarnings("ignore", module="pgmpy[.]")  # about its own imports and arithmetic
packages = ", ".join(f"{name} {version(name)}" for name in ("pgmpy", "pyAgrum", "numpy", "pandas"))
print(f"Python {platform.python_version()}, {packages}")
print(f"{psutil.cpu_count()} cores; the {rq.backend()} back end")
for part in parts:
    import_module(f".{part}", __package__).main()
if report.missed:
    sys.exit(f"\nMissed: {'; '.join(report.missed)}")
