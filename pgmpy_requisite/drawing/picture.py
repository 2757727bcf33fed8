"""`draw`, and the picture that it returns."""

from __future__ import annotations

import os
import re
from base64 import b64encode
from typing import TYPE_CHECKING, Any, TypeAlias

from .. import adapter
from ..adapter.signatures import (
    DataFrame,
    DiscreteFactor,
    Graph,
)
from ..decisions import DecisionReport, DecisionSets, Diagram, InfluenceDiagram, Solution
from ..decisions.models import inner
from ..drafts import Draft
from ..elicitation import Audit
from ..errors import RequisiteError
from ..learning.result import LearningResult, record_of_learning
from ..network import Network
from ..network.owner import network_owned_by
from ..pruning import PrunedModel
from ..sets import RequisiteSets
from ..support.display import Displayed
from ..support.safe_writing import replacing
from ..support.text_files import FilePath
from ..support.wording import counted
from . import bar_charts, html
from .canvas import Canvas
from .card_chart import marginals_chart, network_chart
from .chart import Chart
from .decision_scenes import diagram_scene, solution_scene, step_scene
from .graph_canvas import graph_canvas
from .query_scenes import audit_scene, model_scene, pruned_scene, sets_scene
from .scene import Scene
from .tornado import COLUMNS, tornado_chart

if TYPE_CHECKING:
    from ..inference.marginals import Marginals
else:  # importing it imports pgmpy
    Marginals = dict

Drawable: TypeAlias = (
    RequisiteSets
    | PrunedModel
    | Audit
    | InfluenceDiagram
    | DecisionReport
    | DecisionSets
    | Solution
    | LearningResult
    | Graph
    | DataFrame
    | DiscreteFactor
    | Marginals
    | Draft
)

# The columns by which each kind of frame is known.
_CHARTS = {
    COLUMNS: tornado_chart,
    ("probability", "low", "high"): bar_charts.uncertainty_chart,
    ("low", "high"): bar_charts.bounds_chart,
    ("information",): bar_charts.ranking_chart,
    ("impact",): bar_charts.impact_chart,
}
KINDS = ("svg", "png", "pdf")
# A wide picture shrinks to fit a notebook only this far, and then scrolls.
SMALLEST_SCALE = 0.45
PIXELS_IN_A_POINT = 4 / 3
_SHOW_LIVE = (
    "<style>style + .rq-live {display: block !important} "
    "style + .rq-live + .rq-still {display: none !important}</style>"
)


class Picture:
    """A drawing, as returned by `draw`. A notebook shows it, with a sentence on hover.

    Attributes
    ----------
    svg : str
        The picture as SVG text.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> rq.draw(rq.requisite(rq.example_model("asia"), "lung")).svg[:4]
    '<svg'
    """

    def __init__(self, canvas: Canvas | Chart) -> None:
        self._canvas = canvas
        self.svg = canvas.render("svg").decode()

    def save(self, path: FilePath) -> None:
        """Write the picture to a file.

        Parameters
        ----------
        path : str or path
            It ends in ``.svg``, ``.png`` or ``.pdf``.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import pgmpy_requisite as rq
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     rq.draw(rq.example_model("asia")).save(pathlib.Path(folder, "asia.png"))
        """
        kind = os.path.splitext(path)[1].lower()[1:]
        if kind not in KINDS:
            raise RequisiteError(f"{os.fspath(path)}: A picture is saved as .svg, .png or .pdf.")
        data = self._canvas.render(kind)
        with replacing(path) as file:
            file.write(data)

    def _repr_svg_(self) -> str:
        return self.svg

    def _repr_html_(self) -> str:
        # Only inline SVG hovers, but an untrusted notebook strips it. It strips the style sheet
        # too, and then an image shows in its place.
        source = f"data:image/svg+xml;base64,{b64encode(self.svg.encode()).decode()}"
        still = f'<img class="rq-still" alt="{html.text(self._canvas.description)}" src="{source}">'
        live = f'<div class="rq-live" style="display:none">{inline(self)}</div>'
        return f"{_SHOW_LIVE}{live}{still}"

    def __repr__(self) -> str:
        return f"<Picture: {self._canvas.description}>"


