"""What stands in for a model's ``predict`` and ``predict_probability``, with pgmpy's frames."""

from typing import Any

import numpy as np
import pandas as pd

from ..ball import Node
from ..inference.frames import codes_of_array
from ..network.states import BAD, EMPTY
from ..support.labels import column_at, labels_of
from .declining import require
from .models import NOT_A_STATE, KnownModel, known_model

_GAPS, _LOOPS = "a cell is empty", "pgmpy loops over the rows itself"


def _checked(model: Any, data: Any) -> tuple[KnownModel, list[Node], dict[int, Any]]:
    """Return the model, the missing nodes in pgmpy's order, and the gaps in any columns."""
    known = known_model(model, with_numbers=True)
    require(type(data) is pd.DataFrame and not data.empty)
    nodes, gaps = labels_of(data.columns), {}
    require(len({*nodes}) == len(nodes) and {*nodes} < {*model})
    for at, node in enumerate(nodes):
        position = known.checked.cpds[node].cpd.name_to_no[node].get
        codes = codes_of_array(column_at(data, at), lambda cell: position(cell, BAD))  # noqa: B023
        if codes.min() < 0:
            require(BAD not in codes, NOT_A_STATE)
            gaps[at] = codes == EMPTY
    if known.determines_a_node(nodes):
        known.require_possible(data)
    return known, [*set(model.nodes()) - set(nodes)], gaps


def _most_probable(known: KnownModel, data: pd.DataFrame, targets: list[Node]) -> Any:
    states = known.engine.predict(data, targets, joint=True, show_progress=False)
    return np.column_stack(
        [np.asarray(column_at(states, at).astype(object)) for at in range(len(targets))]
    )


def predict_probability(model: Any, data: Any) -> Any:
    """Stand in for ``DiscreteBayesianNetwork.predict_probability``."""
    known, missing, gaps = _checked(model, data)
    require(all(isinstance(node, str) for node in missing), "a node is not named by a text")
    require(not gaps, _GAPS)
    return known.engine.predict_probability(data, missing, show_progress=False)


def old_predict(model: Any, data: Any, stochastic: bool = False, n_jobs: int = -1) -> Any:
    """Stand in for the ``predict`` of pgmpy 0.1.26, which gives only the missing nodes."""
    require(not stochastic, _LOOPS)
    known, missing, gaps = _checked(model, data)
    require(not gaps, _GAPS)
    return pd.DataFrame(_most_probable(known, data, missing), columns=missing).infer_objects()


def _as_inferred(data: pd.DataFrame) -> pd.DataFrame:
    """Return a copy in which columns of objects have the type of their cells."""
    copy = data.copy()
    for at in range(data.shape[1]):
        if (cells := column_at(data, at)).dtype == np.dtype(object):
            copy.isetitem(at, pd.Series(np.array(cells)).infer_objects().array)
    return copy


def _with_gaps_filled(
    known: KnownModel, data: pd.DataFrame, missing: list[Node], gaps: dict[int, Any]
) -> tuple[pd.DataFrame, Any]:
    """Return the data with its empty cells filled jointly with the missing nodes, and those."""
    places, is_empty = np.array([*gaps]), np.column_stack([*gaps.values()])
    nodes, cells = [*data.columns[places], *missing], data.iloc[:, places].astype(object).to_numpy()
    cells = np.hstack([cells, np.empty((len(data), len(missing)), object)])
    patterns, pattern_of, counts = np.unique(
        is_empty, axis=0, return_inverse=True, return_counts=True
    )
    by_pattern = np.argsort(pattern_of.ravel(), kind="stable")
    for pattern, rows in zip(patterns, np.split(by_pattern, counts.cumsum())):
        wanted = [*np.flatnonzero(pattern), *range(len(places), len(nodes))]
        given = data.iloc[rows, np.delete(np.arange(data.shape[1]), places[pattern])]
        cells[np.ix_(rows, wanted)] = _most_probable(known, given, [nodes[at] for at in wanted])
    filled = _as_inferred(data)
    for (at, its_gaps), its in zip(gaps.items(), cells.T):
        # pgmpy joins its answers to the keys of its groups, and so to their type.
        keys = data.iloc[:, at].to_frame("key").groupby("key", dropna=False, observed=True).size()
        parts = [pd.Series(its[its_gaps]).infer_objects()]
        parts += [] if its_gaps.all() else [pd.Series(keys.index[:1])]
        filled.isetitem(at, pd.Series(its, dtype=object).astype(pd.concat(parts).dtype).array)
    return filled, cells[:, len(places) :]


def predict(
    model: Any,
    data: Any,
    algo: Any = None,
    stochastic: bool = False,
    n_jobs: int = -1,
    seed: int | None = None,
    **others: Any,
) -> Any:
    """Stand in for ``predict``, which gives every node, and sorts the rows by their labels."""
    require(algo is None and not stochastic and not others, _LOOPS)
    known, missing, gaps = _checked(model, data)
    if gaps:
        given, states = _with_gaps_filled(known, data, missing, gaps)
    else:
        given, states = _as_inferred(data), _most_probable(known, data, missing)
    labels = pd.Index(data.index.tolist(), tupleize_cols=False)
    found = pd.DataFrame(states, labels).infer_objects()
    given.index = labels
    result = pd.concat([given, found], axis=1, ignore_index=True)
    result.columns = pd.Index([*labels_of(data.columns), *missing])
    if not labels.is_unique:  # pgmpy sorts its groups of equal rows, and not stably
        groups = data.groupby([*data.columns], dropna=False, observed=True).ngroup()
        result = result.iloc[groups.to_numpy().argsort(kind="stable")]
    return result.sort_index()
