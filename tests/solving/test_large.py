"""Slices, annealed trees and the search, forced on networks that the joint table can check."""

import json
import pickle
import sys
import threading
import tracemalloc

import numpy as np
import pytest
from distributed import Client, LocalCluster

import pgmpy_requisite as rq
from pgmpy_requisite.solving import solver
from pgmpy_requisite.solving.large import planning, search, simplifying, slices
from pgmpy_requisite.solving.large.pruned_product import Parts
from pgmpy_requisite.solving.solver import Solver
from tests import networks, soak
from tests.cli.commands import run
from tests.core.products import NATIVE_ONLY
from tests.networks import binary, grid, network, random_network, random_query
from tests.oracle import Joint, assert_close

WITH_SEARCH = pytest.mark.skipif(
    sys.platform != "linux" and not search.find_spec("pytoulbar2"), reason="toulbar2 has no build"
)
CORNER, SEEN = (6, 6), {(6, 0): 1, (0, 6): 0}


@pytest.fixture
def as_if_large(monkeypatch):
    """Have every query simplified, annealed, and then cut into slices, whatever its memory."""

    def in_slices(slicing, open_, limits):
        parts, goal, pairs, fixed = slicing
        while goal.name != "MOST_PROBABLE" and len(fixed) < 3:
            if (variable := planning.best_to_fix(parts, pairs, open_, fixed)) is None:
                break
            fixed = {**fixed, variable: parts.sizes()[variable]}
        plan = planning.TreePlan(slicing._replace(fixed=fixed), limits.client)
        plan.operations = -1  # so that it is preferred
        counts.append(plan.slices)
        return plan

    counts = []
    monkeypatch.setattr(solver, "OPERATIONS_WORTH_A_TREE", -1)
    monkeypatch.setattr(planning, "OPERATIONS_WORTH_SIMPLIFYING", -1)
    monkeypatch.setattr(planning, "_sliced", in_slices)
    monkeypatch.setattr(slices, "MOST_BATCHES", 5)
    return counts


@pytest.mark.usefixtures("every_way")
def test_slices_add_up_to_the_joint_tables_answers(generators, as_if_large):
    for rng in generators[:12]:
        joint = Joint(model := random_network(rng, 9))
        engine, (targets, *findings) = rq.RequisiteInference(model), random_query(rng, joint)
        assert_close(engine.query(targets, *findings).values, joint.posterior(targets, *findings))
        for node, factor in engine.marginals(None, *findings).items():
            assert_close(factor.values, joint.posterior([node], *findings))
        weighted = joint.weighted(*findings)
        assert_close(engine.log_evidence(*findings), np.log(weighted.sum()), 1e-10)
        assert_is_most_probable(engine, joint, *findings)
    assert max(as_if_large) > 5


def assert_is_most_probable(engine, joint, evidence, virtual):
    case, weighted = (
        {**evidence, **engine.map_query(None, evidence, virtual)},
        joint.weighted(evidence, virtual),
    )
    at = tuple(
        joint.states[n].index(case[n][0] if isinstance(case[n], list) else case[n])
        for n in joint.nodes
    )
    assert weighted[at] == pytest.approx(weighted.max(), rel=1e-8)


def test_copies_are_merged_and_products_factored_without_changing_the_sum(generators):
    for rng in generators[:10]:
        copy = np.eye(3)[rng.permutation(3)] * rng.random(3)
        outer = np.multiply.outer(rng.random((3, 2)), rng.random((2, 3))).transpose(0, 2, 1, 3)
        tables, scopes = [copy, outer, rng.random((3, 3))], [(1, 0), (1, 2, 3, 4), (0, 1)]
        simpler = simplifying.simplified(Parts(tables, scopes, [(3, [0, 1, 2])], ()))
        assert sorted(simpler.scopes) == [(0,), (0,), (0, 3), (2, 4)]
        sums = [
            np.einsum(*(x for pair in zip(*its) for x in (pair[0], list(pair[1]))), [0, 2, 3, 4])
            for its in ((tables, scopes), (simpler.tables, simpler.scopes))
        ]
        assert_close(*sums)


def recursion_on(model, side):
    """Return P(corner | SEEN) on a grid, by sweeping a frontier through it with einsum."""
    table, front = np.ones(()), []
    for cpd in model.cpds:
        (i, j), values = cpd.variable, cpd.values.copy()
        if (i, j) in SEEN:
            values[1 - SEEN[i, j]] = 0
        after = [node for node in (*front, (i, j)) if node != (i - 1, j)]
        labels = [[a * side + b for a, b in its] for its in (front, cpd.variables, after)]
        table, front = np.einsum(table, labels[0], values, labels[1], labels[2]), after
    corner = table.reshape(-1, table.shape[-1]).sum(axis=0)
    return corner / corner.sum()


