"""Filtering in a network in slices: each node given the findings up to its own slice."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from ..ball import Node
from ..core import Goal
from ..network import Array
from ..network.evidence import Findings, impossible
from .limits import Purpose
from .marginals import marginals
from .products import Factor, product_of, sliced
from .solver import Solver

States = tuple[int | None, ...]  # for each name, its observed state in one slice


def filtered(solver: Solver, targets: Sequence[Any], findings: Findings) -> list[Array]:
    """Return each target's marginal, in one pass. The findings are all observations.

    Each slice hands the next its belief: the joint of its nodes that have children there.
    """
    network, observed = solver.network, findings.observed
    parents: Any = network.parents
    seen: Any = observed
    if min(at for _, at in targets) >= max((at for _, at in seen), default=0):
        return marginals(solver, targets, findings)
    names, count = network.in_slices or ((), 0)
    lasting = {name for each in names for name, at in parents[each, 1] if not at}
    purpose, wanted, answers = Purpose.of_query(targets), {*targets}, dict[Node, Array]()

    @cache
    def slice_like(
        at: int, before: States, now: States
    ) -> tuple[list[Factor], list[Any], list[Any]]:
        """Return the tables of slice 0, 1 or 2, its free nodes, and those that the next needs."""
        nodes = [(name, at) for name in names]
        both = zip([*((name, at - 1) for name in names), *nodes], before + now)
        known: dict[Node, int] = {node: state for node, state in both if state is not None}
        network.require_cpds(nodes)
        tables = [*map(network.table, nodes)]
        free: list[Any] = [it.nodes[0] for it in tables if it.size > 1 and it.nodes[0] not in known]
        factors = [sliced(it.nodes, it.expanded().values, known) for it in tables]
        return factors, free, [node for node in free if node[0] in lasting]

    def reach(goal: Goal, factors: list[Factor], kept: list[Any]) -> list[Array]:
        tables = solver.tables_for(product_of(factors, kept, kept=len(kept)), goal, purpose)
        if tables is None:
            raise impossible(network, findings, [*observed])
        return tables

    before: States = (None,) * len(names)
    held, belief = list[Any](), np.ones(())
    for at in range(count):
        now, like = tuple([observed.get((name, at)) for name in names]), min(at, 2)
        factors, free, onward = slice_like(like, before, now)
        factors = [*factors, Factor(tuple([(name, like - 1) for name, _ in held]), belief)]
        belief = reach(Goal.JOINT, factors, onward)[0] if onward else np.ones(())
        asked = [node for node in free if (node[0], at) in wanted]
        if asked == onward and len(asked) == 1:
            answers[asked[0][0], at] = belief
        elif asked or not onward:
            vectors = reach(Goal.MARGINALS if asked else Goal.TOTAL, factors, asked)
            answers.update(zip([(name, at) for name, _ in asked], vectors))
        before, held = now, onward
    return [answers[node] if node in answers else np.ones(1) for node in targets]
