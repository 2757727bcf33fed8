"""The same call with and without `accelerate`, and all that a program could see of it."""

import logging
import re
import warnings
from contextlib import contextmanager
from functools import cache

import numpy as np
import pandas as pd
import pgmpy
from pgmpy.factors.discrete import DiscreteFactor
from pgmpy.readwrite import BIFReader

import pgmpy_requisite as rq
from tests.networks import IS_LEGACY, cpd, network, random_rows

RELEASE = pgmpy.__version__[:3]
_GRAMMARS = {
    name: cache(getattr(BIFReader, name))
    for name in ("get_variable_grammar", "get_probability_grammar")
}
STATES = [
    lambda size: [f"s{at}" for at in range(size)][::-1],
    lambda size: [*range(size)],
    lambda size: [*range(size, 0, -1)],
    lambda size: [True, False] if size == 2 else [at / 2 for at in range(size)],
]


def drawn_network(rng, sizes=(1, 2, 2, 2, 3, 3, 4), digits=None, is_connected=False):
    """Return one that pgmpy takes, with zeros and functions. Rounding puts its rows off 1."""
    names = [f"N{at}" for at in rng.permutation(rng.integers(3, 8))]
    # The samplers and junction trees of pgmpy 0.1.26 confuse states with their positions.
    namings = STATES[1:2] if IS_LEGACY and is_connected else STATES[: 2 if IS_LEGACY else None]
    states = {name: pick(rng, *namings)(int(rng.choice(sizes))) for name in names}
    cpds = []
    for at, name in enumerate(names):
        count = rng.integers(is_connected, 4)
        parents = [names[k] for k in rng.permutation(at)[:count]]
        height = int(np.prod([len(states[parent]) for parent in parents]))
        kind = rng.choice(["plain", "plain", "plain", "function", "zeros"])
        rows = random_rows(rng, height, len(states[name]), kind)
        cpds.append(cpd(name, parents, rows.round(digits) if digits else rows, states))
    return network(*(cpds[at] for at in rng.permutation(len(cpds))))


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def make_each_grammar_once(assign):
    """pgmpy takes most of a second to make the same grammar for each reader of BIF."""
    for name, make in _GRAMMARS.items():
        assign(BIFReader, name, lambda _, make=make: make(None))


@contextmanager
def _log():
    lines, handler, logger = [], logging.Handler(), logging.getLogger("pgmpy")
    handler.emit = lambda record: lines.append(record.getMessage())
    logger.addHandler(handler)
    try:
        yield lines
    finally:
        logger.removeHandler(handler)


def _is_about_pgmpys_code(warning):
    """Return whether a library warns that pgmpy uses it in a way that it will drop."""
    is_pandas = (
        "future version" in str(warning.message) and "pgmpy_requisite" not in warning.filename
    )
    return is_pandas or issubclass(warning.category, DeprecationWarning)


def outcome(call):
    """Return the answer or the error, the warnings, pgmpy's log, and NumPy's next number."""
    np.random.seed(0)
    with warnings.catch_warnings(record=True) as caught, _log() as lines:
        warnings.simplefilter("always")
        try:
            answer = call()
        except Exception as error:
            answer = type(error), re.sub("0x[0-9a-f]+", "", str(error))
    shown = {str(it.message) for it in caught if not _is_about_pgmpys_code(it)}
    if isinstance(answer, DiscreteFactor | dict):  # its junction tree divides 0 by 0 on purpose
        shown.discard("invalid value encountered in divide")
    return answer, shown, lines, np.random.random_sample()


def _takes_edits(frame):
    try:
        for at in range(frame.shape[1] * bool(len(frame))):
            frame.iloc[0, at] = frame.iloc[0, at]
    except ValueError:
        return False
    return True


def assert_alike(ours, theirs, atol):
    assert type(ours) is type(theirs), (ours, theirs)
    if isinstance(ours, pd.DataFrame):
        closeness = {"atol": atol, "rtol": 0} if atol else {"check_exact": True}
        pd.testing.assert_frame_equal(
            ours, theirs, check_index_type=True, check_column_type=True, **closeness
        )
        assert _takes_edits(ours) or not _takes_edits(theirs)
    elif isinstance(ours, np.ndarray | float):
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=atol)
        assert np.shape(ours) == np.shape(theirs)
        assert np.asarray(ours).dtype == np.asarray(theirs).dtype
    elif isinstance(ours, DiscreteFactor):
        assert_alike(dict(sorted(vars(ours).items())), dict(sorted(vars(theirs).items())), atol)
    elif isinstance(ours, dict):
        assert_alike([*ours.items()], [*theirs.items()], atol)
    elif isinstance(ours, list | tuple):
        assert len(ours) == len(theirs), (ours, theirs)
        for pair in zip(ours, theirs):
            assert_alike(*pair, atol)
    else:
        assert ours == theirs, (ours, theirs)


def assert_same(call, atol=0, is_counted=True):
    """Hold a call to pgmpy, and return the reasons for which any of it was passed on."""
    theirs = outcome(call)
    with rq.accelerate() as calls:
        ours = outcome(call)
    assert_alike(ours, theirs, atol)
    assert calls.accelerated + calls.passed_on or not is_counted
    return {*calls.to_frame().reason} - {""}