@pytest.fixture(scope="module")
def tight():
    """An engine with too little memory for its query, and the right answer.

    The reference does not search for a better tree, so it would need too many slices to answer.
    """
    model = grid(7, states=7)
    for cpd in model.cpds:  # SEEN then rules out all but one state
        if cpd.variable in SEEN:
            cpd.values[2:] = 0
            cpd.values /= cpd.values.sum(axis=0)
    limit = rq.RequisiteInference(model).cost(CORNER, SEEN).peak_bytes // 5
    return rq.RequisiteInference(model, limit), recursion_on(model, 7)


@NATIVE_ONLY
def test_a_query_is_sliced_to_its_limit_the_same_on_any_threads(tight):
    engine, expected = tight
    cost = engine.cost(CORNER, SEEN)
    assert cost.slices > 1
    assert cost.peak_bytes <= engine.memory_limit
    tracemalloc.start()
    answer = engine.query(CORNER, SEEN).values
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < engine.memory_limit + 600_000  # planning is not counted
    assert_close(answer, expected)
    other = rq.RequisiteInference(engine.model, engine.memory_limit, threads=3)
    assert other.query(CORNER, SEEN).values.tobytes() == answer.tobytes()


def test_too_much_work_is_refused_with_both_figures(tight):
    engine = rq.RequisiteInference(tight[0].model, tight[0].memory_limit, work_limit=1e6)
    message = r"needs .*B of memory.* In slices it would take .* work_limit is 1e\+06"
    for _ in range(2):
        with pytest.raises(rq.TooLargeError, match=message):
            engine.query(CORNER, SEEN)
        engine = pickle.loads(pickle.dumps(engine))
    engine.memory_limit = None
    with pytest.raises(rq.TooLargeError, match=r"would take .* but work_limit"):
        engine.query(CORNER, SEEN)
    with pytest.raises(rq.RequisiteError, match="positive number of operations"):
        engine.work_limit = 0


@NATIVE_ONLY
def test_slices_show_their_progress_and_stop_on_an_interrupt(tight, monkeypatch, capsys):
    monkeypatch.setattr("pgmpy_requisite.support.progress.SECONDS_BEFORE_A_BAR", 0)
    engine, expected = tight
    engine.query(CORNER, SEEN, show_progress=False)
    assert not capsys.readouterr().err
    engine.query(CORNER, SEEN)
    assert "slice" in capsys.readouterr().err

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(slices.Cutset, "run", interrupt)
        with pytest.raises(KeyboardInterrupt):
            engine.query(CORNER, SEEN)
    assert_close(engine.query(CORNER, SEEN).values, expected)


@NATIVE_ONLY
@pytest.mark.process
def test_a_cluster_that_loses_a_worker_gives_the_same_answer(tight, monkeypatch):
    engine, _ = tight
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        closed = threading.Event()

        def close_one_and_add(sums):
            def parts():
                for part in sums:
                    yield part
                    if not closed.is_set():
                        closed.set()
                        cluster.sync(cluster.workers[0].close)

            return added(parts())

        here, added = engine.query(CORNER, SEEN).values, slices.added
        monkeypatch.setattr(slices, "added", close_one_and_add)
        there = rq.RequisiteInference(engine.model, engine.memory_limit, client=client)
        assert there.query(CORNER, SEEN).values.tobytes() == here.tobytes()
        assert closed.is_set()
        assert len(client.nthreads()) == 1
        assert pickle.loads(pickle.dumps(there)).client is None


@pytest.mark.process
@WITH_SEARCH
def test_the_search_finds_the_most_probable_explanation(generators):
    for rng in generators[:4]:
        joint = Joint(model := random_network(rng, 9))
        _, evidence, virtual = random_query(rng, joint)
        assert_is_most_probable(rq.RequisiteInference(model, 1), joint, evidence, virtual)


@pytest.mark.process
@WITH_SEARCH
def test_the_search_names_impossible_evidence():
    unequal = [binary(a + b, [a, b], 0, 1, 1, 0) for a, b in ("AB", "BC", "AC")]
    model = network(*(binary(each, [], 0.4) for each in "ABC"), *unequal)
    with pytest.raises(rq.ImpossibleEvidenceError):
        rq.RequisiteInference(model, 1).map_query(evidence={"AB": 1, "BC": 1, "AC": 1})


def test_barren_nodes_with_one_maximum_need_no_search(monkeypatch):
    monkeypatch.setattr(search, "find_spec", lambda _: None)
    model, rng = grid(40), np.random.default_rng(0)
    for cpd in model.cpds[1:]:
        cpd.values[0] = rng.choice([0.25, 0.75], cpd.values[0].shape)
        cpd.values[1] = 1 - cpd.values[0]
    case = rq.RequisiteInference(model).map_query()
    chances = [cpd.values[tuple(map(case.get, cpd.variables))] for cpd in model.cpds]
    assert chances == [model.cpds[0].values.max(), *[0.75] * 1599]


