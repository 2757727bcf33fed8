"""All marginals from one pass down the tree that an elimination has come up."""

from collections.abc import Iterable, Sequence
from math import prod

from .problem import ROWS
from .steps import Scope, Step, count_given

# A marginal is read from a message near the root unless that has more entries than this.
SMALL_MESSAGE = 500


def pass_down(
    steps: Sequence[Step], scopes: list[Scope], sizes: Sequence[int], variables: Iterable[int]
) -> tuple[list[Step], list[int]]:
    """Return the steps to follow `steps`, and the slot of each variable's marginal.

    Down each arc of the tree goes the product of all that the message up it leaves out. No
    message is divided by another, so zeros need no care. Only arcs on the way to a marginal are
    taken. New slots are added to `scopes`.
    """
    user = {slot: step[0] for step in steps for slot in step[1]}
    read_at: dict[int, list[int]] = {}
    source = _sources(steps, scopes, sizes)
    variables = list(variables)
    for variable in variables:
        read_at.setdefault(source[variable], []).append(variable)
    first_message = count_given(steps, scopes)
    on_the_way: set[int] = set()
    for slot in read_at:
        slot = slot if slot >= first_message else user[slot]
        while slot in user and slot not in on_the_way:
            on_the_way.add(slot)
            slot = user[slot]

    later: list[Step] = []
    down: dict[int, list[int]] = {}  # no slot, at a root, or one
    marginal: dict[int, int] = {}

    def add(operands: list[int], keep: Scope, entries: int) -> int:
        later.append((len(scopes), operands, entries))
        scopes.append(keep)
        return len(scopes) - 1

    def read(slot: int, operands: list[int], entries: int) -> None:
        rows = (ROWS,) if any(ROWS in scopes[each] for each in operands) else ()
        for variable in read_at[slot]:
            marginal[variable] = add(operands, (variable, *rows), entries)

    for target, operands, entries in reversed(steps):
        if target in user and target not in on_the_way:
            continue
        above = down.get(target, [])
        for slot in operands:
            if slot in on_the_way:
                others = [*above, *operands]
                others.remove(slot)
                down[slot] = others
                if len(others) > 1 or (others and not above):
                    held: set[int] = set().union(*map(scopes.__getitem__, others))
                    keep = [v for v in scopes[slot] if v in held and v != ROWS]
                    down[slot] = [add(others, keep + [ROWS] * (ROWS in held), entries)]
                if slot in read_at:
                    read(slot, [slot, *down[slot]], prod(map(sizes.__getitem__, scopes[slot])))
            elif slot in read_at:
                read(slot, [*above, *operands], entries)
    return later, [marginal[variable] for variable in variables]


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
