"""From a filled workbook to a model."""

from __future__ import annotations

import io
import warnings
from dataclasses import replace
from itertools import islice

import numpy as np

from ...adapter.signatures import (
    BayesianNetwork,
)
from ...ball import Node
from ...decisions import Diagram, InfluenceDiagram, Utility
from ...decisions.models import Model, network_in, outer
from ...errors import FileFormatError
from ...network import Array, Table
from ...support.sheets import Sheets, open_sheets
from ...support.text_files import FilePath, about_file, read_bytes
from ...support.wording import counted, listed, quoted, shortened
from .book import Book, Form
from .filled_sheet import ROWS_SEARCHED, read_form
from .manifest import MARK, book_in, marked_table, table_mark

MOST_PROBLEMS_SHOWN = 200


def read_workbook(path: FilePath, partial: bool = False) -> BayesianNetwork | InfluenceDiagram:
    """Make a model of a workbook that `Audit.to_excel` wrote and an expert filled in.

    The model has the whole structure, and the tables that the audit needed. Optional rows that
    are blank become uniform, with one warning.

    Parameters
    ----------
    path : str or path
    partial : bool, default False
        Leave out the tables that are not finished, instead of raising an error. Cells and sums
        that are wrong are still an error.

    Returns
    -------
    DiscreteBayesianNetwork or InfluenceDiagram

    Raises
    ------
    FileFormatError
        With every blank needed row, bad cell and wrong sum, by sheet and cell. Its ``problems``
        is the list of them.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pgmpy_requisite as rq
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "asia.xlsx")
    ...     rq.audit(rq.example_model("asia"), rq.Query("lung")).to_excel(path)
    ...     model = rq.read_workbook(path)
    >>> rq.RequisiteInference(model).query("lung").values
    array([0.055, 0.945])
    """
    with about_file(path):
        return outer(model_in_workbook(read_bytes(path), partial)[0])


def model_in_workbook(data: bytes, partial: bool) -> tuple[Model, list[Node]]:
    """Return the model in the bytes of a workbook, and the nodes whose table is unfinished."""
    with open_sheets(io.BytesIO(data)) as sheets:
        book, places = _contents(sheets)
        problems: list[str] = []
        finished: list[tuple[Form, Array]] = []
        for number, form in enumerate(book.forms, 1):
            names = places.get(number, [])
            if len(names) == 1:
                found = read_form(book, form, names[0], sheets.whole_rows(names[0]))
                problems += found.mistakes if partial else found.mistakes + found.gaps
                finished += [] if found.gaps else [(form, found.rows)]
            elif names:
                problems.append(
                    f"The sheets {listed(names)} are all for {quoted(form.node)}; keep only one."
                )
            elif not partial:
                problems.append(
                    f"There is no sheet for {quoted(form.node)}, or it has lost the line that "
                    f"says {table_mark(number)}."
                )
    if problems:
        lines = problems[:MOST_PROBLEMS_SHOWN]
        if len(problems) > len(lines):
            lines.append(f"... and {len(problems) - len(lines):,} more.")
        heading = f"The workbook has {counted(len(problems), 'problem')}:"
        raise FileFormatError("\n  ".join([heading, *lines]), problems)
    _fill_optional_rows(book, finished)
    done = {form.node for form, _ in finished}
    return _model_with(book, finished), [f.node for f in book.forms if f.node not in done]


def _contents(sheets: Sheets) -> tuple[Book, dict[int, list[str]]]:
    """Return the book, and the names of the sheets that bear each table's mark."""
    book = None
    places: dict[int, list[str]] = {}
    for name in sheets.names:
        for at, row in enumerate(islice(sheets.rows(name, check_formulas=False), ROWS_SEARCHED)):
            if at == 0 and row[:1] == [MARK]:
                book = book_in(list(sheets.rows(name)))
                break
            if number := next(filter(None, map(marked_table, row)), None):
                places.setdefault(number, []).append(name)
                break
    if book is None:
        cause = "has lost" if places else "was not written by an audit: it lacks"
        raise FileFormatError(f"The workbook {cause} the hidden sheet that holds the structure.")
    return book, places


def _fill_optional_rows(book: Book, finished: list[tuple[Form, Array]]) -> None:
    parts = []
    for form, rows in finished:
        blank = np.isnan(rows[:, 0])
        if not blank.any():
            continue
        if book.is_value(form.node):
            rows[blank], how = 0.0, " as 0"
        elif form.is_function and np.isin(rows[~blank], (0, 1)).all():
            # The audit relied on this node's being deterministic, which uniform rows would undo.
            rows[blank], how = np.arange(rows.shape[1]) == 0, " as its first state"
        else:
            rows[blank], how = 1 / rows.shape[1], ""
        parts.append(f"{counted(blank.sum(), 'row')} of {quoted(form.node)}{how}")
    if parts:
        warnings.warn(
            f"Blank optional rows were taken as uniform: {shortened(parts)}. The audited queries "
            "do not use them, but others may.",
            stacklevel=4,
        )


def _model_with(book: Book, finished: list[tuple[Form, Array]]) -> Model:
    network = network_in(book.model)
    tables: dict[Node, Table] = {}
    utilities: dict[Node, Utility] = {}
    for form, rows in finished:
        parents = tuple(network.parents[form.node])
        states = network.states_of(parents)
        shape = [*map(len, states)]
        if book.is_value(form.node):
            utilities[form.node] = Utility(parents, rows.reshape(shape), states)
        else:
            tables[form.node] = Table.from_rows((form.node, *parents), rows, shape)
    network = network.part(network.parents, tables)
    if isinstance(book.model, Diagram):
        return replace(book.model, network=network, utilities=utilities)
    return network
