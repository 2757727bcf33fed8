"""The needed rows that are blank, in the order in which to ask for them."""

from collections.abc import Sequence
from math import isnan
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..decisions.models import Model, table_in, values_in
from ..errors import ImpossibleEvidenceError, TooLargeError
from ..network import AnyTable, State
from ..network.table import blank_table
from ..support.wording import quoted
from ..warning import InputWarning, warn
from .influence import chances, distances, movements
from .needs import Needs

MOST_ROWS = 1_000_000
# Numbers that differ only by rounding are tied. When all are, parents come first.
DIGITS = 12


class BlankRow(NamedTuple):
    """A blank row. `row` is its number, with the parents in the order of the graph."""

    node: Node
    given: dict[Node, State]
    weight: float
    row: int
    influence: float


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
                "to ask for.",
                advice="Give it fewer parents, or make it noisy-MAX, ranked or a formula.",
            )
    weights, influences = _weights_and_influences(needs, tables)
    found = [
        BlankRow(it.nodes[0], it.case(row, network.states), its[row], row, moves[row])
        for it, its, moves in zip(tables, weights, influences)
        for row in np.flatnonzero(needs.blank_rows(it)).tolist()
    ]
    distance = distances(
        network, {n for targets, _, _ in needs.questions.values() for n in targets}
    )

    def descending(number: float) -> float:
        return 1 if isnan(number) else -float(f"{number:.{DIGITS}g}")

    return sorted(
        found,
        key=lambda it: (
            descending(it.influence),
            not it.weight > 0,
            distance.get(it.node, 0),
            descending(it.weight),
        ),
    )


def _weights_and_influences(needs: Needs, tables: Sequence[AnyTable]) -> list[list[list[float]]]:
    """Return the largest of each for each row, among the queries that need its table."""
    weights, influences = ([np.full(it.height, np.nan) for it in tables] for _ in range(2))
    users, network = [{*needs.tables[table.nodes[0]]} for table in tables], needs.network
    for name, findings in needs.contexts.items():
        own = {at: tables[at] for at, names in enumerate(users) if name in names}
        try:
            found = chances(network, [*own.values()], findings) if own else []
            for at, its in zip(own, found):
                weights[at] = np.fmax(weights[at], its)
            moves: Sequence[Any] = [1.0] * len(own)
            if name in needs.questions:
                targets, _, optional = needs.questions[name]
                moves = movements(network, [*own.values()], targets, findings, optional)
            for at, its, moved in zip(own, found, moves):
                influences[at] = np.fmax(influences[at], its * moved)
        except (ImpossibleEvidenceError, TooLargeError) as error:
            warn(InputWarning(f"The rows for {quoted(name)} cannot be weighed. {error}"))
    return [[it.tolist() for it in each] for each in (weights, influences)]
