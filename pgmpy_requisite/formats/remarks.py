"""What the formats have no place for, kept in one comment that other programs pass over.

That is: names which are not text, latents, and a diagram's order of decisions, product and
deterministic nodes; from version 2, the names behind ids; from version 3, blank rows, noisy-MAX
nodes, the ranges of states, and tables too large to write; from version 4, formulas, ranked
nodes and experience; and from version 5, exact rows, provenance, and the descriptions, positions,
name and order of nodes that a format would change. Nodes are known by their text, so the rest of a
file may be edited by hand.
"""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from math import dist
from typing import Any

from ..ball import Node
from ..decisions import Diagram
from ..decisions.models import Model, network_in
from ..errors import FileFormatError
from ..network import Array
from ..network.intervals import stored_ranges, with_stored_ranges
from ..network.kinds import KINDS
from ..network.positions import Point, position_in
from ..network.provenance import NO_PROVENANCE, Provenance
from ..support.json_names import from_json, to_json
from ..support.wording import quoted
from .table_remarks import Blanks, Parameters, experience_in

VERSIONS = (1, 2, 3, 4, 5)
_SINCE = {
    **dict.fromkeys(("ids", "state_ids"), 2),
    **dict.fromkeys(("blank", "noisy_max", "too_large", "ranges"), 3),
    **dict.fromkeys(("formula", "ranked", "experience"), 4),
    **dict.fromkeys(("exact", "provenance", "descriptions", "positions", "name", "order"), 5),
}
_MARK = "pgmpy-requisite remarks"
# An editor may have indented it, or changed its spaces.
_COMMENT = re.compile(
    rf"^ {{0,200}}(?://|%|<!--) ?{_MARK} (\d{{1,9}}): ?(.*)$".replace(" ", r"[^\S\n]"), re.MULTILINE
)
_SIGNS_OF_DAMAGE = (
    ValueError,
    AttributeError,
    ArithmeticError,
    LookupError,
    RecursionError,
    TypeError,
)


def remarks_on(model: Model) -> dict[str, Any]:
    """Return what the comment must hold for a model, in any format."""
    network = network_in(model)

    def not_text(names: Sequence[Any]) -> list[Any]:
        return [to_json(name) for name in names if not isinstance(name, str)]

    states = {str(node): not_text(network.states(node) or ()) for node in network.parents}
    content: dict[str, Any] = {
        "names": not_text([*network.parents]),
        "states": {node: names for node, names in states.items() if names},
        "latents": [*map(str, network.in_order(network.latents))],
        "ranges": {
            str(node): its
            for node in network.parents
            if (its := stored_ranges(network.states(node) or ()))
        },
    }
    content = {key: value for key, value in content.items() if value}
    if isinstance(model, Diagram):
        content["decisions"] = [*map(str, model.timeline.decisions)]
        if model.timeline.is_product:
            content["product"] = [*map(str, model.timeline.values)]
        if model.deterministic is not None:
            content["deterministic"] = [*map(str, model.deterministic)]
    return content


def remark_of(content: Mapping[str, Any]) -> str | None:
    """Return the comment's text, in the earliest version that holds this content."""
    version = max(_SINCE.get(key, 1) for key in ("", *content))
    # An XML comment may not hold two hyphens. Only a JSON string can have them.
    text = json.dumps(content).replace("--", "\\u002d\\u002d")
    return f"{_MARK} {version}: {text}" if content else None


