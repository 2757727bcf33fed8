"""The evidence files of the UAI competitions, which number nodes and states from 0."""

import re

from ..ball import Node
from ..errors import FileFormatError
from ..network import Network, State
from ..support.text_files import FilePath, about_file, decoded, read_bytes
from ..support.wording import counted, quoted
from .assembly import MOST_NODES, too_large

MOST_NUMBERS = 2 * MOST_NODES + 2


def read_uai_evidence(path: FilePath, network: Network) -> dict[Node, State]:
    """Return the findings of a file: their count, and a node and a state for each.

    Some years put the number of cases first, which must then be 1.
    """
    with about_file(path):
        words = re.sub(r"(?m)(#|^c\s).*", "", decoded(read_bytes(path))).split(None, MOST_NUMBERS)
        if len(words) > MOST_NUMBERS:
            raise too_large("numbers", MOST_NUMBERS)
        if wrong := next((it for it in words if not re.fullmatch(r"[0-9]{1,9}", it)), None):
            raise FileFormatError(f"UAI evidence holds whole numbers, not {quoted(wrong[:40])}.")
        numbers = [*map(int, words)]
        count, *pairs = numbers[len(numbers) % 2 == 0 and numbers[:1] == [1] :] or [-1]
        if 2 * count != len(pairs):
            raise FileFormatError(
                "UAI evidence is one case: the number of findings, and then a node and a state for "
                f"each. This file has {counted(len(numbers), 'number')}, which does not fit that."
            )
        nodes, findings = [*network.parents], dict[Node, State]()
        for node, state in zip(pairs[::2], pairs[1::2]):
            states = network.states(nodes[node]) or () if node < len(nodes) else ()
            if state >= len(states):
                raise FileFormatError(f"The model has no node {node} with a state {state}.")
            if findings.setdefault(nodes[node], states[state]) != states[state]:
                raise FileFormatError(f"Node {node} is given twice, and differently.")
        return findings
