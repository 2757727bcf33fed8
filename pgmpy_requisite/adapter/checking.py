"""Whether pgmpy's ``check_model`` is sure to pass, and pgmpy to read a model as we do."""

from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ..ball import Node
from ..core import Watch, fingerprint
from ..errors import InvalidModelError
from ..network import ROUNDING_IN_FLOATS, ROW_TOLERANCE, Sources
from .cpd_kinds import is_tabular
from .kinds import is_a
from .parts import arcs_of, same_parents
from .patching import is_overridden
from .sources import of_cpd
from .tables import table_of, values_held_by

_FAULTY = "the model has a fault"
_MARGIN = 1e-9  # pgmpy adds a row up in another order


class DoubtError(Exception):
    """Its argument is the reason why only pgmpy can tell."""


def require_plain_cpd(cpd: Any) -> None:
    """Raise `DoubtError` unless this is a table of float64 with pgmpy's own methods."""
    cls: type = type(cpd)
    if not is_tabular(cls):
        raise DoubtError("another kind of CPD")
    if is_overridden(cpd):
        raise DoubtError("a CPD overrides a method")
    values = values_held_by(cpd)
    if values is not None and not (type(values) is np.ndarray and values.dtype == np.float64):
        raise DoubtError("a table is not of float64")


class _CheckedCpd:
    """A CPD that is sound in itself."""

    def __init__(self, cpd: Any) -> None:
        require_plain_cpd(cpd)
        try:
            table, names = table_of(cpd)
            maps = [(it, node) for it in (cpd.name_to_no, cpd.no_to_name) for node in table.nodes]
            numbered = [[*it[node].items()] for it, node in maps]
        except (InvalidModelError, AttributeError, KeyError):
            raise DoubtError(_FAULTY) from None
        sizes, sources = cpd.cardinality, of_cpd(cpd)
        if not (
            sources
            and (not table.has_blanks or cpd.is_valid_cpd())
            and table.row_error < ROW_TOLERANCE - _MARGIN
            and isinstance(sizes, np.ndarray)
            and (*sizes.tolist(),) == table.shape
            and numbered[: len(names)] == [[*zip(its, count())] for its in names]
            and numbered[len(names) :] == [[*enumerate(its)] for its in names]
        ):
            raise DoubtError(_FAULTY)
        others = [(cpd, name) for name in ("variable", "cardinality", "name_to_no", "no_to_name")]
        own = cpd.name_to_no[cpd.variable], cpd.no_to_name[cpd.variable]
        entries = [*sources.entries, *maps, *((it, key) for it in own for key in it)]
        self.cpd, self.is_function, self.row_error = cpd, table.is_function, table.row_error
        self.watch = Watch(Sources([*sources.attributes, *others], entries, sources.lists))
        self.arrays = [it for it in (values_held_by(cpd), sizes) if it is not None]
        self.numbers = [*map(fingerprint, self.arrays)]

    def holds(self) -> bool:
        return self.watch.holds() and [*map(fingerprint, self.arrays)] == self.numbers


class CheckedModel(NamedTuple):
    """A model that has passed, for as long as its graph stays as it is and this `holds`.

    Attributes
    ----------
    functions, off_one
        The nodes that are deterministic, and those with a row that does not quite sum to 1.
    """

    cpds: dict[Node, _CheckedCpd]
    functions: list[Node]
    off_one: list[Node]
    watches: Sequence[Watch]
    arrays: list[Any]
    numbers: list[int]

    def holds(self, with_numbers: bool) -> bool:
        """Return whether no CPD has been edited, or if so asked, written into."""
        return all(map(Watch.holds, self.watches)) and (
            not with_numbers or [*map(fingerprint, self.arrays)] == self.numbers
        )

    def states(self, node: Node) -> Sequence[Any]:
        """Return a node's states, as its CPD holds them."""
        states: Sequence[Any] = self.cpds[node].cpd.state_names[node]
        return states


def checked_model(model: Any, before: CheckedModel | None) -> CheckedModel:
    """Check a model or raise `DoubtError`. CPDs that are as they were `before` are not read."""
    if not (is_a(model, "pgmpy.DiscreteBayesianNetwork") or is_a(model, "pgmpy.BayesianNetwork")):
        raise DoubtError("another kind of model")
    if type(model.cpds) is not list:
        raise DoubtError(_FAULTY)
    listed = Watch(Sources([(model, "cpds")], (), [model.cpds]))
    known = {id(it.cpd): it for it in before.cpds.values() if it.holds()} if before else {}
    each = [known.get(id(cpd)) or _CheckedCpd(cpd) for cpd in model.cpds]
    cpds, parents = {it.cpd.variable: it for it in each}, arcs_of(model)[0]
    if len(cpds) != len(each) or cpds.keys() != parents.keys():
        raise DoubtError(_FAULTY)
    for node, it in cpds.items():
        given, names = it.cpd.variables[1:], it.cpd.state_names
        if not same_parents(given, parents[node]) or any(
            cpds[parent].cpd.state_names[parent] != names[parent] for parent in given
        ):
            raise DoubtError(_FAULTY)
    return CheckedModel(
        cpds,
        [node for node, it in cpds.items() if it.is_function],
        [node for node, it in cpds.items() if it.row_error > ROUNDING_IN_FLOATS],
        [listed, *(it.watch for it in each)],
        [array for it in each for array in it.arrays],
        [number for it in each for number in it.numbers],
    )
