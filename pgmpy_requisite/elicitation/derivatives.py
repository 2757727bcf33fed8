"""How much an answer moves with each number that it depends on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..adapter.signatures import (
    BayesianNetwork,
    Evidence,
    VirtualEvidence,
)
from ..ball import Node
from ..network import Array, Network, State, Table
from ..network.any_table import Piece
from ..solving import WORK_LIMIT, solver_within
from ..solving.gradients import gradients
from ..solving.products import place_of
from ..support.labels import objects
from .one_target import question_on

if TYPE_CHECKING:
    import pandas as pd

MOST_STATES_FOR_A_PRODUCT = 64
_ROUNDING = 1e-12


def sensitivity(
    model: BayesianNetwork,
    variable: Node,
    state: State,
    evidence: Evidence | None = None,
    virtual_evidence: VirtualEvidence | None = None,
    memory_limit: int | None = None,
    *,
    do: Evidence | None = None,
    work_limit: float = WORK_LIMIT,
) -> pd.DataFrame:
    """Return the derivative of P(variable=state | evidence) for each number that it may need.

    As an entry of a CPD changes, the rest of its row is scaled in proportion, or equally if it is
    all 0. All the derivatives come from one backward pass.

    Parameters
    ----------
    model : pgmpy discrete Bayesian network
        Only the requisite CPDs need be present.
    variable, state : hashable
        The answer.
    evidence, virtual_evidence, memory_limit, do, work_limit
        As for `RequisiteInference`.

    Returns
    -------
    pandas.DataFrame
        A row for each entry of each requisite CPD that is not deterministic, the largest
        derivative in size first. The columns are ``node``, ``state``, ``given`` (a dict from each
        parent to its state, which the entries of a row share), ``value`` and ``derivative``.
        ``attrs`` holds the ``variable``, the ``state`` and their ``probability``.
        The ``value`` in a blank row that the query does not need is NaN.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> frame = rq.sensitivity(rq.example_model("asia"), "lung", "yes")
    >>> frame[frame["state"] == "yes"].round(2)
        node state             given  value  derivative
    0   lung   yes  {'smoke': 'yes'}   0.10        0.50
    2   lung   yes   {'smoke': 'no'}   0.01        0.50
    4  smoke   yes                {}   0.50        0.09
    """
    import pandas as pd

    from .sensitivity_frame import SensitivityFrame

    network, findings = question_on("sensitivity", model, variable, evidence, virtual_evidence, do)
    states, index_of_states = network.states(variable), network.index(variable)
    # Without states the node has no CPD, and `gradients` will list all that are absent.
    position = index_of_states.position(state) if index_of_states else 0
    solver = solver_within(network, memory_limit, work_limit)
    probability, found, known = gradients(solver, variable, position, findings)

    parts = [
        _part(node, piece, *(_covaried(piece.table, it, known) for it in both))
        for node in network.in_order(found)
        for piece, *both in found[node]
    ]
    derivatives = _flat([part.derivatives for part in parts])
    order = np.argsort(-np.abs(derivatives), kind="stable")
    index = pd.RangeIndex(len(order))
    columns: dict[str, Any] = {
        name: pd.Series(labels[order], index, dtype=object, copy=False)
        for name, labels in _labels(network, parts).items()
    }
    columns["value"] = _flat([part.values for part in parts])[order]
    columns["derivative"] = derivatives[order]
    frame = SensitivityFrame(columns, index, copy=False)
    frame.attrs.update(variable=variable, state=(states or [])[position], probability=probability)
    return frame


class _Part(NamedTuple):
    """Rows of the result, with a column in each array for each of a piece's own rows."""

    node: Node
    piece: Piece
    values: Array
    derivatives: Array
    of_evidence: Array


class _Given(dict[Node, State]):
    """A row's parent states. They go wherever the row does, so they carry what its chart needs."""

    __slots__ = ("of_evidence", "states")
    of_evidence: Array
    states: Sequence[State]


def answer_at(entry: Any, probability: float, value: float) -> float | None:
    """Return the answer if one entry of `sensitivity` had this value, if the entry can tell.

    The answer is a ratio of two sums, and each of them is linear in the entry.
    """
    if not isinstance(entry.given, _Given):
        return None
    step = value - entry.value
    evidence = 1 + step * entry.given.of_evidence[entry.given.states.index(entry.state)]
    # Where the evidence becomes impossible, the answer has been the same all the way.
    change = step * entry.derivative / evidence if evidence > _ROUNDING else 0.0
    return float(min(1.0, max(0.0, probability + change)))


def _part(node: Node, piece: Piece, derivatives: Array, of_evidence: Array) -> _Part:
    """Return the rows for the parameters of one of a node's pieces."""
    table = piece.table
    values = table.values if table.blank is None else np.where(table.blank, np.nan, table.values)
    own = (it.reshape(table.size, -1)[:, piece.own] for it in (values, derivatives, of_evidence))
    return _Part(node, piece, *own)


def _covaried(table: Table, gradient: Array, known: Mapping[Node, Any]) -> Array:
    """Return the derivatives for a CPD, from the gradient of the entries that agree with `known`.

    `gradient` has each axis of the table, with a length of 1 for the nodes that are known.
    """
    own, *given = place_of(table.nodes, known)
    rows = table.values[(slice(None), *given)]
    padded = np.zeros(rows.shape)
    padded[own] = gradient
    slopes, shares = padded.reshape(table.size, -1), rows.reshape(table.size, -1)
    rest, moved = _sum_of_others(shares), _sum_of_others(shares * slopes)
    if not rest.all():
        moved = np.where(rest > 0, moved, _sum_of_others(slopes))
        rest = np.where(rest > 0, rest, table.size - 1)
    derivatives = np.zeros(table.values.shape)
    derivatives[(slice(None), *given)] = (slopes - moved / rest).reshape(rows.shape)
    return derivatives


def _sum_of_others(columns: Array) -> Array:
    """Return, for each entry, the sum of the rest of its column."""
    # Taking each entry from the total would lose a tiny rest beside an entry near 1.
    if len(columns) <= MOST_STATES_FOR_A_PRODUCT:
        return (1 - np.eye(len(columns))) @ columns
    others = np.zeros(columns.shape)
    np.cumsum(columns[:-1], axis=0, out=others[1:])
    others[-2::-1] += np.cumsum(columns[:0:-1], axis=0)
    return others


def _flat(tables: Sequence[Array]) -> Array:
    """Return the entries of some CPDs, row by row."""
    return np.concatenate([np.empty(0), *(table.T.ravel() for table in tables)])


def _labels(network: Network, parts: Sequence[_Part]) -> dict[str, Any]:
    """Return the node, the state and the parents' states of each entry, in the order of `_flat`."""
    states = [objects(())]
    given: list[dict[Node, State]] = []
    for node, piece, values, _, of_evidence in parts:
        parents = piece.table.nodes[1:]
        own, *others = network.states_of([node, *parents])
        states.append(np.tile(objects(own), values.size // len(own)))
        pairs = [[(parent, state) for state in its] for parent, its in zip(parents, others)]
        rows, own = objects(map(_Given, product(*pairs)))[piece.own].tolist(), [*own]
        for row, slopes in zip(rows, of_evidence.T):
            row.of_evidence, row.states = slopes, own
        given += rows
    entries = np.array([part.values.size for part in parts], int)
    widths = np.array([len(part.values) for part in parts], int)
    return {
        "node": objects(part.node for part in parts).repeat(entries),
        "state": np.concatenate(states),
        "given": objects(given).repeat(widths.repeat(entries // widths)),
    }
