"""The result of an audit: what is needed, what is absent, and how many numbers that is."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple

from ..adapter.signatures import (
    Nodes,
)
from ..ball import Node
from ..decisions import Diagram
from ..decisions.models import Model, network_in, snapshot
from ..network.graph_order import ancestors_first
from ..support.display import Displayed
from ..support.labels import index_of, objects
from ..support.text_files import FilePath
from ..support.wording import counted, shortened
from .needed_rows import count_rows
from .needs import Needs
from .workbook import blank_book, write_workbook

if TYPE_CHECKING:
    import pandas as pd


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


class Audit(Displayed):
    """Which tables, rows and findings are needed, as returned by `audit`.

    It describes the model as it was when it was audited.

    Attributes
    ----------
    missing : list
        The nodes whose table is needed and absent, parents first.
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
        has_table = diagram.has_table if diagram else network.has_cpd
        self._entries = {
            node: Entry(
                node in needs.tables,
                has_table(node),
                needs.tables.get(node, []),
                *_parameters(needs, node, node in values),
            )
            for node in network.in_order(network.parents.keys() - decisions)
        }
        absent = {node for node in needs.tables if not has_table(node)}
        self.missing = ancestors_first(network.parents, network.in_order(absent))
        entries = self._entries.values()
        self.parameters = _total(each.parameters for each in entries)
        self.needed_parameters = _total(each.needed_parameters for each in entries if each.needed)
        # Later edits of the model must not show in the workbook, whose rows these needs chose.
        self._model = snapshot(model, needs.tables)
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

        ``needed`` and ``present`` tell of its table, and ``needed_by`` lists the queries or
        decisions that need it. ``parameters`` counts the free numbers: one fewer than the states
        for each row of a CPD, and one for each row of a utility. ``needed_parameters`` counts
        those of the needed rows. Both are empty where states are unknown.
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

    def to_excel(self, path: FilePath, overwrite: bool = False) -> None:
        """Write a workbook in which an expert can fill in the needed tables.

        `read_workbook` makes a model of it.

        Parameters
        ----------
        path : str or path
            It must end in ``.xlsx``.
        overwrite : bool, default False
            Replace the file if it exists. Otherwise that is a ``FileExistsError``.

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
        write_workbook(blank_book(self._model, self._needs, self._deterministic), path, overwrite)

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
    values = audit._model.timeline.values if isinstance(audit._model, Diagram) else ()
    return AuditRecord(audit._entries, audit._needs, values, audit._summary())


def _parameters(needs: Needs, node: Node, is_value: bool) -> tuple[int | None, int | None]:
    network = needs.network
    states = network.states_of([*network.parents[node], *[node] * (not is_value)])
    if None in states:
        return None, None
    sizes = [*map(len, states)]
    in_a_row = 1 if is_value else sizes.pop() - 1
    rows = count_rows(needs.patterns.get(node, set()), sizes)
    return in_a_row * prod(sizes), None if rows is None else in_a_row * rows


def _total(counts: Iterable[int | None]) -> int | None:
    known = list(counts)
    return None if None in known else sum(filter(None, known))
