"""The one interface of all kinds of table. Each kind has a file, and no other asks which it has."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from math import nan
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..ball import Node
from ..support.wording import assignments

if TYPE_CHECKING:
    from .table import Table

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
State: TypeAlias = Hashable
# The positions of the states that some nodes can be in. Any other node can be in any.
Allowed: TypeAlias = Mapping[Node, Sequence[int]]
# For each new state, the position that it had, or None if it is new.
Origins: TypeAlias = Sequence[int | None]
# The states of a node, and then those of each parent.
Family: TypeAlias = Mapping[Node, Sequence[State]]

# More than the rounding of seven digits, or of a float32.
ROUNDING_THAT_SHOWS = 1e-6


class Piece(NamedTuple):
    """A factor with parameters. Its rows `own` are the parameters' `rows`; the rest is fixed."""

    table: Table
    own: Any = slice(None)
    rows: Any = slice(None)


class Factors(NamedTuple):
    """Tables whose product is a node's CPD, once their helper variables are summed out.

    Each is the CPD of the node or of a helper, and comes after those of the helpers that it has.
    `links` hold no parameter, and `known` has the states of the helpers that are settled.
    """

    pieces: Sequence[Piece]
    links: Sequence[Table] = ()
    known: Mapping[Node, int] = {}


class Words(NamedTuple):
    """What people read of a kind: its name, the parts of a `label`, and the row for no parent.

    The others are for its sheet in a workbook.
    """

    title: str
    levels: tuple[str, ...] = ()
    alone: str = "its only row"
    label_alone: str = ""
    condition: str = ""
    task: str = ""


class Judgement(NamedTuple):
    """How a workbook asks for a parameter that is one number."""

    label: str
    question: str
    is_positive: bool = False


