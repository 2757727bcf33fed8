"""Why a node is requisite or not, in words."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from math import inf

from ..ball import Ball, Node, Visit, last_sender, trail_to
from ..support.display import Displayed
from ..support.wording import quoted

LONGEST_TRAIL_SHOWN = 12


@dataclass(frozen=True, repr=False)
class Explanation(Displayed):
    """Why a node is in the requisite sets or out of them. ``str()`` gives one sentence.

    Attributes
    ----------
    node : hashable
        The node.
    trail : tuple
        A shortest way of the ball from a queried node to this one, both included. It is empty if
        the ball never came. A node appears twice where the ball bounced back to it.
    sentence : str
        The reason, with the trail.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> sets = rq.requisite(rq.example_model("asia"), "lung", {"either": "yes"})
    >>> sets.explain("asia").trail
    ('lung', 'either', 'tub', 'asia')
    >>> print(sets.explain("asia"))
    The CPD of 'asia' is requisite, because the ball comes up to it from its child 'tub'
    (lung -> either <- tub <- asia).
    """

    node: Node
    trail: tuple[Node, ...]
    sentence: str

    def __str__(self) -> str:
        return self.sentence

    def __repr__(self) -> str:
        return f"<Explanation: {self.sentence}>"


def explain(ball: Ball, targets: Collection[Node], node: Node) -> Explanation:
    """Return the reason for a node's marks, with the ball's way to it."""
    trail = trail_to(ball, node)
    way = f" ({_drawn(ball, trail)})" if len(trail) > 1 else ""
    return Explanation(node, trail, f"{reason(ball, targets, node)}{way}.")


def reason(ball: Ball, targets: Collection[Node], node: Node) -> str:
    """Return the reason for a node's marks, in time that does not grow with its trail."""
    name = quoted(node)
    sender = "".join(map(quoted, last_sender(ball, node)))
    if node in ball.observed:
        return _reason_for_observed(ball, node in targets, node, sender)
    has_likelihood = node in ball.bouncing
    if node in ball.top:
        if node in targets:
            text = f"The CPD of {name} is requisite, because it is queried"
        elif has_likelihood and node in ball.bottom:
            return (
                f"The CPD of {name} and the evidence on it are requisite, because the ball "
                f"comes to it from {sender} and that evidence leaves its state open"
            )
        else:
            text = (
                f"The CPD of {name} is requisite, because the ball comes up to it from its "
                f"child {sender}"
            )
        if node not in ball.bottom:
            ignored = ", and the evidence on it is ignored" if has_likelihood else ""
            text += f"; its state is fixed by deterministic CPDs and observations{ignored}"
        return text
    if node in ball.bottom:
        return (
            f"{name} is not needed: the ball comes down to it from its parent {sender}, but "
            "neither it nor any descendant is observed"
        )
    if has_likelihood:
        return f"The evidence on {name} is ignored, because the ball never reaches it"
    return f"{name} is not needed, because no queried node depends on it, given the evidence"


def _reason_for_observed(ball: Ball, is_target: bool, node: Node, sender: str) -> str:
    name = quoted(node)
    if node in ball.top:
        return (
            f"The observation and the CPD of {name} are requisite, because the ball comes down "
            f"from its parent {sender} and bounces back"
        )
    kind = "intervention on" if node in ball.intervened else "observation of"
    if node in ball.checked:
        cause = "starts at it" if is_target else f"comes up from its child {sender}"
        return f"The {kind} {name} is requisite but its CPD is not: the ball {cause} and stops"
    if node in ball.intervened:
        return f"The {kind} {name} is ignored, because the ball never reaches it from a child"
    return f"The {kind} {name} is ignored, because the ball never reaches it"


def narration(ball: Ball, visit: Visit) -> str:
    """Return what happens at one visit, for someone who is learning the algorithm."""
    name, side = quoted(visit.node), "parent" if visit.is_from_parent else "child"
    arrival = f"The ball starts at {name}, as if from a child"
    if visit.senders:
        arrival = f"The ball comes to {name} from its {side} {quoted(visit.senders[0])}"
    if visit.node in ball.observed:
        outcome = "bounces back up to the parents: mark the top" if visit.top else "is blocked"
        return f"{arrival}. It is observed, so the ball {outcome}."
    if visit.top and visit.bottom:
        return f"{arrival}. It goes on to the parents and the children: mark top and bottom."
    if (
        visit.top
        and not visit.is_from_parent
        and ball.bottom.get(visit.node, inf) > ball.top[visit.node]
    ):
        return f"{arrival}. It is deterministic, so the ball only passes up: mark the top."
    if visit.top:
        return f"{arrival}. It passes up to the parents: mark the top."
    return f"{arrival}. It passes down to the children: mark the bottom."


def _drawn(ball: Ball, trail: tuple[Node, ...]) -> str:
    """Return a trail with the arcs of the graph between its nodes."""
    hops = [
        f"{'->' if node in ball.children[before] else '<-'} {node}"
        for before, node in pairwise(trail)
    ]
    if len(hops) > LONGEST_TRAIL_SHOWN:
        half = LONGEST_TRAIL_SHOWN // 2
        hops[half:-half] = ["..."]
    return " ".join([str(trail[0]), *hops])
