"""Models and virtual evidence as callers pass them."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..ball import Node
from ..errors import InvalidModelError, RequisiteError
from ..network import Network, State
from ..network.evidence import Likelihood
from ..network.owner import Owner, network_owned_by
from ..network.unnamed import are_positions
from ..network.weights import Numbered
from ..support.wording import listed, quoted
from .cpd_kinds import require_known_cpd
from .gaussian import GaussianView
from .kinds import Kind, is_a, kind_of, known_base
from .live import LiveView
from .parts import (
    DeclaredPositions,
    DeclaredStates,
    arcs_of,
    as_array,
    cpds_by_node,
    descriptions_in,
)
from .tabular import TabularView
from .versions import supported_versions

_ADVICE = {
    Kind.STRUCTURE: "Give its arcs to one and add CPDs; requisite() says which are needed.",
    Kind.GAUSSIAN: "Use prune(), and then the pruned model's own predict().",
    Kind.FUNCTIONAL: "Use its own simulate(); requisite() says which nodes matter.",
}


def view_of(model: Any, states: Mapping[Node, Sequence[State]] | None = None) -> Network:
    """Return a view of any supported model. It takes no time for a structure of any size.

    `states` serves for the nodes whose states the model does not name.
    """
    if isinstance(model, Owner):
        return network_owned_by(model)
    kind = kind_of(model)
    if kind is Kind.GAUSSIAN:
        network: Network = GaussianView(model)
    elif kind is Kind.FUNCTIONAL:
        network = FunctionalView(model)
    else:
        declared: Any = DeclaredStates(model)
        parts = *arcs_of(model), {**states, **declared} if states else declared
        network = TabularView(model, *parts) if kind is Kind.DISCRETE else Network(*parts)
    network.positions = DeclaredPositions(model)
    return network


def described_view_of(model: Any, states: Mapping[Node, Sequence[State]] | None = None) -> Network:
    """Return `view_of` with the model's name, latents and descriptions, which take a scan."""
    network = view_of(model, states)
    if isinstance(model, Owner):
        return network
    network.name, network.latents = str(model.name or ""), getattr(model, "latents", ())
    network.descriptions = descriptions_in(model)
    return network


class FunctionalView(Network):
    """A network whose CPDs are programs. Only whether a node has one can be known."""

    def __init__(self, model: Any) -> None:
        super().__init__(*arcs_of(model))
        self._cpds = cpds_by_node(model)

    def has_cpd(self, node: Node) -> bool:
        """Return whether the node has a CPD."""
        return node in self._cpds

    def is_chance(self, node: Node) -> bool:
        """Return False: a program may be a function of its inputs."""
        return False


def discrete_view_of(model: Any, is_live: bool = True) -> Network:
    """Return a view of a discrete Bayesian network, or say what to do with another model."""
    if isinstance(model, Owner):
        return network_owned_by(model)
    kind = kind_of(model)
    if kind is not Kind.DISCRETE:
        cls = type(model)
        is_new = cls is not known_base(model)[0] and cls.__module__.startswith("pgmpy.")
        raise InvalidModelError(
            f"Inference needs a discrete Bayesian network, not a {cls.__name__}.",
            advice=f"{_ADVICE[kind]}{f' {supported_versions()}' * is_new}",
        )
    network = (LiveView if is_live else TabularView)(model, *arcs_of(model), DeclaredStates(model))
    network.positions = DeclaredPositions(model)
    return network


def likelihoods_of(virtual_evidence: Any) -> list[Likelihood]:
    """Return virtual evidence, given as pgmpy's CPDs or factors or as ``{node: weights}``."""
    if virtual_evidence is None:
        return []
    if not isinstance(virtual_evidence, list | tuple):
        virtual_evidence = [virtual_evidence]
    likelihoods: list[Likelihood] = []
    for item in virtual_evidence:
        if is_a(item, "pgmpy.TabularCPD"):
            require_known_cpd(item)
        if isinstance(item, Mapping):
            likelihoods += item.items()
        elif is_a(item, "pgmpy.DiscreteFactor"):
            likelihoods.append(_likelihood_of(item))
        else:
            raise RequisiteError(
                "Virtual evidence is a list of TabularCPDs or DiscreteFactors, or "
                f"{{node: weights}}; got a {type(item).__name__}."
            )
    return likelihoods


def _likelihood_of(factor: Any) -> Likelihood:
    if len(factor.variables) != 1:
        raise RequisiteError(
            f"Virtual evidence is on one node at a time; this is on {listed(factor.variables)}."
        )
    (node,) = factor.variables
    names, weights = factor.state_names.get(node, ()), as_array(factor.values).ravel()
    if len(names) != len(weights):
        raise RequisiteError(
            f"The virtual evidence on {quoted(node)} has {len(weights)} weights "
            f"but names {len(names)} states."
        )
    if not are_positions(names):
        return node, dict(zip(names, weights))
    return node, Numbered(zip(names, weights))
