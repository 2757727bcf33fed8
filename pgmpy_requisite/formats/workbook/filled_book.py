"""From a filled workbook to a model."""

from __future__ import annotations

import io
from dataclasses import replace
from itertools import islice
from typing import Literal

import numpy as np

from ...adapter.signatures import (
    BayesianNetwork,
)
from ...ball import Node
from ...decisions import Diagram, InfluenceDiagram, Utility
from ...decisions.models import Blanks, Model, for_pgmpy, network_in
from ...errors import FileFormatError
from ...network import AnyTable, Array
from ...network.provenance import Provenance, add_nothing, fingerprints, rows_with_experience
from ...support.sheets import Sheets, open_sheets
from ...support.text_files import FilePath, about_file, read_bytes
from ...support.wording import counted, listed, quoted, shortened
from ...warning import FileWarning, warn
from .book import Book, Form
from .filled_sheet import ROWS_SEARCHED, Filled, read_form
from .formula_sheet import FORMULA_MARK, doubts_on_formulas
from .manifest import MARK, book_in, marked_table, table_mark

MOST_PROBLEMS_SHOWN, MOST_DOUBTS_SHOWN = 200, 10
FORMULAS = 0  # in place of the number of a table


def read_workbook(
    path: FilePath, partial: bool = False, *, blanks: Blanks = "nan"
) -> BayesianNetwork | InfluenceDiagram:
    """Make a model of a workbook that `Audit.to_excel` wrote and an expert filled in.

    The model has the whole structure, and the tables that the audit needed. Optional rows that
    are blank stay so, with one warning. `prune` then gives pgmpy a model for an audited query.

    Parameters
    ----------
    path : str or path
    partial : bool, default False
        Leave out the tables that are not finished, instead of raising an error. Cells and sums
        that are wrong are still an error. `Draft.read` keeps the filled rows of such tables.
    blanks : {"nan", "uniform"}, default "nan"
        What a blank row holds, as in `Draft.to_model`.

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
        model, _ = model_in_workbook(read_bytes(path), "drop" if partial else "refuse")
    return for_pgmpy(model, blanks)


def model_in_workbook(
    data: bytes, unfinished: Literal["refuse", "drop", "keep"], normalize: bool = False
) -> tuple[Model, list[Node]]:
    """Return the model in the bytes of a workbook, and the nodes whose table is left out."""
    with open_sheets(io.BytesIO(data)) as sheets:
        book, places = contents_of(sheets)
        doubts = [
            doubt
            for name in places.get(FORMULAS, ())
            for doubt in doubts_on_formulas(book, sheets.rows(name, check_formulas=False))
        ]
        problems: list[str] = []
        kept: list[tuple[Form, Filled]] = []
        dropped: dict[Node, int] = {}
        for number, form in enumerate(book.forms, 1):
            names = places.get(number, [])
            if len(names) == 1:
                found = read_form(book, form, names[0], sheets.whole_rows(names[0]), normalize)
                problems += found.mistakes + found.gaps * (unfinished == "refuse")
                doubts += found.doubts
                given = np.count_nonzero(~np.isnan(found.rows[:, 0]))
                if not found.gaps or (unfinished == "keep" and (given or form.compact)):
                    kept.append((form, found))
                elif given:
                    dropped[form.node] = int(given)
            elif names:
                problems.append(
                    f"The sheets {listed(names)} are all for {quoted(form.node)}; keep only one."
                )
            elif unfinished == "refuse":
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
    for doubt in [*dict.fromkeys(doubts)][:MOST_DOUBTS_SHOWN]:
        warn(FileWarning(doubt))
    if len(doubts) > MOST_DOUBTS_SHOWN:
        warn(FileWarning(f"The workbook has {len(doubts) - MOST_DOUBTS_SHOWN:,} more such places."))
    if dropped:
        parts = [f"{counted(count, 'row')} of {quoted(node)}" for node, count in dropped.items()]
        warn(
            FileWarning(
                f"Filled rows were left out with their unfinished tables: {shortened(parts)}.",
                advice="Draft.read keeps them." * (not isinstance(book.model, Diagram)),
            )
        )
    done = {form.node for form, _ in kept}
    return _model_with(book, kept, unfinished == "keep"), [
        f.node for f in book.forms if f.node not in done
    ]


def contents_of(sheets: Sheets) -> tuple[Book, dict[int, list[str]]]:
    """Return the book, and the names of the sheets that bear each table's mark."""
    book = None
    places: dict[int, list[str]] = {}
    for name in sheets.names:
        for at, row in enumerate(islice(sheets.rows(name, check_formulas=False), ROWS_SEARCHED)):
            if at == 0 and row[:1] == [MARK]:
                book = book_in(list(sheets.rows(name)))
                break
            if FORMULA_MARK in row:
                places.setdefault(FORMULAS, []).append(name)
                break
            if number := next(filter(None, map(marked_table, row)), None):
                places.setdefault(number, []).append(name)
                break
    if book is None:
        cause = "has lost" if places else "was not written by an audit: it lacks"
        raise FileFormatError(f"The workbook {cause} the sheet that holds the structure.")
    return book, places


def _with_experience(book: Book, form: Form, rows: Array) -> Array:
    """Return a form's numbers, which end in their experience, in the units of its table."""
    table = book.table_of(form, rows[:, :-1]).with_experience(rows[:, -1])
    return rows_with_experience(table)


def provenance_in(book: Book, form: Form, found: Filled) -> Provenance:
    """Return the provenance of a sheet's table: the rows that it came with, and its answers."""
    network, rows = network_in(book.model), np.column_stack([found.rows, found.experience])
    stored, came = network.provenance_of(form.node), book.came_with.get(form.node)
    answered = _with_experience(book, form, np.where(found.is_answered[:, None], rows, np.nan))
    blank = book.blank_rows(form)
    is_said = found.is_answered | ~add_nothing(rows, blank if came is None else came)
    came = None if came is None else _with_experience(book, form, came)
    table = book.table_of(form, found.rows).with_experience(found.experience)
    is_said &= ~table.blank_mask()
    marks = fingerprints(table, network.states, is_said, blank if came is None else came)
    answers = {
        key: [*dict.fromkeys([*stored.answers.get(key, ()), it])] for key, it in marks.values()
    }
    return stored._replace(baseline=(came, answered), answers={**stored.answers, **answers})


def _model_with(book: Book, finished: list[tuple[Form, Filled]], has_unasked: bool) -> Model:
    network = network_in(book.model)
    tables: dict[Node, AnyTable] = {**(book.unasked if has_unasked else {}), **book.formulas}
    provenance = {
        n: Provenance(baseline=(rows_with_experience(it),) * 2) for n, it in tables.items()
    }
    utilities: dict[Node, Utility] = {}
    for form, found in finished:
        parents = tuple(network.parents[form.node])
        states = network.states_of(parents)
        shape = [*map(len, states)]
        if book.is_value(form.node):
            utilities[form.node] = Utility(parents, found.rows.reshape(shape), states)
        else:
            tables[form.node] = book.table_of(form, found.rows).with_experience(found.experience)
            provenance[form.node] = provenance_in(book, form, found)
    network = network.part(network.parents, tables)
    network.provenance = provenance
    if isinstance(book.model, Diagram):
        return replace(book.model, network=network, utilities=utilities)
    return network
