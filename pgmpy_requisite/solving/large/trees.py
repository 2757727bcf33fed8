"""Contraction trees: which two tables each step multiplies, and what that costs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from math import log, prod

from .pruned_product import Parts

# The operands of each step. The tables are numbered first, and then the steps' results.
Pairs = Sequence[tuple[int, int]]


class Walk:
    """The scopes of the slots, as steps are taken. The first `open_` variables are never summed."""

    def __init__(self, scopes: Iterable[Iterable[int]], open_: int) -> None:
        self.scopes = [*map(frozenset, scopes)]
        self._holders = holders = Counter(chain(*self.scopes, range(open_)))
        self._gone = {variable for variable, count in holders.items() if count == 1}

    def step(self, left: int, right: int) -> frozenset[int]:
        """Add the product of two slots, and return all the variables that it runs over."""
        both, holders = self.scopes[left] | self.scopes[right], self._holders
        for variable in self.scopes[left] & self.scopes[right]:
            holders[variable] -= 1
            if holders[variable] == 1:
                self._gone.add(variable)
        self.scopes.append(both - self._gone)
        return both


def tree_of(parts: Parts, open_: int) -> Pairs:
    """Return the steps of bucket elimination in the parts' order, the smallest tables first."""
    order = [v for v in dict.fromkeys((*parts.order, *parts.sizes())) if v >= open_]
    turns = {variable: turn for turn, variable in enumerate(order)}
    walk, buckets, pairs = Walk(parts.scopes, open_), defaultdict[int, list[int]](list), []

    def put(slot: int, after: int) -> None:
        later = (turns.get(variable, len(order)) for variable in walk.scopes[slot])
        buckets[min((turn for turn in later if turn > after), default=-1)].append(slot)

    for slot in range(len(parts.scopes)):
        put(slot, -1)
    for turn in filter(buckets.__contains__, range(len(order) + 1)):
        result, *others = sorted(buckets[turn], key=lambda slot: len(walk.scopes[slot]))
        for slot in others:
            pairs.append((result, slot))
            walk.step(result, slot)
            result = len(walk.scopes) - 1
        put(result, turn)
    return pairs


def _steps(parts: Parts, pairs: Pairs, open_: int) -> Iterator[tuple[frozenset[int], ...]]:
    walk = Walk(parts.scopes, open_)
    return ((walk.step(*pair), walk.scopes[-1]) for pair in pairs)


def operations_of(parts: Parts, pairs: Pairs, open_: int) -> int:
    """Return the multiplications of the way up, however many they are."""
    size_of = parts.sizes().__getitem__
    return sum(prod(map(size_of, both)) for both, _ in _steps(parts, pairs, open_))


def best_to_fix(parts: Parts, pairs: Pairs, open_: int, fixed: Mapping[int, int]) -> int | None:
    """Return the variable whose slices save the most memory for the work that they repeat."""
    sizes = {**parts.sizes(), **dict.fromkeys(fixed, 1)}
    work, room = Counter[int](), Counter[int]()
    all_work = all_room = 0
    for both, result in _steps(parts, pairs, open_):
        # The largest tables decide the peak, so they count for more than their size.
        operations, entries = (
            prod(map(sizes.__getitem__, both)),
            prod(map(sizes.__getitem__, result)) ** 2,
        )
        all_work, all_room = all_work + operations, all_room + entries
        work.update(dict.fromkeys(both, operations))
        room.update(dict.fromkeys(result, entries))

    def price(variable: int) -> float:
        size = sizes[variable]
        repeated = log(size - (size - 1) * work[variable] / all_work)
        saved = -log(1 - (1 - size**-2) * room[variable] / all_room)
        return (repeated + 1e-3) / (saved + 1e-9)

    return min((v for v in sorted(room) if v >= open_ and sizes[v] > 1), key=price, default=None)
