"""What is learned, against the rule and the whole joint table."""

from copy import copy

import numpy as np
import pandas as pd
import pytest

import pgmpy_requisite as rq
from pgmpy_requisite.core import native
from pgmpy_requisite.core.reference import count_plan
from pgmpy_requisite.inference.frames import cases as frame_cases
from pgmpy_requisite.learning import batches
from tests.core.products import NATIVE_ONLY
from tests.networks import SHARED, grid, random_network
from tests.oracle import Joint, assert_close

from .cases import all_numbers, assert_same, by_the_rule, drawn, expected_counts, without

pytestmark = pytest.mark.filterwarnings("ignore:Neither the cells", "ignore:Learning stopped")


def random_jobs(count, cases=25, empty=0.35):
    """Yield models and their cases. In every second, a node has no column."""
    for seed in range(count):
        rng = np.random.default_rng([count, seed])
        model = random_network(rng, 6)
        frame = drawn(joint := Joint(model), rng, cases, empty)
        frame = without(frame, joint.nodes[0]) if seed % 2 and empty else frame
        if any(len(joint.states[node]) > 1 for node in frame.columns):
            yield model, frame


@pytest.fixture(params=["in blocks", "alone", "in chunks"])
def any_route(request, monkeypatch):
    if request.param == "alone":
        monkeypatch.setattr(count_plan, "OPERATIONS_FOR_A_LONE_TABLE", 0)
        monkeypatch.setattr(batches, "OPERATIONS_IN_A_LOT", 1)
        if native:
            monkeypatch.setattr(native.tuning, "operations_for_a_lone_table", -1e9)
    if request.param == "in chunks":
        monkeypatch.setattr(frame_cases, "MOST_ROWS_AT_ONCE", 4)


def test_one_iteration_adds_the_expected_counts_of_the_joint_table(any_route, recwarn):
    checked = 0
    for model, frame in random_jobs(14):
        prior, draft = rq.Draft(model), rq.Draft(model)
        recwarn.clear()
        result = draft.learn(frame, experience=3, max_iterations=1, restarts=0)
        assert result.log_likelihood == pytest.approx(expected_counts(draft, frame)[1])
        if any("no fixed meaning" in str(it.message) for it in recwarn):
            continue  # it started at random
        counts, log_likelihood = expected_counts(prior, frame)
        assert result.history.log_likelihood[0] == pytest.approx(log_likelihood)
        for node, its in counts.items():
            rows, worth = by_the_rule(prior.table(node).to_numpy(), its, 3)
            assert_close(draft.table(node), rows)
            np.testing.assert_allclose(draft.experience(node), worth if its.any() else np.nan)
            assert result.tables.learned.to_dict()[node] == np.count_nonzero(its.sum(axis=1))
        checked += 1
    assert checked > 8


def test_the_objective_never_falls_and_the_end_is_a_fixed_point():
    leaps = 0
    for model, frame in random_jobs(12, empty=0.6):
        prior, draft = rq.Draft(model), rq.Draft(model)
        result = draft.learn(frame, experience=0.5, tolerance=1e-14, restarts=0)
        assert result.converged
        assert len(result.history) == result.iterations + 1
        assert result.history.objective.diff().min() > -1e-10
        counts, objective = expected_counts(draft, frame)
        for node, its in counts.items():
            old, new = prior.table(node).to_numpy(), draft.table(node).to_numpy()
            assert_close(new, by_the_rule(old, its, 0.5)[0], 1e-6)
            objective += 0.5 * old[old > 0] @ np.log(new[old > 0] / old[old > 0])
        assert result.history.objective.iloc[-1] == pytest.approx(objective)
        leaps += result.iterations > 12
    assert leaps > 3


def half_blank(model, rng):
    draft = rq.Draft(model)
    for node in (node for node, states in draft.states.items() if len(states) > 1):
        rows = draft.table(node).to_numpy().copy()
        rows[rng.random(len(rows)) < 0.5] = np.nan
        draft.set_table(node, rows, 7 if rng.random() < 0.5 else None)
    return draft


