"""The range of a posterior over many draws of the rows that it needs, and each row's part in that.

The draws are one more axis of the product, so that a block of them takes one plan.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..core import Goal
from ..errors import RequisiteError, TooLargeError
from ..network import AnyTable, Array
from ..network.blanks import given_tables
from ..network.evidence import Findings
from ..network.provenance import rows_with_experience
from ..network.relevance import roll_ball
from ..support.progress import progress_bar
from ..support.wording import listed, quoted
from .gradients import gradients
from .memory import BYTES_PER_ENTRY
from .posterior import posterior
from .probabilities import Probabilities
from .products import Factor, place_of, product_of
from .row_draws import DRAW, Doubted, worth_in
from .solver import Solver

_LAYER = object()
MOST_DRAWS_AT_ONCE, MOST_OPERATIONS_AT_ONCE, MOST_ENTRIES_AT_ONCE = 512, 5e7, 2**21
# Beside the other draws' evidence, that of one may be this small before underflow could show.
LEAST_SHARE = 1e-150
# With more states than this, the rows' shares come from so many random halves of the states.
MOST_GRADIENTS = 32
DRAWS_FOR_A_REFIT = 10


class RowShare(NamedTuple):
    """A row among the `distributions` of a node's table, and its part of the answer's variance."""

    node: Node
    row: int
    share: float
    is_assumed: bool


class Uncertainty(NamedTuple):
    """The posterior, the ends of each state's range, and the rows that vary."""

    probability: Array
    low: Array
    high: Array
    rows: list[RowShare]


def uncertainty(
    solver: Solver,
    target: Node,
    findings: Findings,
    experience: float,
    tail: float,
    count: int,
    generator: np.random.Generator,
) -> Uncertainty:
    """Return the range that leaves a `tail` of `count` draws out at each end.

    `experience` is that of the rows which state none.
    """
    network, probability = solver.network, posterior(solver, [target], findings)
    draws = _Draws(solver, target, findings)
    origins = {node: network.provenance_of(node) for node in draws.tables}
    if summed := [node for node, its in origins.items() if its.pruning == "summed"]:
        raise RequisiteError(
            f"The tables of {listed(summed)} were made by summing hidden nodes out, so nothing "
            "says "
            "how sure their rows are.",
            advice="Ask the whole model, or prune it without absorb_hidden.",
        )
    shown = {node: table.distributions() for node, table in draws.tables.items() if table.height}
    stated = {node: table.worth() for node, table in shown.items()}
    observed = {node: origins[node].observed_experience(table) for node, table in shown.items()}
    whole, firm = (
        {node: np.where(np.isnan(its), experience, its) for node, its in cases.items()}
        for cases in (stated, observed)
    )
    if len(probability) == 1 or not (doubted := draws.doubted(firm)):
        return Uncertainty(probability, probability, probability, [])
    is_inferred = any(its.observed for its in origins.values())
    draws.require_room(doubted, count)
    # A case that EM has inferred counts for nothing here, so this range is the widest.
    low, high = draws.ends(doubted, tail, count, generator)
    shares = _shares(solver, target, findings, firm, generator)
    if is_inferred and (ends := draws.refitted_ends(whole, firm, tail, generator)) is not None:
        low, high = np.maximum(low, ends[0]), np.minimum(high, ends[1])
    rows = [RowShare(n, row, it, bool(np.isnan(stated[n][row]))) for (n, row), it in shares]
    return Uncertainty(
        probability, np.minimum(low, probability), np.maximum(high, probability), rows
    )


