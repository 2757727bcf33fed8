"""From a sketch and a question, by way of the numbers that it needs, to an answer."""

import pgmpy_requisite as rq

draft = rq.Draft(
    """
    Climate{dry, wet} -> Water{clean, gritty, salty} -> Seal{sound, worn} -> Leak
    Age{new, old} -> Seal, Bearing{sound, worn}
    Bearing -> Noise
    """
)
evidence = {"Water": "gritty", "Leak": "yes"}
report = rq.audit(draft, rq.Query("Seal", evidence))
print(f"{report}\n{report.rows.to_string()}\n")

# What an expert might answer. The numbers are made up.
ANSWERS = [
    ("Age", [0.6, 0.4], None),
    ("Seal", [0.9, 0.1], {"Water": "gritty", "Age": "new"}),
    ("Leak", [0.97, 0.03], {"Seal": "sound"}),
    ("Leak", [0.2, 0.8], {"Seal": "worn"}),
    ("Seal", [0.55, 0.45], {"Water": "gritty", "Age": "old"}),
]
for node, row, given in ANSWERS:
    draft.set(node, row, given)
    low, high = rq.bounds(draft, "Seal", evidence).loc["worn"]
    print(f"After a row of {node}, the answer lies between {low:.3f} and {high:.3f}.")

numbers = rq.sensitivity(draft, "Seal", "worn", evidence)
print(f"\nThe numbers most worth a second opinion:\n{numbers.head(6).round(3).to_string()}\n")
worn = rq.RequisiteInference(draft).query("Seal", evidence).get_value(Seal="worn")
print(f"P(Seal = worn | gritty water, a leak) = {worn:.3f}")
