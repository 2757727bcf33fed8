"""Terms as functions that give a number in each of many cases. True is 1, and false is 0.

As in Python, a term is worked out only in the cases that reach it, so a condition can guard it.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from functools import partial, reduce
from math import floor, inf, prod
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np

from ...support.wording import listed, plain_text, quoted, suggestion
from ..any_table import Array
from .cases import GIVE_AN_END, Batch, Grid, Use, Uses, endless, joined
from .chains import Chain, LongChainError, Operand
from .distributions import DISTRIBUTIONS
from .quantity import Quantity
from .syntax import INSTEAD, FormulaError, LimitError, Term, written_name, written_text

_OPERATORS: dict[str, Any] = {
    **{"*": np.multiply, "/": np.divide, "//": np.floor_divide, "%": np.remainder},
    **{"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal},
    **{"==": np.equal, "**": np.power},
}
_OF_ONE = {"abs": np.abs, "exp": np.exp, "log": np.log, "sqrt": np.sqrt}
_OF_MANY = {"min": np.minimum, "max": np.maximum, "sum": np.add, "any": None, "all": None}
COST_OF_A_PARENT, COST_OF_A_FUNCTION, COST_OF_A_BRANCH, COST_OF_A_CALL = 8, 10, 4, 1000
MOST_TERMS = 10_000
MOST_ENTRIES_OF_AN_OPERAND, MOST_ENTRIES_IN_CHAINS, MOST_WORK_ON_OPERANDS = 4096, 5_000_000, 1e8


class Number(NamedTuple):
    """A term that is ready to be worked out, and about the work for one case.

    `by_state` has its numbers at once, if it only looks at the state of one variable.
    """

    of: Callable[[Batch], Array]
    uses: Uses
    cost: int
    is_truth: bool = False
    by_state: Array | None = None


class Mention(NamedTuple):
    """A term that names a state, of a parent or (with the key None) of the node itself."""

    term: Term
    key: Hashable
    state: int


def _made_of(parts: Sequence[Number], of: Any, cost: int = 1, is_truth: bool = False) -> Number:
    total = sum(part.cost + cost for part in parts)
    return Number(of, joined(part.uses for part in parts), total, is_truth)


def _constant(value: float) -> Number:
    return Number(lambda cases: np.full(len(cases.at), float(value)), {}, 1, type(value) is bool)


def _applied(function: Any, *parts: Number, is_truth: bool = False) -> Number:
    def of(cases: Batch) -> Array:
        return np.asarray(function(*(part.of(cases) for part in parts)), float)

    if len(parts) == 1 and parts[0].by_state is not None:
        numbers = np.asarray(function(parts[0].by_state), float)
        return Number(of, parts[0].uses, parts[0].cost + 1, is_truth, numbers)
    return _made_of(parts, of, is_truth=is_truth)


def _negated(part: Number) -> Number:
    return _applied(np.logical_not, part, is_truth=True)


def _checked(cases: Batch, numbers: Array, term: Term, problem: str, *figures: Array) -> Array:
    cases.require(np.isfinite(numbers), term.start, problem, *figures)
    return numbers


def _until(stops_at: bool, parts: Sequence[Number]) -> Number:
    """Return the first part that is true, for `or`, or false, for `and`; or else the last."""
    if len(parts) == 1:
        return parts[0]

    def of(cases: Batch) -> Array:
        numbers, open_ = np.full(len(cases.at), float(not stops_at)), np.arange(len(cases.at))
        for part in parts:
            if len(open_):
                numbers[open_] = found = part.of(cases.where(open_))
                open_ = open_[(found != 0) != stops_at]
        return numbers

    return _made_of(parts, of, COST_OF_A_BRANCH, all(part.is_truth for part in parts))


def branches(conditions: Sequence[Number], cases: Batch) -> Iterator[tuple[int, Any]]:
    """Yield the number of each branch of a choice, with those of the cases that take it."""
    open_ = np.arange(len(cases.at))
    for at, condition in enumerate([*conditions, _constant(True)]):
        if len(open_) and (holds := condition.of(cases.where(open_)) != 0).any():
            yield at, open_[holds]
            open_ = open_[~holds]


class Terms:
    """Makes the terms of one formula ready, and notes how they name nodes and states.

    Attributes
    ----------
    quantities
        The parents by name, and the helper variables of `chains` by number.
    names, numbered
        The terms that name a parent, with its key; and those of them that stand for its number.
    looked_into
        The parents of which it matters where in an interval they are.
    """

    def __init__(self, parents: dict[str, Quantity | None], has_chains: bool) -> None:
        """`parents` has None for a name that two of them share."""
        self._parents = parents
        self.quantities: dict[Hashable, Quantity] = {}
        self.names: dict[tuple[int, int], str] = {}
        self.numbered: set[tuple[int, int]] = set()
        self.mentions: list[Mention] = []
        self.chains: list[Chain] = []
        self.looked_into: set[str] = set()
        self._terms = 0
        self._room, self._work = MOST_ENTRIES_IN_CHAINS * has_chains, MOST_WORK_ON_OPERANDS

    def parent(self, term: Term, own_states: Sequence[Any] = ()) -> tuple[str, Quantity]:
        """Return the key of the parent that a term names, and its states."""
        key, parents = term.value, self._parents
        if key not in parents:
            alike = (it for it in parents if normalize("NFC", it) == normalize("NFC", term.value))
            key = next(alike, key)
        if key not in parents:
            states = {*map(plain_text, own_states)}
            states.update(plain_text(it) for its in parents.values() if its for it in its.states)
            hint = suggestion(key, parents).rstrip(".")
            if not hint and plain_text(key) in states:
                hint = f"; a state goes in quotes, as {written_text(key)}"
            if plain_text(key) in ("true", "false"):
                hint = f"; {INSTEAD[plain_text(key)]}"
            hint = hint or f"; the parents are {listed(parents)}"
            raise FormulaError(term.start, f"{quoted(key)} is not a parent{hint}")
        if (quantity := parents[key]) is None:
            raise FormulaError(
                term.start, f"two parents are written {quoted(key)}", advice="Rename one of them."
            )
        self.quantities[key], self.names[term.start, term.end] = quantity, key
        return key, quantity

    def state(self, term: Term, key: Hashable, quantity: Quantity) -> int:
        """Return the position of the state that a literal names."""
        if (state := quantity.named(term.value)) is not None:
            self.mentions.append(Mention(term, key, state))
            return state
        shown = written_text(term.value) if term.form == "text" else f"{term.value:.12g}"
        shown = str(term.value) if type(term.value) is bool else shown
        problem = f"{quoted(quantity.node)} has no state {shown}; its states are "
        advice = "Compare an interval with < or >." * (
            term.form != "text" and quantity.has_intervals
        )
        raise FormulaError(term.start, problem + listed(quantity.states), advice=advice)

    def looked_up(self, term: Term, key: Hashable, numbers: Any, is_truth: bool = False) -> Number:
        """Return a term that has a number for each state of one variable."""
        numbers, uses = np.asarray(numbers, float), {key: Use(term.start)}
        return Number(lambda it: numbers[it.states(key)], uses, COST_OF_A_PARENT, is_truth, numbers)

    def truth(self, term: Term) -> Number:
        """Return a term as 0 or 1."""
        if term.form in ("and", "or"):
            return self._logic(term, term.form == "or", [*map(self.truth, term.parts)])
        number = self._condition(term)
        return number if number.is_truth else _negated(_negated(number))

    def _condition(self, term: Term) -> Number:
        if term.form == "name":
            key, its = self.parent(term)
            if its.truths is None and (its.has_intervals or its.named(0) is None):
                raise FormulaError(
                    term.start,
                    f"{quoted(key)} is no truth value, since its states are {listed(its.states)}",
                    advice=f"Write {written_name(key)} == {written_text(str(its.states[-1]))}, "
                    "for example.",
                )
        return self.number(term)

    def number(self, term: Term, ceiling: float = inf) -> Number:
        """Return a term as a number. What is above `ceiling` need not be told from it."""
        self._count(term)
        parts = term.parts
        match term.form:
            case "number":
                return _constant(term.value)
            case "name":
                return self._parent_as_number(term)
            case "not":
                return _negated(self.truth(parts[0]))
            case "and" | "or":
                return self._logic(term, term.form == "or", [*map(self._condition, parts)])
            case "comparison":
                return _until(False, [*map(self._compared, term.value, parts, parts[1:])])
            case "choice":
                return self._choice(term, self.number)
            case "minus":
                return _applied(np.negative, self.number(parts[0]))
            case "sum":
                first, *others = map(self.number, parts)
                signed = [
                    _applied(np.negative, it) if sign == "-" else it
                    for sign, it in zip(term.value, others)
                ]
                return self._joined(term, np.add, [first, *signed], ceiling)
            case "product" if {*term.value} == {"*"}:
                return self._joined(term, np.multiply, [*map(self.number, parts)])
            case "product" | "power":
                return self._arithmetic(term, term.value or ["**"])
            case "call":
                return self._call(term, ceiling)
        what = "a list" if term.form == "list" else f"the text {written_text(term.value)}"
        advice = "Compare a parent with it, by == or `in`." * (term.form == "text")
        raise FormulaError(
            term.start, f"expected a number or a truth value, not {what}", advice=advice
        )

    def _parent_as_number(self, term: Term, cut: float | None = None) -> Number:
        """`cut` is the constant that it is compared with, if that is all."""
        key, its = self.parent(term)
        self.numbered.add((term.start, term.end))
        if its.truths is not None:
            return self.looked_up(term, key, its.truths, True)
        if not its.ranges:
            raise FormulaError(
                term.start,
                f"the states of {quoted(key)} are no numbers and have no order here: "
                f"{listed(its.states)}",
                advice="Compare it by == or `in`.",
            )
        is_finite: Any = np.isfinite(its.ends).all(axis=0)
        if is_finite.all() and not its.has_intervals:
            return self.looked_up(term, key, its.ends[0])

        def of(cases: Batch) -> Array:
            states = cases.states(key)
            cases.require(~np.isnan(its.ends[0])[states], term.start, "this state is no number")
            if cut is None and not is_finite[states].all():
                first = states[is_finite[states].argmin()]
                cases.require(
                    is_finite[states], term.start, endless(its, first), advice=GIVE_AN_END
                )
            return cases.numbers(key)

        inner = (
            [cut] if cut is not None and ((its.ends[0] < cut) & (cut < its.ends[1])).any() else []
        )
        use = Use(term.start, frozenset(inner), cut is None and its.has_intervals)
        if use.cuts or use.is_spread:
            self.looked_into.add(key)
        return Number(of, {key: use}, 3 * COST_OF_A_PARENT)

    def _choice(self, term: Term, read: Callable[[Term], Number]) -> Number:
        conditions, results = [*map(self.truth, term.parts[1::2])], [*map(read, term.parts[::2])]

        def of(cases: Batch) -> Array:
            numbers = np.empty(len(cases.at))
            for at, chosen in branches(conditions, cases):
                numbers[chosen] = results[at].of(cases.where(chosen))
            return numbers

        is_truth = all(it.is_truth for it in results)
        return _made_of([*results, *conditions], of, COST_OF_A_BRANCH, is_truth)

    def _compared(self, sign: str, left: Term, right: Term) -> Number:
        if sign in ("in", "not in"):
            if right.form != "list" or not right.parts:
                raise FormulaError(right.start, "expected a list, such as ['low', 'high']")
            found = _until(True, [self._equal(left, part) for part in right.parts])
            return found if sign == "in" else _negated(found)
        if sign in ("==", "!="):
            return self._equal(left, right) if sign == "==" else _negated(self._equal(left, right))
        return self._as_numbers(sign, left, right)

    def _count(self, term: Term) -> None:
        """Count a term, again for each thing that it is compared with, which nesting multiplies."""
        self._terms += 1
        if self._terms > MOST_TERMS:
            raise LimitError(term.start, f"a formula may have at most {MOST_TERMS:,} terms")

    def _as_numbers(self, sign: str, left: Term, right: Term) -> Number:
        def side(term: Term, other: Term) -> Number:
            if other.form != "number":
                return self.number(term)
            if term.form == "name":
                return self._parent_as_number(term, float(other.value))
            return self.number(term, max(floor(other.value) + 1, 0))

        return _applied(_OPERATORS[sign], side(left, right), side(right, left), is_truth=True)

    def _equal(self, left: Term, right: Term) -> Number:
        self._count(left)
        if right.form == "choice" or (right.form == "name" and left.form in ("text", "number")):
            left, right = right, left
        if left.form == "choice":
            return self._choice(left, partial(self._equal, right))
        if right.form == "or" and right.parts[0].form == "text":
            raise FormulaError(right.start, "for one of several states, write `in` and a list")
        if left.form == right.form == "text":
            return _constant(plain_text(left.value) == plain_text(right.value))
        if left.form == "name" and right.form in ("text", "number"):
            key, its = self.parent(left)
            is_it = np.arange(len(its.states)) == self.state(right, key, its)
            return self.looked_up(left, key, is_it, True)
        if left.form == right.form == "name":
            (key, its), (other_key, other) = self.parent(left), self.parent(right)
            if its.has_intervals or other.has_intervals or not (its.ranges and other.ranges):
                same = other.positions_of(its)
                if max(same) < 0:
                    problem = f"{quoted(key)} and {quoted(other_key)} have no state in common"
                    raise FormulaError(left.start, problem)
                positions = self.looked_up(right, other_key, range(len(other.states)))
                return _applied(np.equal, self.looked_up(left, key, same), positions, is_truth=True)
        return self._as_numbers("==", left, right)

    def _arithmetic(self, term: Term, signs: Sequence[str]) -> Number:
        first, *others = parts = [*map(self.number, term.parts)]

        def of(cases: Batch) -> Array:
            numbers = first.of(cases)
            for sign, part, its in zip(signs, term.parts[1:], others):
                left, right = numbers, its.of(cases)
                if sign in ("/", "//", "%"):
                    cases.require(right != 0, part.start, "this divides by zero")
                elif sign == "**":
                    cases.require((left != 0) | (right >= 0), part.start, "this divides by zero")
                problem = f"<0> {sign} <1> is too large, or is no number"
                numbers = _checked(cases, _OPERATORS[sign](left, right), term, problem, left, right)
            return numbers

        return _made_of(parts, of, COST_OF_A_FUNCTION)

    def _call(self, term: Term, ceiling: float) -> Number:
        name, parts = term.value, term.parts
        if name in _OF_MANY:
            terms = [it for part in parts for it in (part.parts if part.form == "list" else [part])]
            if not terms:
                raise FormulaError(term.start, f"{name} needs something to work on")
            if name in ("any", "all"):
                return self._logic(term, name == "any", [*map(self.truth, terms)])
            numbers = [*map(self.number, terms)]
            return self._joined(term, _OF_MANY[name], numbers, ceiling if name == "sum" else inf)
        if name in DISTRIBUTIONS:
            raise FormulaError(
                term.start,
                f"{name}(...) can only be a result",
                advice="Put the arithmetic in its arguments.",
            )
        if name not in _OF_ONE:
            known = [*_OF_MANY, *_OF_ONE, *DISTRIBUTIONS]
            hint = suggestion(name, known).rstrip(".") or f"; there are {', '.join(known)}"
            hint = f"; {INSTEAD[name.lower()]}" if name.lower() in INSTEAD else hint
            raise FormulaError(term.start, f"there is no function {quoted(name)}{hint}")
        if len(parts) != 1:
            raise FormulaError(term.start, f"{name} takes one number")
        part, problem = self.number(parts[0]), f"{name}(<0>) is too large, or is no number"

        def of(cases: Batch) -> Array:
            numbers = part.of(cases)
            return _checked(cases, _OF_ONE[name](numbers), term, problem, numbers)

        return _made_of([part], of, COST_OF_A_FUNCTION)

    def _logic(self, term: Term, is_or: bool, parts: list[Number]) -> Number:
        if all(part.is_truth for part in parts):
            parts = self._chained(term, np.maximum if is_or else np.minimum, parts, inf, True)
        return _until(is_or, parts)

    def _joined(self, term: Term, join: Any, parts: list[Number], ceiling: float = inf) -> Number:
        parts = self._chained(term, join, parts, ceiling, False)

        def of(cases: Batch) -> Array:
            numbers = reduce(join, (part.of(cases) for part in parts))
            return _checked(cases, numbers, term, "this is too large a number")

        return _made_of(parts, of)

    def _chained(
        self, term: Term, join: Any, parts: list[Number], ceiling: float, is_truth: bool
    ) -> list[Number]:
        """Put a helper variable in place of the parts that it can stand for, if that is smaller."""
        if self._room <= 0 or len(parts) < 2:
            return parts
        found = [*map(self._operand, parts)]
        operands, others = [*filter(None, found)], [p for p, it in zip(parts, found) if not it]
        keys = {key for it in operands for key in it.keys}
        whole = prod(len(self.quantities[key].states) for key in keys)
        if len(operands) < 2:
            return parts
        try:
            chain = Chain(join, operands, min(2 * whole, self._room), inf if others else ceiling)
        except LongChainError:
            return parts
        key = len(self.chains)
        self.chains.append(chain)
        self.quantities[key], self._room = Quantity(key, chain.results), self._room - chain.entries
        return [self.looked_up(term, key, chain.results, is_truth), *others]

    def _operand(self, part: Number) -> Operand | None:
        """Return a part's numbers, if it has few, and the states of its variables settle them."""
        if part.by_state is not None:
            return Operand((*part.uses,), part.by_state)
        entries = prod(len(self.quantities[key].states) for key in part.uses)
        is_open = any(use.cuts or use.is_spread for use in part.uses.values())
        if is_open or entries > MOST_ENTRIES_OF_AN_OPERAND or len(part.uses) > 16 or self._work < 0:
            return None
        self._work -= part.cost * (entries + COST_OF_A_CALL)
        with suppress(FormulaError):  # another part may guard it
            grid = Grid(self.quantities, part.uses)
            numbers = part.of(Batch(grid, np.arange(entries)))
            return Operand((*part.uses,), numbers.reshape(grid.shape))
        return None