class _Draws:
    """The tables that a query needs, and its posterior for draws of their rows."""

    def __init__(self, solver: Solver, target: Node, findings: Findings) -> None:
        self._solver, self._target, self._findings = solver, target, findings
        self._ball = roll_ball(solver.network, [target], findings)
        tables = given_tables(solver.network, self._ball.top, findings)
        self.tables = {table.nodes[0]: table for table in tables}
        self._parts = Probabilities(solver.network, tables, findings)
        self._work = solver.first_plan([target], findings, Goal.JOINT).plan.operations

    def doubted(self, experience: Mapping[Node, Array]) -> list[tuple[Node, Doubted]]:
        """Return the pieces that have rows which vary, each with its node."""
        return [
            (node, found)
            for node, cases in experience.items()
            for piece in self._parts.factors[node].pieces
            for ranked in [self._solver.network.provenance_of(node).ranked]
            if (found := Doubted.of(self.tables[node], piece, cases, self._parts.known, ranked))
        ]

    def require_room(self, doubted: Sequence[tuple[Node, Doubted]], count: int) -> None:
        """Refuse to draw so many, if all that is past the limits."""
        solver, entries = self._solver, sum(it.rows.size for _, it in doubted)
        size = self.tables[self._target].size
        solver.require_room([self._target], BYTES_PER_ENTRY * (2 * count * size + entries))
        if (work := (self._work + entries) * count) > solver.work_limit:
            raise TooLargeError(
                f"{count:,} draws of the query on {quoted(self._target)} would take {work:.2g} "
                f"operations, but work_limit is {solver.work_limit:.2g}.",
                advice="Ask for fewer draws, observe more, or raise work_limit.",
                remedy="draws",
            )

    def ends(
        self,
        doubted: Sequence[tuple[Node, Doubted]],
        tail: float,
        count: int,
        generator: np.random.Generator,
        refits: Mapping[Node, Array] = {},
    ) -> Array:
        """Return the low and the high ends. A node's `refits` are taken in turn for its draws."""
        fixed = self._parts.besides([it.table for _, it in doubted], self._ball)
        entries = sum(it.rows.size for _, it in doubted)
        limits = MOST_OPERATIONS_AT_ONCE / (self._work + 1), MOST_ENTRIES_AT_ONCE / entries
        at_once, found = max(1, int(min(MOST_DRAWS_AT_ONCE, *limits))), []
        with progress_bar(total=count, desc="Drawing", unit=" draws") as bar:
            for start in range(0, count, at_once):
                some = np.arange(start, min(start + at_once, count))
                given = {node: its.take(some, 0, mode="wrap") for node, its in refits.items()}
                drawn = [it.drawn(len(some), generator, given.get(node)) for node, it in doubted]
                found.append(self._posteriors(fixed, drawn))
                bar.update(len(some))
        return np.asarray(np.quantile(np.hstack(found), [tail, 1 - tail], axis=1))

    def refitted_ends(
        self,
        whole: Mapping[Node, Array],
        firm: Mapping[Node, Array],
        tail: float,
        generator: np.random.Generator,
    ) -> Array | None:
        """Return the ends with the rows that learning gives when it is repeated, if it can be.

        `whole` is the rows' experience, and `firm` that part of it which EM has not inferred.
        """
        solver, refits, experience = self._solver, {}, dict(firm)
        for node in firm:
            origin = solver.network.provenance_of(node)
            fit, name = (None, None) if origin.ranked else origin.fit  # refits draw each row alone
            now = rows_with_experience(self.tables[node])
            if fit and (rows := fit.rows(name, now, solver.work_limit)) is not None:
                refits[node] = rows
                experience[node] = np.where(np.isnan(rows[0, :, 0]), firm[node], whole[node])
        count = min(map(len, refits.values()), default=0)
        # The k-th of n draws leaves out k / (n + 1) on average, and k - 1/2 is the middle of its
        # step.
        if (rank := tail * (count + 1)) < 1 - 1e-9:
            return None
        draws = count * DRAWS_FOR_A_REFIT
        return self.ends(self.doubted(experience), (rank - 0.5) / count, draws, generator, refits)

    def _posteriors(self, fixed: Sequence[Factor], drawn: Sequence[Factor]) -> Array:
        """Return a column for each of a block of draws."""
        solver, target, order = self._solver, self._target, [*self._ball.top]
        about: Any = {"targets": [target], "findings": self._findings}
        # With the axis in every table, the order of elimination is that of the plain query.
        count = drawn[0].values.shape[-1]
        factors = [
            *(
                Factor((*nodes, DRAW), np.broadcast_to(it[..., None], (*it.shape, count)))
                for nodes, it in fixed
            ),
            *drawn,
        ]
        product = product_of(factors, [target, DRAW, *order], kept=2)
        (joint,) = solver.tables(solver.improved(solver.job_for(product, Goal.JOINT, **about))) or [
            np.zeros(1)
        ]
        if joint.sum(axis=0).min() > LEAST_SHARE:
            return np.asarray(joint / joint.sum(axis=0))
        size = self.tables[target].size
        layers = Factor((_LAYER, target), np.vstack([np.ones(size), np.eye(size)]))
        logs = [Factor(nodes, np.log(values)) for nodes, values in (layers, *factors)]
        product = product_of(logs, [_LAYER, DRAW, *order], kept=2, in_logs=True)
        (ratios,) = solver.run(solver.improved(solver.job_for(product, Goal.EXPECTATION, **about)))
        return np.exp(ratios[1:])


def _shares(
    solver: Solver,
    target: Node,
    findings: Findings,
    experience: Mapping[Node, Array],
    generator: np.random.Generator,
) -> list[tuple[tuple[Node, int], float]]:
    """Return each row's part of the sum of the states' variances, to first order, largest first."""
    size = solver.network.table(target).size
    sets: Any = range(size if size > 2 else 1)
    if size > MOST_GRADIENTS:  # the mean variance of a random half is a quarter of that sum
        sets = [generator.permutation(size)[: size // 2] for _ in range(MOST_GRADIENTS)]
    sums: dict[Any, Any] = {}
    for states in sets:
        for at, (node, rows, its) in enumerate(
            _variances(solver, target, states, findings, experience)
        ):
            sums[at] = node, rows, its + (sums[at][2] if at in sums else 0)
    total = sum(its.sum() for *_, its in sums.values()) or 1.0
    shares = [
        ((node, row), share)
        for node, rows, its in sums.values()
        for row, share in zip(rows.tolist(), (its / total).tolist())
    ]
    return sorted(shares, key=lambda it: -round(it[1], 12))


def _variances(
    solver: Solver, target: Node, states: Any, findings: Findings, experience: Mapping[Node, Array]
) -> Iterator[tuple[Node, Any, Array]]:
    """Yield for each piece its node, the numbers of its rows that vary, and their variances."""
    _, by_node, known = gradients(solver, target, states, findings, expands=False)
    allowed = {node: [at] for node, at in known.items()}
    for node in solver.network.in_order(by_node.keys() & experience.keys()):
        table: AnyTable = solver.network.table(node)
        for piece, gradient, _ in by_node[node]:
            own, worth = piece.table, worth_in(table, piece, experience[node])
            slopes = np.zeros(own.shape)
            slopes[place_of(own.nodes, known)] = gradient
            slopes, rows = slopes.reshape(own.size, -1), own.values.reshape(own.size, -1)
            moves = (slopes - (rows * slopes).sum(axis=0)) * np.sqrt(rows / (worth + 1))
            variances = (moves**2).sum(axis=0)
            if not table.has_distributions and variances.any():  # its rows move together
                variances *= (moves.sum(axis=1) ** 2).sum() / variances.sum()
            varies = (own.agreeing(allowed) & (worth < np.inf))[piece.own]
            numbers = np.arange(len(experience[node]))[piece.rows]
            yield node, numbers[varies], variances[piece.own][varies]
