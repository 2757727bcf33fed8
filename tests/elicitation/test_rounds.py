"""A workbook that goes to an expert more than once."""

from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pytest

import pgmpy_requisite as rq
from tests.elicitation import books
from tests.elicitation.books import edited
from tests.networks import random_network
from tests.oracle import Joint, assert_close

FIXTURES = Path(__file__).parent / "fixtures"


def column(path, sheet, heading):
    headings, *rows = openpyxl.load_workbook(path)[sheet].iter_rows(min_row=6, values_only=True)
    return [row[headings.index(heading)] for row in rows]


def fill_some(rng, path, model, share):
    """Copy a share of the rows that are still blank from a model."""
    book = openpyxl.load_workbook(path)
    for sheet in book.worksheets[1:-1]:
        cpd, (headings, *rows) = model.get_cpds(sheet["A1"].value), sheet.iter_rows(min_row=6)
        for row in rows:
            cells = {heading.value: cell for heading, cell in zip(headings, row)}
            if cells["s0"].value is None and rng.random() < share:
                given = [cpd.name_to_no[each][cells[each].value] for each in cpd.variables[1:]]
                for state, number in zip(
                    cpd.state_names[cpd.variable], cpd.values[(slice(None), *given)]
                ):
                    cells[state].value = number
    book.save(path)


@pytest.mark.parametrize("seed", range(6))
def test_two_rounds_give_the_original_model(seed, tmp_path):
    rng, path = np.random.default_rng(seed), tmp_path / "book.xlsx"
    original = rq.Draft(random_network(rng, 6))
    for at, node in enumerate(original):
        original.rename(node, f"n{at}")
    model = original.to_model()
    graph, query = nx.DiGraph(list(model.edges)), rq.Query(list(model))
    graph.add_nodes_from(model)
    rq.audit(rq.Draft(graph, original.states), query).to_excel(path)
    fill_some(rng, path, model, 0.5)
    rq.audit(rq.Draft.read(path) if seed % 2 else rq.Draft(graph, original.states), query).to_excel(
        path, update=True
    )
    fill_some(np.random.default_rng(seed), path, model, 1)
    assert_close(Joint(rq.read_workbook(path)).posterior(list(model)), Joint(model).table)


def test_a_later_round_keeps_numbers_notes_and_own_sheets(tmp_path):
    path = books.filled(tmp_path / "flu.xlsx", Flu={"C7": "30%", "J7": "from the 2019 survey"})
    edited(path, Sources={"A1": "=1+1"})
    draft = rq.Draft(books.SKETCH, books.STATES)
    draft.set_states("Season", ["summer", "winter", "spring"])
    draft.set("Age", [0.1, 0.1, 0.8])
    with pytest.warns(UserWarning, match="keeps its own numbers.*1 row of 'Age'"):
        rq.audit(draft, rq.Query("Absence")).to_excel(path, update=True)
    assert column(path, "Flu", "yes")[3:7] == ["30%", 0.1, 0.25, None]
    assert column(path, "Flu", "Notes")[3] == "from the 2019 survey"
    assert openpyxl.load_workbook(path)["Sources"]["A1"].value == "=1+1"
    after = rq.Draft.read(path)
    assert_close(after.table("Age"), [[0.2, 0.6, 0.2]])
    assert_close(after.table("Fever").loc["yes"], [0.5, 0.25, 0.25])  # though no longer needed


def test_cells_with_no_place_in_the_new_round_stay_on_their_old_sheet(tmp_path):
    path, draft = books.filled(tmp_path / "flu.xlsx"), rq.Draft(books.SKETCH, books.STATES)
    draft.remove_arc("Age", "Flu")
    with pytest.warns(UserWarning, match=r"stay in 'Flu \(earlier\)'"):
        rq.audit(draft, books.QUERY).to_excel(path, update=True)
    assert column(path, "Flu (earlier)", "yes")[:3] == [0.3, 0.1, 0.25]
    assert rq.Draft.read(path).table("Flu").isna().all(axis=None)


