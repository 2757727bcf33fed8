"""Evidence and virtual evidence, checked against a network."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from operator import indexOf
from typing import Any

import numpy as np

from ..ball import Node
from ..errors import ImpossibleEvidenceError, RequisiteError
from ..support.wording import listed, quoted, shortened
from ..warning import InputWarning, warn
from .any_table import Array
from .network import Network
from .states import BAD, EMPTY, StateIndex, is_blank, is_missing
from .weights import read_weights, scaled

# A node and its weights: a sequence in the order of its states, or a mapping from state names.
Likelihood = tuple[Node, Any]

_FOR_WEIGHTS = " If these are weights, pass them as a query's `virtual_evidence`."
_NO_WEIGHTS = " A list means states here, and never weights."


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
    intervened
        Those of the observed nodes that were set from outside.
    """

    observed: dict[Node, int | None] = field(default_factory=dict)
    weights: dict[Node, list[Array]] = field(default_factory=dict)
    log_scale: float = 0.0
    intervened: frozenset[Node] = frozenset()


def read_findings(
    network: Network,
    evidence: Any,
    likelihoods: Iterable[Likelihood] | None = None,
    targets: Collection[Node] = (),
    do: Any = None,
) -> Findings:
    """Check `evidence`, `likelihoods` and the interventions of `do` against the network.

    `evidence` and `do` map nodes to values, or are just the nodes. A "one of" finding
    that leaves one state is an observation, unless it is on one of the `targets`. A missing value
    is no finding. `likelihoods` is None where the caller takes no virtual evidence.
    """
    findings = Findings()
    if hasattr(evidence, "items"):
        _read_values(network, evidence, targets, findings, likelihoods is not None)
    else:
        findings.observed = dict.fromkeys(network.nodes_named(evidence))
    if do is not None:
        intervene(network, do, findings)
    for node, weights in likelihoods or ():
        if node not in network:
            raise network.unknown(node)
        if not is_missing(weights):
            _add_likelihood(node, read_weights(node, network.index(node), weights), findings)
    return findings


def intervene(network: Network, do: Any, findings: Findings) -> None:
    """Add interventions. Any finding on the same node must agree."""
    if not hasattr(do, "items"):
        positions: dict[Node, int | None] = dict.fromkeys(network.nodes_named(do))
    else:
        read = Findings()
        vague = [
            node
            for node, value in do.items()
            if node in network and _is_several(network.index(node), value)
        ]
        if not vague:
            _read_values(network, do, (), read, False)
        if vague := vague or [node for node, _ in do.items() if node not in read.observed]:
            raise RequisiteError(
                f"`do` must set {listed(vague)} to exactly one state. It takes no list of states "
                "or of weights: ask once for each state, and weigh the answers."
            )
        positions = read.observed
    for node, position in positions.items():
        seen, weights = findings.observed.get(node), findings.weights.pop(node, [])
        if position is not None and not (
            seen in (None, position) and all(each[position] for each in weights)
        ):
            state = (network.states(node) or ())[position]
            raise RequisiteError(
                f"{quoted(node)} is set to {quoted(state)} by `do`, but the evidence has it in "
                "another state.",
                advice="Leave out one of the two.",
            )
        findings.observed[node] = seen if position is None else position
    findings.intervened |= {*positions}


def require_values(evidence: Any, purpose: str, argument: str = "evidence") -> None:
    """Raise an error if `evidence`, or `do`, names nodes without giving their values."""
    if hasattr(evidence, "items") or evidence is None:
        return
    if isinstance(evidence, str) or not isinstance(evidence, Collection) or len(evidence):
        raise RequisiteError(
            f"{purpose} needs the {'observed ' * (argument == 'evidence')}values: pass "
            f"`{argument}` as {{node: state}}, "
            f"not as {type(evidence).__name__}."
        )


def require_unobserved(targets: Iterable[Node], findings: Findings) -> None:
    """Raise an error if a queried node is observed."""
    if not findings.observed.keys().isdisjoint(targets):
        both = [node for node in targets if node in findings.observed]
        argument = "do" if findings.intervened.issuperset(both) else "evidence"
        raise RequisiteError(
            f"Can't have the same variables in both `variables` and `{argument}`: {listed(both)}."
        )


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


