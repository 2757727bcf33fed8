"""An inference engine for pgmpy that contracts only the requisite tables."""

from typing import TYPE_CHECKING, Any

from . import adapter
from .evidence import read_findings, require_unobserved, require_values
from .memory import checked_limit
from .solver import Solver

if TYPE_CHECKING:
    Inference = object
else:
    Inference = adapter.inference_base()


class RequisiteInference(Inference):
    """Exact inference on a discrete Bayesian network.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> rq.RequisiteInference(rq.example_model("asia")).model.name
    'asia'
    """

    def __init__(self, model: Any, memory_limit: int | None = None) -> None:
        self.model = model
        self._solver = Solver(adapter.discrete_view_of(model), checked_limit(memory_limit))
        self._make_factor = adapter.factor_maker()

    def query(
        self,
        variables: Any,
        evidence: Any = None,
        virtual_evidence: Any = None,
        elimination_order: Any = "greedy",
        joint: bool = True,
        show_progress: bool = True,
    ) -> Any:
        """Return the posterior of `variables`, as ``VariableElimination.query`` does.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> rq.RequisiteInference(rq.example_model("asia")).query("lung", {"smoke": "yes"}).values
        array([0.1, 0.9])
        """
        network = self._solver.network
        network.sync()
        targets = network.targets_named(variables)
        require_values(evidence, "A query")
        likelihoods = adapter.likelihoods_of(virtual_evidence)
        findings = read_findings(network, evidence, likelihoods, targets)
        require_unobserved(targets, findings)

        def factor(nodes: list[Any]) -> Any:
            values = self._solver.posterior(nodes, findings)
            return self._make_factor(nodes, network.states_of(nodes), values)

        return factor(targets) if joint else {node: factor([node]) for node in targets}
