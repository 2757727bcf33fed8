"""Our own kinds of ``TabularCPD``. Importing this module imports pgmpy, and pickles name it."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from typing import Any, ClassVar, Literal

import numpy as np

from ..ball import Node
from ..errors import InvalidModelError
from ..network import AnyTable, Array, Mask, State, Table, checked_states
from ..network.noisy_max import NoisyMax, noisy_max
from ..network.states import StateIndex, named_absent
from ..network.table import can_be_built, stand_in
from ..network.typed_rows import absent_position, read_causes, read_row
from ..support.caching import cached_property
from ..support.display import Displayed
from ..support.wording import listed, quoted
from .experience import (
    ROUNDING,
    copy_experience,
    laid_out,
    note_experience,
    note_provenance,
    provenance_of,
)
from .factors import FactorMaker, tabular_class, tabular_cpd
from .parts import as_array, fingerprint
from .signatures import Effects, Row

TabularCPD: Any = tabular_class()


class _AsTabular(type(TabularCPD)):  # type: ignore[misc]
    """Makes a class equal to ``TabularCPD``. pgmpy multiplies only factors of equal classes."""

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is TabularCPD

    def __ne__(cls, other: object) -> bool:
        return not cls == other

    def __hash__(cls) -> int:
        return hash(TabularCPD)

    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, TabularCPD)


class ExperiencedCPD(TabularCPD, metaclass=_AsTabular):  # type: ignore[misc]
    """A plain CPD whose copies keep its experience. In all else it is pgmpy's, in a pickle too.

    So a model that was fitted, or read from Hugin or Netica, goes wherever any other does.
    """

    def copy(self) -> "ExperiencedCPD":
        """Return a copy with the same experience."""
        copy: ExperiencedCPD = super().copy()
        copy.__class__ = ExperiencedCPD
        copy_experience(self, copy)
        return copy

    def __deepcopy__(self, memo: dict[int, Any]) -> "ExperiencedCPD":
        copy = object.__new__(ExperiencedCPD)
        copy.__dict__ = deepcopy({**vars(self)}, memo)
        return copy

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return object.__new__, (TabularCPD,), vars(self)


class PartialCPD(TabularCPD, Displayed):  # type: ignore[misc]
    """A CPD with rows that nobody has given.

    Such a row holds NaN, so that the CPD fails pgmpy's check. Or else it holds a stand-in that
    pgmpy accepts, and is blank for this package for as long as it holds that.
    """

    # The axes, and the stand-ins with NaN in the other rows.
    _marks: tuple[list[Node], Array] | None = None
    # Whether blank rows hold NaN, and whether the table is a function however they are filled.
    _holds_nan = _is_open_function = False

    @classmethod
    def _of(
        cls, table: AnyTable, states: Sequence[Sequence[State]], holds_nan: bool
    ) -> "PartialCPD":
        whole = table.expanded()
        cpd: PartialCPD = tabular_cpd(whole.nodes, states, _values_of(whole, holds_nan))
        cpd.__class__ = PartialCPD
        cpd._holds_nan, cpd._is_open_function = holds_nan, whole.is_function
        cpd.mark(whole.blank)
        note_experience(cpd, whole)
        return cpd

    def mark(self, blank: Mask | None) -> None:
        """Take what these rows hold now as their stand-ins."""
        stand_ins = None if blank is None else np.where(blank, as_array(self.values), np.nan)
        self._marks = None if stand_ins is None else ([*self.variables], stand_ins)

    def blank_rows(self) -> Mask | None:
        """Return which rows are blank, with an axis for each parent."""
        values, stand_ins = as_array(self.values), laid_out(self, self._marks)
        if self._holds_nan:
            return np.asarray(np.isnan(values).all(axis=0))
        if stand_ins is None or stand_ins.shape != values.shape:
            return None
        blank: Mask = np.asarray((abs(values - stand_ins) <= ROUNDING).all(axis=0))
        return blank

    def _as_table(self, nodes: tuple[Node, ...], values: Array) -> Table:
        """Return the CPD's numbers as a table of ours, which has stand-ins in place of NaN."""
        blank = self.blank_rows()
        if self._holds_nan and blank is not None and blank.any():
            is_function = self._is_open_function and bool(np.isin(values[:, ~blank], (0, 1)).all())
            row = stand_in(len(values), is_function).reshape(-1, *[1] * blank.ndim)
            values = np.ascontiguousarray(np.where(blank, row, values))
        return Table(nodes, values, blank)

    def copy(self) -> "PartialCPD":
        """Return a copy with the same blank rows and experience."""
        copy: PartialCPD = super().copy()
        copy.__class__, copy._marks = PartialCPD, self._marks
        copy._holds_nan, copy._is_open_function = self._holds_nan, self._is_open_function
        copy_experience(self, copy)
        return copy

    def marginalize(self, variables: Any, inplace: bool = True) -> Any:
        """Do as pgmpy does. A row to which a blank one contributes is blank."""
        return self._with_marks_after("marginalize", inplace, variables)

    def reduce(self, values: Any, inplace: bool = True, show_warnings: bool = True) -> Any:
        """Do as pgmpy does, and keep the marks."""
        return self._with_marks_after("reduce", inplace, values, show_warnings=show_warnings)

    def _with_marks_after(self, method: str, inplace: bool, argument: Any, **options: Any) -> Any:
        cpd = self if inplace else self.copy()
        blank, nodes = cpd.blank_rows(), [*cpd.variables]
        ones = np.broadcast_to(0.0 if blank is None else 1.0 * blank, cpd.values.shape)
        shadow = FactorMaker().joint(nodes, [cpd.state_names[n] for n in nodes], ones.copy())
        getattr(TabularCPD, method)(cpd, argument, **options)
        getattr(shadow, method)(argument, **options)
        cpd.mark(as_array(shadow.values)[0] > 0)
        return None if inplace else cpd