def test_complete_cases_give_the_closed_form_in_one_call_or_in_two():
    rng = np.random.default_rng(0)
    for model, frame in random_jobs(10, cases=12, empty=0):
        prior = half_blank(model, rng)
        at_once, in_turn = copy(prior), copy(prior)
        result = at_once.learn(frame, unseen="blank")
        assert (result.iterations, result.converged, result.cases) == (1, True, 12)
        in_turn.learn(frame[:5], unseen="blank")
        in_turn.learn(frame[5:], unseen="blank")
        assert_same(in_turn, at_once)
        for node, counts in expected_counts(rq.Draft(model), frame)[0].items():
            old, size = prior.table(node).to_numpy(), counts.shape[1]
            is_blank, cases = np.isnan(old[:, 0]), counts.sum(axis=1)
            worth = np.where(is_blank, size, prior.experience(node).fillna(10))
            rows = (worth[:, None] * np.nan_to_num(old, nan=1 / size) + counts) / (worth + cases)[
                :, None
            ]
            rows[is_blank & (cases == 0)] = np.nan
            np.testing.assert_allclose(at_once.table(node), rows)
            assert result.tables.blank.to_dict()[node] == np.isnan(rows[:, 0]).sum()


def test_weights_count_as_repeated_rows():
    for model, frame in random_jobs(4):
        weights = np.arange(len(frame)) % 4
        weighed, repeated = rq.Draft(model), rq.Draft(model)
        result = weighed.learn(frame.assign(n=weights), weights="n", restarts=0)
        other = repeated.learn(frame.iloc[frame.index.repeat(weights)], restarts=0)
        assert result.cases == other.cases == weights.sum()
        assert_same(weighed, repeated, 1e-7)


def weighted_joint(joint, total):
    """Return every whole case, with its share of some cases as its weight."""
    index = pd.MultiIndex.from_product([joint.states[n] for n in joint.nodes], names=joint.nodes)
    return index.to_frame(index=False).assign(n=total * joint.table.ravel())


def test_cells_missing_at_random_give_the_generating_tables():
    truth = rq.Draft("Age -> Flu -> Fever; Age -> Fever")
    truth.set_table("Age", [[0.6, 0.4]])
    truth.set_table("Flu", [[0.8, 0.2], [0.5, 0.5]])
    truth.set_table("Fever", [[0.9, 0.1], [0.7, 0.3], [0.3, 0.7], [0.1, 0.9]])
    rng = np.random.default_rng(0)
    frame = rq.RequisiteInference(truth).sample(40_000, seed=0)
    # Those without fever are seldom tested, which biases any count of whole cases.
    frame["Flu"] = frame.Flu.mask(rng.random(len(frame)) < np.where(frame.Fever == "no", 0.8, 0.1))
    frame["Age"] = frame.Age.mask(rng.random(len(frame)) < 0.2)
    learned, counted = rq.Draft(list(truth.edges)), rq.Draft(list(truth.edges))
    assert learned.learn(frame).converged
    counted.fit(frame)
    for node in truth:
        assert_close(learned.table(node), truth.table(node), 0.02)
        assert_close(counted.table(node), truth.table(node), 0.02)


@pytest.mark.parametrize("absent", ["first", "last"])
def test_noisy_max_recovers_its_causes(absent):
    sketch, turn = "A, B{no, some, much}, C -> Y{x, y, z}", 1 if absent == "first" else -1
    truth = rq.Draft(sketch)
    for node, row in {"A": [0.6, 0.4], "B": [0.5, 0.3, 0.2], "C": [0.7, 0.3]}.items():
        truth.set(node, row)
    effects = {
        "A": {"yes": [0.3, 0.5, 0.2][::turn]},
        "B": {"some": [0.7, 0.2, 0.1][::turn], "much": [0.2, 0.2, 0.6][::turn]},
        "C": {"yes": [0.5, 0.1, 0.4][::turn]},
    }
    truth.set_noisy_max("Y", effects, [0.85, 0.1, 0.05][::turn], absent=absent)
    whole = weighted_joint(Joint(truth.to_model()), 1e6)
    draft = rq.Draft(sketch)
    draft.set_noisy_max("Y", absent=absent)
    if absent == "first":
        draft.set("Y", [0.4, 0.3, 0.3], {"A": "yes"})
    frame = pd.concat([whole, whole.assign(B=None)[whole.A == "yes"]], ignore_index=True)
    result = draft.learn(frame, weights="n", max_iterations=40)
    assert draft.table("Y").index.equals(truth.table("Y").index)
    assert_close(draft.table("Y"), truth.table("Y"), 0.01)
    assert result.tables.learned["Y"] == 5
    assert draft.experience("Y").iloc[-1] == pytest.approx(3 + frame.n.sum())


