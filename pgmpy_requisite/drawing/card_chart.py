"""A graph on which each node is a small bar chart."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..ball import Node
from ..errors import RequisiteError, TooLargeError
from ..network import Array, Network
from ..network.evidence import Findings
from ..network.positions import Point
from ..solving import Solver
from ..solving.marginals import answerable_marginals
from .box_layout import box_layout
from .canvas import INK, PAPER, width_of
from .cards import (
    HEAD,
    LINE,
    NOTE_LINE,
    NOTE_TEXT,
    PADDING,
    TEXT,
    Beliefs,
    Card,
    cards_for,
    heading_of,
    modest_solver,
    size_of,
)
from .chart import Chart
from .placed_layout import layout_at, middles_at, stretch_for
from .scene import nodes_to_draw

BAR, RANGE, PRIOR, GREY, ARC = "#8fc1f2", "#dcebfa", "#33404d", "#59636e", "#7d8792"
FINDING, NOTE = "#f7c873", "#9a3412"
MOST_CARDS, PRIOR_LINE = 80, 1.5
# The colours of each role's heading and of its name, and the legend's words for it.
_HEADS = {
    "plain": ("#e8ecf1", INK, ""),
    "observed": ("#8a4b00", PAPER, "observed"),
    "soft": (FINDING, INK, "soft evidence"),
    "set": ("#5b2a86", PAPER, "set from outside"),
}


def network_chart(network: Network, description: str) -> Chart:
    """Return each node's probabilities with no evidence, as far as its numbers are given."""
    solver, findings = modest_solver(network), Findings()
    nodes = nodes_to_draw(network.parents, network.children, MOST_CARDS)
    beliefs, remark = Beliefs({}, {}), ""
    try:
        beliefs = Beliefs(*answerable_marginals(solver, nodes, findings))
    except RequisiteError as error:
        remark = error.cause
    return cards_chart(
        network, cards_for(solver, nodes, findings, beliefs, False), description, remark
    )


def marginals_chart(marginals: Any, description: str) -> Chart:
    """Return the posteriors on the graph, with the findings and the priors."""
    from ..inference.marginals import question_of  # a command that draws does not import pgmpy

    question = question_of(marginals)
    if question is None:
        raise RequisiteError("These posteriors are no longer those that `marginals` returned.")
    network, findings = question.solver.network, question.findings
    wanted = dict.fromkeys((*marginals, *marginals.skipped, *findings.observed, *findings.weights))
    solver = modest_solver(network)
    network.sync()
    nodes = nearest(
        network, [n for n in wanted if n in network], [*findings.observed, *findings.weights]
    )
    posteriors = {
        node: np.asarray(marginals[node].values, float) for node in nodes if node in marginals
    }
    if not _still_hold(solver, posteriors, findings):
        # Its priors, ranges and perhaps its states would be those of another model.
        states = {node: marginals[node].state_names[node] for node in marginals}
        alone = Network(dict.fromkeys(states, ()), dict.fromkeys(states, ()), states)
        beliefs = Beliefs(
            {node: np.asarray(it.values, float) for node, it in marginals.items()}, {}
        )
        cards = cards_for(modest_solver(alone), [*states][:MOST_CARDS], Findings(), beliefs, False)
        return cards_chart(
            alone, cards, description, "The model has changed since these were worked out"
        )
    cards = cards_for(solver, nodes, findings, Beliefs(posteriors, marginals.skipped), True)
    return cards_chart(network, cards, description, whole=len(wanted))


def _still_hold(solver: Solver, posteriors: Mapping[Node, Array], findings: Findings) -> bool:
    nodes = [node for node in posteriors if node not in findings.observed]
    with suppress(RequisiteError, LookupError):
        try:
            now = answerable_marginals(solver, nodes, findings)[0]
        except TooLargeError:  # and so will the priors be
            return True
        return all(
            now[n].shape == posteriors[n].shape and np.allclose(now[n], posteriors[n])
            for n in nodes
        )
    return False


def nearest(
    network: Network, nodes: Sequence[Node], first: Sequence[Node], count: int = MOST_CARDS
) -> list[Node]:
    """Return as many of the nodes as are drawn: those around the `first`, and then any."""
    if len(nodes) <= count:
        return network.in_order({*nodes})
    return nodes_to_draw(network.parents, network.children, count, [*first, *nodes], {*nodes})


