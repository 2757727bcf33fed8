"""A network as a classifier of scikit-learn's. Importing this module imports that, and pandas."""

from __future__ import annotations

from math import isnan
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_array, check_is_fitted, column_or_1d, validate_data

from .ball import Node
from .drafts import Draft
from .drafts.entries import whole_table
from .drafts.origins import network_for
from .errors import RequisiteError
from .inference import RequisiteInference
from .inference.frames.request import column_positions
from .learning import Settings
from .learning.classes import classes_of
from .learning.frames import learned_from_frame
from .network import AnyTable, Network
from .network.owner import network_owned_by
from .network.states import StateIndex
from .support.labels import index_of, objects
from .support.wording import listed
from .warning import InputWarning, warn

_WEIGHTS = "(sample_weight)"
_ADVICE = "Mend such rows or the model, or leave them out."


class NetworkClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """A scikit-learn classifier that learns a network's tables, and predicts one of its nodes.

    X has a column for any of the other nodes. Its cells may be empty, text, or raw numbers for a
    node of intervals, so it needs no imputer or encoder.

    Parameters
    ----------
    model
        Anything that a `Draft` starts from. Its given rows are the prior, and it is never changed.
        States that it does not name are taken from the cases.
    target : hashable
        The node whose states y holds.
    experience, restarts, max_iterations, tolerance, seed
        As in `Draft.learn`.

    Attributes
    ----------
    draft_ : Draft
        What has been learned. A row that no case reaches has even chances.
    result_ : LearningResult
    classes_ : numpy.ndarray
        All the target's states, spelt as in y, and sorted as scikit-learn expects.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> import pandas as pd
    >>> X = pd.DataFrame({"Temperature": [39.5, 36.6, None, 38.9], "Cough": ["y", "n", "n", None]})
    >>> classifier = rq.NetworkClassifier("Flu -> Temperature[35, 38, 42], Cough", "Flu")
    >>> classifier.fit(X, ["yes", "no", "no", "yes"]).predict(X).tolist()
    ['yes', 'no', 'no', 'yes']
    """

    def __init__(
        self,
        model: Any,
        target: Node,
        experience: float = 10,
        *,
        restarts: int | None = None,
        max_iterations: int | None = None,
        tolerance: float = 1e-6,
        seed: int = 0,
    ) -> None:
        self.model, self.target, self.experience = model, target, experience
        self.restarts, self.max_iterations = restarts, max_iterations
        self.tolerance, self.seed = tolerance, seed

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.string = True
        return tags

    def fit(
        self,
        X: pd.DataFrame | ArrayLike,  # noqa: N803
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
    ) -> NetworkClassifier:
        """Learn the tables of a copy of the model.

        Parameters
        ----------
        X : DataFrame or array
            Columns are matched to nodes by name. Those of an array are taken, with a warning, to be
            all the other nodes in the model's order.
        y : array-like
            The target's state in each case.
        sample_weight : array-like, optional
            The number of cases that each row stands for.

        Returns
        -------
        NetworkClassifier

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> import pandas as pd
        >>> X, y = pd.DataFrame({"Fever": ["yes", "no"]}), ["yes", "no"]
        >>> classifier = rq.NetworkClassifier("Flu -> Fever", "Flu").fit(X, y, [1, 7])
        >>> classifier.draft_.table("Flu").values
        array([[0.8, 0.2]])
        """
        settings = Settings(
            None, self.experience, self.restarts, self.max_iterations, self.tolerance, self.seed
        )
        frame = self._frame_of(X, y, reset=True)
        labels = column_or_1d(_plain_labels(y), warn=True)
        if len(labels) != len(frame):
            raise RequisiteError(f"X has {len(frame):,} rows, but y has {len(labels):,}.")
        source = network_for(model := self._model_for(frame, labels))
        _require_classes(source.index(*source.nodes_named([self.target])), labels)
        self._nodes = _nodes_for(source, frame, self.target)
        cases = self._evidence(source, frame, with_strangers=True)
        cases[self.target] = labels
        unnamed = [node for node in cases if node in source and not source.states(node)]
        draft = Draft(model, cases[unnamed] if unnamed else None)
        network: Any = network_owned_by(draft)
        self.classes_, self._states = classes_of(network, self.target, labels)
        states = objects(draft.states[self.target])[self._states]
        cases[self.target] = states[pd.Index(self.classes_).get_indexer(pd.Index(labels))]
        if sample_weight is not None:
            cases[_WEIGHTS] = _weights_for(sample_weight, len(cases))
        weights = None if sample_weight is None else _WEIGHTS
        outcome = learned_from_frame(network, cases, weights, "raise", settings, advice=_ADVICE)
        learned = outcome.in_place_of(network)
        tables = {n: _filled(outcome.tables.get(n) or whole_table(network, n)) for n in draft}
        self.draft_, self.result_ = Draft(learned.part(network.parents, tables)), outcome.result
        for warning in outcome.warnings:
            if warning.remedy:
                warning.revise(advice="To go further, leave max_iterations out.")
            warn(warning)
        return self

    def predict_proba(self, X: pd.DataFrame | ArrayLike) -> NDArray[np.float64]:  # noqa: N803
        """Return the target's posterior for each row, with a column for each of ``classes_``.

        Parameters
        ----------
        X : DataFrame or array
            With the columns that `fit` had.

        Returns
        -------
        numpy.ndarray

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> import pandas as pd
        >>> X, y = pd.DataFrame({"Fever": ["yes", "no"]}), ["yes", "no"]
        >>> rq.NetworkClassifier("Flu -> Fever", "Flu").fit(X, y).predict_proba(X).round(2)
        array([[0.33, 0.67],
               [0.67, 0.33]])
        """
        check_is_fitted(self, "draft_")
        frame = self._frame_of(X, "no_validation", reset=False)
        cases = self._evidence(network_owned_by(self.draft_), frame)
        try:
            found = RequisiteInference(self.draft_).predict_probability(cases, [self.target])
        except RequisiteError as error:
            if error.remedy == "errors":
                error.revise(advice=_ADVICE)
            raise
        return found.to_numpy(np.float64)[:, self._states]

    def predict(self, X: pd.DataFrame | ArrayLike) -> NDArray[Any]:  # noqa: N803
        """Return the likeliest of ``classes_`` for each row.

        Parameters
        ----------
        X : DataFrame or array
            With the columns that `fit` had.

        Returns
        -------
        numpy.ndarray

        Examples
        --------
        >>> import pgmpy_requisite as rq
        >>> import pandas as pd
        >>> X, y = pd.DataFrame({"Fever": ["yes", "no"]}), ["yes", "no"]
        >>> rq.NetworkClassifier("Flu -> Fever", "Flu").fit(X, y).predict(X).tolist()
        ['yes', 'no']
        """
        likeliest = self.predict_proba(X).argmax(axis=1)
        return self.classes_[likeliest]  # type: ignore[no-any-return]

    def _model_for(self, frame: pd.DataFrame, labels: NDArray[Any]) -> Any:
        """Return the model. scikit-learn's checks need one for whatever cases they make up."""
        return self.model

    def _frame_of(self, table: Any, y: Any, reset: bool) -> pd.DataFrame:
        if not isinstance(table, pd.DataFrame):
            names = getattr(table, "columns", None)  # as polars has them
            cells = check_array(_plain_cells(table), dtype=None, ensure_all_finite=False)
            table = pd.DataFrame(cells, columns=None if names is None else [*names])
        validate_data(self, table, y, reset=reset, skip_check_array=True)
        return table  # type: ignore[no-any-return]

    def _evidence(
        self, network: Network, frame: pd.DataFrame, with_strangers: bool = False
    ) -> pd.DataFrame:
        """Return the columns under the names of their nodes. The target's own is left out."""
        if self._nodes is not None:
            return frame.set_axis(index_of(self._nodes), axis=1)
        node_at = {at: node for node, at in column_positions(network, frame.columns).items()}
        names = {
            at: node_at.get(at, it)
            for at, it in enumerate(frame)
            if with_strangers or at in node_at
        }
        names = {at: name for at, name in names.items() if name != self.target}
        return frame.iloc[:, [*names]].set_axis(index_of([*names.values()]), axis=1)


