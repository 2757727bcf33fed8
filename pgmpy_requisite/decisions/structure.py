"""The rules that the structure of an influence diagram has to keep."""

from collections.abc import Collection, Sequence

from ..ball import Arcs, Node, Timeline
from ..errors import InvalidModelError
from ..network.graph_order import children_from, parents_first
from ..support.wording import listed, quoted

COMBINATIONS = ("sum", "product")


def timeline_of(
    parents: Arcs, decisions: Sequence[Node], values: Collection[Node], combine: str = "sum"
) -> Timeline:
    """Check a diagram, whose `parents` include the informational arcs, and return its timeline."""
    if combine not in COMBINATIONS:
        raise InvalidModelError(f"`combine` is 'sum' or 'product', not {quoted(combine)}.")
    steps = {decision: step for step, decision in enumerate(decisions, 1)}
    if both := [node for node in values if node in steps]:
        raise InvalidModelError(f"A node cannot be both a decision and a value: {listed(both)}.")
    _require_leaves(parents, set(values))
    follows: dict[Node, int] = {}
    for node in parents_first(parents):
        follows[node] = steps.get(node) or max(map(follows.__getitem__, parents[node]), default=0)
    known_from: dict[Node, int] = {}
    for decision, step in steps.items():
        for parent in parents[decision]:
            if follows[parent] > step:
                raise _out_of_order(parent, decision, decisions[follows[parent] - 1])
            known_from.setdefault(parent, step)
        known_from[decision] = step
    causes = {node: () if node in steps else its for node, its in parents.items()}
    return Timeline(
        parents=causes,
        children=children_from(causes),
        seen_before={decision: parents[decision] for decision in decisions},
        decisions=tuple(decisions),
        values={node: follows[node] for node in values},
        is_product=combine == "product",
        follows=follows,
        known_from=known_from,
    )


def require_observable(timeline: Timeline, nodes: Collection[Node], step: int) -> None:
    """Raise an error unless these nodes can be known at a step: now, or before a decision."""
    when = f"seen before {quoted(timeline.decisions[step - 1])}" if step else "observed now"
    for node in nodes:
        follows = timeline.follows[node]
        decision = timeline.decisions[follows - 1] if follows else None
        if node in timeline.values:
            raise InvalidModelError(f"{quoted(node)} cannot be {when}: it is a value node.")
        if follows and follows >= step:
            cause = "is" if node == decision else f"descends from {quoted(decision)},"
            raise InvalidModelError(
                f"{quoted(node)} cannot be {when}: it {cause} a decision that is still to be made."
            )


def _require_leaves(parents: Arcs, values: Collection[Node]) -> None:
    for node, its_parents in parents.items():
        for parent in its_parents:
            if parent in values:
                raise InvalidModelError(
                    f"The value node {quoted(parent)} has the child {quoted(node)}. A value node "
                    "can have none: values are joined by `combine`."
                )


def _out_of_order(seen: Node, decision: Node, later: Node) -> InvalidModelError:
    cause = "" if seen == later else f" descends from {quoted(later)}, which"
    return InvalidModelError(
        f"The arcs contradict the order of `decisions`: {quoted(seen)} is seen before "
        f"{quoted(decision)}, but it{cause} is listed after {quoted(decision)}."
    )


def kind_of(timeline: Timeline, node: Node) -> str:
    """Return ``"chance"``, ``"decision"`` or ``"value"``."""
    if node in timeline.values:
        return "value"
    return "decision" if timeline.step_of(node) else "chance"
