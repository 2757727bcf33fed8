"""A product of tables to be summed."""

from dataclasses import dataclass

from .steps import Array

# The variable that runs over the cases, when many are worked out at once. It is never summed out.
ROWS = 0


@dataclass(slots=True)
class Problem:
    """Tables whose product is to be summed over every variable but the first `kept`.

    Attributes
    ----------
    tables, scopes
        Each table, and the variable on each of its axes. Every variable is in some scope. Where
        tables are CPDs, the first that has a variable on its first axis must be that variable's.
    sizes
        The number of states of each variable. Variables are numbered from 1; ``sizes[ROWS]`` is
        the number of cases, which is 1 unless some scope ends in `ROWS`.
    kept
        Variables 1 to `kept` are the ones asked about. The others should be numbered by their
        distance from those, which makes planning quick.
    probed
        How many of the last tables a gradient is wanted for.
    """

    tables: list[Array]
    scopes: list[tuple[int, ...]]
    sizes: list[int]
    kept: int
    probed: int = 0
