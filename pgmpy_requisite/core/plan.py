"""A plan: the steps of a contraction, and what following them will cost."""

from collections.abc import Sequence
from functools import cached_property
from math import prod

from .problem import ROWS
from .steps import Scope, Step, count_given

BYTES_PER_ENTRY = 8
# The operands of a step up to this size are not worth the time that it takes to free them.
LARGEST_KEPT = 10_000


class Plan:
    """Steps that turn the given tables into the results. It depends on scopes and sizes alone.

    Attributes
    ----------
    scopes
        The scope of each slot.
    sizes
        The number of states of each variable.
    steps
        What to do, in order.
    results
        The slots that hold the answers.
    operations
        About the number of multiplications.
    """

    def __init__(
        self,
        scopes: Sequence[Scope],
        sizes: Sequence[int],
        steps: Sequence[Step],
        results: Sequence[int],
        operations: int,
    ) -> None:
        self.scopes = scopes
        self.sizes = sizes
        self.steps = steps
        self.results = results
        self.operations = operations

    def entries_of(self, slot: int) -> int:
        """Return the size of the table in a slot."""
        return prod(map(self.sizes.__getitem__, self.scopes[slot]))

    @cached_property
    def last_use(self) -> dict[int, int]:
        """For each slot, the slot whose step is the last to need it. Results are always needed."""
        last = {slot: target for target, operands, _ in self.steps for slot in operands}
        last.update(dict.fromkeys(self.results, -1))
        return last

    def for_rows(self, count: int) -> "Plan":
        """Return the same steps for another number of cases."""
        sizes = [count, *self.sizes[1:]]
        operations = self.operations * count // self.sizes[ROWS]
        return Plan(self.scopes, sizes, self.steps, self.results, operations)

    @cached_property
    def given_bytes(self) -> int:
        """The size of the given tables."""
        given = count_given(self.steps, self.scopes)
        return BYTES_PER_ENTRY * sum(map(self.entries_of, range(given)))

    def peak_bytes(self, copies: int = 1, keep_all: bool = False) -> int:
        """Return the most memory in use at one time, beyond the given tables.

        A step is taken to make this many `copies` of its operands, to lay them out for BLAS, and
        of its result. At the end, each result is copied once.
        """
        last_use = self.last_use
        held: dict[int, int] = {}
        live = peak = 0
        for target, operands, entries in self.steps:
            held[target] = made = self.entries_of(target)
            used = sum(held.get(slot) or self.entries_of(slot) for slot in operands)
            peak = max(peak, live + copies * (used + made))
            live += made
            for slot in operands:
                if entries > LARGEST_KEPT and last_use[slot] == target and not keep_all:
                    live -= held.pop(slot, 0)
        return BYTES_PER_ENTRY * max(peak, live + sum(map(self.entries_of, self.results)))
