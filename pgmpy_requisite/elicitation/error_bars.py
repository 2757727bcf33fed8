"""`uncertainty`: how sure an answer is, given how many cases its rows are worth."""

from __future__ import annotations

from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..adapter.signatures import BayesianNetwork, Evidence, VirtualEvidence
from ..ball import Node
from ..errors import RequisiteError
from ..network import Array, State
from ..network.evidence import Findings
from ..network.typed_rows import read_experience
from ..solving import WORK_LIMIT, Solver, solver_within
from ..solving.uncertainty import uncertainty as drawn
from ..support.labels import index_of, objects
from ..support.wording import quoted
from ..warning import InputWarning, warn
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

    A row with experience s is drawn from a Dirichlet whose parameters are s times the row. Each is
    drawn on its own, and the query is answered exactly for each draw.

    Parameters
    ----------
    model : Draft or pgmpy discrete Bayesian network
        Its experience comes from `Draft.set`, `Draft.fit`, `pool`, a workbook or a model file.
    variable : hashable
        The queried node.
    evidence : mapping, optional
        As for `RequisiteInference`.
    level : float, default 0.9
        The share of the draws that lie between ``low`` and ``high``.
    experience : float, optional
        How many cases a row is worth if nobody has said. By default it is exact, as a formula is.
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
    *columns, rows = error_bars(solver, variable, findings, level, experience, seed, draws)
    states = index_of(network.states(variable) or (), variable)
    frame = ShownFrame(dict(zip(ErrorBars._fields, columns)), states)
    by_row = {
        "node": pd.Series(objects(node for node, _, _ in rows), dtype=object),
        "given": pd.Series(objects(given for _, given, _ in rows), dtype=object),
        "share": pd.Series([share for _, _, share in rows], dtype=float),
    }
    frame.attrs.update(variable=variable, level=level, rows=AttachedFrame(by_row))
    return frame


class ErrorBars(NamedTuple):
    """What `uncertainty` returns, without pandas."""

    probability: Array
    low: Array
    high: Array
    rows: list[tuple[Node, dict[Node, State], float]]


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
    with np.errstate(divide="ignore", under="ignore", over="ignore"):
        found = drawn(solver, target, findings, cases, int(draws), generator)
    if not found.rows and experience is None:
        warn(
            InputWarning(
                f"No row that {quoted(target)} needs is in doubt, so the range has no width. A "
                "row is exact if it has no experience, or only 0 and 1. `experience` gives one to "
                "all rows."
            )
        )
    tail = (1 - float(level)) / 2
    low, high = np.quantile(found.draws, [tail, 1 - tail], axis=1)
    tables = {node: network.table(node) for node, _, _ in found.rows}
    tables = {node: table.distributions() for node, table in tables.items()}
    rows = [(n, tables[n].case(row, network.states), share) for n, row, share in found.rows]
    return ErrorBars(found.probability, low, high, rows)
