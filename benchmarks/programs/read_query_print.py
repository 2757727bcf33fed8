"""Read a network, and print some posteriors. It knows pgmpy alone. Usage: FILE.bif."""

import sys

from pgmpy.inference import VariableElimination
from pgmpy.readwrite import BIFReader

model = BIFReader(sys.argv[1]).get_model()
model.check_model()
engine = VariableElimination(model)
signs = sorted(model.get_leaves())[:5]
for cause in sorted(model.get_roots())[:10]:
    print(engine.query([cause], {sign: model.states[sign][0] for sign in signs}))
