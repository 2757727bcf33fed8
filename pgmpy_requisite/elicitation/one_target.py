"""The arguments that `bounds`, `sensitivity` and `uncertainty` share, checked."""

from typing import Any

from .. import adapter
from ..ball import Node
from ..network import Network
from ..network.evidence import Findings, read_findings, require_unobserved, require_values


def question_on(
    purpose: str, model: Any, variable: Node, evidence: Any, virtual_evidence: Any, do: Any
) -> tuple[Network, Findings]:
    """Return a view of the model, and the findings. `purpose` names the function that asks."""
    require_values(evidence, purpose)
    require_values(do, purpose, "do")
    network = adapter.discrete_view_of(model, is_live=False)
    if variable not in network:
        raise network.unknown(variable)
    likelihoods = adapter.likelihoods_of(virtual_evidence)
    findings = read_findings(network, evidence, likelihoods, [variable], do)
    require_unobserved([variable], findings)
    return network, findings
