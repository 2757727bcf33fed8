"""A model cut down to what a query needs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy as np

from .. import adapter
from ..adapter import GaussianView, Kind
from ..adapter.signatures import (
    Graph,
    Nodes,
    Observed,
    TabularCPD,
    VirtualEvidence,
)
from ..ball import Node
from ..errors import InvalidModelError, RequisiteError
from ..network import Network, State
from ..network.evidence import (
    Findings,
    impossible,
    read_findings,
    require_unobserved,
    require_values,
)
from ..network.provenance import NO_PROVENANCE
from ..network.weights import roots_of
from ..sets import Explanation, RequisiteSets
from ..sets.requisite_sets import note_absorbed
from ..support.display import Displayed
from ..support.wording import listed, quoted
from .cutting import MAX_ENTRIES, Cut, checked_max_entries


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
        The observed nodes that were made roots. Their CPDs are valid for pgmpy and blank for this
        package, so they must stay observed.
    absorbed : frozenset
        The requisite nodes that `absorb_hidden` has summed out.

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
    absorbed: frozenset[Node] = frozenset()

    def explain(self, node: Node) -> Explanation:
        """Say why a node was kept, summed out or left out.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> print(rq.prune(rq.example_model("asia"), "lung", absorb_hidden=True).explain("smoke"))
        The CPD of 'smoke' is requisite, because the ball comes up to it from its child 'lung'
        (lung <- smoke). It was absorbed: summed out, into the CPDs that remain.
        """
        return self.sets.explain(node)

    def __repr__(self) -> str:
        absorbed = f"; {len(self.absorbed)} absorbed" if self.absorbed else ""
        return (
            f"<PrunedModel for {listed(self.sets.variables, most=5)}: {len(self.model)} nodes, "
            f"{len(self.placeholders)} of them placeholders{absorbed}>"
        )


def prune(
    model: Graph,
    variables: Nodes,
    evidence: Observed | None = None,
    virtual_evidence: VirtualEvidence | None = None,
    deterministic: Nodes | None = None,
    absorb_evidence: bool = False,
    absorb_hidden: bool = False,
    max_entries: int = MAX_ENTRIES,
    *,
    do: Observed | None = None,
) -> PrunedModel:
    """Return the part of a model that P(variables | evidence) needs.

    A requisite observation whose own CPD is not requisite becomes a uniform root (a normal one
    in a linear Gaussian network). So one pruned model serves all values of the same observed
    nodes. But a finding whose other values would need a blank row is built into the CPDs, as
    `absorb_evidence` does. Evidence that is impossible only in the part pruned away goes unnoticed.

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
    absorb_hidden : bool, default False
        Sum out the requisite nodes that are neither queried nor observed. This is what makes
        pgmpy's own engines faster. With no evidence it gives the marginal model of `variables`.
    max_entries : int, default 4096
        A hidden node stays if summing it out would make a table with more entries than this.
    do : mapping or collection of nodes, optional
        Interventions. A requisite one becomes a root, and is in the result's ``evidence``: on a
        root, observing and intervening are the same.

    Returns
    -------
    PrunedModel

    Raises
    ------
    MissingCPDError, InvalidModelError
        If a requisite CPD is absent or malformed, or a row that the query needs is blank.
    UnknownNodeError, UnknownStateError
        If a name is not in the model.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> from pgmpy.inference import VariableElimination
    >>> pruned = rq.prune(rq.example_model("asia"), "lung", {"smoke": "yes"})
    >>> VariableElimination(pruned.model).query(["lung"], pruned.evidence).values
    array([0.1, 0.9])
    >>> small = rq.prune(rq.example_model("asia"), "xray", ["smoke"], absorb_hidden=True)
    >>> list(small.model.edges), sorted(small.absorbed)
    ([('smoke', 'xray')], ['asia', 'either', 'lung', 'tub'])
    """
    network = adapter.view_of(model)
    targets = network.targets_named(variables)
    likelihoods = adapter.likelihoods_of(virtual_evidence)
    findings = read_findings(network, evidence, likelihoods, targets, do)
    require_unobserved(targets, findings)
    _require_support(model, findings)
    sets = RequisiteSets(network, targets, findings, deterministic)

    limit = checked_max_entries(max_entries)
    cut = Cut(network, sets, findings, absorb_evidence, limit if absorb_hidden else None)
    values = _observed_values(network, [evidence, do], findings)
    cpds = _cpds(cut, evidence, do, values, absorb_evidence)
    note_absorbed(sets, absorbed := cut.absorbed)

    arcs = [(parent, node) for node, parents in cut.parents.items() for parent in parents]
    kept = [node for node in findings.observed if node in sets.observations and node in cut.parents]
    names_only = len(values) < len(findings.observed)
    return PrunedModel(
        model=adapter.submodel(model, [*cut.parents], arcs, cpds, bool(absorbed)),
        evidence=kept if names_only else {node: values[node] for node in kept},
        virtual_evidence=[
            _likelihood_cpd(network, findings, node)
            for node in findings.weights
            if node in sets.observations and network.states(node) is not None
        ],
        sets=sets,
        placeholders=cut.placeholders,
        absorbed=absorbed,
    )


def _cpds(
    cut: Cut, evidence: Any, do: Any, values: Mapping[Node, Any], absorb_evidence: bool
) -> list[Any]:
    network = cut.network
    if not any(map(network.has_cpd, network.parents)):
        cut.structure()
        return []
    if absorb_evidence:
        require_values(evidence, "absorb_evidence=True")
        require_values(do, "absorb_evidence=True", "do")
    if isinstance(network, GaussianView):
        equations = cut.equations(values)
        return [adapter.gaussian_cpd(node, equations[node]) for node in cut.parents]
    tables, cpds = cut.tables(), []
    for node in cut.parents:
        nodes = tables[node].nodes
        states: Any = [*map(cut.states.get, nodes, network.states_of(nodes))]
        cpds.append(adapter.cpd_of(tables[node], states, cut.provenance.get(node, NO_PROVENANCE)))
    return cpds


def _require_support(model: Any, findings: Findings) -> None:
    kind = adapter.kind_of(model)
    if kind is Kind.FUNCTIONAL:
        raise InvalidModelError(
            f"The CPDs of a {type(model).__name__} cannot be pruned.",
            advice="Use requisite() on it, or prune its structure, networkx.DiGraph(model).",
        )
    if kind is Kind.GAUSSIAN and findings.weights:
        raise RequisiteError(
            'Virtual and "one of" evidence need discrete states, and a linear Gaussian network '
            f"has none: observe {listed(findings.weights)} at a number instead."
        )


def _observed_values(network: Network, arguments: list[Any], findings: Findings) -> dict[Node, Any]:
    """Return, as pgmpy expects it, each value that `evidence` and `do` give."""
    values: dict[Node, Any] = {}
    for node, value in (pair for it in arguments if hasattr(it, "items") for pair in it.items()):
        if node not in findings.observed:
            continue
        states, position = network.states(node), findings.observed[node]
        if states is not None and position is not None:
            value = states[position]
        elif isinstance(network, GaussianView):
            value = _number(node, value)
        if values.setdefault(node, value) is not value and values[node] != value:
            raise RequisiteError(f"`evidence` and `do` give {quoted(node)} different values.")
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


def _likelihood_cpd(network: Network, findings: Findings, node: Node) -> Any:
    """Return the product of a node's likelihoods: pgmpy takes one a node, with weights up to 1."""
    with np.errstate(divide="ignore"):
        logs = np.log(findings.weights[node]).sum(axis=0)
    if logs.max() == -np.inf:
        raise impossible(network, findings, [node])
    weights, *more = roots_of(logs)
    if more:
        raise RequisiteError(
            f"The weights on {quoted(node)} are more than 1e300 apart, which one CPD cannot hold.",
            advice="Ask RequisiteInference, or write 0 for the weights that are that small.",
        )
    return adapter.tabular_cpd([node], network.states_of([node]), weights)
