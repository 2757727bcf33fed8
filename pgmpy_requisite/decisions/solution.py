"""The best policies, and what they are worth."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import isnan
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..ball import Node
from ..network import Array, State
from ..support.caching import cached_property
from ..support.display import Displayed
from ..support.labels import index_of, objects
from ..support.wording import counted
from .report import DecisionReport

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Policy:
    """A choice for each combination of the observations' states, the last observation fastest."""

    IMPOSSIBLE: ClassVar[int] = -1

    observations: Mapping[Node, Sequence[State]]
    options: Sequence[State]
    choices: NDArray[Any]
    margins: Array

    def rows(self) -> Iterator[tuple[tuple[State, ...], bool, State, float | None]]:
        """Yield each situation, whether it can occur, and its choice and margin if it has them."""
        situations = product(*self.observations.values())
        for states, at, margin in zip(situations, self.choices, self.margins):
            if at == self.IMPOSSIBLE:
                yield states, False, None, None
            else:
                yield states, True, self.options[at], None if isnan(margin) else float(margin)

    def headings(self) -> tuple[Any, ...]:
        """Return the headings for `cells`."""
        return (*self.observations, "choice", "margin")

    def cells(self) -> Iterator[tuple[Any, ...]]:
        """Yield each situation that can occur, as a person would read it."""
        for states, possible, choice, margin in self.rows():
            if possible:
                yield (*states, choice, "" if margin is None else f"{margin:.6g}")

    @property
    def possible(self) -> int:
        """The number of situations that can occur."""
        return int(np.count_nonzero(self.choices != self.IMPOSSIBLE))

    def remark(self) -> str:
        """Return what to add to a title, if `cells` leaves any situation out."""
        count = len(self.choices) - self.possible
        return f" (leaving out {counted(count, 'situation')} that cannot occur)" * bool(count)

    def to_frame(self) -> "pd.DataFrame":
        """Return the table that `Solution.policies` describes."""
        import pandas as pd

        index, possible = self._index(), self.choices != self.IMPOSSIBLE
        choices = objects([*self.options, None])[self.choices]
        columns = {
            "choice": pd.Series(choices, index, dtype=object, copy=False),
            "margin": np.where(possible, self.margins, np.nan),
            "possible": possible,
        }
        return pd.DataFrame(columns, index=index, copy=False)

    def _index(self) -> "pd.Index[Any]":
        import pandas as pd

        levels: list[Any] = [index_of(states, node) for node, states in self.observations.items()]
        if len(levels) < 2:
            return levels[0] if levels else pd.RangeIndex(1)
        rows = run = len(self.choices)
        codes: list[Any] = []
        for level in levels:
            run //= len(level)
            positions = np.arange(len(level), dtype=np.min_scalar_type(-len(level) - 1))
            codes.append(np.tile(positions.repeat(run), rows // (run * len(level))))
        return pd.MultiIndex(levels, codes, names=list(self.observations), verify_integrity=False)


class Solution(Displayed):
    """The best policies for an influence diagram, as returned by `InfluenceDiagram.solve`.

    Attributes
    ----------
    expected_utility : float
        The greatest expected utility, given the evidence.
    report : DecisionReport
        What the problem needed.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> diagram = rq.InfluenceDiagram([("Go", "Fun")], ["Go"], ["Fun"])
    >>> diagram.set_options("Go", ["out", "home"])
    >>> diagram.set_utility("Fun", ["Go"], [10, 4])
    >>> solution = diagram.solve()
    >>> solution.expected_utility
    10.0
    >>> solution.policies["Go"]
      choice  margin  possible
    0    out     6.0      True
    """

    def __init__(
        self, expected_utility: float, policies: Mapping[Node, Policy], report: DecisionReport
    ) -> None:
        self.expected_utility = expected_utility
        self.report = report
        self._policies = policies

    @cached_property
    def policies(self) -> dict[Node, "pd.DataFrame"]:
        """A table for each decision, indexed by the states of its policy observations.

        ``choice`` is the best option, the first one if several tie. ``margin`` is what the next
        best option would lose: an amount under a sum, a share of the expected utility under a
        product. ``possible`` is False for a situation that cannot occur whatever was chosen
        before; it has no choice and no margin.
        """
        return {decision: policy.to_frame() for decision, policy in self._policies.items()}

    def __repr__(self) -> str:
        return (
            f"<Solution: expected utility {self.expected_utility:.6g}, "
            f"{counted(len(self._policies), 'decision')}>"
        )


def policies_of(solution: Solution) -> Mapping[Node, Policy]:
    """Return a solution's policies as records, which need no pandas."""
    return solution._policies
