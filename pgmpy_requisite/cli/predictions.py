"""The command ``predict``."""

import csv
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import click
import numpy as np

from ..errors import ImpossibleEvidenceError, RequisiteError
from ..formats.cases import Cases, header_score
from ..solving import RowSolver, Solver
from ..support.cell_formats import would_be_formula
from ..support.records import open_records
from ..support.safe_writing import replacing
from ..support.text_files import about_file
from ..support.wording import counted
from . import arguments
from .output import progress_bar

_ADVICE = "Pass --errors nan to leave such rows empty."


@click.command(short_help="Write the posteriors for each row of a file of cases.")
@arguments.query_option("A node to predict. The default is every node that is not a column.")
@click.option("-o", "--output", metavar="OUT", help="A CSV file. The default is standard output.")
@click.option(
    "--errors",
    type=click.Choice(["raise", "nan"]),
    default="raise",
    help="Stop at a bad or impossible row (the default), or leave its answers empty.",
)
@click.option("--verbatim", is_flag=True, help="Write cells that look like formulas as they are.")
@arguments.model_argument
@click.argument("path", metavar="CASES")
def predict(
    source: str,
    normalize: bool,
    path: str,
    queried: Sequence[str],
    output: str | None,
    errors: str,
    verbatim: bool,
) -> None:
    """Write a CSV with the posteriors for each row of CASES, which is read as a stream.

    CASES is CSV or .xlsx with a column for each observed node, or - for standard input. An empty
    cell, NA, ? or * is unobserved, unless it is a state. Other columns are passed through,
    with an apostrophe before any cell that a spreadsheet would take as a formula.

    \b
    Examples:
      pgmpy-requisite predict alarm patients.csv -q HYPOVOLEMIA -q LVFAILURE
      pgmpy-requisite predict model.net cases.xlsx -q Fault -o answers.csv
    """
    network = arguments.open_network(source, normalize)
    targets = arguments.nodes_named(network, queried)
    if output:
        arguments.require_other_file(output, source, path)
        if output.lower().endswith((".xlsx", ".xls", ".gz", ".parquet")):
            raise RequisiteError(f"{output}: The output is plain CSV, so name it .csv.")
    with ExitStack() as stack:
        stack.enter_context(about_file("Standard input" if path == "-" else path))
        score = header_score(network)
        records = stack.enter_context(open_records(os.dup(0) if path == "-" else path, score))
        cases = Cases(network, records, targets)
        network.require_cpds(cases.targets)
        stream = stack.enter_context(replacing(output)) if output else sys.stdout.buffer
        bar = stack.enter_context(progress_bar(total=records.lines, unit=" rows"))
        writer = _Writer(stream, verbatim)
        left_empty = _answer(cases, RowSolver(Solver(network), cases.targets), writer, bar, errors)
    if writer.escaped:
        warnings.warn(
            f"An apostrophe was put before {counted(writer.escaped, 'cell')} that a spreadsheet "
            "would take as a formula. To write such cells as they are, pass --verbatim.",
            stacklevel=1,
        )
    if left_empty:
        warnings.warn(f"{counted(left_empty, 'bad or impossible row')} left empty.", stacklevel=1)


class _Writer:
    """Writes CSV, and counts the cells that it has kept from being formulas."""

    def __init__(self, stream: Any, verbatim: bool) -> None:
        self._stream, self._verbatim, self.escaped = stream, verbatim, 0

    def as_text(self, cells: Sequence[Any]) -> list[Any]:
        texts = ["" if cell is None else str(cell) for cell in cells]
        for at, text in enumerate(() if self._verbatim else texts):
            if would_be_formula(text):
                texts[at] = f"'{text}"
                self.escaped += 1
        return texts

    def write(self, rows: list[list[Any]]) -> None:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        self._stream.write(text.getvalue().encode())


def _answer(cases: Cases, solver: RowSolver, writer: _Writer, bar: Any, errors: str) -> int:
    """Write the header and each chunk of answers, and return how many rows are left empty."""
    write, left_empty = writer.write, 0
    header = [writer.as_text([*cases.passed_headings, *solver.column_names()])]
    for chunk in cases.chunks(solver.bounds[-1], stop_at_bad=errors == "raise", advice=_ADVICE):
        answers = np.full((len(chunk.lines), solver.bounds[-1]), np.nan)
        solver.solve(chunk.codes, answers, np.flatnonzero(~chunk.is_bad), bar.update)
        rows = answers.tolist()
        for at in np.flatnonzero(np.isnan(answers[:, 0])).tolist():
            if errors == "raise":
                cause = solver.why_impossible(chunk.codes, at)
                raise ImpossibleEvidenceError(f"{cases.place(chunk.lines[at])}: {cause} {_ADVICE}")
            rows[at] = [""] * len(rows[at])
            left_empty += 1
        write([*header, *(writer.as_text(passed) + row for passed, row in zip(chunk.passed, rows))])
        header = []
    write(header)
    return left_empty
