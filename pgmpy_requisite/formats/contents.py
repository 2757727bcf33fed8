"""A model as text and rows of numbers, which is all that the writers need."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count, filterfalse
from math import prod
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np

from ..ball import Node
from ..decisions import Diagram
from ..decisions.models import Model, blank_rows_in, network_in, rows_of, table_in
from ..errors import FileFormatError, InvalidModelError
from ..network import MOST_ENTRIES, MOST_PARENTS, ROUNDING_IN_FILES, AnyTable, Array, Network
from ..network.graph_order import ancestors_first, parents_first
from ..network.positions import Point
from ..network.table import stand_in
from ..support.wording import listed, quoted, shortened, visible
from ..warning import FileWarning, warn
from .assembly import LEAST_LEFT_OUT, Role
from .placing import all_positions
from .remarks import remark_of, remarks_on
from .table_remarks import Blanks, remark_on, stored_experience

NO_CONTROLS = r"\x00-\x1f\ud800-\udfff"


class Variable(NamedTuple):
    """A node, with a row for each combination of its parents' states if it has its table."""

    name: str
    role: Role
    states: list[str]
    parents: list[str]
    rows: Array | None
    description: str
    position: Point | None
    table: AnyTable | None

    def lines(self) -> Iterator[str]:
        """Yield each row with every digit of its numbers."""
        for row in () if self.rows is None else self.rows:
            yield " ".join(map(repr, row.tolist()))

    @property
    def experience(self) -> Array | None:
        """That of each of `rows`, with NaN where it has none; or None if none has any."""
        return self.table.experience if self.table and self.table.is_expanded else None


class Contents(NamedTuple):
    """What a file holds. `remarked` goes into our comment, and `names` holds each id's name."""

    name: str
    variables: dict[str, Variable]
    remarked: dict[str, Any]
    names: dict[str, str]

    @property
    def remark(self) -> str | None:
        """The text of our comment, if the file needs one."""
        return remark_of(self.remarked)

    def with_ids(self, for_nodes: str, for_states: str) -> "Contents":
        """Return the same with a legal id for each name that does not match a format's patterns.

        Our comment holds the names, and a node's is also its label if it has no description.
        """
        ids = _ids_for([*self.variables], for_nodes)
        variables, state_ids = {}, {}
        for name, variable in self.variables.items():
            states = _ids_for(variable.states, for_states)
            variables[ids[name]] = variable._replace(
                name=ids[name],
                states=[*states.values()],
                parents=[ids[parent] for parent in variable.parents],
                description=variable.description or (name if name != ids[name] else ""),
            )
            if changed := {id_: state for state, id_ in states.items() if id_ != state}:
                state_ids[name] = changed
        names = {id_: name for name, id_ in ids.items()}
        node_ids = {id_: name for id_, name in names.items() if id_ != name}
        more = {key: its for key, its in (("ids", node_ids), ("state_ids", state_ids)) if its}
        return Contents(self.name, variables, {**self.remarked, **more}, names)

    def parents_first(self) -> list[Variable]:
        """Return the nodes, each after its parents and otherwise in their order."""
        parents: Any = {name: each.parents for name, each in self.variables.items()}
        return [self.variables[str(name)] for name in ancestors_first(parents, [*parents])]

    def require_names(self, kind: str, for_nodes: str, for_states: str) -> None:
        """Raise an error for the names that do not match a format's patterns."""
        is_node, is_state = re.compile(for_nodes).fullmatch, re.compile(for_states).fullmatch
        faults = [quoted(name) for name in self.variables if not is_node(name)]
        faults += [
            f"{quoted(state)} (a state of {quoted(name)})"
            for name, variable in self.variables.items()
            for state in variable.states
            if not is_state(state)
        ]
        if faults:
            advice = "Rename them." if kind == "XMLBIF" else "Write XMLBIF (.xmlbif) instead."
            raise FileFormatError(
                f"{kind} cannot hold the names {shortened(faults, 10)}.", advice=advice
            )

    def positions(self) -> list[Point]:
        """Return a position for each node, even if the model gives it none."""
        parents: Any = {name: each.parents for name, each in self.variables.items()}
        given = {name: each.position for name, each in self.variables.items() if each.position}
        return [*map(all_positions(parents, given).__getitem__, parents)]

    def identifier(self) -> str:
        """Return the model's name for a format in which it is a bare word."""
        word = re.sub(r"\W", "_", self.name, flags=re.ASCII)
        return word if word[:1].isalpha() else f"model{word}"


def one_line(description: str) -> str:
    """Return a description without the characters that would break a line or an XML file."""
    return visible(" ".join(description.split()))


def _ids_for(names: Sequence[str], pattern: str) -> dict[str, str]:
    """Return a different id for each name: the name itself, if it matches the pattern."""
    is_legal = re.compile(pattern).fullmatch
    ids = {name: name for name in names}
    taken, numbers = set(filter(is_legal, names)), count(2)
    for name in filterfalse(is_legal, names):
        ascii_only = normalize("NFKD", name).encode("ascii", "ignore").decode()
        stem = re.sub(r"\W+", "_", ascii_only).strip("_")[:22]
        id_ = stem = stem if is_legal(stem) else f"x{stem}"
        while id_ in taken:
            id_ = f"{stem}_{next(numbers)}"
        ids[name] = id_
        taken.add(id_)
    return ids


