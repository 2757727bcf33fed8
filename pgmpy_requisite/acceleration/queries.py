"""What stands in for the methods of ``VariableElimination`` and ``BeliefPropagation``.

Each has the arguments of the method, and raises `NotHandledError` where pgmpy's answer or error
might be of another kind than ours.
"""

from typing import Any

import numpy as np

from .. import adapter
from ..inference import RequisiteInference
from ..inference.engine import network_of
from .engines import engine_for, require, require_states

_ORDERS = (None, "greedy", "MinFill", "MinNeighbors", "MinWeight", "WeightedMinFill")


def _checked_engine(
    inference: Any, variables: Any, evidence: Any, virtual_evidence: Any, order: Any
) -> RequisiteInference:
    require(isinstance(order, str | None) and order in _ORDERS)
    require(isinstance(variables, list | tuple | set) and isinstance(evidence, dict | None))
    engine = engine_for(inference.model)
    require(all(node in inference.model for node in variables))
    require(0 < len(variables) == len(set(variables)))
    require_states(engine, evidence.items() if evidence else ())
    if virtual_evidence is not None:
        _require_plain_likelihoods(engine, virtual_evidence)
    return engine


def _require_plain_likelihoods(engine: RequisiteInference, factors: Any) -> None:
    """Accept what pgmpy does: for each node with a text name, one factor with its states."""
    require(isinstance(factors, list | tuple))
    for factor in factors:
        require(adapter.is_a(factor, "pgmpy.DiscreteFactor") and len(factor.variables) == 1)
        (node,) = factor.variables
        require(isinstance(node, str) and node in engine.model and factor.values.max() <= 1)
        require(factor.state_names[node] == network_of(engine).states(node))
    require(len({factor.variables[0] for factor in factors}) == len(factors))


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
    engine: Any = _checked_engine(
        inference, variables, evidence, virtual_evidence, elimination_order
    )
    found = engine.query([*variables], evidence, virtual_evidence, None, joint, show_progress)
    return found if joint else dict(found)


def map_query(
    inference: Any,
    variables: Any = None,
    evidence: Any = None,
    virtual_evidence: Any = None,
    elimination_order: Any = "MinFill",
    show_progress: bool = True,
) -> Any:
    """Stand in for ``VariableElimination.map_query``."""
    if variables is None and not evidence and virtual_evidence is None:
        variables = [*inference.model]
    engine = _checked_engine(inference, variables, evidence, virtual_evidence, elimination_order)
    return engine.map_query([*variables], evidence, virtual_evidence)


def max_marginal(
    inference: Any,
    variables: Any = None,
    evidence: Any = None,
    elimination_order: Any = "MinFill",
    show_progress: bool = True,
) -> Any:
    """Stand in for ``VariableElimination.max_marginal``."""
    engine = _checked_engine(inference, variables, evidence, None, elimination_order)
    return np.float64(engine.max_marginal([*variables], evidence))


def start_propagation(inference: Any, model: Any) -> None:
    """Stand in for ``BeliefPropagation.__init__``, but build the junction tree only if used."""
    engine_for(model)
    adapter.inference_base().__init__(inference, model)  # type: ignore[misc]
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
    return query(inference, variables, evidence, virtual_evidence, joint=joint)


def propagated_map_query(
    inference: Any,
    variables: Any = None,
    evidence: Any = None,
    virtual_evidence: Any = None,
    show_progress: bool = True,
) -> Any:
    """Stand in for ``BeliefPropagation.map_query``."""
    return map_query(inference, variables, evidence, virtual_evidence)
