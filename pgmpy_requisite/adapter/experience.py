"""Experience and provenance on pgmpy's CPDs, as attributes of plain data.

A row's experience holds while its numbers do.
"""

from typing import Any

import numpy as np

from ..network import Array, Table
from ..network.provenance import NO_PROVENANCE, Provenance
from .parts import as_array

ATTRIBUTE, _PROVENANCE = "_experience", "_provenance"
# What rescaling a row, or holding it as float32, does to it.
ROUNDING = 1e-7


def note_experience(cpd: Any, table: Table) -> None:
    """Give a CPD that of its table: the axes, and the rows, each ending in its experience."""
    if table.experience is not None:
        cases = table.experience.reshape(1, *table.shape[1:])
        vars(cpd)[ATTRIBUTE] = [*table.nodes], np.concatenate([table.values, cases])


def copy_experience(cpd: Any, copy: Any) -> None:
    """Give a CPD's experience and provenance to a copy of the CPD."""
    vars(copy).update({key: vars(cpd)[key] for key in (ATTRIBUTE, _PROVENANCE) if key in vars(cpd)})


def note_provenance(cpd: Any, provenance: Provenance) -> None:
    """Give a CPD the provenance of its table."""
    if provenance:
        vars(cpd)[_PROVENANCE] = provenance._asdict()


def provenance_of(cpd: Any) -> Provenance:
    """Return where a CPD's table came from."""
    noted = getattr(cpd, _PROVENANCE, None)
    return NO_PROVENANCE if noted is None else Provenance(**noted)


def experience_of(cpd: Any) -> Array | None:
    """Return that of each row, the last parent fastest, with NaN if the row has been edited."""
    if (noted := laid_out(cpd, getattr(cpd, ATTRIBUTE, None))) is None:
        return None
    if noted[:-1].shape != (values := as_array(cpd.values)).shape:
        return None
    return np.where((abs(values - noted[:-1]) <= ROUNDING).all(axis=0), noted[-1], np.nan).ravel()


def laid_out(cpd: Any, noted: tuple[list[Any], Array] | None) -> Array | None:
    """Return an array that was noted with its axes, in the order that the CPD's have now."""
    if noted is None:
        return None
    nodes, array = noted
    if len(nodes) == len(cpd.variables) and {*nodes} == {*cpd.variables}:
        return array.transpose([*map(nodes.index, cpd.variables)])
    return array
