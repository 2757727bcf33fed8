"""A product of tables to be summed."""

from dataclasses import dataclass

from .steps import Array


@dataclass(slots=True)
class Problem:
    """Tables whose product is to be summed over every variable but the first `kept`.

    Attributes
    ----------
    tables, scopes
        Each table, and the variable on each of its axes. Every variable is in some scope.
    sizes
        The number of states of each variable. There is no variable 0, and ``sizes[0]`` is 1.
    kept
        Variables 1 to `kept` are the ones asked about. The others should be numbered by their
        distance from those, which makes planning quick.
    """

    tables: list[Array]
    scopes: list[tuple[int, ...]]
    sizes: list[int]
    kept: int
