"""pgmpy models as compiled-knowledge's arithmetic circuits."""

from importlib.util import find_spec
from typing import Any

import numpy as np

from .race import Entrant
from .workloads import Query

IS_INSTALLED = find_spec("ck") is not None


def all_marginals(model: Any) -> Entrant:
    """Compile the model now, with the default compilers, so that only the queries are timed."""
    from ck.pgm import PGM
    from ck.pgm_circuit.marginals_program import MarginalsProgram
    from ck.pgm_compiler import DEFAULT_PGM_COMPILER

    network = PGM()
    states = {cpd.variable: cpd.state_names[cpd.variable] for cpd in model.cpds}
    variables = {node: network.new_rv(node, states[node]) for node in model}
    for cpd in model.cpds:
        factor = network.new_factor(*map(variables.get, cpd.variables))
        factor.set_sparse().set_flat(*cpd.values.ravel().tolist())
    program = MarginalsProgram(DEFAULT_PGM_COMPILER(network))

    def ask(query: Query) -> Any:
        findings = [variables[node](state) for node, state in query.evidence.items()]
        unobserved = [its for node, its in variables.items() if node not in query.evidence]
        return np.concatenate(program.marginal_for_rvs(unobserved, findings))

    return lambda: ask
