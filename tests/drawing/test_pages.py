import pickle
import sys
from html.parser import HTMLParser

import pandas as pd
import pytest

import pgmpy_requisite as rq
from pgmpy_requisite.drawing.pages import page_for
from tests.decisions.diagrams import guessing
from tests.networks import binary, chain
from tests.processes import run

NAME = '<i>&amp;"x":\\n</table>'
MODEL = chain([NAME, "B", "C"], states=(NAME, "other"))
DIAGRAM = guessing([binary(NAME, [], 0.5)], {f"{NAME}?": [NAME]}, {"V": [NAME, f"{NAME}?"]})
RESULTS = {
    "sets": lambda: rq.requisite(MODEL, NAME, {"C": NAME}),
    "pruned": lambda: rq.prune(MODEL, NAME),
    "audit": lambda: rq.audit(MODEL, rq.Query(NAME, name=NAME)),
    "diagram": lambda: DIAGRAM,
    "report": DIAGRAM.requisite,
    "step": lambda: DIAGRAM.requisite()[f"{NAME}?"],
    "solution": DIAGRAM.solve,
}


class Page(HTMLParser):
    def __init__(self, result):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(page_for(result))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.texts.append((self.tags[-1], data))


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_shows_a_summary_a_picture_and_a_table_with_names_as_typed(kind):
    page = Page(RESULTS[kind]())
    assert (
        page.tags.index("p")
        < page.tags.index("svg")
        < page.tags.index("img")
        < page.tags.index("table")
    )
    assert "i" not in page.tags
    places = {tag for tag, text in page.texts if NAME in text}
    assert "text" in places
    assert places & {"td", "th"}


@pytest.mark.parametrize("kind", RESULTS)
def test_without_the_extra_there_is_the_table_and_how_to_install_it(kind, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    page = Page(RESULTS[kind]())
    assert ("svg" in page.tags, "table" in page.tags) == (False, True)
    assert any('pip install "pgmpy-requisite[draw]"' in text for _, text in page.texts)
    with pytest.raises(ImportError, match=r"\[draw\]"):
        rq.draw(RESULTS[kind]())


ENGINE = rq.RequisiteInference(MODEL)
CHARTS = {
    "posterior": lambda: ENGINE.query([NAME, "B"]),
    "marginals": lambda: ENGINE.marginals(evidence={"C": NAME}),
    "draft": lambda: rq.Draft(MODEL),
    "bounds": lambda: rq.bounds(MODEL, NAME),
    "ranking": lambda: ENGINE.next_findings("B"),
    "impact": lambda: ENGINE.evidence_impact("B", {NAME: NAME}),
    "sensitivity": lambda: rq.sensitivity(MODEL, NAME, NAME),
}


@pytest.mark.parametrize("kind", CHARTS)
def test_a_chart_shows_names_as_typed_even_without_the_extra(kind, monkeypatch, tmp_path):
    rq.draw(CHARTS[kind]()).save(tmp_path / "chart.png")
    assert (tmp_path / "chart.png").read_bytes().startswith(b"\x89PNG")
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    page = Page(CHARTS[kind]())
    assert "i" not in page.tags
    assert "text" in {tag for tag, text in page.texts if NAME in text}


def test_a_notebook_shows_pgmpys_own_factors_and_cpds():
    code = """
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
import pgmpy_requisite as rq
model = rq.example_model("asia")
for each in (model.get_cpds("lung"), rq.RequisiteInference(model).query("lung")):
    print(shell.display_formatter.format(each)[0]["text/html"])"""
    pages = run(code)
    assert ">0.990<" in pages
    assert ">5.5%<" in pages


def test_a_cost_and_an_explanation_are_one_line():
    assert "on 1 CPD" in rq.RequisiteInference(MODEL).cost(NAME)._repr_html_()
    assert NAME in Page(RESULTS["sets"]().explain(NAME)).texts[0][1]


def test_a_sensitivity_is_otherwise_an_ordinary_frame():
    frame = pickle.loads(pickle.dumps(CHARTS["sensitivity"]()))
    assert type(frame.head()) is pd.DataFrame
    frame["mine"] = 1
    assert "<th>mine</th>" in frame._repr_html_()
