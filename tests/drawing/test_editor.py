"""The Python side of the widget's edits."""

from itertools import product

import numpy as np
import pytest

import pgmpy_requisite as rq
from tests.drafts.drafts import flu, river, seen
from tests.drawing.lab import NEEDS_A_BROWSER, card, chromium_page
from tests.drawing.test_explorer import act, figures
from tests.oracle import assert_close

NAN = np.nan
SKETCH = "Rain, Farm{arable, dairy} -> Fish{few, some, many}"
ROWS = [[0.7, 0.2, 0.1], [0.5, 0.25, 0.25], [0.01, 0.09, 0.9], [0, 0, 1]]
LINES = ["0.7\t0.2\t0.1", "0.5\t0.25\t0.25", "0.01\t0.09\t0.9", "0\t0\t1"]
LABELS = ["no\tarable", "no\tdairy", "yes\tarable", "yes\tdairy"]
LABELLED = [*map("\t".join, zip(LABELS, LINES))]


def rows_of(draft, node):
    return draft.table(node).to_numpy()


def test_each_edit_is_saved_and_is_one_step(tmp_path):
    draft = rq.Draft.open(tmp_path / "m.xmlbif", "Rain -> Flow")
    widget, history = rq.explore(draft), [(seen(draft), {})]
    for edit in [
        ("add_node", "Depth", "[0, 2, 5]", 300, 40),
        ("add_node", "Fish{few, many}", "", 300, 200),
        ("add_arc", 2, 3),
        ("revise", 0, "Storm", "dry, wet"),
        ("move", 1, -150, 20),
        ("describe", 1, " How fast? "),
        ("paste", 1, 0, 0, "90\t10\n20\t80\n", False),
        ("set_kind", 3, "ranked"),
        ("judge", 3, 0, "-2"),
        ("combine", 3, "min"),
        ("set_formula", 2, "uniform(0, 4)"),
        ("remove_arc", 0, 1),
        ("remove_node", 0),
        ("tidy",),
    ]:
        view = act(widget, *edit)
        assert (view["error"], view["saving"]["mark"]) == ("", "Saved in m.xmlbif")
        stored = rq.Draft.read(draft.path)
        history.append((seen(stored), stored.positions))
        assert history[-2] != history[-1] == (seen(draft), draft.positions)
    for action, states in (("undo", history[-2::-1]), ("redo", history[1:])):
        for expected in states:
            act(widget, action)
            stored = rq.Draft.read(draft.path)
            assert (seen(stored), stored.positions) == expected


