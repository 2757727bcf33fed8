"""The result of a formula, as the node's state or distribution in each of many cases."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...support.wording import listed, quoted
from ..intervals import SEVERAL
from ..table import ROUNDING_IN_FILES, ROUNDING_IN_FLOATS
from .cases import Batch, Uses, joined
from .distributions import DISTRIBUTIONS, Bins
from .quantity import ROUNDING, Quantity
from .syntax import FormulaError, Term, written_text
from .terms import COST_OF_A_BRANCH, COST_OF_A_PARENT, Number, Terms, branches

COST_OF_A_LOOKUP = 30


class Outcome(NamedTuple):
    """For some cases, the position of the node's state in each, or else a row for each.

    `shares` tells how much of each one's distribution was within the node's states.
    """

    cases: Batch
    found: Any
    shares: Any = None


class Result(NamedTuple):
    """A result that is ready to be worked out, and about the work for one case."""

    of: Callable[[Batch], Iterator[Outcome]]
    uses: Uses
    cost: int


def _from(parts: Sequence[Number], of: Callable[[Batch], Iterator[Outcome]], cost: int) -> Result:
    return Result(of, joined(it.uses for it in parts), cost + sum(it.cost for it in parts))


class Results:
    """Makes the results of one formula ready.

    Attributes
    ----------
    lists, truths
        The results that are lists of probabilities, and those that stand for no or yes.
    """

    def __init__(self, own: Quantity, terms: Terms) -> None:
        self._own, self._terms, self._size = own, terms, len(own.states)
        self._states = f"{quoted(own.node)}, whose states are {listed(own.states)}"
        self._bins: dict[bool, Bins] = {}
        self.lists: list[Term] = []
        self.truths: list[Term] = []

    def result(self, term: Term) -> Result:
        """Return the result that a term gives."""
        if term.form == "choice":
            return self._choice(term)
        if term.form == "list":
            return self._list(term)
        if term.form == "call" and term.value in DISTRIBUTIONS:
            return self._distribution(term)
        if term.form == "text" or (
            term.form == "number" and self._own.named(term.value) is not None
        ):
            state = self._terms.state(term, None, self._own)
            return Result(lambda it: iter([Outcome(it, np.full(len(it.at), state))]), {}, 1)
        if term.form == "name" and (copy := self._copy(term)):
            return copy
        number = self._terms.number(term)
        self._require_numbers(term, number.is_truth)
        if self._own.truths is not None:
            self.truths.append(term)
        return _from([number], lambda it: self._holding(term, it, number.of(it)), COST_OF_A_LOOKUP)

    def _require_numbers(self, term: Term, is_truth: bool) -> None:
        if not self._own.ranges:
            first, last = (written_text(str(self._own.states[at])) for at in (0, -1))
            what = "true or false" if is_truth else "a number"
            raise FormulaError(
                term.start,
                f"this is {what}, which is no state of {self._states}",
                advice=f"Name them, as in {last} if ... else {first}, or give a list of "
                "probabilities.",
            )

    def _holding(self, term: Term, cases: Batch, numbers: Any) -> Iterator[Outcome]:
        states = self._own.holding(numbers)
        cases.require(
            states != SEVERAL, term.start, f"<0> is in two states of {self._states}", numbers
        )
        advice = "min and max can keep a number in range." * self._own.has_intervals
        advice += "For a chance, write bernoulli(p)." * (self._own.truths is not None)
        problem = f"this gives <0>, which is no state of {self._states}"
        cases.require(states >= 0, term.start, problem, numbers, advice=advice)
        yield Outcome(cases, states)

    def _choice(self, term: Term) -> Result:
        conditions = [*map(self._terms.truth, term.parts[1::2])]
        results = [*map(self.result, term.parts[::2])]

        def of(cases: Batch) -> Iterator[Outcome]:
            for at, chosen in branches(conditions, cases):
                yield from results[at].of(cases.where(chosen))

        cost = max(it.cost for it in results) + sum(it.cost + COST_OF_A_BRANCH for it in conditions)
        parts: list[Result | Number] = [*results, *conditions]
        return Result(of, joined(it.uses for it in parts), cost)

    def _copy(self, term: Term) -> Result | None:
        """Return the state with the name of a parent's, unless its number is to decide."""
        key, its = self._terms.parent(term, self._own.states)
        same = np.array(self._own.positions_of(its))
        if same.min() < 0 and its.ranges and self._own.ranges:
            return None

        def of(cases: Batch) -> Iterator[Outcome]:
            states = same[cases.states(key)]
            cases.require(states >= 0, term.start, f"this is no state of {self._states}")
            yield Outcome(cases, states)

        return Result(of, self._terms.looked_up(term, key, same).uses, COST_OF_A_PARENT)

    def _list(self, term: Term) -> Result:
        if len(term.parts) != self._size or term.value == "{":
            raise FormulaError(
                term.start, f"a list of probabilities needs one for each state of {self._states}"
            )
        self.lists.append(term)
        parts = [*map(self._terms.number, term.parts)]

        def of(cases: Batch) -> Iterator[Outcome]:
            rows = np.column_stack([part.of(cases) for part in parts])
            least, sums = rows.min(axis=1), rows.sum(axis=1)
            cases.require(least >= -ROUNDING, term.start, "this list holds <0>, below 0", least)
            is_near = abs(sums - 1) <= ROUNDING_IN_FILES + ROUNDING_IN_FLOATS
            cases.require(is_near, term.start, "this list sums to <0>, not 1", sums)
            yield Outcome(cases, np.maximum(rows, 0) / sums[:, np.newaxis])

        return _from(parts, of, COST_OF_A_PARENT * self._size)

    def _distribution(self, term: Term) -> Result:
        name, distribution = term.value, DISTRIBUTIONS[term.value]
        if len(term.parts) != len(distribution.parameters):
            raise FormulaError(term.start, f"write {name}({', '.join(distribution.parameters)})")
        self._require_numbers(term, name == "bernoulli")
        if not (distribution.is_whole or self._own.has_intervals):
            raise FormulaError(term.start, f"{name} needs intervals for {self._states}")
        if distribution.is_whole not in self._bins:
            self._bins[distribution.is_whole] = Bins(self._own, distribution.is_whole)
        bins, parts = self._bins[distribution.is_whole], [*map(self._terms.number, term.parts)]
        if (bins.holders == SEVERAL).any():
            raise FormulaError(term.start, f"some intervals overlap in {self._states}")
        shown = f"{name}({', '.join(f'<{at}>' for at in range(len(parts)))})"

        def of(cases: Batch) -> Iterator[Outcome]:
            values = np.array([part.of(cases) for part in parts])
            problem = f"this is {shown}, but it needs {distribution.rule}"
            cases.require(distribution.is_allowed(*values), term.start, problem, *values)
            if distribution.is_certain and (certain := distribution.is_certain(*values)).any():
                yield from self._holding(term, cases.where(certain), values[0, certain])
                cases, values = cases.where(~certain), values[:, ~certain]
            rows, shares = bins.rows(distribution, *values)
            sums = rows.sum(axis=1)
            problem = f"{shown} gives no chance to any state of {self._states}"
            cases.require(sums > 0, term.start, problem, *values)
            yield Outcome(cases, rows / sums[:, np.newaxis], shares)

        return _from(parts, of, distribution.cost * len(bins.ends) + COST_OF_A_PARENT * self._size)