def contents_of(
    model: Model, kinds: Collection[str] = (), has_experience: bool = False
) -> Contents:
    """Return a model's contents, once its arcs, states and tables have been checked.

    `kinds` names the kinds of table that the format holds by their parameters, and
    `has_experience` tells whether it has a place for that of a plain table.
    """
    network = network_in(model)
    parents_first(network.parents)
    roles: dict[Any, Role] = dict.fromkeys(network.parents, "chance")
    if isinstance(model, Diagram):
        roles.update(dict.fromkeys(model.timeline.decisions, "decision"))
        roles.update(dict.fromkeys(model.timeline.values, "value"))
    if not roles:
        raise InvalidModelError("The model has no node.")
    if unknown := [n for n, role in roles.items() if role != "value" and not network.states(n)]:
        advice = "A bare structure can be written as a .csv of arcs."
        if isinstance(model, Diagram):
            advice = "Name them with set_states, or for a decision, set_options."
        elif any(map(network.has_cpd, roles)):
            advice = "Name them, as in Draft(model, states={node: [names]}), and write that."
        raise InvalidModelError(
            "A model file needs the states of every node, and nothing names those of "
            f"{listed(unknown)}.",
            advice=advice,
        )
    tables = {node: table_in(model, node) for node in roles}
    too_large = _too_large(network, tables, [n for n in roles if roles[n] != "decision"])
    variables, blanks, compact = {}, {}, defaultdict[str, Any](dict)
    for name, (node, role) in zip(texts_of([*roles]), roles.items()):
        table, rows = tables[node], None
        if table and not table.is_expanded:
            compact[table.kind][name] = remark_on(table)
            rows = None if node in too_large else table.expanded().values.reshape(table.size, -1).T
        elif table:
            rows = rows_of(model, table)
            if table.has_blanks:
                filler = np.zeros(1) if role == "value" else stand_in(table.size, table.is_function)
                blanks[name] = Blanks.of(rows, filler)._asdict()
                rows = np.where(np.isnan(rows), filler, rows)
        variables[name] = Variable(
            name,
            role,
            texts_of(network.states(node) or ()),
            # In the order of the table's axes, so that they read back so.
            [*map(str, table.nodes[1:] if table else network.parents[node])],
            rows,
            network.descriptions.get(node, ""),
            network.positions.get(node),
            table,
        )
    _warn_of_changes(model, [n for n in too_large if (it := tables[n]) and it.kind not in kinds])
    cases = {
        name: stored_experience(table)
        for name, (*_, table) in variables.items()
        if table and table.experience is not None and not (has_experience and table.is_expanded)
    }
    more = {"blank": blanks, **compact, "too_large": [*map(str, too_large)], "experience": cases}
    remarked = {**remarks_on(model), **{key: its for key, its in more.items() if its}}
    return Contents(network.name, variables, remarked, {name: name for name in variables})


def _too_large(
    network: Network, tables: Mapping[Node, AnyTable | None], nodes: Sequence[Node]
) -> dict[Node, None]:
    """Return the nodes whose expanded or absent table would take a file past its limits."""
    entries = {
        node: prod(len(its or "1") for its in network.states_of([node, *network.parents[node]]))
        for node in nodes
    }
    can_go = [node for node in nodes if not (it := tables[node]) or not it.is_expanded]
    total, found = sum(entries.values()), dict[Node, None]()
    for node in sorted(can_go, key=entries.__getitem__, reverse=True):
        is_over = total > MOST_ENTRIES and entries[node] > LEAST_LEFT_OUT
        if is_over or len(network.parents[node]) > MOST_PARENTS:
            total, found[node] = total - entries[node], None
    return found


def _warn_of_changes(model: Model, unwritten: Sequence[Node]) -> None:
    network = network_in(model)
    tables = network.tables([*filter(network.has_cpd, network.parents)])
    if loose := [table.nodes[0] for table in tables if table.row_error > ROUNDING_IN_FILES]:
        warn(
            FileWarning(
                f"Rows of {listed(loose)} are further from 1 than a file may be, and were rescaled."
            )
        )
    if blank := blank_rows_in(model):
        warn(
            FileWarning(
                f"Blank rows were written as stand-ins: {blank}. A comment keeps them blank for "
                "this package, but other programs will take them as given."
            )
        )
    if unwritten:
        warn(
            FileWarning(
                f"The tables of {listed(unwritten)} are too large for a file. A comment holds "
                "their causes or formulas for this package. Other programs can find only "
                "noisy-MAX nodes, and only in XDSL."
            )
        )


def texts_of(names: Sequence[Any]) -> list[str]:
    """Return the text of each name, unless two would be written alike."""
    seen: dict[str, Any] = {}
    for name in names:
        if str(name) in seen:
            raise FileFormatError(
                f"A file cannot tell {quoted(seen[str(name)])} from {quoted(name)}.",
                advice="Rename one.",
            )
        seen[str(name)] = name
    return [*seen]
