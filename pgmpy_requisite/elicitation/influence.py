"""How likely each row of a table is to apply, and how far the answers can move with it.

Both are worked out with stand-ins for all that is blank.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..network import AnyTable, Array, Network
from ..network.evidence import Findings
from ..network.graph_order import with_ancestors
from ..solving.joints import joints_with_stand_ins
from ..solving.products import spread

_OWN, _ROUNDING = object(), 1e-12


class _Part(NamedTuple):
    """Some rows of a table, which are the `own` combinations of the states of these parents."""

    table: int
    parents: tuple[Node, ...]
    own: Any
    rows: Any


def _parts(tables: Sequence[AnyTable]) -> Iterator[_Part]:
    for at, table in enumerate(tables):
        if table.has_distributions:
            for piece in table.factors().pieces:
                yield _Part(at, piece.table.nodes[1:], piece.own, piece.rows)
        else:  # a judgement applies in every case
            yield _Part(at, (), 0, slice(None))


def chances(network: Network, tables: Sequence[AnyTable], findings: Findings) -> list[Array]:
    """Return the probability of the parents' states of each row."""
    parts, found = [*_parts(tables)], [np.empty(table.height) for table in tables]
    joints = joints_with_stand_ins(network, [it.parents for it in parts], findings)
    for part, joint in zip(parts, joints):
        found[part.table][part.rows] = joint.ravel()[part.own]
    return found


def movements(
    network: Network,
    tables: Sequence[AnyTable],
    targets: Collection[Node],
    findings: Findings,
    optional: Collection[Node],
) -> list[Array]:
    """Return, for each row, the most that a probability of a target moves with the node's state.

    A row above a finding also decides how likely its parents' states are thought to be, so there
    it counts how far those move a target.
    """
    found = [np.full(table.height, float(table.nodes[0] in targets)) for table in tables]
    parts = [it for it in _parts(tables) if tables[it.table].nodes[0] not in targets]
    seen = [*findings.observed.keys() - findings.intervened, *findings.weights, *optional]
    above = with_ancestors(network.parents, seen)
    for target in targets if parts else ():
        families = [(*it.parents, tables[it.table].nodes[0]) for it in parts]
        scopes = [(*dict.fromkeys((target, *family)),) for family in families]
        joints = joints_with_stand_ins(network, scopes, findings)
        for part, family, joint in zip(parts, families, joints):
            if target in family:  # it gets an axis of its own
                others = [node for node in family if node != target]
                same = spread([_OWN, target], np.eye(len(joint)), [_OWN, *family])
                joint = spread([target, *others], joint, family) * same
            moved = _moved(joint.reshape(len(joint), -1, joint.shape[-1]), family[-1] in above)
            rows = found[part.table]
            rows[part.rows] = np.maximum(rows[part.rows], moved[part.own])
    return found


def _moved(joint: Array, is_above_a_finding: bool) -> Array:
    """Return that for each row, given the joint of a target, the row and the node."""
    with np.errstate(invalid="ignore"):
        given = joint / joint.sum(axis=0)
        moved = np.fmax.reduce(given, axis=2) - np.fmin.reduce(given, axis=2)
        if is_above_a_finding:
            by_row = joint.sum(axis=2)
            shift = by_row / by_row.sum(axis=0) - by_row.sum(axis=1, keepdims=True)
            moved = np.fmax(moved, abs(shift))
    most = np.fmax.reduce(moved)
    return np.where(most > _ROUNDING, most, 0.0)


def distances(network: Network, targets: Collection[Node]) -> dict[Node, int]:
    """Return how many arcs, in either direction, lie between each node and the nearest target."""
    found, queue = dict.fromkeys(targets, 0), [*targets]
    for node in queue:
        for other in (*network.parents[node], *network.children[node]):
            if other not in found:
                found[other] = found[node] + 1
                queue.append(other)
    return found
