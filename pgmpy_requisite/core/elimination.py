"""Bucket elimination on scopes alone: which tables to multiply, and what to keep each time."""

from collections.abc import Sequence
from math import inf, prod

from .problem import ROWS
from .steps import Scope, Step

# Each pass over the remaining variables takes buckets this many times larger than the last.
GROWTH = 3
# Up to this many entries, calling einsum costs more than the arithmetic.
TINY_ENTRIES = 100


class Elimination:
    """The steps of an elimination, as it is being worked out.

    Attributes
    ----------
    scopes
        The scope of each slot.
    steps
        The steps so far.
    left
        The slots that no step has used yet.
    entries
        The size of all the buckets so far.
    """

    __slots__ = ("entries", "left", "scopes", "sizes", "steps")

    def __init__(self, scopes: Sequence[Scope], sizes: Sequence[int]) -> None:
        self.scopes = list(scopes)
        self.sizes = sizes
        self.steps: list[Step] = []
        self.left = list(range(len(scopes)))
        self.entries = 0

    def eliminate(self, variables: list[int], limit: float = inf, give_up_at: float = inf) -> None:
        """Eliminate these variables in order, but put off those with buckets above a limit.

        The limit grows with each pass, which comes close to "smallest bucket first" at a
        fraction of its cost. Without a limit, the order is followed as it is. The work stops
        unfinished once `entries` reaches `give_up_at`.
        """
        scopes, steps, size_of = self.scopes, self.steps, self.sizes.__getitem__
        left = set(self.left)
        neighbours: dict[int, set[int]] = {variable: set() for variable in variables}
        holders: dict[int, list[int]] = {variable: [] for variable in variables}
        for slot in self.left:
            for variable in scopes[slot]:
                if variable in holders:
                    neighbours[variable].update(scopes[slot])
                    holders[variable].append(slot)
        while variables:
            later = []
            for variable in variables:
                around = neighbours[variable]
                entries = prod(map(size_of, around))
                if entries > limit:
                    later.append(variable)
                    continue
                slot = len(scopes)
                around.remove(variable)
                for other in around:
                    if other in holders:
                        theirs = neighbours[other]
                        theirs |= around
                        theirs.remove(variable)
                        holders[other].append(slot)
                operands = [*filter(left.__contains__, holders[variable])]
                left.difference_update(operands)
                left.add(slot)
                scopes.append(tuple(around))
                steps.append((slot, operands, entries))
                self.entries += entries
                if self.entries >= give_up_at:
                    return
            variables = later
            limit *= GROWTH
        self.left = sorted(left)

    def finish(self, keep: Scope) -> None:
        """Multiply all that is left into one table over `keep`."""
        operands, steps, scopes = self.left, self.steps, self.scopes
        entries = prod(map(self.sizes.__getitem__, keep))
        if steps:
            last, their_operands, their_entries = steps[-1]
            tiny = their_entries <= TINY_ENTRIES and len(scopes[last]) == len(keep)
            if last in operands and (tiny or len(operands) == 1):
                # The last bucket holds all of `keep`, so one step can do for both.
                operands.remove(last)
                steps[-1] = (last, [*their_operands, *operands], their_entries)
                scopes[last] = keep
                self.left = [last]
                return
        self.left = [len(scopes)]
        self.entries += entries
        steps.append((len(scopes), operands, entries))
        scopes.append(keep)

    def add_rows(self, given: Sequence[Scope]) -> None:
        """Put back the given scopes, some with `ROWS`, and add it to what is made from those."""
        scopes = self.scopes
        scopes[: len(given)] = given
        for at, (target, operands, entries) in enumerate(self.steps):
            if any(ROWS in scopes[slot] for slot in operands):
                scopes[target] = (*scopes[target], ROWS)
                self.steps[at] = (target, operands, entries * self.sizes[ROWS])
        self.entries = sum(step[2] for step in self.steps)
