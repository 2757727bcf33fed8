"""`bounds`: what an answer can still be while rows are blank."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..adapter.signatures import BayesianNetwork, Evidence, VirtualEvidence
from ..ball import Node
from ..solving import WORK_LIMIT, solver_within
from ..solving.bounds import bounds as bounds_on
from ..support.labels import index_of
from .one_target import question_on

if TYPE_CHECKING:
    import pandas as pd


def bounds(
    model: BayesianNetwork,
    variable: Node,
    evidence: Evidence | None = None,
    *,
    virtual_evidence: VirtualEvidence | None = None,
    memory_limit: int | None = None,
    do: Evidence | None = None,
    work_limit: float = WORK_LIMIT,
) -> pd.DataFrame:
    """Return the least and the greatest that a posterior can be, however the blanks are filled.

    Parameters
    ----------
    model : Draft or pgmpy discrete Bayesian network
        A requisite CPD that is absent counts as blank, if its states are known.
    variable : hashable
        The queried node.
    evidence, virtual_evidence, memory_limit, do, work_limit
        As for `RequisiteInference`.

    Returns
    -------
    pandas.DataFrame
        ``low`` and ``high`` for each state. ``attrs["exact"]`` tells whether some filling gives
        each bound, which is so whenever the needed blanks are in one table; for several causes of
        a noisy-MAX node, up to 4,096 ways to make each blank row certain of a state. Otherwise, and
        for a ranked node, the true range may be narrower. With no needed blank, both are the
        posterior.

    Raises
    ------
    ImpossibleEvidenceError
        If the requisite evidence cannot occur with any filling.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> draft = rq.Draft("Flu -> Fever")
    >>> draft.set("Flu", [0.9, 0.1])
    >>> draft.set("Fever", [0.95, 0.05], given={"Flu": "no"})
    >>> rq.bounds(draft, "Fever")
             low   high
    Fever
    no     0.855  0.955
    yes    0.045  0.145
    """
    from ..support.shown_frame import ShownFrame

    network, findings = question_on("bounds", model, variable, evidence, virtual_evidence, do)
    found = bounds_on(solver_within(network, memory_limit, work_limit), variable, findings)
    states = index_of(network.states(variable) or (), variable)
    frame = ShownFrame({"low": found.low, "high": found.high}, states)
    frame.attrs.update(exact=found.is_exact, variable=variable)
    return frame
