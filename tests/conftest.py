import numpy as np
import pytest

SEEDS = 6
DRAWS_FROM_EACH = 50


@pytest.fixture(params=range(SEEDS))
def generators(request):
    """Seeded random generators, one for each case of a property test."""
    return [np.random.default_rng([request.param, draw]) for draw in range(DRAWS_FROM_EACH)]
