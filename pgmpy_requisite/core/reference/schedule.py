"""The steps of a contraction, two tables at a time, and what following them will cost."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Sequence
from math import prod
from typing import NamedTuple

from ..goals import HOPELESS_ENTRIES
from .ordering import Sizes
from .product import Scope


class Step(NamedTuple):
    """Two slots multiplied into the next one, with what its scope lacks summed or maximised out."""

    left: int
    right: int
    maximises: bool
    operations: int


class Schedule:
    """The way up eliminates variables. The way down gives a table the product of all the others.

    The slots are the given tables, the number 1, and the result of each step.

    Attributes
    ----------
    roots
        The slot of the total of each unconnected part of the product.
    joint
        The slot of the product of all that is left over the variables that stay.
    gradients
        For each probed table, the slot of the product of the others in its part, and its root.
    """

    def __init__(
        self,
        scopes: Sequence[Scope],
        sizes: Sizes,
        order: Sequence[int],
        maximised: Container[int],
        probed: int,
        is_sampled: bool = False,
        pairs: Sequence[tuple[int, int]] = (),
    ) -> None:
        self.scopes, self.sizes, self.unit = [*scopes, ()], sizes, len(scopes)
        self.steps: list[Step] = []
        self._holders = Counter(variable for scope in scopes for variable in scope)
        self._turns = {variable: turn for turn, variable in enumerate(order)}
        self._maximised, self._is_sampled = maximised, is_sampled
        left = self._way_up(order, self._follow(pairs))
        self.roots = [slot for slot in left if not self.scopes[slot]]
        self.joint = self._multiply([slot for slot in left if self.scopes[slot]], False)
        self.gradients = self._way_down(range(self.unit - probed, self.unit))
        self.operations = sum(step.operations for step in self.steps)

    def entries(self, slot: int) -> int:
        """Return the size of the table in a slot."""
        return prod(self.sizes[variable] for variable in self.scopes[slot])

    def finished_by(self) -> list[list[int]]:
        """Return, for each step, the results of earlier ones that are not needed after it."""
        last = {slot: at for at, step in enumerate(self.steps) for slot in step[:2]}
        traced = (slot for it in self.steps if it.maximises or self._is_sampled for slot in it[:2])
        stay = {self.joint, *self.roots, *(slot for slot, _ in self.gradients), *traced}
        finished: list[list[int]] = [[] for _ in self.steps]
        for slot, at in last.items():
            if slot > self.unit and slot not in stay:
                finished[at].append(slot)
        return finished

    def peak_entries(self, in_logs: bool) -> int:
        """Return the most numbers that are held at one time, beyond the given tables."""
        live = peak = 0
        for slot, (step, finished) in enumerate(zip(self.steps, self.finished_by()), self.unit + 1):
            live += self.entries(slot)
            # A matrix product copies its operands. Logarithms are added up in one whole table.
            copies = self.entries(step.left) + self.entries(step.right)
            peak = max(peak, live + (2 * step.operations if in_logs else copies))
            live -= sum(map(self.entries, finished))
        return peak

    def _add_step(self, left: int, right: int, keeps: Container[int], maximises: bool) -> int:
        union = dict.fromkeys(self.scopes[left] + self.scopes[right])
        self.steps.append(Step(left, right, maximises, prod(map(self.sizes.__getitem__, union))))
        self.scopes.append(tuple(variable for variable in union if variable in keeps))
        return len(self.scopes) - 1

    def _follow(self, pairs: Sequence[tuple[int, int]]) -> list[int]:
        """Take given steps, and return the slots that they leave."""
        slots = dict(enumerate(range(self.unit)))
        for number, pair in enumerate(pairs, self.unit):
            slots[number] = self._multiply([*map(slots.pop, pair)], bool(self._maximised))
        return [*slots.values()]

    def _way_up(self, order: Sequence[int], given: Sequence[int]) -> list[int]:
        """Eliminate bucket by bucket, and return the slots that are left."""
        buckets: dict[int, list[int]] = defaultdict(list)

        def put(slot: int) -> None:
            turns = (self._turns.get(variable, len(order)) for variable in self.scopes[slot])
            buckets[min(turns, default=len(order))].append(slot)

        for slot in given:
            put(slot)
        for turn, variable in enumerate(order):
            if slots := buckets[turn]:
                put(
                    self._multiply(
                        slots + [self.unit] * (len(slots) == 1), variable in self._maximised
                    )
                )
        return buckets[len(order)]

    def _multiply(self, slots: Iterable[int], maximises: bool) -> int:
        """Multiply from the smallest table up. A variable goes as soon as no other table has it."""
        result, *others = sorted(slots, key=self.entries) or [self.unit]
        for slot in others:
            left, right = set(self.scopes[result]), set(self.scopes[slot])
            self._holders.subtract(left & right)
            keeps = {
                v
                for v in left | right
                if self._holders[v] > 1
                or v not in self._turns
                or (v in self._maximised) != maximises
            }
            result = self._add_step(result, slot, keeps, maximises)
            if self.entries(result) >= HOPELESS_ENTRIES:
                break
        return result

    def _way_down(self, probed: range) -> list[tuple[int, int]]:
        way_up = list(enumerate(self.steps, self.unit + 1))
        wanted = set(probed)
        for slot, step in way_up:
            if step.left in wanted or step.right in wanted:
                wanted.add(slot)
        down = {root: (self.unit, root) for root in self.roots}
        for slot, step in reversed(way_up):
            for operand, other in ((step.left, step.right), (step.right, step.left)):
                if operand in wanted:
                    message, root = down[slot]
                    down[operand] = (
                        self._add_step(message, other, self.scopes[operand], False),
                        root,
                    )
        return [down[slot] for slot in probed]
