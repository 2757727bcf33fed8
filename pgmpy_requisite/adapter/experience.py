"""Experience on pgmpy's CPDs: an attribute of plain data, which holds while a row's numbers do."""

from typing import Any

import numpy as np

from ..network import Array, Table
from .parts import as_array

ATTRIBUTE = "_experience"
# What rescaling a row, or holding it as float32, does to it.
ROUNDING = 1e-7


def note_experience(cpd: Any, table: Table) -> None:
    """Give a CPD that of its table: the axes, and the rows, each ending in its experience."""
    if table.experience is not None:
        cases = table.experience.reshape(1, *table.shape[1:])
        vars(cpd)[ATTRIBUTE] = [*table.nodes], np.concatenate([table.values, cases])


def copy_experience(cpd: Any, copy: Any) -> None:
    """Give it to a copy of the CPD."""
    if ATTRIBUTE in vars(cpd):
        vars(copy)[ATTRIBUTE] = vars(cpd)[ATTRIBUTE]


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
