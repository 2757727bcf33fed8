"""The posteriors of many nodes, as `RequisiteInference.marginals` returns them."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from .. import solving
from ..adapter.factors import FactorMaker
from ..ball import Node
from ..network.evidence import Findings
from ..solving import Solver
from ..solving.marginals import answerable_marginals
from ..support.display import Displayed
from ..support.labels import objects
from .questions import Question


class Marginals(Displayed, dict[Node, Any]):
    """A dict with a ``DiscreteFactor`` for each node, which a notebook shows as bars on the graph.

    Attributes
    ----------
    skipped : mapping
        For each node that was left out, the nodes whose numbers it lacks.
    """

    skipped: Mapping[Node, tuple[Node, ...]] = MappingProxyType({})
    _asked: tuple[Any, ...] = ()  # the solver, the targets, and the parts of the findings

    def to_frame(self) -> pd.DataFrame:
        """Return the columns ``node``, ``state`` and ``probability``, with a row for each state."""
        rows = [
            (n, s, float(p)) for n, it in self.items() for s, p in zip(it.state_names[n], it.values)
        ]
        nodes, states, chances = zip(*rows) if rows else ((), (), ())
        labels = [pd.Series(objects(each), dtype=object) for each in (nodes, states)]
        return pd.DataFrame(
            {"node": labels[0], "state": labels[1], "probability": np.array(chances)}
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, ({**self},)


def question_of(marginals: Marginals) -> Question | None:
    """Return what was asked, and of which network."""
    if not marginals._asked:
        return None
    solver, targets, *findings = marginals._asked
    return Question(solver, targets, Findings(*findings))


def marginals_from(solver: Solver, found: tuple[Any, ...], do: Any) -> Marginals:
    """Return them from what `Solver.straight` has found."""
    factors, observed, weights, log_scale = found
    result = Marginals(factors)
    result._asked = solver, [*factors], observed, weights, log_scale, frozenset(do or ())
    return result


def marginals_for(question: Question, factors: FactorMaker, skips: bool = False) -> Marginals:
    """Answer a question. An observed target gets a point mass."""
    solver, targets, findings = question
    network, observed, result = solver.network, findings.observed, Marginals()
    nodes = (
        targets
        if observed.keys().isdisjoint(targets)
        else [n for n in targets if n not in observed]
    )
    if skips:
        found, result.skipped = answerable_marginals(solver, nodes, findings)
        nodes, vectors = [*found], [*found.values()]
    else:
        vectors = solving.marginals(solver, nodes, findings)
    made = factors.each(nodes, network.states_of(nodes), vectors)
    if len(nodes) < len(targets):
        known = [node for node in targets if node in observed]
        network.require_cpds([node for node in known if network.states(node) is None])
        states = network.states_of(known)
        masses = [1.0 * (np.arange(len(its)) == observed[node]) for node, its in zip(known, states)]
        made.update(factors.each(known, states, masses))
        made = {node: made[node] for node in targets if node in made}
    result.update(made)
    result._asked = (
        solver,
        targets,
        observed,
        findings.weights,
        findings.log_scale,
        findings.intervened,
    )
    return result
