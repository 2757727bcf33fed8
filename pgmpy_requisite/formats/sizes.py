"""How large a file that we write may be. We write none that we would refuse to read."""

from collections.abc import Iterable, Iterator, Mapping
from math import prod

from ..ball import Node
from ..errors import TooLargeError
from ..network import MOST_ENTRIES, MOST_PARENTS, AnyTable, Network
from ..support import text_files
from ..support.wording import in_bytes, listed
from . import assembly, xml_tree

# For tables that nobody has typed: blank ones, and in a draft's own file, those from parameters.
LITTLE_ROOM = 1 << 20
_BYTES_OF_AN_ENTRY = 24


def left_out(
    network: Network, tables: Mapping[Node, AnyTable | None], is_own: bool
) -> dict[Node, None]:
    """Return the nodes whose table is too large to write, and is blank or follows from parameters.

    In a draft's own file the latter get little room. `TooLargeError` is raised if the other tables
    are past a limit.
    """
    entries, sizes = {}, {}
    for node in tables:
        own, *others = (its or "1" for its in network.states_of([node, *network.parents[node]]))
        entries[node] = len(own) * prod(map(len, others))
        key = sum(
            max(len(str(state).encode(errors="replace")) for state in its) + 4 for its in others
        )
        sizes[node] = entries[node] * _BYTES_OF_AN_ENTRY + entries[node] // len(own) * key
    blank = [node for node, table in tables.items() if not table]
    compact = [node for node, table in tables.items() if table and not table.is_expanded]
    plain = sum(sizes.values()) - sum(sizes[node] for node in (*blank, *compact))
    room = LITTLE_ROOM if is_own else text_files.MOST_BYTES * 7 // 8 - plain
    total, found = sum(entries.values()), dict[Node, None]()
    for nodes, most in ((blank, LITTLE_ROOM), (compact, room)):
        size = sum(sizes[node] for node in nodes if entries[node] > assembly.LEAST_LEFT_OUT)
        for node in sorted(nodes, key=sizes.__getitem__, reverse=True):
            is_over = size > most or total > MOST_ENTRIES
            is_large = is_over and entries[node] > assembly.LEAST_LEFT_OUT
            if is_large or len(network.parents[node]) > MOST_PARENTS:
                total, size, found[node] = total - entries[node], size - sizes[node], None
    if wide := [n for n in tables if n not in found and len(network.parents[n]) > MOST_PARENTS]:
        raise _too_large(f"{MOST_PARENTS} parents for {listed(wide)}")
    states = sum(len(its or ()) for its in network.states_of(network.parents))
    for count, most, noun in (
        (total, MOST_ENTRIES, "entries"),
        (len(network.parents), assembly.MOST_NODES, "nodes"),
        (states, assembly.MOST_STATES, "states"),
    ):
        if count > most:
            raise _too_large(f"{most:,} {noun}")
    return found


def within_limits(lines: Iterable[str], is_xml: bool) -> Iterator[bytes]:
    """Yield the bytes of each line, or raise `TooLargeError` once there are too many."""
    size = elements = 0
    for line in lines:
        size += len(data := f"{line}\n".encode())
        if size > text_files.MOST_BYTES:
            raise _too_large(in_bytes(text_files.MOST_BYTES))
        if is_xml and "<" in line and not line.startswith(("<?", "<!--")):
            elements += line.count("<") - line.count("</")
            if elements > xml_tree.MOST_ELEMENTS:
                raise _too_large(f"{xml_tree.MOST_ELEMENTS:,} XML elements")
        yield data


def _too_large(limit: str) -> TooLargeError:
    return TooLargeError(
        f"The file would have more than {limit}, so it could not be read again. It was not "
        "written.",
        advice="Try another format, make the largest tables noisy-MAX or formulas, or use pickle.",
    )
