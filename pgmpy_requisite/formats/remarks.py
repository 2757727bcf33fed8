"""What the formats have no place for, kept in one comment that other programs pass over.

That is: names which are not text, latents, and a diagram's order of decisions, product and
deterministic nodes. Nodes are known by their text, so the rest of a file may be edited by hand.
"""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from ..ball import Node
from ..decisions import Diagram
from ..decisions.models import Model, network_in
from ..errors import FileFormatError
from ..support.json_names import from_json, to_json
from ..support.wording import quoted

FORMAT_VERSION = 1
_MARK = "pgmpy-requisite remarks"
_COMMENT = re.compile(rf"^(?://|%|<!--) {_MARK} (\d{{1,9}}): (.*?)(?: -->)?$", re.MULTILINE)
_SIGNS_OF_DAMAGE = (
    ValueError,
    AttributeError,
    ArithmeticError,
    LookupError,
    RecursionError,
    TypeError,
)


def remark_on(model: Model) -> str | None:
    """Return the comment's text for a model, if it needs one."""
    network = network_in(model)

    def not_text(names: Sequence[Any]) -> list[Any]:
        return [to_json(name) for name in names if not isinstance(name, str)]

    states = {str(node): not_text(network.states(node) or ()) for node in network.parents}
    content: dict[str, Any] = {
        "names": not_text([*network.parents]),
        "states": {node: names for node, names in states.items() if names},
        "latents": [*map(str, network.in_order(network.latents))],
    }
    content = {key: value for key, value in content.items() if value}
    if isinstance(model, Diagram):
        content["decisions"] = [*map(str, model.timeline.decisions)]
        if model.timeline.is_product:
            content["product"] = [*map(str, model.timeline.values)]
        if model.deterministic is not None:
            content["deterministic"] = [*map(str, model.deterministic)]
    # An XML comment may not hold two hyphens. Only a JSON string can have them.
    text = json.dumps(content).replace("--", "\\u002d\\u002d")
    return f"{_MARK} {FORMAT_VERSION}: {text}" if content else None


class Remarks:
    """The comment in a file's text. Without one, every name is its text."""

    def __init__(self, text: str) -> None:
        match = _COMMENT.search(text) if _MARK in text else None
        if match and int(match[1]) != FORMAT_VERSION:
            raise FileFormatError("A later release wrote this file. Upgrade pgmpy-requisite.")
        try:
            content = json.loads(match[2]) if match else {}
            self._names = _by_text(content.pop("names", ()))
            self._states = {n: _by_text(its) for n, its in content.pop("states", {}).items()}
            self._lists = {key: [*dict.fromkeys(map(str, its))] for key, its in content.items()}
        except _SIGNS_OF_DAMAGE:
            line = text.count("\n", 0, match.start() if match else 0) + 1
            raise FileFormatError(f"Line {line}: The comment of {_MARK} is damaged.") from None

    def name(self, node: Node) -> Node:
        """Return the node that a text stands for."""
        return self._names.get(str(node), node)

    def states(self, node: Any, texts: list[str]) -> list[Any]:
        """Return the states that a node's texts stand for."""
        names = self._states.get(node)
        return [names.get(text, text) for text in texts] if names else texts

    def nodes(self, key: str, name_of: Mapping[Any, Node]) -> list[Node] | None:
        """Return those of a list of nodes that the file still has."""
        texts = self._lists.get(key)
        return None if texts is None else [name_of[text] for text in texts if text in name_of]

    def combine(self, tables: Mapping[Any, Any]) -> str:
        """Return how the values are joined, once the factors of a product have been checked."""
        for node in self._lists.get("product", ()):
            if node in tables and tables[node].min() < 0:
                raise FileFormatError(f"{quoted(node)} is a factor of a product, but is negative.")
        return "product" if "product" in self._lists else "sum"


def _by_text(stored: Any) -> dict[str, Node]:
    names = [*map(from_json, stored)]
    if len(set(names)) < len(names):
        raise ValueError
    return {str(name): name for name in names}
