"""Cases from a frame or a file, answered a chunk at a time."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..errors import TooLargeError
from ..network import Array, Mask
from ..network.states import EMPTY, Codes
from .rows import RowSolver, likeliest
from .solver import Solver


class Chunk(NamedTuple):
    """Some cases: each column's codes, and which cases have a bad cell.

    `place` says where a case stands, and `advance` is told how many more are done. With `advice`
    on how to go on, a case without an answer is an error.
    """

    codes: Mapping[Node, Codes]
    is_bad: Mask
    place: Callable[[int], str]
    advance: Callable[[int], Any]
    advice: str

    def answers(self, rows: RowSolver, out: Any = None, skipped: Mask | None = None) -> Array:
        """Return a row for each case, with NaN if it is bad or skipped, or has no answer.

        That is so if it needs a blank row, or is impossible. Without targets, an impossible case
        has the logarithm of 0.
        """
        skipped = self.is_bad if skipped is None else skipped
        answers: Array = np.empty((len(skipped), rows.width)) if out is None else out
        answers[skipped] = np.nan
        self.advance(int(skipped.sum()))
        wanted = np.flatnonzero(~skipped)
        is_unanswered = rows.solve(self.codes, answers, wanted, self.advance, bool(self.advice))
        if not (self.advice and is_unanswered.any()):
            is_impossible = np.isnan(answers[:, 0]) & ~skipped & ~is_unanswered
            if rows.targets:
                is_unanswered = is_impossible
            else:
                answers[is_impossible] = -np.inf
        if self.advice and is_unanswered.any():
            cause = rows.why_unanswered(self.codes, at := int(is_unanswered.argmax()))
            advice = f"{cause.advice} {self.advice}".strip()
            cause.revise(place=self.place(at), advice=advice, remedy="errors")
            raise cause
        return answers

    def imputed(self, solver: Solver, joint: bool) -> dict[Node, Codes]:
        """Return the columns that have empty cells, filled in each case that has an answer.

        With `joint` a case gets its likeliest completion. Without, each cell is filled on its own.
        """
        gaps = {node: (cells == EMPTY) & ~self.is_bad for node, cells in self.codes.items()}
        rows = RowSolver(solver, [node for node, its in gaps.items() if its.any()], joint)
        if not rows.targets:
            return {}
        has_gaps = np.any([*map(gaps.__getitem__, rows.targets)], axis=0)
        try:
            answers = self.answers(rows, skipped=~has_gaps)
        except TooLargeError as error:
            if joint:
                advice = "Pass joint=False to give each empty cell its own most probable state."
                error.revise(advice=advice, remedy="joint")
            raise
        best = likeliest(answers, solver.network.states_of(rows.targets))
        return {
            node: np.where(gaps[node], own, self.codes[node]).astype(self.codes[node].dtype)
            for node, own in zip(rows.targets, best.T)
        }
