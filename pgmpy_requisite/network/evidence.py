"""The one rule for findings: which state a value means, and what a likelihood is."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from operator import indexOf
from typing import Any

import numpy as np

from ..ball import Node
from ..errors import ImpossibleEvidenceError, RequisiteError, UnknownStateError
from ..support.wording import listed, plain_text, quoted, shortened
from .network import Network
from .table import Array, State

# A node and its weights: a sequence in the order of its states, or a mapping from state names.
Likelihood = tuple[Node, Any]


@dataclass(slots=True)
class Findings:
    """Evidence that has been checked against a network.

    Attributes
    ----------
    observed
        The position of each observed node's state. It is None where no value was given or the
        node's states are not known.
    weights
        The likelihoods on each unobserved node that has any, each with a largest entry of 1.
        They multiply, and are kept apart because their product could underflow.
    log_scale
        The logarithm of what was divided out of the likelihoods.
    """

    observed: dict[Node, int | None] = field(default_factory=dict)
    weights: dict[Node, list[Array]] = field(default_factory=dict)
    log_scale: float = 0.0


def read_findings(
    network: Network,
    evidence: Any,
    likelihoods: Iterable[Likelihood] = (),
    targets: Collection[Node] = (),
) -> Findings:
    """Check `evidence` and `likelihoods` against the network.

    `evidence` is a mapping from nodes to values, or just the observed nodes. A "one of" finding
    that leaves one state is an observation, unless it is on one of the `targets`.
    """
    findings = Findings()
    if hasattr(evidence, "items"):
        _read_values(network, evidence, targets, findings)
    else:
        findings.observed = dict.fromkeys(network.nodes_named(evidence))
    for node, weights in likelihoods:
        if node not in network:
            raise network.unknown(node)
        _add_likelihood(node, _weights_of(node, network.states(node), weights), findings)
    return findings


def require_values(evidence: Any, purpose: str) -> None:
    """Raise an error if `evidence` names nodes without giving their values."""
    if hasattr(evidence, "items") or evidence is None:
        return
    if isinstance(evidence, str) or not isinstance(evidence, Collection) or len(evidence):
        raise RequisiteError(
            f"{purpose} needs the observed values: pass `evidence` as {{node: state}}, "
            f"not as {type(evidence).__name__}."
        )


def require_unobserved(targets: Iterable[Node], findings: Findings) -> None:
    """Raise an error if a queried node is observed."""
    if not findings.observed.keys().isdisjoint(targets):
        both = [node for node in targets if node in findings.observed]
        raise RequisiteError(
            f"Can't have the same variables in both `variables` and `evidence`: {listed(both)}."
        )


def state_position(node: Node, states: Sequence[State], value: object) -> int:
    """Return the position of the state that `value` means.

    An equal state wins. Failing that, it is the one state with the same text, ignoring case and
    outer spaces.
    """
    position = _equal_position(states, value)
    if position is not None:
        return position
    texts = _texts(value)
    alike = [at for at, state in enumerate(states) if texts & _texts(state)]
    if len(alike) == 1:
        return alike[0]
    message = f"{quoted(node)} has no state {quoted(value)}; its states are {listed(states)}."
    if alike:
        message += f" It could mean any of {listed(states[at] for at in alike)}: give it exactly."
    elif isinstance(value, tuple):
        message += ' For "one of these", pass a list or a set.'
    raise UnknownStateError(message)


def impossible(
    network: Network, findings: Findings, nodes: Iterable[Node]
) -> ImpossibleEvidenceError:
    """Return the error for findings on `nodes` that cannot occur together."""
    parts = []
    for node in nodes:
        states, position = network.states(node), findings.observed.get(node)
        if states and position is not None:
            parts.append(f"{quoted(node)}={quoted(states[position])}")
        elif states and node in findings.weights:
            allowed = np.all(findings.weights[node], axis=0)
            names = listed(state for state, kept in zip(states, allowed) if kept)
            parts.append(f"{quoted(node)} in ({names})")
    return ImpossibleEvidenceError(
        f"The evidence is impossible: the model gives probability 0 to {shortened(parts)}."
    )


def _read_values(
    network: Network, evidence: Mapping[Node, Any], targets: Collection[Node], findings: Findings
) -> None:
    if type(evidence) is dict and evidence.keys() <= network.parents.keys():
        try:  # as a rule, each value is equal to a state
            positions = map(indexOf, network.states_of(evidence), evidence.values())
            findings.observed = dict(zip(evidence, positions))
            return
        except (TypeError, ValueError):
            pass
    observed = findings.observed
    for node, value in evidence.items():
        if node not in network:
            raise network.unknown(node)
        states = network.states(node)
        if _is_choice(states, value):
            _add_choice(network, node, value, node in targets, findings)
        else:
            observed[node] = None if states is None else state_position(node, states, value)
    if len(observed) < len(evidence) and not isinstance(evidence, Mapping):
        _refuse_repeats(evidence)


def _refuse_repeats(evidence: Any) -> None:
    """Refuse a pandas Series that has a label twice: one value would silently win."""
    seen = set()
    for node, _ in evidence.items():
        if node in seen:
            raise RequisiteError(f"`evidence` gives {quoted(node)} more than once.")
        seen.add(node)


def _is_choice(states: Sequence[State] | None, value: object) -> bool:
    if isinstance(value, frozenset):
        return states is None or value not in states
    return isinstance(value, list | set) or (isinstance(value, np.ndarray) and value.ndim == 1)


def _add_choice(
    network: Network, node: Node, values: Collection[Any], is_target: bool, findings: Findings
) -> None:
    """Add the finding that `node` is in one of these states."""
    if len(values) == 0:
        raise ImpossibleEvidenceError(f"The evidence on {quoted(node)} allows none of its states.")
    states = network.states(node)
    if isinstance(values, set | frozenset):
        values = sorted(values, key=repr)
    if states is None:
        if len(values) == 1 and not is_target:
            findings.observed[node] = None
        else:
            findings.weights[node] = []
        return
    positions = {state_position(node, states, value) for value in values}
    if len(positions) == 1 and not is_target:
        findings.observed[node] = positions.pop()
    else:
        findings.weights[node] = [np.array([float(at in positions) for at in range(len(states))])]


def _equal_position(states: Sequence[State], value: object) -> int | None:
    try:
        return states.index(value)
    except (TypeError, ValueError):  # also raised by values with no truth, such as pandas.NA
        return None


def _texts(value: object) -> set[str]:
    """Return the ways to write a value: a whole number is both ``2`` and ``2.0``."""
    texts = {plain_text(value)}
    if isinstance(value, Real) and not isinstance(value, bool):
        whole = isinstance(value, Integral) or float(value).is_integer()
        if whole:
            digits = str(int(value))  # type: ignore[call-overload]
            texts |= {digits, f"{digits}.0"}
    return texts


def _weights_of(node: Node, states: Sequence[State] | None, weights: Any) -> Array:
    """Return a likelihood as an array in the order of the node's states."""
    subject = f"The virtual evidence on {quoted(node)}"
    names = None
    if hasattr(weights, "items"):
        names = [name for name, _ in weights.items()]
        weights = [weight for _, weight in weights.items()]
    try:
        array = np.array(weights, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise RequisiteError(f"{subject} must be numbers, one for each state.") from None
    if array.ndim == 2 and array.shape[1] == 1:  # a column, as a TabularCPD takes it
        array = array[:, 0]
    if array.ndim != 1 or not (np.isfinite(array) & (array >= 0)).all():
        raise RequisiteError(f"{subject} must be one finite weight of 0 or more for each state.")
    if states is None:
        return array
    positions = (
        range(len(array))
        if names is None
        else [state_position(node, states, name) for name in names]
    )
    if sorted(positions) != list(range(len(states))):
        raise RequisiteError(f"{subject} needs one weight for each of {listed(states)}.")
    return array[np.argsort(positions)]


def _add_likelihood(node: Node, weights: Array, findings: Findings) -> None:
    position = findings.observed.get(node)
    scale = weights.max(initial=0.0) if position is None else weights[position]
    if scale == 0:
        ruled_out = "all its states" if position is None else "the state that was observed"
        raise ImpossibleEvidenceError(
            f"The virtual evidence on {quoted(node)} gives weight 0 to {ruled_out}."
        )
    findings.log_scale += float(np.log(scale))
    if node not in findings.observed:
        findings.weights.setdefault(node, []).append(weights / scale)
