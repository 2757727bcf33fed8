"""What a workbook holds, what counts as an expert's answer, and how sure such answers are."""

import io
import math
import shutil
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import pgmpy_requisite as rq
from tests.cli.commands import run
from tests.drafts.drafts import quietly, seen
from tests.elicitation.books import edited
from tests.oracle import assert_close
from tests.test_release_5d601f6 import FOLDER

QUERY = rq.Query("Pump")


@pytest.fixture
def draft():
    draft = rq.Draft("Pump -> Secret")
    draft.set("Pump", [0.7, 0.3], experience=500)
    draft.set_table("Secret", [[0.123456, 0.876544], [0.5, 0.5]])
    return draft


def sent(draft, path, *answer, **cells):
    """Write the workbook for Pump, and type an answer into its only row."""
    rq.audit(draft, QUERY).to_excel(path)
    return edited(path, Pump={**dict(zip(("B7", "C7"), answer)), **cells})


def chance(draft):
    return draft.table("Pump")["yes"].iloc[0]


def all_text(path):
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as archive:
        return b"".join(map(archive.read, archive.namelist()))


def test_a_workbook_holds_nothing_that_its_sheets_do_not_show(draft, tmp_path):
    draft.describe("Secret", "=Is the safe open?")
    book = openpyxl.load_workbook(path := sent(draft, tmp_path / "pump.xlsx"))
    assert b"123456" not in all_text(path)
    assert {sheet.sheet_state for sheet in book} == {"visible"}
    assert ("Secret", "=Is the safe open?", "no, yes", "Pump", None) in book["Structure"].values
    assert book["Structure"]["B8"].data_type == "s"
    assert rq.Draft.read(path).table("Secret").isna().all(axis=None)


def test_a_later_round_drops_the_numbers_that_are_no_longer_needed(draft, tmp_path):
    rq.audit(draft, rq.Query("Secret")).to_excel(path := tmp_path / "pump.xlsx")
    edited(path, Secret={"B8": 0.25, "C8": 0.75})
    quietly(rq.audit(draft, QUERY).to_excel, path, update=True)
    assert b"123456" not in all_text(path)
    np.testing.assert_equal(rq.Draft.read(path).table("Secret")["yes"].tolist(), [np.nan, 0.75])


def test_an_update_keeps_a_copy_of_tables_that_only_an_old_workbook_has(tmp_path):
    for old in FOLDER.glob("*.xlsx"):
        if not isinstance(model := quietly(rq.read_workbook, old, True), rq.InfluenceDiagram):
            path = shutil.copy(old, tmp_path)
            hidden = {
                n for n in rq.Draft.read(old) if rq.Draft.read(old).table(n).notna().any(axis=None)
            }
            lacking = hidden - {cpd.variable for cpd in model.cpds}
            quietly(rq.audit(model, rq.Query([next(iter(model))])).to_excel, path, update=True)
            copy = tmp_path / f"{old.stem}-earlier-1.xlsx"
            assert not lacking or copy.read_bytes() == old.read_bytes()
    assert [*tmp_path.glob("*-earlier-1.xlsx")]


@pytest.mark.parametrize(
    "read", [str, rq.Draft.read, rq.read_workbook, lambda it: rq.pool([it, it])]
)
@pytest.mark.parametrize("later", [[0.4, 0.6], None])
def test_merge_keeps_the_edits_made_since_the_workbook_went_out(draft, read, later, tmp_path):
    path = sent(draft, tmp_path / "pump.xlsx")
    draft.set("Pump", later)
    before = seen(draft)
    draft.merge(read(path))
    assert seen(draft) == before


def test_an_answer_comes_in_without_the_experience_of_the_numbers_it_replaces(draft, tmp_path):
    draft.merge(path := sent(draft, tmp_path / "pump.xlsx", 0.1, 0.9))
    assert (chance(draft), draft.experience("Pump").isna().all()) == (0.9, True)
    draft.merge(path)  # both now have the same, which is no conflict
    assert chance(draft) == 0.9


def test_a_row_that_both_sides_changed_is_a_conflict(draft, tmp_path):
    path = sent(draft, tmp_path / "pump.xlsx", 0.1, 0.9)
    draft.set("Pump", [0.4, 0.6])
    with pytest.raises(rq.InvalidModelError, match=r"1 row: 'Pump'\. Nothing.*conflicts="):
        draft.merge(path)
    for side, expected in (("draft", 0.6), ("source", 0.9)):
        draft.merge(path, conflicts=side)
        assert chance(draft) == expected


