"""The graph and the numbers of a pruned model, free of pgmpy."""

from collections.abc import Mapping, Set
from math import prod, sqrt
from numbers import Integral
from typing import Any

import numpy as np

from ..adapter import GaussianView, LinearGaussian
from ..ball import Node
from ..errors import RequisiteError
from ..network import AnyTable, Network, State, Table
from ..network.blanks import allowed_by, given_tables, needed_blanks
from ..network.evidence import Findings, impossible
from ..network.provenance import NO_PROVENANCE, Provenance
from ..network.table import ROW_TOLERANCE, blank_table
from ..sets import RequisiteSets
from ..support.wording import shortened
from ..warning import InputWarning, warn
from .absorption import absorb
from .arc_reversal import Equations, Structure, absorbed_tables

MAX_ENTRIES = 4096
_SUMMED = Provenance(pruning="summed")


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
    states, provenance
        The states of the nodes whose states have changed, and the provenance of each table.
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
        built_in = _guarding_blank_rows(network, sets.probability_nodes, findings)
        self.sliced = roots if absorb_evidence else roots.intersection(built_in)
        self.placeholders = roots - self.sliced
        self.states: dict[Node, list[State]] = {}
        self.provenance: dict[Node, Provenance] = {}
        self._known = {node: findings.observed[node] for node in (*self.sliced, *built_in)}
        self.parents = {
            node: []
            if node in roots
            else [p for p in network.parents[node] if p not in self._known]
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
        network, tables = self.network, {}
        known: dict[Node, Any] = self._known
        # Whether a blank row under a finding without a value is needed shows only in the query.
        unset = {node for node, at in self._findings.observed.items() if at is None}
        open_ = {node for node in self._requisite if not unset.isdisjoint(network.parents[node])}
        others = given_tables(
            network, [n for n in self._requisite if n not in open_], self._findings
        )
        doubtful = network.tables([node for node in self._requisite if node in open_])
        if needed := needed_blanks(network, doubtful, allowed_by(self._findings)):
            warn(
                InputWarning(
                    "Some values of the observed nodes need rows that are blank, so pgmpy's own "
                    f"engines will refuse the pruned model: {shortened([*needed.values()], 10)}.",
                    advice="Fill those rows in, or prune with the values of the findings.",
                )
            )
        for table in (*others, *doubtful):
            node, is_whole = table.nodes[0], known.keys().isdisjoint(table.nodes[1:])
            tables[node] = table if is_whole else table.sliced(known)
            self.provenance[node] = network.provenance_of(node)
            if node in known:
                tables[node] = self._for_one_finding(tables[node], known[node])
        for node in self.placeholders:
            # It is a parent in a requisite table, and that names its states.
            size = len(network.states(node) or ())
            tables[node] = blank_table((node,), [size]) if size > 1 else Table((node,), np.ones(1))
        for node in (
            node for node, table in tables.items() if table.has_blanks and node not in needed
        ):
            own = self.provenance.get(node, NO_PROVENANCE)
            self.provenance[node] = own._replace(pruning="placeholder")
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

    def _for_one_finding(self, table: AnyTable, state: int) -> AnyTable:
        """Return a node's table with only its observed state, and one state for all the others.

        That state has been built into the children's tables, so any other must be refused.
        """
        node, whole = table.nodes[0], table.expanded()
        name = (self.network.states(node) or ())[state]
        self.states[node], rows = [name, f"not {name}"], whole.rows()
        rows = np.column_stack([rows[:, state], np.delete(rows, state, axis=1).sum(axis=1)])
        return whole.with_rows(rows).with_experience(whole.experience)

    def _require_possible(self, table: AnyTable) -> None:
        """Refuse findings that meet a zero, since the new rows for such findings are made up."""
        findings = self._findings
        place: Any = [
            0 if node in self.states else findings.observed.get(node) for node in table.nodes
        ]
        if None not in place and table.is_expanded and not table.expanded().values[tuple(place)]:
            raise impossible(self.network, findings, table.nodes)

    def _absorbed_into(
        self, tables: Mapping[Node, AnyTable], hidden: Set[Node], max_entries: int
    ) -> dict[Node, AnyTable]:
        left = absorbed_tables(tables, hidden, max_entries)
        if any(table.row_error > ROW_TOLERANCE for table in left.values()):
            # Rows that were each a little off 1 have added up to more than pgmpy allows.
            loose = {node for table in tables.values() if table.is_loose for node in table.nodes}
            if not loose.isdisjoint(hidden):
                return self._absorbed_into(tables, {*hidden} - loose, max_entries)
        for node, table in left.items():
            if table is not tables[node]:
                self.provenance[node] = _SUMMED
            self._require_possible(table)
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
        uses: dict[Node, list[LinearGaussian]] = {node: [] for node in self.placeholders}
        for equation in equations.values():
            for node in self.placeholders.intersection(equation.slopes):
                uses[node].append(equation)
        return equations | {
            n: network.placeholder(n, it, values.get(n, 0)) for n, it in uses.items()
        }


def _guarding_blank_rows(network: Network, requisite: Set[Node], findings: Findings) -> list[Node]:
    """Return the observed nodes whose other states would need a blank row."""
    tables = (network.table(node) for node in requisite if network.is_sound(node))
    unfinished = {table.nodes[0]: table for table in tables if table.has_blanks}
    allowed, guarding = allowed_by(findings), []
    for node in (node for node, at in findings.observed.items() if unfinished and at is not None):
        states = allowed.pop(node)
        if any(
            it in unfinished and unfinished[it].blank_rows(allowed) for it in network.children[node]
        ):
            allowed[node] = states
            guarding.append(node)
    return guarding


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
    part = network.part(cut.parents, tables, cut.states)
    part.provenance = cut.provenance
    return part
