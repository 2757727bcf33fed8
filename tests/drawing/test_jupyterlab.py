"""The widget in a real JupyterLab, at 1280 by 800."""

import os
import re

import pytest
from playwright.sync_api import expect

from tests.drawing.lab import BROWSER, SECONDS, card, in_kernel, notebook_page, run_cell, state

pytestmark = pytest.mark.skipif(
    BROWSER is None and not os.environ.get("REQUIRE_BROWSER"),
    reason="no Chromium was found; install it, or put its path in CHROMIUM",
)


CELLS = (
    "import pgmpy_requisite as rq; rq.explore(rq.example_model('asia'))",
    "draft = rq.Draft('Flu -> Fever'); rq.explore(draft, 'Fever')",
    "rq.explore(rq.example_model('munin'), 'R_LNLW_MED_SEV')",
)


def test_the_widget_in_jupyterlab(tmp_path):
    """One server and one browser serve all the steps, since they take long to start."""
    expect.set_options(timeout=SECONDS * 1000)
    with notebook_page(tmp_path, *CELLS) as page:
        errors = []
        page.on("pageerror", lambda error: errors.append(error))
        asia = run_cell(page, 0)
        observe_by_mouse(asia)
        observe_by_keyboard(asia, page.keyboard)
        turn_dark(asia, page)
        build(run_cell(page, 1), page)
        find_ones_way(run_cell(page, 2), page)
        assert not [error for error in errors if "blob:" in (error.stack or "")]


def observe_by_mouse(widget):
    answer = widget.locator(".rq-answer")
    card(widget, "lung").locator(".rq-name").click(modifiers=["Shift"])
    expect(answer).to_contain_text("5.5%")
    expect(widget.locator(".rq-ranking .rq-meter").first).to_contain_text("either")
    before = card(widget, "dysp").bounding_box()
    state(widget, "smoke", 0).click()
    expect(answer).to_contain_text("10.0%")
    assert card(widget, "dysp").bounding_box() == before
    state(widget, "tub", 0).click()
    state(widget, "either", 1).click()
    expect(widget.locator(".rq-error")).to_contain_text("The evidence is impossible")
    widget.get_by_role("button", name="Clear findings").click()
    expect(answer).to_contain_text("5.5%")
    widget.get_by_role("tab", name="Ball").click()
    widget.get_by_label("Visit", exact=True).fill("1")
    expect(widget.locator(".rq-narration")).to_contain_text("The ball starts at 'lung'")


def observe_by_keyboard(widget, keyboard):
    widget.get_by_label("Find a node").focus()
    keyboard.type("smo")
    keyboard.press("Enter")
    keyboard.press("2")
    expect(widget.locator(".rq-answer")).to_contain_text("99.0%")
    keyboard.press("0")
    expect(widget.locator(".rq-answer")).to_contain_text("94.5%")
    keyboard.press("ArrowDown")
    expect(widget.locator(".rq-selected")).to_contain_text(re.compile("lung|bronc"))


def turn_dark(widget, page):
    page.evaluate(
        "jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Dark'})"
    )
    expect(card(widget, "asia").locator(".rq-sheet")).to_have_css("fill", "rgb(33, 33, 33)")
    expect(card(widget, "asia").locator(".rq-name")).to_have_css(
        "fill", re.compile("255, 255, 255")
    )


def build(widget, page):
    answer, keyboard = widget.locator(".rq-answer"), page.keyboard
    expect(answer).to_contain_text("0\u2013100%")
    card(widget, "Flu").locator(".rq-name").click()
    widget.get_by_label("Chance of no").fill("0.9")
    keyboard.press("Enter")
    expect(card(widget, "Flu")).to_contain_text("10.0%")
    card(widget, "Fever").locator(".rq-name").click()
    expect(widget.locator(".rq-needed.rq-blank")).to_have_count(2)
    widget.get_by_label("yes given no").fill("5%")
    keyboard.press("Enter")
    expect(answer).to_contain_text("4\u201315%")

    widget.get_by_label("New node").fill("<b>Age")
    widget.get_by_label("Its states").fill("child, adult")
    keyboard.press("Enter")
    expect(card(widget, "<b>Age")).to_contain_text("adult")
    card(widget, "Flu").locator(".rq-name").click()
    widget.get_by_label("Add a parent").fill("age")
    keyboard.press("Enter")
    expect(widget.locator(".rq-arc")).to_have_count(2)
    assert in_kernel(page, "draft.edges[0]") == "('<b>Age', 'Flu')"
    widget.get_by_label("Remove the arc from <b>Age").click()
    expect(widget.locator(".rq-arc")).to_have_count(1)
    widget.get_by_role("button", name="Remove", exact=True).click()
    expect(widget.locator(".rq-notice")).to_contain_text("This edit loses")
    widget.get_by_role("button", name="Undo").click()
    expect(answer).to_contain_text("4\u201315%")
    in_kernel(page, "draft.set('Fever', [0.2, 0.8], {'Flu': 'yes'})")
    in_kernel(page, "0")
    expect(answer).to_contain_text("12.5%")


def find_ones_way(widget, page):
    for part in (".rq-toolbar", ".rq-graph", ".rq-answer", ".rq-queried", ".rq-status"):
        expect(widget.locator(part)).to_be_in_viewport(ratio=0.99)
    widget.get_by_label("Find a node").fill("l_sur_cv_ca")
    page.keyboard.press("Enter")
    expect(found := card(widget, "L_SUR_CV_CA")).to_be_in_viewport(ratio=0.99)
    page.keyboard.press("3")
    expect(widget.locator(".rq-finding")).to_contain_text("L_SUR_CV_CA")
    before, pane = found.bounding_box(), widget.locator(".rq-graph").bounding_box()
    page.mouse.move(pane["x"] + 100, pane["y"] + 100)
    page.mouse.down()
    page.mouse.move(pane["x"] + 150, pane["y"] + 100)
    page.mouse.up()
    assert found.bounding_box()["x"] == pytest.approx(before["x"] + 50, abs=1)
    widget.get_by_label("Zoom in").click()
    assert found.bounding_box()["width"] == pytest.approx(1.3 * before["width"], rel=0.02)
    widget.get_by_role("button", name="Fit").click()
    for name in ("L_SUR_CV_CA", "R_LNLW_MED_SEV"):
        expect(card(widget, name)).to_be_in_viewport()
