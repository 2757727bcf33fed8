"""Several experts: `merge`, `pool`, and the command."""

import numpy as np
import pytest

import pgmpy_requisite as rq
from tests.cli.commands import run
from tests.drafts.drafts import flu, quietly, river, seen
from tests.elicitation.books import edited
from tests.oracle import assert_close

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def expert(row, experience=None):
    draft = rq.Draft("A", {"A": range(2 if row is None else len(row))})
    draft.set("A", row, experience=experience)
    return draft


def test_the_pooled_row_has_the_mean_and_the_variance_of_the_mixture(generators):
    for rng in generators[:10]:
        rows, weights = rng.dirichlet([1] * rng.integers(2, 5), 3), rng.uniform(0.1, 2, 3)
        cases = [rng.choice([None, 4, 60]) for _ in rows]
        pooled, shares = rq.pool([*map(expert, rows, cases)], weights), weights / weights.sum()
        (mean,), (worth,) = pooled.table("A").to_numpy(), pooled.experience("A")
        assert_close(mean, shares @ rows)
        # The second moment of a Dirichlet with the parameters a is a (a + 1) / (s (s + 1)).
        worths = [it or 10 for it in cases]
        squares = [row * (s * row + 1) / (s + 1) for row, s in zip(rows, worths)]
        assert (mean * (worth * mean + 1) / (worth + 1)).sum() == pytest.approx(
            (shares @ squares).sum()
        )


@pytest.mark.parametrize(
    ("experts", "weights", "row", "cases"),
    [
        ([([0.7, 0.3], np.inf), ([0.5, 0.5], np.inf)], None, [0.6, 0.4], 23),
        ([([0.7, 0.3],), ([0.5, 0.5],)], None, [0.6, 0.4], 115 / 17),
        ([([0.7, 0.3],), ([0.7, 0.3],), ([0.7, 0.3],)], None, [0.7, 0.3], 10),
        ([([0.7, 0.3], np.inf), ([0.7, 0.3], np.inf)], None, [0.7, 0.3], np.inf),
        ([([0.7, 0.3], 9), (None,)], None, [0.7, 0.3], 9),
        ([([1, 0], 9), ([1, 0], 9)], None, [1, 0], 9),
        ([([1, 0],), ([0, 1],)], None, [0.5, 0.5], 1e-6),
        ([([1 - 1e-9, 1e-9],), ([1 - 3e-9, 3e-9],)], None, [1 - 2e-9, 2e-9], 10),
        ([([0.7, 0.3],), ([0.5, 0.5], 4)], [0, 1], [0.5, 0.5], 4),
        ([([0.7, 0.3],), (None,)], [0, 1], [np.nan, np.nan], np.nan),
        ([(None,), (None,)], None, [np.nan, np.nan], np.nan),
    ],
)
def test_what_rows_pool_to(experts, weights, row, cases):
    pooled = rq.pool([expert(*it) for it in experts], weights)
    np.testing.assert_allclose(
        [*pooled.table("A").iloc[0], *pooled.experience("A")], [*row, cases], 1e-6
    )


def test_kinds_are_pooled_by_their_parameters_in_any_order_of_states():
    first, second = river(), river()
    quietly(second.set_ranked, "Fish", {"Oxygen": 2}, 0.03, "min")
    second.set("Alert", [0.7, 0.3], {"Storm": "yes"})
    second.set_formula("Breach", "not (Nitrate < 5 and Oxygen != 'low')")
    for node in ("Oxygen", "Storm", "Fish"):
        second.set_states(node, second.states[node][::-1])
    pooled = rq.pool([first, second])
    assert pooled.definition("Fish")["weights"] == {"Oxygen": 3, "Silt": -2}
    assert pooled.definition("Fish")["variance"] == pytest.approx(0.02)
    assert 5 < pooled.experience("Fish").iloc[0] < 9  # they are worth 8 and 10, and they differ
    assert (pooled.experience("Oxygen") == 10).all()
    assert pooled.table("Alert")["yes"].tolist() == pytest.approx([0.4, 0.75, 0.125])
    np.testing.assert_allclose(pooled.experience("Alert"), [115 / 17, 30, 10])
    assert pooled.definition("Breach") == first.definition("Breach")


def test_weights_that_cancel_are_warned_of():
    other = river()
    other.set_ranked("Fish", {"Oxygen": 4, "Silt": 3}, 0.01, "min")
    with pytest.warns(UserWarning, match="'Silt' have opposite signs"):
        rq.pool([river(), other])


def test_weights_whose_scale_would_decide_are_put_on_one_scale():
    experts = [rq.Draft("A, B -> C") for _ in range(2)]
    for draft, weights in zip(experts, ({"A": 5, "B": 1}, {"A": 0.4, "B": 2})):
        draft.set_ranked("C", weights, 0.02)
    weights = rq.pool(experts).definition("C")["weights"]  # their shares are 5 to 1 and 1 to 5
    assert weights["A"] == pytest.approx(weights["B"])