def test_an_answer_stays_one_in_a_later_round(draft, tmp_path):
    first, second = sent(draft, tmp_path / "1.xlsx", 0.1, 0.9), sent(draft, tmp_path / "2.xlsx")
    unmerged = rq.Draft(draft)
    draft.merge(first)
    for path in (first, second):
        rq.audit(draft, QUERY).to_excel(path, update=True)
    assert rq.pool([first, second]).attrs["assumed"]["source"].tolist() == [str(first)]
    draft.set("Pump", [0.4, 0.6])
    draft.merge(first)  # the edit is later than the answer
    assert chance(draft) == 0.6
    third = sent(unmerged, tmp_path / "3.xlsx", 0.2, 0.8)
    quietly(rq.audit(unmerged, QUERY).to_excel, third, update=True)
    unmerged.merge(third)
    assert chance(unmerged) == 0.8


def test_what_a_sheet_came_with_is_known_after_edits_of_its_draft(draft, tmp_path):
    returned = rq.Draft.read(sent(draft, tmp_path / "pump.xlsx"))
    draft.set("Pump", [0.4, 0.6])
    for each in (draft, returned):
        each.add_node("Power")
        each.add_arc("Power", "Pump")
    returned.set_states("Pump", ["yes", "no"])
    returned.set("Power", [0.5, 0.5])
    draft.merge(returned)
    assert (draft.table("Pump")["yes"].tolist(), draft.table("Power").iat[0, 0]) == ([0.6] * 2, 0.5)


def test_pool_counts_only_answers(draft, tmp_path):
    paths = [
        sent(draft, tmp_path / f"{at}.xlsx", *it) for at, it in enumerate([(0.1, 0.9), (), ()])
    ]
    for sources in (paths, [*map(rq.Draft.read, paths)]):
        pooled = rq.pool(sources)
        assert (chance(pooled), pooled.experience("Pump").iloc[0]) == (0.9, 10)
    assert rq.pool(paths).attrs["assumed"].to_numpy().tolist() == [["Pump", {}, str(paths[0])]]
    (model := rq.Draft(draft)).merge(pooled)
    assert chance(model) == 0.9
    unanswered = rq.pool(paths[1:])
    assert (chance(unanswered), unanswered.experience("Pump").iloc[0]) == (0.3, 500)
    draft.set("Pump", [0.4, 0.6])
    with pytest.raises(rq.InvalidModelError, match="conflicts="):
        draft.merge(pooled)
    with pytest.warns(rq.EditWarning, match="nobody has answered them"):
        assert math.isnan(chance(rq.pool([paths[1], sent(draft, tmp_path / "late.xlsx")])))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (("99.95", "0.05%"), 5e-4),
        ((99.95, (0.0005, "0.00%")), 5e-4),
        ((99.95, 0.0005), 5e-4),
        ((99.95, 0.05), 5e-4),
        (("99.999%", 0.001), 1e-5),
        (("99.95%", 0.0005), 5e-4),
        ((75, "1/4"), 0.25),
        (("100%", 0.0005), None),
    ],
)
def test_percentages_with_and_without_their_sign(draft, cells, expected, tmp_path):
    book = openpyxl.load_workbook(path := sent(draft, tmp_path / "pump.xlsx"))
    for cell, typed in zip(book["Pump"]["B7:C7"][0], cells):
        cell.value, cell.number_format = typed if isinstance(typed, tuple) else (typed, "General")
    book.save(path)
    for _ in range(2):
        if expected is None:
            with pytest.raises(rq.FileFormatError, match="a probability or a percentage"):
                rq.Draft.read(path)
        else:
            assert chance(rq.Draft.read(path)) == pytest.approx(expected, rel=1e-9)
        quietly(rq.audit(draft, QUERY).to_excel, path, update=True)


def expert(chance, experience=None):
    draft = rq.Draft("Pump")
    draft.set("Pump", [1 - chance, chance], experience=experience)
    return draft


def test_guesses_that_agree_do_not_outweigh_cases():
    pooled = rq.pool([expert(0.10), expert(0.11)])
    pooled.learn(pd.DataFrame({"Pump": ["yes"] * 150 + ["no"] * 350}))
    assert 0.27 < chance(pooled) < 0.3