def test_a_released_workbook_can_have_a_second_round(tmp_path):
    (path := tmp_path / "flu.xlsx").write_bytes((FIXTURES / "network-v1.xlsx").read_bytes())
    with pytest.warns(UserWarning, match=r"stay in 'Flu \(earlier\)'\.$"):  # it has a formula
        rq.audit(books.SKETCH, books.QUERY, books.STATES).to_excel(path, update=True)
    books.assert_reads_right(path)


def test_a_round_that_libreoffice_saved_is_taken_over_whole(tmp_path):
    path = books.saved_by_libreoffice(books.filled(tmp_path / "flu.xlsx"))
    rq.audit(books.SKETCH, books.QUERY, books.STATES).to_excel(path, update=True)
    books.assert_reads_right(path)
    assert not [name for name in openpyxl.load_workbook(path).sheetnames if "earlier" in name]


def test_a_file_that_is_not_ours_is_not_updated(tmp_path):
    openpyxl.Workbook().save(path := tmp_path / "other.xlsx")
    before = path.read_bytes()
    with pytest.raises(rq.FileFormatError, match="not written by an audit"):
        rq.audit(books.SKETCH, books.QUERY, books.STATES).to_excel(path, update=True)
    assert path.read_bytes() == before


def test_partial_reading_warns_of_the_filled_rows_that_it_drops(tmp_path):
    path = books.filled(tmp_path / "flu.xlsx", Flu={"C7": None, "D7": None})
    with pytest.warns(UserWarning, match=r"2 rows of 'Flu'\. Draft\.read keeps them"):
        assert len(rq.read_workbook(path, partial=True).cpds) == 2
    assert len(rq.Draft.read(path).table("Flu").dropna()) == 2


def test_a_parent_may_be_left_as_any(tmp_path):
    rq.audit(rq.Draft("A, B -> C"), rq.Query("C", ["A", "B"])).to_excel(path := tmp_path / "c.xlsx")
    edited(path, C={"A7": "Any", "B7": "any", "C7": 0.9, "D7": 0.1})
    edited(path, C={"B9": "any", "C9": 0.4, "D9": 0.6, "C10": 0, "D10": 1})
    assert rq.Draft.read(path).table("C")["yes"].tolist() == [0.1, 0.1, 0.6, 1]
    rq.audit(rq.Draft("A, B -> C"), rq.Query("C", ["A", "B"])).to_excel(path, update=True)
    assert column(path, "C", "yes") == [0.1, 0.1, 0.6, 1]
    edited(path, C={"B7": "any", "A8": "any", "C8": 0.5, "D8": 0.5})
    with pytest.raises(rq.FileFormatError, match="A = no, B = yes has other numbers"):
        rq.read_workbook(path)


def noisy_draft():
    draft = rq.Draft("Cold, Flu{none, mild, bad} -> Fever")
    draft.describe("Fever", "Is the temperature above 38 degrees?")
    draft.describe("Cold", "A common cold")
    draft.set("Cold", [0.8, 0.2])
    draft.set("Flu", [0.9, 0.07, 0.03])
    draft.set_noisy_max("Fever")
    return draft


def test_a_noisy_max_sheet_asks_a_question_for_each_cause_the_likeliest_first(tmp_path):
    rq.audit(noisy_draft(), rq.Query("Fever")).to_excel(path := tmp_path / "fever.xlsx")
    causes = ["A common cold = yes", "Flu = mild", "Flu = bad", "none of these"]
    assert (column(path, "Fever", "Cause"), column(path, "Fever", "Order")) == (
        causes,
        [2, 3, 4, 1],
    )
    assert "above 38 degrees?" in openpyxl.load_workbook(path)["Fever"]["B5"].value


def test_a_workbook_of_version_2_still_opens():
    model = rq.read_workbook(FIXTURES / "causes-v2.xlsx")
    assert model.nodes["Cold"]["description"] == "A common cold"
    answer = rq.RequisiteInference(model).query("Fever", {"Cold": "yes", "Flu": "bad"})
    assert answer.values[0] == pytest.approx(0.75 * 0.125 * 0.95)
    assert isinstance(model.get_cpds("Fever"), rq.NoisyMaxCPD)
