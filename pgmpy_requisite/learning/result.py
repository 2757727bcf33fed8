"""What learning has done, and what it has left."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..adapter.signatures import DataFrame
from ..ball import Node
from ..support.display import Displayed
from ..support.labels import index_of
from ..support.wording import counted
from .em import Iteration


class TableReport(NamedTuple):
    """A line of `LearningResult.tables`."""

    learned: int
    thin: int
    blank: int
    reason: str
    unseen: int = 0  # last, since the pickles of release 0.2.0 lack it

    @staticmethod
    def headings() -> tuple[str, ...]:
        """Return those of `cells`."""
        return (
            "node",
            "rows learned",
            "from under one case",
            "with no case",
            "still blank",
            "left alone because",
        )

    def cells(self, node: Node) -> tuple[object, ...]:
        """Return the line for people to read."""
        counts = self.learned, self.thin, self.unseen, self.blank
        return node, *(f"{it:,}" for it in counts), self.reason


class LearningResult(Displayed):
    """What `Draft.learn` has done. A notebook shows its likelihood by iteration, and `tables`.

    Attributes
    ----------
    log_likelihood : float
        The sum of ln P(case) over the cases, times their weights, under the learned tables.
    iterations : int
        Of the start that did best.
    converged : bool
        False if it stopped at ``max_iterations``.
    cases : float
        How many were used, by their weights.
    skipped : int
        How many rows ``errors="skip"`` left out.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> import pandas as pd
    >>> cases = pd.DataFrame({"Flu": ["yes", "yes"], "Fever": ["yes", None]})
    >>> result = rq.Draft("Flu -> Fever -> Absent").learn(cases)
    >>> result
    <LearningResult: 2 rows learned from 2 cases, 2 still blank; converged in 1 iteration;
    log-likelihood -0.98>
    >>> result.tables
            learned  thin  unseen  blank                                reason
    node
    Flu           1     0       0      0
    Fever         1     0       1      0
    Absent        0     0       0      2  no case has it, or anything below it
    """

    def __init__(
        self,
        steps: Sequence[Iteration],
        converged: bool,
        cases: float,
        skipped: int,
        reports: Mapping[Node, TableReport],
    ) -> None:
        self._steps, self._reports = steps, reports
        self.log_likelihood, self.iterations = steps[-1].log_likelihood, len(steps) - 1
        self.converged, self.cases, self.skipped = converged, cases, skipped

    @property
    def tables(self) -> DataFrame:
        """For each node, what has become of the rows of its table.

        ``learned`` counts the rows that some case agrees with, ``thin`` those of them that got less
        than one case. ``unseen`` counts the rows of a learned table that no case reached, and
        ``blank`` the rows that are still blank. ``reason`` says why a table was left alone, and is
        otherwise empty.
        """
        import pandas as pd

        frame = pd.DataFrame([*self._reports.values()], index_of([*self._reports], "node"))
        return frame[["learned", "thin", "unseen", "blank", "reason"]]

    @property
    def history(self) -> DataFrame:
        """The ``log_likelihood`` and the ``objective`` at the start and after each iteration.

        The objective also counts the prior, and never falls.
        """
        import pandas as pd

        return pd.DataFrame(self._steps).rename_axis("iteration")

    def __repr__(self) -> str:
        reports, cases = self._reports.values(), float(f"{self.cases:.12g}")
        used = counted(int(cases), "case") if cases.is_integer() else f"{cases:,.2f} cases"
        skipped = f" ({self.skipped:,} skipped)" * bool(self.skipped)
        return (
            f"<LearningResult: {counted(sum(it.learned for it in reports), 'row')} learned from "
            f"{used}{skipped}, {sum(it.blank for it in reports):,} still blank; "
            f"{'converged in' if self.converged else 'stopped after'} "
            f"{counted(self.iterations, 'iteration')}; log-likelihood {self.log_likelihood:,.2f}>"
        )


def record_of_learning(
    result: LearningResult,
) -> tuple[Sequence[Iteration], Mapping[Node, TableReport]]:
    """Return its iterations and its tables, without pandas."""
    return result._steps, result._reports
