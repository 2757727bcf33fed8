"""From a formula's text and the states of its nodes to its tables, or to an error."""

import re
from collections.abc import Hashable, Mapping, Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from ...ball import Node
from ...errors import InvalidModelError, RequisiteError, TooLargeError
from ...support.wording import listed, pointing_at, quoted
from ..any_table import ROUNDING_THAT_SHOWS, Array, State
from ..table import MOST_ENTRIES, MOST_PARENTS, Table
from .cases import Batch, Grid
from .chains import Chain
from .quantity import Quantity
from .results import Result, Results
from .syntax import FormulaError, LimitError, Term, parsed
from .terms import COST_OF_A_CALL, Mention, Terms

# In additions, of which this many take a few seconds.
MOST_WORK = 3e9
# A table this small is not worth a chain.
MOST_ENTRIES_UNCHAINED = 256
ENTRIES_AT_ONCE, LEAST_SHARE = 2**18, 0.2


class Tabulated(NamedTuple):
    """A formula that has been worked out. A parent is known by its name in the text.

    Attributes
    ----------
    last
        The table of the node, called None, given parents and the numbers of `chains`.
    names, numbered, looked_into, mentions, lists, truths
        Where the text speaks of nodes and states, as in `Terms` and `Results`.
    doubt, fault
        What its author should be warned of, and why a new formula like this is refused. A stored
        formula with a fault still opens.
    """

    text: str
    last: Table
    chains: Sequence[Chain]
    names: Mapping[tuple[int, int], str]
    numbered: set[tuple[int, int]]
    looked_into: set[str]
    mentions: Sequence[Mention]
    lists: Sequence[Term]
    truths: Sequence[Term]
    doubt: str
    fault: str


def tabulated(
    text: str,
    node: Node,
    states: Sequence[State],
    parents: Sequence[tuple[str, Sequence[State]]],
    as_stored: bool = False,
) -> Tabulated:
    """Return the tables, or raise `InvalidModelError` or `TooLargeError`.

    `as_stored` asks for the points in intervals that release 0.2.0 used.
    """
    by_name: dict[str, Quantity | None] = {}
    for name, its in parents:
        by_name[name] = None if name in by_name else Quantity(name, its)
    is_large = len(states) * prod(len(its) for _, its in parents) > MOST_ENTRIES_UNCHAINED
    own, terms = Quantity(node, states), Terms(by_name, is_large)
    try:
        with np.errstate(all="ignore"):
            return _tabulated(text, own, terms, MOST_WORK, as_stored)
    except FormulaError as error:
        fault = _in_words(error, text, own, terms)
        if error.case is None or not terms.chains:
            raise fault from None
    # The results of a chain may not go with all the states of a parent that is also outside it.
    try:
        with np.errstate(all="ignore"):
            return _tabulated(text, own, terms := Terms(by_name, False), MOST_WORK / 20)
    except FormulaError as error:
        raise _in_words(error, text, own, terms) from None
    except TooLargeError:
        raise fault from None


