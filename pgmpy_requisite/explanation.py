"""Why a node is requisite or not, in words."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

from .ball import Ball, Node, last_sender, trail_to
from .wording import quoted

LONGEST_TRAIL_SHOWN = 12


@dataclass(frozen=True)
class Explanation:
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
    return f"{name} is not needed, because the ball never reaches it"


def _reason_for_observed(ball: Ball, is_target: bool, node: Node, sender: str) -> str:
    name = quoted(node)
    if node in ball.top:
        return (
            f"The observation and the CPD of {name} are requisite, because the ball comes down "
            f"from its parent {sender} and bounces back"
        )
    if node in ball.checked:
        cause = "starts at it" if is_target else f"comes up from its child {sender}"
        return (
            f"The observation of {name} is requisite but its CPD is not: the ball {cause} and stops"
        )
    return f"The observation of {name} is ignored, because the ball never reaches it"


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
