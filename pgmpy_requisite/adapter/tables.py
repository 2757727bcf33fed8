"""One CPD as a table of ours, and back. Our own kinds of CPD are known by their methods."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import InvalidModelError
from ..network import ROW_TOLERANCE, AnyTable, Array, State, Table, bad_row
from ..network.noisy_max import NoisyMax
from ..network.provenance import NO_PROVENANCE, Provenance
from ..support.wording import listed, quoted
from .cpd_kinds import is_tabular, require_known_cpd
from .experience import experience_of, note_experience, note_provenance
from .factors import tabular_cpd
from .parts import as_array


def table_of(cpd: Any) -> tuple[AnyTable, list[Any]]:
    """Return a CPD's table and the states along each axis, or say how it is malformed."""
    cls: type = type(cpd)
    require_known_cpd(cpd)
    if not is_tabular(cls):
        raise InvalidModelError(
            f"The CPD of {quoted(cpd.variable)} is a {cls.__name__}, not a TabularCPD."
        )
    node, nodes = cpd.variable, tuple(cpd.variables)
    if nodes[0] != node:
        raise InvalidModelError(f"The CPD of {quoted(node)} is a table for {quoted(nodes[0])}.")
    names = [*map(cpd.state_names.get, nodes)]
    if None in names:
        unnamed = listed(each for each in nodes if each not in cpd.state_names)
        raise InvalidModelError(f"The CPD of {quoted(node)} has no state names for {unnamed}.")
    held = cpd._held_table() if hasattr(cpd, "_held_table") else None
    values: Any = held or as_array(cpd.values)
    if values.shape != (*map(len, names),) or values.size == 0:
        raise InvalidModelError(
            f"The CPD of {quoted(node)} has values of shape {values.shape}, but it names "
            f"{tuple(map(len, names))} states for {listed(nodes)}."
        )
    table = held or (cpd._as_table if hasattr(cpd, "_marks") else Table)(nodes, values)
    if not held and (cases := experience_of(cpd)) is not None:
        table = table.with_experience(cases)
    if table.row_error > ROW_TOLERANCE:
        raise bad_row(nodes, names, table.expanded().values)
    if hasattr(cpd, "prob_values"):
        return _noisy_or(table.expanded(), cpd.prob_values), names
    return table, names


def _noisy_or(table: Table, chances: Array) -> AnyTable:
    """Return the causes of pgmpy's ``NoisyORCPD``, unless its table has been edited."""
    if table.shape != (2,) * (len(chances) + 1):
        return table
    chances = np.append(chances, 0.0)
    causes = [(parent, 0) for parent in table.nodes[1:]]
    found = NoisyMax(table.nodes, table.shape, causes, np.column_stack([chances, 1 - chances]), 1)
    return found if abs(found.expanded().values - table.values).max() < 1e-14 else table


def values_held_by(cpd: Any) -> Any:
    """Return a CPD's array, or None if it has not built one."""
    return vars(cpd).get("values") if hasattr(cpd, "_held_table") else cpd.values


def cpd_of(
    table: AnyTable,
    states: Sequence[Sequence[State]],
    provenance: Provenance = NO_PROVENANCE,
    has_stand_ins: bool = False,
) -> Any:
    """Return a table as a ``TabularCPD`` that keeps its kind, its blank rows and its experience.

    Its blank rows hold NaN, unless it `has_stand_ins` or is the placeholder of a pruned model.
    """
    if table.is_expanded and not table.has_blanks:
        cpd = tabular_cpd(table.nodes, states, table.expanded().values)
        if table.experience is not None:
            from .cpds import ExperiencedCPD

            cpd.__class__ = ExperiencedCPD
            note_experience(cpd, table.expanded())
    else:
        from .cpds import CompactCPD, PartialCPD

        holds_nan = not has_stand_ins and provenance.pruning != "placeholder"
        cpd = (PartialCPD if table.is_expanded else CompactCPD)._of(table, states, holds_nan)
    note_provenance(cpd, provenance)
    return cpd
