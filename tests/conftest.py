import numpy as np
import pytest

from tests import ways

SEEDS = 4
DRAWS_FROM_EACH = 50


@pytest.fixture(params=range(SEEDS))
def generators(request):
    """Seeded random generators, one for each case of a property test."""
    return [np.random.default_rng([request.param, draw]) for draw in range(DRAWS_FROM_EACH)]


@pytest.fixture(params=ways.WAYS)
def every_way(request, monkeypatch):
    """Run a test once for each way that the core may take."""
    ways.take(request.param, monkeypatch)
