"""Which of a frame's columns are evidence, and which nodes are to be predicted."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import filterfalse
from typing import Any, Literal

from ... import adapter
from ...ball import Node
from ...errors import RequisiteError
from ...network import Network
from ...support.labels import index_of, labels_of
from ...support.wording import listed, look_alikes, plain_text, quoted
from ...warning import InputWarning, warn
from .lazy import is_lazy

Answer = Literal["probabilities", "states", "joint states"]


@dataclass(frozen=True)
class Request:
    """What is to be predicted, and from the columns of which nodes."""

    targets: list[Node]
    columns: list[Node]
    answer: Answer
    raise_errors: bool


def raises_errors(errors: str) -> bool:
    """Return whether the argument `errors` asks for a bad row to raise one."""
    if errors not in ("raise", "nan"):
        raise RequisiteError(f'`errors` is "raise" or "nan", not {errors!r}.')
    return errors == "raise"


def column_positions(network: Network, labels: Any) -> dict[Node, int]:
    """Return the position of each column that is a node's, whatever its case and outer spaces."""
    positions: dict[Node, int] = {}
    others = {}
    for position, label in enumerate(labels_of(labels)):
        if label not in network:
            others[position] = label
        elif positions.setdefault(label, position) != position:
            raise RequisiteError(f"The data has more than one column for {quoted(label)}.")
    if not others or len(positions) == len(network.parents):
        return positions
    alike: dict[str, list[Node]] = {}
    for node in filterfalse(positions.__contains__, network.parents):
        alike.setdefault(plain_text(node), []).append(node)
    for position, label in others.items():
        nodes = alike.get(plain_text(label), []) if isinstance(label, str) else []
        if len(nodes) > 1:
            raise RequisiteError(f"The column {label!r} could be any of {listed(nodes)}.")
        if nodes and positions.setdefault(nodes[0], position) != position:
            raise RequisiteError(f"The data has more than one column for {quoted(nodes[0])}.")
    return dict(sorted(positions.items(), key=lambda pair: pair[1]))


def columns_in(network: Network, data: Any, besides: Sequence[Any] = ()) -> dict[Node, int]:
    """Return the same for cases to learn from. The columns `besides` have another use."""
    if not adapter.is_a(data, "pandas.DataFrame") and not is_lazy(data):
        hint = " Open a file with pandas.read_csv." * isinstance(data, str | os.PathLike)
        kind = type(data).__name__
        raise RequisiteError(f"`data` is a pandas or Dask DataFrame, not a {kind}.{hint}")
    columns = column_positions(network, data.columns)
    warn_of_strangers(network, data, columns, besides)
    return columns


def warn_of_strangers(
    network: Network, data: Any, columns: Any, besides: Sequence[Any] = ()
) -> None:
    """Give one warning for the columns that are no nodes, and refuse an index that is a node.

    The labels `besides` have another use.
    """
    labels = labels_of(data.columns) if len(columns) < len(data.columns) else ()
    used = {*columns.values()} if labels else ()
    if strangers := [it for at, it in enumerate(labels) if at not in used and it not in besides]:
        unused = [node for node in network.parents if node not in columns]
        meant = dict.fromkeys(n for nodes in look_alikes(strangers, unused).values() for n in nodes)
        hint = f" To use them, name them exactly: {listed(meant)}." if meant else ""
        warn(
            InputWarning(
                f"Columns that are not nodes of the model are ignored: {listed(strangers)}.{hint}"
            )
        )
    names = (data._meta if is_lazy(data) else data).index.names
    named = (
        column_positions(network, index_of([*dict.fromkeys(names)])) if [*names] != [None] else ()
    )
    if in_index := [node for node in named if node not in columns and node not in besides]:
        raise RequisiteError(
            f"The index of the data is named for the node {listed(in_index)}, so it could be "
            "evidence, or only label the rows.",
            advice="To observe it, call reset_index(). Otherwise, take the name off the index.",
        )


def request_for_cells(network: Network, data: Any, errors: str, joint: bool = False) -> Request:
    """Return a request without targets, in which every column that is a node is evidence."""
    raise_errors, columns = raises_errors(errors), column_positions(network, data.columns)
    warn_of_strangers(network, data, columns)
    return Request([], [*columns], "joint states" if joint else "states", raise_errors)


def checked_request(
    network: Network, data: Any, variables: Any, answer: Answer, errors: str
) -> Request:
    """Match a frame's column labels to nodes."""
    raise_errors, columns = raises_errors(errors), column_positions(network, data.columns)
    if variables is None:
        warn_of_strangers(network, data, columns)
        variables = [node for node in network.parents if node not in columns]
        if not variables:
            raise RequisiteError(
                "Every node is a column of the data; name the ones to predict in `variables`, or "
                "fill its empty cells with impute()."
            )
        targets = variables
    else:
        warn_of_strangers(network, data, columns, targets := network.targets_named(variables))
    network.require_cpds(targets)
    evidence = [*filterfalse(set(targets).__contains__, columns)]
    if columns and not evidence:
        warn(
            InputWarning(
                "No column is evidence, because the column of a target never is, so every row "
                "gets the prior.",
                advice="To fill empty cells from the other cells of their row, use impute().",
            )
        )
    return Request(targets, evidence, answer, raise_errors)
