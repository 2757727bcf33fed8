"""`draw`, and the picture that it returns."""

from __future__ import annotations

import os
import re
from base64 import b64encode
from typing import Any, TypeAlias

from .. import adapter
from ..adapter.signatures import (
    DataFrame,
    Graph,
)
from ..decisions import DecisionReport, DecisionSets, Diagram, InfluenceDiagram, Solution
from ..decisions.models import inner
from ..elicitation import Audit
from ..errors import RequisiteError
from ..network import Network
from ..network.owner import Owner
from ..pruning import PrunedModel
from ..sets import RequisiteSets
from ..support.display import Displayed
from ..support.safe_writing import replacing
from ..support.text_files import FilePath
from . import html
from .canvas import Canvas
from .decision_scenes import diagram_scene, step_scene
from .graph_canvas import graph_canvas
from .query_scenes import audit_scene, model_scene, pruned_scene, sets_scene
from .scene import Scene
from .tornado import COLUMNS, tornado_canvas

Drawable: TypeAlias = (
    RequisiteSets
    | PrunedModel
    | Audit
    | InfluenceDiagram
    | DecisionReport
    | DecisionSets
    | Solution
    | Graph
    | DataFrame
)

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

    def __init__(self, canvas: Canvas) -> None:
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
    """Draw a result or a model in the notation of the paper. It needs the extra ``draw``.

    Observed nodes are shaded, deterministic ones are double ovals, decisions are rectangles and
    values rounded ones. The ball's marks are on top and bottom, what is not needed fades, and
    ignored evidence stands out. Past 80 nodes, only the requisite part and its fringe are drawn.

    Parameters
    ----------
    result
        A `RequisiteSets`, `PrunedModel`, `Audit`, `InfluenceDiagram`, `DecisionReport`,
        `DecisionSets` or `Solution`; a network or a graph; or a frame from `sensitivity`, which
        gives a tornado chart.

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
    frame: Any = result
    if adapter.is_a(frame, "pandas.DataFrame") and {*COLUMNS} <= {*frame.columns}:
        return Picture(tornado_canvas(frame))
    scene = _scene(result)
    is_ours = isinstance(result, Displayed)
    return Picture(graph_canvas(scene, repr(result)[1:-1] if is_ours else "A model's graph"))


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
            return step_scene(result.report.now)
        case Diagram():
            return diagram_scene(result)
        case Network():
            return model_scene(result)
    if isinstance(result, InfluenceDiagram | Owner) or adapter.is_a(result, "networkx.Graph"):
        return _scene(inner(result))
    raise RequisiteError(
        f"A {type(result).__name__} cannot be drawn. Pass a model, or what requisite, prune, "
        "audit, solve or sensitivity returns."
    )
