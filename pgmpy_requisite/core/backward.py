"""One pass down the tree that an elimination has come up, for all marginals or gradients.

Down each arc of the tree goes the product of all that the message up it leaves out. No message is
divided by another, so zeros need no care. New slots are added to `scopes`.
"""

from collections.abc import Iterable, Sequence
from math import prod

from .problem import ROWS
from .steps import Scope, Step, count_given

# A marginal is read from a message near the root unless that has more entries than this.
SMALL_MESSAGE = 500


class _Descent:
    """The steps that take messages down to some slots, along only the arcs on the way to them.

    Attributes
    ----------
    later
        The steps so far.
    down
        For each slot on the way, the slot of the message down to it in a list, which is empty if
        there is nothing to multiply.
    """

    def __init__(self, steps: Sequence[Step], scopes: list[Scope]) -> None:
        self.scopes = scopes
        self.user = {slot: step for step in steps for slot in step[1]}
        self.later: list[Step] = []
        self.down: dict[int, list[int]] = {}

    def add(self, operands: list[int], keep: Scope, entries: int) -> int:
        self.later.append((len(self.scopes), operands, entries))
        self.scopes.append(keep)
        return len(self.scopes) - 1

    def way_to(self, slots: Iterable[int]) -> set[int]:
        """Return these slots and all between them and the roots, but not the roots."""
        on_the_way: set[int] = set()
        for slot in slots:
            while slot in self.user and slot not in on_the_way:
                on_the_way.add(slot)
                slot = self.user[slot][0]
        return on_the_way

    def send(self, slot: int, always_sum: bool = False) -> None:
        """Add the message down to a slot, whose user must have had its own."""
        scopes, (target, operands, entries) = self.scopes, self.user[slot]
        above = self.down.get(target, [])
        others = self.down[slot] = [*above, *operands]
        others.remove(slot)
        if len(others) > 1 or (others and (always_sum or not above)):
            held: set[int] = set().union(*map(scopes.__getitem__, others))
            keep = [v for v in scopes[slot] if v in held and v != ROWS]
            self.down[slot] = [self.add(others, keep + [ROWS] * (ROWS in held), entries)]


def gradients_down(
    steps: Sequence[Step], scopes: list[Scope], slots: range
) -> tuple[list[Step], list[int]]:
    """Return the steps to follow `steps`, and the slot of the gradient for each given table.

    A gradient is the product of the other tables of its component, summed down to the table's
    scope. It lacks the axes along which it is constant. The first given table must be the number
    1, which stands for a product of no tables.
    """
    descent = _Descent(steps, scopes)
    on_the_way = descent.way_to(slots)
    for _, operands, _ in reversed(steps):
        for slot in filter(on_the_way.__contains__, operands):
            descent.send(slot, always_sum=slot in slots)
    return descent.later, [(descent.down.get(slot) or [0])[0] for slot in slots]


def marginals_down(
    steps: Sequence[Step], scopes: list[Scope], sizes: Sequence[int], variables: Sequence[int]
) -> tuple[list[Step], list[int]]:
    """Return the steps to follow `steps`, and the slot of each variable's marginal."""
    descent = _Descent(steps, scopes)
    read_at: dict[int, list[int]] = {}
    source = _sources(steps, scopes, sizes)
    for variable in variables:
        read_at.setdefault(source[variable], []).append(variable)
    first_message = count_given(steps, scopes)
    on_the_way = descent.way_to(
        slot if slot >= first_message else descent.user[slot][0] for slot in read_at
    )
    marginal: dict[int, int] = {}

    def read(slot: int, operands: list[int], entries: int) -> None:
        rows = (ROWS,) if any(ROWS in scopes[each] for each in operands) else ()
        for variable in read_at[slot]:
            marginal[variable] = descent.add(operands, (variable, *rows), entries)

    for target, operands, entries in reversed(steps):
        for slot in operands:
            if slot in on_the_way:
                descent.send(slot)
                if slot in read_at:
                    size = prod(map(sizes.__getitem__, scopes[slot]))
                    read(slot, [slot, *descent.down[slot]], size)
            elif slot in read_at:
                read(slot, [*descent.down.get(target, []), *operands], entries)
    return descent.later, [marginal[variable] for variable in variables]


def _sources(
    steps: Sequence[Step], scopes: Sequence[Scope], sizes: Sequence[int]
) -> dict[int, int]:
    """Return a slot that holds each variable: a message if there is one, else a given table."""
    source = {v: slot for slot in range(len(scopes) - 1, -1, -1) for v in scopes[slot]}
    least: dict[int, int] = {}
    small = SMALL_MESSAGE * sizes[ROWS]
    for target, _, _ in steps:
        entries = max(small, prod(map(sizes.__getitem__, scopes[target])))
        for variable in scopes[target]:
            if entries <= least.get(variable, entries):
                source[variable], least[variable] = target, entries
    return source