def test_a_formula_stays_and_carries_the_cases_to_its_parents():
    parents = [f"P{k}" for k in range(5)]
    draft = rq.Draft(f"{', '.join(parents)} -> Count{{0, 1, 2, 3, 4, 5}} -> Alarm")
    draft.set_formula("Count", " + ".join(f"({it} == 'yes')" for it in parents))
    for at, node in enumerate(parents):
        draft.set(node, [0.3 + at / 10, 0.7 - at / 10])
    draft.set_table("Alarm", [[1 - k / 6, k / 6] for k in range(6)])
    prior = copy(draft)
    frame = without(drawn(Joint(draft.to_model()), np.random.default_rng(1), 40, 0.5), "Count")
    result = draft.learn(frame, max_iterations=1)
    assert draft.definition("Count") == prior.definition("Count")
    assert result.tables.reason["Count"] == "it is a formula"
    for node, counts in expected_counts(prior, frame)[0].items():
        if node != "Count":
            assert_close(draft.table(node), by_the_rule(prior.table(node).to_numpy(), counts)[0])


def test_a_formula_in_a_chain_of_helpers_is_learned_through():
    parents = [f"P{k}" for k in range(30)]
    draft = rq.Draft(f"{', '.join(parents)} -> Any")
    draft.set_formula("Any", " or ".join(parents))
    frame = pd.DataFrame("no", range(6), parents).assign(P0=None, Any=["yes"] * 2 + ["no"] * 4)
    draft.learn(frame)
    assert_close(draft.table("P0"), [[5 / 8, 3 / 8]])


def test_a_ranked_node_is_the_prior_of_a_plain_table_and_rules_nothing_out():
    draft = rq.Draft("Care{low, mid, high} -> Yield{a, b, c, d, e}")
    draft.set_ranked("Yield", {"Care": 1}, variance=0.0001, experience=4)
    prior = draft.table("Yield").to_numpy()
    assert prior[0, -1] == 0
    with pytest.warns(UserWarning, match="'Yield' is no longer a ranked node"):
        draft.learn(pd.DataFrame({"Care": ["low"], "Yield": ["e"]}))
    assert_close(draft.table("Yield"), [(4 * prior[0] + [0, 0, 0, 0, 1]) / 5, *prior[1:]])
    assert draft.experience("Yield").tolist() == [5, 4, 4]
    draft.undo()
    assert draft.definition("Yield")["variance"] == 0.0001


def test_neticas_example_of_a_hidden_node_reaches_neticas_likelihood():
    if not (path := SHARED / "published" / "latent.cas").exists():
        pytest.skip("it needs the shared files")
    frame = pd.read_csv(path, sep="\t", comment="/")
    draft = rq.Draft("H -> R{false, true}, S{false, true}, T{false, true}")
    with pytest.warns(UserWarning, match="states of 'H' apart.*no fixed meaning"):
        result = draft.learn(frame, weights="NumCases")
    table = Joint(draft.to_model()).posterior(["R", "S", "T"])
    chances = table[tuple(frame[node].astype(int) for node in "RST")]
    assert frame.NumCases @ np.log(chances) == pytest.approx(result.log_likelihood)
    assert result.converged
    assert result.log_likelihood / result.cases > -1.72615


def two_kinds():
    truth = rq.Draft("H -> A, B, C")
    truth.set("H", [0.3, 0.7])
    for node in "ABC":
        truth.set_table(node, [[0.9, 0.1], [0.2, 0.8]])
    return truth, without(weighted_joint(Joint(truth.to_model()), 1e5), "H")


@pytest.mark.parametrize("start", ["blank", "rows copied by add_arc", "an empty column"])
def test_random_starts_tell_a_hidden_nodes_states_apart(start):
    frame, draft = two_kinds()[1], rq.Draft("H; A; B; C")
    for node in "ABC":
        if start == "rows copied by add_arc":
            draft.set(node, [0.4, 0.6])
        draft.add_arc("H", node)
    frame = frame.assign(H=None) if start == "an empty column" else frame
    same, other = copy(draft), copy(draft)
    with pytest.warns(UserWarning, match="no fixed meaning"):
        draft.learn(frame, weights="n", restarts=2)
    assert_close(np.sort(draft.table("A").no), [0.2, 0.9], 0.01)
    same.learn(frame, weights="n", restarts=2)
    other.learn(frame, weights="n", restarts=2, seed=1)
    assert (all_numbers(same) == all_numbers(draft)).all()
    assert (all_numbers(other) != all_numbers(draft)).any()


