"""`write_page`: a model as one HTML file, for people who have no Python."""

from __future__ import annotations

import json
import os
from base64 import b64encode
from hashlib import sha256
from pathlib import Path

from ... import adapter
from ...adapter.signatures import Graph, Nodes
from ...decisions import InfluenceDiagram
from ...errors import InvalidModelError, RequisiteError
from ...network import Network
from ...pruning import PrunedModel
from ...support.safe_writing import replacing
from ...support.text_files import FilePath
from .. import html
from ..browser import joined
from .page_data import data_for

# What programs call a model that nobody has named.
_NO_NAMES = ("", "model", "unknown", "network", "net", "untitled")


def write_page(
    model: Graph, path: FilePath, variables: Nodes | None = None, inputs: Nodes | None = None
) -> None:
    """Write a web page that answers from a model exactly. It needs no Python and no network.

    Its reader enters findings, sees the bars follow, and can review and print the tables. The
    findings are kept in the page's address.

    Parameters
    ----------
    model : Draft, or pgmpy discrete Bayesian network
    path : str or path
        It ends in ``.html``.
    variables : node or collection of nodes, optional
        The answers, which stay in view. The page then holds only the part that they may need.
    inputs : node or collection of nodes, optional
        The nodes on which the reader may enter findings. By default, all.

    Raises
    ------
    MissingCPDError
        With the blank rows that the page would need.
    TooLargeError
        With the nodes that take it past 2,000 nodes, 1,000,000 numbers, or 10,000,000 entries to
        work out for each click. Nothing is written after an error.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pgmpy_requisite as rq
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "lung.html")
    ...     rq.write_page(rq.example_model("asia"), path, "lung", inputs=["smoke", "xray"])
    ...     "bronc" in path.read_text()
    False
    """
    if isinstance(model, InfluenceDiagram):
        raise InvalidModelError("A page shows a Bayesian network, not an influence diagram.")
    if isinstance(model, PrunedModel):
        raise InvalidModelError(
            "A pruned model is right only while its findings are entered.",
            advice="Pass the whole model: with `variables` and `inputs`, the page holds only what "
            "they need.",
        )
    adapter.discrete_view_of(model, is_live=False)  # which says what to do with another kind
    save_page(adapter.described_view_of(model), path, variables, inputs)


def save_page(network: Network, path: FilePath, variables: object, inputs: object) -> None:
    """Do the same for a network that is free of pgmpy."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise RequisiteError(f"{os.fspath(path)}: The name of a page ends in .html.")
    targets = [] if variables is None else network.targets_named(variables)
    data = data_for(network, targets, None if inputs is None else network.nodes_named(inputs))
    title = html.text(Path(path).stem if network.name.lower() in _NO_NAMES else network.name)
    script = joined(__file__, "propagation.js", "findings.js", "review.js", "page.js")
    digest = b64encode(sha256(script.encode()).digest()).decode()
    # The browser itself then runs no other script, and lets the page make no request.
    policy = f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'"
    stored = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    text = f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>{joined(__file__, "page.css")}</style>
</head>
<body class="rq-view">
<h1>{title}</h1>
<noscript>This page needs JavaScript. Save it, and open it in a web browser.</noscript>
<script type="application/json" id="model">{stored}</script>
<script>{script}</script>
</body>
</html>
"""
    with replacing(path) as file:
        file.write(text.encode())
