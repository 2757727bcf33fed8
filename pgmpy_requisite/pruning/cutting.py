"""The graph and the numbers of a pruned model, free of pgmpy."""

from collections.abc import Mapping, Set
from itertools import filterfalse
from math import prod, sqrt
from numbers import Integral
from typing import Any

import numpy as np

from ..adapter import GaussianView, LinearGaussian
from ..ball import Node
from ..errors import RequisiteError
from ..network import AnyTable, Network, Table
from ..network.blanks import allowed_by, given_tables, needed_blanks
from ..network.evidence import Findings
from ..network.table import ROW_TOLERANCE
from ..sets import RequisiteSets
from ..support.wording import listed, shortened
from ..warning import InputWarning, warn
from .absorption import absorb
from .arc_reversal import Equations, Structure, absorbed_tables

MAX_ENTRIES = 4096


def checked_max_entries(max_entries: Any) -> int:
    """Return the argument `max_entries`, or say what is wrong with it."""
    is_whole = isinstance(max_entries, Integral) or (
        isinstance(max_entries, float) and max_entries.is_integer()
    )
    if isinstance(max_entries, bool) or not is_whole or max_entries < 1:
        raise RequisiteError(f"`max_entries` is a whole number of 1 or more, not {max_entries!r}.")
    return int(max_entries)


class Cut:
    """What is kept of a network. Call one of its methods, for the kind of CPDs that there are.

    That also sums hidden nodes out, if `max_entries` is given, and so changes `parents`.

    Attributes
    ----------
    placeholders, sliced
        The observed nodes whose own CPD is not requisite: those that become roots, and those that
        go into their children's CPDs.
    """

    def __init__(
        self,
        network: Network,
        sets: RequisiteSets,
        findings: Findings,
        absorb_evidence: bool,
        max_entries: int | None,
    ) -> None:
        self.network, self._findings, self._max_entries = network, findings, max_entries
        roots = sets.observations.intersection(findings.observed) - sets.probability_nodes
        self.sliced = roots if absorb_evidence else frozenset()
        self.placeholders = roots - self.sliced
        self.parents = {
            node: []
            if node in roots
            else [p for p in network.parents[node] if p not in self.sliced]
            for node in network.in_order(sets.probability_nodes | self.placeholders)
        }
        self._requisite = [node for node in self.parents if node not in roots]
        self._hidden = sets.probability_nodes.difference(sets.variables, sets.observations)

    @property
    def absorbed(self) -> frozenset[Node]:
        """The hidden nodes that have been summed out."""
        return self._hidden.difference(self.parents)

    def structure(self) -> None:
        """Cut a graph without CPDs. A node whose states are not known counts as having two."""
        if self._max_entries:
            sizes = {node: len(self.network.states(node) or "01") for node in self.parents}
            absorb(self.parents, self._hidden, Structure(sizes), self._max_entries)

    def tables(self) -> dict[Node, AnyTable]:
        """Return the tables of a discrete network."""
        known: dict[Node, Any] = {node: self._findings.observed[node] for node in self.sliced}
        tables = {}
        for table in self._given_tables():
            is_whole = known.keys().isdisjoint(table.nodes)
            tables[table.nodes[0]] = table if is_whole else table.sliced(known)
        for node in self.placeholders:
            # It is a parent in a requisite table, and that names its states.
            size = len(self.network.states(node) or ())
            tables[node] = Table((node,), np.full(size, 1 / size))
        if self._max_entries:
            # Blank rows stay where they are, and so do parameters that make too large a table.
            held = {
                node
                for it in tables.values()
                if it.has_blanks or (not it.is_expanded and prod(it.shape) > self._max_entries)
                for node in it.nodes
            }
            return self._absorbed_into(tables, self._hidden - held, self._max_entries)
        return tables

    def _given_tables(self) -> list[AnyTable]:
        """Return the requisite tables, unless the query is sure to need a blank row."""
        network, findings = self.network, self._findings
        unset = {node for node, at in findings.observed.items() if at is None}
        doubtful = [
            node
            for node in (self._requisite if unset else ())
            if not unset.isdisjoint(network.parents[node]) and network.is_sound(node)
        ]
        certain = [*filterfalse({*doubtful}.__contains__, self._requisite)]
        tables, others = given_tables(network, certain, findings), network.tables(doubtful)
        if others and (blanks := needed_blanks(network, others, allowed_by(findings))):
            warn(
                InputWarning(
                    "Some values of the observed nodes need rows that are blank: "
                    f"{shortened([*blanks.values()], 10)}. pgmpy's engines would use their "
                    "stand-ins."
                )
            )
        return tables + others

    def _absorbed_into(
        self, tables: Mapping[Node, AnyTable], hidden: Set[Node], max_entries: int
    ) -> dict[Node, AnyTable]:
        left = absorbed_tables(tables, hidden, max_entries)
        if any(table.row_error > ROW_TOLERANCE for table in left.values()):
            # Rows that were each a little off 1 have added up to more than pgmpy allows.
            loose = {node for table in tables.values() if table.is_loose for node in table.nodes}
            if not loose.isdisjoint(hidden):
                return self._absorbed_into(tables, {*hidden} - loose, max_entries)
        had = [node for node, table in tables.items() if table.experience is not None]
        if lost := [node for node in had if node not in left or left[node].experience is None]:
            warn(
                InputWarning(
                    f"Summing hidden nodes out loses the experience of {listed(lost)}.",
                    advice="Ask the whole model for the uncertainty of an answer.",
                )
            )
        self.parents = {node: [*left[node].nodes[1:]] for node in self.parents if node in left}
        return left

    def equations(self, values: Mapping[Node, float]) -> dict[Node, LinearGaussian]:
        """Return the equations of a linear Gaussian network, given the observed values."""
        network: GaussianView = self.network  # type: ignore[assignment]
        network.require_cpds(self._requisite)
        equations = {}
        for node in self._requisite:
            intercept, slopes, spread = network.equation(node)
            intercept += sum(slopes[each] * values[each] for each in slopes if each in self.sliced)
            slopes = {each: slope for each, slope in slopes.items() if each not in self.sliced}
            equations[node] = LinearGaussian(intercept, slopes, spread)
        if self._max_entries:
            power = 2 if network.holds_variances else 1
            if network.holds_variances:
                equations = {n: it._replace(spread=sqrt(it.spread)) for n, it in equations.items()}
            absorb(self.parents, self._hidden, Equations(equations), self._max_entries)
            equations = {n: it._replace(spread=it.spread**power) for n, it in equations.items()}
        slopes_on: dict[Node, list[float]] = {node: [] for node in self.placeholders}
        for equation in equations.values():
            for node in self.placeholders.intersection(equation.slopes):
                slopes_on[node].append(equation.slopes[node])
        return equations | {node: network.stand_in(node, its) for node, its in slopes_on.items()}


def pruned_network(
    network: Network,
    sets: RequisiteSets,
    findings: Findings,
    absorb_evidence: bool,
    max_entries: int | None,
) -> Network:
    """Return what `prune` makes of a discrete network or a structure."""
    cut, tables = Cut(network, sets, findings, absorb_evidence, max_entries), {}
    if any(map(network.has_cpd, network.parents)):
        tables = cut.tables()
    else:
        cut.structure()
    return network.part(cut.parents, tables)
