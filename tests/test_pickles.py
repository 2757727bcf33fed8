"""Pickles made by 0.1.0 and by b3686b1, with pgmpy 1.1.2. The fixtures are never rewritten."""

import pickle
from pathlib import Path

import numpy as np
import pgmpy
import pytest

import pgmpy_requisite as rq
from tests.oracle import assert_close

pytestmark = pytest.mark.skipif(
    pgmpy.__version__.startswith(("0.", "1.0")), reason="the pickles hold objects of pgmpy 1.1"
)


def stored(name, release="0.1.0"):
    path = Path(__file__).parent / "fixtures" / f"{name}-{release}.pickle"
    return pickle.loads(path.read_bytes())


def test_an_engine_keeps_its_settings_and_follows_its_model():
    engine = stored("engine")
    assert (engine.memory_limit, engine.check_evidence, engine.label) == (10**6, True, "mine")
    assert_close(engine.query("B").values, [0.59, 0.41])
    engine.model.get_cpds("A").values[:] = [0, 1]
    assert_close(engine.query("B").values, [0.1, 0.9])


def test_a_pruned_model_answers_explains_and_shows_itself():
    pruned = stored("pruned")
    answer = rq.RequisiteInference(pruned.model).query(
        "C", pruned.evidence, pruned.virtual_evidence
    )
    assert_close(answer.values[1], 0.55 * 0.55 / (0.55 * 0.55 + 0.45 * 0.25))
    assert (pruned.placeholders, pruned.sets.probability_nodes) == ({"A"}, {"B", "C", "D"})
    assert pruned.sets.explain("A").trail == ("C", "B", "A")
    assert list(pruned.sets.to_frame().index) == ["A", "B", "C", "D"]
    assert "placeholder" in pruned._repr_html_()


def test_a_diagram_is_solved_pruned_and_shown():
    diagram = stored("diagram")
    solution = diagram.solve()
    assert solution.expected_utility == pytest.approx(0.5 * 8.5 + 0.5 * 3)
    assert list(solution.policies["Go"]["choice"]) == ["out", "home"]
    assert diagram.prune(["Rain"]).nodes == ("Rain", "Fun", "Go")
    assert "Cloud" in diagram._repr_html_()


WINTER = {"Season": "winter"}
CAUSES = [[0.2, 0.8], [0.6, 0.4], [0.9, 0.1]]


def fever(flu):
    """Return P(Fever), from the chance of flu. A cold has a chance of 0.3."""
    no = 0.9 * (1 - 0.8 * flu) * (1 - 0.4 * 0.3)
    return [no, 1 - no]


def test_a_draft_keeps_its_blanks_its_causes_and_its_history():
    draft = stored("draft", "b3686b1")
    assert draft.descriptions == {"Flu": "Has influenza"}
    np.testing.assert_array_equal(draft.table("Flu"), [[0.8, 0.2], [np.nan, np.nan]])
    assert_close(draft.table("Fever").to_numpy(), CAUSES)
    engine = rq.RequisiteInference(draft)
    draft.set("Flu", [0.7, 0.3], given=WINTER)
    for flu in (0.3, 0.2, 0.5, 0.5):  # the last undo but one takes the description back
        assert_close(engine.query("Fever", WINTER).values, fever(flu))
        draft.undo()
    assert draft.descriptions == {}
    assert draft.table("Fever").isna().all(axis=None)


def test_an_engine_on_a_draft_keeps_its_settings():
    engine = stored("draft-engine", "b3686b1")
    assert (engine.memory_limit, engine.threads, engine.work_limit) == (10**7, 1, 1e9)
    assert_close(engine.query("Fever", WINTER).values, fever(0.2))


def test_a_models_blank_rows_stay_blank():
    model = stored("blank-rows", "b3686b1")
    engine = rq.RequisiteInference(model)
    assert_close(engine.query("Fever", WINTER).values, fever(0.2))
    with pytest.raises(rq.MissingCPDError, match=r"'Flu' .where 'Season'='summer'"):
        engine.query("Fever")
    model.get_cpds("Flu").values[:, 1] = [0.95, 0.05]
    assert_close(engine.query("Fever").values, fever(0.4 * 0.2 + 0.6 * 0.05))


@pytest.mark.parametrize("table", ["unbuilt", "built"])
def test_a_noisy_max_node_keeps_its_causes(table):
    model = stored("noisy-max", "b3686b1")[table]
    assert isinstance(model.get_cpds("Fever"), rq.NoisyMaxCPD)
    assert_close(rq.Draft(model).table("Fever").to_numpy(), CAUSES)
    assert_close(rq.RequisiteInference(model).query("Fever", WINTER).values, fever(0.2))


def test_a_noisy_max_node_keeps_an_edit_of_its_table_and_a_blank_cause():
    models, neither = stored("noisy-max", "b3686b1"), {"Flu": "no", "Cold": "no"}
    edited, blank = (rq.RequisiteInference(models[it]) for it in ("edited", "blank cause"))
    assert_close(edited.query("Fever", neither).values, [0.5, 0.5])
    assert_close(blank.query("Fever", neither).values, [0.9, 0.1])
    with pytest.raises(rq.MissingCPDError, match=r"'Fever' .where 'Cold'='yes'"):
        blank.query("Fever")


def test_a_pruned_model_keeps_its_causes():
    pruned = stored("pruned-noisy-max", "b3686b1")
    answer = rq.RequisiteInference(pruned.model).query("Flu", pruned.evidence)
    assert_close(answer.values[1], 0.2 * fever(1)[1] / fever(0.2)[1])
    assert_close(rq.Draft(pruned.model).table("Fever").to_numpy(), CAUSES)
    assert pruned.sets.to_frame().shape[0] == 4


@pytest.mark.parametrize("kind", ["model", "draft"])
def test_states_keep_their_ranges(kind):
    engine = rq.RequisiteInference(stored("ranges", "b3686b1")[kind])
    assert_close(engine.query("Fish", {"Depth": 1.9}).values, [0.9, 0.1])
    assert_close(engine.query("Fish", {"Depth": 2}).values, [0.3, 0.7])
