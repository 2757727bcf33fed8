"""An inference engine for pgmpy that contracts only the requisite tables."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy, deepcopy
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any, Literal, TypeVar, overload

import networkx as nx
import numpy as np
import pandas as pd

from .. import adapter, solving
from ..adapter.signatures import (
    BayesianNetwork,
    DataFrame,
    DiscreteFactor,
    Evidence,
    LazyFrame,
    Nodes,
    Series,
    UndirectedGraph,
    VirtualEvidence,
)
from ..ball import Node
from ..core import Goal
from ..errors import ImpossibleEvidenceError, RequisiteError
from ..network import State
from ..network.evidence import read_findings, require_unobserved, require_values
from ..network.owner import Owner
from ..solving import Cost, Solver
from ..support.progress import progress_shown
from ..support.wording import listed
from . import frames
from .marginals import Marginals, marginals_for, marginals_from
from .questions import Question, impact_frame, next_findings_frame, sample_frame
from .triangulation import later_neighbours

if TYPE_CHECKING:
    from distributed import Client

    Inference = object
else:
    Inference = adapter.inference_base()

# What pgmpy takes for an order of elimination.
Order = str | Iterable[Node] | None
# The answer for a frame is lazy if the frame is.
Frame = TypeVar("Frame", DataFrame, LazyFrame)
# Looking up a member of an enum takes a tenth of a microsecond.
_JOINT, _MARGINALS, _TOTAL = Goal.JOINT, Goal.MARGINALS, Goal.TOTAL
_MOST_PROBABLE = Goal.MOST_PROBABLE


class RequisiteInference(Inference):
    """Exact inference on a discrete Bayesian network, in place of ``VariableElimination``.

    Each query rolls the Bayes-ball and contracts just the requisite tables, so only those need
    be present and sound. The engine answers for the model as it is at the time of the query,
    however it was edited. It pickles, and threads may share it.

    Parameters
    ----------
    model : DiscreteBayesianNetwork, Draft or DynamicBayesianNetwork
        A ``BayesianNetwork`` under pgmpy 0.1.26. It is neither copied nor changed. The nodes of a
        dynamic network are ``(name, slice)``, up to the last slice that a question names.
    memory_limit : int, optional
        The bytes that a query may use; by default, half of what is free. A posterior or a
        probability that needs more is worked out in slices. Any other raises `TooLargeError`.
    check_evidence : bool, default False
        Also test the evidence that a query ignores, and raise `ImpossibleEvidenceError` if it
        cannot occur. That needs the CPDs of all the observed nodes and their ancestors.
    threads : int, optional
        The most threads that large queries and tables of cases use. By default it is
        ``OMP_NUM_THREADS``, or else the cores that this process may use. The answers are the same
        for any number.
    work_limit : float, default 1e11
        The operations that a query may take in slices; one that needs more is refused before it
        starts. A lower limit than the default also holds for queries that fit in memory.
    client : distributed.Client, optional
        A Dask cluster to run the slices on. It is left out of a pickle or a copy.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> engine = rq.RequisiteInference(rq.example_model("asia"))
    >>> engine.query(["lung"], {"smoke": "yes", "xray": "yes"}).values.round(3)
    array([0.646, 0.354])
    """

    def __init__(
        self,
        model: BayesianNetwork,
        memory_limit: int | None = None,
        check_evidence: bool = False,
        *,
        threads: int | None = None,
        work_limit: float = solving.WORK_LIMIT,
        client: Client | None = None,
    ) -> None:
        is_dynamic = adapter.is_dynamic(model)
        network = adapter.Unrolled(model, 1) if is_dynamic else adapter.discrete_view_of(model)
        limit, self._threads = solving.checked_limit(memory_limit), solving.checked_threads(threads)
        self._solver = Solver(network, limit, bool(check_evidence), self._threads)
        self.work_limit, self.client = work_limit, client
        self._model, self._factors = model, adapter.factor_maker()
        self.variables = network.parents.keys() if isinstance(model, Owner) else model.nodes()

    @property
    def model(self) -> BayesianNetwork:
        """The model that the engine answers for. Another may be assigned."""
        return self._model

    @model.setter
    def model(self, model: BayesianNetwork) -> BayesianNetwork:
        RequisiteInference.__init__(
            self,
            model,
            self.memory_limit,
            self.check_evidence,
            threads=self.threads,
            work_limit=self.work_limit,
            client=self.client,
        )

    @property
    def memory_limit(self) -> int | None:
        """The bytes that a query may use, or None for half of what is free."""
        return self._solver.memory_limit

    @memory_limit.setter
    def memory_limit(self, limit: int | None) -> None:
        self._solver.memory_limit = solving.checked_limit(limit)

    @property
    def work_limit(self) -> float:
        """The operations that a query may take in slices."""
        return self._solver.work_limit

    @work_limit.setter
    def work_limit(self, limit: float) -> None:
        self._solver.work_limit = self._work_limit = solving.checked_work_limit(limit)

    @property
    def client(self) -> Client | None:
        """The Dask client that runs slices, or None for this process."""
        client: Client | None = self._solver.client
        return client

    @client.setter
    def client(self, client: Client | None) -> None:
        if client is not None and not all(hasattr(client, it) for it in ("submit", "cancel")):
            raise RequisiteError(
                f"`client` is a distributed.Client, not a {type(client).__name__}."
            )
        self._solver.client = client

    @property
    def check_evidence(self) -> bool:
        """Whether the evidence that a query ignores is tested too."""
        return self._solver.check_evidence

    @check_evidence.setter
    def check_evidence(self, check: bool) -> None:
        self._solver.check_evidence = bool(check)

    @property
    def threads(self) -> int | None:
        """The most threads that a query may use, or None for as many as there are cores."""
        return self._threads

    @threads.setter
    def threads(self, threads: int | None) -> None:
        self._solver.most_threads = self._threads = solving.checked_threads(threads)

    def __call__(self, model: BayesianNetwork) -> RequisiteInference:
        """Return an engine with these settings for a model, as ``CausalInference.query`` asks."""
        engine = self if model is self.model else copy(self)
        if engine is not self:
            engine.model, engine.client = model, self.client
        return engine

    def __getstate__(self) -> tuple[Any, ...]:
        caches = ("_solver", "_model", "_factors", "variables")
        others = {name: value for name, value in vars(self).items() if name not in caches}
        return (self.model, self.memory_limit, self.check_evidence), others

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        RequisiteInference.__init__(self, *state[0])
        vars(self).update(state[1])
        self.threads, self.work_limit = self._threads, self._work_limit

    @overload
    def query(
        self,
        variables: Nodes,
        evidence: Evidence | None = ...,
        virtual_evidence: VirtualEvidence | None = ...,
        elimination_order: Order = ...,
        joint: Literal[True] = ...,
        show_progress: bool = ...,
        *,
        do: Evidence | None = ...,
    ) -> DiscreteFactor: ...

    @overload
    def query(
        self,
        variables: Nodes,
        evidence: Evidence | None = ...,
        virtual_evidence: VirtualEvidence | None = ...,
        elimination_order: Order = ...,
        joint: bool = ...,
        show_progress: bool = ...,
        *,
        do: Evidence | None = ...,
    ) -> dict[Node, DiscreteFactor]: ...

    def query(
        self,
        variables: Nodes,
        evidence: Evidence | None = None,
        virtual_evidence: VirtualEvidence | None = None,
        elimination_order: Order = "greedy",
        joint: bool = True,
        show_progress: bool = True,
        *,
        do: Evidence | None = None,
    ) -> DiscreteFactor | dict[Node, DiscreteFactor]:
        """Return the posterior of `variables`.

        Parameters
        ----------
        variables : node or collection of nodes
            The queried nodes. None of them may be observed.
        evidence : mapping, optional
            ``{node: state}``. A list or set of states means "one of these".
        virtual_evidence : list of TabularCPD or DiscreteFactor, or mapping, optional
            Likelihoods on single nodes, as pgmpy takes them or as ``{node: weights}``.
        elimination_order
            Accepted as ``VariableElimination`` accepts it, and without effect.
        show_progress : bool, default True
            Show a progress bar once slices have taken two seconds.
        joint : bool, default True
            If false, return each node's own posterior. The joint is then never built.
        do : mapping, optional
            ``{node: state}`` for interventions: nodes that are set from outside. Unlike a finding,
            that says nothing of a node's causes, and its CPD is not needed.

        Returns
        -------
        DiscreteFactor, or dict of them by node

        Raises
        ------
        UnknownNodeError, UnknownStateError
            If a name is not in the model.
        MissingCPDError, InvalidModelError
            If a requisite CPD is absent or malformed, or a row that the query needs is blank.
        ImpossibleEvidenceError
            If the requisite evidence has probability 0.
        TooLargeError
            If the query would not fit in memory, and its slices would take too long.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> engine = rq.RequisiteInference(rq.example_model("asia"))
        >>> engine.query("lung", {"smoke": "yes"}).values
        array([0.1, 0.9])
        >>> engine.query("lung", virtual_evidence={"xray": [0.9, 0.1]}).values.round(3)
        array([0.258, 0.742])
        """
        if joint:
            if virtual_evidence is None and type(evidence) is dict:  # it spares a call
                factor = self._solver.straight(_JOINT, variables, evidence, None, do, self._factors)
            else:
                factor = self._straight(_JOINT, variables, evidence, virtual_evidence, do)
            if factor is not None:
                return factor
        elif _names_some(variables) and (
            each := self._straight_marginals(variables, evidence, virtual_evidence, do)
        ):
            return each
        question = self._read(variables, evidence, virtual_evidence, do).with_named_targets()
        with progress_shown(show_progress):
            if not joint:
                return marginals_for(question, self._factors)
            values = solving.posterior(*question)
        states = question.solver.network.states_of(question.targets)
        return self._factors.joint(question.targets, states, values)

    def marginals(
        self,
        variables: Nodes | None = None,
        evidence: Evidence | None = None,
        virtual_evidence: VirtualEvidence | None = None,
        *,
        do: Evidence | None = None,
        missing: Literal["raise", "skip"] = "raise",
    ) -> Marginals:
        """Return the posterior of each of many nodes, from one pass up and one down.

        Where one pass would not fit in memory, the nodes are split into groups that do.

        Parameters
        ----------
        variables : node or collection of nodes, optional
            If there are none, every unobserved node. A named node that is observed gets a point
            mass.
        evidence, virtual_evidence, do
            As in `query`.
        missing : {"raise", "skip"}
            With ``"skip"``, a node that needs an absent CPD or a blank row is left out.

        Returns
        -------
        dict
            A ``DiscreteFactor`` for each node. A notebook shows them as bars on the graph. Its
            ``to_frame()`` has the columns ``node``, ``state`` and ``probability``, and its
            ``skipped`` tells whose numbers each node that was left out lacks.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> posteriors = rq.RequisiteInference(rq.example_model("asia")).marginals(
        ...     evidence={"smoke": "yes"}
        ... )
        >>> len(posteriors), posteriors["bronc"].values
        (7, array([0.6, 0.4]))
        """
        if missing not in ("raise", "skip"):
            raise RequisiteError(f'`missing` is "raise" or "skip", not {missing!r}.')
        if each := self._straight_marginals(variables, evidence, virtual_evidence, do):
            return each
        question = self._read(variables, evidence, virtual_evidence, do).or_all()
        return marginals_for(question, self._factors, skips=missing == "skip")

    def map_query(
        self,
        variables: Nodes | None = None,
        evidence: Evidence | None = None,
        virtual_evidence: VirtualEvidence | None = None,
        elimination_order: Order = "MinFill",
        show_progress: bool = True,
        *,
        do: Evidence | None = None,
    ) -> dict[Node, State]:
        """Return the most probable combination of states of `variables`, the others summed out.

        No joint table is built. Of combinations that tie, any one may be returned, but it is the
        same one on every run. A most probable explanation that elimination cannot reach is searched
        for, with the extra ``search``.

        Parameters
        ----------
        variables : node or collection of nodes, optional
            If there are none, every unobserved node: the most probable explanation.
        evidence, virtual_evidence, elimination_order, show_progress, do
            As in `query`.

        Returns
        -------
        dict
            The state of each node.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> engine = rq.RequisiteInference(rq.example_model("asia"))
        >>> engine.map_query(["lung", "bronc"], {"xray": "yes", "dysp": "yes"})
        {'lung': 'yes', 'bronc': 'yes'}
        """
        best: dict[Node, State] = self._straight(
            _MOST_PROBABLE, variables, evidence, virtual_evidence, do
        )
        if best:
            return best
        solver, targets, findings = self._read(variables, evidence, virtual_evidence, do).or_all()
        require_unobserved(targets, findings)
        positions = solving.most_probable_states(solver, targets, findings)
        states = solver.network.states_of(targets)
        return {node: names[at] for node, names, at in zip(targets, states, positions)}

    def max_marginal(
        self,
        variables: Nodes | None = None,
        evidence: Evidence | None = None,
        elimination_order: Order = "MinFill",
        show_progress: bool = True,
        *,
        do: Evidence | None = None,
    ) -> float:
        """Return the largest entry of the max-marginal of `variables`, as pgmpy defines it.

        The other unobserved ancestors of the queried and observed nodes are maximised out, and
        the table over `variables` that remains is scaled to sum to 1. With no `variables`, that
        is the posterior probability of the most probable explanation.

        Parameters
        ----------
        variables : node or collection of nodes, optional
            If there are none, every unobserved node.
        evidence, elimination_order, show_progress, do
            As in `query`.

        Returns
        -------
        float

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> round(rq.RequisiteInference(rq.example_model("asia")).max_marginal(), 4)
        0.2904
        """
        solver, targets, findings = self._read(variables, evidence, None, do).or_all()
        require_unobserved(targets, findings)
        return solving.max_marginal(solver, targets, findings)

    def log_evidence(
        self,
        evidence: Evidence | None,
        virtual_evidence: VirtualEvidence | None = None,
        *,
        do: Evidence | None = None,
    ) -> float:
        """Return the natural logarithm of the probability of the evidence.

        Parameters
        ----------
        evidence, virtual_evidence, do
            As in `query`. Virtual evidence counts with its weights as they are given.

        Returns
        -------
        float
            ``-inf`` if the evidence is impossible.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> engine = rq.RequisiteInference(rq.example_model("asia"))
        >>> round(engine.log_evidence({"smoke": "yes"}), 4)
        -0.6931
        >>> engine.log_evidence({"tub": "yes", "either": "no"})
        -inf
        """
        found: float | None = self._straight(_TOTAL, None, evidence, virtual_evidence, do)
        if found is not None:
            return found
        try:
            solver, _, findings = self._read(None, evidence, virtual_evidence, do)
            return solving.log_evidence(solver, findings)
        except ImpossibleEvidenceError:
            return -inf

    def cost(
        self,
        variables: Nodes,
        evidence: Evidence | None = None,
        virtual_evidence: VirtualEvidence | None = None,
        *,
        do: Evidence | None = None,
    ) -> Cost:
        """Return what `query` would take. The query is planned, but not worked out.

        Parameters
        ----------
        variables, evidence, virtual_evidence, do
            As in `query`. The values matter, because zeros make a costly query cheaper.

        Returns
        -------
        Cost

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> model = rq.example_model("alarm")
        >>> cost = rq.RequisiteInference(model).cost(list(model))
        >>> cost.cpds, cost.peak_bytes > 10**17
        (37, True)
        """
        return solving.cost(
            *self._read(variables, evidence, virtual_evidence, do).with_named_targets()
        )

    def sample(
        self,
        n: int,
        variables: Nodes | None = None,
        evidence: Evidence | None = None,
        virtual_evidence: VirtualEvidence | None = None,
        seed: int | np.random.Generator | None = None,
        *,
        do: Evidence | None = None,
    ) -> DataFrame:
        """Return exact, independent draws from the posterior, however unlikely the evidence is.

        Parameters
        ----------
        n : int
            The number of draws.
        variables : node or collection of nodes, optional
            If there are none, every unobserved node. A named node that is observed is constant.
        evidence, virtual_evidence, do
            As in `query`.
        seed : int or numpy.random.Generator, optional
            The same seed gives the same draws, whatever the number of threads.

        Returns
        -------
        DataFrame
            A row for each draw, and a categorical column for each node.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> engine = rq.RequisiteInference(rq.example_model("asia"))
        >>> draws = engine.sample(10_000, ["lung", "smoke"], {"xray": "yes"}, seed=0)
        >>> float((draws["lung"] == "yes").mean().round(1))
        0.5
        """
        return sample_frame(self._read(variables, evidence, virtual_evidence, do).or_all(), n, seed)

    def next_findings(
        self,
        variables: Nodes,
        evidence: Evidence | None = None,
        candidates: Nodes | None = None,
        costs: Mapping[Any, float] | None = None,
        *,
        virtual_evidence: VirtualEvidence | None = None,
        do: Evidence | None = None,
    ) -> DataFrame:
        """Rank what to observe next, by how much it is expected to tell about `variables`.

        Parameters
        ----------
        variables, evidence, virtual_evidence, do
            As in `query`.
        candidates : node or collection of nodes, optional
            By default, the nodes that `costs` names, or else all the other unobserved ones.
        costs : mapping, optional
            ``{node: cost of observing it}``, for every candidate.

        Returns
        -------
        DataFrame
            By node, the best first. ``information`` is its mutual information with `variables` in
            bits. With `costs` there are also ``cost`` and ``per_cost``, which then gives the order.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> engine = rq.RequisiteInference(rq.example_model("asia"))
        >>> engine.next_findings("lung", {"smoke": "yes"}, ["dysp", "xray", "asia"]).round(3)
              information
        node
        xray        0.306
        dysp        0.025
        asia        0.000
        """
        candidates = _held(candidates)
        question = self._read(variables, evidence, virtual_evidence, do, candidates, costs)
        return next_findings_frame(question.with_named_targets(), candidates, costs)

    def evidence_impact(
        self,
        variable: Node,
        evidence: Evidence | None,
        *,
        virtual_evidence: VirtualEvidence | None = None,
        do: Evidence | None = None,
    ) -> DataFrame:
        """Tell how much each finding has moved an answer, by leaving it out.

        Parameters
        ----------
        variable : hashable
            The queried node.
        evidence, virtual_evidence, do
            As in `query`.

        Returns
        -------
        DataFrame
            By observed node, the largest impact first. ``<variable>_<state>`` is the posterior
            without that finding, and ``impact`` its total variation distance from the posterior
            with all of them, which is in ``attrs["posterior"]``.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> engine = rq.RequisiteInference(rq.example_model("asia"))
        >>> engine.evidence_impact("lung", {"smoke": "yes", "xray": "yes"}).round(3)
               lung_yes  lung_no  impact
        node
        xray      0.100    0.900   0.546
        smoke     0.489    0.511   0.157
        """
        return impact_frame(
            self._read([variable], evidence, virtual_evidence, do).with_named_targets()
        )

    def predict_probability(
        self,
        data: Frame,
        variables: Nodes | None = None,
        errors: str = "raise",
        show_progress: bool = True,
    ) -> Frame:
        """Return the posterior of each target for each row of a table.

        Parameters
        ----------
        data : pandas or Dask DataFrame
            A column for each observed node, of any type. An empty cell is unobserved.
        variables : node or collection of nodes, optional
            The targets; by default, the nodes that are not columns. The column of a target is
            not used as evidence.
        errors : {"raise", "nan"}
            What to do with a row that has a bad cell, is impossible or needs a blank row of a
            table: raise an error that names it, or leave it empty.
        show_progress : bool, default True
            Show a progress bar once the work has taken two seconds.

        Returns
        -------
        DataFrame
            A column ``<node>_<state>`` for each state of each target, and the index of `data`.
            It is lazy if `data` is.

        Examples
        --------
        >>> import pandas as pd
        >>> import pgmpy_requisite as rq
        >>> cases = pd.DataFrame({"smoke": ["yes", "no", None]})
        >>> rq.RequisiteInference(rq.example_model("asia")).predict_probability(cases, "lung")
           lung_yes  lung_no
        0     0.100    0.900
        1     0.010    0.990
        2     0.055    0.945
        """
        frame: Frame = self._predict(data, variables, "probabilities", errors, show_progress)
        return frame

    def predict(
        self,
        data: Frame,
        variables: Nodes | None = None,
        joint: bool = False,
        errors: str = "raise",
        show_progress: bool = True,
    ) -> Frame:
        """Return the most probable state of each target for each row of a table.

        Parameters
        ----------
        data, variables, errors, show_progress
            As in `predict_probability`.
        joint : bool, default False
            Give the most probable combination, as `map_query` does, instead of each target's own
            most probable state.

        Returns
        -------
        DataFrame
            A column for each target, and the index of `data`. It is lazy if `data` is.

        Examples
        --------
        >>> import pandas as pd
        >>> import pgmpy_requisite as rq
        >>> cases = pd.DataFrame({"smoke": ["yes", "no"]})
        >>> rq.RequisiteInference(rq.example_model("asia")).predict(cases, ["bronc", "lung"])
          bronc lung
        0   yes   no
        1    no   no
        """
        answer: frames.Answer = "joint states" if joint else "states"
        frame: Frame = self._predict(data, variables, answer, errors, show_progress)
        return frame

    def impute(self, data: Frame, errors: str = "raise", *, joint: bool = True) -> Frame:
        """Return a copy of a table in which each row has its most probable completion.

        The filled cells and the columns that are not nodes stay as they are. A state is written as
        a value of its column's own kind, so among numbers an interval is its middle. A column's
        type is widened only if it cannot hold that.

        Parameters
        ----------
        data, errors
            As in `predict_probability`. With ``errors="nan"`` a bad row keeps its empty cells.
        joint : bool, default True
            With False, each empty cell gets its own most probable state. That is quicker and gets
            more cells right, but the filled row as a whole may be impossible.

        Returns
        -------
        DataFrame
            It is lazy if `data` is.

        Examples
        --------
        >>> import pandas as pd
        >>> import pgmpy_requisite as rq
        >>> cases = pd.DataFrame({"smoke": ["yes", None], "bronc": [None, "no"]})
        >>> rq.RequisiteInference(rq.example_model("asia")).impute(cases)
          smoke bronc
        0   yes   yes
        1    no    no
        """
        request = frames.request_for_cells(self._solver_for_rows(data).network, data, errors, joint)
        if not request.columns:
            raise RequisiteError(
                "No column of the data is a node, so there is nothing to fill.",
                advice="Label the columns with nodes, such as "
                f"{listed(self._solver_for().network.parents, 5)}.",
            )
        work = partial(
            frames.imputed, lazy_types=dict(data.dtypes.items()) if frames.is_lazy(data) else None
        )
        frame: Frame = self._for_each_row(work, request, data)
        return frame

    def log_likelihood(self, data: DataFrame | LazyFrame, errors: str = "raise") -> Series:
        """Return the natural logarithm of the probability of each row's filled cells.

        Parameters
        ----------
        data, errors
            As in `predict_probability`, but an impossible row is no error: it gets ``-inf``.

        Returns
        -------
        Series
            It has the index of `data`, and is lazy if `data` is.

        Examples
        --------
        >>> import pandas as pd
        >>> import pgmpy_requisite as rq
        >>> cases = pd.DataFrame({"smoke": ["yes", None], "lung": ["yes", "no"]})
        >>> rq.RequisiteInference(rq.example_model("asia")).log_likelihood(cases).round(3).tolist()
        [-2.996, -0.057]
        """
        request = frames.request_for_cells(self._solver_for_rows(data).network, data, errors)
        series: Series = self._for_each_row(frames.log_likelihoods, request, data)
        return series

    def induced_graph(self, elimination_order: Iterable[Node]) -> UndirectedGraph:
        """Return the moral graph with the edges that eliminating in this order adds.

        Parameters
        ----------
        elimination_order : sequence
            Every node of the model.

        Returns
        -------
        networkx.Graph

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> model = rq.example_model("cancer")
        >>> rq.RequisiteInference(model).induced_graph(list(model)).has_edge("Xray", "Dyspnoea")
        True
        """
        order = _held(elimination_order)
        return nx.Graph(dict(later_neighbours(self._solver_for(order).network, order)))

    def induced_width(self, elimination_order: Iterable[Node]) -> int:
        """Return the size of the largest clique of `induced_graph`, less one.

        Parameters
        ----------
        elimination_order : sequence
            Every node of the model.

        Returns
        -------
        int

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> model = rq.example_model("cancer")
        >>> rq.RequisiteInference(model).induced_width(list(model))
        2
        """
        order = _held(elimination_order)
        neighbours = later_neighbours(self._solver_for(order).network, order)
        return max((len(later) for _, later in neighbours), default=0)

    def _straight(
        self, goal: Goal, variables: Any, evidence: Any, virtual_evidence: Any, do: Any
    ) -> Any:
        """Return the answer from one call of the core, or None if Python must take part."""
        if type(evidence) is pd.Series:
            evidence = frames.dict_of(evidence)
        if virtual_evidence is not None:
            try:
                virtual_evidence = adapter.likelihoods_of(virtual_evidence)
            except RequisiteError:  # another argument's error may come first
                return None
        return self._solver.straight(goal, variables, evidence, virtual_evidence, do, self._factors)

    def _straight_marginals(
        self, variables: Any, evidence: Any, virtual_evidence: Any, do: Any
    ) -> Marginals | None:
        found = self._straight(_MARGINALS, variables, evidence, virtual_evidence, do)
        return found and marginals_from(self._solver, found, do)

    def _solver_for(self, *arguments: Any) -> Solver:
        """Return a solver for the model as it is now, as far in time as these arguments reach."""
        solver = self._solver
        if isinstance(solver.network, adapter.Unrolled):
            return solver.on(adapter.Unrolled(self._model, adapter.slices_reached_by(arguments)))
        with solver.lock:
            solver.network.sync()
        return solver

    def _read(
        self, variables: Any, evidence: Any, virtual_evidence: Any, do: Any, *others: Any
    ) -> Question:
        require_values(evidence, "Inference")
        require_values(do, "Inference", "do")
        variables, likelihoods = _held(variables), adapter.likelihoods_of(virtual_evidence)
        weighed = [node for node, _ in likelihoods]
        solver = self._solver_for(variables, evidence, weighed, do, *others)
        named = solver.network.nodes_named(variables)
        return Question(
            solver, named, read_findings(solver.network, evidence, likelihoods, named, do)
        )

    def _solver_for_rows(self, data: Any, variables: Any = None) -> Solver:
        if not isinstance(data, pd.DataFrame) and not frames.is_lazy(data):
            raise RequisiteError(
                f"`data` is a pandas or Dask DataFrame, not a {type(data).__name__}."
            )
        return self._solver_for(data.columns, variables)

    def _predict(
        self, data: Any, variables: Any, answer: frames.Answer, errors: str, show_progress: bool
    ) -> Any:
        solver = self._solver_for_rows(data, variables := _held(variables))
        request = frames.checked_request(solver.network, data, variables, answer, errors)
        if (few := frames.predicted_one_by_one(solver, request, data)) is not None:
            return few
        return self._for_each_row(frames.predicted, request, data, show_progress)

    def _for_each_row(
        self,
        work: Callable[..., Any],
        request: frames.Request,
        data: Any,
        show_progress: bool = True,
    ) -> Any:
        if frames.is_lazy(data):
            # The answer is for the model as it is now, whenever it is computed.
            part = partial(deepcopy(self)._for_each_row, work, request, show_progress=False)
            return frames.map_partitions(data, part)
        solver = self._solver_for(request.columns, request.targets)
        with progress_shown(show_progress):
            return work(solver, request, data)


def _names_some(variables: Any) -> bool:
    return variables is not None and (type(variables) is not list or bool(variables))


def _held(names: Any) -> Any:
    """Return an argument in a form that can be read twice."""
    return [*names] if isinstance(names, Iterator) else names
