"""Telling a model file's format by its content, and reading it."""

from __future__ import annotations

import os
import re
from collections.abc import Callable

from ..adapter.signatures import (
    Graph,
)
from ..ball import Node
from ..decisions import InfluenceDiagram
from ..decisions.models import Blanks, Model, for_pgmpy, without_tables
from ..errors import FileFormatError
from ..network import Network
from ..support.sheets import is_workbook
from ..support.text_files import FilePath, about_file, decoded, read_bytes
from ..support.wording import listed
from ..warning import FileWarning, warn
from .arc_lists import parse_arcs
from .assembly import ModelBuilder
from .bif import parse_bif
from .dsc import parse_dsc
from .foreign import refuse_by_content, refuse_by_extension
from .hugin import parse_net
from .netica import parse_dne
from .remarks import Remarks
from .uai import parse_uai
from .workbook import model_in_workbook
from .xdsl import read_xdsl
from .xml_tree import declared_encoding, parse_xml
from .xmlbif import read_xmlbif

Parser = Callable[[str, ModelBuilder], None]

_SPACE_OR_COMMENT = re.compile(r"\s+|(?://|%|#)[^\n]*|/\*.*?\*/", re.DOTALL)
MOST_COMMENTS_SKIPPED = 10_000
BEGINNING = 2000  # characters that show a file's format


def read_model(
    path: FilePath, normalize: bool = False, *, blanks: Blanks = "nan"
) -> Graph | InfluenceDiagram:
    """Read a network or an influence diagram from a file.

    The format is told by the content: BIF, XMLBIF, Hugin NET, GeNIe XDSL, Netica, DSC, UAI, an
    elicitation workbook, or a CSV of arcs. It may be compressed with gzip. A node whose table is
    absent or unfinished is loaded without a CPD, with one warning; `Draft.read` keeps its given
    rows. A node's title or label becomes its attribute ``description``, and the place where it is
    drawn its attribute ``position``.

    Parameters
    ----------
    path : str or path
    normalize : bool, default False
        Rescale rows that are more than 0.001 from 1 too. A row of zeros becomes uniform.
    blanks : {"nan", "uniform"}, default "nan"
        What a row holds that the file marks as blank, as in `Draft.to_model`. With "uniform", the
        rows that the file leaves out are uniform too.

    Returns
    -------
    DiscreteBayesianNetwork or InfluenceDiagram
        The latter if the file has decisions or utilities.

    Raises
    ------
    FileFormatError
        With the line or the node, if the file is damaged or cannot be represented.
    TooLargeError
        If the file is beyond the limits in the manual.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pgmpy_requisite as rq
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "coin.net")
    ...     _ = path.write_text('node C { states = ("h" "t"); } potential (C) { data = (1 3); }')
    ...     rq.read_model(path).get_cpds("C").values
    array([0.25, 0.75])
    """
    if isinstance(blanks, str) and blanks == "uniform":
        return for_pgmpy(model_in_file(path, normalize, keeps_rows=True)[0], blanks)
    return for_pgmpy(load(path, normalize), blanks)


def load(path: FilePath, normalize: bool = False, keeps_rows: bool = False) -> Model:
    """Return the model in a file, free of pgmpy, with one warning if some tables are absent."""
    model, absent = model_in_file(path, normalize, keeps_rows)
    if absent:
        cause = "is absent" if keeps_rows else "is absent or has rows left out"
        is_dropped = not keeps_rows and isinstance(model, Network)
        warn(
            FileWarning(
                f"Loaded without a CPD, because the table {cause}: {listed(absent, most=None)}.",
                advice="Draft.read keeps whatever rows are given." * is_dropped,
            )
        )
    return model


def model_in_file(path: FilePath, normalize: bool, keeps_rows: bool) -> tuple[Model, list[Node]]:
    """Return the model in a file, and the nodes that should have a table but get none.

    With `keeps_rows`, an unfinished table keeps its given rows, and the others are blank.
    """
    with about_file(path):
        data = read_bytes(path)
        extension = extension_of(os.fspath(path))
        if is_workbook(data):
            refuse_by_extension(extension)
            return model_in_workbook(data, "keep" if keeps_rows else "drop", normalize)
        try:
            text = decoded(data, declared_encoding(data))
        except FileFormatError:
            refuse_by_content(data[:BEGINNING].decode("latin-1"))
            refuse_by_extension(extension)
            raise
        del data
        parse = _parser_for(text, extension)
        if parse is None:
            return parse_arcs(text), []
        builder = ModelBuilder(Remarks(text), normalize, keeps_rows)
        parse(text, builder)
        model = builder.finish()
        return model, without_tables(model)


def _parse_xml_model(text: str, builder: ModelBuilder) -> None:
    root = parse_xml(text)
    if root.tag == "smile":
        read_xdsl(root, builder)
    elif root.tag in ("bif", "network"):
        read_xmlbif(root, builder, has_doctype="<!DOCTYPE" in text)
    else:
        raise FileFormatError(f"The XML is a <{root.tag}>; only XMLBIF and XDSL can be read.")


# How each format starts, and the extensions that claim a file whose start is damaged.
_FORMATS: tuple[tuple[Parser, str, tuple[str, ...]], ...] = (
    (_parse_xml_model, r"<[?!a-z][^,;\t\n]*[\s>]", (".xml", ".xmlbif", ".bifxml", ".xdsl")),
    (parse_dne, r"bnet\s+\w+\s*[({]|define\s+node\b", (".dne", ".dnet")),
    (
        parse_dsc,
        r"belief\s+network\b|network\b[^{};]{0,500}\{[^{}]*\}\s*(node|properties)\b",
        (".dsc",),
    ),
    (parse_bif, r"(network|variable)\b[^{};]{0,500}\{|probability\s*\(", (".bif",)),
    (
        parse_net,
        r"(net|class|(discrete\s+|continuous\s+)?(node|decision|utility|function))\b[^{};]{0,200}\{"
        r"|potential\s*\(",
        (".net", ".oobn"),
    ),
    (parse_uai, r"(bayes|markov)\s*(#.*\s*)?\n\s*\d|(bayes|markov) +\d+ +\d", (".uai",)),
)


def _parser_for(text: str, extension: str) -> Parser | None:
    """Return the parser for a text, or None if it is to be read as arcs."""
    start = 0
    for _ in range(MOST_COMMENTS_SKIPPED):
        if skipped := _SPACE_OR_COMMENT.match(text, start):
            start = skipped.end()
        else:
            break
    if start == len(text):
        raise FileFormatError("The file is empty.")
    beginning = text[start : start + BEGINNING]
    refuse_by_content(beginning)
    for parse, pattern, _ in _FORMATS:
        if re.match(pattern, beginning, re.IGNORECASE):
            return parse
    refuse_by_extension(extension)
    for parse, _, extensions in _FORMATS:
        if extension in extensions:
            return parse
    first_lines = beginning.split("\n")[:5]
    looks_like_arcs = any(
        re.fullmatch(r'[^{}\[\],;\t]+[,;\t][^{}\[\],;\t]+|"from" "to"', n) for n in first_lines
    )
    if extension in (".csv", ".tsv") or (looks_like_arcs and "{" not in beginning):
        return None
    raise FileFormatError(
        f"The file starts with {first_lines[0][:40]!r}, which is not BIF, XMLBIF, Hugin NET, XDSL, "
        "Netica, DSC, UAI, a workbook or a CSV of arcs."
    )


def extension_of(name: str) -> str:
    """Return a file's extension in lower case, before any ``.gz``."""
    return os.path.splitext(name.lower().removesuffix(".gz"))[1]
