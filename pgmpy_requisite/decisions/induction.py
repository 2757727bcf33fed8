"""Backward induction, one small table at a time."""

from collections.abc import Sequence
from dataclasses import replace
from math import isfinite, prod

import numpy as np
from numpy.typing import NDArray

from ..ball import Ball, Node, Remainder, Stage
from ..errors import InvalidModelError
from ..network import Array, State
from ..network.evidence import Findings, impossible
from ..solving import BYTES_PER_ENTRY, Solver
from ..solving.probabilities import Probabilities
from ..solving.products import Factor, sliced, spread
from ..support.wording import counted, listed, quoted
from .diagram import Diagram
from .expectation import Expectations
from .situations import Situations
from .solution import Policy, Solution

# Options this close, relative to their size, are tied, and the first is chosen.
TIED_WITHIN = 1e-12
# How many arrays with an entry for each situation and option are held while a policy is found.
COPIES_OF_SCORES = 6
# From this many terms on, one pass for them all may beat a smaller sum for each.
MANY_TERMS = 12


def solve(diagram: Diagram, findings: Findings, solver: Solver | None = None) -> Solution:
    """Return the greatest expected utility and the policies that reach it."""
    if not diagram.timeline.values:
        raise InvalidModelError("The diagram has no value node, so there is nothing to maximise.")
    # Overflow is reported at the end, and underflow is guarded against where it could matter.
    with np.errstate(all="ignore"):
        return _Induction(diagram, findings, solver or Solver(diagram.network)).solution()


class _Induction:
    """One run. Under a product, `terms` and scores are logarithms, so that none underflows."""

    def __init__(self, diagram: Diagram, findings: Findings, solver: Solver) -> None:
        self.report = diagram.report(findings)
        diagram.require_numbers(self.report, findings)
        self.network, self.timeline, self.findings = diagram.network, diagram.timeline, findings
        requisite, values = self.report.now.probability_nodes, self.timeline.values
        chance = self.network.in_order(requisite.difference(values))
        self.probabilities = Probabilities(self.network, self.network.tables(chance), findings)
        self.expectations = Expectations(solver)
        self.terms = {
            node: sliced(
                diagram.utilities[node].parents,
                np.nan_to_num(diagram.utility(node)),
                findings.observed,
            )
            for node in values
        }
        if self.timeline.is_product:
            self.terms = dict(zip(self.terms, _in_logs(list(self.terms.values()))))

    def solution(self) -> Solution:
        remainder = self.report._remainder()
        policies: dict[Node, Policy] = {}
        worths: list[Factor] = []
        for stage in remainder:
            if stage.step:
                decision = self.timeline.decisions[stage.step - 1]
                policies[decision] = self.settle(remainder, stage, decision)
                worths.append(self.terms[stage.worth])
            else:
                self.expectations.start("The expected utility")
                score = self.scores(remainder, stage, [])
        total = float(np.exp(score) if self.timeline.is_product else score)
        if not isfinite(total):
            raise InvalidModelError("The expected utility is too large for a float. Rescale it.")
        for policy, cells in zip(policies.values(), self.possible(worths)):
            policy.choices[~cells.ravel()] = Policy.IMPOSSIBLE
        return Solution(total, dict(reversed(policies.items())), self.report)

    def states(self, node: Node) -> Sequence[State]:
        """Return the states that a node can still take."""
        # Only a decision that does not matter may be without options.
        states, position = self.network.states(node) or [None], self.findings.observed.get(node)
        return list(states) if position is None else [states[position]]

    def settle(self, remainder: Remainder, stage: Stage, decision: Node) -> Policy:
        """Return the best policy, and add the term for what following it is worth."""
        options, states = self.states(decision), [*map(self.states, stage.observations)]
        sizes = {n: len(names) for n, names in zip(stage.observations, states) if len(names) > 1}
        self.expectations.start(
            f"The policy for {quoted(decision)}, over "
            f"{counted(len(states), 'observation')} ({listed(stage.observations, most=5)}),"
        )
        entries = prod(sizes.values()) * len(options)
        self.expectations.require_room(COPIES_OF_SCORES * BYTES_PER_ENTRY * entries)
        axes = [*sizes, decision] if len(options) > 1 else [*sizes]
        scores = self.scores(remainder, stage, axes).reshape(-1, len(options))
        best, choices, margins = _choose(scores, self.timeline.is_product)
        self.terms[stage.worth] = Factor(tuple(sizes), best.reshape(tuple(sizes.values())))
        return Policy(dict(zip(stage.observations, states)), options, choices, margins)

    def scores(self, remainder: Remainder, stage: Stage, axes: list[Node]) -> Array:
        """Return the expectation of a stage's values, with an axis for each of these nodes."""
        sizes = {node: len(self.states(node)) for node in axes}
        terms = [self.terms.pop(value) for value in stage.values]
        if self.timeline.is_product and terms:
            others = [self.terms[node] for node in stage.ball.top if node in self.terms]
            weights = [*_in_logs(self.probabilities.marked_by(stage.ball)), *others]
            return self.expectations.of_product(terms, weights, axes)
        if len(terms) >= MANY_TERMS:
            weights = self.probabilities.marked_by(stage.ball)
            at_once = self.expectations.of_many_terms(terms, weights, sizes)
            if at_once is not None:
                return at_once
        scores = np.zeros(tuple(sizes.values()))
        for value, term in zip(stage.values, terms):
            ball = remainder.ball([value]) if len(terms) > 1 else stage.ball
            scores += spread(*self.expected_term(term, ball, axes), axes)
        return scores

    def expected_term(self, term: Factor, ball: Ball, axes: list[Node]) -> Factor:
        if len(ball.top) == 1:  # all its parents are known
            return term
        given = tuple(filter(ball.checked.__contains__, axes))
        weights = self.probabilities.marked_by(ball)
        return Factor(given, self.expectations.of_term(term, weights, given))

    def possible(self, worths: list[Factor]) -> list[NDArray[np.bool_]]:
        """Return the situations of each policy that can occur, or refuse the evidence."""
        findings, now = self.findings, self.report.now
        evidence = [n for n in (*findings.observed, *findings.weights) if n in now.observations]
        ball = replace(self.report._ball, observed={*findings.observed, *self.timeline.decisions})
        self.expectations.start("Finding the situations that can occur")
        checked = [node for node in evidence if node in now.probability_nodes]
        cells = Situations(ball, checked, self.probabilities, self.expectations).possible(worths)
        if cells is None:
            raise impossible(self.network, findings, evidence)
        return cells


def _in_logs(factors: Sequence[Factor]) -> list[Factor]:
    return [Factor(nodes, np.asarray(np.log(values))) for nodes, values in factors]


def _choose(scores: Array, in_logs: bool) -> tuple[Array, Array, Array]:
    """Return each row's best score, the first option that ties with it, and its lead."""
    ranked = np.sort(scores, axis=1)
    best = ranked[:, -1].copy()
    slack = TIED_WITHIN * (1.0 if in_logs else np.abs(best))
    choices = (scores >= (best - slack)[:, np.newaxis]).argmax(axis=1)
    if scores.shape[1] == 1:
        return best, choices, np.full(len(best), np.nan)
    lead = best - ranked[:, -2]
    lead = np.where(lead > slack, lead, 0.0)
    return best, choices, -np.expm1(-lead) if in_logs else lead
