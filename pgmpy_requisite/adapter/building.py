"""pgmpy's objects made from ours.

pgmpy's ``add_edge`` and ``add_cpds`` scan the whole model at every call. What they would check is
already known here, so models are filled through networkx and the list of CPDs.
"""

import warnings
from collections.abc import Iterable, Sequence
from copy import copy, deepcopy
from typing import Any

from ..ball import Node
from ..errors import InvalidModelError
from ..network import Network
from ..network.owner import Owner, network_owned_by
from .gaussian import LinearGaussian
from .kinds import Kind, is_a, known_base, require_digraph
from .parts import DESCRIPTION_ATTRIBUTE, POSITION_ATTRIBUTE, STATES_ATTRIBUTE, cpds_by_node
from .tables import cpd_of

# What networkx puts on a subgraph view or a frozen graph.
_VIEW_ATTRIBUTES = {"_graph", "_NODE_OK", "_EDGE_OK", "frozen"}


def inference_base() -> type:
    """Return pgmpy's base class for inference engines."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # pgmpy warns about its own imports
        from pgmpy.inference import Inference

    base: type = Inference
    return base


def gaussian_cpd(node: Node, equation: LinearGaussian) -> Any:
    """Return a ``LinearGaussianCPD``."""
    from pgmpy.factors.continuous import LinearGaussianCPD

    beta = [equation.intercept, *equation.slopes.values()]
    return LinearGaussianCPD(node, beta, equation.spread, list(equation.slopes))


def add_arcs(model: Any, arcs: Iterable[tuple[Node, Node]]) -> None:
    """Add arcs as pgmpy would, but without its search for a cycle."""
    from networkx import DiGraph

    DiGraph.add_edges_from(model, arcs, weight=None)


def empty_network() -> Any:
    """Return the installed pgmpy's discrete Bayesian network."""
    from pgmpy import models

    model = (getattr(models, "DiscreteBayesianNetwork", None) or models.BayesianNetwork)()
    require_digraph(type(model))
    cpds_by_node(model)  # both refuse the class of a pgmpy that we do not know
    return model


def discrete_network(network: Network, has_stand_ins: bool = False) -> Any:
    """Return a network as pgmpy's. Its blank rows hold NaN, unless it `has_stand_ins`."""
    from networkx import DiGraph

    if None in network.parents:  # which only a damaged file can give
        raise InvalidModelError("None cannot be the name of a node.")
    DiGraph.add_nodes_from(model := empty_network(), network.parents)
    add_arcs(model, [(parent, node) for node, its in network.parents.items() for parent in its])
    model.cpds.extend(cpds_of(network, has_stand_ins))
    for node in network.parents:
        if not network.has_cpd(node) and (states := network.states(node)):
            model.nodes[node][STATES_ATTRIBUTE] = list(states)
    for node, text in network.descriptions.items():
        model.nodes[node][DESCRIPTION_ATTRIBUTE] = text
    for node, position in network.positions.items():
        model.nodes[node][POSITION_ATTRIBUTE] = position
    if network.name:
        model.name = network.name
    if network.latents:
        model.latents = set(network.latents)
    return model


def cpds_of(network: Network, has_stand_ins: bool = False) -> list[Any]:
    """Return a ``TabularCPD`` for each of a network's tables."""
    tables = map(network.table, filter(network.has_cpd, network.parents))
    return [
        cpd_of(
            each, network.states_of(each.nodes), network.provenance_of(each.nodes[0]), has_stand_ins
        )
        for each in tables
    ]


def submodel(
    model: Any,
    nodes: Sequence[Node],
    arcs: Iterable[tuple[Node, Node]],
    cpds: Iterable[Any],
    is_rewired: bool = False,
) -> Any:
    """Return a model of the same class with just these of its nodes and arcs, and these CPDs.

    Attributes of the graph, its nodes and its arcs are copied, and with them pgmpy's roles.
    ``NaiveBayes`` relies on its own arcs, so if they have changed it gives way to its base class.
    A draft gives way to pgmpy's discrete network.
    """
    from networkx import DiGraph

    if isinstance(model, Owner):
        parents: dict[Node, list[Node]] = {node: [] for node in nodes}
        for parent, node in arcs:
            parents[node].append(parent)
        part = discrete_network(network_owned_by(model).part(parents, {}))
        part.cpds = list(cpds)
        return part
    is_naive = is_a(model, "pgmpy.NaiveBayes")
    part = known_base(model)[0]() if is_naive and is_rewired else _empty_like(model)
    part.graph.update(_copied(model.graph))
    new_arc = {"weight": None} if is_a(model, "pgmpy.DAG") else {}  # as add_edge makes it
    # Pairs of a node and its attributes cannot be mistaken for nodes, because a dict has no hash.
    DiGraph.add_nodes_from(part, [(node, _copied(model._node[node])) for node in nodes])
    DiGraph.add_edges_from(part, [(u, v, _copied(model._succ[u].get(v, new_arc))) for u, v in arcs])
    if "latents" in vars(model):  # before pgmpy 1.1 made it a role
        part.latents = set(model.latents).intersection(nodes)
    if is_naive and not is_rewired:
        part.features = set(model.features).intersection(nodes)
        part.dependent = model.dependent if model.dependent in part else None
    if known_base(model)[1] is not Kind.STRUCTURE:
        part.cpds = list(cpds)
    return part


def _empty_like(model: Any) -> Any:
    """Return an empty model of the same class.

    A subclass's constructor may need arguments or add nodes, so only its base's is run. The
    attributes that the subclass adds are copied.
    """
    cls = type(model)
    empty = object.__new__(cls)
    base: Any = known_base(model)[0]
    base.__init__(empty)
    for name, value in vars(model).items():
        if name not in vars(empty) and name not in _VIEW_ATTRIBUTES and not _is_graphs(name):
            vars(empty)[name] = _copy_of(value, {id(model): empty})
    return empty


def _is_graphs(name: str) -> bool:
    """Return whether networkx keeps something under this name, such as a cached view."""
    from networkx import DiGraph

    return hasattr(DiGraph, name)


def _copied(attributes: dict[str, Any]) -> dict[str, Any]:
    return {name: value if value is None else copy(value) for name, value in attributes.items()}


def _copy_of(value: object, replacements: dict[int, Any]) -> object:
    try:
        return deepcopy(value, replacements)
    except TypeError:  # a lock, an open file: there is only one of it
        return value
