"""What a workbook holds, apart from how it looks."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ...ball import Node
from ...decisions import Diagram
from ...decisions.models import Model, network_in, rows_of, table_in
from ...errors import InvalidModelError, TooLargeError
from ...network import MOST_PARENTS, AnyTable, Array, Table
from ...network.graph_order import ancestors_first, parents_first
from ...network.needed_rows import Pattern, needed_rows, own_rows
from ...network.provenance import Marks
from ...support.wording import listed, quoted, shortened
from .cell_text import distinct, labels_for

FORMAT_VERSION = 4
MOST_ROWS = 10_000
MOST_STATES = 1_000
MOST_CELLS = 2_000_000

# A table without parents has one row, which is found by this heading and label.
NO_PARENTS, ANY_CASE = "Case", "any"
EXPERIENCE, QUESTION, EXACT = "Experience (cases)", "Question", "exact"
HELPER_HEADINGS = ("Sum", "Check", "Needed", "Order", EXPERIENCE, "Notes")


class NeededTables(NamedTuple):
    """What an audit asks for: the needed rows of each needed table of a model.

    It took the `functions` as deterministic, and its caller named those in `deterministic`.
    `questions` has each query's name and words.
    """

    model: Model
    patterns: Mapping[Node, set[Pattern]]
    functions: Collection[Node]
    deterministic: Sequence[Node] | None
    questions: Sequence[tuple[str, str]]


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
    compact
        A table of the node's kind, if that has rows of its own. One `given` column then names them.
    """

    node: Node
    given: list[str]
    columns: list[str]
    labels: list[list[str]]
    patterns: set[Pattern]
    is_function: bool
    compact: AnyTable | None = None

    @property
    def sizes(self) -> list[int]:
        """The number of labels in each of the `given` columns."""
        return [*map(len, self.labels)]

    @property
    def has_judgements(self) -> bool:
        """Whether each row is one number of its own meaning."""
        return self.compact is not None and not self.compact.has_distributions

    def needed(self) -> Any:
        """Return whether each row is needed, the last parent fastest."""
        return needed_rows({pattern or (None,) for pattern in self.patterns}, self.sizes)


class Answer(NamedTuple):
    """The cells of a row as they were typed, or none if all are blank, and those beside it."""

    cells: Sequence[Any] = ()
    note: Any = None
    experience: Any = None


@dataclass
class Book:
    """A model, with the tables that are known so far, and a form for each needed table.

    Attributes
    ----------
    version
        From 2, a row may stand for all the states of a parent. From 3, it may have experience.
        From 4, the workbook records what its sheets came with.
    ranks
        For each node, the place of each needed blank row in the order in which to fill them.
    answers
        For each node, what an expert has put in each row in an earlier round.
    came_with
        For each node, the model's rows as they go out to the expert, each ending in its experience.
    history
        For each node, `Provenance.answers` of the earlier rounds.
    answered
        For each node of a workbook that is read, the rows that were answered in an earlier round.
    unasked
        The tables that no query needed, which only a workbook of version 3 holds.
    formulas
        The needed tables that have no number to ask for.
    """

    model: Model
    forms: list[Form]
    deterministic: Sequence[Node] | None
    questions: Sequence[tuple[str, str]] = ()
    version: int = FORMAT_VERSION
    ranks: dict[Node, dict[int, int]] = field(default_factory=dict)
    answers: dict[Node, dict[int, Answer]] = field(default_factory=dict)
    came_with: dict[Node, Array] = field(default_factory=dict)
    history: dict[Node, Marks] = field(default_factory=dict)
    answered: dict[Node, list[int]] = field(default_factory=dict)
    unasked: dict[Node, AnyTable] = field(default_factory=dict)
    formulas: dict[Node, AnyTable] = field(default_factory=dict)

    def rank(self, blank_rows: Sequence[tuple[Node, int]]) -> None:
        """Note the order in which to fill the blank rows, and put the forms in that order."""
        self.ranks = {}
        open_ = (each for each in blank_rows if not self.answer(*each).cells)
        for rank, (node, row) in enumerate(open_, 1):
            self.ranks.setdefault(node, {})[row] = rank
        place = {node: at for at, node in enumerate(self.ranks)}
        self.forms.sort(key=lambda form: place.get(form.node, len(place)))

    def answer(self, node: Node, row: int) -> Answer:
        """Return what an expert has put in a row."""
        return self.answers.get(node, {}).get(row, Answer())

    def blank_rows(self, form: Form) -> Array:
        """Return NaN for each number of a form, and for each row's experience."""
        return np.full((prod(form.sizes), len(form.columns) + 1), np.nan)

    def known_rows(self, form: Form) -> Array:
        """Return the model's rows for a form, each ending in its experience. A blank one is NaN."""
        table = table_in(self.model, form.node)
        if table is None:
            return self.blank_rows(form)
        table = table.arranged([*network_in(self.model).parents[form.node]])
        rows = table.as_asked(table.rows()) if form.has_judgements else rows_of(self.model, table)
        return np.column_stack([rows, table.worth()])

    def table_of(self, form: Form, rows: Array) -> AnyTable:
        """Return the CPD that has these numbers for a form."""
        if form.compact:
            return form.compact.with_rows(form.compact.as_asked(rows, inverse=True))
        network = network_in(self.model)
        parents = network.parents[form.node]
        sizes = [*map(len, network.states_of(parents))]
        # The audit relied on a function's being one, which uniform stand-ins would undo.
        return Table.from_rows((form.node, *parents), rows, sizes, form.is_function)

    def is_value(self, node: Node) -> bool:
        """Return whether a node's table holds utilities."""
        return isinstance(self.model, Diagram) and node in self.model.timeline.values

    def has_single_numbers(self, form: Form) -> bool:
        """Return whether each row of a form is one number, and no distribution."""
        return self.is_value(form.node) or form.has_judgements

    def least_utility(self) -> float:
        """Return the bound that the way in which values are joined puts on them."""
        is_product = isinstance(self.model, Diagram) and self.model.timeline.is_product
        return 0.0 if is_product else -np.inf


