"""The requisite and irrelevant sets of a query, read from the graph."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from .. import adapter
from ..adapter.signatures import (
    Graph,
    Nodes,
    Observed,
    VirtualEvidence,
)
from ..ball import Ball, Node, functionally_determined
from ..network import Network, State
from ..network.evidence import Findings, read_findings
from ..network.relevance import deterministic_test, requisite_findings, roll_ball
from ..support.caching import cached_property
from ..support.display import Displayed
from ..support.labels import index_of
from ..support.wording import listed
from .explanation import Explanation, explain, reason

if TYPE_CHECKING:
    import pandas as pd


class RequisiteSets(Displayed):
    """What a query needs, as returned by `requisite`.

    `irrelevant`, `explain` and `to_frame` read the model's graph when they are used, so use them
    before you add or remove nodes or arcs.

    Attributes
    ----------
    variables : tuple
        The queried nodes.
    probability_nodes : frozenset
        The paper's N_p: the nodes whose CPD may be needed.
    observations : frozenset
        The paper's N_e: the nodes whose evidence may be needed, virtual evidence and interventions
        included.
    ignored_evidence : frozenset
        The nodes whose evidence or intervention cannot change the answer.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> sets = rq.requisite(rq.example_model("asia"), "bronc", ["smoke", "asia"])
    >>> sets.probability_nodes, sets.observations, sets.ignored_evidence
    (frozenset({'bronc'}), frozenset({'smoke'}), frozenset({'asia'}))
    """

    _absorbed: frozenset[Node] = frozenset()

    def __init__(
        self,
        network: Network,
        targets: Sequence[Node],
        findings: Findings,
        deterministic: Nodes | None = None,
    ) -> None:
        ball = roll_ball(network, targets, findings, deterministic)
        self.variables = tuple(targets)
        self.probability_nodes = frozenset(ball.top)
        self.observations = frozenset(requisite_findings(ball, findings))
        self.ignored_evidence = frozenset((*findings.observed, *findings.weights)).difference(
            self.observations
        )
        self._ball = ball
        self._graph = Network(ball.parents, ball.children)
        self._graph.positions = network.positions
        known = {node: at for node, at in findings.observed.items() if at is not None}
        states = network.states_of(known)
        self._observed_states = {node: its[at] for (node, at), its in zip(known.items(), states)}

    def __getstate__(self) -> dict[str, Any]:
        # The ball can ask the model which nodes are deterministic. A copy goes without the model.
        functions = frozenset(filter(self._ball.is_deterministic, self._ball.top))
        return {**vars(self), "_ball": replace(self._ball, is_deterministic=functions.__contains__)}

    @cached_property
    def irrelevant(self) -> frozenset[Node]:
        """The paper's N_i: the nodes that can say nothing more about the queried ones.

        Observed nodes are among them. The set is built when it is first used, in time linear in
        the number of nodes.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> sorted(rq.requisite(rq.example_model("asia"), "asia").irrelevant)
        ['bronc', 'lung', 'smoke']
        """
        return frozenset(self._graph.parents).difference(self._ball.bottom)

    def explain(self, node: Node) -> Explanation:
        """Say why a node is in the sets or out of them.

        Parameters
        ----------
        node : hashable
            Any node of the model.

        Returns
        -------
        Explanation
            ``str()`` of it is a sentence, and its ``trail`` is the ball's way to the node.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> sets = rq.requisite(rq.example_model("asia"), "bronc", ["smoke", "asia"])
        >>> print(sets.explain("asia"))
        The observation of 'asia' is ignored, because the ball never reaches it.
        """
        if node not in self._graph:
            raise self._graph.unknown(node)
        found = explain(self._ball, self.variables, node)
        return replace(found, sentence=found.sentence + self._fate(node))

    def _fate(self, node: Node) -> str:
        return " It was absorbed: summed out, into the CPDs that remain." * (node in self._absorbed)

    def to_frame(self) -> pd.DataFrame:
        """Return the sets as a table with a row for each node, in the order of the model.

        Returns
        -------
        pandas.DataFrame
            The boolean columns ``queried``, ``probability_node``, ``observation``,
            ``ignored_evidence`` and ``irrelevant``, and the ``reason`` in words.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> frame = rq.requisite(rq.example_model("asia"), "lung").to_frame()
        >>> list(frame.index[frame["probability_node"]])
        ['smoke', 'lung']
        """
        import pandas as pd

        nodes, targets = list(self._graph.parents), frozenset(self.variables)
        sets = {
            "queried": targets,
            "probability_node": self.probability_nodes,
            "observation": self.observations,
            "ignored_evidence": self.ignored_evidence,
            "irrelevant": self.irrelevant,
        }
        return pd.DataFrame(
            {
                **{name: [node in members for node in nodes] for name, members in sets.items()},
                "reason": [f"{reason(self._ball, targets, n)}.{self._fate(n)}" for n in nodes],
            },
            index=index_of(nodes, "node"),
        )

    def __repr__(self) -> str:
        return (
            f"<RequisiteSets for {listed(self.variables, most=5)}: "
            f"{len(self.probability_nodes)} of {len(self._graph.parents)} CPDs, "
            f"{len(self.observations)} of "
            f"{len(self.observations) + len(self.ignored_evidence)} findings>"
        )


class Marks(NamedTuple):
    """What a picture of some sets needs: the ball, the graph, and each finding's state."""

    ball: Ball
    graph: Network
    observed_states: Mapping[Node, State]