DIFFERENCES = [
    (lambda it: it.rename("Farm", "Land"), "has the node '(Farm|Land)'"),
    (lambda it: it.add_arc("Farm", "Silt"), "parents of 'Silt' are 'Storm' in the first"),
    (lambda it: it.set_states("Silt", {"no": "clear"}), "states of 'Silt' are 'no', 'yes' in the"),
    (lambda it: it.set_table("Fish", it.table("Fish")), "'Fish' is a ranked node in the first"),
    (lambda it: it.set_ranked("Fish", {"Silt": 1}), "`combine`, 'min' and 'mean'"),
    (lambda it: it.set_formula("Breach", "Nitrate >= 2"), "its formulas.*Nitrate >= 2"),
    (lambda it: it.set("Alert", [0.5, 0.5], {"Storm": "no"}), "'Alert' differs in `causes`"),
]


@pytest.mark.parametrize(("edit", "message"), DIFFERENCES)
def test_sources_that_differ_are_refused_with_what_differs(edit, message):
    draft, other = river(), river()
    quietly(edit, other)
    with pytest.raises(rq.InvalidModelError, match=f"source 1 and source 2.*{message}"):
        rq.pool([draft, other])
    with pytest.raises(rq.InvalidModelError, match=f"the draft and the source.*{message}"):
        draft.merge(other)
    assert seen(draft) == seen(river())


@pytest.mark.parametrize(
    ("sources", "weights", "message"),
    [
        ([], None, "nothing to pool"),
        ("first.xlsx", None, "`sources` is a list"),
        (flu(), None, "`sources` is a list"),
        ([flu(), None], None, "source 2 is a file, a Draft or a model"),
        *(([flu(), flu()], it, "`weights`") for it in ([1], [1, -1], [0, 0], [1, np.nan], "12", 2)),
    ],
)
def test_bad_arguments_are_refused(sources, weights, message):
    with pytest.raises(rq.RequisiteError, match=message):
        rq.pool(sources, weights)


def returned(draft, path, **cells):
    rq.audit(draft, rq.Query("Flu")).to_excel(path)
    return edited(path, Flu=cells)


def test_merge_takes_the_given_rows_and_leaves_all_else(tmp_path):
    draft = flu()
    path = returned(draft, tmp_path / "flu.xlsx", B8="95%", C8="5%", H8=40)
    draft.set("Fever", [0.5, 0.5], {"Flu": "no"})  # the workbook only carries the old row along
    draft.set("Season", [0.25, 0.75], experience=9)
    draft.add_node("Cough")
    before = seen(draft)
    draft.merge(path)
    assert draft.table("Flu")["yes"].tolist() == [0.2, 0.05]
    assert (draft.experience("Flu")["summer"], draft.experience("Season").iloc[0]) == (40, 9)
    assert draft.table("Fever")["yes"].tolist() == [0.5, 0.7]
    draft.undo()
    assert seen(draft) == before
    draft.set("Flu", [0.6, 0.4], experience=3)
    with pytest.raises(rq.InvalidModelError, match="1 row: 'Flu' where 'Season'='summer'"):
        draft.merge(path)
    draft.merge(path, conflicts="source")
    assert draft.experience("Flu").tolist() == [3, 40]


def test_other_experience_for_the_same_numbers_is_not_replaced_in_silence(tmp_path):
    draft = flu()
    path = returned(draft, tmp_path / "flu.xlsx", H7=5)
    draft.set("Flu", [0.8, 0.2], {"Season": "winter"}, experience=500)
    with pytest.warns(UserWarning, match="keeps its own numbers.*1 row of 'Flu'"):
        rq.audit(draft, rq.Query("Flu")).to_excel(path, update=True)
    with pytest.raises(rq.InvalidModelError, match="'Flu' where 'Season'='winter'"):
        draft.merge(path)


def test_a_blank_draft_takes_every_kind():
    draft = rq.Draft([*river().edges], river().states)
    draft.merge(river().to_model())
    assert [*map(draft.definition, river())] == [*map(river().definition, river())]
    assert repr(draft) == repr(river())


def test_the_command_pools_workbooks(tmp_path):
    first = returned(flu(), tmp_path / "first.xlsx", B8=0.7, C8=0.3)
    second = returned(flu(), tmp_path / "second.xlsx", B8=0.5, C8=0.5)
    output, _ = run("pool", first, second, "-o", path := tmp_path / "pooled.net")
    assert output.split("\n")[1].split() == ["Flu", "Season=summer", "6.8"]
    assert "2 answers with no experience, on 'Flu'" in output
    assert rq.Draft.read(path).experience("Flu")["summer"] == pytest.approx(115 / 17)
    run("pool", first, second, "-w", 3, "-w", 1, "-o", path)
    assert rq.Draft.read(path).table("Flu").loc["summer", "yes"] == pytest.approx(0.35)
    assert "once for each" in run("pool", first, second, "-w", 1, "-o", path, status=2)[1]
    assert "one of the sources" in run("pool", first, path, "-o", path, status=2)[1]
