"""The table that a node of a draft has once some numbers have been entered."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import adapter
from ..ball import Node
from ..errors import InvalidModelError
from ..network import Allowed, AnyTable, Array
from ..network.blanks import allowed_by, table_or_blank
from ..network.evidence import read_findings
from ..network.formula import Formula
from ..network.noisy_max import blank_causes, noisy_max
from ..network.ranked import Ranked
from ..network.states import is_missing, named_absent
from ..network.typed_rows import (
    absent_position,
    read_causes,
    read_experience,
    read_number,
    read_row,
)
from ..support.wording import assignments, listed, quoted
from ..warning import InputWarning, warn
from .editable import EditableNetwork
from .edits import record_of
from .scales import is_only_alphabetical, require_order


def whole_table(network: EditableNetwork, node: Node) -> AnyTable:
    """Return a node's table, even if all its rows are blank, or say that there is no such node."""
    record_of(network, node)
    return table_or_blank(network, node)


def typed_row(network: EditableNetwork, node: Node, row: Any, given: Any) -> tuple[Allowed, Array]:
    """Return the parents' states that `given` allows, and the row for them."""
    record_of(network, node)
    allowed = _allowed(network, node, given)
    own: Any = network.index(node)
    return allowed, read_row(own, row, f" where {assignments(given)}" if allowed else "")


def _allowed(network: EditableNetwork, node: Node, given: Any) -> Allowed:
    if given is None:
        return {}
    if not hasattr(given, "items"):
        raise InvalidModelError(f"`given` is {{parent: state}}, not {given!r:.60}.")
    _require_parents(network, node, network.nodes_named([parent for parent, _ in given.items()]))
    if empty := [parent for parent, state in given.items() if is_missing(state)]:
        raise InvalidModelError(
            f"`given` has no state for {listed(empty)}.", advice="Leave it out for any."
        )
    return allowed_by(read_findings(network, given))


def _require_parents(network: EditableNetwork, node: Node, names: Any) -> None:
    parents = network.parents[node]
    if strangers := [name for name in names if name not in parents]:
        raise InvalidModelError(
            f"{listed(strangers)} is not a parent of {quoted(node)}; its parents are "
            f"{listed(parents)}."
        )


def as_noisy_max(
    network: EditableNetwork, node: Node, effects: Any, leak: Any, absent: object
) -> AnyTable:
    """Return a noisy-MAX table. The causes of a parent that `effects` lacks are blank."""
    states, parents = record_of(network, node)[:2]
    if effects is not None and not isinstance(effects, Mapping):
        raise InvalidModelError(f"`effects` is {{parent: {{state: row}}}}, not {effects!r:.60}.")
    _require_parents(network, node, network.nodes_named([*(effects or ())]))
    if absent is None:
        absent = "last" if 0 < (named_absent(states) or 0) == len(states) - 1 else "first"
    position, rows, sizes = absent_position(absent, states), {}, {}
    own: Any = network.index(node)
    for parent in parents:
        index: Any = network.index(parent)
        sizes[parent] = len(index.states)
        if (its := (effects or {}).get(parent)) is None:
            rows.update(blank_causes(parent, index.states, len(states), position > 0))
        else:
            rows.update(read_causes(own, index, its))
    return noisy_max(node, sizes, rows, read_row(own, leak, " for the leak"), position)


def as_formula(network: EditableNetwork, node: Node, text: object) -> AnyTable:
    """Return the table that a formula gives."""
    nodes = (node, *record_of(network, node).parents)
    if not isinstance(text, str):
        raise InvalidModelError(f'A formula is text, such as "A or B"; got {text!r:.60}.')
    return Formula(nodes, network.states_of(nodes), text).checked()


def as_ranked(
    network: EditableNetwork,
    node: Node,
    weights: Any,
    variance: object,
    combine: str,
    experience: object,
) -> AnyTable:
    """Return a ranked node. A weight that `weights` lacks is blank."""
    nodes = (node, *record_of(network, node).parents)
    if weights is not None and not hasattr(weights, "items"):
        raise InvalidModelError(f"`weights` is {{parent: number}}, not {weights!r:.60}.")
    weight_of = {} if weights is None else dict(weights.items())
    _require_parents(network, node, network.nodes_named([*weight_of]))
    numbers = [read_number(weight_of.get(it), f"The weight of {quoted(it)}") for it in nodes[1:]]
    numbers.append(read_number(variance, "`variance`"))
    family, worth = network.family_of(nodes), np.full(len(nodes), read_experience(experience))
    table = Ranked(nodes, [*map(len, family.values())], np.array(numbers), combine, worth)
    require_order(node, family)
    old = network.records[node].table
    for each, states in family.items():
        if is_only_alphabetical(states) and not (old and old.needs_order):
            warn(
                InputWarning(
                    f"A ranked node takes the states of {quoted(each)} as a scale in the order "
                    f"{listed(states)}.",
                    advice="If that is not meant, put them in order with set_states first.",
                    remedy="set_states",
                )
            )
    return table


def from_cpd(network: EditableNetwork, cpd: Any) -> AnyTable:
    """Return a copy of a CPD's table, with its parents and states in the draft's order."""
    adapter.require_tabular(cpd)
    node, parents = cpd.variable, record_of(network, cpd.variable).parents
    found, names = adapter.table_of(cpd)
    if {*found.nodes[1:]} != {*parents}:
        raise InvalidModelError(
            f"The CPD of {quoted(node)} has the parents {listed(found.nodes[1:])}, but the draft "
            f"gives it {listed(parents)}.",
            advice="Change the arcs first.",
        )
    table = found.copy()
    for each, own, states in zip(found.nodes, names, network.states_of(found.nodes)):
        if len(own) == len(states) and adapter.has_made_up_names(cpd, each):
            continue
        if {*own} == {*states}:
            adapter.require_names(cpd, each, states)
            origins = [*map([*own].index, states)]
        elif [*own] == [*range(len(states))]:  # pgmpy's numbers for states that were not named
            adapter.require_text_names(cpd, each, states)
            continue
        else:
            raise InvalidModelError(
                f"The CPD of {quoted(node)} gives {quoted(each)} the states {listed(own)}, but "
                f"the draft gives it {listed(states)}.",
                advice="Change them first, with set_states.",
            )
        table = table.reordered(each, origins)
    return table.arranged(parents).with_names(network.family_of(table.nodes))