def note_absorbed(sets: RequisiteSets, absorbed: frozenset[Node]) -> None:
    """Have the sets of a pruned model say which of their nodes were summed out."""
    sets._absorbed = absorbed


def marks_of(sets: RequisiteSets) -> Marks:
    """Return the record behind some sets."""
    return Marks(sets._ball, sets._graph, sets._observed_states)


def requisite(
    model: Graph,
    variables: Nodes,
    evidence: Observed | None = None,
    virtual_evidence: VirtualEvidence | None = None,
    deterministic: Nodes | None = None,
    *,
    do: Observed | None = None,
) -> RequisiteSets:
    """Find the CPDs and observations that P(variables | evidence) may need.

    This is Algorithm 2 of Shachter (1998). On a graph its cost is linear in the part that the
    ball visits.

    Parameters
    ----------
    model : pgmpy Bayesian network or DAG, or networkx.DiGraph
        Only the structure is needed, and it may have cycles.
    variables : node or collection of nodes
        The queried nodes.
    evidence : mapping or collection of nodes, optional
        ``{node: state}``, or just the observed nodes. A list or set of states means "one of".
    virtual_evidence : list of TabularCPD or DiscreteFactor, or mapping, optional
        Likelihoods on single nodes, as pgmpy takes them or as ``{node: weights}``.
    deterministic : collection of nodes, optional
        All the nodes that are functions of their parents; ``()`` gives plain d-separation. By
        default, those whose CPD holds only 0 and 1.
    do : mapping or collection of nodes, optional
        Interventions: nodes that are set from outside, so that their CPDs no longer count.

    Returns
    -------
    RequisiteSets

    Raises
    ------
    UnknownNodeError, UnknownStateError
        If a name is not in the model.
    InvalidModelError
        If the model is not supported, or `deterministic` names a node whose CPD is not a function.

    Examples
    --------
    >>> import networkx as nx
    >>> import pgmpy_requisite as rq
    >>> graph = nx.DiGraph([(1, 2), (3, 2), (3, 6), (5, 6), (4, 5)])
    >>> sets = rq.requisite(graph, 6, evidence=[2, 5])
    >>> sorted(sets.probability_nodes), sorted(sets.observations), sorted(sets.irrelevant)
    ([1, 2, 3, 6], [2, 5], [2, 4, 5])
    """
    network = adapter.view_of(model)
    targets = network.targets_named(variables)
    likelihoods = adapter.likelihoods_of(virtual_evidence)
    findings = read_findings(network, evidence, likelihoods, targets, do)
    return RequisiteSets(network, targets, findings, deterministic)


def d_separated(
    model: Graph, x: Nodes, y: Nodes, given: Observed = (), deterministic: Nodes | None = None
) -> bool:
    """Return whether the graph makes `x` irrelevant to `y` once `given` is observed.

    This is Theorem 2 of the paper: D-separation, which takes deterministic nodes into account.
    The three sets may overlap; an observed node is separated from everything.

    Parameters
    ----------
    model : pgmpy Bayesian network or DAG, or networkx.DiGraph
        Only the structure is needed.
    x, y, given : node or collection of nodes
        `given` may also be a mapping from nodes to states.
    deterministic : collection of nodes, optional
        As in `requisite`.

    Returns
    -------
    bool

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> asia = rq.example_model("asia")
    >>> rq.d_separated(asia, "tub", "lung"), rq.d_separated(asia, "tub", "lung", given="xray")
    (True, False)
    """
    network = adapter.view_of(model)
    sources, others = network.nodes_named(x), network.nodes_named(y)
    ball = roll_ball(network, sources, read_findings(network, given), deterministic)
    return ball.bottom.keys().isdisjoint(others)


def determined(
    model: Graph, given: Observed, deterministic: Nodes | None = None
) -> frozenset[Node]:
    """Return the paper's F_K: the nodes whose state is certain once `given` is observed.

    Parameters
    ----------
    model : pgmpy Bayesian network or DAG, or networkx.DiGraph
        Only the structure is needed.
    given : node, collection of nodes or mapping
        The observed nodes.
    deterministic : collection of nodes, optional
        As in `requisite`.

    Returns
    -------
    frozenset
        `given`, and each deterministic node whose parents are all in the result.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> sorted(rq.determined(rq.example_model("asia"), ["tub", "lung"]))
    ['either', 'lung', 'tub']
    """
    network = adapter.view_of(model)
    observed = read_findings(network, given).observed
    functions = filter(deterministic_test(network, deterministic), network.parents)
    return frozenset(
        functionally_determined(network.parents, network.children, observed, functions)
    )
