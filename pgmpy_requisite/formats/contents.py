"""A model as text and rows of numbers, which is all that the writers need."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import count, filterfalse
from math import prod
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np

from ..ball import Node
from ..decisions import Diagram
from ..decisions.models import Model, blank_rows_in, network_in, rows_of, table_in, without_tables
from ..errors import FileFormatError, InvalidModelError, TooLargeError
from ..network import ROUNDING_IN_FILES, AnyTable, Array
from ..network.graph_order import ancestors_first, parents_first
from ..network.intervals import Range, range_of
from ..network.positions import Point
from ..network.table import stand_in
from ..support.wording import listed, quoted, shortened, visible
from ..warning import FileWarning
from .assembly import Role
from .placing import all_positions, are_chosen
from .remarks import remark_of, remarks_on
from .sizes import left_out
from .table_remarks import Blanks, remark_on, stored_cases

NO_CONTROLS = r"\x00-\x1f\ud800-\udfff"


class Variable(NamedTuple):
    """A node, with a row for each combination of its parents' states if it has its table.

    `may_be_undefined` tells whether a format that has blank rows should use them.
    """

    name: str
    role: Role
    states: list[str]
    parents: list[str]
    rows: Array | None
    description: str
    position: Point | None
    table: AnyTable | None
    ranges: list[Range | None]
    may_be_undefined: bool

    def lines(self) -> Iterator[str]:
        """Yield each row with every digit of its numbers."""
        for row in () if self.rows is None else self.rows:
            yield " ".join(map(repr, row.tolist()))

    @property
    def experience(self) -> Array | None:
        """That of each of `rows`, with NaN where it has none; or None if none has any."""
        return self.table.experience if self.table and self.table.is_expanded else None


class Contents(NamedTuple):
    """What a file holds. `remarked` goes into our comment, and `names` holds each id's name.

    `warnings` tell what other programs will find in the file.
    """

    name: str
    variables: dict[str, Variable]
    remarked: dict[str, Any]
    names: dict[str, str]
    warnings: list[FileWarning]

    @property
    def remark(self) -> str | None:
        """The text of our comment, if the file needs one."""
        return remark_of(self.remarked)

    def with_ids(self, for_nodes: str, for_states: str) -> "Contents":
        """Return the same with a legal id for each name that does not match a format's patterns.

        Our comment holds the names.
        """
        ids = _ids_for([*self.variables], for_nodes)
        variables, state_ids = {}, {}
        for name, variable in self.variables.items():
            states = _ids_for(variable.states, for_states)
            variables[ids[name]] = variable._replace(
                name=ids[name],
                states=[*states.values()],
                parents=[ids[parent] for parent in variable.parents],
            )
            if changed := {id_: state for state, id_ in states.items() if id_ != state}:
                state_ids[name] = changed
        names = {id_: name for name, id_ in ids.items()}
        node_ids = {id_: name for id_, name in names.items() if id_ != name}
        more = {key: its for key, its in (("ids", node_ids), ("state_ids", state_ids)) if its}
        return self._replace(variables=variables, remarked={**self.remarked, **more}, names=names)

    def as_written(
        self, name: str, label_for: Callable[[str], str], rounds: bool = False, sorts: bool = False
    ) -> "Contents":
        """Return the same with the model's name and the labels as a format can hold them.

        Our comment gains whatever that changes. It also gains the positions if the format `rounds`
        them, and the order of the nodes if it `sorts` them. A node with an id and no description
        is labelled with its name.
        """
        variables, descriptions = {}, {}
        for id_, variable in self.variables.items():
            own = self.names[id_]
            label = label_for(variable.description or own * (own != id_)).strip()
            label *= label != id_
            variables[id_] = variable._replace(description=label)
            if label * (label != own) != variable.description:
                descriptions[own] = [label, variable.description]
        is_moved = sorts and [it.name for it in self.parents_first()] != [*variables]
        more = {
            "name": [name, self.name] * (self.name not in ("", name)),
            "descriptions": descriptions,
            "positions": self._changed_positions(rounds),
            "order": [*self.names.values()] * is_moved,
        }
        remarked = {**self.remarked, **{key: its for key, its in more.items() if its}}
        return self._replace(name=name, variables=variables, remarked=remarked)

    def _changed_positions(self, rounds: bool) -> dict[str, list[Any]]:
        """Return the positions that would not be read back, each with whether it is given."""
        if not any(it.position for it in self.variables.values()):
            return {}
        placed = dict[Any, Point](zip(self.variables, self.positions()))
        is_kept = are_chosen({name: it.parents for name, it in self.variables.items()}, placed)
        return {
            self.names[name]: [x, y, bool(variable.position)]
            for (name, variable), (x, y) in zip(self.variables.items(), placed.values())
            if not (is_kept and variable.position) or (rounds and (x % 1 or y % 1))
        }

    def require_lists(self, kind: str, most: int) -> None:
        """Raise `TooLargeError` if a node has more states or parents than a list may have."""
        if nodes := [n for n, it in self.variables.items() if max(map(len, it[2:4])) >= most]:
            raise TooLargeError(
                f"A list in {kind} has fewer than {most:,} names, which is too few for "
                f"{listed(nodes)}.",
                advice="Write XMLBIF (.xmlbif) instead.",
            )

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


def digits(number: float) -> str:
    """Return a number with every digit, and without a point if it is whole."""
    return repr(float(number)).removesuffix(".0")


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
    model: Model, kinds: Collection[str], has_experience: bool, is_own: bool
) -> Contents:
    """Return a model's contents, once its arcs, states and tables have been checked.

    `kinds` names the kinds of table that the format holds by their parameters, and
    `has_experience` tells whether it has a place for that of a plain table. With `is_own`, the
    file is a draft's own, and other programs come second.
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
    sized = {node: table for node, table in tables.items() if roles[node] != "decision"}
    too_large = left_out(network, sized, is_own)
    variables, blanks, compact = {}, {}, defaultdict[str, Any](dict)
    for name, (node, role) in zip(texts_of([*roles]), roles.items()):
        table, rows = tables[node], None
        if table and not table.is_expanded:
            compact[table.kind][name] = remark_on(table)
            rows = None if node in too_large else table.expanded().values.reshape(table.size, -1).T
        elif role != "decision" and not table and node not in too_large:
            size, *sizes = (
                len(it or "1") for it in network.states_of([node, *network.parents[node]])
            )
            filler = np.zeros(1) if role == "value" else stand_in(size)
            rows = np.broadcast_to(filler, (prod(sizes), size))
            blanks[name] = Blanks(filler.tolist(), [], True)._asdict()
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
            [*map(range_of, network.states(node) or ())],
            network.provenance_of(node).pruning != "placeholder",
        )
    cases = {
        name: stored_cases(it.table.worth())
        for name, it in variables.items()
        if it.table and it.table.experience is not None
    }
    exact = {name: its for name, its in cases.items() if "inf" in its}
    origins = {str(node): network.provenance_of(node).stored() for node in roles}
    more = {
        "blank": blanks,
        **compact,
        "too_large": [*map(str, too_large)],
        "experience": {
            name: its
            for name, its in cases.items()
            if name not in exact and not (has_experience and variables[name].experience is not None)
        },
        "exact": exact,
        "provenance": {name: its for name, its in origins.items() if its},
    }
    remarked = {**remarks_on(model), **{key: its for key, its in more.items() if its}}
    unwritten = [node for node in too_large if (it := tables[node]) and it.kind not in kinds]
    warnings = [*_warnings(model, unwritten, is_own)]
    return Contents(network.name, variables, remarked, {name: name for name in variables}, warnings)


def _warnings(model: Model, unwritten: Sequence[Node], is_own: bool) -> Iterator[FileWarning]:
    network = network_in(model)
    tables = network.tables([*filter(network.has_cpd, network.parents)])
    if loose := [table.nodes[0] for table in tables if table.row_error > ROUNDING_IN_FILES]:
        yield FileWarning(
            f"Rows of {listed(loose)} are further from 1 than a file may be, and were rescaled."
        )
    if is_own:
        return
    absent = [f"all of {quoted(node)}" for node in without_tables(model)]
    if blank := shortened([*filter(None, [blank_rows_in(model)]), *absent]):
        yield FileWarning(
            f"These are blank: {blank}. The file keeps them blank for this package. Other programs "
            "find uniform rows there, except Netica, which has blank rows of its own."
        )
    if unwritten:
        yield FileWarning(
            f"The tables of {listed(unwritten)} are too large for a file. A comment holds "
            "their causes or formulas for this package. Other programs can find only "
            "noisy-MAX nodes, and only in XDSL."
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
