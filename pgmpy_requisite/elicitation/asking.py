"""The needed rows that are blank, in the order in which to ask for them."""

from collections.abc import Sequence
from math import isnan
from typing import NamedTuple

import numpy as np

from ..ball import Node
from ..decisions.models import Model, table_in, values_in
from ..errors import ImpossibleEvidenceError, TooLargeError
from ..network import AnyTable, Array, State
from ..network.blanks import given_states
from ..network.evidence import Findings
from ..network.table import blank_table
from ..solving.joints import joints_with_stand_ins
from ..support.warning import warn
from ..support.wording import quoted
from .needs import Needs

MOST_ROWS = 1_000_000
# Weights that differ only by rounding are tied, and then parents come first.
DIGITS = 12


class BlankRow(NamedTuple):
    """A blank row. `row` is its number, with the parents in the order of the graph."""

    node: Node
    given: dict[Node, State]
    weight: float
    row: int


def blank_rows_of(model: Model, needs: Needs, nodes: Sequence[Node]) -> list[BlankRow]:
    """Return the needed blank rows of those of these nodes whose states are known."""
    network, tables = needs.network, []
    for node in nodes:
        parents = [*network.parents[node]]
        own, *others = network.states_of([node, *parents])
        if table := table_in(model, node):
            tables.append(table.arranged(parents))
        elif None not in others and (own or node in values_in(model)):
            tables.append(blank_table((node, *parents), [len(own or "1"), *map(len, others)]))
        if tables and tables[-1].height > MOST_ROWS:
            raise TooLargeError(
                f"The table of {quoted(node)} has more than {MOST_ROWS:,} rows, which is too many "
                "to ask for. Give it fewer parents, or make it noisy-MAX."
            )
    found = [
        BlankRow(it.nodes[0], given_states(network, it.given(row)), float(weights[row]), row)
        for it, weights in zip(tables, _weights(needs, tables))
        for row in np.flatnonzero(needs.blank_rows(it)).tolist()
    ]
    return sorted(
        found, key=lambda it: 1 if isnan(it.weight) else -float(f"{it.weight:.{DIGITS}g}")
    )


def _weights(needs: Needs, tables: Sequence[AnyTable]) -> list[Array]:
    """Return the largest chance that each row has, among the queries that need its table."""
    weights = [np.full(table.height, np.nan) for table in tables]
    users = [{*needs.tables[table.nodes[0]]} for table in tables]
    for name, findings in needs.contexts.items():
        own = [at for at, names in enumerate(users) if name in names]
        try:
            chances = _chances(needs, [tables[at] for at in own], findings) if own else []
        except (ImpossibleEvidenceError, TooLargeError) as error:
            warn(f"The rows for {quoted(name)} cannot be weighed. {error}")
            continue
        for at, its in zip(own, chances):
            weights[at] = np.fmax(weights[at], its)
    return weights


def _chances(needs: Needs, tables: Sequence[AnyTable], findings: Findings) -> list[Array]:
    pieces = [table.factors().pieces for table in tables]
    scopes = [piece.table.nodes[1:] for its in pieces for piece in its]
    joints = iter(joints_with_stand_ins(needs.network, scopes, findings))
    chances = [np.empty(table.height) for table in tables]
    for own, its in zip(chances, pieces):
        for piece in its:
            own[piece.rows] = next(joints).ravel()[piece.own]
    return chances
