"""From what a file declares to a model: the rules that hold in every format."""

from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from math import prod
from typing import Any, Literal

import numpy as np

from ..ball import Node
from ..decisions import Diagram, Utility, timeline_of
from ..decisions.models import Model
from ..errors import FileFormatError, TooLargeError
from ..network import (
    MOST_ENTRIES,
    MOST_PARENTS,
    ROUNDING_IN_FILES,
    ROUNDING_IN_FLOATS,
    ROUNDING_THAT_SHOWS,
    AnyTable,
    Array,
    Mask,
    Network,
    Table,
    row_named,
)
from ..network.any_table import Family
from ..network.graph_order import children_from, parents_first
from ..network.intervals import Range, with_ranges
from ..network.positions import Point, position_in
from ..network.table import stand_in
from ..support.wording import listed, quoted
from ..warning import FileWarning, warn
from .placing import are_chosen
from .remarks import Remarks
from .table_remarks import with_experience

MOST_NODES = 200_000
# A table this small is never left out of a file, so it is read whatever our comment says.
LEAST_LEFT_OUT = MOST_ENTRIES // MOST_NODES
MOST_STATES = 2_000_000  # of all the nodes together
_SEPARATORS, _UNDEFINED = str.maketrans("(),", "   "), ("*", "@undef", "@imposs")

Role = Literal["chance", "decision", "value"]


def too_large(what: str, limit: int) -> TooLargeError:
    """Return the error for a file that has more of something than is allowed."""
    return TooLargeError(f"The file is too large: it has more than {limit:,} {what}.")


