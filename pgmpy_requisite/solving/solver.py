"""The steps that every kind of query shares: gather, plan, check the memory, and run."""

import os
from collections.abc import Sequence
from functools import partial
from threading import RLock
from typing import TYPE_CHECKING, Any, NamedTuple

from ..ball import Node
from ..core import CasePlan, CountPlan, Goal, Plan, Product, native
from ..errors import ImpossibleEvidenceError
from ..network import Array, Network
from ..network.evidence import Findings, Likelihood, impossible
from ..network.relevance import roll_ball
from .gathering import Gathered, gather
from .large import OPERATIONS_WORTH_A_TREE, Limits, Search, TreePlan, improved
from .limits import WORK_LIMIT, Purpose, checked_work_limit
from .memory import BYTES_THAT_ALWAYS_FIT, checked_limit, room_for
from .mirroring import mirror_of
from .threads import usable_cores

if TYPE_CHECKING:
    from ..core._native import Mirror, UnrolledGraph

# Past this, marginals may cost less from one pass for each line of ancestors.
OPERATIONS_WORTH_SPLITTING = 50_000_000
# Looking up a member of an enum takes a tenth of a microsecond.
_MARGINALS, _TOTAL = Goal.MARGINALS, Goal.TOTAL
_MIRROR = native and native.Mirror


class Job(NamedTuple):
    """A goal that has been planned, and for a query, what it asks and how many CPDs it needs."""

    plan: Plan | TreePlan
    goal: Goal
    targets: Sequence[Node] = ()
    findings: Findings = Findings()
    with_evidence: bool = False
    cpds: int = 0
    purpose: Purpose | None = None
    held: int = 0

    @property
    def peak_bytes(self) -> int:
        """Those of the plan, and those that the caller holds meanwhile."""
        return self.plan.peak_bytes + self.held

    def in_words(self) -> Purpose:
        """Return what a refusal says of it."""
        return self.purpose or Purpose.of_query(self.targets, self.goal is Goal.JOINT)

    @property
    def slices(self) -> int:
        """The number of slices."""
        return self.plan.slices if isinstance(self.plan, TreePlan) else 1


class _Locks(dict[int, RLock]):
    """A forked process gets its own, since the thread that held its parent's is not there."""

    def __call__(self) -> RLock:
        return self.get(process := os.getpid()) or self.setdefault(process, RLock())


