"""Several engines on one list of work, with their answers compared."""

import gc
import statistics
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import nan
from typing import Any

import numpy as np

from .capped import SECONDS_CAP, run_capped
from .report import geometric_mean

TOLERANCE = 1e-9
ROUNDS = 5

# Called before the clock starts, it returns the function that is timed on each item.
Entrant = Callable[[], Callable[[Any], Any]]


@dataclass
class Race:
    """Each engine's seconds for each item (NaN where it failed), and why it failed."""

    seconds: dict[str, np.ndarray]
    failures: dict[str, Counter[str]]

    def speedup(self, ours: str, *peers: str) -> float:
        """Return the geometric mean of a peer's time over ours, for the peer that does best.

        Only the items that both answered count.
        """
        ratios = [self.seconds[peer] / self.seconds[ours] for peer in peers]
        return min((geometric_mean(its) for its in ratios if not np.isnan(its).all()), default=nan)

    def milliseconds(self, name: str) -> str:
        return f"{geometric_mean(self.seconds[name]) * 1e3:.3g}"

    def unanswered(self) -> str:
        return "; ".join(
            f"{name} {count} ({why})"
            for name, counts in self.failures.items()
            for why, count in counts.items()
        )


def race(
    entrants: Mapping[str, Entrant], items: Sequence[Any], seconds: float = SECONDS_CAP
) -> Race:
    """Run each engine through the list once, and raise an error if two answers differ."""
    settle()
    outcomes = {name: run_capped(entrant, items, seconds) for name, entrant in entrants.items()}
    for answers in zip(*outcomes.values()):
        given = [outcome.answer for outcome in answers if outcome.answer is not None]
        for answer in given[1:]:
            np.testing.assert_allclose(answer, given[0], rtol=0, atol=TOLERANCE)
    return Race(
        {
            name: np.array([np.nan if each.failure else each.seconds for each in its])
            for name, its in outcomes.items()
        },
        {
            name: Counter(each.failure for each in its if each.failure)
            for name, its in outcomes.items()
        },
    )


def settle() -> None:
    """Keep what is on the heap already, above all the imported modules, out of the timings."""
    gc.collect()
    gc.freeze()


def _seconds(call: Callable[[], object]) -> float:
    settle()
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def median_seconds(*calls: Callable[[], object], rounds: int = ROUNDS) -> list[float]:
    """Return the median time of each call, the calls taking turns."""
    times = [[*map(_seconds, calls)] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times)]
