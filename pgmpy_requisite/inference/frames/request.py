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
from ...support.labels import labels_of
from ...support.wording import listed, look_alikes, quoted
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
    """Return the position of each column that is a node's."""
    positions: dict[Node, int] = {}
    for position, label in enumerate(labels_of(labels)):
        if label in network and positions.setdefault(label, position) != position:
            raise RequisiteError(f"The data has more than one column for {quoted(label)}.")
    return positions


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
    """Give one warning for the columns that are no nodes, and one for an index that is a node."""
    labels = labels_of(data.columns) if len(columns) < len(data.columns) else ()
    if strangers := [label for label in labels if label not in network and label not in besides]:
        unused = [node for node in network.parents if node not in columns]
        meant = dict.fromkeys(n for nodes in look_alikes(strangers, unused).values() for n in nodes)
        hint = f" To use them, name them exactly: {listed(meant)}." if meant else ""
        warn(
            InputWarning(
                f"Columns that are not nodes of the model are ignored: {listed(strangers)}.{hint}"
            )
        )
    names = (data._meta if is_lazy(data) else data).index.names
    if in_index := [name for name in names if name in network and name not in columns]:
        warn(
            InputWarning(
                "The index is not evidence.",
                advice=f"To observe {listed(in_index)}, call reset_index().",
            )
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
    warn_of_strangers(network, data, columns)
    if variables is None:
        variables = [node for node in network.parents if node not in columns]
        if not variables:
            raise RequisiteError(
                "Every node is a column of the data; name the ones to predict in `variables`, or "
                "fill its empty cells with impute()."
            )
    targets = network.targets_named(variables)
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
