"""Between the models that callers hold and the forms, free of pgmpy, that files are made from."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from .. import adapter
from ..ball import Node
from ..errors import RequisiteError
from ..network import ROUNDING_IN_FILES, AnyTable, Array, Network, State
from ..network.blanks import table_or_blank
from ..network.table import can_be_built
from ..support.wording import counted, quoted, shortened
from ..warning import InputWarning, warn
from .diagram import Diagram
from .influence_diagram import InfluenceDiagram, diagram_in
from .utilities import Utility

Model = Network | Diagram
Blanks = Literal["nan", "uniform"]


def inner(model: Any, states: Mapping[Node, Sequence[State]] | None = None) -> Model:
    """Return a view of a caller's model, with these states for nodes that have no CPD."""
    if isinstance(model, InfluenceDiagram):
        return diagram_in(model, states)
    return adapter.described_view_of(model, states)


def network_in(model: Model) -> Network:
    """Return all the nodes, arcs, states and CPDs of a model."""
    return model.network if isinstance(model, Diagram) else model


def outer(model: Model, has_stand_ins: bool = False) -> Any:
    """Return a model as a pgmpy network or an `InfluenceDiagram`."""
    if isinstance(model, Diagram):
        return InfluenceDiagram._from_core(model)
    return adapter.discrete_network(model, has_stand_ins)


def for_pgmpy(model: Model, blanks: Blanks, absent: Sequence[Node] = ()) -> Any:
    """Return `outer`, with a warning that names the blank rows and the `absent` tables."""
    if not isinstance(blanks, str) or blanks not in ("nan", "uniform"):
        raise RequisiteError(f'`blanks` is "nan" or "uniform", not {blanks!r:.60}.')
    if blanks == "uniform" and isinstance(model, Network):
        model = with_blank_tables(model)
    rows = [blank_rows_in(model)] * (blanks == "nan")
    if words := shortened([*filter(None, rows), *(f"all of {quoted(node)}" for node in absent)]):
        warning = InputWarning(f"These are blank: {words}.")
        if isinstance(model, Network):
            warning = InputWarning(
                f"These are blank, so pgmpy's own engines will refuse the model: {words}.",
                advice="This package answers each query that needs none of them, and prune() gives "
                "pgmpy a model for such a query.",
            )
        warn(warning)
    return outer(model, blanks == "uniform")


def with_blank_tables(network: Network) -> Network:
    """Return a copy in which each node without a table has a blank one, if that can be built."""
    tables = {}
    for node, parents in network.parents.items():
        states = network.states_of([node, *parents])
        if network.has_cpd(node) or (all(states) and can_be_built([*map(len, states)])):
            tables[node] = table_or_blank(network, node)
    return network.part(network.parents, tables)


def snapshot(model: Model, needed: Collection[Node]) -> Model:
    """Return a copy with the whole structure and all states, but only the tables that are needed.

    A needed table that is malformed raises `InvalidModelError`. CPDs that are not tables are left.
    """
    network = network_in(model)
    present = [n for n in network.in_order(needed) if network.has_cpd(n) and network.states(n)]
    copy = network.part(
        network.parents,
        {each.nodes[0]: each.copy() for each in network.tables(present)},
    )
    if not isinstance(model, Diagram):
        return copy
    utilities = {
        node: Utility(its.parents, model.utility(node), copy.states_of(its.parents))
        for node, its in model.utilities.items()
        if node in needed
    }
    return replace(model, network=copy, utilities=utilities)


def values_in(model: Model) -> Collection[Node]:
    """Return a model's value nodes."""
    return model.timeline.values if isinstance(model, Diagram) else ()


def has_table(model: Model, node: Node) -> bool:
    """Return whether a node has a CPD or a utility."""
    return model.has_table(node) if isinstance(model, Diagram) else model.has_cpd(node)


def table_in(model: Model, node: Node) -> AnyTable | None:
    """Return that, a utility as a table with one column."""
    return model.table(node) if has_table(model, node) else None


def without_tables(model: Model) -> list[Node]:
    """Return the chance and value nodes that have none."""
    decisions = {*model.timeline.decisions} if isinstance(model, Diagram) else ()
    return [n for n in network_in(model).parents if n not in decisions and not has_table(model, n)]


def rows_of(model: Model, table: AnyTable) -> Array:
    """Return a table's rows, rescaled where they are further from 1 than a file may be."""
    rows = table.rows()
    if isinstance(model, Diagram) and table.nodes[0] in model.utilities:
        return rows
    sums = rows.sum(axis=1, keepdims=True)
    scaled: Array = rows / np.where(abs(sums - 1) > ROUNDING_IN_FILES, sums, 1.0)
    return scaled


def blank_rows_in(model: Model) -> str:
    """Return how many rows of which tables are blank, in words, or nothing if none is."""
    network = network_in(model)
    nodes = (n for n in network.parents if network.provenance_of(n).pruning != "placeholder")
    tables = filter(None, (table_in(model, node) for node in nodes))
    counts = {it.nodes[0]: len(it.blank_rows({})) for it in tables if it.has_blanks}
    return shortened([f"{counted(n, 'row')} of {quoted(node)}" for node, n in counts.items()])