def _values_of(table: Table, holds_nan: bool) -> Array:
    is_hidden = holds_nan and table.blank is not None
    return (
        np.where(table.blank_mask().reshape(table.shape[1:]), np.nan, table.values)
        if is_hidden
        else table.values
    )


class CompactCPD(PartialCPD):
    """A CPD that holds its parameters, and builds its table only when ``values`` is used.

    Once that is edited, it is the CPD. A kind of table may have a subclass, with a constructor.
    """

    _class_for: ClassVar[dict[str, type["CompactCPD"]]] = {}

    def __init_subclass__(cls, kind: str = "") -> None:
        cls._class_for.setdefault(kind, cls)

    @classmethod
    def _of(
        cls, table: AnyTable, states: Sequence[Sequence[State]], holds_nan: bool
    ) -> "CompactCPD":
        cpd = object.__new__(cls._class_for.get(table.kind, cls) if cls is CompactCPD else cls)
        cpd._hold(table, states, holds_nan)
        return cpd

    def _hold(self, table: AnyTable, states: Sequence[Sequence[State]], holds_nan: bool) -> None:
        self._table, self._built, self._holds_nan = table, (), holds_nan
        self.variable, self.variable_card = table.nodes[0], table.size
        self.variables, self.cardinality = [*table.nodes], np.array(table.shape)
        names = dict(zip(table.nodes, map(list, states)))
        self.store_state_names(self.variables, self.cardinality, names)

    @cached_property
    def values(self) -> Any:
        """The whole table. Using it is a `TooLargeError` if it cannot be built."""
        table = self._table.expanded()
        values = (
            FactorMaker()
            .joint(table.nodes, [*map(range, table.shape)], _values_of(table, self._holds_nan))
            .values
        )
        if table.blank is not None:
            self._marks = [*table.nodes], np.where(table.blank, table.values, np.nan)
        note_experience(self, table)
        self._built = fingerprint(values)
        return values

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if "values" in state:  # a fingerprint means nothing to another process
            self._built = fingerprint(self.values) if self._holds_its_expansion() else ()

    def _holds_its_expansion(self) -> bool:
        """Return whether ``values`` is what the parameters give, to within its own rounding."""
        values = as_array(self.values)
        if values.shape != self._table.shape or not can_be_built(values.shape):
            return False
        rounding = 1e-7 if "32" in str(getattr(self.values, "dtype", "")) else 1e-14
        return np.allclose(
            values, _values_of(self._table.expanded(), self._holds_nan), rounding, 1e-37, True
        )

    def _held_table(self) -> AnyTable | None:
        """Return the parameters, unless the table has been edited since it was built."""
        is_edited = "values" in vars(self) and fingerprint(self.values) != self._built
        if is_edited or len(self.variables) != len(self._table.nodes):
            return None
        nodes = tuple(self.variables)
        table = self._table if nodes == self._table.nodes else self._table.renamed(nodes)
        family = {node: self.state_names.get(node, ()) for node in nodes}
        return table.with_names(family) if (*map(len, family.values()),) == table.shape else table

    def copy(self) -> PartialCPD:
        """Return a copy, without building the table."""
        if (table := self._held_table()) is None:
            return super().copy()
        copy = self._of(table, [self.state_names[node] for node in table.nodes], self._holds_nan)
        note_provenance(copy, provenance_of(self))
        return copy

    def is_valid_cpd(self) -> bool:
        """Return whether each row sums to 1, without building the table."""
        if (table := self._held_table()) is None:
            return bool(super().is_valid_cpd())
        return not (table.has_blanks and self._holds_nan)

    def __eq__(self, other: Any, atol: float = 1e-8) -> bool:
        return self is other or bool(super().__eq__(other, atol))

    __hash__ = TabularCPD.__hash__

    def __repr__(self) -> str:
        return str(super().__repr__()).replace("TabularCPD", type(self).__name__, 1)


