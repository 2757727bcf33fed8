"""What stands in for the methods of ``BIFReader``: our parser, with pgmpy's attributes."""

import os
from collections.abc import Callable
from contextlib import suppress
from math import prod
from typing import Any

import networkx as nx
import numpy as np

from .. import adapter
from ..formats.assembly import ModelBuilder
from ..formats.bif import parse_bif
from ..formats.remarks import Remarks
from ..network import Array
from .declining import require, require_doubles
from .plain_bif import is_plain_bif

_ODD_FILE = "the file has another layout, or a fault"


class _AsWritten(ModelBuilder):
    def distributions(self, rows: Array, are_weights: bool = False) -> Array:
        """Neither check nor rescale them."""
        return rows


class _PreparedError(Exception):
    """pgmpy's constructor has its text, and is about to make the grammar that takes so long."""


class _Preparation:
    def get_variable_grammar(self) -> None:
        raise _PreparedError


def start_reader(
    original: Callable[..., None], reader: Any, path: Any = None, *others: Any, **keywords: Any
) -> None:
    """Stand in for ``BIFReader.__init__``. pgmpy's own opens the file and drops the comments."""
    require(
        not path or (isinstance(path, str | os.PathLike) and os.path.isfile(path)), "not a file"
    )
    prepared: Any = _Preparation()
    with suppress(_PreparedError):
        original(prepared, path, *others, **keywords)
    text, release = prepared.network, adapter.release()
    require(not (prepared.include_properties and "property" in text), "properties are asked for")
    require(release and is_plain_bif(text, release), _ODD_FILE)
    builder = _AsWritten(Remarks(""))
    try:
        parse_bif(text, builder)
    except ValueError:  # ours are all of this kind, and pgmpy has other limits
        raise adapter.DoubtError(_ODD_FILE) from None
    states, parents = builder.states, builder.parents
    is_whole = builder.rows.keys() == states.keys()
    require(is_whole and len({str(node).lower() for node in states}) == len(states), _ODD_FILE)
    vars(reader).update(vars(prepared))
    reader.network_name, reader.variable_names = builder.name, [*states]
    reader.variable_states = states
    reader.variable_parents = {node: [*its] for node, its in parents.items()}
    reader.variable_edges = [[parent, node] for node, its in parents.items() for parent in its]
    reader.variable_cpds = {node: builder.rows.pop(node).T.copy() for node in parents}
    if prepared.include_properties:
        reader.variable_properties = {node: [] for node in states}
    if release != "1.1":
        adapter.defer_grammar(reader)


def get_model(reader: Any, state_name_type: Any = str) -> Any:
    """Stand in for ``BIFReader.get_model``, which scans the whole model for each arc and CPD."""
    require_doubles()
    require(
        not (reader.include_properties and any(reader.variable_properties.values())),
        "properties are asked for",
    )
    require(state_name_type in (str, int, float))
    states = {node: [*map(state_name_type, its)] for node, its in reader.variable_states.items()}
    require(states.keys() == {*reader.variable_names} == reader.variable_cpds.keys(), _ODD_FILE)
    require(all(len({*its}) == len(its) for its in states.values()), _ODD_FILE)
    arcs = [*map(tuple, reader.variable_edges)]
    require(all(len(arc) == 2 and states.keys() >= {*arc} for arc in arcs), _ODD_FILE)
    model = adapter.empty_network()
    model.add_nodes_from(reader.variable_names)
    adapter.add_arcs(model, arcs)
    require(nx.is_directed_acyclic_graph(model), _ODD_FILE)
    model.name = reader.network_name
    for node, values in sorted(reader.variable_cpds.items(), key=lambda it: it[0]):
        family = [node, *reader.variable_parents.get(node, [node])]
        require(len({*family}) == len(family) and states.keys() >= {*family}, _ODD_FILE)
        shape = [len(states[each]) for each in family]
        is_array = type(values) is np.ndarray and values.dtype == np.float64
        require(
            is_array and values.shape == (shape[0], prod(shape[1:])) and values.min() >= 0,
            _ODD_FILE,
        )
        cpd = adapter.tabular_cpd(family, [states[each] for each in family], values.reshape(shape))
        for names in (cpd.state_names, cpd.name_to_no, cpd.no_to_name):
            names[node] = names.pop(node)  # pgmpy's reader lists the parents first
        model.cpds.append(cpd)
    return model
