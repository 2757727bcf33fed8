import io

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import pgmpy_requisite as rq
from tests.drafts.drafts import flu, seen
from tests.networks import cpd, random_network
from tests.oracle import Joint, assert_close


def test_a_table_goes_back_in_by_its_labels(generators):
    for rng in generators[:10]:
        model = random_network(rng, 5)
        full = rq.Draft(model)
        draft = rq.Draft(list(model.edges))
        for node in full:
            if node not in draft:
                draft.add_node(node)
            draft.set_states(node, full.states[node])
        for node in full:
            draft.set_table(node, full.table(node).sample(frac=1, random_state=0).iloc[:, ::-1])
        answer = rq.RequisiteInference(draft).query(list(model))
        assert_close(answer.values, Joint(model).table)


def test_a_table_survives_a_csv_and_rows_that_are_left_out_stay():
    full = rq.Draft(rq.example_model("asia"))
    draft = rq.Draft(full)
    draft.set_table("dysp", None)
    frame = pd.read_csv(io.StringIO(full.table("dysp").to_csv()))
    draft.set_table("dysp", frame[:1])
    draft.set_table("dysp", frame[1:])
    assert seen(draft) == seen(full)
    with pytest.raises(rq.InvalidModelError, match="repeats"):
        draft.set_table("dysp", frame.iloc[[0, 0]])
    with pytest.raises(rq.InvalidModelError, match="none for 'bronc'"):
        draft.set_table("dysp", frame.drop(columns="bronc"))


def test_a_parent_that_is_not_named_is_in_any_state():
    draft = rq.Draft("A{x, y, z}, B -> C")
    draft.set("C", {"yes": 1}, given={"A": ["x", "z"]})
    assert draft.table("C")["yes"].fillna(-1).tolist() == [1, 1, -1, -1, 1, 1]


def test_a_cpd_is_matched_by_its_state_names():
    draft, names = flu(), {"Fever": ["yes", "no"], "Flu": ["yes", "no"]}
    draft.add_cpds(cpd("Fever", ["Flu"], [[0.7, 0.3], [0.1, 0.9]], names))
    assert seen(draft) == seen(flu())
    with pytest.raises(rq.InvalidModelError, match="Change the arcs first"):
        draft.add_cpds(cpd("Fever", [], [[0.7, 0.3]], names))


def test_a_table_is_shaded_and_its_names_stay_text():
    draft = rq.Draft('"<b>A" -> B{<i>, no}')
    draft.set("B", [0.25, 0.75], given={"<b>A": "no"})
    page = draft.table("B")._repr_html_()
    assert "background" in page
    assert "&lt;b&gt;A" in page
    assert "<i>" not in page
    assert "<b>A" not in draft._repr_html_()


CASES = pd.DataFrame(
    {
        "Season": ["summer", "summer", "summer", None, "winter", "summer"],
        "Flu": ["yes", "no", "no", "yes", "yes", None],
    }
)


@pytest.mark.parametrize("data", [CASES.dropna(), dd.from_pandas(CASES.dropna(), npartitions=3)])
@pytest.mark.parametrize(("prior", "chance"), [(1, 2 / 5), (0, 1 / 3)])
def test_fit_fills_just_the_blank_rows(data, prior, chance):
    draft = flu()
    draft.fit(data, prior=prior)
    assert_close(draft.table("Flu")["yes"], [0.2, chance])
    assert_close(draft.table("Season"), [[0.25, 0.75]])
    draft.undo()
    assert seen(draft) == seen(flu())


def test_fit_leaves_a_row_with_no_case_blank_and_says_what_it_could_not_fit():
    draft = rq.Draft("Season{winter, summer, spring} -> Flu")
    with pytest.raises(rq.RequisiteError, match="No case has 'Flu'"):
        draft.fit(CASES[["Season"]], "Flu")
    draft.fit(CASES.dropna(), "Flu")
    assert np.isnan(draft.table("Flu")["yes"]).tolist() == [False, False, True]
    assert draft.table("Season").isna().all(axis=None)


def test_fit_names_a_bad_cell_and_changes_nothing():
    draft = flu()
    with pytest.raises(rq.UnknownStateError, match=r"Row 4, column 'Season'.*'autumn'"):
        draft.fit(CASES.replace("winter", "autumn"))
    assert seen(draft) == seen(flu())
