"""Expected counts from both back ends, against the whole table."""

from typing import NamedTuple

import numpy as np
import pytest

from pgmpy_requisite.core import native
from pgmpy_requisite.core.reference import count_plan

from .products import BOTH_BACK_ENDS, NATIVE_ONLY, Tables, in_any_layout, summed_to


class Counting(NamedTuple):
    tables: Tables
    starts: list
    entries: np.ndarray
    columns: list
    optional: int
    cells: np.ndarray
    weights: np.ndarray

    def plan(self, core, room=1e8):
        # The plan must take the values of counted tables from the entries alone.
        arrays = [it + (at >= 0) for it, at in zip(self.tables.arrays, self.starts)]
        product = core.Product(
            arrays, self.tables.scopes, columns=self.columns, optional=self.optional
        )
        return core.CountPlan(product, self.starts, self.cells[:, :4], len(self.weights), room)

    def run(self, core, threads=2, room=1e8):
        plan = self.plan(core, room)
        return plan.run(self.entries, self.cells, self.weights, threads, lambda needed: None)

    def by_definition(self):
        whole, counts, logs = self.tables.whole(), np.zeros(len(self.entries)), []
        for cells, weight in zip(self.cells.T, self.weights):
            joint, above = whole.copy(), set()
            for variable, state in zip(self.columns, cells):
                if state >= 0:
                    np.moveaxis(joint, variable, 0)[np.arange(joint.shape[variable]) != state] = 0
                    above.add(variable)
            logs.append(np.log(joint.sum()) if joint.any() else -np.inf)
            for scope, start in reversed([*zip(self.tables.scopes, self.starts)]):
                if scope[0] in above:
                    above.update(scope)
                    if start >= 0 and joint.any():
                        own = summed_to(joint, scope).ravel()
                        counts[start : start + len(own)] += weight * own / joint.sum()
        return counts, logs


def random_counting(rng, cases):
    sizes = rng.choice([2, 2, 2, 3, 3, 4, 9], rng.integers(1, 7)).tolist()
    scopes = [[v, *rng.permutation(v)[: rng.integers(4)].tolist()] for v in range(len(sizes))]
    arrays, starts, entries = [], [], [np.ones(3)]
    for scope in scopes:
        array = rng.uniform(0.1, 1, [sizes[v] for v in scope])
        array[1:][rng.random(array[1:].shape) < 0.1] = 0
        arrays.append(in_any_layout(rng, array / array.sum(axis=0)))
        starts.append(sum(map(len, entries)) if rng.random() < 0.8 else -1)
        entries.append(arrays[-1].ravel())
    columns = rng.permutation(len(sizes))[: rng.integers(1, len(sizes) + 1)].tolist()
    optional = int(rng.integers(len(columns) + 1))
    cells = np.array([rng.integers(sizes[v], size=cases) for v in columns], np.int32)
    cells[len(columns) - optional :][rng.random((optional, cases)) < 0.4] = -1
    return Counting(
        Tables(arrays, scopes, sizes),
        starts,
        np.concatenate(entries),
        columns,
        optional,
        cells,
        rng.uniform(0, 3, cases),
    )


@pytest.fixture(params=["in blocks", "alone"])
def either_route(request, monkeypatch):
    cost = 1e12 if request.param == "in blocks" else -1
    monkeypatch.setattr(count_plan, "OPERATIONS_FOR_A_LONE_TABLE", cost)
    if native:
        monkeypatch.setattr(
            native.tuning, "operations_for_a_lone_table", -1e9 if cost < 0 else cost
        )
    return request.param


@BOTH_BACK_ENDS
def test_counts_are_those_of_the_whole_table(core, either_route, every_way):
    rng = np.random.default_rng(len(either_route))
    for cases in (1, 2, 3, 5, 7, 9, 12, 17, 40, 300 if core is native else 4):
        counting = random_counting(rng, cases)
        for found, right in zip(counting.run(core), counting.by_definition()):
            np.testing.assert_allclose(found, right, rtol=1e-10, atol=1e-13)


@BOTH_BACK_ENDS
def test_cases_too_unlikely_for_floats_are_counted(core, either_route):
    """A hidden node has many children, each with a state that is all but impossible."""
    children, rare = 12, np.array([[1, 1], [1e-60, 2e-60]])
    scopes = [[0], *([child, 0] for child in range(1, children + 1))]
    tables = Tables([np.full(2, 0.5), *[rare] * children], scopes, [2] * (children + 1))
    cells = np.array([[1, 0, -1]] * children, np.int32)
    entries = np.concatenate([it.ravel() for it in tables.arrays])
    starts, columns = [0, *range(2, len(entries), 4)], [*range(1, children + 1)]
    counting = Counting(tables, starts, entries, columns, children, cells, np.array([1.0, 10, 5]))
    assert counting.plan(core).is_in_blocks == (either_route == "in blocks")
    counts, logs = counting.run(core)
    odds = 2**children
    shares = np.array([1, odds]) / (1 + odds)
    np.testing.assert_allclose(counts, [*(shares + 5), *[5, 5, *shares] * children], rtol=1e-10)
    first = children * np.log(1e-60) + np.log((1 + odds) / 2)
    np.testing.assert_allclose(logs, [first, 0, 0], atol=1e-9)


@BOTH_BACK_ENDS
def test_a_case_that_needs_more_room_asks_for_it(core):
    def refuse(needed):
        raise MemoryError(needed)

    tables = Tables([np.full(2, 0.5), np.full((2, 2), 0.5)], [[0], [1, 0]], [2, 2])
    cells = np.zeros((1, 1), np.int32)
    counting = Counting(tables, [0, 2], np.full(6, 0.5), [1], 0, cells, np.ones(1))
    plan = counting.plan(core, room=1)
    assert not plan.is_in_blocks
    with pytest.raises(MemoryError):
        plan.run(counting.entries, counting.cells, counting.weights, 1, refuse)


@NATIVE_ONLY
def test_counts_are_the_same_for_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(native.tuning, "operations_worth_threads", 1)
    monkeypatch.setattr(native.tuning, "operations_for_a_lone_table", 1e12)
    counting = random_counting(np.random.default_rng(5), 20_000)
    alone, *shared = (np.concatenate(counting.run(native, threads)) for threads in (1, 2, 5))
    assert all((each == alone).all() for each in shared)


@NATIVE_ONLY
def test_the_compiled_core_refuses_what_lies_outside_its_arrays():
    right = random_counting(np.random.default_rng(5), 3)
    for wrong, cause in [
        (right._replace(entries=right.entries[:2]), "beyond the entries"),
        (right._replace(weights=right.weights[:2]), "needs a weight"),
        (right._replace(cells=right.cells + 9), "not a state"),
        (right._replace(starts=[2**62] * len(right.starts)), "beyond all entries"),
    ]:
        with pytest.raises(ValueError, match=cause):
            wrong.run(native)