class Remarks:
    """The comment in a file's text. Without one, every name is its text."""

    def __init__(self, text: str) -> None:
        match = _COMMENT.search(text) if _MARK.partition(" ")[0] in text else None
        if match and int(match[1]) not in VERSIONS:
            raise FileFormatError(
                "A later release wrote this file.", advice="Upgrade pgmpy-requisite."
            )
        try:
            stored = match[2].replace("\xa0", " ").rstrip().removesuffix("-->") if match else "{}"
            content = json.loads(stored)
            self._names = _by_text(content.pop("names", ()))
            self._states = {n: _by_text(its) for n, its in content.pop("states", {}).items()}
            self._ids = _texts_in(content.pop("ids", {}))
            self._state_ids = {n: _texts_in(its) for n, its in content.pop("state_ids", {}).items()}
            self._blanks = {n: Blanks.read(it) for n, it in content.pop("blank", {}).items()}
            self._parameters = {
                node: Parameters(kind, stored)
                for kind in KINDS
                for node, stored in content.pop(kind, {}).items()
            }
            cases = {**content.pop("experience", {}), **content.pop("exact", {})}
            self._cases = {n: experience_in(it) for n, it in cases.items()}
            self._provenance = {
                n: Provenance.from_stored(it) for n, it in content.pop("provenance", {}).items()
            }
            self._descriptions = {
                node: (str(label), str(text))
                for node, (label, text) in content.pop("descriptions", {}).items()
            }
            self._positions = {
                node: (position_in([x, y]), bool(is_given))
                for node, (x, y, is_given) in content.pop("positions", {}).items()
            }
            self._written_name, self._name = map(str, content.pop("name", ("", "")))
            self._ranges = dict(content.pop("ranges", {}))
            for ranges in self._ranges.values():
                with_stored_ranges((), ranges)
            self._too_large = {*map(str, content.pop("too_large", ()))}
            self._lists = {key: [*dict.fromkeys(map(str, its))] for key, its in content.items()}
        except _SIGNS_OF_DAMAGE:
            line = text.count("\n", 0, match.start() if match else 0) + 1
            raise FileFormatError(f"Line {line}: The comment of {_MARK} is damaged.") from None

    def _text(self, node: Node) -> str:
        return self._ids.get(str(node), str(node))

    def name(self, node: Node) -> Node:
        """Return the node that a text or an id stands for."""
        return self._names.get(self._text(node), self._text(node))

    def states(self, node: Any, texts: list[Any]) -> list[Any]:
        """Return the states that a node's texts or ids stand for."""
        for names in (self._state_ids.get(self._text(node)), self._states.get(self._text(node))):
            texts = [*map(names.get, texts, texts)] if names else texts
        if len(set(texts)) < len(texts):
            raise FileFormatError(
                f"The comment of {_MARK} gives two states of {quoted(node)} one name."
            )
        return with_stored_ranges(texts, self._ranges.get(self._text(node), {}))

    def blanks(self, node: Node) -> Blanks | None:
        """Return which rows of a node's table are blank, if any are."""
        return self._blanks.get(self._text(node))

    def parameters(self, node: Node) -> Parameters | None:
        """Return those of a node whose table is not a plain one."""
        return self._parameters.get(self._text(node))

    def experience(self, node: Node) -> Array | None:
        """Return that of a node's rows, if the format has no place for it."""
        return self._cases.get(self._text(node))

    def provenance(self, node: Node) -> Provenance:
        """Return where a node's table came from."""
        return self._provenance.get(self._text(node), NO_PROVENANCE)

    def model_name(self, written: str) -> str:
        """Return the model's name, given the one in the file."""
        return self._name if written == self._written_name else written

    def description(self, node: Node, label: str) -> str:
        """Return a node's description as it was typed, unless its label has been edited since."""
        written, typed = self._descriptions.get(self._text(node), (None, ""))
        return typed if label == written else label * (label != self._text(node))

    def positions(self, in_file: Mapping[Node, Point], nodes: Iterable[Node]) -> dict[Node, Point]:
        """Return the positions as they were before the format rounded them or made some up."""
        found = dict(in_file)
        for node in nodes:
            point, is_given = self._positions.get(self._text(node), (None, False))
            if point and dist(in_file.get(node, point), point) < 1:
                found[node] = point
                if not is_given:
                    del found[node]
        return found

    @property
    def has_positions(self) -> bool:
        """Whether the comment speaks of positions, which shows that someone has chosen them."""
        return bool(self._positions)

    def is_too_large(self, node: Node) -> bool:
        """Return whether a node's table was left out because a file could not hold it."""
        return self._text(node) in self._too_large

    def nodes(self, key: str, name_of: Mapping[Any, Node]) -> list[Node] | None:
        """Return those of a list of nodes that the file still has."""
        texts, by_text = self._lists.get(key), {self._text(n): name for n, name in name_of.items()}
        return None if texts is None else [by_text[text] for text in texts if text in by_text]

    def combine(self, tables: Mapping[Any, Any]) -> str:
        """Return how the values are joined, once the factors of a product have been checked."""
        factors = set(self._lists.get("product", ()))
        for node, table in tables.items():
            if self._text(node) in factors and table.min() < 0:
                raise FileFormatError(f"{quoted(node)} is a factor of a product, but is negative.")
        return "product" if "product" in self._lists else "sum"


def _texts_in(stored: Any) -> dict[str, str]:
    return {id_: str(text) for id_, text in stored.items()}


def _by_text(stored: Any) -> dict[str, Node]:
    names = [*map(from_json, stored)]
    if len(set(names)) < len(names):
        raise ValueError
    return {str(name): name for name in names}