def test_the_range_of_a_rare_event_holds_what_the_experts_said():
    found = rq.uncertainty(rq.pool([expert(1e-5, 100), expert(1e-4, 100)]), "Pump").loc["yes"]
    assert found["low"] < 1e-5 < found["probability"] < 1e-4 < found["high"] < 1e-3


def test_a_rare_state_beside_common_ones_has_a_range_around_its_estimate():
    draft = rq.Draft("A{x, y, rare}")
    draft.set("A", [0.5, 0.5 - 1e-6, 1e-6], experience=100)
    found = rq.uncertainty(draft, "A").loc["rare"]
    assert 1e-9 < found["low"] < 1e-7 < 2e-6 < found["high"] < 1e-5


def test_a_bare_guess_is_worth_ten_cases_and_is_listed():
    draft = rq.Draft("A -> B")
    draft.set("A", [0.5, 0.5])
    draft.set_table("B", [[0.8, 0.2], [0.3, 0.7]], experience=100_000)
    found = rq.uncertainty(draft, "B")
    assert found["high"].iloc[0] - found["low"].iloc[0] == pytest.approx(0.25, abs=0.01)
    assert found.attrs["assumed"]["node"].tolist() == ["A"]
    draft.set("A", [0.5, 0.5], experience=math.inf)
    found = rq.uncertainty(draft, "B")
    assert (found["high"].iloc[0] - found["low"].iloc[0] < 0.004, len(found.attrs["assumed"])) == (
        True,
        0,
    )


def test_the_error_of_a_ranked_node_does_not_average_out_over_its_rows():
    widths = []
    for parents in ("A", "ABCDE"):
        draft = rq.Draft(f"{', '.join(parents)} -> Y")
        for parent in parents:
            draft.set(parent, [0.5, 0.5], experience=math.inf)
        draft.set_ranked("Y", dict.fromkeys(parents, 1), 0.1, experience=20)
        found = rq.uncertainty(draft, "Y")
        widths.append(found["high"].iloc[0] - found["low"].iloc[0])
    assert min(widths) > 0.3  # independent draws of 32 rows would give 0.06


def test_work_limit_holds_for_all_the_draws_together():
    asia = rq.example_model("asia")
    with pytest.raises(rq.TooLargeError, match="10,000 draws"):
        rq.uncertainty(asia, "dysp", work_limit=1e5)
    assert len(rq.uncertainty(asia, "dysp", draws=100, work_limit=1e5)) == 2


def test_the_shares_for_a_target_of_many_states_are_near_the_exact_ones():
    draft = rq.Draft("A -> Y", {"Y": range(60)})
    draft.set("A", [0.5, 0.5], experience=math.inf)
    draft.set_table("Y", np.full((2, 60), 1 / 60), experience=[99, 299])
    assert_close(rq.uncertainty(draft, "Y", draws=10).attrs["rows"]["share"], [0.75, 0.25], 0.02)


def test_an_empty_cell_beside_nearly_one_is_no_zero(draft, tmp_path):
    with pytest.raises(rq.FileFormatError, match=r"C7 is blank, and the rest .* 0\.9995"):
        rq.read_workbook(sent(draft, tmp_path / "pump.xlsx", "99.95%", None))
    with pytest.raises(rq.InvalidModelError, match="Give the other states too"):
        draft.set("Pump", {"no": 1 - 1e-8})
    thirds = rq.Draft("A{a, b, c, d}")
    for third in (0.333, 1 / 3, np.float32(0.3333333)):
        thirds.set("A", dict.fromkeys("abc", third))
        assert_close(thirds.table("A"), [[1 / 3, 1 / 3, 1 / 3, 0]])


def test_a_second_round_of_a_pool_is_merged_without_a_conflict(draft, tmp_path):
    paths = [sent(draft, tmp_path / f"{it}.xlsx", 1 - it, it) for it in (0.2, 0.6)]
    draft.merge(rq.pool(paths))
    for typed, mean in ((0.4, 0.5), (0.2, 0.4)):
        for path in paths:
            quietly(rq.audit(draft, QUERY).to_excel, path, update=True)
        edited(paths[0], Pump={"B7": 1 - typed, "C7": typed})
        draft.merge(rq.pool(paths))
        assert chance(draft) == pytest.approx(mean)


