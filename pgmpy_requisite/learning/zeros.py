"""Which zero of the given tables rules a case out."""

import numpy as np

from ..network import AnyTable
from ..solving import Solver
from ..solving.case_groups import Group
from ..support.wording import assignments
from .batches import Division
from .parameters import ParameterVector

A_SMALL_CHANCE = 1e-12


def zero_against(solver: Solver, parameters: ParameterVector, case: Group) -> str:
    """Say which zero one case would most likely pass through, if each had a small chance."""
    is_typed = np.zeros(len(parameters.first))
    for part, piece in parameters.pieces():
        part.columns_in(is_typed)[:, piece.own] = 1
    chances = A_SMALL_CHANCE * is_typed * (parameters.first == 0)
    division = Division(solver, parameters, case, np.ones(1))
    counts = division.complete_counts()
    if division.batch:
        counts += division.batch.counted(parameters.first + chances)[0]
    entry = int((counts * chances).argmax())
    part, piece = next(
        (part, piece)
        for part, piece in parameters.pieces()
        if 0 <= entry - part.start < part.factor.values.size
    )
    states, table = parameters.network.states, parameters.tables[part.node]
    state, row = divmod(entry - part.start, part.columns_in(counts).shape[1])
    finding = assignments({part.node: (states(part.node) or ())[state]})
    if table.height:
        own = np.arange(piece.table.height)[piece.own].tolist()
        row = int(np.arange(table.height)[piece.rows][own.index(row)])
        zero = f"{finding} has a probability of 0 {_row_of(table, row, parameters)}"
    else:
        cells = case.findings_of(0).observed
        known = {p: (states(p) or ())[cells[p] or 0] for p in table.nodes[1:] if p in cells}
        where = f" where {assignments(known)}" if known else ""
        zero = f"{finding} gets no chance from its formula{where}"
    return zero if counts[entry] > 0.999 else f"{zero}, and its empty cells leave no other way"


def _row_of(table: AnyTable, row: int, parameters: ParameterVector) -> str:
    words = table.row_in_words(row, parameters.network.states)
    return words if table.given(row) else f"in {words}"