def cards_chart(
    network: Network,
    cards: Mapping[Node, Card],
    description: str,
    remark: str = "",
    whole: int = 0,
    room: Point | None = None,
) -> Chart:
    """Return some cards with their arcs, a legend, and how many of the `whole` they are.

    `room` is as in `box_layout`.
    """
    chart, number = Chart(description), {node: at for at, node in enumerate(cards)}
    sizes = tuple(size_of(node, network.states(node), bool(it.note)) for node, it in cards.items())
    arcs = tuple((number[p], number[n]) for n in cards for p in network.parents[n] if p in cards)
    if cards and all(positions := [*map(network.positions.get, cards)]):
        middles = middles_at(sizes, arcs, positions, stretch_for(sizes, positions))
        corners, curves = layout_at(middles, sizes, arcs).at_origin()
    else:
        corners, curves = box_layout(sizes, arcs, room)
    for curve in curves:
        chart.arrow(curve, ARC)
    for (node, card), corner, size in zip(cards.items(), corners, sizes):
        _add_card(chart, node, card, *corner, *size)
    bottom = max((y + height for (_, y), (_, height) in zip(corners, sizes)), default=0)
    x = 0.0
    for words, fill, height in _legend(cards.values()):
        chart.box(x, bottom + 20 - height / 2, 22, height, fill)
        chart.text(x + 27, bottom + 20, words, NOTE_TEXT)
        x += 42 + width_of(words, NOTE_TEXT)
    if len(cards) < (whole := whole or len(network.parents)):
        remark = (
            f"Only {len(cards)} of the {whole:,} nodes are drawn. {remark}".strip().removesuffix(
                "."
            )
        )
    if remark or not cards:
        chart.text(0, bottom + 20 + 18 * bool(x), f"{remark or 'There is no node'}.", bold=True)
    return chart


def _legend(cards: Collection[Card]) -> Iterator[tuple[str, str, float]]:
    """Yield the words, the colour and the height of each sign that is used."""
    bars = [bar for card in cards for bar in card.bars]
    if any(bar.prior is not None for bar in bars):
        yield from (("now", BAR, 10), ("with no evidence", PRIOR, PRIOR_LINE))
    if any(bar.low != bar.high for bar in bars):
        yield "may be, as rows are blank", RANGE, 10
    for role, (fill, _, words) in _HEADS.items():
        if words and any(card.role == role for card in cards):
            yield words, fill, 10


def _add_card(
    chart: Chart, node: Node, card: Card, x: float, y: float, width: float, height: float
) -> None:
    """Draw one node. Each state's bar lies behind its name, and the card's width stands for 1.

    The line for a prior runs under the bar, where it crosses no text.
    """
    head, ink, _ = _HEADS[card.role]
    is_known, room = card.role in ("observed", "set"), width - 4
    with chart.hover(card.hover):
        chart.box(x, y, width, height, PAPER)
        chart.box(x, y, width, HEAD, head)
        chart.text(x + PADDING, y + HEAD / 2, heading_of(node, width), TEXT, ink, bold=True)
        for at, bar in enumerate(card.bars):
            top = y + HEAD + 2 + at * LINE
            if bar.high != bar.low:
                chart.box(x + 2, top, room * (bar.high or 0), LINE - 3, RANGE)
            if bar.low:
                chart.box(x + 2, top, room * bar.low, LINE - 3, FINDING if is_known else BAR)
            if bar.prior is not None:
                chart.box(x + 2, top + LINE - 3, room * bar.prior, PRIOR_LINE, PRIOR)
            is_finding = is_known and bool(bar.low)
            colour = GREY if is_known and not is_finding else INK
            middle = top + (LINE - 3) / 2
            chart.text(x + PADDING, middle, bar.label, TEXT, colour, bold=is_finding)
            chart.text(x + width - PADDING, middle, bar.figure, TEXT, colour, ends=True)
        if card.note:
            chart.text(x + PADDING, y + height - 2 - NOTE_LINE / 2, card.note, NOTE_TEXT, NOTE)
        chart.box(
            x, y, width, height, stroke=head if is_known else "#aab2bc", pen=1 + 0.5 * is_known
        )
