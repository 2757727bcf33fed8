"""The most probable explanation by toulbar2's branch and bound, in a process of its own.

toulbar2 keeps global state, handles signals and may end its process, so it stays out of ours.
"""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from ...errors import TooLargeError
from ..memory import free_bytes
from .pruned_product import Parts

# The search may take as long as `work_limit` operations would.
OPERATIONS_IN_A_SECOND = 1e9
SECONDS_TO_START, MOST_SECONDS = 5.0, 1e6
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
        return TooLargeError(f"{refusal} {cause}", refusal.needed_bytes, refusal.limit_bytes)

    if find_spec("pytoulbar2") is None:
        raise failure('A search may find it instead: pip install "pgmpy-requisite[search]"')
    if sum(table.size for table in parts.tables) > MOST_ENTRIES:
        raise failure(f"Its tables have over {MOST_ENTRIES:,} entries, too many for a search.")
    if not all(table.any() for table in parts.tables):
        return None
    seconds = min(SECONDS_TO_START + work_limit / OPERATIONS_IN_A_SECOND, MOST_SECONDS)
    with np.errstate(divide="ignore"):
        costs = [(np.log(it.max()) - np.log(it)).ravel().tolist() for it in parts.tables]
    problem = {
        "sizes": [len(left) for _, left in parts.states],
        "tables": [*zip(parts.scopes, costs)],
        "bytes": BYTES_TO_START + (memory_limit or free_bytes() // 2),
        "seconds": seconds,
    }
    try:
        done = subprocess.run(
            [sys.executable, _WORKER],
            input=json.dumps(problem).encode(),
            capture_output=True,
            timeout=seconds,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            check=True,
        )
        states = json.loads(done.stdout.splitlines()[-1])["states"]
    except subprocess.TimeoutExpired:
        raise failure(f"A search with toulbar2 proved no optimum in {seconds:.0f} s.") from None
    except (subprocess.CalledProcessError, OSError, LookupError, TypeError, ValueError) as error:
        said = (getattr(error, "stderr", None) or b"").decode(errors="replace").strip()
        cause = said.rpartition("\n")[2][:200] or str(error)
        raise failure(f"A search with toulbar2 ended without an answer: {cause}") from None
    return states and [left[at] for (_, left), at in zip(parts.states, states)]
