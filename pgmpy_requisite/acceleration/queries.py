"""What stands in for the methods of pgmpy's exact engines. Each has the method's arguments."""

from collections.abc import Callable, Set
from contextlib import suppress
from typing import Any

import networkx as nx
import numpy as np

from .. import adapter
from ..errors import TooLargeError
from ..inference import RequisiteInference
from .declining import require
from .models import KnownModel, known_model, start_engine

_ORDERS = (None, "greedy", "MinFill", "MinNeighbors", "MinWeight", "WeightedMinFill")


def _require_plain_question(
    known: KnownModel, variables: Any, evidence: Any, virtual_evidence: Any, order: Any = None
) -> None:
    require(isinstance(order, str | None) and order in _ORDERS, "an order of elimination is given")
    require(isinstance(variables, list | tuple | Set | None), "the variables are no list or set")
    require(variables, "no variables are given")
    require(isinstance(evidence, dict | None), "the evidence is no dict")
    require(
        len(variables) == len(named := {*variables}) and named <= known.checked.cpds.keys(),
        "a variable is repeated, or is no node",
    )
    known.require_states(evidence.items() if evidence else ())
    if virtual_evidence is not None:
        _require_plain_likelihoods(known, virtual_evidence)


def _require_plain_likelihoods(known: KnownModel, factors: Any) -> None:
    """Accept what pgmpy does: for each node with a text name, one factor with its states."""
    reason = "virtual evidence of another form"
    require(isinstance(factors, list | tuple), reason)
    for factor in factors:
        require(adapter.is_a(factor, "pgmpy.DiscreteFactor") and len(factor.variables) == 1, reason)
        (node,) = factor.variables
        require(isinstance(node, str) and node in known.model and factor.values.max() <= 1, reason)
        require(factor.state_names[node] == known.checked.states(node), reason)
    require(len({factor.variables[0] for factor in factors}) == len(factors), reason)


def _for_elimination(
    inference: Any, variables: Any, evidence: Any, virtual_evidence: Any, order: Any
) -> KnownModel:
    known = known_model(inference.model)
    _require_plain_question(known, variables, evidence, virtual_evidence, order)
    if known.determines_a_node(evidence or ()):
        known.require_possible(evidence, virtual_evidence)
    return known


def _propagated(
    inference: Any,
    variables: Any,
    evidence: Any,
    virtual_evidence: Any,
    ask: Callable[[RequisiteInference, Any], Any],
) -> tuple[Any, KnownModel]:
    """Return the answer that a junction tree would give to `ask`, and the model.

    The tree multiplies every table. So any impossible finding spoils its answer, and a row that is
    off 1 counts even in a barren node, which a likelihood of ones makes requisite.
    """
    require(not inference.clique_beliefs, "the junction tree has been calibrated")
    known = known_model(inference.model, with_numbers=True)
    _require_plain_question(known, variables, evidence, virtual_evidence)
    known.require_possible(evidence, virtual_evidence)
    if (checked := known.checked).off_one:
        unseen = (node for node in checked.off_one if node not in (evidence or ()))
        weights = {node: np.ones(len(checked.states(node))) for node in unseen}
        weights.update((it.variables[0], it.values) for it in virtual_evidence or ())
        with suppress(TooLargeError):  # then pgmpy has no answer to match
            return ask(known.brief_engine, weights), known
    return ask(known.engine, virtual_evidence), known


def _or_all(inference: Any, variables: Any, evidence: Any, virtual_evidence: Any) -> Any:
    """Return the variables of a ``map_query``, which are all the nodes if nothing is given."""
    is_bare = variables is None and not evidence and virtual_evidence is None
    return [*inference.model] if is_bare else variables


def _as_pgmpys(found: Any, known: KnownModel, joint: bool) -> Any:
    """Return a posterior in a plain dict if it is not joint, with a tuple of states as a tuple."""
    for node in found.variables if joint else found:
        if type(states := known.checked.states(node)) is tuple:
            (found if joint else found[node]).state_names[node] = states
    return found if joint else dict(found)


