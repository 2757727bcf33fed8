"""What a workbook holds, apart from how it looks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ...ball import Node
from ...decisions import Diagram
from ...decisions.models import Model, network_in, rows_of, table_in
from ...errors import InvalidModelError, TooLargeError
from ...network import MOST_PARENTS, Array, NoisyMax, Table
from ...network.graph_order import ancestors_first, parents_first
from ...support.wording import listed, quoted, shortened
from ..asking import Question
from ..needed_rows import Pattern, needed_rows
from ..needs import Needs, in_words
from .cell_text import distinct, labels_for

MOST_ROWS = 10_000
MOST_STATES = 1_000
MOST_CELLS = 2_000_000

# A table without parents has one row, which is found by this heading and label.
NO_PARENTS, ANY_CASE = "Case", "any"
CAUSE, LEAK = "Cause", "none of these"
HELPER_HEADINGS = ("Sum", "Check", "Needed", "Order", "Notes")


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
    causes, absent
        For a noisy-MAX node, the positions of each row's parent and state but for the leak's, and
        the position of its weakest state. It has one `given` column, which names the cause.
    """

    node: Node
    given: list[str]
    columns: list[str]
    labels: list[list[str]]
    patterns: set[Pattern]
    is_function: bool
    causes: Sequence[Sequence[int]] | None = None
    absent: int = 0

    @property
    def sizes(self) -> list[int]:
        """The number of labels in each of the `given` columns."""
        return [*map(len, self.labels)]

    def needed(self) -> Any:
        """Return whether each row is needed, the last parent fastest."""
        return needed_rows({pattern or (None,) for pattern in self.patterns}, self.sizes)


class Answer(NamedTuple):
    """The cells of a row as they were typed, or none if all are blank, and its note."""

    cells: Sequence[Any] = ()
    note: Any = None


@dataclass
class Book:
    """A model, with the tables that are known so far, and a form for each needed table.

    Attributes
    ----------
    allows_any
        Whether a row may stand for all the states of a parent, as from version 2.
    ranks
        For each node, the place of each needed blank row in the order in which to fill them.
    answers
        For each node, what an expert has put in each row in an earlier round.
    """

    model: Model
    forms: list[Form]
    deterministic: Sequence[Node] | None
    questions: Sequence[tuple[str, str]] = ()
    allows_any: bool = True
    ranks: dict[Node, dict[int, int]] = field(default_factory=dict)
    answers: dict[Node, dict[int, Answer]] = field(default_factory=dict)

    def rank(self, questions: Sequence[Question]) -> None:
        """Note the order in which to fill the blank rows."""
        self.ranks = {}
        open_ = (it for it in questions if not self.answer(it.node, it.row).cells)
        for rank, question in enumerate(open_, 1):
            self.ranks.setdefault(question.node, {})[question.row] = rank

    def answer(self, node: Node, row: int) -> Answer:
        """Return what an expert has put in a row."""
        return self.answers.get(node, {}).get(row, Answer())

    def known_rows(self, form: Form) -> Array:
        """Return the numbers that the model has for a form, and NaN where it has none."""
        table = table_in(self.model, form.node)
        if table is None:
            return np.full((prod(form.sizes), len(form.columns)), np.nan)
        return rows_of(self.model, table.arranged([*network_in(self.model).parents[form.node]]))

    def table_of(self, form: Form, rows: Array) -> Table:
        """Return the CPD that has these numbers for a form."""
        network = network_in(self.model)
        nodes = (form.node, *network.parents[form.node])
        shape = [*map(len, network.states_of(nodes))]
        if form.causes is None:
            # The audit relied on a function's being one, which uniform stand-ins would undo.
            return Table.from_rows(nodes, rows, shape[1:], form.is_function)
        causes = [(nodes[1 + parent], state) for parent, state in form.causes]
        return NoisyMax(nodes, shape, causes, rows, form.absent)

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
    tables = {node: table_in(model, node) for node in nodes}
    causes = {node: it.height for node, it in tables.items() if isinstance(it, NoisyMax)}
    require_limits(book, nodes, causes)
    book.forms = [_form(book, needs, node) for node in nodes]
    return book


def require_limits(book: Book, nodes: Sequence[Node], causes: Mapping[Node, int]) -> None:
    """Raise `TooLargeError`, naming the nodes, if their tables are too large for a workbook.

    `causes` holds the number of rows of each noisy-MAX node.
    """
    network, cells, faults = network_in(book.model), 0, []
    for node in nodes:
        parents = () if node in causes else network.parents[node]
        rows = causes.get(node) or prod(map(len, network.states_of(parents)))
        states = len(network.states(node) or "1")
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
            f"Too large for a workbook: {shortened(faults)}. Give nodes fewer parents or states, "
            "or make them noisy-MAX."
        )


def _form(book: Book, needs: Needs, node: Node) -> Form:
    network = network_in(book.model)
    parents = network.parents[node]
    table = table_in(book.model, node)
    noisy = table.arranged([*parents]) if isinstance(table, NoisyMax) else None
    given = [CAUSE] if noisy else labels_for(parents) or [NO_PARENTS]
    columns = ["Value"] if book.is_value(node) else labels_for(network.states(node) or ())
    if not {*map(str.casefold, (*given, *HELPER_HEADINGS))}.isdisjoint(map(str.casefold, columns)):
        columns = [f"{labels_for([node])[0]} = {label}" for label in columns]
    headings = distinct([*HELPER_HEADINGS, *given, *columns])[len(HELPER_HEADINGS) :]
    form = Form(
        node,
        given=headings[: len(given)],
        columns=headings[len(given) :],
        labels=[*map(labels_for, network.states_of(parents))] or [[ANY_CASE]],
        patterns=needs.patterns[node],
        is_function=needs.is_deterministic(node) and not book.is_value(node),
    )
    if noisy:
        texts = [
            f"{network.descriptions.get(parent, parent)} = {(network.states(parent) or ())[state]}"
            for parent, state in noisy.causes
        ]
        form.labels = [labels_for([*texts, LEAK])]
        form.patterns = {(tuple(np.flatnonzero(needs.rows(noisy)).tolist()),)}
        form.causes = [(noisy.nodes.index(parent) - 1, state) for parent, state in noisy.causes]
        form.absent = noisy.absent
    return form
