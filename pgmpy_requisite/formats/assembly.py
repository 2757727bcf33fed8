"""From what a file declares to a model: the rules that hold in every format."""

import json
from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from itertools import combinations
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
from ..network.evidence import Findings
from ..network.graph_order import children_from, parents_first, with_ancestors
from ..network.intervals import Range, range_of, with_ranges
from ..network.positions import Point, position_in
from ..network.table import stand_in
from ..solving import Solver
from ..solving.posterior import posterior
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
    impossible
        The rows that have a stand-in because the file says that they cannot occur.
    """

    def __init__(self, remarks: Remarks, normalize: bool = False, keeps_rows: bool = False) -> None:
        self.remarks, self.normalize, self.keeps_rows = remarks, normalize, keeps_rows
        self.blank: dict[Node, Mask] = {}
        self.impossible: dict[Node, Mask] = {}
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
        is_suspect = self.roles[node] == "chance" and np.isnan(rows[:, 0]).any()
        if is_suspect and (blank := np.isnan(rows).all(axis=1)).any():
            self.add_unfinished(node, rows, np.asarray(blank))  # as pgmpy saves our blank rows
            return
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
        if self.remarks.blanks(node) or (self.keeps_rows and not blank.all()):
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
        self._blank_rows_that_can_occur()
        name_of = {node: remarks.name(node) for node in self.roles}
        order = remarks.nodes("order", {node: node for node in name_of}) or ()
        name_of = {node: name_of[node] for node in (*order, *name_of)}
        if len({*name_of.values()}) < len(name_of):
            raise FileFormatError("The comment of pgmpy-requisite gives two nodes one name.")
        parents = {
            name: tuple(map(name_of.__getitem__, self.parents.get(node, ())))
            for node, name in name_of.items()
        }
        parents_first(parents)
        states = {
            name_of[node]: _with_levels(remarks.states(node, its), self.ranges.get(node, ()))
            for node, its in self.states.items()
        }
        tables, utilities = {}, {}
        for node, name in name_of.items():
            names = [states[parent] for parent in parents[name]]
            if self._is_absent(node):
                continue
            if self.roles[node] == "value" and node in self.rows:
                worths = self._rows_of(node).reshape([*map(len, names)])
                utilities[name] = Utility(parents[name], worths, names)
            elif self.roles[node] == "chance":
                family = {each: states[each] for each in (name, *parents[name])}
                if table := self._table_of(node, family):
                    tables[name] = table
        network = Network(parents, children_from(parents), states, tables)
        network.name = remarks.model_name(self.name)
        network.latents = remarks.nodes("latents", name_of) or ()
        texts = {n: remarks.description(n, self.descriptions.get(n, "")) for n in name_of}
        network.descriptions = {name_of[node]: text for node, text in texts.items() if text}
        placed = remarks.positions(self.positions, name_of)
        positions = {name_of[node]: its for node, its in placed.items()}
        is_chosen = remarks.has_positions or are_chosen(parents, positions)
        network.positions = positions if is_chosen else {}
        origins = {name: remarks.provenance(n) for n, name in name_of.items()}
        network.provenance = {name: its for name, its in origins.items() if its}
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

    def _blank_rows_that_can_occur(self) -> None:
        """Take the stand-ins from the rows that the file wrongly marks as impossible."""
        if not self.impossible:
            return
        parents = {node: self.parents.get(node, ()) for node in self.states}
        parents_first(parents)
        tables = {}
        for node, states in self.states.items():
            if self.roles[node] == "decision" or node not in self.rows or node in self.blank:
                parents[node], tables[node] = (), Table((node,), stand_in(len(states)))
            else:
                sizes = [len(self.states[each]) for each in parents[node]]
                tables[node] = Table.from_rows((node, *parents[node]), self.rows[node], sizes)
        solver = Solver(Network(parents, children_from(parents), self.states, tables))
        for node, marked in self.impossible.items():
            given = [*self.parents[node]]
            chances = posterior(solver, given, Findings()).ravel() if given else np.ones(1)
            if (is_wrong := marked & (chances > 0)).any():
                self.blank[node] = is_wrong | self.blank.get(node, False)
        warn(
            FileWarning(
                f"The tables of {listed(self.impossible)} mark some rows as impossible. Those that "
                "can occur after all are blank. The others are uniform, or worth 0."
            )
        )

    def _is_absent(self, node: Node) -> bool:
        """Return whether a node's table holds only the stand-ins that we wrote in place of none."""
        remarked = self.remarks.blanks(node)
        is_suspect = remarked and remarked.is_absent and node in self.rows
        return bool(is_suspect and np.isnan(self._rows_of(node)).all())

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
        cases = self.remarks.experience(node)
        if table and table.is_expanded and node in self.experience:
            own = self.experience[node]  # the format has no word for exact, so the comment adds it
            fits = cases is not None and (len(cases) == len(own) or 1 in (len(cases), len(own)))
            cases = np.where(np.isnan(own) & (cases == np.inf), np.inf, own) if fits else own
        return table and with_experience(table, cases)


def _with_levels(states: list[Any], levels: Sequence[Range]) -> list[Any]:
    """Return states with a file's ranges. One that has the same ends already keeps its own."""
    own = ((range_of(state) or ())[:2] for state in states)
    return with_ranges(states, [None if ends == it[:2] else it for ends, it in zip(own, levels)])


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


def with_parents_reversed(builder: ModelBuilder) -> dict[Node, Array]:
    """Return the tables that differ if their first parent runs fastest, as pyAgrum writes them."""
    turned = {}
    for node, rows in builder.rows.items():
        sizes = [len(builder.states[each]) for each in builder.parents[node]]
        other = rows.reshape(*reversed(sizes), -1).T.reshape(rows.shape[::-1]).T
        if not np.array_equal(other, rows):
            turned[node] = other
    return turned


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
        _require_one_order(parents, order)
    return order


def _require_one_order(parents: Any, decisions: list[Node]) -> None:
    """Refuse two decisions that no path orders, unless the same is known when each is taken."""
    before = {it: with_ancestors(parents, [it]).intersection(decisions) for it in decisions}
    known = {it: {p for d in before[it] for p in parents[d]} - before.keys() for it in decisions}
    for first, second in combinations(decisions, 2):
        if first not in before[second] and known[first] != known[second]:
            listing = json.dumps({"decisions": [*map(str, decisions)]})
            raise FileFormatError(
                f"The arcs do not say whether {quoted(first)} is decided before {quoted(second)} "
                "or after it, and that changes what is known when each is taken.",
                advice="Draw an arc from the earlier to the later. Or give their order on a line "
                f"of its own, in a comment that says: pgmpy-requisite remarks 1: {listing}",
            )
