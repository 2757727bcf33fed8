"""The first records of a draft, from a sketch, a graph, or a model whose tables may not fit."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from .. import adapter
from ..ball import Node
from ..decisions.edges import network_of
from ..errors import InvalidModelError, RequisiteError
from ..network import AnyTable, Network, State, checked_states
from ..network.graph_order import children_from, parents_first
from ..network.unnamed import would_turn, would_turn_text
from ..support.wording import listed, quoted
from ..warning import EditWarning, warn
from . import mending
from .mending import Mended
from .records import Record
from .sketch import read_sketch

DEFAULT_STATES = ("no", "yes")


def network_for(source: Any) -> Network:
    """Return a view of whatever a draft can start from."""
    if source is None or isinstance(source, str):
        parents, states = read_sketch(source or "")
        return Network(parents, children_from(parents), states)  # type: ignore[arg-type]
    if isinstance(source, list | tuple | Network):
        return network_of(source)
    if adapter.kind_of(source) in (adapter.Kind.GAUSSIAN, adapter.Kind.FUNCTIONAL):
        raise InvalidModelError(
            f"A draft is discrete, and a {type(source).__name__} is not.",
            advice="To start from its arcs, pass list(model.edges).",
        )
    return adapter.described_view_of(source)


def records_of(network: Network, states: Any) -> tuple[dict[Node, Record], dict[Node, int]]:
    """Return each node's record, and how many given rows each has lost in mending."""
    if hasattr(states, "columns") and hasattr(states, "iloc"):
        from .column_states import states_in

        states = states_in(network, states, [n for n in network.parents if not network.states(n)])
    if states is not None and not hasattr(states, "items"):
        raise RequisiteError(
            "`states` maps each node to the list of its states, or is a DataFrame."
        )
    declared = {node: checked_states(node, its) for node, its in (states or {}).items()}
    network.nodes_named([*declared])
    parents_first(network.parents)
    known = {node: _states(network, node, declared.get(node)) for node in network.parents}
    latents, records, lost = {*network.latents}, {}, {}
    for place, (node, parents) in enumerate(network.parents.items(), -len(known)):
        table, provenance = None, network.provenance_of(node)
        if network.has_cpd(node):
            if isinstance(network, adapter.TabularView):
                own, names = adapter.table_of(cpd := network.cpd(node))
                change = partial(_mended, cpd, names, [*parents], known)
            else:
                own, change = network.table(node), partial(_arranged, [*parents])
            table, lost[node] = change(own)
            provenance = provenance.following(own, lambda it: change(it).table)  # noqa: B023
            if not own.has_distributions and (table is None or table.kind != own.kind):
                cause = f"{quoted(node)} is no longer {own.words.title}: its nodes have changed."
                warn(EditWarning(cause))
        description, position = network.descriptions.get(node, ""), network.positions.get(node)
        records[node] = Record(
            known[node],
            (*parents,),
            table,
            description,
            node in latents,
            place,
            position,
            provenance,
        )
    return records, lost


def _states(network: Network, node: Node, declared: list[State] | None) -> list[State]:
    own = network.own_states(node)
    if isinstance(network, adapter.TabularView) and network.has_cpd(node):
        own = _named_states(network, node, declared) or own
    if own and declared and {*own} != {*declared}:
        raise InvalidModelError(
            f"`states` gives {quoted(node)} the states {listed(declared)}, but it has "
            f"{listed(own)}.",
            advice="Change them afterwards, with set_states.",
        )
    return checked_states(node, own or declared or network.states(node) or DEFAULT_STATES)


def _named_states(network: adapter.TabularView, node: Node, declared: list[State] | None) -> Any:
    """Return the names that are found elsewhere for states that a node's own CPD only numbers."""
    cpd, numbers = network.cpd(node), network.states(node) or ()
    if not adapter.may_have_made_up_names(cpd, node):
        return None
    attribute = network.declared_states(node)
    cpds = (network.cpd(child) for child in network.children[node] if network.has_cpd(child))
    others = [getattr(each, "state_names", {}).get(node) for each in cpds]
    is_turned = would_turn(numbers, attribute) or would_turn_text(numbers, attribute)
    for names in (declared, is_turned and attribute, *others):
        if names and len(names) == len(numbers) and (names is declared or [*names] != [*numbers]):
            return names if _goes_by_position(cpd, node, names) else None
    return None


def _goes_by_position(cpd: Any, node: Node, states: Sequence[State]) -> bool:
    """Return whether a CPD's names for a node only stand for these states, in their order."""
    own = cpd.state_names[node]
    if len(own) != len(states) or not adapter.may_have_made_up_names(cpd, node):
        return False
    if adapter.has_made_up_names(cpd, node):
        return True
    adapter.require_names(cpd, node, states)
    adapter.require_text_names(cpd, node, states)
    return {*own}.isdisjoint(states)


def _arranged(parents: Sequence[Node], table: AnyTable) -> Mended:
    return Mended(mending.or_none(table.arranged(parents)))


def _mended(
    cpd: Any,
    names: Any,
    parents: Sequence[Node],
    states: Mapping[Node, list[State]],
    table: AnyTable,
) -> Mended:
    """Return a CPD's table as it would be if a draft had had the edits that its model has had."""
    steps = [Mended(mending.or_none(table.copy()))]
    for parent, own in zip(table.nodes[1:], names[1:]):
        if parent not in parents:
            steps.append(mending.without_parent(steps[-1].table, parent, None))
        elif [*own] != states[parent] and not _goes_by_position(cpd, parent, states[parent]):
            origins = [own.index(state) if state in own else None for state in states[parent]]
            steps.append(mending.with_states(steps[-1].table, parent, origins, states[parent]))
    for parent in parents:
        if parent not in table.nodes[1:]:
            steps.append(mending.with_parent(steps[-1].table, parent, states[parent]))
    last = steps[-1].table
    if last:
        last = last.arranged(parents).with_names({node: states[node] for node in last.nodes})
    return Mended(last, sum(step.lost for step in steps))
