"""Pickles made by release 0.1.0, with pgmpy 1.1.2. The fixtures are never rewritten."""

import pickle
from pathlib import Path

import pgmpy
import pytest

import pgmpy_requisite as rq
from tests.oracle import assert_close

pytestmark = pytest.mark.skipif(
    pgmpy.__version__.startswith(("0.", "1.0")), reason="the pickles hold objects of pgmpy 1.1"
)


def stored(name):
    return pickle.loads((Path(__file__).parent / "fixtures" / f"{name}-0.1.0.pickle").read_bytes())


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
