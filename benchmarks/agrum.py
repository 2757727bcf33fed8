"""pgmpy models in pyAgrum."""

from typing import Any

import pyagrum as gum

ENGINES = {
    "pyAgrum VE": gum.VariableElimination,
    "pyAgrum LP": gum.LazyPropagation,
    "pyAgrum SS": gum.ShaferShenoyInference,
}


def to_agrum(model: Any) -> Any:
    """Return the same network, with every digit of its tables."""
    network = gum.BayesNet()
    for cpd in model.cpds:
        network.add(gum.LabelizedVariable(cpd.variable, "", list(cpd.state_names[cpd.variable])))
    for cpd in model.cpds:
        for parent in cpd.variables[1:]:
            network.addArc(parent, cpd.variable)
        table = network.cpt(cpd.variable)
        axes = [cpd.variables.index(name) for name in reversed(table.names)]  # first is fastest
        table.fillWith(cpd.values.transpose(axes).ravel().tolist())
    return network
