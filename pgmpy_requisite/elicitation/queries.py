"""The questions that a model must answer, and the TOML file that lists them."""

from __future__ import annotations

import sys
from dataclasses import dataclass, field, fields
from typing import Any

from ..adapter.signatures import (
    Nodes,
    Observed,
)
from ..errors import FileFormatError
from ..support.text_files import FilePath, about_file, decoded, read_bytes
from ..support.wording import listed, plain_text, quoted, suggestion

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

FORMAT_VERSION = 2  # which adds `do`


@dataclass(frozen=True, eq=True)
class Query:
    """One question for `audit`: P(variables | evidence), with or without each optional finding.

    Parameters
    ----------
    variables : node or collection of nodes
        The queried nodes.
    evidence : mapping or collection of nodes, optional
        What is always observed. Give ``{node: state}`` if it is always in that state, so that
        fewer rows are needed; a list of states means "one of". Otherwise give just the nodes.
    optional : node or collection of nodes, optional
        The findings that may or may not be entered.
    name : str, optional
        What the audit calls the query. The default is ``"Query 1"`` and so on.
    observed : node or collection of nodes, optional
        Further nodes that are always observed, in any state, for when `evidence` is a mapping.
    do : mapping or collection of nodes, optional
        The nodes that are set from outside, with their states if those are always the same.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> query = rq.Query("lung", {"smoke": "yes"}, optional=["xray"], name="Screening")
    >>> rq.audit(rq.example_model("asia"), query).cpds.loc["xray", "needed_by"]
    ['Screening']
    """

    variables: Nodes
    evidence: Observed | None = None
    optional: Nodes = ()
    name: str | None = None
    observed: Nodes = ()
    do: Observed | None = field(default=None, kw_only=True)


def read_queries(path: FilePath) -> list[Query]:
    r"""Read queries from a TOML file.

    Parameters
    ----------
    path : str or path
        A file with one ``[[query]]`` table for each query, whose keys are the arguments of
        `Query`.

    Returns
    -------
    list of Query

    Raises
    ------
    FileFormatError
        If the file is not TOML, or has a key that means nothing.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pgmpy_requisite as rq
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "queries.toml")
    ...     _ = path.write_text('[[query]]\nvariables = ["lung"]\nevidence = { smoke = "yes" }')
    ...     rq.read_queries(path)[0].evidence
    {'smoke': 'yes'}
    """
    with about_file(path):
        text = decoded(read_bytes(path))
        try:
            document = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            hint = " Use straight quotes." if not set("\u201c\u201d\u2018").isdisjoint(text) else ""
            raise FileFormatError(f"This is not valid TOML: {error}.{hint}") from None
        top = _known_keys(document, ["version", "query", "queries"], "The file")
        if str(top.get("version", FORMAT_VERSION)).removesuffix(".0") not in ("1", "2"):
            raise FileFormatError(
                f"The file has version {quoted(top['version'])}, but this release reads up to "
                f"version {FORMAT_VERSION}.",
                advice="Upgrade pgmpy-requisite.",
            )
        tables = [table for key in ("query", "queries") for table in _as_list(top.get(key, []))]
        if not tables or not all(isinstance(table, dict) for table in tables):
            raise FileFormatError("Begin each query with a line that says [[query]].")
        return [_query(table, f"Query {at}") for at, table in enumerate(tables, 1)]


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _known_keys(table: dict[str, Any], keys: list[str], subject: str) -> dict[str, Any]:
    """Return a table with its keys in lower case, unless one would be lost."""
    known: dict[str, Any] = {}
    for key, value in table.items():
        if plain_text(key) not in keys:
            raise FileFormatError(
                f"{subject} has the unknown key {quoted(key)}{suggestion(key, keys)} "
                f"The keys are {listed(keys)}."
            )
        if plain_text(key) in known:
            raise FileFormatError(f"{subject} has the key {quoted(plain_text(key))} twice.")
        known[plain_text(key)] = value
    return known


def _query(table: dict[str, Any], subject: str) -> Query:
    arguments = _known_keys(table, [each.name for each in fields(Query)], subject)
    if "variables" not in arguments:
        raise FileFormatError(f"{subject} has no `variables`.")
    for key, value in arguments.items():
        is_mapping = key in ("evidence", "do") and isinstance(value, dict)
        parts = [*map(_as_list, value.values())] if is_mapping else [_as_list(value)]
        if any(isinstance(name, dict | list) for names in parts for name in names):
            raise FileFormatError(
                f"{subject} has a table or a list where `{key}` needs a name.",
                advice="Put a node's name in quotes if it has a dot.",
            )
    return Query(**arguments)
