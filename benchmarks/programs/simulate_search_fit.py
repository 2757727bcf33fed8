"""Draw cases, learn a graph from them, and fit it. It knows pgmpy alone. Usage: FILE.bif."""

import sys

from pgmpy.estimators import BIC, HillClimbSearch
from pgmpy.models import DiscreteBayesianNetwork

truth = DiscreteBayesianNetwork.load(sys.argv[1])
cases = truth.simulate(20_000, seed=1, show_progress=False)
graph = HillClimbSearch(cases).estimate(BIC(cases), show_progress=False)
model = DiscreteBayesianNetwork(graph.edges).fit(cases)

print(f"{len({*graph.edges} & {*truth.edges})} of {len(graph.edges)} arcs are the true ones")
print(BIC(cases).score(model))
for cpd in model.cpds:
    print(cpd.variables, cpd.values.ravel()[:4])