@pytest.mark.filterwarnings("error")
def test_an_experts_rows_give_a_hidden_nodes_states_their_meaning():
    (truth, frame), draft = two_kinds(), rq.Draft("H -> A, B, C")
    draft.set_table("A", [[0.7, 0.3], [0.4, 0.6]])
    for seed in range(3):
        own = copy(draft)
        own.learn(frame, weights="n", seed=seed)
        for node in truth:
            assert_close(own.table(node), truth.table(node), 0.01)


def three_kinds():
    truth = rq.Draft("H{a, b, c} -> X{a, b, c}, Y{a, b, c}, Z{a, b, c}")
    truth.set("H", [0.4, 0.3, 0.3])
    for node in "XYZ":
        truth.set_table(node, 0.1 + 0.7 * np.eye(3))
    return truth, without(weighted_joint(Joint(truth.to_model()), 3000), "H")


@pytest.mark.parametrize("known", ["a case", "a row", "a copy", "a table of a hidden child"])
def test_states_that_are_only_partly_told_apart_get_restarts_and_a_warning(known):
    truth, frame = three_kinds()
    draft = rq.Draft(list(truth.edges), truth.states)
    if known == "a case":
        frame = pd.concat([frame, frame[:1].assign(H="a", n=1)])
    elif known == "a row":
        draft.set("X", [0.8, 0.1, 0.1], {"H": "a"})
    else:
        draft.add_node("G", [*"abc"])
        draft.add_arc("G", "H")
        if known == "a copy":
            draft.set_formula("H", "G")
        else:
            draft.set_table("H", 0.01 + 0.97 * np.eye(3))
    with pytest.warns(UserWarning, match="states of .*'H'.* no fixed meaning"):
        draft.learn(frame, weights="n", restarts=2)
    assert_close(np.sort(draft.table("Y"), axis=None)[-3:], [0.8] * 3, 0.02)


@pytest.mark.filterwarnings("error")
def test_rare_states_and_formulas_of_columns_are_not_hidden():
    draft = rq.Draft("A{a, b, c, d} -> B -> C, F; F -> G")
    draft.set_formula("F", "B")
    frame = pd.DataFrame({"A": ["a", "b", None], "B": ["no", "yes", "no"], "C": "no", "G": "no"})
    draft.learn(frame)
    assert_close(draft.table("B").loc["c"], draft.table("B").loc["d"])


@NATIVE_ONLY
def test_absent_signs_do_not_tie_their_hidden_causes_together():
    causes, signs = [f"C{k}" for k in range(40)], [f"S{k}" for k in range(40)]
    draft = rq.Draft(f"{', '.join(causes)} -> {', '.join(signs)}")
    for node in causes:
        draft.set(node, [0.5, 0.5])
    for node in signs:
        draft.set_noisy_max(node, {it: {"yes": [0.99, 0.01]} for it in causes}, [0.9, 0.1])
    result = draft.learn(pd.DataFrame("no", [0], signs), causes, max_iterations=1)
    assert result.history.log_likelihood[0] == pytest.approx(40 * np.log(0.45 * (1 + 0.99**40)))
    assert draft.table("C7").yes.iloc[0] == pytest.approx((5 + 1 / (1 + 0.99**-40)) / 11)


def test_a_case_that_leaves_too_much_open_is_refused():
    with pytest.raises(rq.TooLargeError, match=r"leaves much unobserved.*Leave out the rows"):
        rq.Draft(grid(16, states=9)).learn(pd.DataFrame({(15, 15): [0]}))


def test_cases_less_likely_than_any_float_are_learned_from():
    children = [*range(1, 400)]
    draft = rq.Draft([(0, child) for child in children])
    draft.set(0, [0.5, 0.5])
    for child in children:
        draft.set_table(child, [[0.99, 0.01], [0.98, 0.02]])
    result = draft.learn(pd.DataFrame("yes", [0], children), [0])
    assert_close(draft.table(0), [[5 / 11, 6 / 11]])
    assert result.log_likelihood == pytest.approx(np.log(6 / 11) + 399 * np.log(0.02))


def test_a_network_too_dense_for_one_plan_is_learned_case_by_case():
    model = grid(26 if native else 12)
    draft, frame = rq.Draft(model), rq.RequisiteInference(model).sample(4, seed=0).astype(object)
    for row, column in enumerate(np.arange(len(frame.columns)).reshape(-1, 4).T):
        frame.iloc[row, column] = None
    result = draft.learn(frame, max_iterations=1)
    before = rq.RequisiteInference(model).log_likelihood(frame).sum()
    assert result.history.log_likelihood[0] == pytest.approx(before)
    assert result.log_likelihood > before
    assert draft.experience((3, 3)).sum() == pytest.approx(4 * 10 + 4)