class ModelBuilder:
    """Collects the nodes and tables of a file. Its errors name the node but not the line.

    Attributes
    ----------
    normalize
        Whether rows are rescaled however far they are from 1.
    keeps_rows
        Whether a table with rows left out keeps the others, instead of being absent.
    is_product
        Whether the file multiplies its utilities.
    compact
        The tables that the file holds by their parameters.
    """

    def __init__(self, remarks: Remarks, normalize: bool = False, keeps_rows: bool = False) -> None:
        self.remarks, self.normalize, self.keeps_rows = remarks, normalize, keeps_rows
        self.blank: dict[Node, Mask] = {}
        self.compact: dict[Node, AnyTable] = {}
        self.experience: dict[Node, Array] = {}
        self.name, self.is_product = "", False
        self.roles: dict[Node, Role] = {}
        self.states: dict[Node, list[str]] = {}
        self.parents: dict[Node, tuple[Node, ...]] = {}
        self.rows: dict[Node, Array] = {}
        self.descriptions: dict[Node, str] = {}
        self.positions: dict[Node, Point] = {}
        self.ranges: dict[Node, Sequence[Range]] = {}
        self.advice_on_sums = "To rescale such rows, pass normalize=True (or --normalize)."
        self._entries = self._state_count = 0

    def add_node(self, node: str, states: Sequence[Any], role: Role = "chance") -> None:
        """Declare a node. A value node's states, which some formats give it, mean nothing."""
        if node in self.roles:
            raise FileFormatError(f"{quoted(node)} is declared twice.")
        self._state_count += len(states)
        if self._state_count > MOST_STATES:
            raise too_large("states", MOST_STATES)
        if len(self.roles) == MOST_NODES:
            raise too_large("nodes", MOST_NODES)
        self.roles[node] = role
        if role != "value":
            self.states[node] = names = [*map(str, states)]
            if not names or len(set(names)) != len(names):
                raise FileFormatError(
                    f"{quoted(node)} needs states with different names; it has {listed(names)}."
                )

    def describe(self, node: Node, title: str) -> None:
        """Keep a node's title or label, if it says more than the name."""
        if title.strip() and title != node:
            self.descriptions[node] = title

    def place(self, node: Node, position: Any, is_upwards: bool = False) -> None:
        """Keep a node's position, if it is two numbers. `is_upwards` tells which way y runs."""
        if point := position_in(position):
            self.positions[node] = point[0], 0 - point[1] if is_upwards else point[1]

    def entries_of(self, family: Sequence[Node]) -> int:
        """Return the size of a table over these nodes."""
        return prod(len(self.states.get(node, "1")) for node in family)

    def add_parents(
        self, node: Node, parents: Sequence[Node], is_compact: bool = False
    ) -> tuple[int, int]:
        """Declare a node's parents, and return the height and the width of the table to read."""
        for each in (node, *parents):
            if each not in self.roles:
                raise FileFormatError(f"{quoted(each)} is used in a table but never declared.")
        is_repeat = self.roles[node] == "decision" and self.parents.get(node) == tuple(parents)
        if node in self.parents and not is_repeat:
            raise FileFormatError(f"{quoted(node)} has two tables.")
        if len(set(parents)) != len(parents):
            raise FileFormatError(f"{quoted(node)} has a parent twice: {listed(parents)}.")
        if values := [each for each in parents if self.roles[each] == "value"]:
            raise FileFormatError(f"The value node {listed(values)} has a child, {quoted(node)}.")
        self.parents[node] = tuple(parents)
        if self.roles[node] == "decision" or is_compact:
            return 0, 0
        width = len(self.states[node]) if node in self.states else 1
        height = prod(len(self.states[each]) for each in parents[: MOST_PARENTS + 1])
        if self.remarks.is_too_large(node) and (
            height * width > LEAST_LEFT_OUT or len(parents) > MOST_PARENTS
        ):
            return 0, 0
        self._entries += height * width
        if self._entries > MOST_ENTRIES or len(parents) > MOST_PARENTS:
            raise TooLargeError(
                f"The table of {quoted(node)} is too large: a file may hold {MOST_ENTRIES:,} "
                f"entries in all, and a node may have {MOST_PARENTS} parents."
            )
        return height, width

    def add_table(self, node: Node, rows: Array, are_weights: bool = False) -> None:
        """Give a node its table: a row for each combination of parent states, the last fastest."""
        nodes = (node, *self.parents[node])
        try:
            if self.roles[node] == "value":
                _require(np.isfinite(rows[:, 0]), rows[:, 0], "holds {:.6g}")
            else:
                rows = self.distributions(rows, are_weights)
        except BadRowError as error:
            row, fault, advice = error.args
            place = row_named(nodes, [self.states.get(each, ()) for each in nodes], row)
            raise FileFormatError(
                f"The table of {quoted(node)} {fault}{place}.", advice=advice
            ) from None
        self.rows[node] = rows

    def add_unfinished(self, node: Node, rows: Array, blank: Mask) -> None:
        """Give a node the rows of its table that are not `blank`, if such rows are kept."""
        if self.keeps_rows and not blank.all():
            self.add_table(node, np.where(blank[:, np.newaxis], stand_in(rows.shape[1]), rows))
            self.blank[node] = blank

    def add_experience(self, node: Node, text: str) -> None:
        """Note how many cases a node's rows are worth: one number for all, or one for each.

        One that is undefined, or not above 0, is none.
        """
        if node in self.rows and self.roles[node] == "chance" and text.strip("(), \t\n"):
            words = text.translate(_SEPARATORS).split(None, len(self.rows[node]))
            try:
                cases = np.array([np.nan if it in _UNDEFINED else float(it) for it in words])
            except ValueError:
                warn(
                    FileWarning(
                        f"The file's experience for {quoted(node)} fits no rows, and is left out."
                    )
                )
            else:
                self.experience[node] = np.where((cases > 0) & (cases < np.inf), cases, np.nan)

    def distributions(self, rows: Array, are_weights: bool = False) -> Array:
        """Return rows that sum to 1, or raise `BadRowError`."""
        if not rows.min() >= 0:  # a program that takes the others from 1 leaves its rounding
            _require(rows.min(axis=1) >= -ROUNDING_THAT_SHOWS, rows.min(axis=1), "holds {:.6g}")
            rows = np.maximum(rows, 0.0)
        with np.errstate(invalid="ignore", over="ignore"):
            sums = rows.sum(axis=1)
        errors = np.abs(sums - 1)
        if errors.max() <= ROUNDING_IN_FLOATS:
            return rows
        _require(np.isfinite(sums), sums, "sums to {:.6g}")
        if self.normalize:
            rows = np.where(sums[:, np.newaxis] > 0, rows, 1.0)
            sums = rows.sum(axis=1)
        else:
            is_near = sums > 0 if are_weights else errors <= ROUNDING_IN_FILES + ROUNDING_IN_FLOATS
            advice = self.advice_on_sums
            if sum_to_one(rows.reshape(rows.shape[::-1]).T):
                advice = (
                    "The numbers sum to 1 in another order, so the program that wrote them does "
                    "not follow the format, and rescaling would not mend that. Save it as BIF."
                )
            _require(is_near, sums, "sums to {:.6g}, not 1", advice)
        scaled: Array = rows / np.where(errors > ROUNDING_IN_FLOATS, sums, 1.0)[:, np.newaxis]
        return scaled

    def finish(self) -> Model:
        """Return the model."""
        remarks = self.remarks
        if not self.roles:
            raise FileFormatError("The file declares no variable.")
        name_of = {node: remarks.name(node) for node in self.roles}
        if len({*name_of.values()}) < len(name_of):
            raise FileFormatError("The comment of pgmpy-requisite gives two nodes one name.")
        parents = {
            name: tuple(map(name_of.__getitem__, self.parents.get(node, ())))
            for node, name in name_of.items()
        }
        parents_first(parents)
        states = {
            name_of[node]: with_ranges(remarks.states(node, its), self.ranges.get(node, ()))
            for node, its in self.states.items()
        }
        tables, utilities = {}, {}
        for node, name in name_of.items():
            names = [states[parent] for parent in parents[name]]
            if self.roles[node] == "value" and node in self.rows:
                worths = self._rows_of(node).reshape([*map(len, names)])
                utilities[name] = Utility(parents[name], worths, names)
            elif self.roles[node] == "chance":
                family = {each: states[each] for each in (name, *parents[name])}
                if table := self._table_of(node, family):
                    tables[name] = table
        network = Network(parents, children_from(parents), states, tables)
        network.name, network.latents = self.name, remarks.nodes("latents", name_of) or ()
        titles = ((name_of[node], title) for node, title in self.descriptions.items())
        network.descriptions = {name: title for name, title in titles if title != str(name)}
        positions = {name_of[node]: its for node, its in self.positions.items()}
        network.positions = positions if are_chosen(parents, positions) else {}
        decisions, values = (
            [name_of[node] for node, its in self.roles.items() if its == role]
            for role in ("decision", "value")
        )
        model: Model = network
        if decisions or values:
            order = _in_time(parents, decisions, remarks.nodes("decisions", name_of))
            combine = "product" if self.is_product else remarks.combine(self.rows)
            timeline = timeline_of(parents, order, values, combine)
            model = Diagram(network, timeline, utilities, remarks.nodes("deterministic", name_of))
        return model

    def _rows_of(self, node: Node) -> Array:
        """Return a node's rows, with NaN in those that the file or our comment leaves blank."""
        rows, blank = self.rows[node], self.blank.get(node)
        if remarked := self.remarks.blanks(node):
            blank = remarked.among(rows) | (False if blank is None else blank)
        return rows if blank is None else np.where(blank[:, np.newaxis], np.nan, rows)

    def _table_of(self, node: Node, family: Family) -> AnyTable | None:
        names, shape = (*family,), [*map(len, family.values())]
        table = self.compact[node].renamed(names) if node in self.compact else None
        if node in self.rows:
            remarked = self.remarks.blanks(node)
            is_function = remarked is not None and 0 in remarked.stand_in
            table = Table.from_rows(names, self._rows_of(node), shape[1:], is_function)
        if parameters := self.remarks.parameters(node):
            table = parameters.table(family, table)
        is_own = table is not None and table.is_expanded and node in self.experience
        cases = self.experience[node] if is_own else self.remarks.experience(node)
        return table and with_experience(table, cases)


