"""The cases in which a formula is worked out: each combination of states, and points in intervals.

An interval that is only compared with constants is cut at them, which is exact. One that goes into
arithmetic gets evenly spread points, which are the same each time.
"""

from collections.abc import Hashable, Iterable, Mapping
from functools import lru_cache
from itertools import pairwise
from math import isinf, prod, sqrt
from typing import Any, NamedTuple

import numpy as np

from ...support.wording import quoted
from ..any_table import Array
from .quantity import Quantity
from .syntax import FormulaError

# For no interval in arithmetic, for one, and so on. The last also serves for more.
POINTS = (1, 1024, 4096, 8192, 16384)
GIVE_AN_END = "Give that interval an end, or only compare the node with the ends of its intervals."


class Use(NamedTuple):
    """How a variable is used: where first, with which constants, and whether in arithmetic."""

    position: int
    cuts: frozenset[float] = frozenset()
    is_spread: bool = False


# A parent is known by its name in the text, and a helper variable by a number.
Uses = Mapping[Hashable, Use]


def joined(all_uses: Iterable[Uses]) -> Uses:
    """Return the uses of several terms together."""
    found: dict[Hashable, Use] = {}
    for uses in all_uses:
        for key, use in uses.items():
            if old := found.get(key):
                position = use.position if use.is_spread > old.is_spread else old.position
                cuts = old.cuts | use.cuts if use.cuts - old.cuts else old.cuts
                found[key] = Use(position, cuts, old.is_spread or use.is_spread)
            else:
                found[key] = use
    return found


class _Cells(NamedTuple):
    """A variable's states once they are cut: each cell's state, its share of it, and its ends."""

    states: Any
    shares: Array
    lows: Array
    highs: Array

    @classmethod
    def of(cls, quantity: Quantity, use: Use) -> "_Cells":
        size = len(quantity.states)
        if not (use.cuts or use.is_spread):
            return cls(np.arange(size), np.ones(size), *quantity.ends)
        cells, cuts = [], np.array(sorted(use.cuts))
        for state, (low, high) in enumerate(quantity.ends.T.tolist()):
            ends = [low, *cuts[(low < cuts) & (cuts < high)].tolist(), high]
            if isinf(high - low) and ends[2:]:
                raise FormulaError(use.position, endless(quantity, state), advice=GIVE_AN_END)
            for start, end in pairwise(ends):
                cells.append((state, (end - start) / (high - low) if ends[2:] else 1.0, start, end))
        states, *others = np.array(cells).T
        return cls(states.astype(np.intp), *others)


def endless(quantity: Quantity, state: int) -> str:
    """Return why a formula cannot tell the numbers of an endless interval apart."""
    return f"{quoted(quantity.node)} cannot be spread evenly over {quoted(quantity.states[state])}"


class Grid:
    """All the cases of some variables. The last runs fastest, and the points faster still.

    Attributes
    ----------
    rows, points
        The number of combinations of cells, and of cases in each.
    is_lattice
        Whether the points lie on a lattice. With more than two intervals that can line up with a
        sum, so it only serves to recognise the tables in files of release 0.2.0.
    """

    def __init__(
        self, quantities: Mapping[Hashable, Quantity], uses: Uses, as_stored: bool = False
    ) -> None:
        self.cells = {key: _Cells.of(quantities[key], use) for key, use in uses.items()}
        self.spread = [key for key, use in uses.items() if use.is_spread]
        self.points = POINTS[min(len(self.spread), len(POINTS) - 1)]
        self.is_lattice = as_stored or len(self.spread) < 3
        self.shape = [len(cells.states) for cells in self.cells.values()]
        self.rows = prod(self.shape)
        self._strides, stride = {}, self.points
        for key, cells in reversed(self.cells.items()):
            self._strides[key], stride = stride, stride * len(cells.states)

    def cell(self, key: Hashable, cases: Any) -> Any:
        """Return a variable's cell in each of some cases."""
        return cases // self._strides[key] % len(self.cells[key].states)

    def by_state(self, rows: Array) -> Array:
        """Return a row for each combination of states, on their axes, from those of the cells."""
        rows = rows.reshape(*self.shape, -1)
        for axis, (states, shares, *_) in enumerate(self.cells.values()):
            if len(states) > states[-1] + 1:
                weighed = rows * shares.reshape(-1, *[1] * (rows.ndim - axis - 1))
                rows = np.add.reduceat(weighed, np.unique(states, return_index=True)[1], axis)
        return rows


class Batch(NamedTuple):
    """Some of a grid's cases, by their numbers in ascending order."""

    grid: Grid
    at: Any

    def where(self, chosen: Any) -> "Batch":
        """Return some of them."""
        return Batch(self.grid, self.at[chosen])

    def states(self, key: Hashable) -> Any:
        """Return the position of a variable's state in each."""
        return self.grid.cells[key].states[self.grid.cell(key, self.at)]

    def numbers(self, key: Hashable) -> Array:
        """Return a variable's number in each, or NaN. Unless it is spread, any in its cell does."""
        grid = self.grid
        (*_, lows, highs), cell = grid.cells[key], grid.cell(key, self.at)
        if key not in grid.spread:
            return np.asarray(inside(lows, highs)[cell])
        points = _points(grid.points, grid.spread.index(key), grid.is_lattice)[
            self.at % grid.points
        ]
        return np.asarray(lows[cell] + (highs - lows)[cell] * points)

    def require(
        self, is_good: Any, position: int, problem: str, *figures: Any, advice: str = ""
    ) -> None:
        """Raise `FormulaError` for the first that is not good. `problem` may show its figures."""
        if not np.all(is_good):
            first = int(np.argmin(is_good))
            for at, its in enumerate(figures):
                problem = problem.replace(f"<{at}>", f"{its[first]:.12g}", 1)
            raise FormulaError(position, problem, self.where([first]), advice)


def inside(lows: Array, highs: Array) -> Array:
    """Return a number between each pair of ends, which may be infinite."""
    lows, highs = np.nan_to_num([lows, highs], nan=np.nan, posinf=1e308, neginf=-1e308)
    return np.asarray(np.where(lows == highs, lows, lows / 2 + highs / 2))


@lru_cache(maxsize=8)
def _points(count: int, dimension: int, is_lattice: bool) -> Array:
    """Return one coordinate of points that fill a cube evenly, with no two alike."""
    steps = np.arange(count)
    if not dimension:  # one in each of `count` parts, so that no lattice lines up with an edge
        return (steps + (0.5 + steps * (sqrt(5) - 1) / 2) % 1) / count
    primes = (n for n in range(2, 10**6) if all(n % k for k in range(2, int(sqrt(n)) + 1)))
    base = [next(primes) for _ in range(dimension)][-1]
    if is_lattice:
        return np.asarray((steps + 0.5) * sqrt(base) % 1)
    # Hammersley's points, with the digits shuffled so that large bases do not run alike.
    points, size = np.zeros(count), 1.0
    while size * count > 1:
        size /= base
        shuffled = np.argsort(np.sin(np.arange(1, base + 1) ** 2 * sqrt(base - size)))
        points, steps = points + size * shuffled[steps % base], steps // base
    return points + size * (np.arange(count) * sqrt(base) % 1)
