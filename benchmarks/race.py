"""Several engines on one list of work, with their answers compared."""

import gc
import statistics
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .capped import SECONDS_CAP, run_capped

TOLERANCE = 1e-9
ROUNDS = 5
SECONDS_WORTH_REPEATING = 1.0

# Called before the clock starts, it returns the function that is timed on each item.
Entrant = Callable[[], Callable[[Any], Any]]


@dataclass
class Race:
    """Each engine's seconds for each item (NaN where it failed), and why it failed."""

    seconds: dict[str, np.ndarray]
    failures: dict[str, Counter[str]]

    def speedup(self, ours: str, *peers: str) -> float:
        """Return the least ratio of a peer's time to ours, on the items that both answered."""
        ratios = []
        for peer in peers:
            both = ~np.isnan(self.seconds[peer] + self.seconds[ours])
            if both.any():
                ratios.append(self.seconds[peer][both].sum() / self.seconds[ours][both].sum())
        return min(ratios, default=float("nan"))

    def milliseconds(self, name: str) -> str:
        return f"{np.nanmean(self.seconds[name]) * 1e3:.3g}"

    def unanswered(self) -> str:
        return "; ".join(
            f"{name} {count} ({why})"
            for name, counts in self.failures.items()
            for why, count in counts.items()
        )


def race(
    entrants: Mapping[str, Entrant], items: Sequence[Any], seconds: float = SECONDS_CAP
) -> Race:
    """Run each engine through the list, and raise an error if two answers differ.

    The first run is under caps. Lists that are short are then timed again in one process, the
    engines taking turns, and each engine's median round counts. Every round has new engines.
    """
    settle()
    outcomes = {name: run_capped(entrant, items, seconds) for name, entrant in entrants.items()}
    for answers in zip(*outcomes.values()):
        given = [outcome.answer for outcome in answers if outcome.answer is not None]
        for answer in given[1:]:
            np.testing.assert_allclose(answer, given[0], rtol=0, atol=TOLERANCE)
    result = Race(
        {
            name: np.array([np.nan if each.failure else each.seconds for each in its])
            for name, its in outcomes.items()
        },
        {
            name: Counter(each.failure for each in its if each.failure)
            for name, its in outcomes.items()
        },
    )
    short = [name for name, its in result.seconds.items() if its.sum() < SECONDS_WORTH_REPEATING]

    def rounds(_: object) -> list[list[np.ndarray]]:
        return [[_timed(entrants[name](), items) for name in short] for _ in range(ROUNDS)]

    (outcome,) = run_capped(lambda: rounds, [None], seconds=600)
    for name, its in zip(short, zip(*outcome.answer)):
        result.seconds[name] = sorted(its, key=np.sum)[ROUNDS // 2]
    return result


def _timed(call: Callable[[Any], Any], items: Sequence[Any]) -> np.ndarray:
    settle()
    moments = [time.perf_counter()]
    for item in items:
        call(item)
        moments.append(time.perf_counter())
    return np.diff(moments)


def settle() -> None:
    """Keep what is on the heap already, above all the imported modules, out of the timings."""
    gc.collect()
    gc.freeze()


def median_seconds(*calls: Callable[[], object], rounds: int = ROUNDS) -> list[float]:
    """Return the median time of each call, the calls taking turns."""
    times = [[_timed(lambda call: call(), [call])[0] for call in calls] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times)]