class _Unsaid(str):
    """The default of an argument, told apart from the same text when it is passed."""


_FIRST: Any = _Unsaid("first")


class NoisyMaxCPD(CompactCPD, kind=NoisyMax.kind):
    """A CPD that takes one row for each cause, not one for each combination of them.

    Each parent that acts draws a state for the node, and so does the leak, which always acts. The
    node takes the strongest of the draws. With two states this is noisy-OR.

    It is a ``TabularCPD`` whose table is built only when ``values`` is used. `RequisiteInference`
    does not use it, so a hundred parents work. Once ``values`` is edited, that table is the CPD.

    Parameters
    ----------
    variable : hashable
        The node.
    effects : mapping
        ``effects[parent][state]`` is the node's distribution when only that cause acts, without the
        leak: a list, or ``{state: chance}``. A parent's states that are not listed do nothing.
    leak : list or mapping
        The node's distribution when no parent acts. This or an effect may be None, for blank.
    state_names : mapping
        The states of the node and of each parent.
    absent : {"first", "last"}, default "first"
        Which of the node's states is the weakest. The others follow it in order of strength. It
        must be passed if only the last state has a name such as "no" or "absent".

    Raises
    ------
    InvalidModelError
        If a row is no distribution, or states are not named.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> states = dict.fromkeys(["Fever", "Flu", "Malaria"], ["no", "yes"])
    >>> effects = {"Flu": {"yes": [0.2, 0.8]}, "Malaria": {"yes": [0.1, 0.9]}}
    >>> rq.NoisyMaxCPD("Fever", effects, [0.95, 0.05], states).values[1]
    array([[0.05 , 0.905],
           [0.81 , 0.981]])
    """

    def __init__(
        self,
        variable: Node,
        effects: Effects,
        leak: Row | None,
        state_names: Mapping[Node, Sequence[State]],
        absent: Literal["first", "last"] = _FIRST,
    ) -> None:
        own, *parents = _indexes(variable, effects, state_names)
        position = absent_position(absent, own.states)
        if absent is _FIRST and 0 < (named_absent(own.states) or 0) == len(own.states) - 1:
            raise InvalidModelError(
                f"The weakest state of {quoted(variable)} could be its first, "
                f"{quoted(own.states[0])}, or by its name its last, {quoted(own.states[-1])}.",
                advice='Say which, with absent="first" or absent="last".',
            )
        rows = {}
        for parent in parents:
            rows.update(read_causes(own, parent, effects[parent.node]))
        sizes = {parent.node: len(parent.states) for parent in parents}
        table = noisy_max(variable, sizes, rows, read_row(own, leak, " for the leak"), position)
        self._hold(table, [each.states for each in (own, *parents)], holds_nan=True)


def _indexes(variable: Node, effects: Any, state_names: Any) -> list[StateIndex]:
    if not isinstance(effects, Mapping) or not isinstance(state_names, Mapping):
        raise InvalidModelError(
            "`effects` is {parent: {state: row}}, and `state_names` is {node: [states]}."
        )
    if variable in effects:
        raise InvalidModelError(f"{quoted(variable)} cannot be its own cause.")
    if unnamed := [node for node in (variable, *effects) if node not in state_names]:
        raise InvalidModelError(f"`state_names` lacks the states of {listed(unnamed)}.")
    return [StateIndex(n, checked_states(n, state_names[n])) for n in (variable, *effects)]
