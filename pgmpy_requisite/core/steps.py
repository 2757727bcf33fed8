"""What a plan is made of."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Scope = Sequence[int]

# Tables are known by their slot: the given ones first, then one for each step. A step is the slot
# that it fills, the slots that it multiplies, and the number of entries in their product. What
# is not in the new slot's scope is summed out. It is a plain tuple because a query makes many.
Step = tuple[int, Sequence[int], int]

MOST_OPERANDS = 24  # in one einsum; NumPy 1 allows 31
# Beyond this many entries times operands, pairs through BLAS are quicker than one einsum, and
# need less memory than its buffers.
LARGEST_EINSUM = 8000


def count_given(steps: Sequence[Step], scopes: Sequence[Scope]) -> int:
    """Return how many slots hold given tables. They come before any that a step fills."""
    return min((step[0] for step in steps), default=len(scopes))
