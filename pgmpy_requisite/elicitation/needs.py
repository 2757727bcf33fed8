"""The union of what many queries need, or of what a decision problem needs."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..ball import Node
from ..decisions import Diagram
from ..errors import RequisiteError
from ..network import AnyTable, Mask, Network
from ..network.blanks import allowed_by
from ..network.evidence import Findings, intervene, read_findings, require_unobserved
from ..network.needed_rows import Pattern, own_rows
from ..network.relevance import ball_for, deterministic_test, requisite_findings
from ..support.wording import listed, quoted, shortened
from .queries import Query


@dataclass
class Needs:
    """What is needed, and by what.

    Attributes
    ----------
    tables
        For each node whose table is needed, the names of the queries or decisions that need it.
    findings
        The same for each node that is ever observed. The list is empty if none needs it.
    patterns
        For each node in `tables`, the rows that are needed, over its parents in the graph's order.
    questions
        Each query's name and targets, and the nodes that it observes always, and optionally.
    contexts
        The findings of each query, or a decision problem's under the name ``"now"``.
    """

    network: Network
    is_deterministic: Callable[[Node], bool]
    tables: dict[Node, list[Any]] = field(default_factory=lambda: defaultdict(list))
    findings: dict[Node, list[Any]] = field(default_factory=lambda: defaultdict(list))
    patterns: dict[Node, set[Pattern]] = field(default_factory=lambda: defaultdict(set))
    questions: dict[str, tuple[list[Node], Findings, list[Node]]] = field(default_factory=dict)
    contexts: dict[Any, Findings] = field(default_factory=dict)
    _whole: set[Node] = field(default_factory=set)

    def add_rows(self, nodes: Iterable[Node], findings: Findings) -> None:
        """Note the rows of these tables that agree with the findings."""
        open_ = [node for node in nodes if node not in self._whole]
        allowed = allowed_by(findings) if open_ else {}
        for node in open_:
            pattern = tuple(map(allowed.get, self.network.parents[node]))
            if any(pattern):
                self.patterns[node].add(pattern)
            else:
                self.patterns[node] = {pattern}
                self._whole.add(node)

    def rows(self, table: AnyTable) -> Mask:
        """Return which of a table's own rows are needed."""
        node = table.nodes[0]
        return own_rows(table, self.network.parents[node], self.patterns.get(node, ()))

    def blank_rows(self, table: AnyTable) -> Mask:
        """Return which of those are blank."""
        blank: Mask = self.rows(table) & table.blank_mask()
        return blank


def needs_of_queries(network: Network, queries: Sequence[Query], deterministic: Any) -> Needs:
    """Roll one ball for each query."""
    needs = Needs(network, deterministic_test(network, deterministic))
    ever_observed: set[Node] = set()
    for at, query in enumerate(queries, 1):
        name = f"Query {at}" if query.name is None else str(query.name)
        if name in needs.questions:
            raise RequisiteError(f"Two queries are named {quoted(name)}; give each its own name.")
        try:
            targets, findings, optional = needs.questions[name] = _checked(network, query)
        except RequisiteError as error:
            error.revise(place=name)
            raise
        # An optional finding passes the ball as if unobserved and bounces it as if observed,
        # which gives the union over all the subsets that may be entered.
        ball = ball_for(network, findings, needs.is_deterministic)
        ball.bouncing = bouncing = {*findings.weights, *optional}
        ball.roll(targets)
        for node in ball.top:
            needs.tables[node].append(name)
        reached = requisite_findings(ball, findings)
        for node in {*reached, *filter(ball.top.__contains__, optional)} if optional else reached:
            needs.findings[node].append(name)
        needs.add_rows(ball.top, findings)
        needs.contexts[name] = findings
        ever_observed.update(findings.observed, bouncing)
    needs.findings = {node: needs.findings[node] for node in network.in_order(ever_observed)}
    return needs


def _checked(network: Network, query: Query) -> tuple[list[Node], Findings, list[Node]]:
    targets = network.targets_named(query.variables)
    findings = read_findings(network, query.evidence, None, targets)
    observed, optional = network.nodes_named(query.observed), network.nodes_named(query.optional)
    if twice := [
        node for node in observed if node in findings.observed or node in findings.weights
    ]:
        raise RequisiteError(f"{listed(twice)} is in both `evidence` and `observed`.")
    findings.observed.update(dict.fromkeys(observed))
    intervene(network, query.do, findings)
    if twice := [node for node in optional if node in findings.observed]:
        raise RequisiteError(f"{listed(twice)} cannot be both always observed and optional.")
    require_unobserved(targets, findings)
    return targets, findings, optional


def needs_of_diagram(diagram: Diagram, findings: Findings) -> Needs:
    """Read Algorithm 3's marks. What is needed at a decision is needed at all before it."""
    report, network = diagram.report(findings), diagram.network
    needs = Needs(network, deterministic_test(network, diagram.deterministic))
    seen = {*diagram.timeline.known_from, *findings.observed, *findings.weights}
    needs.findings = {node: [] for node in network.in_order(seen.difference(report))}
    for name, sets in [("now", report.now), *report.items()]:
        for node in sets.probability_nodes:
            needs.tables[node].append(name)
        for node in sets.observations & needs.findings.keys():
            needs.findings[node].append(name)
    needs.add_rows(needs.tables, findings)
    needs.contexts["now"] = findings
    return needs


def in_words(needs: Needs, name: str) -> str:
    """Return a query as an expert would read it."""
    targets, findings, optional = needs.questions[name]
    allowed, given = allowed_by(findings), []
    for node in (*findings.observed, *findings.weights):
        states = needs.network.states(node) or ()
        values = " or ".join(str(states[at]) for at in allowed.get(node, ()))
        if node in findings.intervened:
            given.append(f"{node} set to {values}" if values else f"{node} set")
        else:
            given.append(f"{node} = {values}" if values else str(node))
    text = shortened([*map(str, targets)], 8)
    if given:
        text += f", given {shortened(given, 8)}"
    return f"{text}, with or without {shortened([*map(str, optional)], 8)}" if optional else text
