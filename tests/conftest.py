import importlib

import numpy as np
import pytest

SEEDS = 4
DRAWS_FROM_EACH = 50


@pytest.fixture(params=range(SEEDS))
def generators(request):
    """Seeded random generators, one for each case of a property test."""
    return [np.random.default_rng([request.param, draw]) for draw in range(DRAWS_FROM_EACH)]


# Thresholds that send small networks, which the joint table can check, the way of large ones.
AS_IF_COSTLY = {
    "core.planner.ENTRIES_PER_EFFORT": 0,
    "core.planner.LARGEST_EINSUM": 4,
    "core.pairs.LARGEST_EINSUM": 4,
    "core.contract.LARGEST_EINSUM_PAIR": 0,
    "core.contract.LARGEST_KEPT": 0,
    "core.logspace.LARGEST_BROADCAST": 0,
    "core.logspace.ENTRIES_AT_ONCE": 4,
    "core.simplify.LARGEST_SCANNED_FOR_ZEROS": 4,
    "core.backward.SMALL_MESSAGE": 2,
    "core.sweep.LARGEST_BUCKET": 60,
    "core.sweep.SMALL_BUCKET": 10,
    "core.sweep.LARGEST_EINSUM": 20,
    "solving.marginals.OPERATIONS_WORTH_SPLITTING": 50,
}
AS_IF_TINY = {
    f"solving.{name}.SMALLEST_SAFE_TOTAL": np.inf for name in ("solver", "posterior", "batch")
}
WAYS = {
    "cheap": {},
    "costly": AS_IF_COSTLY,
    "in logarithms": AS_IF_TINY,
    "costly in logarithms": {**AS_IF_COSTLY, **AS_IF_TINY},
}


@pytest.fixture(params=WAYS)
def every_way(request, monkeypatch):
    """Run a test once for each way that the engine may take."""
    for name, value in WAYS[request.param].items():
        module, _, constant = f"pgmpy_requisite.{name}".rpartition(".")
        monkeypatch.setattr(importlib.import_module(module), constant, value)