@pytest.mark.parametrize(
    "text", ["2 2 0 6 0", "1\r\n2\r\n2 0\r\n6 0\r\n", "\ufeff2\t2 0\t6 0 # seen"]
)
def test_an_evidence_file_is_read_in_each_of_its_forms(text, tmp_path):
    (path := tmp_path / "asia.evid").write_text(text, encoding="utf-8")
    found = json.loads(run("query", "asia", "-q", "lung", "--evidence-file", path, "--json")[0])
    assert found["lung"]["yes"] == pytest.approx(0.646, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "one case"),
        ("2\n1 2 0\n1 2 1", "one case"),
        ("1 9 0", "no node 9"),
        ("1 2 2", "with a state 2"),
        ("1 smoke yes", "whole numbers, not 'smoke'"),
        ("2 2 0 2 1", "twice"),
    ],
)
def test_a_bad_evidence_file_is_named(text, message, tmp_path):
    (path := tmp_path / "asia.evid").write_text(text)
    assert message in run("query", "asia", "--evidence-file", path, status=2)[1]


@pytest.mark.usefixtures("every_way")
def test_slices_give_derivatives_and_expected_utilities(generators, as_if_large):
    for rng in generators[:8]:
        model = random_network(rng, 9)
        soak.ask_sensitivity(rng, rq.RequisiteInference(model), Joint(model))
        soak.ask_decisions(rng)
    assert max(as_if_large) > 5


@pytest.mark.usefixtures("every_way", "as_if_large")
def test_a_slice_that_cannot_occur_still_adds_to_a_derivative():
    three = {"A": range(3)}
    model = network(
        networks.cpd("A", [], [0.5, 0, 0.5], three),
        binary("B", "A", 0.2, 0.9, 0.2, states=three),
        binary("C", "B", 0.1, 0.6),
    )
    frame = rq.sensitivity(model, "C", 1)
    of_a = frame[(frame["node"] == "A") & (frame["state"] == 1)]
    assert_close(of_a["derivative"].to_numpy(), [(0.9 - 0.2) * (0.6 - 0.1)])


@pytest.mark.usefixtures("every_way")
def test_slices_give_bounds(as_if_large):
    draft = rq.Draft(
        network(binary("A", [], 0.3), binary("B", "A", 0.2, 0.9), binary("C", "B", 0.1, 0.6))
    )
    draft.set("B", None, {"A": 1})
    ends = [0.1 + 0.5 * (0.7 * 0.2 + 0.3 * chance) for chance in (0, 1)]
    assert_close(rq.bounds(draft, "C").to_numpy()[1], ends)
    assert max(as_if_large) > 1


@NATIVE_ONLY
def test_derivatives_and_bounds_are_sliced_under_a_limit_on_memory_and_refused_under_one_on_work():
    model, limit = grid(13), 150_000
    expected = rq.RequisiteInference(model).query([(12, 12)]).values
    assert_close(rq.bounds(model, (12, 12), memory_limit=limit)["low"].to_numpy(), expected)
    whole, sliced = (
        rq.sensitivity(model, (12, 12), 0, memory_limit=it) for it in (None, 4 * limit)
    )
    assert_close(*(np.sort(it["derivative"].to_numpy()) for it in (whole, sliced)))
    with pytest.raises(rq.TooLargeError, match="work_limit"):
        rq.sensitivity(model, (12, 12), 0, work_limit=1000)
    with pytest.raises(rq.TooLargeError, match="work_limit"):
        rq.bounds(model, (12, 12), work_limit=1000)


@NATIVE_ONLY
def test_the_searches_of_a_hopeless_question_share_their_moves(monkeypatch):
    def counted(product, open_, pairs, sweeps, *_):
        moves.append(planning.CHAINS * sweeps * len(pairs))
        return pairs

    moves = []
    monkeypatch.setattr(planning, "_annealed", counted)
    monkeypatch.setattr(planning, "NEARLY_WITHIN", np.inf)
    with pytest.raises(rq.TooLargeError):
        rq.RequisiteInference(grid(31), 2**30).marginals()
    assert len(moves) > 3
    assert sum(moves) < 1.1 * planning.MOVES_PAST_THE_LIMIT


@NATIVE_ONLY
def test_a_very_large_hopeless_question_is_planned_whole_and_for_its_deepest_node(monkeypatch):
    def counted(solver, targets, *others):
        asked.append(len(targets))
        return first_plan(solver, targets, *others)

    asked, first_plan = [], Solver.first_plan
    monkeypatch.setattr(Solver, "first_plan", counted)
    with pytest.raises(rq.TooLargeError):
        rq.RequisiteInference(grid(101), 2**30).marginals()
    assert asked == [101**2, 1]
