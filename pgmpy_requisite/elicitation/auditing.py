"""`audit`: its arguments checked, and the needs found."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..adapter import TabularView, require_names
from ..adapter.signatures import (
    Graph,
    Nodes,
    Observed,
)
from ..ball import Node
from ..decisions import Diagram, InfluenceDiagram
from ..decisions.models import Model, inner, network_in
from ..errors import InvalidModelError, RequisiteError
from ..network import State, checked_states
from ..support.text_files import FilePath
from ..support.wording import listed, quoted
from .needs import needs_of_diagram, needs_of_queries
from .queries import Query, read_queries
from .report import Audit


def audit(
    model: Graph | InfluenceDiagram,
    queries: Query | Iterable[Query] | FilePath | None = None,
    states: Mapping[Node, Sequence[State]] | None = None,
    deterministic: Nodes | None = None,
    evidence: Observed | None = None,
) -> Audit:
    """Find the tables and rows that must be elicited for some queries, or for a decision problem.

    Parameters
    ----------
    model : pgmpy Bayesian network or DAG, networkx.DiGraph, or InfluenceDiagram
        With all of its CPDs, some, or none.
    queries : Query, list of Query, or path
        A path is a TOML file, as for `read_queries`. An influence diagram takes no queries.
    states : mapping, optional
        ``{node: [names]}`` for the nodes whose states the model does not name. Counting
        parameters and writing a workbook need them.
    deterministic : collection of nodes, optional
        As in `requisite`.
    evidence : mapping or collection of nodes, optional
        For an influence diagram, what is observed now.

    Returns
    -------
    Audit

    Raises
    ------
    InvalidModelError
        If a needed CPD is malformed, or `states` disagrees with the model.

    Examples
    --------
    >>> import networkx as nx
    >>> import pgmpy_requisite as rq
    >>> sketch = nx.DiGraph([("Age", "Flu"), ("Flu", "Fever"), ("Flu", "Cough")])
    >>> rq.audit(sketch, [rq.Query("Flu", ["Age"], optional=["Fever"])]).missing
    ['Flu', 'Fever']
    """
    if states is not None and not hasattr(states, "items"):
        raise RequisiteError("`states` maps each node to the list of its states.")
    declared = {node: checked_states(node, its) for node, its in (states or {}).items()}
    require_agreement(inner(model), declared)
    return audit_of(inner(model, declared), queries, deterministic, evidence)


def require_agreement(model: Model, states: Mapping[Node, Sequence[State]]) -> None:
    """Raise an error if `states` names other states than the model does."""
    network = network_in(model)
    for node in network.nodes_named(list(states)):
        own = network.own_states(node)
        if own is not None and set(own) != set(states[node]):
            raise InvalidModelError(
                f"`states` gives {quoted(node)} the states {listed(states[node])}, but the model "
                f"gives it {listed(own)}."
            )
        if isinstance(network, TabularView) and network.has_cpd(node):
            require_names(network.cpd(node), node, states[node])


def audit_of(model: Model, queries: Any, deterministic: Any = None, evidence: Any = None) -> Audit:
    """Return `audit` for a model that is free of pgmpy."""
    if isinstance(model, Diagram):
        if queries:
            raise RequisiteError(
                "An influence diagram is audited for its decisions, so it takes no queries.",
                advice="Pass what is observed now as `evidence`.",
            )
        if deterministic is not None:
            model = replace(model, deterministic=model.network.nodes_named(deterministic))
        return Audit(model, needs_of_diagram(model, model.findings(evidence)), model.deterministic)
    if evidence is not None:
        raise RequisiteError("For a network, evidence belongs to each Query.")
    if deterministic is not None:
        deterministic = model.nodes_named(deterministic)
    return Audit(model, needs_of_queries(model, _listed(queries), deterministic), deterministic)


def _listed(queries: Any) -> list[Query]:
    if isinstance(queries, os.PathLike) or (isinstance(queries, str) and "." in queries):
        return read_queries(queries)
    found = list(queries) if isinstance(queries, Iterable) else [queries]
    if not found or not all(isinstance(each, Query) for each in found):
        raise RequisiteError(
            "`queries` is one or more Query objects, such as Query(variables, evidence), or the "
            "path of a TOML file."
        )
    return found