def blank_book(needed: NeededTables) -> Book:
    """Return the workbook for an audit, or say why there can be none."""
    model, network = needed.model, network_in(needed.model)
    parents_first(network.parents)
    book = Book(model, [], needed.deterministic, needed.questions)
    nodes = ancestors_first(network.parents, network.in_order(needed.patterns))
    in_tables = {each for node in nodes for each in (node, *network.parents[node])}
    unknown = [
        n for n in network.in_order(in_tables) if not (network.states(n) or book.is_value(n))
    ]
    if unknown:
        raise InvalidModelError(
            f"A workbook needs the states of {listed(unknown, most=None)}.",
            advice="Pass them to audit, as states={node: [names]}.",
        )
    tables = {node: table_in(model, node) for node in nodes}
    heights = {node: it.height for node, it in tables.items() if it and not it.is_expanded}
    for node, table in tables.items():
        if table and not table.height:
            book.formulas[node] = table.arranged([*network.parents[node]])
    nodes = [node for node in nodes if node not in book.formulas]
    require_limits(book, nodes, heights)
    book.forms = [_form(book, needed, node) for node in nodes]
    book.came_with = {form.node: book.known_rows(form) for form in book.forms}
    return book


def require_limits(book: Book, nodes: Sequence[Node], heights: Mapping[Node, int]) -> None:
    """Raise `TooLargeError`, naming the nodes, if their tables are too large for a workbook.

    `heights` holds the number of rows of each compact table.
    """
    network, cells, faults = network_in(book.model), 0, []
    for node in nodes:
        parents = () if node in heights else network.parents[node]
        rows = heights.get(node) or prod(map(len, network.states_of(parents)))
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
            f"Too large for a workbook: {shortened(faults)}.",
            advice="Give nodes fewer parents or states, or make them noisy-MAX, ranked or "
            "formulas.",
        )


def _form(book: Book, needed: NeededTables, node: Node) -> Form:
    network = network_in(book.model)
    parents = network.parents[node]
    table = table_in(book.model, node)
    compact = table.arranged([*parents]) if table and not table.is_expanded else None
    if compact and not compact.has_distributions:
        labels = labels_for(it.label for it in compact.judgements(network.states, {}))
        patterns: set[Pattern] = {(None,)}
        return Form(node, ["Judgement"], ["Your number"], [labels], patterns, False, compact)
    given = [compact.words.levels[0].title()] if compact else labels_for(parents) or [NO_PARENTS]
    columns = ["Value"] if book.is_value(node) else labels_for(network.states(node) or ())
    if not {*map(str.casefold, (*given, *HELPER_HEADINGS))}.isdisjoint(map(str.casefold, columns)):
        columns = [f"{labels_for([node])[0]} = {label}" for label in columns]
    headings = distinct([*HELPER_HEADINGS, *given, *columns])[len(HELPER_HEADINGS) :]
    form = Form(
        node,
        given=headings[: len(given)],
        columns=headings[len(given) :],
        labels=[*map(labels_for, network.states_of(parents))] or [[ANY_CASE]],
        patterns=needed.patterns[node],
        is_function=node in needed.functions and not book.is_value(node),
        compact=compact,
    )
    if compact:
        texts = (
            ", ".join(f"{network.descriptions.get(n, n)} = {state}" for n, state in given.items())
            for given in (compact.case(at, network.states) for at in range(compact.height))
        )
        form.labels = [labels_for([text or compact.words.label_alone for text in texts])]
        rows = own_rows(compact, parents, form.patterns)
        form.patterns = {(tuple(np.flatnonzero(rows).tolist()),)}
    return form
