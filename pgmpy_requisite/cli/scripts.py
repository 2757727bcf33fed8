"""The command ``run``."""

import atexit
import gc
import os
import runpy
import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout, suppress
from functools import partial
from typing import Any

import click

from .output import print_table

PYTHONS_THRESHOLDS = gc.get_threshold()


@click.command(
    "run",
    short_help="Run a Python script with pgmpy accelerated.",
    context_settings={"allow_interspersed_args": False},
)
@click.option(
    "--report",
    is_flag=True,
    help="At the end, list on standard error which calls were accelerated and why others were not.",
)
@click.argument("script", type=click.Path(exists=True, dir_okay=False))
@click.argument("arguments", nargs=-1, metavar="[ARGS]...", type=click.UNPROCESSED)
def run_script(script: str, arguments: Sequence[str], report: bool) -> Callable[[], None]:
    """Run SCRIPT as `python SCRIPT ARGS` would, with pgmpy accelerated.

    \b
    Examples:
      pgmpy-requisite run diagnose.py --patients 2024.csv
      pgmpy-requisite run --report diagnose.py
    """
    return partial(_run, script, arguments, report)


def _print_report(calls: Any) -> None:
    frame = calls.to_frame()
    with suppress(OSError, ValueError):  # the script may have closed its output
        sys.stdout.flush()
    with redirect_stdout(sys.__stderr__):
        print_table(frame.columns, frame.itertuples(index=False), figures=(1, 2))


def _run(script: str, arguments: Sequence[str], report: bool) -> None:
    from ..acceleration import accelerate

    calls = accelerate()  # to the end of the process, for the threads that outlive the script
    if report:
        atexit.register(_print_report, calls)
    gc.freeze()  # the collector need not go through pgmpy's thousands of modules again
    gc.set_threshold(*PYTHONS_THRESHOLDS)
    sys.argv = [script, *arguments]
    sys.path.insert(0, os.path.dirname(os.path.realpath(script)))
    runpy.run_path(script, run_name="__main__")
