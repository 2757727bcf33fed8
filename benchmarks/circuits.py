"""pgmpy models as compiled-knowledge's arithmetic circuits."""

from importlib.util import find_spec
from typing import Any

import numpy as np

from .race import Entrant
from .workloads import Query

IS_INSTALLED = find_spec("ck") is not None
# The first is its default, which gives NaN on alarm.
COMPILERS = {"circuit FE": "FE_BEST_JOINTREE", "circuit VE": "VE_MIN_FILL_THEN_DEGREE"}


def all_marginals(model: Any, compiler: str) -> Entrant:
    """Compile the model now, so that only the queries are timed."""
    from ck.pgm import PGM
    from ck.pgm_circuit.marginals_program import MarginalsProgram
    from ck.pgm_compiler import NamedPGMCompiler

    network = PGM()
    states = {cpd.variable: cpd.state_names[cpd.variable] for cpd in model.cpds}
    variables = {node: network.new_rv(node, states[node]) for node in model}
    for cpd in model.cpds:
        factor = network.new_factor(*map(variables.get, cpd.variables))
        factor.set_sparse().set_flat(*cpd.values.ravel().tolist())
    program = MarginalsProgram(NamedPGMCompiler[compiler](network))

    def ask(query: Query) -> Any:
        findings = [variables[node](state) for node, state in query.evidence.items()]
        unobserved = [its for node, its in variables.items() if node not in query.evidence]
        answer = np.concatenate(program.marginal_for_rvs(unobserved, findings))
        if np.isnan(answer[0]):
            raise FloatingPointError
        return answer

    return lambda: ask
