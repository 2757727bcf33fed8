"""What stands in for the methods of ``BayesianModelSampling``, with the very draws of pgmpy.

For each node, pgmpy sorts the distinct rows that its cases need. Row by row, the cases then take
numbers from NumPy's global stream, and ``choice`` finds each in the row's running sums.
"""

from collections.abc import Collection, Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import adapter
from ..ball import Node
from ..network import Array
from .declining import require
from .models import KnownModel, known_model

WEIGHT = "_weight"
ROOT_TOLERANCE = 1e-3 - 1e-9  # pgmpy rescales the rows of other nodes, but refuses a root's
STALE = "the model has been edited since the sampler was made"
FEW_STATES = 12  # up to here, a pass for each state is quicker than a search for each case
Codes = NDArray[Any]


def _checked(sampler: Any, size: Any) -> KnownModel:
    known = known_model(sampler.model, with_numbers=True)
    cpds, is_old = known.checked.cpds, adapter.release() == "0.1.26"
    require(isinstance(size, Integral) and not isinstance(size, bool) and int(size) > 0)
    require(
        cpds and not any(isinstance(it, tuple) or it == WEIGHT for it in cpds),
        "a node is named by a tuple",
    )
    require(cpds.keys() >= {*known.model.latents}, "a latent is not a node")
    earlier = set[Node]()
    for node in sampler.topological_order:
        require(node in cpds and node not in earlier, STALE)
        cpd = cpds[node].cpd
        is_current = earlier.issuperset(parents := cpd.variables[1:])
        is_current &= sampler.cardinality[node] == cpd.cardinality[0]
        require(is_current, STALE)
        require(parents or cpds[node].row_error < ROOT_TOLERANCE, "a root's row is off 1")
        if is_old:  # it takes a parent's position for a state's name, if there is such a state
            numbers = cpd.name_to_no[node]
            is_plain = all(numbers.get(at, at) == at for at in range(len(numbers)))
            require(is_plain, "states are numbered otherwise than from 0")
        earlier.add(node)
    require(len(earlier) == len(cpds), STALE)
    return known


def _rows_for(cpd: Any, codes: Mapping[Node, Codes], size: int) -> tuple[Array, Codes]:
    """Return the distinct rows that the cases need, in pgmpy's order, and the one for each case."""
    values = cpd.values
    if values.ndim == 1:
        return values[np.newaxis].copy(), np.zeros(size, np.uint8)
    height, column = values[0].size, np.zeros(size, np.intp)
    for parent, count in zip(cpd.variables[1:], values.shape[1:]):
        column *= count
        column += codes[parent]
    is_used = np.zeros(height, bool)
    is_used[column] = True
    rows = np.ascontiguousarray(values.reshape(-1, height)[:, is_used].T)
    rows /= rows.sum(axis=1, keepdims=True)
    order = np.lexsort(rows.T[::-1])
    rows = rows[order]
    is_new = np.append(True, (rows[1:] != rows[:-1]).any(axis=1))
    row_of = np.zeros(height, np.min_scalar_type(len(rows)))  # narrow keys get a radix sort
    row_of[np.flatnonzero(is_used)[order]] = is_new.cumsum() - 1
    return rows[is_new], row_of.take(column)


def _drawn(rows: Array, row_of: Codes) -> Codes:
    """Return a state for each case."""
    for at in np.flatnonzero(rows.sum(axis=1) != 1):
        rows[at] = adapter.adjusted_weights(rows[at])
    sums = rows.cumsum(axis=1)
    sums /= sums[:, -1:].copy()
    counts, width = np.bincount(row_of, minlength=len(rows)), rows.shape[1]
    numbers = np.random.random_sample(len(row_of))
    in_order = np.zeros(len(row_of), np.min_scalar_type(width))
    if width <= FEW_STATES:
        for bounds in sums.T[:-1]:
            in_order += bounds.repeat(counts) <= numbers
    else:
        ends = counts.cumsum().tolist()
        for its, start, end in zip(sums, [0, *ends], ends):
            in_order[start:end] = its.searchsorted(numbers[start:end], side="right")
    states = np.empty_like(in_order)
    states[row_of.argsort(kind="stable")] = in_order
    return states


def _named(codes: Codes, names: Mapping[int, Any]) -> Any:
    """Return the states, in the type that pandas gives those of them that occur."""
    occurs = np.bincount(codes) > 0
    cells = pd.Series(np.flatnonzero(occurs)).map(names)
    taken = cells.array.take(codes if occurs.all() else (occurs.cumsum() - 1).take(codes))
    return pd.Series(taken, dtype=cells.dtype, copy=False)


def _sample(
    sampler: Any, known: KnownModel, size: int, seed: Any, observed: Mapping[Node, int] | None
) -> pd.DataFrame:
    """Draw the cases. With any `observed`, even none, they have weights."""
    if seed is not None:
        np.random.seed(seed)
    codes: dict[Node, Codes] = {}
    weights = np.ones(0 if observed is None else size)
    for node in sampler.topological_order:
        rows, row_of = _rows_for(known.checked.cpds[node].cpd, codes, size)
        if observed and node in observed:
            codes[node] = np.full(size, observed[node], np.min_scalar_type(rows.shape[1]))
            weights *= rows[:, observed[node]].take(row_of)
        else:
            codes[node] = _drawn(rows, row_of)
    nodes = [*sampler.model]
    columns = [_named(codes.pop(node), sampler.state_names_map[node]) for node in nodes]
    frame = pd.DataFrame(dict(enumerate(columns)), copy=False)
    frame.columns = pd.Index(nodes)
    if observed is not None:
        frame.insert(len(nodes), WEIGHT, weights)
    return frame


def _shown(frame: pd.DataFrame, model: Any, include_latents: bool) -> pd.DataFrame:
    return frame if include_latents or not model.latents else frame.drop(columns=[*model.latents])


def forward_sample(
    sampler: Any,
    size: Any = 1,
    include_latents: bool = False,
    seed: Any = None,
    show_progress: bool = True,
    partial_samples: Any = None,
    n_jobs: int = -1,
) -> pd.DataFrame:
    """Stand in for ``forward_sample``, and so for ``rejection_sample`` and ``simulate``."""
    require(partial_samples is None, "partial samples are given")
    known = _checked(sampler, size)
    return _shown(_sample(sampler, known, int(size), seed, None), known.model, include_latents)


def likelihood_weighted_sample(
    sampler: Any,
    evidence: Any = (),
    size: Any = 1,
    include_latents: bool = False,
    seed: Any = None,
    show_progress: bool = True,
    n_jobs: int = -1,
) -> pd.DataFrame:
    """Stand in for ``likelihood_weighted_sample``."""
    known = _checked(sampler, size)
    require(isinstance(evidence, Collection))
    require(all(isinstance(it, tuple | list) and len(it) == 2 for it in evidence))
    known.require_states(evidence)
    observed = {node: known.checked.states(node).index(state) for node, state in evidence}
    return _shown(_sample(sampler, known, int(size), seed, observed), known.model, include_latents)
