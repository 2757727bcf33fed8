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
from .errors import RequisiteError, UnknownStateError
from .inference import RequisiteInference
from .inference.frames import codes_of_array
from .inference.frames.request import column_positions
from .learning import Settings
from .learning.frames import learned_from_frame
from .network import AnyTable, Network
from .network.owner import network_owned_by
from .network.states import BAD, EMPTY, StateIndex, named_absent
from .support.labels import index_of, objects
from .support.wording import assignments, listed, quoted
from .warning import InputWarning, LearningWarning, warn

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
        What has been learned. A row that would have stayed blank has even chances.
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
        max_iterations: int = 200,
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
        labels = column_or_1d(_plain_cells(y), warn=True)
        if len(labels) != len(frame):
            raise RequisiteError(f"X has {len(frame):,} rows, but y has {len(labels):,}.")
        source = network_for(model := self._model_for(frame, labels))
        _require_classes(source.index(*source.nodes_named([self.target])), labels)
        self._nodes = _nodes_for(source, frame, self.target)
        cases = self._evidence(frame, with_strangers=True)
        cases[self.target] = labels
        unnamed = [node for node in cases if node in source and not source.states(node)]
        draft = Draft(model, cases[unnamed] if unnamed else None)
        network: Any = network_owned_by(draft)
        self.classes_, self._states = _classes(network.index(self.target), labels)
        states = objects(draft.states[self.target])[self._states]
        cases[self.target] = states[pd.Index(self.classes_).get_indexer(pd.Index(labels))]
        if sample_weight is not None:
            cases[_WEIGHTS] = _weights_for(sample_weight, len(cases))
        weights = None if sample_weight is None else _WEIGHTS
        outcome = learned_from_frame(network, cases, weights, "raise", settings, advice=_ADVICE)
        tables = {n: _filled(outcome.tables.get(n) or whole_table(network, n)) for n in draft}
        self.draft_ = Draft(network.part(network.parents, tables))
        self.result_ = outcome.result
        for remark in outcome.remarks:
            warn(LearningWarning(remark))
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
        cases = self._evidence(self._frame_of(X, "no_validation", reset=False))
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

    def _evidence(self, frame: pd.DataFrame, with_strangers: bool = False) -> pd.DataFrame:
        """Return the columns under the names of their nodes. The target's own is left out."""
        if self._nodes is not None:
            return frame.set_axis(index_of(self._nodes), axis=1)
        is_kept = [it != self.target and (with_strangers or it in self.draft_) for it in frame]
        return frame.loc[:, is_kept].copy(deep=False)


def _plain_cells(cells: Any) -> Any:
    """Keep NumPy from making text of the numbers and the NaN in a list that has some text."""
    is_mixed = isinstance(cells, list | tuple) and np.asarray(cells).dtype.kind == "U"
    return np.array(cells, object) if is_mixed else cells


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


def _classes(index: StateIndex, labels: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """Return a label for each of the target's states, sorted, and the position of each's state."""
    codes, states = codes_of_array(labels, index.code), objects(index.states)
    if (codes == EMPTY).any():
        raise RequisiteError(
            f"y is empty in row {(codes == EMPTY).argmax():,}. Draft.learn takes such cases."
        )
    firsts = np.flatnonzero(~pd.Series(labels).duplicated())
    seen, codes = labels[firsts], codes[firsts]
    is_numbered = labels.dtype.kind in "iu" and sorted(seen) == [*range(len(states))]
    if is_numbered and not all(map(index.is_name, seen)):  # as cross_val_predict hands y over
        by_name = _order_of(states)
        codes, in_order = by_name[seen], states[by_name].tolist()
        if len(states) != 2 or named_absent(in_order) != 0:  # 0 for "no" surprises nobody
            meanings = assignments(dict(enumerate(in_order)))
            warn(
                InputWarning(
                    f"y holds numbers, which are taken as LabelEncoder gives them: {meanings}."
                )
            )
    if (codes == BAD).any():
        hint = " Numbers stand for states only if y has all of them." * (labels.dtype.kind in "iu")
        raise UnknownStateError(f"In y: {index.fault(seen[(codes == BAD).argmax()])}{hint}")
    if len({*codes}) < len(codes):
        twice = np.bincount(codes).argmax()
        raise RequisiteError(
            f"In y, {listed(seen[codes == twice], 3)} all mean the state {quoted(states[twice])}.",
            advice="Give each state one label.",
        )
    states[codes] = seen
    order = _order_of(states)
    classes = states[order] if labels.dtype == object else np.array(states[order].tolist())
    if classes.dtype.kind == "U" and labels.dtype.kind != "U":  # a state that y lacks is text
        classes = states[order]
    return classes, order


def _order_of(labels: NDArray[np.object_]) -> NDArray[np.intp]:
    try:
        return labels.argsort(kind="stable")
    except TypeError:
        return np.argsort([*map(str, labels)], kind="stable")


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
