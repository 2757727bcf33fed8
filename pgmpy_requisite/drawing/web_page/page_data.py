"""What a web page holds of a model: the requisite part, its plan, and its words."""

from collections.abc import Sequence
from math import prod
from typing import Any

from ...ball import Node
from ...errors import InvalidModelError, MissingCPDError, TooLargeError
from ...formats.contents import texts_of
from ...network import ROUNDING_IN_FILES, ROUNDING_IN_FLOATS, AnyTable, Array, Network
from ...network.blanks import given_tables
from ...network.evidence import Findings
from ...network.graph_order import parents_first
from ...network.relevance import roll_ball
from ...solving import Solver
from ...solving.clusters import ClusterTree, cluster_tree
from ...solving.probabilities import Ranks
from ...solving.products import Factor, sliced
from ...support.wording import listed, quoted, visible
from ...warning import InputWarning, warn
from ..browser import shown
from ..browser.arrangement import Arrangement
from ..cards import label_of

MOST_NODES, MOST_NUMBERS, MOST_ENTRIES = 2000, 1_000_000, 10_000_000
# A formula whose table would be larger than this is shown as its text alone.
MOST_NUMBERS_OF_A_FORMULA = 20_000
ROOM = 900, 620
_ADVICE = "A page needs less if you name its answers (`variables`) and few `inputs`."


class _Arrays:
    """The page's lists of numbers. One that serves twice, as most tables do, is there once."""

    def __init__(self) -> None:
        self.lists: list[list[float]] = []
        self._number: dict[bytes, int] = {}

    def add(self, values: Array) -> int:
        if (at := self._number.setdefault(values.tobytes(), len(self.lists))) == len(self.lists):
            self.lists.append([int(it) if it in (0, 1) else it for it in values.ravel().tolist()])
        return at


def data_for(
    network: Network, targets: Sequence[Node], inputs: Sequence[Node] | None
) -> dict[str, Any]:
    """Return it all as JSON holds it. With no `inputs`, each node is one."""
    part = _requisite_part(network, targets, inputs)
    nodes, arrays, ranks = [*part.parents], _Arrays(), Ranks(part)
    factors = {node: _factors_of(part.table(node), ranks) for node in nodes}
    numbers = {node: sum(it.values.size for it in its) for node, its in factors.items()}
    if (total := sum(numbers.values())) > MOST_NUMBERS:
        largest = max(numbers, key=numbers.__getitem__)
        raise TooLargeError(
            f"A page may hold {MOST_NUMBERS:,} numbers, and this would have {total:,}. The "
            f"largest table is that of {quoted(largest)}, with {numbers[largest]:,}.",
            advice=_ADVICE,
        )
    every = [factor for its in factors.values() for factor in its]
    # The core tries the order of the factors, which suits chains of helper variables.
    every.sort(key=lambda it: max(map(ranks.__getitem__, it.nodes)))
    tree = cluster_tree(Solver(part), nodes, every)
    _require_little_work(part, tree)
    graph = Arrangement(part, ROOM).data()
    widths = [box[2] for box in graph["boxes"]]
    return {
        "graph": graph,
        "labels": [[label_of(s, w) for s in its] for its, w in zip(part.states_of(nodes), widths)],
        "targets": [*map(nodes.index, targets)],
        "inputs": [
            nodes.index(node) for node in (nodes if inputs is None else inputs) if node in part
        ],
        "whole": len(network.parents),
        "nodes": [_about(part, node, nodes, arrays) for node in nodes],
        "sizes": tree.sizes,
        "factors": [[scope, arrays.add(it.values)] for scope, it in zip(tree.scopes, every)],
        "clusters": tree.clusters,
        "arrays": arrays.lists,
    }


def _requisite_part(
    network: Network, targets: Sequence[Node], inputs: Sequence[Node] | None
) -> Network:
    """Return what the targets need under some findings. It has each of its nodes' parents."""
    nodes = [*network.parents]
    if targets:
        # The ball passes a likelihood as if unobserved and bounces as if observed, so as either.
        optional = Findings(weights={node: [] for node in (nodes if inputs is None else inputs)})
        nodes = network.in_order(roll_ball(network, targets, optional).top)
    if not nodes:
        raise InvalidModelError("The model has no node.")
    if len(nodes) > MOST_NODES:
        raise TooLargeError(
            f"A page may hold {MOST_NODES:,} nodes, and this would have {len(nodes):,}.",
            advice=_ADVICE,
        )
    try:
        tables = given_tables(network, nodes, Findings())
    except MissingCPDError as error:
        error.revise(advice=f"{error.advice} {_ADVICE}")
        raise
    part = network.part({it.nodes[0]: it.nodes[1:] for it in tables}, dict(zip(nodes, tables)))
    parents_first(part.parents)
    for names in (nodes, *part.states_of(nodes)):  # the address knows them by their text
        texts_of(names)
    if idle := [node for node in inputs or () if node not in part]:
        warn(
            InputWarning(
                f"No finding on {listed(idle)} can change the answers, so the page leaves it out."
            )
        )
    if loose := [it.nodes[0] for it in tables if it.row_error > ROUNDING_IN_FILES]:
        warn(
            InputWarning(
                f"Rows of {listed(loose)} do not sum to 1, and were rescaled for the page."
            )
        )
    return part


def _rescaled(table: AnyTable, values: Array) -> Array:
    return values / values.sum(axis=0) if table.row_error > ROUNDING_IN_FLOATS else values


def _factors_of(table: AnyTable, ranks: Ranks) -> list[Factor]:
    pieces, links, _ = ranks.factors_of(table, None)
    tables = (*(piece.table for piece in pieces), *links)
    factors = (sliced(it.nodes, _rescaled(table, it.values), {}) for it in tables)
    return [factor for factor in factors if factor.nodes]


def _require_little_work(network: Network, tree: ClusterTree) -> None:
    if (total := sum(map(tree.entries, tree.clusters))) > MOST_ENTRIES:
        largest = [tree.variables[at] for at in max(tree.clusters, key=tree.entries).scope]
        # A helper variable is no node, but some that it stands for are in a neighbouring cluster.
        named = [*filter(network.__contains__, largest)] or [
            node for node in network.parents if not network.table(node).is_expanded
        ]
        count = f"{total:,}" if total < 1e15 else "far more"
        raise TooLargeError(
            f"A page may work out {MOST_ENTRIES:,} entries for a click, and this would take "
            f"{count}, most of all where the arcs tie {listed(named, 8)} together.",
            advice=_ADVICE,
        )


def _about(network: Network, node: Node, nodes: list[Node], arrays: _Arrays) -> dict[str, Any]:
    """Return a node's words, its intervals, and its table: a column for each state in turn."""
    table = network.table(node)
    index: Any = network.index(node)
    about: dict[str, Any] = {
        "description": visible(" ".join(network.descriptions.get(node, "").split())),
        "kind": table.kind,
        "definition": visible(table.definition_in_words()),
        "parents": [*map(nodes.index, table.nodes[1:])],
    }
    if index.intervals:
        ends, holders = index.intervals.pieces()
        texts = [repr(end).replace("inf", "Infinity") for end in ends]
        about["intervals"] = texts, holders, index.intervals.in_words()
    if table.height or prod(table.shape) <= MOST_NUMBERS_OF_A_FORMULA:
        rows = table.distributions()
        about["array"] = arrays.add(_rescaled(table, rows.rows().T))
        if not rows.is_expanded:
            labels = [shown(rows.label(row, network.states)) for row in range(rows.height)]
            about.update(given=rows.words.levels, labels=labels)
    return about