def _tabulated(
    text: str, own: Quantity, terms: Terms, most: float, as_stored: bool = False
) -> Tabulated:
    results = Results(own, terms)
    result = results.result(parsed(text))
    grid, size = Grid(terms.quantities, result.uses, as_stored), len(own.states)
    cases, at_once = grid.rows * grid.points, max(ENTRIES_AT_ONCE // max(size, 4), 1)
    work = (cases + COST_OF_A_CALL * -(-cases // at_once)) * result.cost
    if work > most or grid.rows * size > MOST_ENTRIES or len(grid.shape) > MOST_PARENTS:
        points = f", at {grid.points:,} points in the intervals of each" * (grid.points > 1)
        raise TooLargeError(
            f"The formula of {quoted(own.node)} is too much work: it would be worked out for "
            f"{'over 10^18' if grid.rows > 1e18 else f'{grid.rows:,}'} combinations of "
            f"states{points}. The limits are {MOST_WORK:.0e} steps and {MOST_ENTRIES:,} entries.",
            advice="Split it, with a node for each part, or use fewer states.",
        )
    rows, cut_off = _rows(result, grid, size, at_once)
    rows = grid.by_state(rows)
    values = np.ascontiguousarray(np.moveaxis(rows / rows.sum(axis=-1, keepdims=True), -1, 0))
    doubt = ""
    if cut_off.max() > 1 - LEAST_SHARE:
        case = _case_in_words(Batch(grid, np.array([cut_off.argmax() * grid.points])), terms)
        doubt = (
            f"The formula of {quoted(own.node)} gives a distribution of which more than "
            f"{1 - LEAST_SHARE:.0%} lies outside the node's states{case}. That part is cut off."
        )
    return Tabulated(
        text,
        Table((None, *result.uses), values),
        terms.chains,
        terms.names,
        terms.numbered,
        terms.looked_into,
        terms.mentions,
        results.lists,
        results.truths,
        doubt,
        _on_states_without_numbers(own, values) if cut_off.max() > ROUNDING_THAT_SHOWS else "",
    )


def _on_states_without_numbers(own: Quantity, values: Array) -> str:
    """Return the fault of states such as "3+", which may be meant for what has been cut off."""
    suspects = [
        state
        for at, state in enumerate(own.states)
        if at not in own.ranges and (not values[at].any() or re.search(r"\d", str(state)))
    ]
    return (
        f"Part of the distribution of {quoted(own.node)} lies outside its states that are numbers "
        f"or intervals. That part could be cut off, or could belong to {listed(suspects)}."
    ) * bool(suspects)


def _rows(result: Result, grid: Grid, size: int, at_once: int) -> tuple[Array, Array]:
    """Return the mean row of each combination of cells, and the share that was cut off in it."""
    rows, cut_off = np.zeros((grid.rows, size)), np.zeros(grid.rows)
    for start in range(0, grid.rows * grid.points, at_once):
        block = np.arange(start, min(start + at_once, grid.rows * grid.points))
        for cases, found, shares in result.of(Batch(grid, block)):
            own = cases.at // grid.points
            if found.ndim == 1:
                np.add.at(rows.reshape(-1), own * size + found, 1.0)
            elif len(own):
                firsts = np.flatnonzero(np.diff(own, prepend=-1))
                rows[own[firsts]] += np.add.reduceat(found, firsts)
                if shares is not None:
                    cut_off[own[firsts]] += np.add.reduceat(1 - shares, firsts)
    return rows / grid.points, cut_off / grid.points


def _in_words(error: FormulaError, text: str, own: Quantity, terms: Terms) -> RequisiteError:
    case = "" if error.case is None else _case_in_words(error.case, terms, True)
    end = "" if error.problem.endswith("?") else "."
    subject = f"the formula of {quoted(own.node)}"
    message = f"{error.problem}{case}{end} {error.advice}".rstrip()
    kind = TooLargeError if isinstance(error, LimitError) else InvalidModelError
    return kind(pointing_at(text, error.position, subject, message))


def _case_in_words(case: Batch, terms: Terms, has_points: bool = False) -> str:
    """Return ``, where 'A'='yes'`` for one case, with parents in place of helper variables."""
    states: dict[Hashable, int] = {key: int(case.states(key)[0]) for key in case.grid.cells}
    for helper, chain in reversed([*enumerate(terms.chains)]):
        if helper in states:
            states = {**chain.states_for(states.pop(helper)), **states}
    parts = []
    for key in filter(states.__contains__, terms.quantities):
        number = case.numbers(key)[0] if has_points and key in case.grid.spread else np.nan
        point = f" (at {number:.6g})" if np.isfinite(number) else ""
        parts.append(f"{quoted(key)}={quoted(terms.quantities[key].states[states[key]])}{point}")
    return f", where {', '.join(parts)}" if parts else ""