def _plain_cells(cells: Any) -> Any:
    """Keep NumPy from making text of the numbers and the NaN in a list that has some text."""
    is_mixed = isinstance(cells, list | tuple) and np.asarray(cells).dtype.kind == "U"
    return np.array(cells, object) if is_mixed else cells


def _plain_labels(labels: Any) -> Any:
    """Keep scikit-learn from making floats of pandas' own integers and booleans."""
    if isinstance(labels, pd.DataFrame) and labels.shape[1] == 1:
        return _plain_labels(labels.iloc[:, 0]).reshape(-1, 1)
    if isinstance(labels, pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        kind = getattr(labels.dtype, "numpy_dtype", None)
        return np.asarray(labels, None if np.any(pd.isna(labels)) else kind)
    return _plain_cells(labels)


def _nodes_for(network: Network, frame: pd.DataFrame, target: Node) -> list[Node] | None:
    """Return the node of each column, or None if the columns have their names."""
    others = [node for node in network.parents if node != target and node not in network.latents]
    named = column_positions(network, frame.columns)
    if not isinstance(frame.columns, pd.RangeIndex) or (named and target not in named):
        if not named.keys() - {target}:
            raise RequisiteError(
                f"No column of X is a node besides the target. It has {listed(frame.columns, 5)}, "
                f"and the nodes are {listed(others, 5)}. X needs no encoder, and a "
                "ColumnTransformer keeps the names with verbose_feature_names_out=False."
            )
        return None
    advice = 'Pass a DataFrame; in a Pipeline, call set_output(transform="pandas").'
    if len(others) != frame.shape[1]:
        raise RequisiteError(
            f"X has {frame.shape[1]:,} columns without names, but the model has {len(others):,} "
            "nodes besides the target.",
            advice=advice,
        )
    warn(
        InputWarning(
            f"The columns of X have no names, so they are taken to be {listed(others)}.",
            advice=advice,
        )
    )
    return others


def _require_classes(index: StateIndex | None, labels: NDArray[Any]) -> None:
    for number in np.unique(labels).tolist() if labels.dtype.kind == "f" else ():
        if not (isnan(number) or number.is_integer() or (index and index.is_name(number))):
            raise RequisiteError(
                f"y is continuous: it holds {number:.6g}.",
                advice="Give it as states, as pandas.cut does.",
            )


def _weights_for(sample_weight: ArrayLike, count: int) -> NDArray[np.float64]:
    weights = np.asarray(sample_weight, np.float64)
    if weights.shape not in ((), (count,)):
        raise RequisiteError(f"`sample_weight` has the shape {weights.shape}, not ({count},).")
    return np.broadcast_to(weights, count)


def _filled(table: AnyTable) -> AnyTable:
    """Return a table with even chances in its blank rows, worth one case for each state."""
    if not table.has_blanks:
        return table
    table = table.distributions()
    rows, worth, is_blank = table.rows(), table.worth(), table.blank_mask()
    rows[is_blank], worth[is_blank] = 1 / table.size, table.size
    return table.with_rows(rows).with_experience(worth)
