from itertools import combinations

from pgmpy_requisite.core import Goal, Planner, Problem, planner
from pgmpy_requisite.core.orders import interaction_graph, least_fill_first
from tests.core.problems import random_problem


def grid_problem(side):
    scopes = [(k, k + 1) for k in range(1, side * side) if k % side]
    scopes += [(k, k + side) for k in range(1, side * side - side + 1)]
    return Problem([], scopes, [1] + [2] * side * side, 1)


def test_min_fill_always_takes_a_variable_whose_new_edges_weigh_least(generators):
    for rng in generators:
        problem = random_problem(rng, most_entries=10**9)
        scopes, sizes = [scope[:3] for scope in problem.scopes], problem.sizes
        order = least_fill_first(interaction_graph(scopes), sizes, 0, sizes, [1.0] * len(sizes))
        graph = {v: around - {v} for v, around in interaction_graph(scopes).items()}
        for variable in order.variables:
            fill = {
                v: sum(sizes[a] * sizes[b] for a, b in combinations(around, 2) if b not in graph[a])
                for v, around in graph.items()
            }
            assert fill[variable] == min(fill.values())
            around = graph.pop(variable)
            for other in around:
                graph[other] = (graph[other] | around) - {other, variable}
        assert not graph


def test_a_costly_problem_gets_a_search_that_pays(monkeypatch):
    searched = Planner().plan(grid_problem(18), Goal.JOINT)
    monkeypatch.setattr(planner, "ENTRIES_PER_EFFORT", 10**30)
    assert searched.operations < Planner().plan(grid_problem(18), Goal.JOINT).operations / 2


def test_plans_are_kept_by_structure_up_to_a_bound(monkeypatch):
    monkeypatch.setattr(planner, "MOST_CACHED_SLOTS", 100)
    plans = Planner()
    first = plans.plan(grid_problem(3), Goal.JOINT)
    assert plans.plan(grid_problem(3), Goal.JOINT) is first
    for side in (4, 5, 6, 7):
        plans.plan(grid_problem(side), Goal.JOINT)
    assert plans.plan(grid_problem(3), Goal.JOINT) is not first
