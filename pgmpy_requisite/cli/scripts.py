"""The command ``run``."""

import gc
import os
import runpy
import sys
from collections.abc import Callable, Sequence
from functools import partial

import click

PYTHONS_THRESHOLDS = gc.get_threshold()


@click.command(
    "run",
    short_help="Run a Python script with pgmpy accelerated.",
    context_settings={"allow_interspersed_args": False},
)
@click.argument("script", type=click.Path(exists=True, dir_okay=False))
@click.argument("arguments", nargs=-1, metavar="[ARGS]...", type=click.UNPROCESSED)
def run_script(script: str, arguments: Sequence[str]) -> Callable[[], None]:
    """Run SCRIPT as `python SCRIPT ARGS` would, with pgmpy's exact inference done by our engine.

    \b
    Examples:
      pgmpy-requisite run diagnose.py --patients 2024.csv
    """
    return partial(_run, script, arguments)


def _run(script: str, arguments: Sequence[str]) -> None:
    from ..acceleration import accelerate

    gc.set_threshold(*PYTHONS_THRESHOLDS)
    accelerate()  # to the end of the process, for the threads that outlive the script
    sys.argv = [script, *arguments]
    sys.path.insert(0, os.path.dirname(os.path.realpath(script)))
    runpy.run_path(script, run_name="__main__")
