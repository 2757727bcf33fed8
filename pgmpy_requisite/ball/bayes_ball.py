"""Algorithm 2 of Shachter (1998), "Bayes-Ball: The Rational Pastime"."""

from collections.abc import Callable, Collection, Container, Hashable, Iterable, Mapping
from dataclasses import dataclass, field

Node = Hashable
Arcs = Mapping[Node, Collection[Node]]


@dataclass(slots=True, eq=False)
class Ball:
    """The marks that the ball leaves on a graph, which may have cycles.

    The cost is linear in the arcs at marked nodes: the rest of the graph is never looked at.

    Attributes
    ----------
    parents, children
        The graph.
    observed
        The paper's K. It may shrink between two rolls.
    is_deterministic
        Membership in the paper's F. It is asked only of nodes that are marked on top.
    bouncing
        Unobserved nodes that also bounce a ball from a parent, as an observed child of theirs
        would. That is how a likelihood on a node acts.
    intervened
        Observed nodes that were set from outside. They stop a ball from a parent too.
    top, bottom
        The nodes that have sent the ball to their parents, and to their children.
    checked
        The observed nodes that were visited.
    clock
        The rounds so far. In a round the ball crosses one arc, in every direction at once. Each
        mark holds the round in which it was made, so trails and earlier states can be read off.
    """

    parents: Arcs
    children: Arcs
    observed: Container[Node]
    is_deterministic: Callable[[Node], bool]
    bouncing: Container[Node] = ()
    intervened: Container[Node] = field(default=(), kw_only=True)
    top: dict[Node, int] = field(default_factory=dict)
    bottom: dict[Node, int] = field(default_factory=dict)
    checked: dict[Node, int] = field(default_factory=dict)
    clock: int = 0

    def roll(self, from_child: Iterable[Node] = (), from_parent: Iterable[Node] = ()) -> "Ball":
        """Visit these nodes and go on until the ball stops, keeping the marks made so far."""
        parents, children, observed = self.parents, self.children, self.observed
        top, bottom, checked, clock = self.top, self.bottom, self.checked, self.clock
        is_deterministic, bouncing = self.is_deterministic, self.bouncing
        rising, falling = list(from_child), list(from_parent)
        while rising or falling:
            clock += 1
            from_child, from_parent, rising, falling = rising, falling, [], []
            for node in from_child:  # step 3c
                if node in observed:
                    if node not in checked:
                        checked[node] = clock
                    continue
                if node not in top:
                    top[node] = clock
                    rising += parents[node]
                if node not in bottom and not is_deterministic(node):
                    bottom[node] = clock
                    falling += children[node]
            for node in from_parent:  # step 3d
                if node in observed:
                    if node not in top and node not in self.intervened:
                        top[node] = clock
                        rising += parents[node]
                        checked.setdefault(node, clock)
                elif node not in bottom:
                    bottom[node] = clock
                    if onward := children[node]:
                        falling += onward
                    if bouncing and node in bouncing and node not in top:
                        top[node] = clock
                        rising += parents[node]
        self.clock = clock
        return self

    def __setstate__(self, state: tuple[None, dict[str, object]]) -> None:
        for name, value in {"intervened": (), **state[1]}.items():  # which release 0.1.0 lacks
            setattr(self, name, value)