class BadRowError(Exception):
    """Its arguments are the position of a row, what is wrong with it, and any advice."""


def _require(is_good: Any, figures: Array, fault: str, advice: str = "") -> None:
    if not is_good.all():
        row = int(is_good.argmin())
        raise BadRowError(row, fault.format(figures[row]), advice)


def sum_to_one(rows: Array) -> bool:
    """Return whether rows would be read as they are."""
    with np.errstate(all="ignore"):
        return bool(np.abs(rows.sum(axis=1) - 1).max() <= ROUNDING_IN_FILES)


def read_otherwise(builder: ModelBuilder, others: Mapping[Node, Array]) -> list[Node]:
    """Return the nodes whose tables differ in another order, if the whole file fits that too."""
    if not (builder.normalize or all(map(sum_to_one, others.values()))):
        return []
    return [
        n for n, rows in others.items() if abs(rows - builder.rows[n]).max() > ROUNDING_IN_FILES
    ]


def warn_of_agrum(builder: ModelBuilder) -> None:
    """Warn of an XDSL or UAI file from aGrUM, if the order of a table's parents matters in it."""
    if nodes := [node for node in builder.rows if len(builder.parents[node]) > 1]:
        warn(
            FileWarning(
                "This file seems to be from pyAgrum, whose version 3.3 writes this format with "
                "the parents reversed. It was read by the format's rule, so the tables of "
                f"{listed(nodes, 5)} may be wrong.",
                advice="Save it as BIF or XMLBIF instead.",
            )
        )


def _in_time(parents: Any, decisions: list[Node], remarked: list[Node] | None) -> list[Node]:
    """Order decisions by the arcs, and then as we wrote them or else as the file lists them."""
    is_remarked = remarked is not None and set(remarked) == set(decisions)
    listing = remarked if remarked and is_remarked else decisions
    rank = {decision: at for at, decision in enumerate(listing)}
    sorter, order, is_open = TopologicalSorter(parents), [], False
    ready: list[int] = []
    sorter.prepare()
    while sorter.is_active():
        nodes = sorter.get_ready()
        for node in nodes:
            if node in rank:
                heappush(ready, rank[node])
            else:
                sorter.done(node)
        if not nodes:
            is_open |= len(ready) > 1
            order.append(listing[heappop(ready)])
            sorter.done(order[-1])
    if is_open and not is_remarked:
        warn(
            FileWarning(
                "The arcs do not fix the order of the decisions, so the file's order fills the "
                f"gaps: {listed(order)}."
            )
        )
    return order
