"""Which state of a classifier's target each label in y means. This module imports pandas."""

import sys
from contextlib import suppress
from traceback import walk_stack
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..ball import Node
from ..errors import RequisiteError, UnknownStateError
from ..inference.frames import codes_of_array
from ..network import Network
from ..network.states import BAD, EMPTY, StateIndex, measurement, named_absent
from ..support.labels import objects
from ..support.wording import assignments, listed, quoted
from ..warning import InputWarning, warn

Order = NDArray[np.intp]
# These functions of scikit-learn's hand y over as LabelEncoder numbers it. The first does so for
# cross_val_predict, unless that is to call `predict`.
_ENCODING = ("_fit_and_predict", "_fit_single_estimator", "_parallel_build_estimators")


def classes_of(network: Network, target: Node, labels: NDArray[Any]) -> tuple[NDArray[Any], Order]:
    """Return a label for each of the target's states, sorted, and the position of each's state."""
    index: Any = network.index(target)
    codes, states = codes_of_array(labels, index.code), objects(index.states)
    if (codes == EMPTY).any():
        raise RequisiteError(
            f"y is empty in row {(codes == EMPTY).argmax():,}. Draft.learn takes such cases."
        )
    firsts = np.flatnonzero(~pd.Series(labels).duplicated())
    seen, codes = labels[firsts], codes[firsts]
    may_be_numbers = labels.dtype.kind in "iu" and seen.min() >= 0 and seen.max() < len(states)
    if may_be_numbers and ((is_sure := _is_encoded()) or not all(map(index.is_name, seen))):
        return np.arange(len(states), dtype=labels.dtype), _numbered(network, index, is_sure)
    if (codes == BAD).any():
        raise UnknownStateError(f"In y: {index.fault(seen[(codes == BAD).argmax()])}")
    if len({*codes}) < len(codes):
        twice = np.bincount(codes).argmax()
        raise RequisiteError(
            f"In y, {listed(seen[codes == twice], 3)} all mean the state {quoted(states[twice])}.",
            advice="Give each state one label.",
        )
    for at, state in enumerate(index.states):  # a state that y lacks is spelled as the others are
        with suppress(TypeError, ValueError, OverflowError):
            label = type(seen[0])(state)
            states[at] = label if index.is_name(label) and index.code(label) == at else state
    states[codes] = seen
    order = _order_of(states)
    classes = states[order] if labels.dtype == object else np.array(states[order].tolist())
    if classes.dtype.kind == "U" and labels.dtype.kind != "U":  # a state that y lacks is text
        classes = states[order]
    return classes, order


def _is_encoded() -> bool:
    """Return whether scikit-learn has numbered y on its way here, which y itself does not show."""
    return any(
        frame.f_code.co_name in _ENCODING
        and frame.f_globals["__name__"].startswith("sklearn.")
        and frame.f_locals.get("method") != "predict"
        for frame, _ in walk_stack(sys._getframe())
    )


def _numbered(network: Network, index: StateIndex, is_encoded: bool) -> Order:
    """Return the state that each of 0, 1, ... in y stands for, unless that is in doubt."""
    states, numbers = objects(index.states), [*map(measurement, index.states)]
    orders = [_order_of(states)]
    if None not in numbers:  # y may have held these as numbers or as text
        orders.insert(0, _order_of(objects(numbers)))
    if not is_encoded and not (len(states) == 2 and named_absent(states[orders[0]].tolist()) == 0):
        orders.append(np.arange(len(states)))
    first, *others = (assignments(dict(enumerate(states[order].tolist()))) for order in orders)
    if other := next((it for it in others if it != first), None):
        family = (index.node, *network.children[index.node])
        tables = network.tables([*filter(network.has_cpd, family)])
        if any(table.given_rows or not table.is_expanded for table in tables):
            raise RequisiteError(
                f"y holds numbers, which could stand for {first}, or for {other}.",
                advice="Name the states so that they sort alike as text and as numbers, as 05 and "
                "10 do."
                if is_encoded
                else "Give y as the states themselves.",
            )
        warn(InputWarning(f"y holds numbers, which are taken as LabelEncoder gives them: {first}."))
    return orders[0]


def _order_of(labels: NDArray[np.object_]) -> Order:
    try:
        return labels.argsort(kind="stable")
    except TypeError:
        return np.argsort([*map(str, labels)], kind="stable")
