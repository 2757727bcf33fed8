"""Fit a given graph, classify row by row, and score. It knows pgmpy alone. Usage: CASES ARCS."""

import sys

import pandas as pd
from pgmpy.inference import VariableElimination
from pgmpy.models import DiscreteBayesianNetwork

TARGET, TESTED = "Accident", 2000

cases = pd.read_csv(sys.argv[1], dtype=str, keep_default_na=False)
training, tested = cases[TESTED:], cases[:TESTED]
model = DiscreteBayesianNetwork(pd.read_csv(sys.argv[2]).values.tolist())
model.fit(training)

right = 0
for case in tested[["Age", "MakeModel", "Mileage", "ThisCarDam", "MedCost", TARGET]].itertuples():
    evidence = case._asdict()
    del evidence["Index"]
    truth = evidence.pop(TARGET)
    engine = VariableElimination(model)
    right += engine.map_query([TARGET], evidence, show_progress=False)[TARGET] == truth
print(f"{right} of {TESTED} are right")