class AnyTable(ABC):
    """P(node | parents), made of rows of parameters. A row is given, or is blank.

    Attributes
    ----------
    kind
        The name under which it is stored. `KINDS` in kinds.py finds the class by it.
    is_expanded
        Whether it has a row for each combination of the parents' states, and so is a `Table`.
    has_distributions
        Whether each row is a distribution over the node's states. If not, a row is one number, and
        the table follows from those and from its `definition`.
    nodes, shape, size
        The node and then its parents; the number of states of each, and of the first.
    height
        The number of rows.
    is_function
        Whether every entry is 0 or 1.
    row_error
        How far from 1 a row's sum is, at most. It is infinite if an entry is no probability.
    experience
        How many cases each row is worth, with NaN where nobody has said and infinity where the
        row is exact. It is None if nobody has said for any row.
    needs_order
        Whether the table takes the states of each of its nodes as a scale.
    doubt
        What the one who has just typed it should be warned of, if anything.
    """

    __slots__ = ("has_blanks", "height", "is_function", "nodes", "row_error", "shape", "size")
    kind: ClassVar[str]
    words: ClassVar[Words]
    is_expanded: ClassVar[bool] = False
    has_distributions: ClassVar[bool] = True
    needs_order: ClassVar[bool] = False
    experience: Array | None = None
    doubt: str = ""
    nodes: tuple[Node, ...]
    shape: tuple[int, ...]
    size: int
    height: int
    has_blanks: bool
    is_function: bool
    row_error: float

    # For inference.

    @abstractmethod
    def factors(self, state: int | None = None, rank: Callable[[Any], int] = id) -> Factors:
        """Return them, given the node's own state. A chain takes the parents by their `rank`."""

    @abstractmethod
    def expanded(self) -> Table:
        """Return the table with a row for each combination, or raise `TooLargeError`."""

    @abstractmethod
    def draw(self, drawn: Mapping[Node, Any], count: int, generator: np.random.Generator) -> Any:
        """Return the node's state in each of some draws, given those of its parents."""

    # Its parameters.

    @abstractmethod
    def rows(self) -> Array:
        """Return a new array of them, with NaN in the rows that are blank."""

    @abstractmethod
    def with_rows(self, rows: Array) -> AnyTable:
        """Return the same kind of table with other `rows`, and no experience."""

    def with_experience(self, experience: Array | None) -> AnyTable:
        """Return the same rows with other `experience`. A blank row has none."""
        other = self.with_rows(self.rows())
        other.experience = stated(experience, other.blank_mask())  # type: ignore[misc]
        return other

    def with_row(self, allowed: Allowed, row: Array, experience: float = nan) -> AnyTable:
        """Return the table with this distribution for these states of some parents."""
        table = self.distributions()
        rows, worth, is_new = table.rows(), table.worth(), table.agreeing(allowed)
        rows[is_new], worth[is_new] = row, experience
        return table.with_rows(rows).with_experience(worth)

    def rows_at(self, positions: Any) -> tuple[Array, Array]:
        """Return copies of some of the `rows`, and of their experience."""
        return self.rows()[positions], self.worth()[positions]

    def can_overwrite(self, positions: Any, rows: Array) -> bool:
        """Return whether `with_rows_at` would write these rows into this table's own arrays."""
        return False

    def with_rows_at(self, positions: Any, rows: Array, experience: Array) -> AnyTable:
        """Return the table with some rows replaced. If it `can_overwrite`, this one is spoilt."""
        every, worth = self.rows(), self.worth()
        every[positions], worth[positions] = rows, experience
        return self.with_rows(every).with_experience(worth)

    def share(self) -> None:  # noqa: B027
        """Note that it has another holder, so that its arrays may not be overwritten."""

    @abstractmethod
    def given(self, row: int) -> dict[Node, int]:
        """Return the positions of the parents' states that a row is for."""

    def case(self, row: int, states: Callable[[Node], Any]) -> dict[Node, State]:
        """Return the same with names for positions."""
        return {parent: states(parent)[at] for parent, at in self.given(row).items()}

    def row_in_words(self, row: int, states: Callable[[Node], Any]) -> str:
        """Return ``where 'Age'='child'``, or what else tells a row from the others."""
        case = self.case(row, states)
        return f"where {assignments(case)}" if case else self.words.alone

    def label(self, row: int, states: Callable[[Node], Any]) -> tuple[Any, ...]:
        """Return what a row is called."""
        return tuple(self.case(row, states).values())

    def row_labelled(self, label: Any, network: Any) -> int:
        """Return the row that has a label."""
        return [self.label(row, network.states) for row in range(self.height)].index(label)

    def agreeing(self, allowed: Allowed) -> Mask:
        """Return which rows are for states that are allowed."""
        rows = map(self.given, range(self.height))
        return np.array([all(it[p] in allowed[p] for p in it if p in allowed) for it in rows], bool)

    def worth(self) -> Array:
        """Return a new array of `experience`, even if it is all NaN."""
        return np.full(self.height, nan) if self.experience is None else self.experience.copy()

    def blank_mask(self) -> Mask:
        """Return which rows are blank."""
        return np.isnan(self.rows()[:, 0])

    def blank_rows(self, allowed: Allowed) -> list[int]:
        """Return the blank rows that are `agreeing`."""
        if not self.has_blanks:
            return []
        return [*map(int, np.flatnonzero(self.blank_mask() & self.agreeing(allowed)))]

    @property
    def given_rows(self) -> int:
        """How many rows somebody has given. Of a node with one state there is nothing to give."""
        blank = int(np.count_nonzero(self.blank_mask())) if self.has_blanks else 0
        return 0 if self.size == 1 else self.height - blank

    @property
    def is_chance(self) -> bool:
        """Whether it is no function, however its blank rows are filled."""
        if not self.has_distributions:
            return not self.is_function
        rows = self.rows()
        return bool(((rows > 0) & (rows != 1)).any())

    @property
    def is_loose(self) -> bool:
        """Whether a row is so far from 1 that summing the node out would show in an answer."""
        return self.row_error > ROUNDING_THAT_SHOWS

    # If its rows are no distributions.

    def definition(self) -> dict[str, Any]:
        """Return what was typed, as the arguments of the draft's method that sets it."""
        return {}

    def definition_in_words(self) -> str:
        """Return the same for people to read."""
        return ""

    def judgements(
        self, states: Callable[[Node], Any], descriptions: Mapping[Node, str]
    ) -> list[Judgement]:
        """Return how to ask for each row."""
        return []

    def task(self) -> str:
        """Return what a workbook's sheet tells the expert to do, if it is not the usual."""
        return self.words.task

    def as_asked(self, rows: Array, inverse: bool = False) -> Array:
        """Return rows as answers to those questions, or the other way round."""
        return rows

    def distributions(self) -> AnyTable:
        """Return the table whose rows are the distributions that people see and doubt."""
        return self if self.has_distributions else self.expanded()

    # Beside the same node's table from another source, laid out alike.

    def difference(self, other: AnyTable) -> str:
        """Return what keeps the rows of two tables of this kind from being for the same things."""
        own, others = self.stored(str), other.stored(str)
        return " and ".join(f"`{key}`" for key in own if own[key] != others[key])

    def on_one_scale(self, rows: Array) -> Array:
        """Return the `rows` of several sources, made comparable for taking their mean."""
        return rows

    def doubt_in_pooling(self, rows: Array) -> str:
        """Return what may surprise about the mean of several sources' `rows`, if anything."""
        return ""

    # The same numbers in another form.

    def copy(self) -> AnyTable:
        """Return the same, sharing no array that may be edited."""
        return self

    @abstractmethod
    def renamed(self, nodes: tuple[Node, ...]) -> AnyTable:
        """Return it for other nodes."""

    def with_names(self, family: Family) -> AnyTable:
        """Return it once some states have other names."""
        return self

    @abstractmethod
    def arranged(self, parents: Sequence[Node]) -> AnyTable:
        """Return it with its parents in this order."""

    @abstractmethod
    def reordered(self, node: Node, origins: Sequence[int]) -> AnyTable:
        """Return it with the states of one of its `nodes` in another order."""

    @abstractmethod
    def sliced(self, known: Mapping[Node, int]) -> AnyTable:
        """Return it without the parents whose states are known."""

    # After an edit. The rows that no longer hold are blank, and None stands for a blank table.

    @abstractmethod
    def with_parent(self, parent: Node, states: Sequence[State]) -> AnyTable:
        """Return it with one more parent."""

    @abstractmethod
    def without_parent(self, parent: Node, keep: int | None) -> tuple[AnyTable | None, int]:
        """Return it as for a state of a parent that goes, or for none; and the given rows lost."""

    @abstractmethod
    def with_states(self, node: Node, origins: Origins, states: Sequence[State]) -> AnyTable | None:
        """Return it once one of its `nodes` has other states."""

    # In files. `key` gives what a file calls a parent.

    def stored(self, key: Callable[[Node], Any]) -> dict[str, Any]:
        """Return all but its nodes and its rows, as JSON holds it."""
        return {}

    def as_once_written(self) -> AnyTable:
        """Return the table with the entries that release 0.2.0 wrote into a file for it."""
        return self

    @classmethod
    def from_stored(
        cls, stored: Any, key: Callable[[Node], Any], family: Family, rows: Array
    ) -> AnyTable | None:
        """Return the table for these nodes and states, or None if what is stored does not fit them.

        Damage raises ``ValueError``, ``TypeError`` or ``LookupError``.
        """
        return None


def stated(experience: Array | None, blank: Mask) -> Array | None:
    """Return the experience of the rows that are not blank, or None if none of them has any."""
    if experience is None:
        return None
    kept = np.where(blank, nan, experience)
    return None if np.isnan(kept).all() else kept


def moved(rows: Array, origins: Origins, axis: int) -> Array:
    """Return an array for new states along one axis, with NaN for those that had no place."""
    padded = np.insert(rows, rows.shape[axis], np.nan, axis)
    return padded.take([-1 if old is None else old for old in origins], axis)


def over_states(rows: Array, origins: Origins) -> Array:
    """Keep the rows that give no chance to a state that has gone. With a new state, none holds."""
    new, gone = moved(rows, origins, 1), [at for at in range(rows.shape[1]) if at not in origins]
    new[rows[:, gone].any(axis=1) | np.isnan(new).any(axis=1)] = np.nan
    return new
