"""The steps that every kind of query shares: gather, plan, check the memory, and run."""

import os
from collections.abc import Sequence
from functools import partial
from threading import RLock
from typing import TYPE_CHECKING, Any, NamedTuple

from ..ball import Node
from ..core import Goal, Plan
from ..errors import ImpossibleEvidenceError
from ..network import Array, Network
from ..network.evidence import Findings, impossible
from ..network.relevance import roll_ball
from ..support.wording import listed
from .gathering import Gathered, gather
from .memory import BYTES_THAT_ALWAYS_FIT, require_room, room_for
from .mirroring import mirror_of
from .threads import usable_cores

if TYPE_CHECKING:
    from ..core._native import Mirror, Slices


class Job(NamedTuple):
    """A query that has been planned, and how many CPDs it needs."""

    targets: Sequence[Node]
    findings: Findings
    whole: bool
    cpds: int
    plan: Plan


class Solver:
    """A network with the settings of its queries. It keeps neither plans nor results."""

    def __init__(
        self,
        network: Network,
        memory_limit: int | None = None,
        check_evidence: bool = False,
        threads: int | None = None,
    ) -> None:
        self.network = network
        self.memory_limit = memory_limit
        self.check_evidence = check_evidence
        self.threads = threads or usable_cores()
        self._locks: dict[int, RLock] = {}
        self._mirror: Mirror | Slices | None = None
        self._was_plain = True

    @property
    def lock(self) -> RLock:
        """Held while Python looks at the network's tables, so that threads can share the solver.

        The arithmetic is done without it. A forked process has a lock of its own, since the thread
        that held its parent's is not there to release it.
        """
        return self._locks.get(process := os.getpid()) or self._locks.setdefault(process, RLock())

    def straight_query(self, variables: object, evidence: object, factors: object) -> Any:
        """Return ``factors.joint(targets, states, posterior)`` from one call of the core, or None.

        That is for plain arguments, on CPDs that have been read before and not edited since.
        """
        mirror: Any = self._mirror
        if mirror is None or self.check_evidence or self.network.in_slices:
            return None
        room = self.memory_limit or BYTES_THAT_ALWAYS_FIT
        return mirror.query(variables, evidence, factors, room, self.threads)

    def gather(
        self,
        targets: Sequence[Node],
        findings: Findings,
        whole: bool = False,
        expands: bool = False,
    ) -> Gathered:
        """Return the tables for P(targets | findings), or if `whole`, for P(targets, findings)."""
        query = targets, findings.observed, findings.weights, [*findings.intervened], whole
        with self.lock:
            found: Any = self._mirror and self._mirror.gather(*query)
            if found is None and self._was_plain:  # otherwise a new mirror would fare no better
                self._mirror = mirror_of(self.network)
                found = self._mirror and self._mirror.gather(*query)
            if found:
                return Gathered(*found)
            gathered = gather(self.network, targets, findings, whole, expands)
            self._was_plain = gathered.is_plain
            return gathered

    def plan(
        self,
        targets: Sequence[Node],
        findings: Findings,
        goal: Goal,
        whole: bool = False,
        draws: int = 0,
        seed: int = 0,
    ) -> Job:
        """Plan a query. `draws` and `seed` are for samples."""
        # The draws of a noisy-MAX node must be summed out, and these goals would maximise them.
        expands = goal in (Goal.LARGEST, Goal.TOTAL_OF_LARGEST)
        gathered = self.gather(targets, findings, whole, expands)
        plan = Plan(gathered.product, goal, draws, seed)
        return Job(targets, findings, whole, len(gathered.cpds), plan)

    def require_room(self, targets: Sequence[Node], needed: int, is_joint: bool = False) -> None:
        """Raise `TooLargeError` if a query on these targets may not use this many bytes."""
        if needed > room_for(needed, self.memory_limit):
            work = f"The query on {listed(targets, most=5)}" if targets else "The evidence"
            fewer = "Ask about fewer nodes at once, " + "pass joint=False, " * is_joint
            advice = f"{fewer}observe more," if len(targets) > 1 else "Observe more,"
            require_room(needed, self.memory_limit, work, f"{advice} or raise memory_limit.")

    def run(self, job: Job, is_joint: bool = False) -> list[Array]:
        """Return the tables of a job's goal, or raise the error that says why not."""
        check_room = partial(self.require_room, job.targets, is_joint=is_joint)
        check_room(job.plan.peak_bytes)
        tables = job.plan.run(self.threads, check_room)
        if tables is None:
            raise self.impossible(job.targets, job.findings, job.whole)
        return tables

    def impossible(
        self, targets: Sequence[Node], findings: Findings, whole: bool = False
    ) -> ImpossibleEvidenceError:
        """Return the error for a query whose requisite findings cannot occur together."""
        with self.lock:
            ball = roll_ball(self.network, targets, findings, None, whole)
        weighed = filter(ball.top.__contains__, findings.weights)
        return impossible(self.network, findings, [*ball.checked, *weighed])
