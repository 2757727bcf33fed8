"""What is saved comes back whole, or nothing is replaced."""

import subprocess
import sys
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pgmpy import readwrite

import pgmpy_requisite as rq
from pgmpy_requisite.formats import assembly, xml_tree
from pgmpy_requisite.support import text_files
from tests.cli.commands import run
from tests.drafts.any_edits import any_edit, whole
from tests.drafts.drafts import quietly, river
from tests.networks import random_network
from tests.oracle import assert_close

FORMATS = [".bif", ".xmlbif", ".net", ".xdsl", ".dne"]


@pytest.mark.parametrize("seed", range(4))
def test_any_draft_after_any_edits_comes_back_equal_from_each_format(seed, tmp_path):
    rng, accepted = np.random.default_rng(seed), Counter()
    for _ in range(10):
        draft = rq.Draft(random_network(rng, 5))
        for _ in range(20):
            before = whole(draft)
            method, edit = any_edit(rng, draft)
            with suppress(rq.RequisiteError):
                edit(draft)
            accepted[method] += whole(draft) != before
        for end in FORMATS * bool(len(draft)):
            draft.save(path := tmp_path / f"draft{end}", overwrite=True)
            assert whole(rq.Draft.read(path)) == whole(draft), end
    assert accepted.total() > 100
    assert len(+accepted) >= 14


@pytest.mark.parametrize("end", FORMATS)
def test_a_label_or_a_position_that_is_edited_in_the_file_wins(end, tmp_path):
    draft = rq.Draft("A -> B")
    draft.describe("A", "first\nline")
    draft.move("A", (123.25, 0))
    draft.save(path := tmp_path / f"m{end}")
    lines = path.read_text().split("\n")
    edited = (
        it
        if "remarks" in it
        else it.replace("first", "other").replace("123", "523").replace("78 -22 169", "478 -22 569")
        for it in lines
    )
    path.write_text("\n".join(edited))
    back = rq.Draft.read(path)
    assert (back.descriptions, round(back.positions["A"][0] / 10)) == ({"A": "other line"}, 52)


@pytest.mark.parametrize("end", FORMATS)
def test_a_large_noisy_or_is_saved_as_a_small_file(end, tmp_path):
    causes, states = [f"Cause{at}" for at in range(20)], ["not observed to date", "seen on site"]
    draft = rq.Draft(f"{', '.join(causes)} -> Y", dict.fromkeys(causes, states))
    draft.set_noisy_max("Y", {it: {states[1]: [0.3, 0.7]} for it in causes}, [0.99, 0.01])
    draft.save(path := tmp_path / f"m{end}")
    assert path.stat().st_size < 20_000
    assert whole(rq.Draft.read(path)) == whole(draft)


@pytest.mark.parametrize(
    ("module", "limit", "value"),
    [
        (text_files, "MOST_BYTES", 900),
        (assembly, "MOST_NODES", 3),
        (assembly, "MOST_STATES", 9),
        (xml_tree, "MOST_ELEMENTS", 30),
    ],
)
def test_no_file_is_replaced_by_one_past_a_limit(module, limit, value, tmp_path, monkeypatch):
    rq.Draft("A").save(path := tmp_path / "m.xmlbif")
    before = path.read_bytes()
    monkeypatch.setattr(module, limit, value)
    for write in (
        lambda: river().save(path, overwrite=True),
        lambda: rq.write_model(river(), path),
    ):
        with pytest.raises(rq.TooLargeError, match="could not be read again"):
            write()
    assert ([*tmp_path.iterdir()], path.read_bytes()) == ([path], before)


@pytest.mark.process
def test_each_save_of_two_processes_is_kept_or_refused(tmp_path):
    rq.Draft("Start").save(path := tmp_path / "m.xmlbif")
    code = """
import sys, pgmpy_requisite as rq
for at in range(60):
    draft = rq.Draft.open(sys.argv[1])
    draft.add_node(name := f"{sys.argv[2]}{at}")
    try:
        draft.save()
        print(name)
    except FileExistsError:
        pass"""
    writers = [
        subprocess.Popen([sys.executable, "-c", code, path, it], stdout=subprocess.PIPE, text=True)
        for it in "ab"
    ]
    confirmed = [name for writer in writers for name in writer.communicate()[0].split()]
    assert [writer.returncode for writer in writers] == [0, 0]
    assert {*rq.Draft.read(path)} == {"Start", *confirmed}
    assert [*tmp_path.iterdir()] == [path]


@pytest.mark.parametrize(("end", "reader"), [(".net", "NET"), (".bif", "BIF"), (".xml", "XMLBIF")])
def test_a_wholly_blank_table_is_uniform_for_pgmpy_and_absent_for_us(end, reader, tmp_path):
    draft = rq.Draft("A -> B, C")
    draft.set("A", [0.4, 0.6])
    draft.set_table("C", [[0.9, 0.1], [0.2, 0.8]])
    with pytest.warns(rq.FileWarning, match="all of 'B'"):
        rq.write_model(draft, path := tmp_path / f"m{end}")
    options = (
        {"n_jobs": 1}
        if reader == "BIF" and "n_jobs" in readwrite.BIFReader.__init__.__code__.co_varnames
        else {}
    )
    model = getattr(readwrite, f"{reader}Reader")(str(path), **options).get_model()
    assert_close(model.get_cpds("B").values, np.full((2, 2), 0.5))
    assert_close(model.get_cpds("C").values[0], [0.9, 0.2])
    assert quietly(rq.read_model, path).get_cpds("B") is None


def test_neticas_levels_are_written_again(tmp_path):
    (source := tmp_path / "in.dne").write_text(
        "bnet n { node Depth { discrete = FALSE; states = (low, high); levels = (0, 2.5, INFINITY);"
        " }; node Cost { discrete = TRUE; states = (a, b); levels = (10, 30); parents = (Depth); };"
        " };"
    )
    (cases := tmp_path / "cases.csv").write_text("Depth,Cost\n1,a\n7,b\n")
    run("learn", source, cases, "-o", out := tmp_path / "out.dne")
    text = out.read_text()
    assert ("levels = (0, 2.5, INFINITY);" in text, "levels = (10, 30);" in text) == (True, True)
    out.write_text("\n".join(line for line in text.split("\n") if "remarks" not in line))
    answer = rq.RequisiteInference(rq.Draft.read(out)).query("Cost", {"Depth": 99})
    assert_close(answer.values, [1 / 3, 2 / 3])


@pytest.mark.parametrize("name", ["remarks-v5.net", "workbook-v4.xlsx"])
def test_the_stored_forms_of_this_release_open(name):
    draft = rq.Draft.read(Path(__file__).parents[1] / "fixtures" / name)
    assert (draft.descriptions, draft.positions) == ({"A": "two\nlines"}, {"B": (0.5, 7)})
    assert draft.experience("A").tolist() == [np.inf]
    with pytest.raises(rq.RequisiteError, match="count each case twice"):
        draft.learn(pd.DataFrame({"A": ["no", None] * 10, "B": "yes"}))
    assert np.ptp(rq.uncertainty(draft, "B", {"A": "yes"}).loc["yes", ["low", "high"]]) > 0.5
