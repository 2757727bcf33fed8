"""The result of an audit: what is needed, what is absent, and how many numbers that is."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple

from ..adapter.signatures import (
    Nodes,
)
from ..ball import Node
from ..decisions import Diagram
from ..decisions.models import Model, has_table, network_in, snapshot, table_in, values_in
from ..errors import RequisiteError
from ..formats.workbook import NeededTables, blank_book, write_workbook
from ..network.graph_order import ancestors_first
from ..network.needed_rows import count_rows
from ..support.caching import cached_property
from ..support.display import Displayed
from ..support.labels import index_of, objects
from ..support.text_files import FilePath
from ..support.wording import counted, quoted, shortened
from .asking import BlankRow, blank_rows_of
from .needs import Needs, in_words

if TYPE_CHECKING:
    import pandas as pd

LEAST_NUMBERS_OF_A_LARGE_TABLE = 8


class Entry(NamedTuple):
    """What the audit says of one table."""

    needed: bool
    present: bool
    needed_by: list[Any]
    parameters: int | None
    needed_parameters: int | None

    @staticmethod
    def headings() -> tuple[str, ...]:
        """Return the headings for `cells`."""
        return "needed table", "present", "parameters", "needed by"

    def cells(self, node: Node) -> tuple[Any, ...]:
        """Return the entry of a needed table as a person would read it."""
        counts = ("?" if n is None else f"{n:,}" for n in (self.needed_parameters, self.parameters))
        users = shortened([*map(str, self.needed_by)], 4)
        return node, "yes" if self.present else "NO", " of ".join(counts), users


class Shortcut(NamedTuple):
    """How many numbers a table takes as each kind."""

    table: int
    noisy_max: int
    ranked: int
    formula: int = 0

    @staticmethod
    def headings() -> tuple[str, ...]:
        """Return the headings for a node and then these."""
        return "large blank table", "numbers", "as noisy-MAX", "as ranked", "as a formula"


class Audit(Displayed):
    """Which tables, rows and findings are needed, as returned by `audit`.

    It describes the model as it was when it was audited.

    Attributes
    ----------
    missing : list
        The nodes whose table is needed and is absent, or has a needed row blank; parents first.
    parameters, needed_parameters : int or None
        The totals of those columns of `cpds`, or None if unknown states leave them open.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> rq.audit(rq.example_model("asia"), rq.Query("lung", {"smoke": "yes"}))
    <Audit: 1 of 8 tables needed, 0 missing; 1 of 18 parameters>
    """

    def __init__(self, model: Model, needs: Needs, deterministic: Nodes | None = None) -> None:
        network = needs.network
        diagram = model if isinstance(model, Diagram) else None
        values, decisions = (
            (diagram.timeline.values, diagram.timeline.decisions) if diagram else ((), ())
        )
        # Later edits of the model must not show in the workbook, whose rows these needs chose.
        # It keeps the other tables too, and the chances of the blank rows can depend on them.
        self._model = snapshot(model, {*needs.tables, *filter(network.is_sound, network.parents)})
        tables = {node: table_in(self._model, node) for node in needs.tables}
        absent = {
            node
            for node, table in tables.items()
            if not has_table(model, node)
            or (table and table.has_blanks and needs.blank_rows(table).any())
        }
        self._entries = {
            node: Entry(
                node in needs.tables,
                has_table(model, node) and node not in absent,
                needs.tables.get(node, []),
                *_parameters(needs, node, node in values),
            )
            for node in network.in_order(network.parents.keys() - decisions)
        }
        self.missing = ancestors_first(network.parents, network.in_order(absent))
        entries = self._entries.values()
        self.parameters = _total(each.parameters for each in entries)
        self.needed_parameters = _total(each.needed_parameters for each in entries if each.needed)
        self._needs = replace(
            needs,
            network=network_in(self._model),
            is_deterministic=frozenset(filter(needs.is_deterministic, needs.tables)).__contains__,
            tables=dict(needs.tables),
        )
        self._deterministic = None if deterministic is None else network.nodes_named(deterministic)

    @property
    def cpds(self) -> pd.DataFrame:
        """A row for each chance or value node.

        ``needed`` and ``present`` tell of its table, which is not present while a needed row is
        blank. ``needed_by`` lists the queries or decisions that need it. ``parameters`` counts the
        free numbers: one fewer than the states for each row of a CPD or cause of a noisy-MAX node,
        one for each row of a utility, one more than its parents for a ranked node, and none for a
        formula. ``needed_parameters`` counts those of the needed rows. Both are empty where states
        are unknown.
        """
        import pandas as pd

        columns = list(zip(*self._entries.values())) or [()] * len(Entry._fields)
        needed, present, needed_by, *counts = columns
        arrays = [pd.array(needed, bool), pd.array(present, bool), objects(map(list, needed_by))]
        for each in counts:
            fits = max(filter(None, each), default=0) < 2**63
            arrays.append(pd.array(each, "Int64") if fits else objects(each))
        return pd.DataFrame(dict(zip(Entry._fields, arrays)), index_of(self._entries, "node"))

    @property
    def observations(self) -> pd.DataFrame:
        """A row for each node that is ever observed, with ``needed`` and ``needed_by``."""
        import pandas as pd

        users = self._needs.findings
        return pd.DataFrame(
            {
                "needed": pd.array([bool(its) for its in users.values()], bool),
                "needed_by": objects(map(list, users.values())),
            },
            index_of(users, "node"),
        )

    @property
    def rows(self) -> pd.DataFrame:
        """The needed rows that are blank, in the order in which to ask for them.

        ``given`` is a dict of the parents' states; for a noisy-MAX node it is one cause, or empty
        for the leak, and for a ranked node ``{parent: "(weight)"}``, or empty for the variance.
        ``weight`` is the probability of those states given a query's evidence. ``influence`` is
        that times how far an answer can move with the node's state, and gives the order; where it
        is tied, rows nearer a queried node come first. Both take all that is blank as uniform, and
        of several queries the largest counts. Tables whose states are not known are left out.
        """
        import pandas as pd

        found = self._blank_rows
        return pd.DataFrame(
            {
                "node": pd.Series(objects(each.node for each in found), dtype=object),
                "given": pd.Series(objects({**each.given} for each in found), dtype=object),
                "weight": pd.Series([each.weight for each in found], dtype=float),
                "influence": pd.Series([each.influence for each in found], dtype=float),
            }
        )

    @property
    def noisy_max_savings(self) -> dict[Node, int]:
        """How many fewer parameters each large needed table would take as noisy-MAX.

        A table is large if it has three parents or more, and noisy-MAX would at least halve it.
        """
        network, savings = self._needs.network, {}
        for node, entry in self._entries.items():
            own, *others = network.states_of([node, *network.parents[node]])
            if entry.needed and entry.parameters and own and len(others) > 2:
                as_causes = _as_causes(own, others)
                if 2 * as_causes <= entry.parameters and not self._needs.is_deterministic(node):
                    savings[node] = entry.parameters - as_causes
        return dict(sorted(savings.items(), key=lambda pair: -pair[1]))

    @property
    def shortcuts(self) -> pd.DataFrame:
        """How many numbers each large table with needed blanks takes, and would as another kind.

        The columns are ``table``, ``noisy_max``, ``ranked`` and ``formula``. A table is large if it
        has two parents or more, and its needed rows take eight numbers or more.
        """
        import pandas as pd

        found = shortcuts_of(self)
        return pd.DataFrame([*found.values()], index_of(found, "node"), Shortcut._fields)

    @cached_property
    def _blank_rows(self) -> list[BlankRow]:
        return blank_rows_of(self._model, self._needs, self.missing)

    def to_excel(self, path: FilePath, overwrite: bool = False, *, update: bool = False) -> None:
        """Write a workbook in which an expert can fill in the needed tables.

        `read_workbook` makes a model of it.

        Parameters
        ----------
        path : str or path
            It must end in ``.xlsx``.
        overwrite : bool, default False
            Replace the file if it exists. Otherwise that is a ``FileExistsError``.
        update : bool, default False
            Make the file the next round of the workbook that it holds. That keeps the expert's
            numbers, notes and own sheets.

        Raises
        ------
        InvalidModelError
            If the states of a needed table are not known, or the arcs form a cycle.
        TooLargeError
            If a needed table has more than 10,000 rows. Nothing has been written.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import pgmpy_requisite as rq
        >>> report = rq.audit(rq.example_model("asia"), rq.Query("lung"))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     report.to_excel(pathlib.Path(folder, "asia.xlsx"))
        """
        if overwrite and update:
            raise RequisiteError("A workbook is either overwritten or updated, not both.")
        needs = self._needs
        needed = NeededTables(
            self._model,
            {node: needs.patterns[node] for node in needs.tables},
            {*filter(needs.is_deterministic, needs.tables)},
            self._deterministic,
            [(name, in_words(needs, name)) for name in needs.questions],
        )
        book = blank_book(needed)
        write_workbook(
            book, [(it.node, it.row) for it in self._blank_rows], path, overwrite, update
        )

    def _summary(self) -> str:
        text = (
            f"{len(self._needs.tables):,} of {counted(len(self._entries), 'table')} needed, "
            f"{len(self.missing):,} missing"
        )
        if self.parameters is not None and self.needed_parameters is not None:
            text += f"; {self.needed_parameters:,} of {counted(self.parameters, 'parameter')}"
        return text

    def __repr__(self) -> str:
        return f"<Audit: {self._summary()}>"


class AuditRecord(NamedTuple):
    """What pictures and commands show of an audit. `values` are the value nodes of a diagram."""

    entries: Mapping[Node, Entry]
    needs: Needs
    values: Collection[Node]
    summary: str


def record_of(audit: Audit) -> AuditRecord:
    """Return the record behind an audit."""
    return AuditRecord(audit._entries, audit._needs, values_in(audit._model), audit._summary())


def ranked_rows_of(audit: Audit) -> list[BlankRow]:
    """Return `Audit.rows` without pandas."""
    return audit._blank_rows


def shortcuts_of(audit: Audit) -> dict[Node, Shortcut]:
    """Return `Audit.shortcuts` without pandas."""
    network, found = audit._needs.network, {}
    for node in audit.missing:
        own, *others = network.states_of([node, *network.parents[node]])
        numbers = audit._entries[node].needed_parameters or 0
        is_plain = not network.has_cpd(node) or network.table(node).is_expanded
        if own and is_plain and len(others) > 1 and numbers >= LEAST_NUMBERS_OF_A_LARGE_TABLE:
            found[node] = Shortcut(numbers, _as_causes(own, others), len(others) + 1)
    return dict(sorted(found.items(), key=lambda pair: -pair[1].table))


def _as_causes(states: Sequence[Any], of_parents: Iterable[Sequence[Any]]) -> int:
    return (len(states) - 1) * (1 + sum(len(its) - 1 for its in of_parents))


def advice_on_causes(audit: Audit) -> str:
    """Return the sentence on what noisy-MAX would save on other tables than those, or nothing."""
    savings, shown = audit.noisy_max_savings, shortcuts_of(audit)
    parts = [f"{saved:,} on {quoted(node)}" for node, saved in savings.items() if node not in shown]
    return f"Noisy-MAX would save this many numbers: {shortened(parts, 8)}." if parts else ""


def _parameters(needs: Needs, node: Node, is_value: bool) -> tuple[int | None, int | None]:
    network = needs.network
    states = network.states_of([*network.parents[node], *[node] * (not is_value)])
    if None in states:
        return None, None
    sizes = [*map(len, states)]
    in_a_row = 1 if is_value else sizes.pop() - 1
    if network.is_sound(node) and not (table := network.table(node)).is_expanded:
        in_a_row = in_a_row if table.has_distributions else 1
        return in_a_row * table.height, in_a_row * int(needs.rows(table).sum())
    rows = count_rows(needs.patterns.get(node, set()), sizes)
    return in_a_row * prod(sizes), None if rows is None else in_a_row * rows


def _total(counts: Iterable[int | None]) -> int | None:
    known = list(counts)
    return None if None in known else sum(filter(None, known))
