"""`uncertainty`: how sure an answer is, given how many cases its rows are worth."""

from __future__ import annotations

from math import isnan
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..adapter.signatures import BayesianNetwork, Evidence, VirtualEvidence
from ..ball import Node
from ..errors import RequisiteError
from ..network import Array, State
from ..network.evidence import Findings
from ..network.provenance import USUAL_EXPERIENCE
from ..network.typed_rows import read_experience
from ..solving import WORK_LIMIT, Solver, solver_within
from ..solving.uncertainty import uncertainty as drawn
from ..support.labels import index_of, objects
from .one_target import question_on

if TYPE_CHECKING:
    import pandas as pd

DRAWS = 10_000


def uncertainty(
    model: BayesianNetwork,
    variable: Node,
    evidence: Evidence | None = None,
    level: float = 0.9,
    experience: float | None = None,
    seed: int | None = 0,
    *,
    draws: int = DRAWS,
    virtual_evidence: VirtualEvidence | None = None,
    do: Evidence | None = None,
    memory_limit: int | None = None,
    work_limit: float = WORK_LIMIT,
) -> pd.DataFrame:
    """Return a posterior with the range that it could have, since its rows are not known exactly.

    A row with experience s is drawn from a Dirichlet whose parameters are s times the row. The
    query is answered exactly for each draw. A rare row is drawn as worth at least half a case
    outside its likeliest state, and the rows of a ranked node move together.

    If `Draft.learn` has had to infer cases, the first call learns the tables again many times,
    which may take seconds. A draft from a file or a pickle has no cases for that, and gives wider
    ranges.

    Parameters
    ----------
    model : Draft or pgmpy discrete Bayesian network
        Its experience comes from `Draft.set`, `Draft.learn`, `pool`, a workbook or a model file.
    variable : hashable
        The queried node.
    evidence : mapping, optional
        As for `RequisiteInference`.
    level : float, default 0.9
        The share of the draws that lie between ``low`` and ``high``.
    experience : float, default 10
        How many cases a row is worth if nobody has said. ``math.inf`` takes such rows as exact.
    seed : int or None, default 0
        The same seed gives the same result.
    draws : int, default 10,000
    virtual_evidence, do, memory_limit, work_limit
        As for `RequisiteInference`.

    Returns
    -------
    pandas.DataFrame
        ``probability``, ``low`` and ``high`` for each state. ``attrs["rows"]`` tells where a second
        opinion or more data helps most: it has the ``node`` and ``given`` of each needed row that
        is not exact, and its ``share`` of the answer's variance by the derivatives, largest first.
        ``attrs["assumed"]`` is the part of that table whose rows state no experience.

    Raises
    ------
    MissingCPDError
        If a needed row is blank. `bounds` is for those.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> draft = rq.Draft("Flu -> Fever")
    >>> draft.set("Flu", [0.8, 0.2], experience=20)
    >>> draft.set_table("Fever", [[0.95, 0.05], [0.1, 0.9]], experience=200)
    >>> answer = rq.uncertainty(draft, "Fever")
    >>> answer.round(1)
           probability  low  high
    Fever
    no             0.8  0.6   0.9
    yes            0.2  0.1   0.4
    >>> answer.attrs["rows"].round(2)
        node           given  share
    0    Flu              {}   0.97
    1  Fever   {'Flu': 'no'}   0.03
    2  Fever  {'Flu': 'yes'}   0.00
    """
    import pandas as pd

    from ..support.shown_frame import AttachedFrame, ShownFrame

    network, findings = question_on("uncertainty", model, variable, evidence, virtual_evidence, do)
    solver = solver_within(network, memory_limit, work_limit)
    *columns, rows, is_assumed = error_bars(
        solver, variable, findings, level, experience, seed, draws
    )
    states = index_of(network.states(variable) or (), variable)
    frame = ShownFrame(dict(zip(ErrorBars._fields, columns)), states)
    by_row = {
        "node": pd.Series(objects(node for node, _, _ in rows), dtype=object),
        "given": pd.Series(objects(given for _, given, _ in rows), dtype=object),
        "share": pd.Series([share for _, _, share in rows], dtype=float),
    }
    frame.attrs.update(variable=variable, level=level, rows=AttachedFrame(by_row))
    assumed = {name: its[is_assumed].reset_index(drop=True) for name, its in by_row.items()}
    frame.attrs["assumed"] = AttachedFrame(assumed)
    return frame


class ErrorBars(NamedTuple):
    """What `uncertainty` returns, without pandas."""

    probability: Array
    low: Array
    high: Array
    rows: list[tuple[Node, dict[Node, State], float]]
    is_assumed: list[bool]


def error_bars(
    solver: Solver,
    target: Node,
    findings: Findings,
    level: object,
    experience: object,
    seed: Any,
    draws: object = DRAWS,
) -> ErrorBars:
    """Check the caller's arguments, and draw."""
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise RequisiteError(f"`level` is between 0 and 1, such as 0.9; got {level!r:.60}.")
    if not isinstance(draws, Integral) or int(draws) < 2:
        raise RequisiteError(f"`draws` is a whole number of 2 or more; got {draws!r:.60}.")
    try:
        generator = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise RequisiteError(f"`seed` is a whole number, 0 or more; got {seed!r:.60}.") from None
    cases, network = read_experience(experience), solver.network
    cases, tail = USUAL_EXPERIENCE if isnan(cases) else cases, (1 - float(level)) / 2
    with np.errstate(divide="ignore", under="ignore", over="ignore"):
        found = drawn(solver, target, findings, cases, tail, int(draws), generator)
    tables = {node: network.table(node).distributions() for node in {it.node for it in found.rows}}
    rows = [(n, tables[n].case(row, network.states), share) for n, row, share, _ in found.rows]
    return ErrorBars(*found[:3], rows, [it.is_assumed for it in found.rows])
