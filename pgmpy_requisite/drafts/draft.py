"""The public class for a model that is being built."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import adapter
from ..adapter.signatures import (
    BayesianNetwork,
    DataFrame,
    Effects,
    Evidence,
    Graph,
    LazyFrame,
    Nodes,
    Row,
    Series,
    TabularCPD,
)
from ..ball import Node
from ..decisions import Diagram
from ..decisions.models import Blanks, for_pgmpy, with_blank_tables, without_tables
from ..errors import FileFormatError, InvalidModelError, RequisiteError
from ..formats.loading import model_in_file
from ..learning import LearnedTables, LearningResult, Settings
from ..network import AnyTable, State
from ..network.owner import Owner, network_owned_by
from ..network.positions import Point, position_in
from ..network.provenance import Provenance, are_alike
from ..network.typed_rows import read_experience
from ..support.display import Displayed
from ..support.text_files import FilePath
from ..support.wording import counted, quoted, shortened
from ..warning import EditWarning, InputWarning, warn
from . import edits, entries, mending
from .draft_file import DraftFile
from .editable import EditableNetwork
from .edits import Edit
from .mending import Mended
from .merging import Conflicts, merged
from .opinions import opinion_in
from .origins import DEFAULT_STATES, network_for, records_of
from .records import RowChange


class Draft(Displayed, Owner):
    """A discrete Bayesian network that is being built. Any of its rows may be blank.

    Every function that takes a model takes a draft, and an engine follows its edits. An edit keeps
    all the numbers that still hold, and warns if it loses any. A refused edit changes nothing.

    Parameters
    ----------
    model : str, pgmpy network, networkx.DiGraph, list of arcs or Draft, optional
        A sketch such as ``"Season{winter, summer} -> Flu -> Fever; Age -> Flu"``, or a model to
        copy. ``Age[0, 18, 99]`` has the intervals [0, 18) and [18, 99]. Tables whose arcs were
        changed under them are mended as the edits would.
    states : mapping or DataFrame, optional
        ``{node: [names]}`` where the model names none, or cases whose columns have the states as
        their values. The default is ``no`` and ``yes``.

    Raises
    ------
    InvalidModelError
        With the place of a fault in a sketch, or the nodes of a cycle.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> draft = rq.Draft("Season{winter, summer} -> Flu")
    >>> draft.set("Flu", [0.8, 0.2], given={"Season": "winter"})
    >>> draft
    <Draft: 2 nodes, 1 arc; 1 of 3 rows given>
    >>> rq.RequisiteInference(draft).query("Flu", {"Season": "winter"}).values
    array([0.8, 0.2])
    """

    _network: EditableNetwork
    _file: DraftFile | None = None

    def __init__(
        self,
        model: str | Graph | Draft | Sequence[tuple[Node, Node]] | None = None,
        states: Mapping[Node, Sequence[State]] | DataFrame | LazyFrame | None = None,
    ) -> None:
        source = network_for(model)
        records, lost = records_of(source, states)
        self._network = EditableNetwork()
        self._network.name = source.name
        self._network.apply(records)
        if words := _in_words(lost):
            warn(
                EditWarning(
                    f"These no longer fit the model's arcs or states, and are left out: {words}."
                )
            )

    @classmethod
    def read(cls, path: FilePath, normalize: bool = False) -> Draft:
        """Open a model file or a workbook. Unfinished tables keep the rows that are given.

        Parameters
        ----------
        path, normalize
            As in `read_model`.

        Returns
        -------
        Draft

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     rq.write_model(rq.Draft("Flu -> Fever"), pathlib.Path(folder, "flu.bif"))
        ...     rq.Draft.read(pathlib.Path(folder, "flu.bif"))
        <Draft: 2 nodes, 1 arc; 0 of 3 rows given>
        """
        model, _ = model_in_file(path, normalize, keeps_rows=True)
        if isinstance(model, Diagram):
            raise InvalidModelError(
                f"{path} is an influence diagram, and a draft has no decisions.",
                advice="Use read_model.",
            )
        return cls(model)

    @classmethod
    def open(
        cls,
        path: FilePath,
        start: str | Graph | Draft | Sequence[tuple[Node, Node]] | None = None,
        normalize: bool = False,
    ) -> Draft:
        """Return the draft that is kept in a file, or a new one if there is no such file yet.

        The widget saves it after each edit there. Edits in Python are saved by `save`.

        Parameters
        ----------
        path : str or path
            It ends in ``.xmlbif``, which holds any name, or ``.bif``, ``.net``, ``.xdsl`` or
            ``.dne``. Nothing is written until the draft is saved.
        start : optional
            What the draft starts from, as in `Draft`. It is not used once the file exists.
        normalize : bool, default False
            As in `read_model`.

        Returns
        -------
        Draft

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     draft = rq.Draft.open(pathlib.Path(folder, "river.xmlbif"), start="Rain -> Flow")
        ...     draft.add_node("Silt")
        ...     draft.save()
        ...     rq.Draft.open(draft.path, start="Rain -> Flow").nodes
        ('Rain', 'Flow', 'Silt')
        """
        try:
            file = DraftFile(path)
        except FileFormatError as error:
            raise FileFormatError(
                error.cause,
                advice="To go on from another kind of file that Draft.read takes, use "
                'Draft.open("model.xmlbif", start=Draft.read(path)).',
            ) from None
        exists = file.look()
        draft = cls.read(file.path, normalize) if exists else cls(start)
        if exists:
            file.note_read(draft._network)
        draft._file = file
        return draft

    def save(self, path: FilePath | None = None, overwrite: bool = False) -> None:
        """Write the draft to its file, unless someone else has changed that meanwhile.

        A file from another program is first copied to a name such as ``river-earlier-1.xdsl``.
        A large noisy-MAX, ranked or formula node is saved by its definition alone. To give another
        program its whole table, use `write_model`.

        Parameters
        ----------
        path : str or path, optional
            As in `open`. It is the draft's file from now on.
        overwrite : bool, default False
            Replace the file, whatever it holds.

        Raises
        ------
        FileExistsError
            If the file is not as this draft last read or wrote it. It is a `RequisiteError` too.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> import pathlib, tempfile
        >>> draft = rq.Draft("Rain -> Flow")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     draft.save(pathlib.Path(folder, "river.xmlbif"))
        >>> draft.is_saved
        True
        """
        file = self._file if path is None else DraftFile(path)
        if file is None:
            raise RequisiteError(
                "This draft has no file yet.", advice='Name one: save("model.xmlbif").'
            )
        if self._file and self._file.path == file.path:
            file = self._file
        self._network.sync()
        file.write(self._network, overwrite)
        self._file = file

    @property
    def path(self) -> Path | None:
        """The file from `open` or `save`. A copy or a pickle of the draft has none."""
        return self._file.path if self._file else None

    @property
    def is_saved(self) -> bool:
        """Whether the draft has a file, and no edit since it was last read or written."""
        return self._file is not None and self._file.revision is self._network.revision

    @property
    def attrs(self) -> dict[str, Any]:
        """Remarks of the function that made this draft, as on a DataFrame. See `pool`."""
        attrs: dict[str, Any] = vars(self).setdefault("_attrs", {})
        return attrs

    @property
    def nodes(self) -> tuple[Node, ...]:
        """The nodes, in the order in which they were added."""
        return tuple(network_owned_by(self).parents)

    @property
    def edges(self) -> tuple[tuple[Node, Node], ...]:
        """The arcs, each as a parent and its child."""
        parents = network_owned_by(self).parents
        return tuple((each, node) for node, its in parents.items() for each in its)

    @property
    def states(self) -> dict[Node, list[State]]:
        """The states of each node."""
        return {node: [*self._network.records[node].states] for node in self.nodes}

    @property
    def descriptions(self) -> dict[Node, str]:
        """The description of each node that has one."""
        return {n: text for n in self.nodes if (text := self._network.descriptions.get(n))}

    @property
    def positions(self) -> dict[Node, Point]:
        """The position of each node that has one."""
        return dict(self._network.positions)

    def __contains__(self, node: object) -> bool:
        return node in self._network

    def __iter__(self) -> Iterator[Node]:
        return iter(self.nodes)

    def __len__(self) -> int:
        return len(self._network.parents)

    def add_node(
        self, name: Node, states: Iterable[State] = DEFAULT_STATES, description: str | None = None
    ) -> None:
        """Add a node, with a blank table.

        Parameters
        ----------
        name : hashable
        states : sequence, default ("no", "yes")
            Different, hashable names.
        description : str, optional
            What the node means. A workbook puts it to the expert.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft()
        >>> draft.add_node("Age", ["child", "adult"], "The patient's age")
        >>> draft.states
        {'Age': ['child', 'adult']}
        """
        self._apply(edits.add_node(self._network, name, states, description))

    def remove_node(self, name: Node) -> None:
        """Remove a node. Its children lose their arcs from it as in `remove_arc`.

        Parameters
        ----------
        name : hashable

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Age -> Flu -> Fever")
        >>> draft.remove_node("Age")
        >>> draft.edges
        (('Flu', 'Fever'),)
        """
        self._apply(edits.remove_node(self._network, name))

    def rename(self, old: Node, new: Node) -> None:
        """Give a node another name.

        Parameters
        ----------
        old, new : hashable

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Flu -> Fever")
        >>> draft.rename("Flu", "Influenza")
        >>> draft.nodes
        ('Influenza', 'Fever')
        """
        self._apply(edits.rename(self._network, old, new))

    def describe(self, node: Node, description: str | None) -> None:
        """Say what a node means. A workbook makes a question of it.

        Parameters
        ----------
        node : hashable
        description : str or None

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Flu -> Fever")
        >>> draft.describe("Fever", "Is the temperature above 38 degrees?")
        >>> list(draft.descriptions)
        ['Fever']
        """
        record, text = edits.record_of(self._network, node), edits.checked_description(description)
        self._apply(Edit({node: record._replace(description=text)}))

    def move(self, node: Node, position: Sequence[float] | None) -> None:
        """Say where a node is drawn. Pictures follow that once every node has a position.

        Parameters
        ----------
        node : hashable
        position : pair of numbers, or None
            The x and y of its middle, in about pixels, with y downwards.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Flu -> Fever")
        >>> draft.move("Fever", (200, 40))
        >>> draft.positions
        {'Fever': (200.0, 40.0)}
        """
        record, point = edits.record_of(self._network, node), position_in(position)
        if point is None and position is not None:
            raise InvalidModelError(f"A position is two numbers, x and y; got {position!r:.60}.")
        self._apply(Edit({node: record._replace(position=point)}))

    def add_arc(self, a: Node, b: Node) -> None:
        """Make `a` a parent of `b`, whose rows are copied for each state of `a`.

        If `b` is noisy-MAX or ranked, the new cause or weight is blank instead. A formula stays.

        Parameters
        ----------
        a, b : hashable

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Cold; Flu")
        >>> draft.set("Flu", [0.9, 0.1])
        >>> draft.add_arc("Cold", "Flu")
        >>> draft.table("Flu")
        Flu    no  yes
        Cold
        no   0.9  0.1
        yes  0.9  0.1
        """
        self._apply(edits.add_arc(self._network, a, b))

    def remove_arc(self, a: Node, b: Node, keep: State | None = None) -> None:
        """Take `a` from the parents of `b`. Rows that agreed stay, and the others go blank.

        Parameters
        ----------
        a, b : hashable
        keep : hashable, optional
            A state of `a`. The rows for it stay, whatever the others hold.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Season{winter, summer} -> Flu")
        >>> draft.set("Flu", [0.8, 0.2], given={"Season": "winter"})
        >>> draft.remove_arc("Season", "Flu", keep="winter")
        >>> draft.table("Flu").values
        array([[0.8, 0.2]])
        """
        self._apply(edits.remove_arc(self._network, a, b, keep))

    def set_states(self, node: Node, states: Iterable[State] | Mapping[State, State]) -> None:
        """Give a node other states. They are matched with the old ones by name.

        The children's rows for a new state are blank. So are all the node's own, since they no
        longer cover its states, and those that gave a chance to a state that has gone.

        Parameters
        ----------
        node : hashable
        states : sequence or mapping
            All the states in their order, or ``{old: new}`` to rename some and keep every number.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Flu -> Fever")
        >>> draft.set_states("Fever", ["none", "mild", "high"])
        >>> draft.set_states("Flu", {"no": "absent", "yes": "present"})
        >>> draft.states
        {'Flu': ['absent', 'present'], 'Fever': ['none', 'mild', 'high']}
        """
        self._apply(edits.set_states(self._network, node, states))

    def set(
        self,
        node: Node,
        row: Row | None,
        given: Evidence | None = None,
        experience: float | None = None,
    ) -> None:
        """Give a node's probabilities for some states of its parents.

        Parameters
        ----------
        node : hashable
        row : sequence, mapping or None
            A number for each state, or ``{state: number}``. It must sum to within 0.001 of 1.
            None makes the rows blank.
        given : mapping, optional
            ``{parent: state}``, or a list of states. A parent that is not named may be in any. For
            a noisy-MAX node it names one cause, or none for the leak.
        experience : float, optional
            How many cases these numbers are worth, or ``math.inf`` if they are exact. A row that
            states none counts as 10 cases.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Season{winter, summer} -> Flu")
        >>> draft.set("Flu", {"yes": 0.2, "no": 0.8}, given={"Season": "winter"})
        >>> draft.table("Flu")
        Flu      no  yes
        Season
        winter  0.8  0.2
        summer  NaN  NaN
        """
        allowed, numbers = entries.typed_row(self._network, node, row, given)
        cases, table = read_experience(experience), entries.whole_table(self._network, node)
        if self._network.records[node].table and table.is_expanded:
            at = np.flatnonzero(table.agreeing(allowed))
            rows = np.broadcast_to(numbers, (len(at), table.size))
            if table.can_overwrite(at, rows):
                self._network.edit({node: RowChange(at, rows, np.full(len(at), cases))})
                return
        self._put({node: table.with_row(allowed, numbers, cases)})

    def table(self, node: Node) -> DataFrame:
        """Return a copy of a node's table, which a notebook shows shaded.

        Parameters
        ----------
        node : hashable

        Returns
        -------
        pandas.DataFrame
            A row for each combination of the parents' states and a column for each of the node's,
            with NaN where it is blank. A noisy-MAX node has a row for each cause and for the leak.
            A formula or a ranked node shows the table that it gives.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> rq.Draft(rq.example_model("asia")).table("lung")
        lung    yes    no
        smoke
        yes    0.10  0.90
        no     0.01  0.99
        """
        from .frames import frame_of

        return frame_of(self._network, entries.whole_table(self._network, node).distributions())

    def experience(self, node: Node) -> Series:
        """Return how many cases each row of a node's table is worth.

        Parameters
        ----------
        node : hashable

        Returns
        -------
        pandas.Series
            Indexed as `table` is, with NaN where nobody has said.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Season{winter, summer} -> Flu")
        >>> draft.set("Flu", [0.8, 0.2], given={"Season": "winter"}, experience=20)
        >>> draft.experience("Flu").to_dict()
        {'winter': 20.0, 'summer': nan}
        """
        from .frames import experience_of

        return experience_of(
            self._network, entries.whole_table(self._network, node).distributions()
        )

    def set_table(
        self,
        node: Node,
        frame: DataFrame | ArrayLike | None,
        experience: Series | ArrayLike | None = None,
    ) -> None:
        """Set many rows at once.

        Parameters
        ----------
        node : hashable
        frame : DataFrame, array or None
            As `table` gives it, matched by its labels in any order; the parents may be columns.
            A row of NaN becomes blank, and one that is left out stays as it is. An array has all
            the rows in order. None makes the node a plain table that is all blank.
        experience : float, Series or array, optional
            How many cases the frame's rows are worth; or a Series as `experience` gives it. By
            default a row keeps its experience only if its numbers stay the same.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Flu -> Fever")
        >>> frame = draft.table("Fever")
        >>> frame.loc["yes"] = [0.1, 0.9]
        >>> draft.set_table("Fever", frame)
        >>> draft
        <Draft: 2 nodes, 1 arc; 1 of 3 rows given>
        """
        from .frames import has_rows_of, with_frame

        record = edits.record_of(self._network, node)
        if frame is None:
            self._apply(
                Edit({node: record._replace(table=None, provenance=record.provenance.cleared())})
            )
            return
        table = entries.whole_table(self._network, node).distributions()
        if not table.is_expanded and not has_rows_of(table, frame):
            table = table.expanded()
        self._put({node: with_frame(self._network, table, frame, experience)})

    def add_cpds(self, *cpds: TabularCPD) -> None:
        """Give nodes copies of pgmpy's CPDs, in place of their tables.

        Parameters
        ----------
        *cpds : TabularCPD
            Each has its node's parents and states, in any order.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("smoke{yes, no} -> lung{yes, no}")
        >>> draft.add_cpds(rq.example_model("asia").get_cpds("lung"))
        >>> draft
        <Draft: 2 nodes, 1 arc; 2 of 3 rows given>
        """
        tables = [entries.from_cpd(self._network, cpd) for cpd in cpds]
        provenance = {cpd.variable: adapter.provenance_of(cpd) for cpd in cpds}
        self._put({table.nodes[0]: table for table in tables}, provenance)

    def set_noisy_max(
        self,
        node: Node,
        effects: Effects | None = None,
        leak: Row | None = None,
        *,
        absent: Literal["first", "last"] | None = None,
    ) -> None:
        """Give a node one row for each cause, in place of its table. See `NoisyMaxCPD`.

        Parameters
        ----------
        node : hashable
        effects, leak : optional
            As in `NoisyMaxCPD`. What is left out is blank. A parent that is left out is taken to
            act in all states but one: that with a name such as "no" or "absent", or failing that
            the one at the same end as the node's weakest.
        absent : {"first", "last"}, optional
            The node's weakest state. It is the first, unless only the last has such a name.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Flu, Malaria -> Fever")
        >>> draft.set_noisy_max("Fever", {"Flu": {"yes": [0.2, 0.8]}}, leak=[0.95, 0.05])
        >>> draft.table("Fever")
        Fever            no   yes
        cause   state
        Flu     yes    0.20  0.80
        Malaria yes     NaN   NaN
        (leak)         0.95  0.05
        """
        self._replace(entries.as_noisy_max(self._network, node, effects, leak, absent))

    def set_formula(self, node: Node, formula: str) -> None:
        """Make a node a formula of its parents, in place of its table.

        The formula is read as data, and is never run as Python.

        Parameters
        ----------
        node : hashable
        formula : str
            A Python expression with arithmetic, comparisons, ``in``, ``and``, ``or``, ``not``,
            ``a if c else b``, ``min``, ``max``, ``sum``, ``any``, ``all``, ``abs``, ``exp``,
            ``log`` and ``sqrt``. States go in quotes, and odd names in backticks. A parent of
            intervals is spread evenly over each. The result is a state, a truth value, a number, a
            list of probabilities, or one of ``bernoulli(p)``, ``binomial(n, p)``,
            ``poisson(mean)``, ``uniform(low, high)``, ``triangular(low, mode, high)``,
            ``normal(mean, sd)``, ``lognormal(mu, sigma)`` and ``beta(a, b)``, cut off at the
            node's range.

        Raises
        ------
        InvalidModelError
            With the place of a fault, and the parents' states for which it arises.
        TooLargeError
            If it has more than 20,000 characters, is nested more than 32 deep, or would take more
            than a few seconds to work out.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Nitrate[0, 2, 10] -> Breach")
        >>> draft.set_formula("Breach", "Nitrate >= 8")
        >>> draft.table("Breach")
        Breach     no   yes
        Nitrate
        [0, 2)   1.00  0.00
        [2, 10]  0.75  0.25
        """
        self._replace(entries.as_formula(self._network, node, formula))

    def set_ranked(
        self,
        node: Node,
        weights: Mapping[Any, float | None] | None = None,
        variance: float | None = None,
        combine: Literal["mean", "min", "max"] = "mean",
        *,
        experience: float | None = None,
    ) -> None:
        """Make a node follow its parents along a scale, in place of its table.

        The states of the node and of each parent must be in order, as from low to high. What is
        left out is blank, and the audit and the workbook ask for it.

        Parameters
        ----------
        node : hashable
        weights : mapping, optional
            How much each parent counts, usually from 1 to 5. With a negative weight, its later
            states push the node towards its earlier ones.
        variance : float, optional
            The doubt that is left once the parents are known, with the whole scale as 0 to 1. It
            is usually from 0.0005, for nearly none, to 0.1.
        combine : {"mean", "min", "max"}, default "mean"
            Whether the node follows the parents' weighted mean, or leans to the lowest or the
            highest of them.
        experience : float, optional
            How many cases each row of the table that this gives is worth.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Oxygen{low, high}, Silt{low, high} -> Fish{few, some, many}")
        >>> draft.set_ranked("Fish", {"Oxygen": 4, "Silt": -2}, variance=0.01)
        >>> draft.table("Fish").loc["high"].round(2)
        Fish   few  some  many
        Silt
        low   0.00  0.32  0.68
        high  0.07  0.62  0.32
        """
        self._replace(
            entries.as_ranked(self._network, node, weights, variance, combine, experience)
        )

    def definition(self, node: Node) -> dict[str, Any]:
        """Return what was typed for a formula or a ranked node.

        Parameters
        ----------
        node : hashable

        Returns
        -------
        dict
            The arguments of `set_formula` or `set_ranked`. For any other table it is empty.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Flu, Cold -> Ill")
        >>> draft.set_formula("Ill", "Flu or Cold")
        >>> draft.rename("Cold", "Common cold")
        >>> draft.definition("Ill")
        {'formula': 'Flu or `Common cold`'}
        """
        table = edits.record_of(self._network, node).table
        return table.definition() if table else {}

    def fit(
        self,
        data: DataFrame | LazyFrame,
        nodes: Nodes | None = None,
        prior: float = 1,
        *,
        errors: Literal["raise", "skip"] = "raise",
    ) -> None:
        """Fill blank rows from cases. Rows that are given, or that no case has, stay as they are.

        This is `learn` with the given rows held fixed, so cells may be empty. A ranked node is left
        alone. A row's experience is its cases and its prior.

        Parameters
        ----------
        data : pandas or Dask DataFrame
            As in `learn`.
        nodes : node or collection of nodes, optional
            The tables to fill. By default, all that the columns can inform.
        prior : float, default 1
            What is added to the count of each state.
        errors : {"raise", "skip"}, default "raise"
            As in `learn`.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> import pandas as pd
        >>> draft = rq.Draft("Flu -> Fever")
        >>> draft.fit(pd.DataFrame({"Flu": ["yes", "yes"], "Fever": ["yes", "yes"]}))
        >>> draft.table("Fever")
        Fever    no   yes
        Flu
        no      NaN   NaN
        yes    0.25  0.75
        """
        from .fitting import fitted

        self._take_in(fitted(network_owned_by(self), data, nodes, prior, errors))

    def learn(
        self,
        data: DataFrame | LazyFrame,
        nodes: Nodes | None = None,
        experience: float = 10,
        weights: Hashable | None = None,
        restarts: int | None = None,
        max_iterations: int | None = None,
        tolerance: float = 1e-6,
        errors: Literal["raise", "skip"] = "raise",
        seed: int = 0,
        *,
        unseen: Literal["prior", "blank"] = "prior",
        allow_repeat: bool = False,
    ) -> LearningResult:
        """Learn the tables from cases by EM, with the given rows as the prior. It is one edit.

        Cells may be empty, and nodes may have no column. A row becomes (s * row + expected counts)
        / (s + their sum), where s is its experience, and that sum is added to its experience. A
        blank row starts from one case for each state. Formulas and exact rows stay, noisy-MAX
        keeps its form, and a ranked node becomes a plain table.

        Parameters
        ----------
        data : pandas or Dask DataFrame
            Read as `RequisiteInference.predict` reads it.
        nodes : node or collection of nodes, optional
            The tables to learn. By default, all that the columns can inform.
        experience : float, default 10
            How many cases a given row is worth, if it does not say so itself.
        weights : column label, optional
            The column with the number of cases that each row stands for. The default is a column
            ``NumCases``, if there is one.
        restarts : int, optional
            How many more starts to try, at random. The default is 9 if a hidden node or its
            children have blank rows, or if nothing given tells its states apart; otherwise 0.
        max_iterations : int, optional
            Stop each start there, and take the tables as they are, with a warning. By default each
            start gets 200, and the best goes on until it has converged.
        tolerance : float, default 1e-6
            It has converged once an iteration gains less than this for each case, and the next
            would move no probability by its square root.
        errors : {"raise", "skip"}, default "raise"
            What to do with a row that has an unknown state, or that the given zeros rule out.
        seed : int, default 0
            It decides the random starts.
        unseen : {"prior", "blank"}, default "prior"
            What a blank row gets if no case reaches it, in a table that is learned: even chances,
            worth one case for each state, or nothing, so that the audit asks an expert for it.
        allow_repeat : bool, default False
            Learn from a batch of 20 cases or more even if these tables have had it before.

        Returns
        -------
        LearningResult

        Raises
        ------
        UnknownStateError, ImpossibleEvidenceError
            With the row, and the cell or the zero. After any error the draft is as it was.
        RequisiteError
            If a table has learned from the same rows, with the same labels, before.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> import pandas as pd
        >>> draft = rq.Draft("Flu -> Fever")
        >>> draft.set("Flu", [0.9, 0.1])
        >>> cases = pd.DataFrame({"Flu": ["yes", "yes", None], "Fever": ["yes", None, "yes"]})
        >>> draft.learn(cases).converged
        True
        >>> draft.table("Flu").round(2)
        Flu    no   yes
             0.75  0.25
        """
        from ..learning.frames import learned_from_frame

        settings = Settings(
            nodes, experience, restarts, max_iterations, tolerance, seed, unseen, allow_repeat
        )
        outcome = learned_from_frame(network_owned_by(self), data, weights, errors, settings)
        self._take_in(outcome)
        return outcome.result

    def _take_in(self, outcome: LearnedTables) -> None:
        self._put(outcome.tables, outcome.provenance)
        for warning in outcome.warnings + outcome.on_hidden_nodes:
            warn(warning)

    def merge(
        self, source: FilePath | Draft | BayesianNetwork, *, conflicts: Conflicts = "raise"
    ) -> None:
        """Take in the answers of a workbook, or the rows of a model file or a draft, as one edit.

        An answer is a row that the expert has typed or changed. The numbers that a workbook came
        with are not taken, so the edits that you have made since it went out stay.

        Parameters
        ----------
        source : path, Draft or pgmpy network
            Parents and states are matched by name, and experience comes with its row.
        conflicts : {"raise", "draft", "source"}, default "raise"
            Whose numbers a row gets if both sides have changed it. A workbook records the rows that
            it came with, and so does a draft or file that was read or pooled from workbooks. For
            any other source, each row that both give differently is a conflict.

        Raises
        ------
        InvalidModelError
            If there are conflicts, which it names; or if the source gives rows for a node that has
            other parents, states or kind of table here. The draft is then as it was.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft, returned = rq.Draft("Flu -> Fever"), rq.Draft("Flu -> Fever")
        >>> draft.set("Flu", [0.9, 0.1])
        >>> returned.set("Fever", [0.1, 0.9], given={"Flu": "yes"})
        >>> draft.merge(returned)
        >>> draft
        <Draft: 2 nodes, 1 arc; 2 of 3 rows given>
        """
        self._put(*merged(self._network.records, opinion_in(source, "the source"), conflicts))

    def undo(self) -> None:
        """Take the last edit back, with any numbers that it lost. It can be repeated.

        Raises
        ------
        RequisiteError
            If no edit is left.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Flu -> Fever")
        >>> draft.remove_node("Flu")
        >>> draft.undo()
        >>> draft.edges
        (('Flu', 'Fever'),)
        """
        if not self._network.undo():
            raise RequisiteError("There is no edit to undo.")

    def redo(self) -> None:
        """Make the edit that `undo` last took back again. It can be repeated, until a new edit.

        Raises
        ------
        RequisiteError
            If no such edit is left.

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Flu -> Fever")
        >>> draft.add_node("Cough")
        >>> draft.undo()
        >>> draft.redo()
        >>> draft.nodes
        ('Flu', 'Fever', 'Cough')
        """
        if not self._network.redo():
            raise RequisiteError("There is no edit to redo.")

    def to_model(self, *, blanks: Blanks = "nan") -> BayesianNetwork:
        """Return a copy as a pgmpy network, with a warning if rows are blank.

        Parameters
        ----------
        blanks : {"nan", "uniform"}, default "nan"
            What a blank row holds. With NaN, the model fails pgmpy's ``check_model``, so pgmpy
            gives no answer from it. With "uniform", pgmpy answers as if the row were uniform. This
            package takes the row as blank either way.

        Returns
        -------
        DiscreteBayesianNetwork

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> draft = rq.Draft("Flu")
        >>> draft.set("Flu", [0.9, 0.1])
        >>> draft.to_model().check_model()
        True
        """
        whole = with_blank_tables(network_owned_by(self))
        return for_pgmpy(whole, blanks, without_tables(whole))

    def __copy__(self) -> Draft:
        other = object.__new__(type(self))
        vars(other).update(self.__getstate__(), _network=copy(self._network))
        return other

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_file"}

    def __repr__(self) -> str:
        counts = [self._network.row_counts(node) for node in self._network.parents]
        given, rows = (sum(each[at] for each in counts) for at in (0, 1))
        return (
            f"<Draft: {counted(len(self), 'node')}, {counted(len(self.edges), 'arc')}; "
            f"{given:,} of {counted(rows, 'row')} given>"
        )

    def _put(
        self, tables: Mapping[Node, AnyTable], provenance: Mapping[Node, Provenance] | None = None
    ) -> None:
        """Give nodes new tables as one edit. By default, provenance lasts while any row does."""
        edit = Edit()
        for node, table in tables.items():
            record = self._network.records[node]
            if provenance is not None:
                record = record._replace(provenance=provenance[node])
            elif (record.provenance.batches or record.provenance.ranked) and not _share_a_row(
                table, record.table
            ):
                record = record._replace(provenance=record.provenance.cleared())
            edit.mend(node, record, Mended(mending.or_none(table)))
        self._apply(edit)

    def _replace(self, table: AnyTable) -> None:
        """Give a node a table of some kind, in place of all that it had."""
        record = self._network.records[table.nodes[0]]
        record = record._replace(provenance=record.provenance.cleared())
        lost = mending.given_rows(record.table)
        if record.table and record.table.kind == table.kind:
            lost = lost - table.given_rows if table.has_blanks else 0
        self._apply(Edit().mend(table.nodes[0], record, Mended(table, lost)))
        if table.doubt:
            warn(InputWarning(table.doubt))

    def _apply(self, edit: Edit) -> None:
        self._network.edit(edit.changes)
        if changed := [f"{quoted(n)} is no longer {kind}" for n, kind in edit.undefined.items()]:
            warn(
                EditWarning(
                    f"This edit loses definitions: {shortened(changed)}.",
                    advice=f"undo() brings them back.{edit.advice}",
                    remedy="undo",
                )
            )
        if words := _in_words({n: it for n, it in edit.lost.items() if n not in edit.undefined}):
            warn(
                EditWarning(
                    f"This edit loses {words}.",
                    advice=f"undo() brings them back.{edit.advice}",
                    remedy="undo",
                )
            )


def _share_a_row(table: AnyTable, other: AnyTable | None) -> bool:
    rows, others = table.rows(), other.rows() if other else np.empty(0)
    return rows.shape == others.shape and bool(are_alike(rows, others).any())


def _in_words(lost: Mapping[Node, int]) -> str:
    return shortened(
        [f"{counted(n, 'row')} of {quoted(node)}" for node, n in lost.items() if n > 0]
    )
