"""pgmpy's ``DynamicBayesianNetwork``, unrolled into nodes ``(name, slice)``."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache
from numbers import Integral
from operator import index
from typing import Any

import numpy as np

from ..ball import Node
from ..errors import (
    InvalidModelError,
    MissingCPDError,
    RequisiteError,
    TooLargeError,
    UnknownNodeError,
)
from ..network import AnyTable, Network, Sources, State
from ..network.graph_order import children_from
from ..network.unnamed import would_turn
from ..support.wording import listed, quoted, suggestion
from .building import discrete_network
from .kinds import is_a, require_digraph
from .parts import DeclaredStates, arcs_of, as_array
from .signatures import BayesianNetwork, DynamicNetwork
from .tables import values_held_by
from .tabular import Lazy, TabularView, positions_in

MOST_NODES = 2_000_000


def is_dynamic(model: object) -> bool:
    """Return whether a model is a ``DynamicBayesianNetwork``."""
    return is_a(model, "pgmpy.DynamicBayesianNetwork")


def _as_pair(name: Any) -> tuple[Node, int] | None:
    name = name if type(name) is tuple or not hasattr(name, "to_tuple") else name.to_tuple()
    is_pair = type(name) is tuple and len(name) == 2
    return name if is_pair and (type(name[1]) is int or isinstance(name[1], Integral)) else None


def slices_reached_by(arguments: Iterable[Any]) -> int:
    """Return how many slices some arguments need. Each is a node, many, or a mapping from them."""
    last = 0
    for argument in arguments:
        names: Any = [argument]
        if hasattr(argument, "items"):
            names = [name for name, _ in argument.items()]
        elif isinstance(argument, Collection) and not _as_pair(argument):
            names = argument
        last = max([last, *(pair[1] for pair in map(_as_pair, names) if pair)])
    return int(last) + 1


class _Repeating(Mapping[Node, Collection[Node]]):
    """Each node's parents, or its children: `arcs` has them by name and lag, for two slices."""

    def __init__(self, arcs: Mapping[Any, Any], names: Collection[Node], slices: int) -> None:
        self._arcs, self._names, self._slices = arcs, names, slices

    def __contains__(self, node: object) -> bool:
        pair = _as_pair(node)
        return pair is not None and pair[0] in self._names and 0 <= pair[1] < self._slices

    def __getitem__(self, node: Any) -> list[Node]:
        if node not in self:
            raise KeyError(node)
        name, at = node[0], node[1]
        others = self._arcs[name, 1 if at else 0]
        return [(other, at + lag) for other, lag in others if at + lag < self._slices]

    def __iter__(self) -> Iterator[Node]:
        return ((name, at) for at in range(self._slices) for name in self._names)

    def __len__(self) -> int:
        return self._slices * len(self._names)


