from itertools import pairwise

import networkx as nx

from pgmpy_requisite.ball import Ball, functionally_determined, trail_to
from tests import oracle

FIGURE_3 = nx.DiGraph([(1, 2), (3, 2), (3, 6), (4, 5), (5, 6)])


def ball_on(graph, observed=(), deterministic=(), bouncing=()):
    return Ball(graph.pred, graph.succ, observed, set(deterministic).__contains__, bouncing)


def random_case(rng):
    count = int(rng.integers(2, 8))
    graph = nx.DiGraph()
    graph.add_nodes_from(range(count))
    graph.add_edges_from((u, v) for v in graph for u in range(v) if rng.random() < 0.35)
    targets, observed, deterministic = (
        {node for node in graph if rng.random() < share} for share in (0.15, 0.3, 0.35)
    )
    return graph, targets | {int(rng.integers(count))}, observed, deterministic


def test_figure_3_gets_the_marks_in_the_paper():
    ball = ball_on(FIGURE_3, {2, 5}).roll([6])
    assert set(ball.top) == {1, 2, 3, 6}
    assert set(ball.bottom) == {1, 3, 6}
    assert set(ball.checked) == {2, 5}


def test_bottom_marks_are_the_nodes_with_an_active_path(generators):
    for rng in generators:
        graph, targets, observed, deterministic = random_case(rng)
        assert set(ball_on(graph, observed, deterministic).roll(targets).bottom) == {
            node
            for node in graph
            if any(oracle.has_active_path(graph, j, node, observed, deterministic) for j in targets)
        }


def test_an_observation_is_checked_if_it_would_be_relevant_as_a_hidden_chance_node(generators):
    for rng in generators:
        graph, targets, observed, deterministic = random_case(rng)
        assert set(ball_on(graph, observed, deterministic).roll(targets).checked) == {
            k
            for k in observed
            for j in targets
            if oracle.has_active_path(graph, j, k, observed - {k}, deterministic - {k})
        }


def test_a_bouncing_node_acts_as_if_it_had_an_observed_child(generators):
    for rng in generators:
        graph, targets, observed, deterministic = random_case(rng)
        bouncing = {node for node in graph if node not in observed and rng.random() < 0.4}
        extra = {("child", node) for node in bouncing}
        larger = nx.compose(graph, nx.DiGraph((child[1], child) for child in extra))
        expected = ball_on(larger, observed | extra, deterministic).roll(targets)
        ball = ball_on(graph, observed, deterministic, bouncing).roll(targets)
        assert set(ball.top) == set(expected.top) - extra
        assert set(ball.bottom) == set(expected.bottom)


def test_a_resumed_ball_ends_as_one_that_started_from_all_the_nodes(generators):
    for rng in generators:
        graph, targets, observed, deterministic = random_case(rng)
        at_once = ball_on(graph, observed, deterministic).roll(targets)
        resumed = ball_on(graph, observed, deterministic)
        for target in targets:
            resumed.roll([target])
        for marks in ("top", "bottom", "checked"):
            assert set(getattr(resumed, marks)) == set(getattr(at_once, marks))


def test_a_resumed_ball_passes_a_node_that_is_no_longer_observed():
    observed = {2, 5}
    ball = ball_on(FIGURE_3, observed).roll([6])
    before = ball.clock
    observed.remove(5)
    ball.roll([5])
    assert {node for node, clock in ball.top.items() if clock > before} == {4, 5}


def test_each_trail_is_a_way_that_the_rules_allow(generators):
    for rng in generators:
        graph, targets, observed, deterministic = random_case(rng)
        ball = ball_on(graph, observed, deterministic).roll(targets)
        for node in graph:
            trail = trail_to(ball, node)
            assert bool(trail) == (node in {*ball.top, *ball.bottom, *ball.checked})
            if not trail:
                continue
            assert trail[0] in targets
            assert trail[-1] == node
            from_child = True
            for here, there in pairwise(trail):
                goes_up = graph.has_edge(there, here)
                assert goes_up or graph.has_edge(here, there)
                if here in observed:
                    assert goes_up
                    assert not from_child
                elif from_child:
                    assert goes_up or here not in deterministic
                else:
                    assert not goes_up
                from_child = goes_up


def test_determined_nodes_solve_the_recursive_equation(generators):
    for rng in generators:
        graph, _, observed, deterministic = random_case(rng)
        found = functionally_determined(graph.pred, graph.succ, observed, deterministic)
        assert found == oracle.functionally_determined(graph, observed, deterministic)


def test_a_long_chain_needs_no_recursion():
    ball = ball_on(nx.path_graph(20_000, nx.DiGraph)).roll([19_999])
    assert trail_to(ball, 0) == tuple(reversed(range(20_000)))


def test_the_ball_stops_on_a_cycle():
    ball = ball_on(nx.cycle_graph(4, nx.DiGraph), {2}).roll([0])
    assert (set(ball.top), set(ball.bottom)) == ({0, 1, 2, 3}, {0, 1, 3})


def test_only_the_marked_part_of_the_graph_is_looked_at():
    ball = Ball({"x": ["fence"]}, {"x": []}, {"fence"}, lambda node: False).roll(["x"])
    assert (set(ball.top), set(ball.checked)) == ({"x"}, {"fence"})
