"""Between the models that callers hold and the forms, free of pgmpy, that files are made from."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .. import adapter
from ..ball import Node
from ..network import ROUNDING_IN_FILES, Array, Network, State, Table
from .diagram import Diagram
from .influence_diagram import InfluenceDiagram, diagram_in
from .utilities import Utility

Model = Network | Diagram


def inner(model: Any, states: Mapping[Node, Sequence[State]] | None = None) -> Model:
    """Return a view of a caller's model, with these states for nodes that have no CPD."""
    if isinstance(model, InfluenceDiagram):
        return diagram_in(model, states)
    return adapter.described_view_of(model, states)


def network_in(model: Model) -> Network:
    """Return all the nodes, arcs, states and CPDs of a model."""
    return model.network if isinstance(model, Diagram) else model


def outer(model: Model) -> Any:
    """Return a model as a pgmpy network or an `InfluenceDiagram`."""
    if isinstance(model, Diagram):
        return InfluenceDiagram._from_core(model)
    return adapter.discrete_network(model)


def snapshot(model: Model, needed: Collection[Node]) -> Model:
    """Return a copy with the whole structure and all states, but only the tables that are needed.

    A needed table that is malformed raises `InvalidModelError`. CPDs that are not tables are left.
    """
    network = network_in(model)
    present = [n for n in network.in_order(needed) if network.has_cpd(n) and network.states(n)]
    copy = network.part(
        network.parents,
        {each.nodes[0]: Table(each.nodes, each.values.copy()) for each in network.tables(present)},
    )
    if not isinstance(model, Diagram):
        return copy
    utilities = {
        node: Utility(its.parents, model.utility(node), copy.states_of(its.parents))
        for node, its in model.utilities.items()
        if node in needed
    }
    return replace(model, network=copy, utilities=utilities)


def rows_of(model: Model, node: Node, parents: Sequence[Node]) -> Array | None:
    """Return a table, if present, as a row for each combination of these parents' states.

    A row that is further from 1 than a file may be, as pgmpy allows, is rescaled.
    """
    network = network_in(model)
    if isinstance(model, Diagram) and node in model.utilities:
        order = [*map(model.utilities[node].parents.index, parents)]
        return model.utility(node).transpose(order).reshape(-1, 1)
    if not network.has_cpd(node):
        return None
    table = network.table(node)
    rows = table.values.transpose([*map(table.nodes.index, parents), 0]).reshape(-1, table.size)
    sums = rows.sum(axis=1, keepdims=True)
    scaled: Array = rows / np.where(abs(sums - 1) > ROUNDING_IN_FILES, sums, 1.0)
    return scaled
