"""A question that has been checked, and those answers to it that are frames."""

from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..ball import Node
from ..errors import RequisiteError
from ..network.evidence import Findings, require_unobserved
from ..solving import Solver
from ..solving.diagnosis import evidence_impact, next_findings
from ..solving.sampling import samples
from ..support.labels import index_of, objects
from ..support.shown_frame import ShownFrame


class Question(NamedTuple):
    """The solver, the nodes that were named, and the findings."""

    solver: Solver
    targets: list[Node]
    findings: Findings

    def with_named_targets(self) -> "Question":
        """Return the same, unless it names no node or an observed one."""
        require_unobserved(self.targets or self.solver.network.targets_named([]), self.findings)
        return self

    def or_all(self) -> "Question":
        """Return the same, about every unobserved node if it names none."""
        nodes, observed = self.solver.network.parents, self.findings.observed
        return (
            self if self.targets else self._replace(targets=[n for n in nodes if n not in observed])
        )


def sample_frame(question: Question, count: Any, seed: Any) -> pd.DataFrame:
    """Return `RequisiteInference.sample`."""
    if isinstance(count, bool) or not isinstance(count, Integral) or int(count) < 0:
        raise RequisiteError(f"`n` is a whole number of draws, not {count!r}.")
    try:
        generator = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise RequisiteError(f"`seed` is a whole number of 0 or more, not {seed!r}.") from None
    network, targets = question.solver.network, question.targets
    drawn, columns = samples(*question, int(count), generator), dict[int, Any]()
    network.require_cpds([node for node in targets if network.states(node) is None])
    for at, (codes, states) in enumerate(zip(drawn, network.states_of(targets))):
        categories = pd.Index(states, tupleize_cols=False)
        if categories.hasnans:  # which a category cannot be
            columns[at] = pd.Series(objects(states)[codes], dtype=object)
        else:
            columns[at] = pd.Categorical.from_codes(codes, categories)
    frame = pd.DataFrame(columns, pd.RangeIndex(int(count)), copy=False)
    frame.columns = pd.Index(targets, tupleize_cols=False)
    return frame


def next_findings_frame(question: Question, candidates: Any, costs: Any) -> pd.DataFrame:
    """Return `RequisiteInference.next_findings`."""
    if costs is not None and not hasattr(costs, "items"):
        raise RequisiteError(f"`costs` is {{node: cost}}, not a {type(costs).__name__}.")
    nodes = None if candidates is None else question.solver.network.nodes_named(candidates)
    found = next_findings(*question, nodes, None if costs is None else dict(costs.items()))
    columns = ["information", "cost", "per_cost"][: 1 if costs is None else 3]
    figures = np.array([each[1:] for each in found]).reshape(-1, 3)[:, : len(columns)]
    frame = ShownFrame(figures, index_of((each.node for each in found), "node"), columns)
    frame.attrs.update(variables=tuple(question.targets))
    return frame


def impact_frame(question: Question) -> pd.DataFrame:
    """Return `RequisiteInference.evidence_impact`."""
    solver, (target,), findings = question
    posterior, found = evidence_impact(solver, target, findings)
    states = solver.network.states(target) or ()
    figures = np.array([[*it.without, it.impact] for it in found]).reshape(-1, len(states) + 1)
    columns = [*(f"{target}_{state}" for state in states), "impact"]
    frame = ShownFrame(figures, index_of((each.node for each in found), "node"), columns)
    frame.attrs.update(variable=target, posterior=dict(zip(states, posterior.tolist())))
    return frame
