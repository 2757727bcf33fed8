"""The script that search.py runs. It reads a problem as JSON, and prints the optimum as JSON."""

import json
import sys
from math import isfinite
from typing import Any

# toulbar2 counts in whole numbers. It keeps this many decimals of each logarithm.
DECIMALS = 10
MOST_COST = 1e17


def solved(sizes: list[int], tables: list[tuple[list[int], list[float]]]) -> Any:
    """Return the states with the least total cost, or None if every total is infinite."""
    import pytoulbar2

    bound = 1 + sum(max(filter(isfinite, costs)) for _, costs in tables)
    decimals = max(at for at in range(DECIMALS + 1) if bound * 10**at < MOST_COST)
    problem = pytoulbar2.CFN(bound, resolution=decimals)
    for variable, size in enumerate(sizes):
        problem.AddVariable(f"v{variable}", [*range(size)])
    for scope, costs in tables:
        if scope:
            problem.AddFunction(scope, costs)
    found = problem.Solve()  # with no limit of its own, so whatever it returns is proved
    return found and found[0]


def main() -> None:
    """Set the limits, and solve."""
    problem = json.load(sys.stdin)
    if sys.platform != "win32":
        import resource

        # The limit on time ends a search whose caller has been killed.
        limits = {resource.RLIMIT_CPU: problem["seconds"] + 5}
        if sys.platform == "linux":
            limits[resource.RLIMIT_DATA] = problem["bytes"]
        for kind, limit in limits.items():
            now, most = resource.getrlimit(kind)
            if now == resource.RLIM_INFINITY or limit < now:
                resource.setrlimit(kind, (int(limit), most))
    states = solved(problem["sizes"], problem["tables"])
    print(f"\n{json.dumps({'states': states})}", flush=True)


if __name__ == "__main__":
    main()
