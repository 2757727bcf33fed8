"""The command ``run``."""

import gc
from collections.abc import Callable, Sequence
from functools import partial

import click

from ..launching import launch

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
    """
    gc.set_threshold(*PYTHONS_THRESHOLDS)
    return partial(launch, script, arguments, report)
