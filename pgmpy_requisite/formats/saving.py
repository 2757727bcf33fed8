"""Writing a model in the format that its file's extension names."""

from __future__ import annotations

import gzip
import os
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from typing import IO

from .. import adapter
from ..adapter.signatures import (
    Graph,
)
from ..decisions import Diagram, InfluenceDiagram
from ..decisions.models import Model, inner
from ..errors import FileFormatError, InvalidModelError
from ..support.safe_writing import replacing
from ..support.text_files import FilePath
from ..warning import FileWarning, warn
from .arc_lists import arc_lines
from .bif import bif_lines
from .contents import contents_of
from .hugin import net_lines
from .loading import extension_of
from .netica import dne_lines
from .sizes import within_limits
from .xdsl import XDSL_KINDS, xdsl_lines
from .xmlbif import xmlbif_lines

_EXTENSIONS = ".bif, .xmlbif, .net, .xdsl or .dne"
_WRITERS = {
    ".bif": bif_lines,
    **dict.fromkeys((".xmlbif", ".bifxml", ".xml"), xmlbif_lines),
    ".net": net_lines,
    ".xdsl": xdsl_lines,
    **dict.fromkeys((".dne", ".dnet"), dne_lines),
}


def write_model(model: Graph | InfluenceDiagram, path: FilePath) -> None:
    """Write a network or an influence diagram, so that `read_model` gives it back exactly.

    Every digit is kept, and an existing file is replaced only once the new one is whole.

    Parameters
    ----------
    model : pgmpy discrete Bayesian network, or InfluenceDiagram
        Or a `Draft`. CPDs may be absent and rows blank, but every node's states must be known.
    path : str or path
        It ends in ``.bif`` (not for diagrams), ``.xmlbif`` (or ``.bifxml``, ``.xml``), ``.net``,
        ``.xdsl`` or ``.dne``; or in ``.csv`` for a structure without CPDs. Add ``.gz`` to compress
        it.

    Raises
    ------
    FileFormatError
        If the format cannot hold a name. XMLBIF holds nearly all.
    InvalidModelError
        If a CPD is malformed.
    TooLargeError
        If `read_model` would refuse the file for its size.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pgmpy_requisite as rq
    >>> pruned = rq.prune(rq.example_model("asia"), "lung")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rq.write_model(pruned.model, pathlib.Path(folder, "lung.xdsl"))
    ...     list(rq.read_model(pathlib.Path(folder, "lung.xdsl")).edges)
    [('smoke', 'lung')]
    """
    continuous = (adapter.Kind.GAUSSIAN, adapter.Kind.FUNCTIONAL)
    if not isinstance(model, InfluenceDiagram) and adapter.kind_of(model) in continuous:
        raise InvalidModelError(
            f"Only discrete models can be written, not a {type(model).__name__}."
        )
    save(inner(model), path)


def require_format_for_tables(path: FilePath) -> None:
    """Refuse, before any long work, a name under which `save` would keep no table."""
    if extension_of(name := os.fspath(path)) not in _WRITERS:
        raise FileFormatError(f"{name}: The extension names the format: {_EXTENSIONS}.")


def lines_of(
    model: Model, name: str, is_own: bool = False
) -> tuple[Iterator[bytes], list[FileWarning]]:
    """Return the lines of the file that has this name, and what to warn of once it is written.

    With `is_own` it is a draft's own file, which must be quick to save.
    """
    extension = extension_of(name)
    if extension == ".csv":
        return within_limits(arc_lines(model), False), []
    if extension not in _WRITERS:
        raise FileFormatError(
            f"{name}: The extension names the format: {_EXTENSIONS}, or .csv for arcs alone."
        )
    writer = _WRITERS[extension]
    kinds = XDSL_KINDS if writer is xdsl_lines else ()
    contents = contents_of(model, kinds, writer in (net_lines, dne_lines), is_own)
    return within_limits(writer(contents), writer in (xdsl_lines, xmlbif_lines)), contents.warnings


def write_lines(lines: Iterable[bytes], name: str, file: IO[bytes]) -> None:
    """Write them, compressed if the name says so."""
    is_packed = name.lower().endswith(".gz")
    with gzip.GzipFile("", "wb", 6, file, mtime=0) if is_packed else nullcontext(file) as stream:
        stream.writelines(lines)


def save(model: Model, path: FilePath) -> None:
    """Write a model that is free of pgmpy."""
    lines, warnings = lines_of(model, name := os.fspath(path))
    with replacing(path) as file:
        write_lines(lines, name, file)
    for warning in warnings:
        warn(warning)
    if isinstance(model, Diagram) and model.timeline.is_product and len(model.timeline.values) > 1:
        warn(
            FileWarning(
                "The format has no product of values. read_model will restore it from a comment, "
                "but other programs will add them."
            )
        )