class Solver:
    """A network with the settings of its queries. It keeps neither plans nor results.

    Attributes
    ----------
    is_like_pgmpy
        Whether a row that is off 1 counts in all the marginals of one call, as it does in pgmpy.
        Otherwise each marginal is what its own query gives.
    """

    is_like_pgmpy = False

    def __init__(
        self,
        network: Network,
        memory_limit: int | None = None,
        check_evidence: bool = False,
        threads: int | None = None,
        work_limit: float = WORK_LIMIT,
        client: Any = None,
    ) -> None:
        self.work_limit, self.client = work_limit, client
        self.network = network
        self.memory_limit = memory_limit
        self.check_evidence = check_evidence
        self.most_threads = threads
        self._locks = _Locks()
        self._mirror: Mirror | UnrolledGraph | None = None

    @property
    def threads(self) -> int:
        """The most that a question may use. The cores are counted only if one is large enough."""
        self.most_threads = self.most_threads or usable_cores()
        return self.most_threads

    @property
    def lock(self) -> RLock:
        """Held while Python looks at the network's tables, so that threads can share the solver.

        The arithmetic is done without it.
        """
        return self._locks()

    def straight(
        self,
        goal: Goal,
        variables: object,
        evidence: object,
        likelihoods: Sequence[Likelihood] | None,
        do: object,
        factors: object,
    ) -> Any:
        """Answer from one call of the core, or return None. The arguments are as callers give them.

        `JOINT` gives ``factors.joint(...)``, `MOST_PROBABLE` a dict of states, and `TOTAL` the
        logarithm. `MARGINALS` gives ``factors.each(...)`` and the first three parts of `Findings`.
        Without `factors`, the answers are one vector of numbers.
        """
        is_checked = self.check_evidence and goal is not _TOTAL
        if is_checked and self.straight(_TOTAL, None, evidence, likelihoods, do, None) is None:
            return None
        work: float = OPERATIONS_WORTH_SPLITTING if goal is _MARGINALS else OPERATIONS_WORTH_A_TREE
        if work > self.work_limit:
            work = self.work_limit
        room = self.memory_limit or BYTES_THAT_ALWAYS_FIT
        mirror: Any = self._mirror
        if type(mirror) is _MIRROR:
            answer = mirror.answer(
                goal, variables, evidence, likelihoods, do, factors, room, work, self
            )
            if answer is not None or not mirror.is_stale:
                return answer
        if self.network.in_slices or not (mirror := self._new_mirror()):
            return None
        return mirror.answer(goal, variables, evidence, likelihoods, do, factors, room, work, self)

    def threads_for(self, peak_bytes: float) -> int:
        """Tell the core how many threads a larger question may use, or 0 if it does not fit."""
        return self.threads if peak_bytes <= room_for(int(peak_bytes), self.memory_limit) else 0

    def _new_mirror(self) -> Any:
        with self.lock:
            self._mirror = mirror_of(self.network, self._locks)
        return self._mirror

    def on(self, network: Network) -> "Solver":
        """Return a solver with these settings for another network."""
        settings = self.memory_limit, self.check_evidence, self.most_threads, self.work_limit
        return Solver(network, *settings, self.client)

    def gather(
        self,
        targets: Sequence[Node],
        findings: Findings,
        with_evidence: bool = False,
        expands: bool = False,
    ) -> Gathered:
        """Return the tables for P(targets | findings), or for P(targets, findings)."""
        query = targets, findings.observed, findings.weights, [*findings.intervened], with_evidence
        with self.lock:
            found: Any = self._mirror and self._mirror.gather(*query)
            if found is None and getattr(self._mirror, "is_stale", self._mirror is None):
                found = (mirror := self._new_mirror()) and mirror.gather(*query)
            if found and ((gathered := Gathered(*found)).is_plain or not expands):
                return gathered
            return gather(self.network, targets, findings, with_evidence, expands)

    def first_plan(
        self,
        targets: Sequence[Node],
        findings: Findings,
        goal: Goal,
        with_evidence: bool = False,
        draws: int = 0,
        seed: int = 0,
    ) -> Job:
        """Plan a query in little time. `draws` and `seed` are for samples."""
        # Helper variables must be summed out, and these goals would maximise them.
        expands = goal in (Goal.LARGEST, Goal.TOTAL_OF_LARGEST)
        gathered = self.gather(targets, findings, with_evidence, expands)
        plan = Plan(gathered.product, goal, draws, seed)
        return Job(plan, goal, targets, findings, with_evidence, len(gathered.cpds))

    def job_for(self, product: Product, goal: Goal, **about: Any) -> Job:
        """Plan a goal in little time on a product that is made already. `about` is as in `Job`."""
        return Job(Plan(product, goal), goal, **about)

    def tables_for(self, product: Product, goal: Goal, purpose: Purpose) -> list[Array] | None:
        """Plan that and return its `tables`, with as little as can be around a small plan."""
        plan, work = Plan(product, goal), min(OPERATIONS_WORTH_A_TREE, self.work_limit)
        if plan.operations > work or plan.peak_bytes > room_for(0, self.memory_limit):
            return self.tables(self.improved(Job(plan, goal, purpose=purpose)))
        return plan.run(self.threads, partial(purpose.require_room, self.memory_limit))

    def plan_for_cases(self, product: Product, goal: Goal, cases: int) -> CasePlan:
        """Plan a goal on a product with columns. A case that is past the limits is asked alone."""
        return CasePlan(product, goal, cases)

    def plan_for_counts(
        self, product: Product, starts: Sequence[int], examples: Any, uses: int, room: int
    ) -> CountPlan:
        """Plan the expected counts of many cases. Each case is held to the limits as it runs."""
        return CountPlan(product, starts, examples, uses, room)

    def plan(
        self, targets: Sequence[Node], findings: Findings, goal: Goal, with_evidence: bool = False
    ) -> Job:
        """Plan a joint, marginals or a total, with a longer search and slices if it needs them."""
        return self.improved(self.first_plan(targets, findings, goal, with_evidence))

    def fits(self, job: Job) -> bool:
        """Return whether a job is within the limit on memory."""
        return job.peak_bytes <= room_for(job.peak_bytes, self.memory_limit)

    def is_small(self, job: Job) -> bool:
        """Return whether a job's first plan is good enough."""
        return job.plan.operations <= OPERATIONS_WORTH_A_TREE and self.fits(job)

    def is_worth_splitting(self, job: Job) -> bool:
        """Return whether marginals may cost less from several passes."""
        return job.plan.operations > OPERATIONS_WORTH_SPLITTING or not self.fits(job)

    def improved(
        self, job: Job, held: int = 0, search: Search | None = None, another_way: bool = False
    ) -> Job:
        """Return a job with a better plan than its first, if that is worth looking for.

        The caller needs `held` bytes besides. The other arguments are as in `Limits`.
        """
        job = job._replace(held=held) if held else job
        if self.is_small(job) or isinstance(job.plan, TreePlan):
            return job
        room = room_for(job.peak_bytes, self.memory_limit)
        if self.memory_limit is None and job.peak_bytes > room:
            room = 1 << room.bit_length() >> 1  # what is free varies, and the slices should not
        limits = Limits(
            room - held, self.work_limit, self.threads, self.client, search or Search(), another_way
        )
        better = job._replace(plan=improved(job.plan, job.goal, limits))
        # A cheaper plan in slices is held to `work_limit`, and one that fits whole may not be.
        return better if self.is_allowed(better) or not self.is_allowed(job) else job

    def require_room(self, targets: Sequence[Node], needed: int, is_joint: bool = False) -> None:
        """Raise `TooLargeError` if a query on these targets may not use this many bytes."""
        if needed > room_for(needed, self.memory_limit):
            Purpose.of_query(targets, is_joint).require_room(self.memory_limit, needed)

    def is_allowed(self, job: Job) -> bool:
        """Return whether a job is within the limits on memory and on work."""
        # The default does not hold a job back that fits in one piece.
        is_held = job.slices > 1 or self.work_limit < WORK_LIMIT
        return not (is_held and job.plan.operations > self.work_limit) and self.fits(job)

    def require_limits(self, job: Job) -> None:
        """Raise `TooLargeError` if it is not."""
        if self.is_allowed(job):
            return
        plan, limit, purpose = job.plan, self.work_limit, job.in_words()
        needed = plan.whole_bytes if isinstance(plan, TreePlan) else plan.peak_bytes
        work = f"It would take {plan.operations:.2g} operations or more. "
        if plan.operations > limit:
            work = (
                f"In slices it would take {plan.operations:.2g} operations"
                f"{'' if self.fits(job) else ' or more'}, and work_limit is {limit:.2g}. "
            )
        purpose.require_room(self.memory_limit, max(needed + job.held, job.peak_bytes), work)
        if plan.operations > limit:
            raise purpose.too_much_work(plan.operations, limit)

    def tables(self, job: Job) -> list[Array] | None:
        """Return the tables of a job's goal, or None if its product is zero everywhere."""
        self.require_limits(job)
        return job.plan.run(self.threads, partial(job.in_words().require_room, self.memory_limit))

    def run(self, job: Job) -> list[Array]:
        """Return the same, or raise the error that says which findings cannot occur."""
        if (tables := self.tables(job)) is None:
            raise self.impossible(job.targets, job.findings, job.with_evidence)
        return tables

    def impossible(
        self, targets: Sequence[Node], findings: Findings, with_evidence: bool = False
    ) -> ImpossibleEvidenceError:
        """Return the error for a query whose requisite findings cannot occur together."""
        with self.lock:
            ball = roll_ball(self.network, targets, findings, None, with_evidence)
        weighed = filter(ball.top.__contains__, findings.weights)
        return impossible(self.network, findings, [*ball.checked, *weighed])


def solver_within(network: Network, memory_limit: object, work_limit: object) -> Solver:
    """Return a solver with the limits that a caller has given."""
    return Solver(network, checked_limit(memory_limit), work_limit=checked_work_limit(work_limit))
