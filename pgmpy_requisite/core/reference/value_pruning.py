"""Pruning by value: on a costly product, zeros rule out more than the graph can.

States that some table gives no weight are dropped, to a fixed point. A variable with one state
left is then as good as observed, a table that is flat along an axis loses that axis, and a
variable that is left in one table only is summed out. Each of these can set off the others.
"""

from collections import defaultdict, deque

import numpy as np

from .product import Product, Tensor

# Sums that should be equal differ by rounding.
FLAT_WITHIN = 1e-14


class Pruner:
    """Shrinks the tables of a product, and keeps its sums.

    Attributes
    ----------
    tables
        As they are now.
    states
        The positions that each variable's remaining states had at first.
    """

    def __init__(self, product: Product, sums_others: bool) -> None:
        self.tables = list(product.tables)
        self.states = {variable: np.arange(size) for variable, size in product.sizes.items()}
        self._first_summed = product.kept if sums_others else np.inf
        self._holders: dict[int, set[int]] = defaultdict(set)
        for slot, (scope, _) in enumerate(self.tables):
            for variable in scope:
                self._holders[variable].add(slot)
        # A variable stays in its own CPD, so that all sums remain probabilities.
        self._owners = {variable: min(slots) for variable, slots in self._holders.items()}
        for slot, (scope, _) in reversed(list(enumerate(self.tables))):
            self._owners.update(dict.fromkeys(scope[:1], slot))
        self._waiting = deque(range(len(self.tables)))

    def run(self) -> bool:
        """Go on until nothing changes, and return whether any weight is left."""
        while self._waiting:
            slot = self._waiting.popleft()
            if not self.tables[slot].values.any():
                return False
            for variable in self.tables[slot].scope:
                self._drop_unsupported_states(slot, variable)
            for variable in self.tables[slot].scope:
                self._drop_if_lone_or_flat(slot, variable)
        return True

    def joined_to(self, variables: range) -> list[Tensor]:
        """Return the tables that a chain of shared variables joins to one of these."""
        reached, slots, frontier = set(variables), set(), list(variables)
        while frontier:
            for slot in self._holders[frontier.pop()]:
                slots.add(slot)
                frontier += set(self.tables[slot].scope) - reached
                reached.update(self.tables[slot].scope)
        return [self.tables[slot] for slot in sorted(slots)]

    def _drop_unsupported_states(self, slot: int, variable: int) -> None:
        scope, values = self.tables[slot]
        has_weight = values.any(axis=tuple(at for at, v in enumerate(scope) if v != variable))
        if np.all(has_weight):
            return
        left = np.flatnonzero(has_weight)
        self.states[variable] = self.states[variable][left]
        for holder in sorted(self._holders[variable]):
            self._waiting.append(holder)
            scope, values = table = self.tables[holder]
            if len(left) > 1:
                self.tables[holder] = Tensor(scope, values.take(left, scope.index(variable)))
            else:
                self.tables[holder] = table.at({variable: left[0]})
                self._holders[variable].remove(holder)

    def _drop_if_lone_or_flat(self, slot: int, variable: int) -> None:
        scope, values = table = self.tables[slot]
        holders, axis, first = (
            self._holders[variable],
            scope.index(variable),
            table.at({variable: 0}),
        )
        if len(holders) == 1 and variable >= self._first_summed:
            self.tables[slot] = Tensor(first.scope, np.asarray(values.sum(axis)))
        elif self._owners[variable] != slot and np.all(
            np.ptp(values, axis) <= FLAT_WITHIN * first.values
        ):
            self.tables[slot] = first
        else:
            return
        holders.remove(slot)
        self._waiting += [slot, *holders] if len(holders) == 1 else [slot]
