"""Large products taken two tables at a time, so that BLAS can do them."""

from collections.abc import Sequence
from math import prod

from .steps import LARGEST_EINSUM, MOST_OPERANDS, Scope, Step


def fuse(steps: list[Step], scopes: list[Scope], sizes: Sequence[int]) -> list[Step]:
    """Join each large step to the next one, if that brings in no new variable.

    The pairs of the joined step can then sum out several variables in one matrix product.
    """
    fused: dict[int, Step] = {}
    for step in steps:
        target, operands, entries = step
        for slot in operands:
            is_large = slot in fused and fused[slot][2] * 2 > LARGEST_EINSUM
            if is_large and prod(map(sizes.__getitem__, scopes[slot])) == entries:
                _, earlier, entries = fused.pop(slot)
                step = (target, [*earlier, *(s for s in operands if s != slot)], entries)
                break
        fused[target] = step
    return list(fused.values())


def split(steps: list[Step], scopes: list[Scope], sizes: Sequence[int]) -> list[Step]:
    """Return steps that fill the same slots, with no more than two operands in a large one.

    New slots are added to `scopes`.
    """
    smaller: list[Step] = []
    for step in steps:
        target, operands, entries = step
        if len(operands) > MOST_OPERANDS:
            operands = _multiply_alike(operands, scopes, sizes, smaller)
            step = (target, operands, entries)
        count = len(operands)
        if count > 2 and (count * entries > LARGEST_EINSUM or count > MOST_OPERANDS):
            _add_pairs(step, scopes, sizes, smaller)
        else:
            smaller.append(step)
    return smaller


def _multiply_alike(
    operands: Sequence[int], scopes: list[Scope], sizes: Sequence[int], steps: list[Step]
) -> list[int]:
    """Add steps that multiply the operands over the same variables, and return what is left."""
    alike: dict[frozenset[int], list[int]] = {}
    for slot in operands:
        alike.setdefault(frozenset(scopes[slot]), []).append(slot)
    for variables, slots in alike.items():
        entries = prod(map(sizes.__getitem__, variables))
        at_once = max(2, min(MOST_OPERANDS, LARGEST_EINSUM // entries))
        while len(slots) > 1:
            steps.append((len(scopes), slots[-at_once:], entries))
            scopes.append(scopes[slots[-1]])
            slots[-at_once:] = [len(scopes) - 1]
    return [slots[0] for slots in alike.values()]


def _add_pairs(step: Step, scopes: list[Scope], sizes: Sequence[int], steps: list[Step]) -> None:
    """Add steps that join the smallest operand to the one that it grows least, until two are left.

    A variable is summed out as soon as no other operand holds it.
    """
    target, operands, _ = step
    size_of = sizes.__getitem__
    holders = dict.fromkeys(scopes[target], 1)
    waiting = []
    for slot in operands:
        scope = scopes[slot]
        waiting.append((prod(map(size_of, scope)), slot, set(scope)))
        for variable in scope:
            holders[variable] = holders.get(variable, 0) + 1
    while True:
        waiting.sort(reverse=True)
        own, first, mine = waiting.pop()
        entries, best = 0, 0
        for at in reversed(range(len(waiting))):
            size, _, theirs = waiting[at]
            if entries and size >= entries:
                break
            together = own * prod(map(size_of, theirs - mine))
            if together < entries or not entries:
                entries, best = together, at
        _, second, theirs = waiting.pop(best)
        if not waiting:
            steps.append((target, (first, second), entries))
            return
        for variable in mine & theirs:
            holders[variable] -= 1
        # The product keeps the larger operand's order of axes, which makes it quick to form.
        scope = [v for v in (*(mine - theirs), *scopes[second]) if holders[v] > 1]
        steps.append((len(scopes), (first, second), entries))
        waiting.append((prod(map(size_of, scope)), len(scopes), set(scope)))
        scopes.append(scope)
