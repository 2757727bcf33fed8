"""The one rule for when a query needs a row that nobody has given.

A row is needed if its table is requisite and its parents' states agree with the findings.
"""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ..ball import Node
from ..errors import MissingCPDError
from ..support.wording import counted, listed, quoted, shortened
from .any_table import Allowed, AnyTable
from .evidence import Findings
from .network import Network
from .table import blank_table

ROWS_NAMED, TABLES_NAMED = 4, 10


def table_or_blank(network: Network, node: Node) -> AnyTable:
    """Return a node's table, even if all its rows are blank."""
    if network.has_cpd(node):
        return network.table(node)
    nodes = (node, *network.parents[node])
    return blank_table(nodes, [*map(len, network.states_of(nodes))])


def allowed_by(findings: Findings) -> dict[Node, tuple[int, ...]]:
    """Return the positions of the states that the findings leave to each node."""
    allowed: dict[Node, tuple[int, ...]] = {
        node: (at,) for node, at in findings.observed.items() if at is not None
    }
    for node, weights in findings.weights.items():
        if weights:
            allowed[node] = tuple(np.flatnonzero(np.all(weights, axis=0)).tolist())
    return allowed


def blank_rows_in_words(network: Network, table: AnyTable, rows: Sequence[int]) -> str:
    """Return ``'Flu' where 'Age'='child'; 'Age'='adult'``."""
    parts = [table.row_in_words(row, network.states) for row in rows[:ROWS_NAMED]]
    more = [f"{counted(len(rows) - ROWS_NAMED, 'more row')}"] * (len(rows) > ROWS_NAMED)
    return f"{quoted(table.nodes[0])} ({'; '.join(parts + more)})"


def needed_blanks(
    network: Network, tables: Sequence[AnyTable], allowed: Allowed
) -> dict[Node, str]:
    """Return, in words, the blank rows that are needed of each of these requisite tables."""
    rows = [(table, table.blank_rows(allowed)) for table in tables if table.has_blanks]
    return {it.nodes[0]: blank_rows_in_words(network, it, its) for it, its in rows if its}


def blanks_error(blanks: Mapping[Node, str], absent: Sequence[Node] = ()) -> MissingCPDError:
    """Return the error for needed rows that are blank, and needed tables that are absent."""
    also = f" It also needs the whole of {listed(absent)}." if absent else ""
    return MissingCPDError(
        f"The answer needs rows that are still blank: {shortened([*blanks.values()], TABLES_NAMED)}"
        f".{also} Fill them in; bounds() tells what an answer can be until then.",
        [*blanks, *absent],
    )


def _require_no_placeholder(network: Network, lacking: Collection[Node]) -> None:
    """Raise `MissingCPDError` if rows that a query lacks were left blank by pruning."""
    if nodes := [node for node in lacking if network.provenance_of(node).pruning == "placeholder"]:
        raise MissingCPDError(
            f"The answer needs the CPDs of {listed(nodes)}, which are only placeholders in this "
            "pruned model.",
            lacking,
            advice="A pruned model answers only its own query, with its findings. For anything "
            "else, such as the probability of those findings, ask the whole model.",
        )


def given_tables(network: Network, nodes: Collection[Node], findings: Findings) -> list[AnyTable]:
    """Return the tables of requisite nodes, or raise `MissingCPDError` if a needed row is blank."""
    try:
        tables, fault = network.tables(nodes), None
    except MissingCPDError as error:
        tables, fault = [network.table(node) for node in nodes if network.is_sound(node)], error
    if any(table.has_blanks for table in tables) and (
        blanks := needed_blanks(network, tables, allowed_by(findings))
    ):
        in_order = {node: blanks[node] for node in network.in_order(blanks)}
        _require_no_placeholder(network, in_order)
        raise blanks_error(in_order, fault.nodes if fault else ())
    if fault:
        _require_no_placeholder(network, fault.nodes)
        raise fault
    return tables
