"""The command ``predict``."""

import csv
import io
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from functools import cache, partial
from typing import Any

import click
import numpy as np

from ..errors import RequisiteError
from ..formats.cases import Cases
from ..network import Mask
from ..network.states import EMPTY
from ..solving import RowSolver, Solver
from ..solving.chunks import Chunk
from ..solving.rows import column_names
from ..support.cell_formats import would_be_formula
from ..support.safe_writing import replacing
from ..support.wording import counted
from ..warning import InputWarning, warn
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
@click.option("--impute", is_flag=True, help="Write CASES with its empty cells filled instead.")
@click.option("--cell-by-cell", is_flag=True, help="With --impute, fill each cell on its own.")
@click.option("--log-likelihood", is_flag=True, help="Write CASES with ln P(each row) instead.")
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
    impute: bool,
    cell_by_cell: bool,
    log_likelihood: bool,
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
      pgmpy-requisite predict alarm patients.csv --impute --log-likelihood
    """
    if queried and (impute or log_likelihood):
        raise click.UsageError("--impute and --log-likelihood use every column; leave out -q.")
    network = arguments.open_network(source, normalize)
    targets = None if impute or log_likelihood else arguments.nodes_named(network, queried)
    if output:
        arguments.require_other_file(output, source, path)
        if output.lower().endswith((".xlsx", ".xls", ".gz", ".parquet")):
            raise RequisiteError(f"{output}: The output is plain CSV, so name it .csv.")
    with ExitStack() as stack:
        records = stack.enter_context(arguments.case_records(path, network))
        cases = Cases(network, records, targets)
        network.require_cpds(cases.targets)
        stream = stack.enter_context(replacing(output)) if output else sys.stdout.buffer
        bar = stack.enter_context(progress_bar(total=records.lines, unit=" rows"))
        writer = _Writer(stream, verbatim)
        answers = _Answers(cases, Solver(network), bar, errors == "raise")
        answers.write(writer, impute, not cell_by_cell, log_likelihood)
    if writer.escaped:
        warn(
            InputWarning(
                f"An apostrophe was put before {counted(writer.escaped, 'cell')} that a "
                "spreadsheet would take as a formula.",
                advice="To write such cells as they are, pass --verbatim.",
            )
        )
    if left_empty := answers.left_empty:
        warn(InputWarning(f"{counted(left_empty, 'bad or impossible row')} left empty."))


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


class _Answers:
    """Answers each chunk of cases, and counts the rows that are left empty."""

    def __init__(self, cases: Cases, solver: Solver, bar: Any, raises: bool) -> None:
        self._cases, self._solver, self._bar, self._raises = cases, solver, bar, raises
        self.left_empty = 0

    def write(self, writer: _Writer, impute: bool, joint: bool, log_likelihood: bool) -> None:
        cases, rows = self._cases, RowSolver(self._solver, self._cases.targets)
        names = (
            ["log_likelihood"]
            if log_likelihood
            else column_names(self._solver.network, cases.targets)
        )
        header = [writer.as_text([*cases.passed_headings, *names])]
        width = sum(len(its or ()) for its in self._solver.network.states_of([*cases.positions]))
        advice = _ADVICE * self._raises
        for passed, chunk in cases.chunks(rows.width + width * impute, advice, self._bar.update):
            is_void, done = chunk.is_bad.copy(), self._bar.n
            if impute:
                passed = self._imputed(passed, chunk, is_void, joint)
            figures: list[list[Any]] = [[]] * len(passed)
            if names:
                answers = chunk.answers(rows)
                figures, is_empty = answers.tolist(), np.isnan(answers[:, 0])
                for at in np.flatnonzero(is_empty).tolist():
                    figures[at] = [""] * len(names)
                is_void |= is_empty
            self.left_empty += int(is_void.sum())
            self._bar.update(done + len(passed) - self._bar.n)
            writer.write([*header, *(writer.as_text(a) + b for a, b in zip(passed, figures))])
            header = []
        writer.write(header)

    def _imputed(
        self, passed: Sequence[Any], chunk: Chunk, is_void: Mask, joint: bool
    ) -> list[list[Any]]:
        """Return the cells with the empty ones filled, and note the rows that are impossible."""
        cells = [*map(list, passed)]
        for node, filled in chunk.imputed(self._solver, joint).items():
            is_void |= filled == EMPTY
            column, cell_for = (
                self._cases.positions[node],
                cache(partial(self._cases.cell_for, node)),
            )
            for at in np.flatnonzero(filled != chunk.codes[node]).tolist():
                cells[at][column] = cell_for(int(filled[at]))
        return cells
