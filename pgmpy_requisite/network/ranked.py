"""A CPD for states in an order, from a weight for each parent and one variance."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import nan
from typing import Any

import numpy as np

from ..ball import Node
from ..errors import InvalidModelError, TooLargeError
from ..support.caching import cached_property
from ..support.wording import counted, listed, quoted, shortened
from .any_table import (
    AnyTable,
    Array,
    Factors,
    Family,
    Judgement,
    Origins,
    Piece,
    State,
    Words,
    stated,
)
from .ranked_rows import ranked_values, work_for
from .table import Table, blank_table, require_buildable

# How a workbook says each way to combine the parents.
COMBINATIONS = {
    "mean": "follows the weighted average of {}",
    "min": "is held down by whichever of {} pushes least",
    "max": "is pulled up by whichever of {} pushes most",
}
# In multiplications, of which this many take a few seconds.
MOST_WORK = 1e11
# Within these, no sum of weights and no square overflows.
LEAST, MOST = 1e-12, 1e12
USUAL_VARIANCE, WIDE_VARIANCE, USUAL_WEIGHT = 0.01, 0.5, 5
# Pooling rescales the weights if the experts' scales alone move a parent's share by more than this.
SHIFT = 0.1
_OPPOSITE = {"mean": "mean", "min": "max", "max": "min"}


class Ranked(AnyTable):
    """A row for the weight of each parent, and a last row for the variance.

    It is the ranked node of Fenton, Neil and Caballero (2007). See ranked_rows.py.
    """

    kind, has_distributions, needs_order = "ranked", False, True
    words = Words(title="a ranked node", alone="its variance")

    def __init__(
        self,
        nodes: tuple[Node, ...],
        shape: Sequence[int],
        numbers: Array,
        combine: str,
        experience: Array | None = None,
    ) -> None:
        self.nodes, self.shape, self.size, self.height = nodes, (*shape,), shape[0], len(nodes)
        self._numbers, self.combine = numbers, combine
        self.has_blanks, self.is_function = bool(np.isnan(numbers).any()), False
        self.row_error, self.experience = 0.0, stated(experience, np.isnan(numbers))
        self._check()

    def _check(self) -> None:
        node, (*weights, variance) = quoted(self.nodes[0]), self._numbers.tolist()
        if not weights or self.size < 2:
            raise InvalidModelError(f"To be ranked, {node} needs a parent, and two states or more.")
        if not isinstance(self.combine, str) or self.combine not in COMBINATIONS:
            raise InvalidModelError(
                f"`combine` is {listed(COMBINATIONS)}, not {self.combine!r:.60}."
            )
        for parent, weight in zip(self.nodes[1:], weights):
            if abs(weight) > MOST or 0 < abs(weight) < LEAST:
                raise InvalidModelError(
                    f"The weight of {quoted(parent)} for {node} is {weight:g}. Weights are usually "
                    f"from 1 to {USUAL_WEIGHT}, and negative where a parent works the other way."
                )
        if not any(weights):
            raise InvalidModelError(f"The weights of {node} are all 0. Some parent must count.")
        if variance < LEAST or variance > MOST:
            raise InvalidModelError(
                f"The variance of {node} is {variance:g}, but it must be above 0. It is usually "
                "from 0.0005, for nearly certain, to 0.1."
            )
        if variance > WIDE_VARIANCE:
            self.doubt = (
                f"The variance of {node} is {variance:.3g}, on a scale from 0 to 1. That is so "
                "wide that its parents hardly count."
            )
        advice = "Group its parents under nodes of their own."
        require_buildable(self.nodes[0], self.shape, advice)
        if (
            work_for(self.shape, USUAL_VARIANCE if np.isnan(variance) else variance, self.combine)
            > MOST_WORK
        ):
            raise TooLargeError(
                f"The ranked node {node}, with {counted(len(weights), 'parent')}, is too much "
                f"work: the limit is {MOST_WORK:.0e} multiplications.",
                advice=advice,
            )

    @cached_property
    def _whole(self) -> Table:
        if self.has_blanks:
            return blank_table(self.nodes, self.shape)
        values = ranked_values(self.shape, self._numbers[:-1], self._numbers[-1], self.combine)
        table = Table(self.nodes, values)
        if self.experience is not None:  # each row rests on all the judgements
            table.experience = np.full(table.height, np.nanmin(self.experience))
        return table

    def factors(self, state: int | None = None, rank: Callable[[Any], int] = id) -> Factors:
        return Factors([Piece(self._whole)])

    def expanded(self) -> Table:
        return self._whole.copy()

    def draw(self, drawn: Mapping[Node, Any], count: int, generator: np.random.Generator) -> Any:
        return self._whole.draw(drawn, count, generator)

    def rows(self) -> Array:
        return self._numbers[:, np.newaxis].copy()

    def with_rows(self, rows: Array) -> Ranked:
        return Ranked(self.nodes, self.shape, rows[:, 0].copy(), self.combine)

    def given(self, row: int) -> dict[Node, int]:
        return {}

    def case(self, row: int, states: Callable[[Node], Any]) -> dict[Node, State]:
        return dict.fromkeys(self.nodes[1:][row : row + 1], "(weight)")

    def row_in_words(self, row: int, states: Callable[[Node], Any]) -> str:
        parents = self.nodes[1:][row : row + 1]
        return f"the weight of {quoted(parents[0])}" if parents else self.words.alone

    def definition(self) -> dict[str, Any]:
        *weights, variance = (None if np.isnan(it) else it for it in self._numbers.tolist())
        weight_of = dict(zip(self.nodes[1:], weights))
        more = {} if self.experience is None else {"experience": float(np.nanmin(self.experience))}
        return {"weights": weight_of, "variance": variance, "combine": self.combine, **more}

    def definition_in_words(self) -> str:
        *weights, variance = ("?" if np.isnan(it) else f"{it:.4g}" for it in self._numbers)
        parts = ", ".join(f"{parent} {weight}" for parent, weight in zip(self.nodes[1:], weights))
        return f"ranked: weighted {self.combine} of {parts}; variance {variance}"

    def judgements(
        self, states: Callable[[Node], Any], descriptions: Mapping[Node, str]
    ) -> list[Judgement]:
        node, own = self.nodes[0], states(self.nodes[0])

        def described(each: Node) -> str:
            return f"{each} ({descriptions[each]})" if each in descriptions else str(each)

        weights = [
            Judgement(
                f"Weight of {parent}",
                f"As {described(parent)} goes from '{states(parent)[0]}' to "
                f"'{states(parent)[-1]}', how strongly does that push {node} towards '{own[-1]}'? "
                f"Give 1 for a little, up to {USUAL_WEIGHT} for very much. If it pushes towards "
                f"'{own[0]}' instead, put a minus in front.",
            )
            for parent in self.nodes[1:]
        ]
        spread = (
            f"Suppose you knew all of the above exactly, and guessed {described(node)}. By how "
            f"many steps on its scale ({shortened([*map(str, own)], 9)}) would you typically be "
            "off? Give 0.1 for hardly ever, 0.5 for a step now and then, 1 for usually a step."
        )
        return [*weights, Judgement("Spread", spread, True)]

    def task(self) -> str:
        how = COMBINATIONS[self.combine].format(shortened([*map(str, self.nodes[1:])], 5))
        return f"{self.nodes[0]} {how}. Give one number in each row."

    def as_asked(self, rows: Array, inverse: bool = False) -> Array:
        """Ask for the spread as a standard deviation, in states."""
        rows, last = rows.copy(), float(rows[-1, 0])
        spread = (min(last, MOST) / self.size) ** 2 if inverse else last**0.5 * self.size
        rows[-1] = float(f"{spread:.{12 if inverse else 15}g}")
        return rows

    def difference(self, other: AnyTable) -> str:
        combine = other.definition()["combine"]
        return "" if combine == self.combine else f"`combine`, {self.combine!r} and {combine!r}"

    def on_one_scale(self, rows: Array) -> Array:
        """Rescale the weights of a mean, if the scale of one source would outweigh the others'."""
        weights = abs(rows[:, :-1, 0])
        is_giving = ~np.isnan(weights).all(axis=1)
        shared = weights[is_giving][:, ~np.isnan(weights[is_giving]).any(axis=0)]
        sums = shared.sum(axis=1, keepdims=True)
        if self.combine != "mean" or not shared.size or not sums.all():
            return rows
        shift = abs(shared.sum(axis=0) / sums.sum() - (shared / sums).mean(axis=0)).max()
        if shift <= SHIFT and sums.max() <= USUAL_WEIGHT * sums.min():
            return rows
        rows = rows.copy()
        rows[is_giving, :-1, 0] *= sums.mean() / sums
        return rows

    def doubt_in_pooling(self, rows: Array) -> str:
        weights = rows[:, :-1, 0]
        opposed: Any = (weights > 0).any(axis=0) & (weights < 0).any(axis=0)
        if opposed.any():
            parents = listed(parent for parent, it in zip(self.nodes[1:], opposed) if it)
            return f"the weights of {parents} have opposite signs, and partly cancel"
        return ""

    def renamed(self, nodes: tuple[Node, ...]) -> Ranked:
        other = Ranked(nodes, self.shape, self._numbers, self.combine, self.experience)
        if "_whole" in vars(self):
            other._whole = self._whole.renamed(nodes)
        return other

    def arranged(self, parents: Sequence[Node]) -> Ranked:
        if (*parents,) == self.nodes[1:]:
            return self
        axes = [self.nodes.index(parent, 1) for parent in parents]
        rows, shape = [*(axis - 1 for axis in axes), -1], [self.shape[at] for at in (0, *axes)]
        nodes = (self.nodes[0], *parents)
        return Ranked(nodes, shape, self._numbers[rows], self.combine, self.worth()[rows])

    def reordered(self, node: Node, origins: Sequence[int]) -> AnyTable:
        if [*origins] == sorted(origins):
            return self
        return self.with_states(node, origins, ()) or self._whole.reordered(node, origins)

    def sliced(self, known: Mapping[Node, int]) -> AnyTable:
        is_whole = not any(parent in known for parent in self.nodes[1:])
        return self if is_whole else self._whole.sliced(known).copy()

    def with_parent(self, parent: Node, states: Sequence[State]) -> Ranked:
        numbers, worth = (np.insert(it, -1, nan) for it in (self._numbers, self.worth()))
        return Ranked(
            (*self.nodes, parent), (*self.shape, len(states)), numbers, self.combine, worth
        )

    def without_parent(self, parent: Node, keep: int | None) -> tuple[AnyTable | None, int]:
        """Keep the other weights. Only a plain table can be as for one state of the parent."""
        if keep is not None and not self.has_blanks:
            return self.sliced({parent: keep}), 0
        row = self.nodes.index(parent, 1) - 1
        if not np.delete(self._numbers[:-1], row).any():
            return None, self.given_rows
        others = [each for each in self.nodes[1:] if each != parent]
        return self.arranged(others), int(not np.isnan(self._numbers[row]))

    def with_states(self, node: Node, origins: Origins, states: Sequence[State]) -> AnyTable | None:
        """Keep the judgements for a finer or a coarser scale, and for one that is turned round."""
        axis, order = self.nodes.index(node), [at for at in origins if at is not None]
        shape = [len(origins) if at == axis else size for at, size in enumerate(self.shape)]
        numbers, combine = self._numbers.copy(), self.combine
        turned = slice(axis - 1, axis) if axis else slice(-1)
        if shape[0] < 2:
            return None
        if len(order) > 1 and order == sorted(order, reverse=True):
            numbers[turned] *= -1
            combine = combine if axis else _OPPOSITE[combine]
        elif len(order) == len(origins) == self.shape[axis] and order != sorted(order):
            return None if self.has_blanks else self._whole.reordered(node, order)
        elif len(order) < 2 < len(origins) + self.shape[axis] or order != sorted(order):
            numbers[turned] = nan  # nothing tells which way the new states run
        return Ranked(self.nodes, shape, numbers, combine, self.experience)

    def stored(self, key: Callable[[Node], Any]) -> dict[str, Any]:
        return {"combine": self.combine, "parents": [*map(key, self.nodes[1:])]}

    @classmethod
    def from_stored(
        cls, stored: Any, key: Callable[[Node], Any], family: Family, rows: Array
    ) -> Ranked | None:
        row_of = {name: at for at, name in enumerate(stored["parents"])}
        if len(rows) != len(row_of) + 1 or stored["combine"] not in COMBINATIONS:
            raise ValueError
        order = [row_of.get(key(parent), -1) for parent in [*family][1:]]
        if not order or sorted(order) != [*range(len(row_of))]:
            return None
        shape = [*map(len, family.values())]
        return Ranked((*family,), shape, rows[[*order, -1], 0], stored["combine"])

    def __reduce__(self) -> tuple[Any, ...]:
        return Ranked, (self.nodes, self.shape, self._numbers, self.combine, self.experience)