def test_the_mark_tells_what_is_not_saved_and_why(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    widget = rq.explore(draft := flu())
    assert widget._view["saving"]["mark"] == "Not saved"
    assert 'rq.Draft.open("flu.xmlbif")' in act(widget, "save", "flu")["notice"]
    assert "'Flu'" in act(widget, "set_row", 1, 1, ["0.5", "0.6"], False)["saving"]["mark"]
    assert act(widget, "set_row", 1, 1, None, False)["saving"]["isWhole"]
    draft.path.write_text(theirs := draft.path.read_text().replace("winter", "spring"))
    saving = act(widget, "add_node", "Cough", "", 0, 0)["saving"]
    assert (saving["mark"], "has been changed" in saving["problem"]) == ("Not saved", True)
    assert ("Cough" in draft, draft.path.read_text()) == (True, theirs)
    assert act(widget, "save", "mine.net")["saving"]["mark"] == "Saved in mine.net"


def test_an_edit_of_the_graph_moves_no_other_card_and_keeps_other_programs_positions():
    for positions in ({}, {"Season": (0, 0), "Flu": (70, 10), "Fever": (30, 50)}):
        draft = flu()
        for item in positions.items():
            draft.move(*item)
        before = (widget := rq.explore(draft))._graph["boxes"]
        act(widget, "add_arc", 0, 2)
        act(widget, "add_node", "Cough", "", *before[0][:2])
        act(widget, "move", 2, 300, 0)
        assert_close(
            widget._graph["boxes"][:3], np.add(before, [[0] * 4] * 2 + [[300, 0, 0, 0]]), 1
        )
        assert all(draft.positions[node] == positions[node] for node in [*positions][:2])


@pytest.mark.parametrize(
    ("text", "states", "kept"),
    [
        ("cold, warm", ["cold", "warm"], [0.25, 0.75]),
        ('{"cold, wet", summer}', ["cold, wet", "summer"], [0.25, 0.75]),
        ("summer, winter", ["summer", "winter"], [0.75, 0.25]),
        ("winter, spring, summer", ["winter", "spring", "summer"], [NAN] * 3),
        ("[0, 10, inf]", ["[0, 10)", "[10, inf]"], [NAN] * 2),
    ],
)
def test_states_are_edited_as_one_line(text, states, kept):
    widget = rq.explore(draft := flu(), "Season")
    view = act(widget, "revise", 0, "Time", text)
    assert (draft.states["Time"], widget.variables) == (states, ["Time"])
    assert widget._graph["texts"][0] == ("Time", text.strip("{}"))
    np.testing.assert_array_equal(rows_of(draft, "Time"), [kept])
    assert ("Undo brings them back" in view["notice"]) == np.isnan(kept[0])


@pytest.mark.parametrize(("old", "added"), [(["a, b", '"q"', "it's"], "z"), ([0, 1], 2)])
def test_states_that_are_not_touched_stay_as_they_are(old, added):
    widget = rq.explore(draft := rq.Draft([("A", "B")], states={"A": old}))
    act(widget, "revise", 0, "A", f"{widget._graph['texts'][0][1]}, {added}")
    assert draft.states["A"] == [*old, added]


def test_a_name_that_promises_another_range_is_warned_of():
    widget = rq.explore(rq.Draft("Depth[0, 2, 5]"))
    assert not act(widget, "revise", 0, "Depth", "0 to 2, 2.0 or more")["notice"]
    notice = act(widget, "revise", 0, "Depth", "0 to 3, deep")["notice"]
    assert "'0 to 3' still stands for 0 to 2." in notice


def test_a_row_loses_its_experience_only_with_other_numbers():
    (draft := rq.Draft("A")).set("A", [0.6, 0.4], experience=50)
    widget = rq.explore(draft)
    assert not act(widget, "set_row", 0, 0, ["60", None], False)["notice"]
    assert draft.experience("A").tolist() == [50]
    assert (
        "1 row lost the experience" in act(widget, "set_row", 0, 0, ["23", None], False)["notice"]
    )
    assert draft.experience("A").isna().all()


def test_a_bare_1_is_not_taken_for_a_percentage_unnoticed():
    widget = rq.explore(draft := rq.Draft("A"))
    assert "1 is taken as certain" in act(widget, "set_row", 0, 0, [None, "1"], False)["notice"]
    assert_close(rows_of(draft, "A"), [[0, 1]])


def test_the_order_of_states_is_questioned_once():
    widget = rq.explore(rq.Draft("A{clay, loam, sand} -> B"))
    assert "as a scale in the order" in act(widget, "set_kind", 1, "ranked")["notice"]
    assert not act(widget, "judge", 1, 0, "2")["notice"]


def test_the_widget_says_which_choices_an_edit_elsewhere_has_dropped():
    widget = rq.explore(draft := flu(), "Flu", {"Season": "winter"})
    draft.rename("Season", "Time")
    assert act(widget, "ping")["notice"].endswith("the model has changed: 'Season'.")
    assert (widget.variables, widget.evidence) == (["Flu"], {})


def test_a_refused_edit_changes_nothing_at_all():
    widget = rq.explore(draft := flu())
    for edit, cause in [
        (("revise", 0, "Flu", "cold, warm"), "already has"),
        (("add_node", " ", "a, b", 0, 0), "a name"),
        (("add_node", "Age", "[5, 2]", 0, 0), "ends of intervals"),
        (("add_arc", 2, 0), "cycle"),
        (("set_kind", 0, "ranked"), "needs a parent"),
    ]:
        assert cause in act(widget, *edit)["error"]
    assert (seen(draft), draft.positions) == (seen(flu()), {})


@pytest.mark.parametrize(
    ("cells", "are_percent", "expected"),
    [
        (["70", "20", ""], False, [0.7, 0.2, 0.1]),
        (["70 %", "0,2", "1/10"], False, [0.7, 0.2, 0.1]),
        (["99", "0.5", "0.5"], False, [0.99, 0.005, 0.005]),
        (["0.5", "1", ""], True, [0.005, 0.01, 0.985]),
        (["0.5", "0.25", "0.25"], True, [0.5, 0.25, 0.25]),
        (["1", "", ""], False, [1, 0, 0]),
        (["50", "30", None], False, [0.5, 0.3, 0.2]),
        (["0.5", None, ""], False, [0.5, 1 / 3, 1 / 6]),
        (["", "", ""], False, [NAN] * 3),
    ],
)
def test_a_typed_row(cells, are_percent, expected):
    (draft := rq.Draft(SKETCH)).set("Fish", [1 / 3] * 3)
    act(rq.explore(draft), "set_row", 2, 1, cells, are_percent)
    np.testing.assert_allclose(rows_of(draft, "Fish")[:2], [[1 / 3] * 3, expected], atol=1e-11)


def test_a_row_that_does_not_add_up_waits_to_be_mended():
    widget = rq.explore(draft := rq.Draft(SKETCH))
    act(widget, "set_row", 2, 0, ["60", "50", None], False)
    act(widget, "select", 0)
    typed = act(widget, "select", 2)["selected"]["table"]["typed"]
    assert typed == {"0": [["60%", "50%", None], "It sums to 110%, not 100%."]}
    assert np.isnan(rows_of(draft, "Fish")).all()
    act(widget, "set_row", 2, 0, [None, "30", None], False)
    assert_close(rows_of(draft, "Fish")[0], [0.6, 0.3, 0.1])


@pytest.mark.parametrize(
    "text",
    [
        "\r\n".join(LINES) + "\r\n",
        "\n".join(LINES).replace(".", ","),
        "\n".join(LINES).replace("\t", ","),
        "\n".join(LINES).replace("\t", "  "),
        "\n".join(LINES).replace(".", ",").replace("\t", ";"),
        "70\t20\t10\n50\t25\t25\n1\t9\t90\n0\t0\t100",
        "70%\t20%\t\t\n50%\t25%\t\t\n1%\t9%\t\t\n0%\t0%\t\t",
        "\n".join(["few\tsome\tmany", *LINES]),
        "\n".join(LABELLED[::-1]),
        "Rain;no;;yes;\nFarm;arable;dairy;arable;dairy\nfew;70;50;1;0\nsome;20;25;9;0\nmany;10;25;90;100",
        "\n".join(["Rain,Farm,few,some,many", *LABELLED]).replace("\t", ","),
        "\n".join(LABELLED).replace("no\tdairy", "\tdairy").replace("yes\tdairy", "\tdairy"),
        "\n".join(
            [
                "Our estimates",
                "",
                "RAIN\tfarm\tFew\tSome\tMany\tSum",
                *(f"{it}\t1" for it in LABELLED),
            ]
        ),
        rq.Draft(SKETCH)
        .table("Fish")
        .assign(**dict(zip(["few", "some", "many"], np.transpose(ROWS))))
        .swaplevel()
        .iloc[::-1, ::-1]
        .to_csv(sep="\t"),
    ],
)
def test_a_block_is_pasted_as_people_copy_it(text):
    view = act(rq.explore(draft := rq.Draft(SKETCH)), "paste", 2, 0, 0, text, False)
    assert (view["error"], view["notice"]) == ("", "Pasted 4 rows.")
    assert_close(rows_of(draft, "Fish"), ROWS)


def test_columns_are_pasted_one_by_one_and_causes_by_their_labels():
    widget = rq.explore(draft := rq.Draft(SKETCH))
    assert "Unfinished: 2" in act(widget, "paste", 2, 1, 0, "50\n1\n", False)["notice"]
    act(widget, "paste", 2, 1, 1, "0.25\n0.09\n", False)
    np.testing.assert_allclose(rows_of(draft, "Fish"), [[NAN] * 3, *ROWS[1:3], [NAN] * 3])
    act(widget, "set_kind", 2, "noisy_max")
    act(widget, "paste", 2, 0, 0, f"(leak)\t\t{LINES[0]}\nRain\tyes\t{LINES[1]}", False)
    np.testing.assert_allclose(rows_of(draft, "Fish"), [ROWS[1], [NAN] * 3, ROWS[0]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\n".join(LINES * 2), "8 rows and 3 columns, but from this cell on there is room for 4"),
        ("\n".join("\t".join(map(str, it)) for it in np.transpose(ROWS)), "transpose"),
        ("0.5\t0.5\n0.5\t#REF!", "Row 2 of the block has '#REF!'"),
        ("\n".join(LABELLED).replace("dairy", "sheep"), "no state 'sheep'"),
        ("\n".join(LABELLED[:1] * 2), "same row twice"),
        (f"Rain\tfew\tsome\tmany\nno\t{LINES[0]}", "a column for each of 'Rain', 'Farm'"),
        ("few\tsome\tmany\nn/a\tn/a\tn/a", "Row 1 of the block has 'n/a'"),
        ("\t\n", "nothing to paste"),
        ("0\t" * 1_000_001, "At most"),
    ],
    ids=range(9),
)
def test_a_block_that_does_not_fit_is_refused_whole(text, cause):
    assert (
        cause in act(rq.explore(draft := rq.Draft(SKETCH)), "paste", 2, 0, 0, text, False)["error"]
    )
    assert np.isnan(rows_of(draft, "Fish")).all()


def test_a_slider_moves_the_bars_and_is_undone_in_one_step():
    widget = rq.explore(draft := river())
    fish, expected = draft.nodes.index("Fish"), river()
    bars = {str(figures(act(widget, "judge", fish, 1, it, gesture=1), fish)) for it in "123"}
    expected.set_ranked("Fish", {"Oxygen": 4, "Silt": 3}, 0.01, "min", experience=8)
    assert (len(bars), seen(draft)) == (3, seen(expected))
    act(widget, "set_kind", fish, "table")
    assert (draft.definition("Fish"), draft.table("Fish").equals(expected.table("Fish"))) == (
        {},
        True,
    )
    for _ in range(2):
        act(widget, "undo")
    assert seen(draft) == seen(river())


def test_a_formula_with_a_fault_waits_and_no_part_of_it_is_taken():
    widget = rq.explore(draft := river())
    act(widget, "select", breach := draft.nodes.index("Breach"))
    act(widget, "set_formula", breach, "Nitrate > 1", gesture=1)
    assert draft.definition("Breach") == {"formula": "Nitrate > 1"}
    view = act(widget, "set_formula", breach, "Nitrate > 1 or Oxigen", gesture=1)
    assert "did you mean 'Oxygen'" in view["selected"]["formula"][1]
    assert seen(draft) == seen(river())
    assert "is empty" in act(widget, "set_formula", breach, " ")["selected"]["formula"][1]


def test_a_long_table_comes_by_pages_and_only_its_own_tab_speaks_of_the_ball():
    draft = rq.Draft(f"{', '.join('ABCDEFGHI')} -> Z")
    widget = rq.explore(draft, "Z", {"A": "yes"})
    view = act(widget, "select", 9)
    assert (view["selected"]["table"]["first"], "ball" in str(view["selected"])) == (250, False)
    assert "ball" in act(widget, "select", 1)["ball"]["reason"]
    act(widget, "select", 9)
    assert act(widget, "turn", 2)["selected"]["table"]["labels"][-1] == ["yes"] * 9


def test_an_unforeseen_error_is_shown_and_the_edit_is_taken_back(monkeypatch):
    widget = rq.explore(draft := flu())
    monkeypatch.setattr(rq.Draft, "add_arc", lambda *_: [][0])
    assert "IndexError" in act(widget, "add_arc", 0, 1)["error"]
    assert (seen(draft), draft.positions) == (seen(flu()), {})


SILT = [
    f"{dam}\t{farm}\t{storm}\t{1 - chance:g}\t{chance:g}"
    for at, (storm, farm, dam) in enumerate(product(["no", "yes"], repeat=3))
    for chance in [at / 10]
]


@pytest.mark.parametrize(
    "headings",
    [
        ["Dam\tFarm\tStorm\tSilt", "\t\t\tno\tyes"],
        ["\t\t\tno\tyes", "Dam\tFarm\tStorm"],
        ["Table 3", "dam\tfarm\tstorm\tP(Silt)", "", "\t\t\tNo\tYes"],
    ],
)
def test_a_block_with_two_rows_of_headings_goes_by_its_labels(headings):
    widget = rq.explore(draft := rq.Draft("Storm, Farm, Dam -> Silt"))
    act(widget, "paste", 3, 0, 0, "\n".join([*headings, *SILT]), False)
    assert_close(rows_of(draft, "Silt")[:, 1], np.arange(8) / 10)


@pytest.mark.parametrize(
    "lines",
    [
        ["Dam built\tFarm near\tStorm came\tSilt", "\t\t\tno\tyes", *SILT],
        ["no\tyes\twhere", "0.9\t0.1\tyes", "0.8\t0.2\tno"],
    ],
)
def test_labels_are_never_passed_over(lines):
    widget = rq.explore(draft := rq.Draft("Storm, Farm, Dam -> Silt"))
    assert "of the block" in act(widget, "paste", 3, 0, 0, "\n".join(lines), False)["error"]
    assert np.isnan(rows_of(draft, "Silt")).all()


@pytest.mark.parametrize(
    ("text", "row"), [("Yes, No", [0.1, 0.9]), ("NO, yes", [0.9, 0.1]), ("dry, wet", [0.9, 0.1])]
)
def test_retyped_states_take_their_numbers_along(text, row):
    widget = rq.explore(draft := rq.Draft("Rain"))
    draft.set("Rain", [0.9, 0.1])
    act(widget, "revise", 0, "Rain", text)
    assert (draft.states["Rain"], rows_of(draft, "Rain")[0].tolist()) == (text.split(", "), row)
    act(widget, "undo")
    assert "run the other way" in act(widget, "revise", 0, "Rain", "true, false")["error"]


def test_a_bare_number_beside_a_percentage_is_read_so_that_the_row_adds_up():
    widget = rq.explore(draft := rq.Draft("Leak"))
    act(widget, "set_row", 0, 0, ["99.999%", "0.001"], False)
    assert rows_of(draft, "Leak")[0, 1] == pytest.approx(1e-5)


# A host that hands the widget its traits one at a time, as marimo does.
HOST = """async ([script, traits]) => {
    const listeners = {};
    window.sent = [];
    window.setTrait = (name, value) => {
        traits[name] = value;
        for (const listener of listeners[`change:${name}`] ?? []) listener();
    };
    const on = (event, listener) => (listeners[event] ??= []).push(listener);
    const model = {get: (name) => traits[name], on, off() {}, send: (it) => sent.push(it)};
    const widget = await import(URL.createObjectURL(new Blob([script], {type: "text/javascript"})));
    widget.default.render({model, el: document.body});
}"""


@NEEDS_A_BROWSER
def test_an_edit_names_the_graph_that_was_drawn_in_whatever_order_the_traits_come():
    with chromium_page() as page:
        for order in (["_view", "_graph"], ["_graph", "_view"]):
            widget = rq.explore(draft := rq.Draft("A -> B -> C -> D"))
            page.goto("about:blank")
            page.add_style_tag(content=widget._css)
            page.evaluate(HOST, [widget._esm, {name: getattr(widget, name) for name in order}])
            act(widget, "remove_node", 0)
            for name in order:
                page.evaluate(
                    "([name, value]) => setTrait(name, value)", [name, getattr(widget, name)]
                )
            assert page.locator(".rq-card").count() == 3
            card(page, "B").locator("text").first.dblclick(force=True)
            page.keyboard.press("Control+a")
            page.keyboard.type("E\n")
            widget._receive(page.evaluate("sent.findLast((it) => it.action === 'revise')"))
            assert draft.nodes == ("E", "C", "D")
            page.locator(".rq-graph").focus()
            assert page.evaluate("document.activeElement.dataset.lmSuppressShortcuts") == "true"
