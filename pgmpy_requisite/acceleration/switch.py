"""Putting the stand-ins into pgmpy's classes, counting their calls, and taking them out again."""

import os
from collections.abc import Callable
from functools import wraps
from threading import RLock
from typing import Any

from .. import adapter
from ..errors import RequisiteError, TooLargeError
from ..support.warning import warn
from . import predictions, queries
from .engines import NotHandledError, forget_models

Method = Callable[..., Any]

_STAND_INS: dict[str, Method] = {
    "elimination.query": queries.query,
    "elimination.map_query": queries.map_query,
    "elimination.max_marginal": queries.max_marginal,
    "propagation.__init__": queries.start_propagation,
    "propagation.query": queries.propagated_query,
    "propagation.map_query": queries.propagated_map_query,
    "model.predict": predictions.predict,
    "model.predict_probability": predictions.predict_probability,
}


class _Switch:
    """The one set of patches, which stays in for as long as anyone wants it."""

    def __init__(self) -> None:
        self.lock = RLock()
        self.users = self.accelerated = self.passed_on = 0
        self._patches: list[tuple[adapter.KnownMethod, Method, Method]] = []

    def turn_on(self, methods: list[adapter.KnownMethod]) -> None:
        for known in () if self.users else methods:
            original = vars(known.owner)[known.name]
            patch = self._patch(original, _STAND_INS[known.role], known.name != "__init__")
            setattr(known.owner, known.name, patch)
            self._patches.append((known, original, patch))
        self.users += 1

    def turn_off(self) -> None:
        self.users -= 1
        if not self.users:
            for known, original, patch in self._patches:
                if vars(known.owner).get(known.name) is patch:  # another's patch is theirs to undo
                    setattr(known.owner, known.name, original)
            self._patches.clear()
            forget_models()

    def _patch(self, original: Method, stand_in: Method, is_counted: bool) -> Method:
        @wraps(original)
        def patch(*arguments: Any, **keywords: Any) -> Any:
            if self.users:  # a caller may have kept a bound method
                try:
                    answer = stand_in(*arguments, **keywords)
                except TooLargeError:  # pgmpy would run until the memory is gone
                    raise
                except (NotHandledError, RequisiteError, TypeError):  # pgmpy has its own errors
                    with self.lock:
                        self.passed_on += is_counted
                else:
                    with self.lock:
                        self.accelerated += is_counted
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
        How many calls, from any thread, our engine has answered and how many it has left to pgmpy.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> with rq.accelerate() as calls:
    ...     calls
    <Acceleration, on: 0 calls accelerated, 0 passed on>
    """

    def __init__(self) -> None:
        methods = adapter.known_methods()
        if methods is None:
            warn("Nothing is accelerated, because only pgmpy 1.1 and 0.1.26 are known.")
        with _switch.lock:
            _switch.turn_on(methods or [])
            self._first = _switch.accelerated, _switch.passed_on
            self._last: tuple[int, int] | None = None

    @property
    def accelerated(self) -> int:
        """The number of calls that our engine has answered."""
        return (self._last[0] if self._last else _switch.accelerated) - self._first[0]

    @property
    def passed_on(self) -> int:
        """The number of calls that were left to pgmpy."""
        return (self._last[1] if self._last else _switch.passed_on) - self._first[1]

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
                self._last = _switch.accelerated, _switch.passed_on
                _switch.turn_off()

    def __enter__(self) -> "Acceleration":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return (
            f"<Acceleration, {'off' if self._last else 'on'}: {self.accelerated} calls "
            f"accelerated, {self.passed_on} passed on>"
        )


def accelerate() -> Acceleration:
    """Have our engine answer pgmpy's own calls, from here on or for a ``with`` block.

    This is for code that cannot be edited. It covers ``VariableElimination``,
    ``BeliefPropagation``, ``CausalInference.query`` and a model's ``predict`` and
    ``predict_probability``, in every thread, also where they were imported earlier. Results and
    errors are of pgmpy's kinds, and what we do not handle goes to pgmpy.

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
