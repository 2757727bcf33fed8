"""A CSV file of arcs, which gives a bare structure."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any
from unicodedata import normalize

from ..ball import Node
from ..decisions import Diagram
from ..decisions.models import Model, network_in
from ..errors import FileFormatError, TooLargeError
from ..network import Network
from ..network.graph_order import children_from, parents_first
from ..support.records import ROWS_BEFORE_A_HEADER, Record, lines_of, records_in, text_records
from ..support.sheets import is_blank
from ..support.wording import listed, plain_text, quoted, shortened
from ..warning import FileWarning, warn
from .assembly import MOST_NODES, too_large

MOST_ROWS = 1_000_000
_HEADINGS = (
    *(("from", "to"), ("parent", "child"), ("source", "target"), ("cause", "effect")),
    *(("tail", "head"), ("src", "dst"), ("start", "end"), ("source", "destination")),
)


def parse_arcs(text: str) -> Network:
    """Return the structure in which each row is an arc, or a node if it has only one name."""
    if text.count("\n") > MOST_ROWS:
        raise too_large("rows", MOST_ROWS)
    rows, header = _rows(text)
    columns = _columns(header) or (0, 1)
    parents: dict[Node, dict[Node, None]] = {}
    arcs, alone = [], set[str]()
    for line, cells in rows:
        if not all(map(is_blank, cells[max(2, len(header)) :])):
            raise FileFormatError(f"Line {line}: An arc is two names, a parent and then its child.")
        names = [cells[at].strip() if at < len(cells) else "" for at in columns]
        for name in filter(None, names):
            parents.setdefault(name, {})
        if all(names):
            parents[names[1]][names[0]] = None
            arcs.append((names[0], names[1]))
        else:
            alone.update(names)
        if len(parents) > MOST_NODES:
            raise too_large("nodes", MOST_NODES)
    if not (arcs or (header and parents)):
        raise FileFormatError("The file has no arc: no row holds a parent and then its child.")
    parents_first(parents)
    if not header and len(arcs) > 1:
        _warn_of_a_header(next(iter(parents)), arcs)
    if twins := [" and ".join(map(quoted, it)) for it in _twins(parents) if not alone >= {*it}]:
        raise FileFormatError(
            f"These could be one node that is spelled two ways, or two nodes: {shortened(twins)}.",
            advice="Spell them alike, or if they are two, also list each alone in a row.",
        )
    return Network(parents, children_from(parents))


def _warn_of_a_header(first: Node, arcs: Sequence[tuple[str, str]]) -> None:
    doubtful = arcs[0] if first in arcs[0] else (first,)
    if {*doubtful}.isdisjoint(chain(*arcs[1:])):
        warn(
            FileWarning(
                f"The first row, {' -> '.join(map(quoted, doubtful))}, was taken as part of the "
                "graph.",
                advice="If it is a title or a header, head the columns 'from' and 'to'.",
            )
        )


def _twins(nodes: Iterable[Node]) -> list[list[Node]]:
    """Return the names that may be one node typed twice, which would cut the graph there."""
    alike: dict[str, list[Node]] = {}
    for node in nodes:
        key = " ".join(plain_text(normalize("NFKC", str(node))).rstrip(".").split())
        alike.setdefault(key, []).append(node)
    return [names for names in alike.values() if len(names) > 1]


def _columns(cells: Sequence[str]) -> tuple[int, int] | None:
    """Return where a header puts the parent and the child."""
    texts = [*map(plain_text, cells)]
    for parent, child in _HEADINGS:
        if parent in texts and child in texts:
            return texts.index(parent), texts.index(child)
    return None


def _rows(text: str) -> tuple[Iterator[Record], list[str]]:
    """Return the rows after the header, and the header, which is empty if there is none."""
    rows = text_records(
        lines_of(io.StringIO(text)), lambda cells, _: _columns(cells) is not None
    ).rows
    _, header = next(rows, (0, []))
    if _columns(header):
        return rows, header

    def pairs(separator: str) -> int:
        start = islice(io.StringIO(text[: 1 << 16]), ROWS_BEFORE_A_HEADER)
        return sum(separator in line for line in start)

    return records_in(lines_of(io.StringIO(text)), max("\t;,", key=pairs)), []


def arc_lines(model: Model) -> Iterator[str]:
    """Yield the CSV for a bare structure."""
    network = network_in(model)
    if isinstance(model, Diagram) or any(map(network.has_cpd, network.parents)):
        raise FileFormatError(
            "A CSV holds only arcs.", advice="Write XMLBIF (.xmlbif) to keep the rest."
        )
    parents_first(network.parents)
    if wrong := [
        node
        for node in network.parents
        if not (isinstance(node, str) and node.isprintable() and node.strip() == node != "")
        or node.startswith((*"=+-@", "// "))  # a formula to a spreadsheet, or a comment
    ]:
        raise FileFormatError(f"A CSV of arcs cannot hold the names {listed(wrong)}.")
    rows: list[Any] = [("from", "to")]
    twins = {*chain(*_twins(network.parents))}
    for node, parents in network.parents.items():
        rows += [(parent, node) for parent in parents]
        if node in twins or not (parents or network.children[node]):
            rows.append((node, ""))
    if len(rows) > MOST_ROWS or len(network.parents) > MOST_NODES:
        raise TooLargeError(f"A CSV holds up to {MOST_ROWS:,} arcs and {MOST_NODES:,} nodes.")
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    yield text.getvalue().removesuffix("\n")