def query(
    inference: Any,
    variables: Any,
    evidence: Any = None,
    virtual_evidence: Any = None,
    elimination_order: Any = "greedy",
    joint: bool = True,
    show_progress: bool = True,
) -> Any:
    """Stand in for ``VariableElimination.query``."""
    known = _for_elimination(inference, variables, evidence, virtual_evidence, elimination_order)
    require(
        elimination_order == "greedy" or not joint or len(variables) == 1,
        "the axes follow the order of elimination",
    )
    found = known.engine.query([*variables], evidence, virtual_evidence, None, joint, False)
    return _as_pgmpys(found, known, joint)


def map_query(
    inference: Any,
    variables: Any = None,
    evidence: Any = None,
    virtual_evidence: Any = None,
    elimination_order: Any = "MinFill",
    show_progress: bool = True,
) -> Any:
    """Stand in for ``VariableElimination.map_query``, whose keys come in the order of a set."""
    variables = _or_all(inference, variables, evidence, virtual_evidence)
    require(elimination_order != "greedy")
    known = _for_elimination(inference, variables, evidence, virtual_evidence, elimination_order)
    return known.engine.map_query([*{*variables}], evidence, virtual_evidence)


def max_marginal(
    inference: Any,
    variables: Any = None,
    evidence: Any = None,
    elimination_order: Any = "MinFill",
    show_progress: bool = True,
) -> Any:
    """Stand in for ``VariableElimination.max_marginal``."""
    require(elimination_order != "greedy")
    known = _for_elimination(inference, variables, evidence, None, elimination_order)
    return np.float64(known.engine.max_marginal([*variables], evidence))


def start_propagation(inference: Any, model: Any) -> None:
    """Stand in for ``BeliefPropagation.__init__``, but build the junction tree only if used."""
    start_engine(inference, model)
    inference.junction_tree = adapter.deferred_junction_tree(model)
    inference.clique_beliefs, inference.sepset_beliefs = {}, {}


def propagated_query(
    inference: Any,
    variables: Any,
    evidence: Any = None,
    virtual_evidence: Any = None,
    joint: bool = True,
    show_progress: bool = True,
) -> Any:
    """Stand in for ``BeliefPropagation.query``."""

    def ask(engine: RequisiteInference, weights: Any) -> Any:
        return engine.query([*variables], evidence, weights, None, joint, False)

    found, known = _propagated(inference, variables, evidence, virtual_evidence, ask)
    return _as_pgmpys(found, known, joint)


def propagated_map_query(
    inference: Any,
    variables: Any = None,
    evidence: Any = None,
    virtual_evidence: Any = None,
    show_progress: bool = True,
) -> Any:
    """Stand in for ``BeliefPropagation.map_query``. From pgmpy 1.1 its keys are as those above."""
    variables = _or_all(inference, variables, evidence, virtual_evidence)

    def ask(engine: RequisiteInference, weights: Any) -> Any:
        in_order = {*variables} if adapter.release() == "1.1" else variables
        return engine.map_query([*in_order], evidence, weights)

    return _propagated(inference, variables, evidence, virtual_evidence, ask)[0]


def causal_query(
    inference: Any,
    variables: Any,
    do: Any = None,
    evidence: Any = None,
    adjustment_set: Any = None,
    inference_algo: Any = "ve",
    show_progress: bool = True,
    **unused: Any,
) -> Any:
    """Stand in for ``CausalInference.query``, which drops findings outside its adjustment set."""
    require(do, reason="")  # pgmpy then only calls one of the methods above
    require(isinstance(do, dict) and inference_algo in ("ve", "bp"))
    known = known_model(model := inference.model)
    _require_plain_question(known, variables, evidence, None)
    known.require_states(do.items())
    if adjustment_set is None:
        adjustment_set = {parent for node in do for parent in model.predecessors(node)}
        require(adjustment_set.isdisjoint(model.latents), "a parent of a set node is latent")
    else:
        is_dropped = isinstance(adjustment_set, set) and {*(evidence or ())} - adjustment_set
        require(adjustment_set and is_dropped, "an adjustment set is given")
    require(adjustment_set.isdisjoint(variables) and do.keys().isdisjoint(evidence or ()))
    if adapter.release() == "1.1":
        require(not any(nx.has_path(model, target, node) for target in variables for node in do))
    if known.determines_a_node(findings := {**(evidence or {}), **do}) and not adjustment_set:
        known.require_possible(findings)
    return _as_pgmpys(
        known.engine.query([*variables], evidence, show_progress=False, do=do), known, True
    )
