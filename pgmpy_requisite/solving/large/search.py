"""The most probable explanation by toulbar2's branch and bound, in a process of its own.

toulbar2 keeps global state, handles signals and may end its process, so it stays out of ours.
"""

import json
import os
import platform
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from subprocess import PIPE, CalledProcessError, Popen, TimeoutExpired
from threading import Event, Thread

import numpy as np
import psutil

from ...errors import TooLargeError
from ...support.wording import in_bytes
from ..memory import free_bytes
from .pruned_product import Parts

# The search may take as long as `work_limit` operations would.
OPERATIONS_IN_A_SECOND = 1e9
SECONDS_TO_START, MOST_SECONDS = 5.0, 1e6
SECONDS_BETWEEN_LOOKS = 0.02
BYTES_TO_START = 256 << 20
MOST_ENTRIES = 20_000_000
_WORKER = Path(__file__).with_name("search_process.py")


def searched_states(
    parts: Parts, memory_limit: int | None, work_limit: float, refusal: TooLargeError
) -> list[int] | None:
    """Return each variable's state in a proved maximum, or None if the product is zero everywhere.

    `refusal` is why elimination was no way, and goes into the error if this is none either.
    """

    def failure(cause: str) -> TooLargeError:
        return TooLargeError(
            f"{refusal.cause} {cause}",
            refusal.needed_bytes,
            refusal.limit_bytes,
            advice=refusal.advice,
            remedy=refusal.remedy,
        )

    if find_spec("pytoulbar2") is None:
        raise failure(_without_toulbar2())
    if sum(table.size for table in parts.tables) > MOST_ENTRIES:
        raise failure(f"Its tables have over {MOST_ENTRIES:,} entries, too many for a search.")
    if not all(table.any() for table in parts.tables):
        return None
    seconds = min(SECONDS_TO_START + work_limit / OPERATIONS_IN_A_SECOND, MOST_SECONDS)
    with np.errstate(divide="ignore"):
        costs = [(np.log(it.max()) - np.log(it)).ravel().tolist() for it in parts.tables]
    most_bytes = BYTES_TO_START + (memory_limit or free_bytes() // 2)
    problem = {
        "sizes": [len(left) for _, left in parts.states],
        "tables": [*zip(parts.scopes, costs)],
        "bytes": most_bytes,
        "seconds": seconds,
    }
    try:
        output = _output_for(json.dumps(problem).encode(), seconds, most_bytes)
        states = json.loads(output.splitlines()[-1])["states"]
    except _OutgrownError:
        raise failure(f"A search with toulbar2 needed over {in_bytes(most_bytes)}.") from None
    except TimeoutExpired:
        raise failure(f"A search with toulbar2 proved no optimum in {seconds:.0f} s.") from None
    except (CalledProcessError, OSError, LookupError, TypeError, ValueError) as error:
        said = (getattr(error, "stderr", None) or b"").decode(errors="replace").strip()
        cause = said.rpartition("\n")[2][:200] or str(error)
        raise failure(f"A search with toulbar2 ended without an answer: {cause}") from None
    return states and [left[at] for (_, left), at in zip(parts.states, states)]


def _without_toulbar2() -> str:
    """Return how to get it, or that it cannot be had. The extra `all` draws the same line."""
    if sys.platform == "darwin":
        macos, darwin = (14, 23) if platform.machine() == "arm64" else (15, 24)
        lacking = f"macOS before {macos}" * (int(platform.release().partition(".")[0]) < darwin)
    else:
        lacking = "" if sys.platform == "linux" else platform.system()
    if lacking:
        return f"A search may find it, but that needs toulbar2, which has no build for {lacking}."
    return 'A search may find it instead: pip install "pgmpy-requisite[search]"'


class _OutgrownError(Exception):
    """The worker was ended for the memory that it held."""


def _output_for(problem: bytes, seconds: float, most_bytes: int) -> bytes:
    """Run the worker. Only Linux lets it cap its own memory, so that is also watched from here."""
    is_over, is_outgrown = Event(), Event()

    def watch() -> None:
        with suppress(psutil.Error):
            watched = psutil.Process(worker.pid)
            while not is_over.wait(SECONDS_BETWEEN_LOOKS):
                if watched.memory_info().rss > most_bytes:
                    is_outgrown.set()
                    worker.kill()

    paths = {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    command = [sys.executable, str(_WORKER)]
    with Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE, env=os.environ | paths) as worker:
        try:
            with suppress(RuntimeError):  # the system allows no more threads, or Python is exiting
                Thread(target=watch, daemon=True).start()
            output, errors = worker.communicate(problem, seconds)
        finally:
            is_over.set()
            worker.kill()
    if worker.returncode and is_outgrown.is_set():
        raise _OutgrownError
    if worker.returncode:
        raise CalledProcessError(worker.returncode, command, output, errors)
    return output