class Unrolled(Network):
    """So many slices of a dynamic network as it is now. A CPD is checked when it is first needed.

    Slice 1 of the model serves for all later ones. A node without a parent in the slice before
    needs its CPD in only one of the model's two.
    """

    def __init__(self, model: Any, slices: int) -> None:
        require_digraph(type(model))
        arcs = {it.to_tuple(): [p.to_tuple() for p in its] for it, its in arcs_of(model)[0].items()}
        self._names = dict.fromkeys(name for name, _ in arcs)
        if slices * len(self._names) > MOST_NODES:
            raise TooLargeError(
                f"{slices:,} slices would have {slices * len(self._names):,} nodes, but the limit "
                f"is {MOST_NODES:,}."
            )
        arcs = {(name, at): arcs.get((name, at), []) for at in (0, 1) for name in self._names}
        declared = {**DeclaredStates(model)}
        self._two = TabularView(model, arcs, children_from(arcs), declared)
        self._two.advice_on_misfits = (
            "Take such a CPD out with remove_cpds, and add one that has the graph's parents."
        )
        # One slice may name the states that the other only numbers.
        for name, at in filter(self._two.has_cpd, arcs):
            own, other = (self._two.states((name, it)) or () for it in (at, 1 - at))
            if would_turn(own, other):
                declared[name, at] = other
        self._sources = {node: self._source_of(node) for node in arcs}
        # For each name: what holds in slice 0, and in the later ones.
        self._own_states = {n: [self._states_of((n, at)) for at in (0, 1)] for n in self._names}
        self._functions = cache(lambda name, at: self._two.is_function(self._sources[name, at]))
        self._shared = cache(self._laid_out)
        children: Any = self._two.children
        # A node's children are in its own slice, or in the next as they are for one of slice 0.
        onward: Any = {
            (name, at): [(c, its - at) for c, its in children[name, at] if its == at]
            + [(c, 1) for c, its in children[name, 0] if its]
            for name, at in arcs
        }
        back = {(name, at): [(p, lag - at) for p, lag in its] for (name, at), its in arcs.items()}
        up, down = (_Repeating(each, self._names, slices) for each in (back, onward))
        super().__init__(up, down, tables=Lazy(self._table_of))
        self.in_slices = ([*self._names], slices) if self._names else None
        self.is_function = self._is_function
        self.name = str(model.name or "")

    def _source_of(self, node: Any) -> Any:
        """Return the model's node whose CPD serves for one of its nodes."""
        (name, at), two = node, self._two
        others: Any = two.parents[name, 1 - at]
        shifted = {(parent, 1 - its) for parent, its in others}
        is_alike = shifted == {*two.parents[node]} and all(its == at for _, its in shifted)
        return (
            (name, 1 - at)
            if is_alike and not two.has_cpd(node) and two.has_cpd((name, 1 - at))
            else node
        )

    def _source(self, node: Any) -> Any:
        return self._sources[node[0], 1 if node[1] else 0]

    def _states_of(self, node: Any) -> Sequence[State] | None:
        name, at = self._source(node)
        return self._two.states((name, at)) or self._two.states((name, 1 - at))

    def states(self, node: Any) -> Sequence[State] | None:
        """Return the states that a node has in its own slice of the model, or else in the other."""
        return self._own_states[node[0]][1 if node[1] else 0]

    def has_cpd(self, node: Node) -> bool:
        """Return whether the model has a CPD that serves for the node."""
        return self._two.has_cpd(self._source(node))

    def _is_function(self, node: Any) -> bool:
        return self._functions(node[0], 1 if node[1] else 0)

    def _laid_out(self, node: Any) -> AnyTable:
        """Return the table for a node of the first three slices, in its parents' states."""
        source, two = self._source(node), self._two
        parents: Any = self.parents[node]
        _refuse_swapped_parents(two, source)
        table = two.table(source).arranged([(p, at - node[1] + source[1]) for p, at in parents])
        for old, new in zip(table.nodes[1:], parents):
            before, now = two.states(old) or (), self.states(new) or ()
            if before != now:
                table = table.reordered(old, positions_in(source, new, before, now))
        return table

    def _table_of(self, node: Any) -> AnyTable:
        table = self._shared(node if node[1] < 2 else (node[0], 2))
        return table.renamed((node, *self.parents[node]))

    def sources_of_structure(self) -> Sources | None:
        """Return None: one query does not repay a mirror."""
        return None

    def require_cpds(self, nodes: Collection[Node]) -> None:
        """Raise `MissingCPDError`, with the model's own nodes, if any of these has no CPD."""
        if missing := {self._source(node) for node in nodes if not self.has_cpd(node)}:
            in_order = self._two.in_order(missing)
            raise MissingCPDError(
                f"The query needs CPDs that the model lacks: {listed(in_order, most=None)}. A node "
                "with a parent in the slice before needs one for slice 0 and one for slice 1.",
                in_order,
            )

    def unknown(self, name: object) -> UnknownNodeError:
        """Return the error for a name that is not a node."""
        pair = _as_pair(name)
        if pair is None:
            cause = ". A node of a dynamic network is a pair (name, slice)."
        elif pair[1] < 0:
            cause = ": slices are counted from 0, and cannot be negative."
        else:
            cause = suggestion(pair[0], self._names)
        return UnknownNodeError(f"The model has no node {quoted(pair or name)}{cause}")


def _refuse_swapped_parents(two: TabularView, node: Any) -> None:
    """Raise an error if both slices have the same numbers, with the parents in another order."""
    pair = [(node[0], at) for at in (0, 1)]
    if len(two.parents[node]) < 2 or not all(map(two.has_cpd, pair)):
        return
    first, second = map(two.cpd, pair)
    before, after = (
        [(it[0], it[1] - at) for it in getattr(cpd, "variables", ())]
        for at, cpd in enumerate((first, second))
    )
    if (
        before == after
        or {*before} != {*after}
        or any(values_held_by(it) is None for it in (first, second))
    ):
        return
    own, other = as_array(first.values), as_array(second.values)
    is_sound = all(map(two.is_sound, pair))
    if not np.array_equal(own, other) or (
        is_sound and np.array_equal(own, other.transpose([*map(after.index, before)]))
    ):
        return
    raise InvalidModelError(
        f"The CPDs of {quoted(node[0])} have the same numbers in both slices, but list its "
        "parents in another order, which initialize_initial_state() does by mistake.",
        advice="Take the copy out with remove_cpds, since one CPD serves for both slices. If the "
        "slices are meant to differ, list the parents in the same order in both CPDs.",
    )


def unroll(dbn: DynamicNetwork, slices: int) -> BayesianNetwork:
    """Return some slices of a dynamic network as a plain one, which every other function takes.

    Parameters
    ----------
    dbn : DynamicBayesianNetwork
        ``initialize_initial_state`` need not have been called. CPDs that it lacks stay absent.
    slices : int
        How many slices, from slice 0 on.

    Returns
    -------
    DiscreteBayesianNetwork
        Its nodes are ``(name, slice)``. It shares no array with `dbn`.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> from pgmpy.models import DynamicBayesianNetwork
    >>> dbn = DynamicBayesianNetwork([(("Rain", 0), ("Rain", 1))])
    >>> list(rq.unroll(dbn, 3).edges)
    [(('Rain', 0), ('Rain', 1)), (('Rain', 1), ('Rain', 2))]
    """
    if not is_dynamic(dbn):
        raise InvalidModelError(
            f"unroll takes a DynamicBayesianNetwork, not a {type(dbn).__name__}."
        )
    if isinstance(slices, bool) or not isinstance(slices, Integral) or index(slices) < 1:
        raise RequisiteError(f"`slices` is a whole number of 1 or more, not {slices!r}.")
    return discrete_network(Unrolled(dbn, index(slices)))
