"""Putting the stand-ins into pgmpy's classes, counting their calls, and taking them out again."""

import os
from collections import Counter
from collections.abc import Callable
from functools import partial, wraps
from threading import RLock
from typing import Any, NamedTuple

import pandas as pd

from .. import adapter
from ..errors import ImpossibleEvidenceError, MissingCPDError, TooLargeError
from ..warning import SpeedWarning, warn
from . import (
    coded_columns,
    counts,
    draws,
    dynamic,
    models,
    predictions,
    queries,
    reading,
    searching,
)
from .declining import ODD_ARGUMENTS, require

Method = Callable[..., Any]


class _StandIn(NamedTuple):
    """A function with a method's arguments. One that `wraps` gets pgmpy's own before those."""

    function: Method
    is_counted: bool = True
    wraps: bool = False


# By the kind of thing and the method, or by the kind alone.
_STAND_INS = {
    "engine.__init__": _StandIn(models.start_engine, is_counted=False),
    "elimination.query": _StandIn(queries.query),
    "elimination.map_query": _StandIn(queries.map_query),
    "elimination.max_marginal": _StandIn(queries.max_marginal),
    "propagation.__init__": _StandIn(queries.start_propagation, is_counted=False),
    "propagation.query": _StandIn(queries.propagated_query),
    "propagation.map_query": _StandIn(queries.propagated_map_query),
    "causal.query": _StandIn(queries.causal_query),
    "dynamic.forward_inference": _StandIn(dynamic.forward_inference),
    "dynamic.backward_inference": _StandIn(dynamic.backward_inference),
    "model.check_model": _StandIn(models.check_model),
    "model.predict": _StandIn(predictions.predict),
    "model.predict_probability": _StandIn(predictions.predict_probability),
    "old_model.predict": _StandIn(predictions.old_predict),
    "sampler.forward_sample": _StandIn(draws.forward_sample),
    "sampler.likelihood_weighted_sample": _StandIn(draws.likelihood_weighted_sample),
    "reader.__init__": _StandIn(reading.start_reader, wraps=True),
    "reader.get_model": _StandIn(reading.get_model),
    "data.get_state_counts": _StandIn(counts.get_state_counts, wraps=True),
    "data.preprocess_data": _StandIn(coded_columns.preprocess_data, is_counted=False, wraps=True),
    "data.collect_state_names": _StandIn(coded_columns.collect_state_names, is_counted=False),
    "search": _StandIn(searching.legal_operations, is_counted=False, wraps=True),
    "score": _StandIn(counts.score, is_counted=False, wraps=True),
    "estimator.state_counts": _StandIn(counts.state_counts, wraps=True),
}


class _Switch:
    """The one set of patches, which stays in for as long as anyone wants it.

    `calls` counts by method and by the reason for passing on, which is empty for an answer of ours.
    """

    def __init__(self) -> None:
        self.lock, self.users = RLock(), 0
        self.calls = Counter[tuple[str, str]]()
        self._patches: list[tuple[adapter.KnownMethod, Method]] = []

    def turn_on(self) -> None:
        if not self.users:
            self._patches = [(known, self._patch(known)) for known in adapter.known_methods()]
            adapter.replace((known, known.original, patch) for known, patch in self._patches)
        self.users += 1

    def turn_off(self) -> None:
        self.users -= 1
        if not self.users:  # another's patch on top of ours is theirs to undo
            adapter.replace((known, patch, known.original) for known, patch in self._patches)
            self._patches.clear()
            models.forget_models()

    def _patch(self, known: adapter.KnownMethod) -> Method:
        original, title, is_method = known.original, known.title, known.owner is not None
        stand_in, is_counted, is_wrapper = (
            _STAND_INS.get(f"{known.kind}.{known.name}") or _STAND_INS[known.kind]
        )
        stand_in = partial(stand_in, original) if is_wrapper else stand_in

        def count(reason: str) -> None:
            with self.lock:
                self.calls[title, reason] += is_counted

        @wraps(original)
        def patch(*arguments: Any, **keywords: Any) -> Any:
            if self.users:  # a caller may have kept a bound method
                try:
                    if is_method:
                        is_pgmpys = arguments and not adapter.is_overridden(arguments[0])
                        require(is_pgmpys, "a subclass overrides a method")
                    answer = stand_in(*arguments, **keywords)
                except TooLargeError:  # pgmpy would run until the memory is gone
                    raise
                except adapter.DoubtError as doubt:
                    if reason := doubt.args[0]:
                        count(reason)
                except ImpossibleEvidenceError:
                    count(models.IMPOSSIBLE)
                except MissingCPDError:
                    count("a CPD or a row that is needed is blank")
                except (AttributeError, LookupError, TypeError, ValueError):  # pgmpy has its own
                    count(ODD_ARGUMENTS)
                else:
                    count("")
                    return answer
            return original(*arguments, **keywords)

        return patch


