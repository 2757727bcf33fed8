"""Running a list of calls in a child process, under a cap on time and on memory.

Children are forked, so pyAgrum must never infer in the parent: its threads would hang in them.
"""

import multiprocessing
import resource
import time
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import psutil

from pgmpy_requisite import TooLargeError

SECONDS_CAP = 10
BYTES_CAP = 4 << 30


class Outcome(NamedTuple):
    """What one call gave, or else why it gave nothing."""

    seconds: float
    answer: Any = None
    failure: str | None = None


def run_capped(
    prepare: Callable[[], Callable[[Any], Any]],
    items: Sequence[Any],
    seconds: float = SECONDS_CAP,
    memory: int = BYTES_CAP,
) -> list[Outcome]:
    """Call ``prepare()`` on each item in turn. A child that is stopped is replaced."""
    outcomes: list[Outcome] = []
    while len(outcomes) < len(items):
        receiver, sender = multiprocessing.Pipe(duplex=False)
        child = multiprocessing.get_context("fork").Process(
            target=_work, args=(prepare, items[len(outcomes) :], sender, memory)
        )
        child.start()
        sender.close()
        try:
            while len(outcomes) < len(items):
                if not receiver.poll(seconds):
                    outcomes.append(Outcome(seconds, failure="time"))
                    break
                outcomes.append(receiver.recv())
        except EOFError:
            outcomes.append(Outcome(0.0, failure="crash"))
        finally:
            child.kill()
            child.join()
    return outcomes


def _work(
    prepare: Callable[[], Callable[[Any], Any]],
    items: Sequence[Any],
    sender: Connection,
    memory: int,
) -> None:
    cap = psutil.Process().memory_info().vms + memory
    resource.setrlimit(resource.RLIMIT_AS, (cap, resource.getrlimit(resource.RLIMIT_AS)[1]))
    call = prepare()
    for item in items:
        start = time.perf_counter()
        try:
            answer, failure = call(item), None
        except Exception as error:  # a peer's failure is a result to report
            is_refusal = isinstance(error, TooLargeError)
            out_of_memory = not is_refusal and (
                isinstance(error, MemoryError) or "alloc" in str(error)
            )
            answer, failure = None, "memory" if out_of_memory else type(error).__name__
        sender.send(Outcome(time.perf_counter() - start, answer, failure))