def inline(picture: Picture) -> str:
    """Return a picture as SVG within a page, which shrinks to fit."""
    points = re.search(r'width="([\d.]+)pt"', picture.svg)
    width = PIXELS_IN_A_POINT * float(points[1] if points else 0)
    style = (
        f"width:100%;height:auto;max-width:{width:.0f}px;border-radius:6px;"
        f"min-width:{SMALLEST_SCALE * width:.0f}px"
    )
    svg = picture.svg.replace("<svg", f'<svg style="{style}"', 1)
    return html.page(f'<div style="overflow:auto">{svg}</div>')


def draw(result: Drawable) -> Picture:
    """Draw a result or a model. Graphs, and saving as PNG or PDF, need the extra ``draw``.

    Posteriors are drawn as bars; for `RequisiteInference.marginals` and a `Draft`, on each node of
    the graph. Other graphs are in the paper's notation, with a legend. Past 80 nodes, only the part
    that matters most is drawn.

    Parameters
    ----------
    result
        A posterior, marginals or a CPD; a frame from `bounds`, `uncertainty`, `sensitivity`,
        ``next_findings``, ``evidence_impact`` or `Draft.table`; a `RequisiteSets`, `PrunedModel`,
        `Audit`, `DecisionReport`, `DecisionSets`, `Solution` or `LearningResult`; or a model of
        any kind.

    Returns
    -------
    Picture

    Raises
    ------
    ImportError
        If pygraphviz is not installed. It is a `RequisiteError` too.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> rq.draw(rq.requisite(rq.example_model("asia"), "lung", ["smoke"]))
    <Picture: RequisiteSets for 'lung': 1 of 8 CPDs, 1 of 1 findings>
    """
    if chart := chart_for(result):
        return Picture(chart)
    scene = _scene(result)
    is_ours = isinstance(result, Displayed)
    return Picture(graph_canvas(scene, repr(result)[1:-1] if is_ours else "A model's graph"))


def chart_for(result: Any) -> Chart | None:
    """Return the chart of a result that is drawn as bars."""
    if adapter.is_a(result, "pgmpy_requisite.Marginals"):
        return marginals_chart(result, f"Probabilities of {counted(len(result), 'node')}")
    if isinstance(result, LearningResult):
        logs = [step.log_likelihood for step in record_of_learning(result)[0]]
        return bar_charts.likelihood_chart(repr(result)[1:-1], logs)
    if isinstance(result, Draft):
        return network_chart(network_owned_by(result), repr(result)[1:-1])
    if adapter.is_a(result, "pgmpy.TabularCPD"):
        from ..drafts.frames import frame_of_cpd

        return bar_charts.table_chart(frame_of_cpd(result))
    if adapter.is_a(result, "pgmpy.DiscreteFactor"):
        return bar_charts.factor_chart(result)
    if adapter.is_a(result, "pgmpy_requisite.TableFrame"):
        return bar_charts.table_chart(result)
    if adapter.is_a(result, "pandas.DataFrame"):
        return next(
            (of(result) for its, of in _CHARTS.items() if {*its} <= {*result.columns}), None
        )
    return None


def _scene(result: Any) -> Scene:
    match result:
        case RequisiteSets():
            return sets_scene(result)
        case PrunedModel():
            return pruned_scene(result)
        case Audit():
            return audit_scene(result)
        case DecisionSets():
            return step_scene(result)
        case DecisionReport():
            return step_scene(result.now)
        case Solution():
            return solution_scene(result)
        case Diagram():
            return diagram_scene(result)
        case Network():
            return model_scene(result)
    if isinstance(result, InfluenceDiagram) or adapter.is_a(result, "networkx.Graph"):
        return _scene(inner(result))
    raise RequisiteError(
        f"A {type(result).__name__} cannot be drawn.",
        advice="Pass a model, a CPD, or one of our results.",
    )
