"""What can be asked of a product of tables."""

from enum import IntEnum

BYTES_PER_ENTRY = 8
# No machine holds a table this large, so planning stops on getting there.
HOPELESS_ENTRIES = 10**17
# A gradient beyond this is held there, so that sums of gradients stay finite.
LARGEST_GRADIENT = 1e300


class Goal(IntEnum):
    """The tables that a plan gives. native/base/product.hpp lists them in the same order.

    Attributes
    ----------
    JOINT
        One table over the kept variables, which sums to 1.
    MARGINALS
        Such a table for each kept variable.
    GRADIENTS
        For each probed table, the gradient of the logarithm of the total.
    EXPECTATION
        One table over the kept variables, the first of which runs over layers: each layer's sums
        over those of the first layer, or 0 where that is 0. No entry is lost to underflow, however
        small it is beside the others.
    MOST_PROBABLE
        For each kept variable, a vector with a 1 at its state in the maximum of the joint.
    TOTAL
        The logarithm of the sum over all variables.
    LARGEST
        The logarithm of the largest entry of the whole product.
    TOTAL_OF_LARGEST
        The same with only the other variables maximised out, and the kept ones then summed.
    SAMPLES
        One table with a row for each kept variable: its state in each of some independent draws.
    """

    JOINT = 0
    MARGINALS = 1
    GRADIENTS = 2
    EXPECTATION = 3
    MOST_PROBABLE = 4
    TOTAL = 5
    LARGEST = 6
    TOTAL_OF_LARGEST = 7
    SAMPLES = 8


# These goals give one table over the kept variables, which are never eliminated.
LEAVE_KEPT = (Goal.JOINT, Goal.EXPECTATION)
