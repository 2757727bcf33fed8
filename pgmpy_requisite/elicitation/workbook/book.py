"""What a workbook holds, apart from how it looks."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np

from ...ball import Node
from ...decisions import Diagram
from ...decisions.models import Model, network_in
from ...errors import InvalidModelError, TooLargeError
from ...network import MOST_PARENTS
from ...network.graph_order import ancestors_first, parents_first
from ...support.wording import listed, quoted, shortened
from ..needed_rows import Pattern, needed_rows
from ..needs import Needs, in_words
from .cell_text import distinct, labels_for

MOST_ROWS = 10_000
MOST_STATES = 1_000
MOST_CELLS = 2_000_000

# A table without parents has one row, which is found by this heading and label.
NO_PARENTS, ANY_CASE = "Case", "any"
HELPER_HEADINGS = ("Sum", "Check", "Needed", "Notes")


@dataclass
class Form:
    """The sheet for one table.

    Attributes
    ----------
    given, columns
        The headings of the parents' columns, and of the columns to fill.
    labels
        For each of `given`, the text for each state.
    patterns
        The rows that are needed.
    is_function
        Whether the audit took the node as deterministic.
    """

    node: Node
    given: list[str]
    columns: list[str]
    labels: list[list[str]]
    patterns: set[Pattern]
    is_function: bool

    @property
    def sizes(self) -> list[int]:
        """The number of labels in each of the `given` columns."""
        return [*map(len, self.labels)]

    def needed(self) -> Any:
        """Return whether each row is needed, the last parent fastest."""
        return needed_rows({pattern or (None,) for pattern in self.patterns}, self.sizes)


@dataclass
class Book:
    """A model, with the tables that are known so far, and a form for each needed table."""

    model: Model
    forms: list[Form]
    deterministic: Sequence[Node] | None
    questions: Sequence[tuple[str, str]] = ()

    def is_value(self, node: Node) -> bool:
        """Return whether a node's table holds utilities."""
        return isinstance(self.model, Diagram) and node in self.model.timeline.values

    def least_utility(self) -> float:
        """Return the bound that the way in which values are joined puts on them."""
        is_product = isinstance(self.model, Diagram) and self.model.timeline.is_product
        return 0.0 if is_product else -np.inf


def blank_book(model: Model, needs: Needs, deterministic: Sequence[Node] | None) -> Book:
    """Return the workbook for an audit, or say why there can be none."""
    network = network_in(model)
    parents_first(network.parents)
    book = Book(
        model, [], deterministic, [(name, in_words(needs, name)) for name in needs.questions]
    )
    nodes = ancestors_first(network.parents, network.in_order(needs.tables))
    in_tables = {each for node in nodes for each in (node, *network.parents[node])}
    unknown = [
        n for n in network.in_order(in_tables) if not (network.states(n) or book.is_value(n))
    ]
    if unknown:
        raise InvalidModelError(
            f"A workbook needs the states of {listed(unknown, most=None)}. Pass them to audit, "
            "as states={node: [names]}."
        )
    require_limits(book, nodes)
    book.forms = [_form(book, needs, node) for node in nodes]
    return book


def require_limits(book: Book, nodes: Sequence[Node]) -> None:
    """Raise `TooLargeError`, naming the nodes, if their tables are too large for a workbook."""
    network, cells, faults = network_in(book.model), 0, []
    for node in nodes:
        parents = network.parents[node]
        rows, states = prod(map(len, network.states_of(parents))), len(network.states(node) or "1")
        cells += rows * (states + len(parents))
        for count, most, noun in (
            (rows, MOST_ROWS, "rows"),
            (states, MOST_STATES, "states"),
            (len(parents), MOST_PARENTS, "parents"),
        ):
            if count > most:
                faults.append(f"{quoted(node)} has {count:,} {noun} (the limit is {most:,})")
    if not faults and cells > MOST_CELLS:
        faults.append(f"the tables have {cells:,} cells in all (the limit is {MOST_CELLS:,})")
    if faults:
        raise TooLargeError(
            f"Too large for a workbook: {shortened(faults)}. Give nodes fewer parents or states."
        )


def _form(book: Book, needs: Needs, node: Node) -> Form:
    network = network_in(book.model)
    parents = network.parents[node]
    given = labels_for(parents) or [NO_PARENTS]
    columns = ["Value"] if book.is_value(node) else labels_for(network.states(node) or ())
    if not {*map(str.casefold, (*given, *HELPER_HEADINGS))}.isdisjoint(map(str.casefold, columns)):
        columns = [f"{labels_for([node])[0]} = {label}" for label in columns]
    headings = distinct([*HELPER_HEADINGS, *given, *columns])[len(HELPER_HEADINGS) :]
    return Form(
        node,
        given=headings[: len(given)],
        columns=headings[len(given) :],
        labels=[*map(labels_for, network.states_of(parents))] or [[ANY_CASE]],
        patterns=needs.patterns[node],
        is_function=needs.is_deterministic(node) and not book.is_value(node),
    )
