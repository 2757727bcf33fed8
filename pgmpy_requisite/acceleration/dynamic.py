"""What stands in for the methods of ``DBNInference``."""

from typing import Any

from .. import adapter, solving
from ..network.evidence import Findings
from .declining import require, require_doubles, require_own_methods
from .models import NOT_A_STATE


def _question(
    inference: Any, variables: Any, evidence: Any
) -> tuple[solving.Solver, Any, Findings]:
    require_doubles()
    require_own_methods(model := inference.model)
    for cpd in model.cpds:
        adapter.require_plain_cpd(cpd)
    require(isinstance(variables, list | tuple | set) and isinstance(evidence, dict | None))
    require(variables, "no variables are given")
    evidence = evidence or {}
    network = adapter.Unrolled(model, adapter.slices_reached_by([[*variables], evidence]))
    require(all(node in network.parents for node in (*variables, *evidence)))
    observed: dict[Any, int | None] = {}
    for node, value in evidence.items():
        states = network.states(node) or ()
        require(value in states, NOT_A_STATE)
        observed[node[0], node[1]] = states.index(value)
    targets = {(node[0], node[1]): node for node in variables}
    require(len(targets) == len(variables) and observed.keys().isdisjoint(targets))
    has_zeros = not all(cpd.values.all() for cpd in model.cpds)
    return solving.Solver(network, check_evidence=has_zeros), targets, Findings(observed)


def _factors(solver: solving.Solver, targets: Any, vectors: Any, is_backward: bool) -> Any:
    """Return pgmpy's dict, which goes slice by slice, and names the states only in slice 0."""
    make, factors = adapter.factor_maker().joint, {}
    for node, vector in sorted(zip(targets, vectors), key=lambda it: it[0][1], reverse=is_backward):
        name = node if node[1] else targets[node]
        states: Any = range(len(vector)) if node[1] else solver.network.states(node)
        factors[name] = make([name], [[*states]], vector)
    return factors


def forward_inference(
    inference: Any, variables: Any, evidence: Any = None, args: Any = None
) -> Any:
    """Stand in for ``forward_inference``: each node, given the findings up to its own slice."""
    require(args is None, "the potentials are asked for")
    solver, targets, findings = _question(inference, variables, evidence)
    return _factors(solver, targets, solving.filtered(solver, [*targets], findings), False)


def backward_inference(inference: Any, variables: Any, evidence: Any = None) -> Any:
    """Stand in for ``backward_inference``, and so for ``query``."""
    solver, targets, findings = _question(inference, variables, evidence)
    return _factors(solver, targets, solving.marginals(solver, [*targets], findings), True)
