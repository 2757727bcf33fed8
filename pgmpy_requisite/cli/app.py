"""The group of commands, and how a mistake, a warning or a closed pipe ends up on the terminal."""

import errno
import gc
import io
import os
import stat
import sys
import warnings
from contextlib import suppress
from typing import Any

import click

from .. import __version__
from ..core import backend
from ..errors import RequisiteError
from ..support.progress import progress_shown
from ..support.wording import visible
from ..warning import RequisiteWarning
from .audits import audit, bounds
from .decisions import decide
from .diagnosis import diagnose
from .drawings import draw, page
from .experts import pool, uncertainty
from .learning import learn
from .predictions import predict
from .query_commands import prune, query, sets
from .scripts import run_script

CLOSED_PIPE = 141  # what a shell reports for a program that SIGPIPE has ended
# What to do, for the advice that names an argument of a Python function.
_REMEDIES = {
    "memory_limit": "Observe more, or use a larger machine.",
    "work_limit": "Observe more.",
    "allow_repeat": "If they are new cases that look the same, pass --allow-repeat.",
    "max_iterations": "To go further, run the command again without --max-iterations.",
    "joint": "Pass --cell-by-cell to give each empty cell its own most probable state.",
    "draws": "Observe more.",
    "update": "Pass --update to keep that work, or --overwrite to lose it, or choose another name.",
}


class _Mistake(click.ClickException):
    exit_code = 2

    def __init__(self, cause: object) -> None:
        super().__init__("\n".join(map(visible, str(cause).split("\n"))))


def _show_warning(message: object, *_: object, **__: object) -> None:
    text = message.worded(_REMEDIES) if isinstance(message, RequisiteWarning) else str(message)
    click.echo(f"Warning: {visible(text)}", err=True)


def _is_closed_pipe(error: OSError) -> bool:
    if sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename:
        with suppress(OSError):  # Windows has no error of its own for it
            return stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    return isinstance(error, BrokenPipeError)


def _spell_every_name() -> None:
    """Have output hold any letter. Windows would redirect it in a code page that has few."""
    is_legacy = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = "utf-8" if is_legacy else stream.encoding
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        """Run a command, and then any script that it returns, whose errors stay its own."""
        script = self._invoke_with_messages(ctx)
        return script and script()

    def _invoke_with_messages(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings(), progress_shown(sys.stderr.isatty()):
                warnings.showwarning = _show_warning
                try:
                    return super().invoke(ctx)
                finally:
                    sys.stdout.flush()
        except RequisiteError as error:
            raise _Mistake(error.worded(_REMEDIES)) from None
        except OSError as error:
            if _is_closed_pipe(error):
                # Python flushes standard output once more as it exits.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                ctx.exit(CLOSED_PIPE)
            place = f"{error.filename}: " if error.filename else ""
            raise _Mistake(f"{place}{error.strerror or error}.") from None
        except MemoryError:
            raise _Mistake("There is not enough memory for this model.") from None


@click.group(
    cls=_Commands,
    commands=[
        sets,
        query,
        prune,
        predict,
        learn,
        diagnose,
        audit,
        bounds,
        pool,
        uncertainty,
        decide,
        draw,
        page,
        run_script,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(
    __version__,
    prog_name="pgmpy-requisite",
    message=f"%(prog)s, version %(version)s\nBack end: {backend()}",
    help="Show the version and the back end, and exit.",
)
def main() -> None:
    """Find what a query on a Bayesian network needs, and answer it exactly.

    MODEL is a file (BIF, XMLBIF, Hugin NET, GeNIe XDSL, Netica, DSC, UAI, an elicitation workbook
    or a CSV of arcs), or the name of an example, such as asia, alarm or munin.

    \b
    Examples:
      pgmpy-requisite sets asia -q lung -e xray --why tub
      pgmpy-requisite query alarm -q HYPOVOLEMIA -e CVP=HIGH -e BP=LOW
      pgmpy-requisite predict model.xdsl cases.csv -q Fault -o answers.csv
    """
    if click.get_current_context().invoked_subcommand != run_script.name:
        _spell_every_name()


def run() -> None:
    """Run the command as a process of its own."""
    # Files make many small objects and no cycles, so collecting often would double the time.
    gc.set_threshold(500_000)
    # On Windows click would expand patterns and variables, and so read the state $$ as $.
    main(prog_name="pgmpy-requisite", windows_expand_args=False)
