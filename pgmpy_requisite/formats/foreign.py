"""The formats that we do not read, so that each can be named with what to export instead."""

import re
from typing import NamedTuple

from ..errors import FileFormatError


class _Format(NamedTuple):
    name: str
    advice: str
    mark: str  # a pattern for the start of its files, if they have one
    extensions: tuple[str, ...]


_AS_NET = "In {}, save it as Hugin NET (.net)."
_THROUGH_GENIE = "GeNIe opens it, and saves it as XDSL (.xdsl)."
_EXPORT = "Export it as BIF, XMLBIF, Hugin NET or GeNIe XDSL."
_FORMATS = (
    _Format(
        "GeNIe's old DSL",
        _THROUGH_GENIE,
        r"\A\s*net\s+\w+\s*\{.*?\b(HEADER|TYPE|CREATION)\s*=",
        (".dsl",),
    ),
    _Format(
        "UnBBayes's XML",
        _AS_NET.format("UnBBayes"),
        r"<(\w+:)?XMLBIF\b|xmlns[^>]{0,80}unbbayes\.",
        (".ubf",),
    ),
    _Format("OpenMarkov's ProbModelXML", _EXPORT, r"<ProbModelXML\b", (".pgmx",)),
    _Format(
        "Elvira's format",
        f"OpenMarkov opens it. {_EXPORT}",
        r"^\s*(bnet|idiagram)\s+\"|^\s*idiagram\b|\(finite-states\)|\bkind-of-node\s*=",
        (".elv",),
    ),
    _Format(
        "Ergo's format",
        _THROUGH_GENIE,
        r"\A\s*\d[\d\s]*/\*\s*Probabilities",
        (".erg", ".ergo", ".ent"),
    ),
    _Format(
        "AgenaRisk's format",
        _EXPORT,
        r"uk\.co\.agena|\A\s*\{\s*\"model\"\s*:.*?\"(networks|dataSets)\"",
        (".cmp", ".cmpx", ".ast"),
    ),
    _Format("Netica's binary NETA", "In Netica, save it as text (.dne).", "", (".neta",)),
    _Format("Hugin's binary HKB", _AS_NET.format("Hugin"), "", (".hkb",)),
    _Format("BayesiaLab's format", _EXPORT, r"<bayesianNetwork\b", (".xbl",)),
    _Format("Bayes Server's format", _EXPORT, r"bayesserver\.com", (".bayes",)),
    _Format("MSBNx's XBN", _EXPORT, r"<ANALYSISNOTEBOOK\b", (".xbn",)),
    _Format(
        "pyAgrum's own format",
        'In pyAgrum, save it as BIF: saveBN(bn, "model.bif").',
        r'\A(.{8,12}|\s*\{[^{}]{0,100}")GumJsonVersion',
        (".bgum", ".jgum", ".o3prm"),
    ),
    _Format(
        "R's own format",
        "In R, save it with bnlearn's write.bif.",
        r"\A(RD[XA][23]\n)?(X\n\x00{3}[\x02\x03]|A\n[23]\n\d+\n)",
        (".rds", ".rda", ".rdata"),
    ),
    _Format(
        "Python's pickle format",
        "Load it in Python, and pass it to write_model.",
        r"\A[\x80€][\x02-\x05]",  # the first byte, as Latin-1 and as Windows-1252 show it
        (".pkl", ".pickle"),
    ),
)


def refuse_by_content(beginning: str) -> None:
    """Raise `FileFormatError` if a file begins as one of a format that we do not read."""
    for each in _FORMATS:
        if each.mark and re.search(each.mark, beginning, re.DOTALL | re.MULTILINE):
            raise _refusal(each)


def refuse_by_extension(extension: str) -> None:
    """Do the same by the name of a file whose content has not shown its format."""
    for each in _FORMATS:
        if extension in each.extensions:
            raise _refusal(each)


def _refusal(foreign: _Format) -> FileFormatError:
    return FileFormatError(
        f"The file is in {foreign.name}, which cannot be read.", advice=foreign.advice
    )
