"""What each decision needs, read from the marks of Algorithm 3 when it is asked for."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import takewhile
from typing import TYPE_CHECKING, NamedTuple

from ..ball import Ball, Node, Remainder, Timeline, roll_back
from ..errors import UnknownNodeError
from ..network.evidence import Findings
from ..network.positions import Point
from ..support.caching import cached_property
from ..support.display import Displayed
from ..support.labels import index_of, objects
from ..support.wording import counted, listed, quoted

if TYPE_CHECKING:
    import pandas as pd


class DecisionSets(Displayed):
    """What is needed from one decision onwards, or from now.

    Each set is built when it is first used.

    Attributes
    ----------
    decision : hashable or None
        The decision, or None for now.
    is_relevant : bool
        False if the graph shows that the decision cannot affect the value, and for now.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> edges = [("Rain", "Forecast"), ("Forecast", "Go"), ("Rain", "Fun"), ("Go", "Fun")]
    >>> rq.InfluenceDiagram(edges, ["Go"], ["Fun"]).requisite()["Go"]
    <DecisionSets for 'Go': 1 observation, 3 tables>
    """

    def __init__(self, report: "DecisionReport", step: int) -> None:
        self._report, self._step = report, step
        self.decision = report._timeline.decisions[step - 1] if step else None
        self.is_relevant = step > 0 and self.decision in report._ball.checked

    def _marked(self, marks: dict[Node, int]) -> Iterator[Node]:
        end = self._report._ends[self._step]
        return takewhile(lambda node: marks[node] <= end, marks)

    @cached_property
    def observations(self) -> frozenset[Node]:
        """The paper's N_e^i: what is known by then and may be needed to value what follows."""
        ball, timeline, step = self._report._ball, self._report._timeline, self._step
        known = [
            node
            for node in self._marked(ball.checked)
            if timeline.known_from.get(node, step + 1) <= step and node != self.decision
        ]
        return frozenset((*known, *filter(ball.bouncing.__contains__, self._marked(ball.bottom))))

    @cached_property
    def probability_nodes(self) -> frozenset[Node]:
        """The paper's N_p^i: the chance and value nodes whose tables may be needed for that."""
        return frozenset(self._marked(self._report._ball.top))

    @property
    def policy_observations(self) -> frozenset[Node]:
        """The part of `observations` that the best choice may depend on."""
        return self._report._policy_observations[self._step] if self._step else frozenset()

    def __repr__(self) -> str:
        return (
            f"<DecisionSets for {quoted(self.decision) if self._step else 'now'}: "
            f"{counted(len(self.observations), 'observation')}, "
            f"{counted(len(self.probability_nodes), 'table')}>"
        )


