"""A model as text and rows of numbers, which is all that the writers need."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from ..decisions import Diagram
from ..decisions.models import Model, network_in, rows_of
from ..errors import FileFormatError, InvalidModelError
from ..network import ROUNDING_IN_FILES, Array
from ..network.graph_order import parents_first
from ..support.wording import listed, quoted, shortened
from .assembly import Role
from .remarks import remark_on

NO_CONTROLS = r"\x00-\x1f\ud800-\udfff"


class Variable(NamedTuple):
    """A node, with a row for each combination of its parents' states if it has its table."""

    name: str
    role: Role
    states: list[str]
    parents: list[str]
    rows: Array | None

    def lines(self) -> Iterator[str]:
        """Yield each row with every digit of its numbers."""
        for row in () if self.rows is None else self.rows:
            yield " ".join(map(repr, row.tolist()))


class Contents(NamedTuple):
    """What a file holds."""

    name: str
    variables: dict[str, Variable]
    remark: str | None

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
            raise FileFormatError(f"{kind} cannot hold the names {shortened(faults, 10)}. {advice}")

    def positions(self) -> list[tuple[int, int]]:
        """Return a place for each node, below its parents, so that editors do not pile them."""
        level: dict[Any, int] = {}
        for node in parents_first({name: each.parents for name, each in self.variables.items()}):
            level[node] = 1 + max(
                map(level.__getitem__, self.variables[str(node)].parents), default=-1
            )
        columns = defaultdict[int, Iterator[int]](count)
        return [(30 + 130 * next(columns[level[n]]), 30 + 100 * level[n]) for n in self.variables]

    def identifier(self) -> str:
        """Return the model's name for a format in which it is a bare word."""
        word = re.sub(r"\W", "_", self.name, flags=re.ASCII)
        return word if word[:1].isalpha() else f"model{word}"


def contents_of(model: Model) -> Contents:
    """Return a model's contents, once its arcs, states and tables have been checked."""
    network = network_in(model)
    parents_first(network.parents)
    roles: dict[Any, Role] = dict.fromkeys(network.parents, "chance")
    if isinstance(model, Diagram):
        roles.update(dict.fromkeys(model.timeline.decisions, "decision"))
        roles.update(dict.fromkeys(model.timeline.values, "value"))
    if not roles:
        raise InvalidModelError("The model has no node.")
    if unknown := [n for n, role in roles.items() if role != "value" and not network.states(n)]:
        raise InvalidModelError(
            f"A model file needs the states of every node, and nothing names those of "
            f"{listed(unknown)}. A bare structure can be written as a .csv of arcs."
        )
    variables = {}
    for name, (node, role) in zip(texts_of([*roles]), roles.items()):
        parents = table_parents(model, node)
        variables[name] = Variable(
            name,
            role,
            texts_of(network.states(node) or ()),
            [*map(str, parents)],
            rows_of(model, node, parents),
        )
    tables = network.tables([*filter(network.has_cpd, network.parents)])
    if loose := [t.nodes[0] for t in tables if abs(t.values.sum(0) - 1).max() > ROUNDING_IN_FILES]:
        warnings.warn(
            f"Rows of {listed(loose)} are further from 1 than a file may be, and were rescaled.",
            stacklevel=4,
        )
    return Contents(network.name, variables, remark_on(model))


def table_parents(model: Model, node: Any) -> Sequence[Any]:
    """Return a node's parents in the order of its table's axes, so that they read back so."""
    network = network_in(model)
    if isinstance(model, Diagram) and node in model.utilities:
        return model.utilities[node].parents
    return network.table(node).nodes[1:] if network.has_cpd(node) else [*network.parents[node]]


def texts_of(names: Sequence[Any]) -> list[str]:
    """Return the text of each name, unless two would be written alike."""
    seen: dict[str, Any] = {}
    for name in names:
        if str(name) in seen:
            raise FileFormatError(
                f"A file cannot tell {quoted(seen[str(name)])} from {quoted(name)}. Rename one."
            )
        seen[str(name)] = name
    return [*seen]
