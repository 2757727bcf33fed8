"""What one pass over a CPD's numbers shows."""

import numpy as np
from numpy.typing import NDArray


def survey(values: NDArray[np.float64]) -> tuple[float, bool]:
    """Return how far from 1 a sum over the first axis is at most, and whether all are 0 or 1.

    The first is infinite if an entry is negative or not a number.
    """
    with np.errstate(all="ignore"):
        error = float(abs(values.sum(axis=0) - 1).max()) if values.min() >= 0 else np.inf
    return error, bool(((values == 0) | (values == 1)).all())