def test_a_conflict_stays_settled_until_the_expert_answers_again(draft, tmp_path):
    path = sent(draft, tmp_path / "pump.xlsx", 0.1, 0.9)
    draft.set("Pump", [0.4, 0.6])
    draft.merge(path, conflicts="draft")
    draft.save(tmp_path / "draft.net")
    draft = rq.Draft.open(draft.path)
    for _ in range(2):
        draft.merge(path)
        assert chance(draft) == 0.6
        quietly(rq.audit(draft, QUERY).to_excel, path, update=True)
    with pytest.raises(rq.InvalidModelError, match="conflicts="):
        draft.merge(edited(path, Pump={"B7": 0.2, "C7": 0.8}))


def answered(path, chance):
    return edited(path, Pump={"B7": 1 - chance, "C7": chance})


def next_round(draft, *paths):
    for path in paths:
        quietly(rq.audit(draft, QUERY).to_excel, path, update=True)


@pytest.mark.parametrize("read", [str, lambda it: rq.pool([it])])
def test_a_revised_answer_replaces_only_the_earlier_answer(draft, read, tmp_path):
    draft.merge(read(path := sent(draft, tmp_path / "pump.xlsx", 0.8, 0.2)))
    for typed in (0.4, 0.3, 0.2):  # the second is what the sheet first came with
        next_round(draft, path)
        draft.merge(read(answered(path, typed)))
        assert chance(draft) == typed
    draft.learn(pd.DataFrame({"Pump": ["yes"] * 30}))
    next_round(draft, path)
    with pytest.raises(rq.InvalidModelError, match="conflicts="):
        draft.merge(read(answered(path, 0.5)))


def test_an_update_from_another_draft_hides_no_answer(draft, tmp_path):
    path, other = sent(draft, tmp_path / "pump.xlsx", 0.8, 0.2), rq.Draft(draft)
    other.merge(path)
    next_round(other, path)
    draft.merge(path)
    assert chance(draft) == 0.2


def test_an_update_gives_no_expert_the_answer_of_another(draft, tmp_path):
    first, second = (
        sent(draft, tmp_path / "1.xlsx", 0.7655, 0.2345),
        sent(draft, tmp_path / "2.xlsx", 0.6, 0.4),
    )
    draft.merge(first)
    draft.merge(second, conflicts="draft")
    next_round(draft, second)
    assert b"0.2345" not in all_text(second)


def test_an_answer_that_was_once_merged_is_not_taken_for_settled_later(draft, tmp_path):
    first, second = sent(draft, tmp_path / "1.xlsx", 0.8, 0.2), sent(draft, tmp_path / "2.xlsx")
    draft.merge(first)
    draft.set("Pump", None)
    draft.merge(first)
    assert math.isnan(chance(draft))
    draft.set("Pump", [0.5, 0.5])
    next_round(draft, second)
    draft.merge(answered(second, 0.2))
    assert chance(draft) == 0.2
    next_round(draft, second)
    draft.merge(answered(second, 0.4))
    with pytest.raises(rq.InvalidModelError, match="conflicts="):
        draft.merge(answered(second, 0.2))


def test_a_ranked_node_keeps_its_common_error_after_a_few_cases(tmp_path):
    draft = rq.Draft("A, B, C, D -> Y")
    for parent in "ABCD":
        draft.set(parent, [0.5, 0.5], experience=math.inf)
    draft.set_ranked("Y", dict.fromkeys("ABCD", 1), 0.1)
    widths = [np.ptp(rq.uncertainty(draft, "Y").iloc[0])]
    for count in (1, 20_000):
        cells = np.random.default_rng(0).choice(["no", "yes"], (count, 5))
        quietly(draft.learn, pd.DataFrame(cells, columns=[*draft]))
        draft.save(tmp_path / "m.bif")
        widths.append(np.ptp(rq.uncertainty(rq.Draft.read(draft.path), "Y").iloc[0]))
    assert_close(widths[1:], [widths[0], 0.012], 0.02)


def test_a_model_file_keeps_which_rows_of_a_workbook_are_answers(draft, tmp_path):
    files = [tmp_path / f"{at}.xmlbif" for at in range(3)]
    for file, answer in zip(files, [(0.1, 0.9), (), ()]):
        rq.Draft.read(sent(draft, file.with_suffix(".xlsx"), *answer)).save(file)
    assert chance(rq.pool(files)) == 0.9
    run("pool", *files[1:], "-o", tmp_path / "pooled.net")
    draft.set("Pump", None)
    draft.merge(tmp_path / "pooled.net")
    assert math.isnan(chance(draft))
