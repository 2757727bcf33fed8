"""Likelihoods as callers give them, checked and put in the order of a node's states."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..ball import Node
from ..errors import RequisiteError
from ..support.labels import labelled_axes
from ..support.wording import listed, quoted
from .any_table import Array
from .states import StateIndex
from .unnamed import refuse_positions, warn_read_as_states

# A float keeps all its digits down to about e to this power.
LEAST_LOG = -690.0


class Numbered(dict[int, float]):
    """A factor's weights under 0, 1, ... A copy of one whose states were not named has those."""


def read_weights(node: Node, index: StateIndex | None, weights: Any) -> Array:
    """Return a likelihood as an array in the order of the node's states, if those are known."""
    subject = f"The virtual evidence on {quoted(node)}"
    numbers = weights
    labels: Sequence[Any] | None = None
    if isinstance(weights, dict) or (hasattr(weights, "items") and not hasattr(weights, "shape")):
        labels, numbers = [*weights], [*weights.values()]
    try:
        array = np.array(numbers, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise RequisiteError(f"{subject} must be numbers, one for each state.") from None
    axes = labelled_axes(weights)
    if array.ndim == 2 and array.shape[1] == 1:  # a column, as a TabularCPD takes it
        array = array[:, 0]
    elif array.ndim == 2 and len(array) == 1 and axes:  # a row of a frame
        array, axes = array[0], axes[1:]
    is_masked = (
        np.any(getattr(weights, "mask", False)) if isinstance(weights, np.ndarray) else False
    )
    if array.ndim != 1 or is_masked or not (np.isfinite(array) & (array >= 0)).all():
        raise RequisiteError(f"{subject} must be one finite weight of 0 or more for each state.")
    if index is None:
        return array
    labels = axes[0].labels if axes else labels
    as_listed = [*range(len(array))]
    positions = as_listed if labels is None else [*map(index.position, labels)]
    if sorted(positions) != [*range(len(index.states))]:
        raise RequisiteError(f"{subject} needs one weight for each of {listed(index.states)}.")
    ordered: Array = array[np.argsort(positions)]
    if labels is not None and [*labels] == as_listed and not np.array_equal(ordered, array):
        _doubt(index, weights, labels)
    return ordered


def _doubt(index: StateIndex, weights: Any, labels: Any) -> None:
    """Refuse or warn of the labels 0, 1, ... where they may be positions, and not states."""
    advice = (
        "Give it as {node: {state: weight}}, or as {node: [weights]} in the order of the states."
    )
    if isinstance(weights, Numbered) or isinstance(labels, range):
        refuse_positions("The virtual evidence", index.node, index.states, advice, RequisiteError)
    if [type(it) for it in index.states] != [*map(type, labels)]:
        warn_read_as_states("The virtual evidence", index.node, index.states, advice)


def scaled(weights: Array) -> list[Array]:
    """Return vectors whose product is the weights over the largest of them.

    That is one vector, unless the weights span more than a float can hold.
    """
    with np.errstate(divide="ignore", under="ignore"):
        largest, logs = weights.max(), np.log(weights)
        return [weights / largest] if _count_of_roots(logs) == 1 else roots_of(logs)


def roots_of(logs: Array) -> list[Array]:
    """Return the same, given the logarithms of the weights."""
    roots = _count_of_roots(logs)
    return [np.exp((logs - logs.max()) / roots)] * roots


def _count_of_roots(logs: Array) -> int:
    return int((logs[logs > -np.inf].min() - logs.max()) // LEAST_LOG) + 1