class DecisionReport(Displayed, Mapping[Node, DecisionSets]):
    """What a decision problem needs, as returned by `InfluenceDiagram.requisite`.

    It maps each decision, in the order of time, to its `DecisionSets`.

    Attributes
    ----------
    now : DecisionSets
        What the whole problem needs: the paper's step 0.
    ignored_evidence : frozenset
        The nodes whose evidence cannot change the value or any policy.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> edges = [("Rain", "Forecast"), ("Forecast", "Go"), ("Rain", "Fun"), ("Go", "Fun")]
    >>> report = rq.InfluenceDiagram([*edges, ("Mood", "Go")], ["Go"], ["Fun"]).requisite()
    >>> report["Go"].observations, sorted(report.now.probability_nodes)
    (frozenset({'Forecast'}), ['Forecast', 'Fun', 'Rain'])
    """

    _positions: Mapping[Node, Point] = {}  # an older pickle has none

    def __init__(
        self,
        timeline: Timeline,
        findings: Findings,
        is_deterministic: Callable[[Node], bool],
        positions: Mapping[Node, Point] | None = None,
    ) -> None:
        self._positions = positions or {}
        self._timeline = timeline.seeing(findings.observed, 0)
        ball, self._ends = roll_back(self._timeline, is_deterministic, frozenset(findings.weights))
        # The marks are kept without the CPDs, so that later edits of those do not show here.
        functions = frozenset(filter(is_deterministic, ball.top))
        self._ball = replace(ball, is_deterministic=functions.__contains__)
        self._evidence = frozenset((*findings.observed, *findings.weights))

    @cached_property
    def now(self) -> DecisionSets:
        """What the whole problem needs."""
        return DecisionSets(self, 0)

    @property
    def ignored_evidence(self) -> frozenset[Node]:
        """The nodes whose evidence cannot change the value or any policy."""
        return self._evidence - self.now.observations

    def __getitem__(self, decision: Node) -> DecisionSets:
        step = self._timeline.step_of(decision)
        if not step:
            raise not_a_decision(decision, self._timeline)
        return DecisionSets(self, step)

    def __iter__(self) -> Iterator[Node]:
        return iter(self._timeline.decisions)

    def __len__(self) -> int:
        return len(self._timeline.decisions)

    def _remainder(self) -> Remainder:
        return Remainder(self._timeline, self._ball.is_deterministic, self._ball.bouncing)

    @cached_property
    def _policy_observations(self) -> dict[int, frozenset[Node]]:
        return {stage.step: frozenset(stage.observations) for stage in self._remainder()}

    def to_frame(self) -> "pd.DataFrame":
        """Return the sets as a table with a row for now and then one for each decision.

        Returns
        -------
        pandas.DataFrame
            ``is_relevant``, and ``policy_observations``, ``observations`` and
            ``probability_nodes`` as lists in the order of the diagram.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> edges = [("Rain", "Go"), ("Rain", "Fun"), ("Go", "Fun")]
        >>> rq.InfluenceDiagram(edges, ["Go"], ["Fun"]).requisite().to_frame()
                  is_relevant policy_observations observations probability_nodes
        decision
        now             False                  []           []       [Rain, Fun]
        Go               True              [Rain]       [Rain]             [Fun]
        """
        import pandas as pd

        rank = {node: at for at, node in enumerate(self._timeline.parents)}
        steps = [self.now, *self.values()]
        lists = {
            name: objects(sorted(getattr(sets, name), key=rank.__getitem__) for sets in steps)
            for name in ("policy_observations", "observations", "probability_nodes")
        }
        return pd.DataFrame(
            {"is_relevant": [sets.is_relevant for sets in steps], **lists},
            index=index_of(["now", *self], "decision"),
        )

    def __repr__(self) -> str:
        timeline, relevant = self._timeline, sum(sets.is_relevant for sets in self.values())
        return (
            f"<DecisionReport: {relevant} of {counted(len(self), 'decision')} relevant, "
            f"{len(self.now.probability_nodes)} of "
            f"{counted(len(timeline.parents) - len(self), 'table')} requisite>"
        )


class StepRecord(NamedTuple):
    """What a picture of one step needs. The step is 0 for now, and decisions count from 1."""

    report: DecisionReport
    step: int
    timeline: Timeline
    ball: Ball
    bottom: frozenset[Node]
    evidence: frozenset[Node]
    positions: Mapping[Node, Point]


def step_of(sets: DecisionSets) -> StepRecord:
    """Return the record behind the sets of one step."""
    report = sets._report
    bottom = frozenset(sets._marked(report._ball.bottom))
    return StepRecord(
        report,
        sets._step,
        report._timeline,
        report._ball,
        bottom,
        report._evidence,
        report._positions,
    )


class _UnknownDecisionError(UnknownNodeError, KeyError):
    """It is a ``KeyError`` too, as ``in`` and ``get`` on a mapping need."""

    __str__ = Exception.__str__


def not_a_decision(name: object, timeline: Timeline) -> UnknownNodeError:
    """Return the error for a name that is not one of the decisions."""
    return _UnknownDecisionError(
        f"{quoted(name)} is not a decision; the decisions are {listed(timeline.decisions)}."
    )