_switch = _Switch()
if hasattr(os, "register_at_fork"):  # the thread that held the lock is not in the child
    os.register_at_fork(after_in_child=lambda: setattr(_switch, "lock", RLock()))


class Acceleration:
    """A time during which pgmpy's calls are answered by our engine, as returned by `accelerate`.

    Attributes
    ----------
    accelerated, passed_on : int
        How many calls, from any thread, we have answered and how many we have left to pgmpy.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> with rq.accelerate() as calls:
    ...     calls
    <Acceleration, on: 0 calls accelerated, 0 passed on>
    """

    def __init__(self) -> None:
        if adapter.release() is None:
            warn(
                SpeedWarning(
                    "Nothing is accelerated, because only pgmpy 1.1, 1.0 and 0.1.26 are known."
                )
            )
        with _switch.lock:
            _switch.turn_on()
            self._first = _switch.calls.copy()
            self._last: Counter[tuple[str, str]] | None = None

    def _calls(self) -> Counter[tuple[str, str]]:
        with _switch.lock:
            return (_switch.calls if self._last is None else self._last) - self._first

    @property
    def accelerated(self) -> int:
        """The number of calls that we have answered."""
        return sum(count for (_, reason), count in self._calls().items() if not reason)

    @property
    def passed_on(self) -> int:
        """The number of calls that were left to pgmpy."""
        return sum(count for (_, reason), count in self._calls().items() if reason)

    def to_frame(self) -> pd.DataFrame:
        """Return the calls so far, with a row for each method and each reason for passing it on.

        Returns
        -------
        DataFrame
            Its columns are ``method``, ``accelerated``, ``passed_on`` and ``reason``. The reason
            is empty in the row for a method's accelerated calls.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> from pgmpy.inference import VariableElimination
        >>> with rq.accelerate() as calls:
        ...     answer = VariableElimination(rq.example_model("asia")).query(["lung"])
        >>> calls.to_frame().values.tolist()
        [['VariableElimination.query', 1, 0, '']]
        """
        rows = [
            (method, 0 if reason else count, count if reason else 0, reason)
            for (method, reason), count in sorted(self._calls().items())
        ]
        frame = pd.DataFrame(rows, columns=["method", "accelerated", "passed_on", "reason"])
        return frame.astype({"accelerated": "int64", "passed_on": "int64"})

    def stop(self) -> None:
        """End this acceleration. pgmpy is restored once every one has ended.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> calls = rq.accelerate()
        >>> calls.stop()
        """
        with _switch.lock:
            if self._last is None:
                self._last = _switch.calls.copy()
                _switch.turn_off()

    def __enter__(self) -> "Acceleration":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return (
            f"<Acceleration, {'on' if self._last is None else 'off'}: {self.accelerated} calls "
            f"accelerated, {self.passed_on} passed on>"
        )


def accelerate() -> Acceleration:
    """Have our engine answer pgmpy's own calls, from here on or for a ``with`` block.

    This is for code that cannot be edited. It covers exact inference, predictions, sampling, the
    reader of BIF, and the counts behind ``fit`` and the structure scores, in every thread. A
    program prints what it printed before, except where pgmpy is wrong or breaks a tie. What we
    cannot match goes to pgmpy.

    Returns
    -------
    Acceleration
        It counts the calls. Blocks may be nested, and calling this twice is harmless.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> from pgmpy.inference import VariableElimination
    >>> with rq.accelerate() as calls:
    ...     VariableElimination(rq.example_model("asia")).query(["lung"]).values
    array([0.055, 0.945])
    >>> calls.accelerated, calls.passed_on
    (1, 0)
    """
    return Acceleration()