def observed_nodes(evidence: Any) -> Iterable[Node]:
    """Return the nodes that unchecked evidence says anything about."""
    if hasattr(evidence, "items"):
        return [node for node, value in evidence.items() if not is_blank(value)]
    return evidence if isinstance(evidence, list | set | frozenset) else ()


def _read_values(
    network: Network,
    evidence: Mapping[Node, Any],
    targets: Collection[Node],
    findings: Findings,
    takes_weights: bool,
) -> None:
    if type(evidence) is dict and evidence.keys() <= network.parents.keys():
        try:  # as a rule, each value is equal to a state
            positions = map(indexOf, network.states_of(evidence), evidence.values())
            findings.observed = dict(zip(evidence, positions))
            return
        except (TypeError, ValueError):
            pass
    targets, doubtful, seen = set(targets), [], set()
    for node, value in evidence.items():
        if node not in network:
            raise network.unknown(node)
        if node in seen:  # a pandas Series may have a label twice, and one would silently win
            raise RequisiteError(f"`evidence` gives {quoted(node)} more than once.")
        seen.add(node)
        index = network.index(node)
        if _is_choice(index, value):
            _add_choice(node, index, value, node in targets, findings, takes_weights)
        elif index is None:
            if not is_blank(value):
                findings.observed[node] = None
            elif value is None:
                doubtful.append(
                    f"{quoted(node)} (to observe it in any state, pass a list of nodes)"
                )
        elif (code := index.code(value)) >= 0:
            findings.observed[node] = code
        elif code != EMPTY:
            hint = ' For "one of these", pass a list or a set.' * isinstance(value, tuple)
            findings.observed[node] = index.position(value, hint)
        elif is_missing(value) and (alike := index.named_like_missing(str(value))):
            raise RequisiteError(
                f"The finding {value!r} for {quoted(node)} could mean that the node is unobserved, "
                f"or could be its state {listed(alike)}.",
                advice="Leave the node out, or give its state as text.",
            )
    if doubtful:
        warn(
            InputWarning(
                f"A missing value is no finding, so these are unobserved: {shortened(doubtful)}."
            )
        )


def plain_code(index: StateIndex, value: object) -> int:
    """Return the code of one finding, or `BAD` if it needs `read_findings` to warn or to choose."""
    if _is_choice(index, value):
        return BAD
    code = index.code(value)
    return BAD if code == EMPTY and index.named_like_missing(str(value)) else code


def _is_choice(index: StateIndex | None, value: object) -> bool:
    if isinstance(value, frozenset):
        return index is None or value not in index.states
    return isinstance(value, list | set) or (isinstance(value, np.ndarray) and value.ndim == 1)


def _is_several(index: StateIndex | None, value: Any) -> bool:
    if isinstance(value, tuple) or hasattr(value, "items"):
        return index is not None and index.code(value) == BAD
    if not _is_choice(index, value) or index is None or len(value) == 1:
        return False
    return len(codes := {*map(index.code, value)}) != 1 or BAD in codes


def _add_choice(
    node: Node,
    index: StateIndex | None,
    values: Any,
    is_target: bool,
    findings: Findings,
    takes_weights: bool,
) -> None:
    """Add the finding that `node` is in one of these states."""
    if len(values) == 0:
        raise ImpossibleEvidenceError(f"The evidence on {quoted(node)} allows none of its states.")
    if index is None:
        if len(values) == 1 and not is_target:
            findings.observed[node] = None
        else:
            findings.weights[node] = []
        return
    hint = (_FOR_WEIGHTS if takes_weights else _NO_WEIGHTS) * _looks_like_weights(index, values)
    if isinstance(values, set | frozenset):
        values = sorted(values, key=repr)
    positions = {index.position(value, hint) for value in values}
    if hint:
        warn(
            InputWarning(
                f"The list for {quoted(node)} is read as one of these states: "
                f"{listed(values)}.{hint}"
            )
        )
    if len(positions) == 1 and not is_target:
        findings.observed[node] = positions.pop()
    else:
        findings.weights[node] = [
            np.array([float(k in positions) for k in range(len(index.states))])
        ]


def _looks_like_weights(index: StateIndex, values: Any) -> bool:
    return (
        not isinstance(values, set | frozenset)
        and 1 < len(values) == len(index.states)
        and all(isinstance(value, Real) and 0 <= float(value) <= 1 for value in values)
    )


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
        findings.weights.setdefault(node, []).extend(scaled(weights))
