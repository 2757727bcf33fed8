"""A model cut down to what a query needs."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from .. import adapter
from ..adapter import GaussianView, Kind, LinearGaussian
from ..adapter.signatures import (
    Graph,
    Nodes,
    Observed,
    TabularCPD,
    VirtualEvidence,
)
from ..ball import Node
from ..errors import InvalidModelError, RequisiteError
from ..network import Network, State, Table
from ..network.evidence import (
    Findings,
    impossible,
    read_findings,
    require_unobserved,
    require_values,
)
from ..sets import RequisiteSets
from ..support.display import Displayed
from ..support.warning import warn
from ..support.wording import listed, quoted


@dataclass(frozen=True, eq=False, repr=False)
class PrunedModel(Displayed):
    """A smaller model that gives the same posterior, as returned by `prune`.

    Attributes
    ----------
    model : the class that was pruned
        It shares no array with the original.
    evidence : dict
        The observations to pass with it, under the model's own state names. If `prune` was given
        only the observed nodes, this is the list of the requisite ones.
    virtual_evidence : list of TabularCPD
        The likelihoods to pass with it, one for each node. "One of" findings are here too.
    sets : RequisiteSets
        What was kept, and why.
    placeholders : frozenset
        The observed nodes that were made roots with a stand-in CPD. They must stay observed.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> pruned = rq.prune(rq.example_model("asia"), "bronc", {"smoke": "YES", "asia": "no"})
    >>> list(pruned.model), pruned.evidence, pruned.placeholders
    (['smoke', 'bronc'], {'smoke': 'yes'}, frozenset({'smoke'}))
    """

    model: Graph
    evidence: dict[Node, State] | list[Node]
    virtual_evidence: list[TabularCPD]
    sets: RequisiteSets
    placeholders: frozenset[Node]

    def __repr__(self) -> str:
        return (
            f"<PrunedModel for {listed(self.sets.variables, most=5)}: {len(self.model)} nodes, "
            f"{len(self.placeholders)} of them placeholders>"
        )


def prune(
    model: Graph,
    variables: Nodes,
    evidence: Observed | None = None,
    virtual_evidence: VirtualEvidence | None = None,
    deterministic: Nodes | None = None,
    absorb_evidence: bool = False,
) -> PrunedModel:
    """Return the part of a model that P(variables | evidence) needs.

    A requisite observation whose own CPD is not requisite becomes a uniform root (a normal one
    in a linear Gaussian network). So one pruned model serves all values of the same observed
    nodes. Evidence that is impossible only in the part pruned away goes unnoticed.

    Parameters
    ----------
    model : pgmpy Bayesian network or DAG, or networkx.DiGraph
        Discrete or linear Gaussian. Only the requisite CPDs need be present. A model with no
        CPD at all is pruned as a structure.
    variables, evidence, virtual_evidence, deterministic
        As in `requisite`.
    absorb_evidence : bool, default False
        Slice those observations into their children's CPDs instead of keeping them as roots.
        The model then holds exactly the requisite CPDs, and serves only these values.

    Returns
    -------
    PrunedModel

    Raises
    ------
    MissingCPDError, InvalidModelError
        If a requisite CPD is absent or malformed.
    UnknownNodeError, UnknownStateError
        If a name is not in the model.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> from pgmpy.inference import VariableElimination
    >>> pruned = rq.prune(rq.example_model("asia"), "lung", {"smoke": "yes"})
    >>> VariableElimination(pruned.model).query(["lung"], pruned.evidence).values
    array([0.1, 0.9])
    """
    network = adapter.view_of(model)
    targets = network.targets_named(variables)
    findings = read_findings(network, evidence, adapter.likelihoods_of(virtual_evidence), targets)
    require_unobserved(targets, findings)
    _require_support(model, findings)
    sets = RequisiteSets(network, targets, findings, deterministic)

    cut = _cut(network, sets, findings, absorb_evidence)
    values = _observed_values(network, evidence, findings)

    cpds = {}
    if any(map(network.has_cpd, network.parents)):
        if absorb_evidence:
            require_values(evidence, "absorb_evidence=True")
        if isinstance(network, GaussianView):
            cpds = _gaussian_cpds(
                network, cut.requisite, cut.placeholders, {n: values[n] for n in cut.absorbed}
            )
        else:
            cpds = {
                node: adapter.tabular_cpd(table.nodes, network.states_of(table.nodes), table.values)
                for node, table in _tables(network, cut, findings).items()
            }

    nodes = [*cut.parents]
    arcs = [(parent, node) for node, parents in cut.parents.items() for parent in parents]
    kept = [node for node in findings.observed if node in sets.observations and node in cut.parents]
    names_only = len(values) < len(findings.observed)
    return PrunedModel(
        model=adapter.submodel(model, nodes, arcs, [cpds[node] for node in nodes if node in cpds]),
        evidence=kept if names_only else {node: values[node] for node in kept},
        virtual_evidence=[
            _likelihood_cpd(network, findings, node)
            for node in findings.weights
            if node in sets.observations and network.states(node) is not None
        ],
        sets=sets,
        placeholders=cut.placeholders,
    )


def pruned_network(
    network: Network, sets: RequisiteSets, findings: Findings, absorb_evidence: bool
) -> Network:
    """Return what `prune` makes of a discrete network or a structure, free of pgmpy."""
    cut = _cut(network, sets, findings, absorb_evidence)
    is_bare = not any(map(network.has_cpd, network.parents))
    return network.part(cut.parents, {} if is_bare else _tables(network, cut, findings))


class _Cut(NamedTuple):
    """The nodes whose CPDs are kept, the observed roots of either kind, and the graph."""

    requisite: list[Node]
    placeholders: frozenset[Node]
    absorbed: frozenset[Node]
    parents: dict[Node, list[Node]]


def _cut(network: Network, sets: RequisiteSets, findings: Findings, absorb: bool) -> _Cut:
    roots = sets.observations.intersection(findings.observed) - sets.probability_nodes
    absorbed, placeholders = (roots, frozenset()) if absorb else (frozenset(), roots)
    parents = {
        node: [] if node in roots else [p for p in network.parents[node] if p not in absorbed]
        for node in network.in_order(sets.probability_nodes | placeholders)
    }
    return _Cut([node for node in parents if node not in roots], placeholders, absorbed, parents)


def _require_support(model: Any, findings: Findings) -> None:
    kind = adapter.kind_of(model)
    if kind is Kind.FUNCTIONAL:
        raise InvalidModelError(
            f"The CPDs of a {type(model).__name__} cannot be pruned. Use requisite() on it, or "
            "prune its structure, networkx.DiGraph(model)."
        )
    if kind is Kind.GAUSSIAN and findings.weights:
        raise RequisiteError(
            'Virtual and "one of" evidence need discrete states, and a linear Gaussian network '
            f"has none: observe {listed(findings.weights)} at a number instead."
        )


def _observed_values(network: Network, evidence: Any, findings: Findings) -> dict[Node, Any]:
    """Return the value of each observed node as pgmpy expects it, if values were given."""
    if not hasattr(evidence, "items"):
        return {}
    values = {node: value for node, value in evidence.items() if node in findings.observed}
    for node, position in findings.observed.items():
        states = network.states(node)
        if states is not None and position is not None:
            values[node] = states[position]
        elif isinstance(network, GaussianView):
            values[node] = _number(node, values[node])
    return values


def _number(node: Node, value: Any) -> float:
    try:
        if isfinite(number := float(value)):
            return number
    except (TypeError, ValueError):
        pass
    raise RequisiteError(
        f"{quoted(node)} is continuous, so it is observed at a finite number, not {quoted(value)}."
    )


def _tables(network: Network, cut: _Cut, findings: Findings) -> dict[Node, Table]:
    known: dict[Node, Any] = {node: findings.observed[node] for node in cut.absorbed}
    tables = {}
    for table in network.tables(cut.requisite):
        if not known.keys().isdisjoint(table.nodes):
            values = table.values[tuple(known.get(node, slice(None)) for node in table.nodes)]
            table = Table(tuple(node for node in table.nodes if node not in known), values)
        tables[table.nodes[0]] = table
    for node in cut.placeholders:
        # It is a parent in a requisite table, and that names its states.
        size = len(network.states(node) or ())
        tables[node] = Table((node,), np.full(size, 1 / size))
    return tables


def _gaussian_cpds(
    network: GaussianView,
    requisite: Collection[Node],
    placeholders: Collection[Node],
    absorbed: Mapping[Node, float],
) -> dict[Node, Any]:
    network.require_cpds(requisite := dict.fromkeys(requisite))
    equations = {node: network.stand_in(node, requisite) for node in placeholders}
    for node in requisite:
        intercept, slopes, spread = network.equation(node)
        intercept += sum(slopes[each] * absorbed[each] for each in slopes if each in absorbed)
        slopes = {each: slope for each, slope in slopes.items() if each not in absorbed}
        equations[node] = LinearGaussian(intercept, slopes, spread)
    return {node: adapter.gaussian_cpd(node, equation) for node, equation in equations.items()}


def _likelihood_cpd(network: Network, findings: Findings, node: Node) -> Any:
    """Return the product of a node's likelihoods: pgmpy takes one a node, with weights up to 1."""
    with np.errstate(divide="ignore"):
        logs = np.log(findings.weights[node]).sum(axis=0)
    if logs.max() == -np.inf:
        raise impossible(network, findings, [node])
    with np.errstate(under="ignore"):
        weights = np.exp(logs - logs.max())
    if (weights[logs > -np.inf] == 0).any():
        warn(
            f"The weights on {quoted(node)} span more than one CPD can hold, so the smallest are 0 "
            "in the pruned model's virtual evidence. RequisiteInference keeps them."
        )
    return adapter.tabular_cpd([node], [network.states(node)], weights)
