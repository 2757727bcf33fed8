"""The tables that some columns can inform, as one vector of entries, and the rule for it."""

from collections.abc import Collection, Iterator, Mapping
from copy import copy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..ball import Node
from ..network import AnyTable, Array, Mask, Network, Table
from ..network.any_table import Piece
from ..network.blanks import table_or_blank
from ..network.evidence import Findings
from ..network.graph_order import ancestors_first
from ..network.relevance import roll_ball
from ..solving.probabilities import Ranks
from ..solving.products import Factor, sliced
from .settings import Settings

# The tails of a ranked node underflow, but no expert has ruled them out.
SMALLEST_DERIVED = 1e-30


class Part(NamedTuple):
    """A factor of a node's CPD. Unless it is a link, its entries lie in the vector from `start`."""

    node: Node
    factor: Factor
    start: int = -1
    piece: Piece | None = None

    def columns_in(self, entries: NDArray[Any]) -> NDArray[Any]:
        """Return a view of its entries, with a column for each row of its piece."""
        values = self.factor.values
        return entries[self.start : self.start + values.size].reshape(len(values), -1)


class ParameterVector:
    """The factors of the nodes that have a column, and of their ancestors.

    Attributes
    ----------
    columns
        The nodes with a column and with more than one state.
    tables
        Each node's table as the prior, parents first.
    learned
        The nodes whose rows may change.
    parts
        Their factors, parents first.
    first
        The entries that were given. A blank row has even chances.
    is_blank, is_free
        For each entry, whether its row is blank, and whether it may change.
    worth
        For each entry, how many cases its row is worth before learning.
    """

    def __init__(
        self,
        network: Network,
        columns: Collection[Node],
        nodes: Collection[Node],
        settings: Settings,
    ) -> None:
        self.network = network.part(network.parents, {})
        self.network.provenance = {}  # which would keep the cases of every earlier learning
        self.columns = [n for n, its in zip(columns, network.states_of(columns)) if len(its) > 1]
        ball = roll_ball(network, (), Findings(dict.fromkeys(self.columns)), (), True)
        self.tables = {
            node: _as_prior(network, node)
            for node in ancestors_first(network.parents, network.in_order(ball.top))
            if len(network.states(node) or ()) > 1
        }
        self.learned = {
            n for n in nodes if n in self.tables and _can_learn(self.tables[n], settings)
        }
        self.parts = self._laid_out()
        size = sum(part.factor.values.size for part, _ in self.pieces())
        self.first, self.worth = np.zeros(size), np.zeros(size)
        self.is_blank, self.is_free = np.zeros(size, bool), np.zeros(size, bool)
        self._row_of, rows = np.zeros(size, np.intp), 0
        for part, piece in self.pieces():
            table, given = self.tables[part.node], piece.table.rows().T
            is_blank = np.isnan(given[0])
            part.columns_in(self.first)[:] = np.where(is_blank, 1, given)
            part.columns_in(self.is_blank)[:] = is_blank
            part.columns_in(self._row_of)[:] = rows + np.arange(len(is_blank))
            rows += len(is_blank)
            if table.height:
                stated = np.nan if table.experience is None else table.experience[piece.rows]
                part.columns_in(self.worth)[:, piece.own] = stated
            if part.node in self.learned:
                part.columns_in(self.is_free)[:, piece.own] = True
        otherwise = np.where(
            self.is_blank, settings.prior * self.sums(self.first), settings.experience
        )
        self.worth = np.where(np.isnan(self.worth), otherwise, self.worth)
        self.is_free &= self.is_blank if settings.holds_given_rows else self.worth < np.inf
        self.first = self.normalised(self.first)
        self._start_from(self.first, np.where(self.is_free, self.worth, 0))

    def _start_from(self, first: Array, worth: Array) -> None:
        self.first, self._worth, self._prior_counts = first, worth, worth * first

    def with_prior(self, first: Array, worth: Array) -> "ParameterVector":
        """Return the same vector with other given entries, which are worth so many cases."""
        other = copy(self)
        other._start_from(first, np.where(self.is_free, worth, 0))
        return other

    def _laid_out(self) -> list[Part]:
        ranks, parts, start = Ranks(self.network), [], 0
        for node, table in self.tables.items():
            pieces, links, _ = ranks.factors_of(table, None)
            own = [Part(node, _factor_of(link)) for link in links if link.size > 1]
            for piece in pieces:
                own.append(Part(node, _factor_of(piece.table), start, piece))
                start += piece.table.values.size
            parents = {it.factor.nodes[0]: it.factor.nodes[1:] for it in own}
            outside = {each: () for its in parents.values() for each in its}
            turn = {n: at for at, n in enumerate(ancestors_first(outside | parents, [*parents]))}
            parts += sorted(own, key=lambda it: turn[it.factor.nodes[0]])
        return parts

    def pieces(self) -> Iterator[tuple[Part, Piece]]:
        """Yield the parts that lie in the vector, each with its piece."""
        return ((part, part.piece) for part in self.parts if part.piece)

    def sums(self, entries: Array) -> Array:
        """Return, for each entry, the sum of its row."""
        return np.asarray(np.bincount(self._row_of, entries), np.float64)[self._row_of]

    def normalised(self, entries: Array) -> Array:
        """Return the entries with rows that sum to 1."""
        return entries / self.sums(entries)

    def given(self, counts: Array) -> Array:
        """Return (worth * row + counts) / (worth + their sum) for each row that is free."""
        sums = self.sums(counts)
        is_moved = self.is_free & (sums > 0)
        weights = self._prior_counts + counts
        return np.divide(weights, self._worth + sums, out=self.first.copy(), where=is_moved)

    def log_prior(self, entries: Array) -> float:
        """Return what the objective loses by leaving the given rows: 0 or less."""
        has_weight = self._prior_counts > 0
        with np.errstate(divide="ignore"):
            logs = np.log(entries[has_weight] / self.first[has_weight])
        return float((self._prior_counts[has_weight] * logs).sum())

    def cases_by_row(self, counts: Array) -> dict[Node, Array]:
        """Return how many cases each row of each learned table has. A fixed row has none."""
        cases = self.by_row(self.sums(counts) * self.is_free)
        return {node: its[:, 0] for node, its in cases.items()}

    def tables_given(
        self, counts: Array, cases: Mapping[Node, Array], fills_unseen: bool
    ) -> dict[Node, AnyTable]:
        """Return the tables that have any `cases_by_row`, with their new rows and experience."""
        total = (self._worth + self.sums(counts)) * self.is_free
        new, worth, tables = self.by_row(self.given(counts)), self.by_row(total), {}
        for node, its in cases.items():
            table, rows, experience = self.tables[node], new[node], worth[node][:, 0].copy()
            if not its.all():
                is_new = (its > 0) | table.blank_mask() if fills_unseen else its > 0
                rows = np.where(is_new[:, np.newaxis], rows, table.rows())
                experience = np.where(experience > 0, experience, table.worth())
            if its.any():
                tables[node] = table.with_rows(rows).with_experience(experience)
        return tables

    def by_row(self, entries: Array, nodes: Collection[Node] | None = None) -> dict[Node, Array]:
        """Return numbers of the vector as the rows of some tables, by default the learned ones."""
        nodes = self.learned if nodes is None else nodes
        rows = {n: np.empty((it.height, it.size)) for n, it in self.tables.items() if n in nodes}
        for part, piece in self.pieces():
            if part.node in rows:
                rows[part.node][piece.rows] = part.columns_in(entries).T[piece.own]
        return rows

    def with_rows(self, entries: Array, rows: Mapping[Node, Array]) -> Array:
        """Return the entries with these rows of some tables. One number may stand for a row."""
        entries = entries.copy()
        for part, piece in self.pieces():
            if part.node in rows:
                part.columns_in(entries)[:, piece.own] = rows[part.node][piece.rows].T
        return entries

    def entries_of(self, nodes: Collection[Node]) -> Mask:
        """Return which entries belong to these nodes."""
        found = np.zeros(len(self.first), bool)
        for part, _ in self.pieces():
            part.columns_in(found)[:] = part.node in nodes
        return found


def _can_learn(table: AnyTable, settings: Settings) -> bool:
    """Return whether learning may change any row of a table. An exact row stays."""
    if settings.holds_given_rows or table.has_blanks or not table.height:
        return table.has_blanks
    return bool(
        (np.nan_to_num(table.worth(), nan=settings.experience, posinf=np.inf) < np.inf).any()
    )


def _factor_of(table: Table) -> Factor:
    return sliced(table.nodes, table.values, {})


def _as_prior(network: Network, node: Node) -> AnyTable:
    table = table_or_blank(network, node)
    if table.has_distributions or not table.height:
        return table
    plain = table.distributions()
    floored = plain.with_rows(np.maximum(plain.rows(), SMALLEST_DERIVED))
    return floored.with_experience(plain.experience)
